// Package guard is the second channel: a short statement of the most that a signal's lamps justify.
//
// A [Signal] turns the levels of the lamps into a bound, which is an aspect. A [Balise] holds the bits that go out to
// that bound. Neither names a fault or judges a flasher, and neither is stricter than a sound encoder.
// They share no code with the first channel. Package proof searches every state of a Signal.
package guard

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"time"
)

// Step is the time from one reading of the lamps to the next.
const Step = 20 * time.Millisecond

// Blur is for how long a reading may be defective because a lamp is coming on or going out.
const Blur = 2 * Step

// Lamps has a bit for each lamp of a signal.
type Lamps uint64

// A Table is all that the guard knows of a signal.
type Table struct {
	Aspects []Aspect
	Rates   []Rate

	Disturbance time.Duration // the longest deviation at a lamp that must be ignored
	Changeover  time.Duration // from the first relay of a change to the last

	StopLamps Lamps // those of an aspect that orders a stop
	Enforce   bool  // a step that Next does not list is a fault
}

// An Aspect is what a signal can show. An index into a table's stands for it.
type Aspect struct {
	Patterns   []Pattern
	DegradesTo int   // the next more restrictive one, or [Stop]
	Next       []int // that may follow it
}

// Stop stands for the aspects that degrade to no other, and for the fallback. They are always justified.
const Stop = -1

// A Pattern is one way of showing an aspect. Its flashing lamps move together.
type Pattern struct {
	Steady, Flashing Lamps
	Rate             int
}

// A Rate is the shortest and the longest phases of a flasher.
type Rate struct{ Lit, Dark [2]time.Duration }

// Permits reports whether the telegram of an aspect is safe in the place of that of a bound.
func (t *Table) Permits(bound, aspect int) bool {
	for ; bound != Stop; bound = t.Aspects[bound].DegradesTo {
		if bound == aspect {
			return true
		}
	}
	return t.restricts(aspect)
}

func (t *Table) restricts(aspect int) bool {
	return aspect == Stop || t.Aspects[aspect].DegradesTo == Stop
}

// meet returns the least restrictive aspect that two permit.
func (t *Table) meet(a, b int) int {
	for !t.Permits(b, a) {
		a = t.Aspects[a].DegradesTo
	}
	return a
}

// Follows reports whether a signal may go from one aspect straight to another.
func (t *Table) Follows(from, to int) bool {
	return from == Stop || from == to || t.restricts(to) || slices.Contains(t.Aspects[from].Next, to)
}

// A picture is some lamps that are lit together, and what they could be.
type picture struct {
	steady  int     // the aspect that it is if it stays, or Stop if there is none
	phases  []phase // of flashing aspects
	longest int     // of those
	others  set     // their other halves
}

// A phase is a picture as one half of a flashing aspect. Its lengths are in steps.
type phase struct {
	aspect, rate int
	lit          bool
	other        int    // the picture of the other half
	longest      int    // that the flasher makes
	fits         [2]int // the lengths that are taken for it
	noGap        int    // from which it is no gap in a changeover
}

// mixture is the picture of all lamps that are no aspect's, or of which one is defective.
const mixture = 0

// A Signal is a table, made ready for [Signal.Step]. It does not change.
type Signal struct {
	Table
	pictures []picture
	known    map[Lamps]int
	uses     []Lamps // by aspect

	// In steps. What lasts no longer than debounce may be a disturbance, which measuring can smear out to smear.
	// What lasts no longer than settle may be a changeover, with a disturbance or the stub of a flash.
	changeover, debounce, smear, settle int
}

func steps(d time.Duration) int { return int((d + Step - 1) / Step) }

// NewSignal fails if the guard cannot follow the table's signal.
func NewSignal(t Table) (*Signal, error) {
	s := &Signal{Table: t, known: map[Lamps]int{}, uses: make([]Lamps, len(t.Aspects)), changeover: steps(t.Changeover), debounce: max(steps(t.Disturbance), 2)}
	s.smear, s.settle = steps(t.Disturbance+2*Blur), steps(t.Changeover+t.Disturbance+Blur)
	s.pictures = []picture{mixture: {steady: Stop, longest: s.changeover}}
	if len(t.Rates) > 8 || s.settle > 100 {
		return nil, fmt.Errorf("it has more than 8 flash rates, or its changeover and disturbance take more than %v", 96*Step)
	}
	for a, aspect := range t.Aspects {
		for _, p := range aspect.Patterns {
			s.uses[a] |= p.Steady | p.Flashing
			lit, dark := s.picture(p.Steady|p.Flashing), s.picture(p.Steady)
			if p.Flashing == 0 {
				s.pictures[lit].steady = a
				continue
			}
			if bits.OnesCount64(uint64(p.Flashing)) > 4 {
				return nil, errors.New("more than four of its lamps flash at once")
			}
			if r := t.Rates[p.Rate]; int(min(r.Lit[0], r.Dark[0])/Step) <= s.debounce+steps(Blur) {
				return nil, fmt.Errorf("its shortest flash phase, %v, is too like a disturbance", min(r.Lit[0], r.Dark[0]).Round(time.Millisecond))
			}
			s.addPhase(lit, phase{aspect: a, rate: p.Rate, lit: true, other: dark})
			s.addPhase(dark, phase{aspect: a, rate: p.Rate, other: lit})
			for some := (p.Flashing - 1) & p.Flashing; some != 0; some = (some - 1) & p.Flashing {
				s.addPhase(s.picture(p.Steady|some), phase{aspect: a, rate: p.Rate, other: -1}) // an encoder may follow each lamp by itself
			}
		}
	}
	return s, nil
}

func (s *Signal) picture(lit Lamps) int {
	if s.known[lit] == mixture {
		s.known[lit] = len(s.pictures)
		s.pictures = append(s.pictures, picture{steady: Stop})
	}
	return s.known[lit]
}

// addPhase widens a rate's limits by what a disturbance can do to them, but not so far that it can make one rate of another.
func (s *Signal) addPhase(to int, p phase) {
	limits := func(r Rate) (shortest, longest int) {
		if p.lit {
			return int(r.Lit[0] / Step), steps(r.Lit[1])
		}
		return int(r.Dark[0] / Step), steps(r.Dark[1])
	}
	shortest, longest := limits(s.Rates[p.rate])
	p.longest, p.fits, p.noGap = longest, [2]int{shortest - s.smear, longest + s.smear}, min(s.changeover+1, shortest)
	apart := steps(s.Disturbance + Blur)
	for _, r := range s.Rates {
		if low, high := limits(r); low > longest {
			p.fits = [2]int{p.noGap, min(p.fits[1], max(longest+1, low-apart))}
		} else if high < shortest {
			p.fits[0] = max(p.fits[0], min(shortest-1, high+apart))
		}
	}
	pic := &s.pictures[to]
	for _, q := range pic.phases {
		if q.rate != p.rate && q.other == p.other { // two flashers run freely, so a phase of one can run into one of the other
			pic.longest = max(pic.longest, q.longest+longest+s.debounce-s.changeover)
		}
	}
	if p.other > mixture {
		pic.others |= only(int16(p.other))
	}
	pic.phases, pic.longest = append(pic.phases, p), max(pic.longest, longest)
}
