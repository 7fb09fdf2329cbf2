package site

import (
	"crypto/sha256"
	"encoding/json"
)

// A Digest is the fingerprint of one signal or input, with its channels and lamp types.
type Digest [sha256.Size]byte

// Digests returns that of each signal and input, by name. It must not be changed.
func Digests(c *Config) map[string]Digest { return c.digests() }

func (s *Site) digests() map[string]Digest {
	type sensed struct {
		Signal   *Signal
		Input    *Input
		Channels []Channel
		Types    []*LampType
	}
	digests, channels := map[string]Digest{}, Indexes(s.Channels)
	add := func(name string, of sensed, wires []Ref) {
		for _, wire := range wires {
			of.Channels = append(of.Channels, s.Channels[channels[wire.Name]])
		}
		data, err := json.Marshal(of)
		if err != nil {
			panic(err) // a site holds only finite numbers and text
		}
		digests[name] = sha256.Sum256(data)
	}
	for i := range s.Signals {
		of := sensed{Signal: &s.Signals[i]}
		var wires []Ref
		for _, c := range of.Signal.Chambers {
			wires, of.Types = append(wires, c.Channels()...), append(of.Types, Find(s.LampTypes, c.Type.Name))
		}
		add(of.Signal.Name, of, wires)
	}
	for i := range s.Inputs {
		add(s.Inputs[i].Name, sensed{Input: &s.Inputs[i]}, s.Inputs[i].Contact.Channels())
	}
	return digests
}
