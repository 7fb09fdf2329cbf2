package site

import (
	"fmt"

	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/telegrams"
)

// This file turns a site without errors into the layers' own types.

// Circuits returns the circuit of each chamber, signal after signal.
func (s *Site) Circuits() []sinterface.Circuit {
	channels := Indexes(s.Channels)
	channel := func(r Ref) int {
		if i, wired := channels[r.Name]; wired {
			return i
		}
		return sinterface.Unwired
	}
	types := map[string]*sinterface.LampType{}
	for _, t := range s.LampTypes {
		types[t.Name] = t.Physical()
	}
	var circuits []sinterface.Circuit
	for _, signal := range s.Signals {
		for _, c := range signal.Chambers {
			circuit := sinterface.Circuit{Lamp: types[c.Type.Name], Voltage: channel(c.Voltage), Current: channel(c.Current), SecondCurrent: channel(c.SecondCurrent)}
			if k := c.Contact; k != nil {
				circuit.Contact = &sinterface.Contact{Wiring: k.Wiring, Reference: channel(k.Reference), Validation: channel(k.Validation), Open: k.Open, Closed: k.Closed, Inverted: k.Inverted}
			}
			circuits = append(circuits, circuit)
		}
	}
	return circuits
}

// Physical returns the lamp type for the physical layer.
func (t *LampType) Physical() *sinterface.LampType {
	lamp := &sinterface.LampType{Dark: t.Dark.physical(), Inrush: t.Inrush, Agreement: t.Agreement}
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

// Table returns the signal for the logic layer, with chambers and aspects in the same order.
func (s *Signal) Table() *logic.Table {
	t := &logic.Table{Chambers: Names(s.Chambers), Timing: s.Timing, Transitions: s.Transitions, CannotStop: s.CannotStop()}
	for _, f := range s.Flashes {
		t.Flashes = append(t.Flashes, f.Flash)
	}
	for _, a := range s.Aspects {
		aspect := logic.Aspect{Name: a.Name, Stop: a.Restricts(), DegradesTo: a.DegradesTo.Name, Next: Names(a.Next)}
		for _, p := range a.Patterns {
			aspect.Patterns = append(aspect.Patterns, s.Cells(p))
		}
		t.Aspects = append(t.Aspects, aspect)
	}
	return t
}

// Balises returns the switched balises for the data layer. Their states are the signals' aspects, in order.
func (s *Site) Balises() ([]telegrams.Balise, error) {
	signals := Indexes(s.Signals)
	var balises []telegrams.Balise
	for _, b := range s.SwitchedBalises() {
		balise, err := s.balise(b, signals[b.Signal.Name])
		if err != nil {
			return nil, fmt.Errorf("balise %s: %w", b.Name, err)
		}
		balises = append(balises, balise)
	}
	return balises, nil
}

func (s *Site) balise(b *Balise, signal int) (telegrams.Balise, error) {
	fallback, err := telegrams.New(telegrams.FallbackName, b.Fallback.Shaped)
	balise := telegrams.Balise{Name: b.Name, Fallback: fallback}
	for _, choice := range b.Telegrams {
		if err != nil {
			break
		}
		c := telegrams.Choice{When: []telegrams.Condition{{State: signal, Values: []int{Index(s.Signals[signal].Aspects, choice.Aspect.Name)}}}}
		c.Telegram, err = telegrams.New(choice.Name, choice.Telegram.Shaped)
		balise.Choices = append(balise.Choices, c)
	}
	return balise, err
}
