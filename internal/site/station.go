package site

import (
	"fmt"
	"slices"
	"unicode"

	"github.com/leu/leu/logic"
)

// Drive says from what a signal's aspect is known.
type Drive string

// The drives. A signal driven by command alone has no chambers.
const (
	ByLamps   Drive = ""
	ByCommand Drive = "command"
	ByBoth    Drive = "both"
)

// A Vector is an aspect as EULYNX codes it: basic aspect, extension, speed,
// speed announcement, direction and direction announcement. FF is dark.
type Vector [6]byte

func (v Vector) String() string { return fmt.Sprintf("% X", v[:]) }

// MarshalText gives the bytes in hex.
func (v Vector) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// SCINameLength is that of a name in an SCI telegram, which is filled up with underscores.
const SCINameLength = 20

// IsSCIName reports whether an SCI telegram can carry a name, in Latin-1.
func IsSCIName(name string) bool {
	runes := []rune(name)
	return len(runes) > 0 && len(runes) <= SCINameLength && slices.Max(runes) <= unicode.MaxLatin1 && runes[len(runes)-1] != '_'
}

// ByVector returns the aspect that has a vector, or nil.
func (s *Signal) ByVector(v Vector) *Aspect {
	if i := slices.IndexFunc(s.Aspects, func(a Aspect) bool { return a.Vector != nil && *a.Vector == v }); i >= 0 {
		return &s.Aspects[i]
	}
	return nil
}

// A LampFailure says what a signal shows instead of an aspect when a lamp fails.
type LampFailure struct {
	Line int `json:"-"`
	Lamp Ref `json:",omitzero"` // left out for any
	Hint int `json:",omitzero"` // that came with the command; 0 for any
	Show Ref
}

// Substitutes returns every aspect to which failing lamps can lead from a, by its OnFailure and theirs.
func (s *Signal) Substitutes(a *Aspect) []*Aspect {
	var found []*Aspect
	for next := 0; ; next++ {
		for _, f := range a.OnFailure {
			if to := Find(s.Aspects, f.Show.Name); to != nil && !slices.Contains(found, to) {
				found = append(found, to)
			}
		}
		if next == len(found) {
			return found
		}
		a = found[next]
	}
}

// Successors returns the aspects that may follow a: those it lists, and those that the signal shows when its lamps fail.
func (s *Signal) Successors(a *Aspect) []string {
	return append(Names(a.Next), Names(s.Substitutes(a))...)
}

// An Input is a point, a track section or the like, with two positions, read at a relay's contacts.
type Input struct {
	ID
	Positions [2]string // with the relay dropped, and picked up
	Contact   *Contact
	Timing    logic.Timing
}

// A Condition holds while a signal shows one of some aspects, or an input is in one of some positions.
type Condition struct {
	Of Ref
	Is []Ref // sorted
}

// Values returns the aspects of a signal or the positions of an input, or nil if nothing has the name.
func (s *Site) Values(name string) []string {
	if signal := Find(s.Signals, name); signal != nil {
		return Names(signal.Aspects)
	}
	if input := Find(s.Inputs, name); input != nil {
		return input.Positions[:]
	}
	return nil
}

// The states on which telegrams depend are numbered: each signal's aspect, then each input's
// position, then for each signal the aspect that its pre-signal groups lead with, and then
// the aspect that each is known to show, which is what a condition asks of another signal.

// States returns how many there are.
func (s *Site) States() int { return 3*len(s.Signals) + len(s.Inputs) }

// InputState returns the number of an input's position.
func (s *Site) InputState(input int) int { return len(s.Signals) + input }

// LeadingState returns the number of the aspect that a signal's pre-signal groups carry.
func (s *Site) LeadingState(signal int) int { return len(s.Signals) + len(s.Inputs) + signal }

// KnownState returns the number of the aspect that a signal is known to show.
func (s *Site) KnownState(signal int) int { return 2*len(s.Signals) + len(s.Inputs) + signal }

// ConditionStates returns the number of what a condition asks of each signal and input.
func (s *Site) ConditionStates() map[string]int {
	states := make(map[string]int, len(s.Signals)+len(s.Inputs))
	for i := range s.Signals {
		states[s.Signals[i].Name] = s.KnownState(i)
	}
	for i := range s.Inputs {
		states[s.Inputs[i].Name] = s.InputState(i)
	}
	return states
}
