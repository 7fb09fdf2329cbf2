package logic

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"time"

	"github.com/leu/leu/sinterface"
)

// MaxChambers is the most chambers that one signal may have.
const MaxChambers = 64

// A Table describes one signal: its truth table, its automaton and its timing.
// It must not be changed once a [Signal] has been made from it.
type Table struct {
	Chambers    []string
	Aspects     []Aspect
	Flashes     []Flash // the rates at which lamps may flash
	Timing      Timing
	Transitions Transitions

	// Inrush is the longest time for which a lamp that draws too much still reads as lit.
	Inrush time.Duration

	// CannotStop marks a distant signal or a repeater. Its Stop aspect is merely
	// the most restrictive one, whose lamps do not cut a changeover short.
	CannotStop bool
}

// An Aspect is what a signal can tell the driver.
type Aspect struct {
	Name     string
	Patterns []Pattern // the ways of showing it; most aspects have one
	Stop     bool

	// DegradesTo names the next more restrictive aspect, whose telegram is safe in
	// this one's place. Empty means the table's first stop aspect.
	DegradesTo string

	// Next names the aspects that may follow. A stop aspect always may.
	Next []string

	// OnCommand marks an aspect that lamps alone never prove, such as dark on purpose.
	OnCommand bool
}

// A Pattern is a row of the truth table: a cell for each chamber.
type Pattern []Cell

// A Cell is what one chamber does in a pattern.
type Cell struct {
	State State // Off, On or Flashing
	Flash int   // for Flashing, an index into the table's Flashes
}

// Timing holds the times that belong to a signal's circuits.
type Timing struct {
	Disturbance time.Duration // the longest deviation at a lamp that is ignored
	Changeover  time.Duration // from the first relay of a change to the last
	Recovery    time.Duration // how long the lamps must be sound after a fault
}

// Transitions says what comes of a step that [Aspect.Next] does not list.
type Transitions uint8

// Enforce gives the fallback until a stop aspect is proved, Warn only reports, and Ignore does not look.
const (
	Enforce Transitions = iota
	Warn
	Ignore
)

// None stands where there is no aspect. Its telegram is the fallback.
const None = -1

// Index returns the place of an aspect in the table, or [None].
func (t *Table) Index(name string) int {
	return slices.IndexFunc(t.Aspects, func(a Aspect) bool { return a.Name == name })
}

// joinedPhase returns for how long a flashing lamp can rest once the changeover is over. Flashers run
// independently, so a lamp that goes from one rate to another can join a whole phase of each, also over a gap that passes for a disturbance.
func (t *Table) joinedPhase() (longest time.Duration) {
	for _, f := range t.Flashes {
		longest = max(longest, f.longestPhase())
	}
	gap := t.Timing.Disturbance + 2*sinterface.Step
	for chamber := range t.Chambers {
		rates := t.ratesOf(chamber)
		for i, a := range rates {
			for _, b := range rates[:i] {
				longest = max(longest, t.Flashes[a].longestPhase()+t.Flashes[b].longestPhase()+gap-t.Timing.Changeover)
			}
		}
	}
	return longest
}

func (t *Table) ratesOf(chamber int) (rates []int) {
	for _, aspect := range t.Aspects {
		for _, p := range aspect.Patterns {
			if chamber >= len(p) || p[chamber].State != Flashing {
				continue
			}
			if rate := p[chamber].Flash; 0 <= rate && rate < len(t.Flashes) && !slices.Contains(rates, rate) {
				rates = append(rates, rate)
			}
		}
	}
	return rates
}

// Measuring makes a deviation look up to a mains period and a step longer, and moves an edge as much.
const allowance = 30 * time.Millisecond

// rules is a table, checked and worked out for use at every step.
type rules struct {
	*Table
	rows      []row
	stop      int   // the aspect in which every degradation ends
	stopLamps lamps // those whose lighting cuts a changeover short
	degrades  []int // to which aspect each one degrades
	depth     []int // and in how many steps it reaches stop

	confirm      time.Duration   // a deviation that lasts so long is no disturbance
	shortest     time.Duration   // a shorter phase is not the flasher's
	stillFor     []time.Duration // for each flash rate: a lamp that is still for longer is not flashing at it
	longestStill time.Duration   // and this is for all of them
	steadyProof  time.Duration   // from the first relay of a change until that is known
	joinedProof  time.Duration   // or until it is proved, which takes longer if a lamp has two flashers
	patience     time.Duration   // for a proof
}

// A row is a pattern in a form that is quick to compare.
type row struct {
	aspect           int
	cells            Pattern
	steady, flashing lamps
}

// lamps is a set of chambers.
type lamps uint64

const everyLamp = ^lamps(0)

func (l lamps) has(chamber int) bool { return l>>chamber&1 == 1 }

func (l lamps) all(yield func(chamber int) bool) {
	for l != 0 && yield(bits.TrailingZeros64(uint64(l))) {
		l &= l - 1
	}
}

// shows reports whether the row, at some moment of its flashing, has just these lamps lit.
func (r *row) shows(lit lamps) bool { return lit&^r.flashing == r.steady }

func newRules(t *Table) (*rules, error) {
	if len(t.Chambers) > MaxChambers {
		return nil, fmt.Errorf("%d chambers are more than the limit of %d", len(t.Chambers), MaxChambers)
	}
	r := &rules{Table: t}
	return r, errors.Join(r.workOutTimes(), r.workOutRows(), r.workOutDegradation())
}

func (r *rules) workOutTimes() error {
	if min(r.Timing.Disturbance, r.Timing.Changeover, r.Timing.Recovery) < 0 {
		return errors.New("a time is negative")
	}
	r.confirm = r.Timing.Disturbance + allowance
	r.shortest = r.Timing.Changeover + allowance
	r.longestStill = r.confirm
	var longestProof time.Duration
	for i, f := range r.Flashes {
		if !f.sound() {
			return fmt.Errorf("flash limits %v are reversed or out of range", f)
		}
		if i == 0 || f.shortestPhase()-allowance < r.shortest {
			r.shortest = f.shortestPhase() - allowance
		}
		// A disturbance beside an edge, or a stub of a phase taken for one, makes a phase look longer.
		r.stillFor = append(r.stillFor, f.longestPhase()+r.confirm)
		r.longestStill = max(r.longestStill, r.stillFor[i])
		longestProof = max(longestProof, 2*seconds(1/f.MinHertz)+500*time.Millisecond)
	}
	r.steadyProof = r.Timing.Changeover + r.longestStill
	r.joinedProof = max(r.steadyProof, r.Timing.Changeover+r.joinedPhase()+r.confirm)
	r.patience = 2 * max(longestProof, r.joinedProof+allowance)
	return nil
}

func (r *rules) workOutRows() error {
	for i, aspect := range r.Aspects {
		for _, pattern := range aspect.Patterns {
			if len(pattern) != len(r.Chambers) {
				return fmt.Errorf("aspect %s has %d cells for %d chambers", aspect.Name, len(pattern), len(r.Chambers))
			}
			row := row{aspect: i, cells: pattern}
			for chamber, cell := range pattern {
				switch {
				case cell.State == On:
					row.steady |= 1 << chamber
				case cell.State == Flashing && 0 <= cell.Flash && cell.Flash < len(r.Flashes):
					row.flashing |= 1 << chamber
				case cell.State != Off:
					return fmt.Errorf("aspect %s: chamber %s is not ON, OFF or flashing at a known rate", aspect.Name, r.Chambers[chamber])
				}
			}
			if aspect.Stop && !r.CannotStop {
				r.stopLamps |= row.steady | row.flashing
			}
			r.rows = append(r.rows, row)
		}
	}
	return nil
}

func (r *rules) workOutDegradation() error {
	if r.stop = slices.IndexFunc(r.Aspects, func(a Aspect) bool { return a.Stop }); r.stop == None {
		return errors.New("no aspect is a stop aspect")
	}
	for i, aspect := range r.Aspects {
		to := r.stop
		if aspect.DegradesTo != "" {
			to = r.Index(aspect.DegradesTo)
		}
		if to == None || aspect.Stop && !r.Aspects[to].Stop || i == r.stop && to != i {
			return fmt.Errorf("aspect %s cannot degrade to %s", aspect.Name, aspect.DegradesTo)
		}
		r.degrades = append(r.degrades, to)
	}
	r.depth = make([]int, len(r.Aspects))
	for i, aspect := range r.Aspects {
		for at := i; at != r.stop; at = r.degrades[at] {
			if r.depth[i]++; r.depth[i] > len(r.Aspects) {
				return fmt.Errorf("the degradation of aspect %s loops", aspect.Name)
			}
		}
	}
	return nil
}

// meet returns the least restrictive aspect to which both a and b degrade. Anything degrades to None.
func (r *rules) meet(a, b int) int {
	if a == None || b == None {
		return None
	}
	for a != b {
		if r.depth[a] < r.depth[b] {
			a, b = b, a
		}
		a = r.degrades[a]
	}
	return a
}
