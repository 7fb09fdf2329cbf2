package guarded

import (
	"fmt"
	"time"

	"github.com/leu/leu/internal/guard"
	"github.com/leu/leu/internal/guard/meter"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// Table returns what the guard is to know of a signal. It is made from the site as written, and not from the first channel's tables.
// If the guard cannot follow the signal's lamps, the error says why, and the table still has the aspects' order.
func Table(s *site.Signal) (t guard.Table, err error) {
	t = guard.Table{Disturbance: s.Timing.Disturbance, Changeover: s.Timing.Changeover, Enforce: s.Transitions == logic.Enforce && s.ListsTransitions()}
	seconds := func(x float64) time.Duration { return time.Duration(x * float64(time.Second)) }
	for _, f := range s.Flashes {
		t.Rates = append(t.Rates, guard.Rate{
			Lit:  [2]time.Duration{seconds(f.MinFill / f.MaxHertz), seconds(f.MaxFill / f.MinHertz)},
			Dark: [2]time.Duration{seconds((1 - f.MaxFill) / f.MaxHertz), seconds((1 - f.MinFill) / f.MinHertz)},
		})
	}
	aspects, chambers := site.Indexes(s.Aspects), site.Indexes(s.Chambers)
	lamps := func(names []site.Ref) (set guard.Lamps) {
		for _, name := range names {
			set |= 1 << chambers[name.Name]
		}
		return set
	}
	for i := range s.Aspects {
		a, aspect := &s.Aspects[i], guard.Aspect{DegradesTo: guard.Stop}
		if to := s.Degraded(a); to != nil && !a.Restricts() {
			aspect.DegradesTo = aspects[to.Name]
		}
		next := s.Successors(a)
		if !s.ListsTransitions() || a.Dark { // dark lamps may as well be a fault, after which anything can come
			next = site.Names(s.Aspects)
		}
		for _, name := range next {
			aspect.Next = append(aspect.Next, aspects[name])
		}
		for _, p := range a.Patterns {
			pattern := guard.Pattern{Steady: lamps(p.Steady) | lamps(p.Picked)}
			for n, f := range p.Flashing {
				rate := max(0, site.Index(s.Flashes, f.Rate.Name))
				if n > 0 && rate != pattern.Rate {
					err = fmt.Errorf("the lamps of %s flash at two rates", a.Name)
				}
				pattern.Flashing, pattern.Rate = pattern.Flashing|lamps([]site.Ref{f.Chamber}), rate
			}
			if aspect.Patterns = append(aspect.Patterns, pattern); a.Stop {
				t.StopLamps |= lamps(p.Steady) | pattern.Flashing
			}
		}
		if a.Interim {
			aspect.Patterns = nil
		} else if a.Dark {
			aspect.Patterns = []guard.Pattern{{}} // which the command must then confirm
		}
		t.Aspects = append(t.Aspects, aspect)
	}
	return t, err
}

// circuits returns each chamber's, signal after signal, and then each input's.
func circuits(s *site.Site) (all []meter.Circuit) {
	channels := site.Indexes(s.Channels)
	channel := func(r site.Ref) int {
		if i, wired := channels[r.Name]; wired {
			return i
		}
		return meter.Unwired
	}
	contact := func(k *site.Contact) *meter.Contact {
		if k == nil {
			return nil
		}
		return &meter.Contact{
			Reference: channel(k.Reference), Validation: channel(k.Validation), Antivalent: k.Wiring == sinterface.Antivalent, Inverted: k.Inverted,
			Open: meter.Range{Min: k.Open.Min, Max: k.Open.Max}, Closed: meter.Range{Min: k.Closed.Min, Max: k.Closed.Max},
		}
	}
	for _, signal := range s.Signals {
		for _, c := range signal.Chambers {
			circuit := meter.Circuit{Contact: contact(c.Contact)}
			if kind := site.Find(s.LampTypes, c.Type.Name); kind != nil {
				circuit.Lamp = lamp(kind)
				circuit.Lamp.Voltage, circuit.Lamp.Current, circuit.Lamp.SecondCurrent = channel(c.Voltage), channel(c.Current), channel(c.SecondCurrent)
			}
			all = append(all, circuit)
		}
	}
	for _, in := range s.Inputs {
		all = append(all, meter.Circuit{Contact: contact(in.Contact)})
	}
	return all
}

func lamp(t *site.LampType) *meter.Lamp {
	l := &meter.Lamp{Dark: []meter.Window{window(t.Dark)}, Inrush: t.Inrush, Agreement: t.Agreement, Pulse: t.TestPulses.Longest, PulsesApart: t.TestPulses.Apart}
	if len(t.Dim) > 0 {
		l.Dark = append(l.Dark, window(t.Dim))
	}
	for _, state := range t.Lit {
		l.Lit = append(l.Lit, window(state.Window))
	}
	return l
}

func window(w site.Window) meter.Window {
	of := func(q sinterface.Quantity) meter.Range {
		if limit, has := w.Limit(q); has {
			return meter.Range{Min: limit.Min, Max: limit.Max}
		}
		return meter.Any
	}
	return meter.Window{Volts: of(sinterface.Voltage), Amperes: of(sinterface.Current), Watts: of(sinterface.Power)}
}
