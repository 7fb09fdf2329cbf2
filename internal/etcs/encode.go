package etcs

import (
	"bytes"
	"fmt"

	"github.com/leu/leu/telegrams/subset036"
)

// Encode returns the user data of t. It refuses only spare values and what does not fit.
func (t *Telegram) Encode() (subset036.UserData, error) {
	need, room := t.Bits(), t.room()
	if need > room {
		remedy := "move a packet to another balise of the group"
		if need <= subset036.LongUserBits {
			remedy = "make it long"
		}
		return subset036.UserData{}, &valueError{fmt.Sprintf("the telegram needs %d bits, %d more than the %d that it has", need, need-room, room), remedy}
	}
	if t.Fill != "" && need+len(t.Fill) != room {
		return subset036.UserData{}, &valueError{fmt.Sprintf("the fill has %d bits, but %d are left", len(t.Fill), room-need), "remove it, to fill with ones"}
	}

	out := bitWriter{data: bytes.Repeat([]byte{0xFF}, (room+7)/8)}
	for f := range t.wire {
		if _, err := f.field(f.Value); err != nil {
			return subset036.UserData{}, err
		}
		out.put(f.Value, f.Bits)
		out.putText(f.Data)
	}
	out.putText(t.Fill)
	return subset036.NewUserData(out.data)
}

// room returns the number of user bits.
func (t *Telegram) room() int {
	if t.Size == Short || t.Size == Smallest && t.Bits() <= subset036.ShortUserBits {
		return subset036.ShortUserBits
	}
	return subset036.LongUserBits
}

// bitWriter clears bits in data that begins as all ones, which is the fill.
type bitWriter struct {
	data []byte
	at   int
}

func (w *bitWriter) put(value uint64, bits int) {
	for i := bits - 1; i >= 0; i-- {
		w.data[w.at/8] &^= byte(^value>>i&1) << (7 - w.at%8)
		w.at++
	}
}

func (w *bitWriter) putText(bits string) {
	for _, c := range []byte(bits) {
		w.put(uint64(c), 1)
	}
}

// scalePreference is the order in which Q_SCALE is tried: 1 m, 10 cm, 10 m.
var scalePreference = []uint64{1, 0, 2}

// finish works out L_PACKET, and turns distances from steps of 10 cm into those of
// the first of the given scales that holds them all exactly. If none does, it
// returns the distance that stands in the way.
func (p *Packet) finish(choices []uint64) (*Field, *valueError) {
	p.Fields.set("L_PACKET", uint64(p.Fields.bits()))
	var distances []*Field
	for f := range p.Fields.All() {
		if f.scale != 0 {
			distances = append(distances, f)
		}
	}
	misfit := func(scale Distance) *Field {
		for _, f := range distances {
			if f.Distance()%scale != 0 || f.Distance()/scale > Distance(f.max) {
				return f
			}
		}
		return nil
	}
	for _, choice := range choices {
		if scale := scales[choice]; misfit(scale) == nil {
			p.Fields.set("Q_SCALE", choice)
			for _, f := range distances {
				f.Value, f.scale = uint64(f.Distance()/scale), scale
			}
			return nil, nil
		}
	}
	f := misfit(scales[choices[0]])
	length := fmt.Sprintf("%s %s", f.Name, f.Distance())
	if len(choices) == 1 {
		scale := scales[choices[0]]
		return f, &valueError{fmt.Sprintf("%s does not fit Q_SCALE, which gives steps of %s up to %s", length, scale, Distance(f.max)*scale),
			"change the distance, or leave Q_SCALE out"}
	}
	return f, &valueError{fmt.Sprintf("no Q_SCALE holds %s together with the other distances of %s", length, p),
		"use steps of 0.1 m up to 3276.6 m, of 1 m up to 32766 m, or of 10 m up to 327660 m throughout the packet"}
}
