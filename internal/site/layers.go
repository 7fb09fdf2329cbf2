package site

import (
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/telegrams"
)

// This file turns a site without errors into the layers' own types.

// Circuits returns the circuit of each chamber, signal after signal, and then that of each input.
func (s *Site) Circuits() []sinterface.Circuit {
	channels := Indexes(s.Channels)
	channel := func(r Ref) int {
		if i, wired := channels[r.Name]; wired {
			return i
		}
		return sinterface.Unwired
	}
	unplugged := func(r Ref) float64 {
		if i, wired := channels[r.Name]; wired {
			return s.Channels[i].Unplugged()
		}
		return 0
	}
	contact := func(k *Contact) *sinterface.Contact {
		if k == nil {
			return nil
		}
		return &sinterface.Contact{Wiring: k.Wiring, Reference: channel(k.Reference), Validation: channel(k.Validation), Open: k.Open, Closed: k.Closed, Inverted: k.Inverted}
	}
	types := map[string]*sinterface.LampType{}
	for _, t := range s.LampTypes {
		types[t.Name] = t.Physical()
	}
	var circuits []sinterface.Circuit
	for _, signal := range s.Signals {
		for _, c := range signal.Chambers {
			circuits = append(circuits, sinterface.Circuit{
				Lamp: types[c.Type.Name], Voltage: channel(c.Voltage), Current: channel(c.Current), SecondCurrent: channel(c.SecondCurrent), Contact: contact(c.Contact),
				UnpluggedVoltage: unplugged(c.Voltage), UnpluggedCurrent: unplugged(c.Current), LongestDim: signal.longestDarkPhase(),
			})
		}
	}
	for _, in := range s.Inputs {
		circuits = append(circuits, sinterface.Circuit{Contact: contact(in.Contact)})
	}
	return circuits
}

func (s *Signal) longestDarkPhase() (longest time.Duration) {
	for _, f := range s.Flashes {
		longest = max(longest, time.Duration((1-f.MinFill)/f.MinHertz*float64(time.Second)))
	}
	return longest
}

// Physical returns the lamp type for the physical layer.
func (t *LampType) Physical() *sinterface.LampType {
	lamp := &sinterface.LampType{Dark: t.Dark.physical(), Inrush: t.Inrush, Agreement: t.Agreement, Dim: t.Dim.physical(), TestPulses: t.TestPulses}
	for _, state := range t.Lit {
		lamp.Lit = append(lamp.Lit, sinterface.LitState{Name: state.Name, Window: state.Window.physical(), Luminosity: state.Luminosity, Warning: state.Warning})
	}
	return lamp
}

func (w Window) physical() sinterface.Window {
	window := make(sinterface.Window, len(w))
	for i, l := range w {
		window[i] = l.Limit
	}
	return window
}

// Inrush returns the longest inrush time of a signal's lamps.
func (s *Site) Inrush(signal *Signal) (longest time.Duration) {
	for _, c := range signal.Chambers {
		if t := Find(s.LampTypes, c.Type.Name); t != nil {
			longest = max(longest, t.Inrush)
		}
	}
	return longest
}

// Table returns the signal for the logic layer, with chambers and aspects in the same order.
func (s *Signal) Table() *logic.Table {
	t := &logic.Table{Chambers: Names(s.Chambers), Timing: s.Timing, Transitions: s.Transitions, CannotStop: s.CannotStop()}
	for _, f := range s.Flashes {
		t.Flashes = append(t.Flashes, f.Flash)
	}
	for _, a := range s.Aspects {
		aspect := logic.Aspect{Name: a.Name, Stop: a.Restricts(), DegradesTo: a.DegradesTo.Name, Next: s.Successors(&a), OnCommand: a.Dark}
		for i := 0; i < len(a.Patterns) && !a.Interim; i++ {
			aspect.Patterns = append(aspect.Patterns, s.Cells(a.Patterns[i]))
		}
		t.Aspects = append(t.Aspects, aspect)
	}
	return t
}

// Balises returns the switched balises for the data layer. See [Site.States] for what they depend on.
func (s *Site) Balises() ([]telegrams.Balise, error) {
	states := s.ConditionStates()
	var balises []telegrams.Balise
	for _, group := range s.Groups {
		for i := range group.Balises {
			if b := &group.Balises[i]; b.Switched() {
				balise, err := s.balise(b, group.PreSignal, states)
				if err != nil {
					return nil, fmt.Errorf("balise %s: %w", b.Name, err)
				}
				balises = append(balises, balise)
			}
		}
	}
	return balises, nil
}

func (s *Site) balise(b *Balise, preSignal bool, states map[string]int) (balise telegrams.Balise, err error) {
	balise.Name = b.Name
	if balise.Fallback, err = telegrams.New(telegrams.FallbackName, b.Fallback.Shaped); err != nil {
		return balise, err
	}
	for i, choice := range b.Telegrams {
		c := telegrams.Choice{When: s.conditions(b, &b.Telegrams[i], preSignal, states)}
		if c.Telegram, err = telegrams.New(choice.Name, choice.Telegram.Shaped); err != nil {
			return balise, err
		}
		balise.Choices = append(balise.Choices, c)
	}
	return balise, nil
}

// conditions returns those of a choice, with that on its own signal's aspect first.
func (s *Site) conditions(b *Balise, choice *Choice, preSignal bool, states map[string]int) []telegrams.Condition {
	signal := states[b.Signal.Name] - s.KnownState(0)
	own := telegrams.Condition{State: signal, Values: []int{Index(s.Signals[signal].Aspects, choice.Aspect.Name)}}
	if preSignal {
		own.State = s.LeadingState(signal)
	}
	conditions := []telegrams.Condition{own}
	for _, when := range choice.When {
		c := telegrams.Condition{State: states[when.Of.Name]}
		for _, value := range slices.Compact(Names(when.Is)) {
			if other := c.State - s.KnownState(0); other < 0 {
				c.Values = append(c.Values, slices.Index(s.Inputs[c.State-s.InputState(0)].Positions[:], value))
			} else if i := Index(s.Signals[other].Aspects, value); !s.Signals[other].Aspects[i].Interim {
				c.Values = append(c.Values, i)
			}
		}
		conditions = append(conditions, c)
	}
	return conditions
}
