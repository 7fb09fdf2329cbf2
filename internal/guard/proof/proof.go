// Package proof searches every state that the guard's own code can reach, against a model of a signal.
//
// It shows two things. The bound rises only to what the signal shows, or has just left. And a bound that is above
// the signal falls: the search gives the longest time that this takes.
package proof

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/internal/guard"
)

// A Part is one search. What its signal can do is kept small enough to be searched through.
type Part struct {
	Name string

	Relays        bool // each relay moves at any moment of the changeover; without, all move at once
	Disturbances  bool // lamps read wrong for up to the disturbance time
	DefectiveLamp bool // a lamp comes to read as defective whenever it is fed
}

// Parts are the searches of a proof.
var Parts = []Part{
	{Name: "changes", Relays: true},
	{Name: "disturbances", Disturbances: true},
	{Name: "a defective lamp", DefectiveLamp: true},
}

// A Result is what one search has shown.
type Result struct {
	States   int
	Complete bool          // no limit has cut it short, and no counterexample ended it
	Fall     time.Duration // the longest for which the bound stayed above the signal, from the last relay
	Proved   []bool        // by aspect: the bound has reached it

	Counterexample *Counterexample
}

// A Counterexample is a story that ends with the bound above the signal.
type Counterexample struct {
	Moments []Moment // one for each step
	Bound   int
	Rose    bool // or else it did not fall
}

// A Moment is what the signal does in one step.
type Moment struct {
	Aspect      int
	Lit, Broken guard.Lamps
}

// A key is a world and a state of the guard, by their numbers.
type key struct{ world, state uint32 }

type node struct {
	key
	parent int32
	clock  int16 // steps since the first relay moved, while any is waiting; then for which the bound has been too high
}

// numbered gives each value a number, so that a node is small.
type numbered[T comparable] struct {
	values  []T
	numbers map[T]uint32
}

func (n *numbered[T]) number(value T) uint32 {
	number, known := n.numbers[value]
	if !known {
		if n.numbers == nil {
			n.numbers = map[T]uint32{}
		}
		number = uint32(len(n.values))
		n.values, n.numbers[value] = append(n.values, value), number
	}
	return number
}

// A Guard is the code that is searched. A [guard.Signal] is one.
type Guard interface {
	Step(st guard.State, lit guard.Lamps, defective bool) guard.State
}

type search struct {
	*signal
	guard  Guard
	result Result

	worlds     numbered[world]
	states     numbered[guard.State]
	successors [][2][]uint32 // of each world: if it may not change or delay a relay, and if it may

	seen  map[key]int16
	nodes []node // in the order in which they were found
}

// maxRelays is the most that one change may move: the search tries every order of them.
const maxRelays = 14

// Search tries a guard against the signal of a table, breadth first, up to a number of states. It calls progress with each batch of states.
func Search(ctx context.Context, t guard.Table, g Guard, part Part, maxStates int, progress func(states int)) (Result, error) {
	if len(t.Rates) > maxRates {
		return Result{}, fmt.Errorf("it has more than %d flash rates", maxRates)
	}
	s := &search{signal: newSignal(t, part), guard: g, seen: map[key]int16{}, result: Result{Proved: make([]bool, len(t.Aspects))}}
	for from := range int16(len(s.shows)) {
		for to := range int16(len(s.shows)) {
			if s.Follows(s.shows[from].aspect, s.shows[to].aspect) && len(s.moving(from, to)) > maxRelays {
				return Result{}, fmt.Errorf("one of its changes moves more than %d relays", maxRelays)
			}
		}
		s.flash(world{from: from, to: from}, 0, func(w world) { s.visit(-1, node{}, guard.Start(), s.worlds.number(w)) })
	}
	const batch = 1 << 14
	done := 0
	for ; done < len(s.nodes) && s.result.Counterexample == nil && len(s.nodes)+4*len(s.worlds.values) <= maxStates; done++ {
		if done%batch == batch-1 {
			if progress(batch); ctx.Err() != nil {
				return Result{}, ctx.Err()
			}
		}
		n := s.nodes[done]
		if s.seen[n.key] != n.clock {
			continue // one with a worse clock has been found since
		}
		state := s.states.values[n.state]
		for _, w := range s.after(n, state) {
			s.visit(done, n, state, w)
		}
	}
	s.result.States, s.result.Complete = len(s.seen), done == len(s.nodes) && s.result.Counterexample == nil
	return s.result, nil
}

// after returns the worlds that can follow a node's.
func (s *search) after(n node, state guard.State) []uint32 {
	w, may := &s.worlds.values[n.world], 0
	if w.waiting != 0 && n.clock+1 < s.changeover || w.disturbing == 0 && s.settled(w, state) {
		may = 1
	}
	for int(n.world) >= len(s.successors) {
		s.successors = append(s.successors, [2][]uint32{})
	}
	if s.successors[n.world][may] == nil {
		var all []uint32
		s.next(*w, may == 1, func(w world) { all = append(all, s.worlds.number(w)) })
		s.successors[n.world][may] = slices.Clip(all)
	}
	return s.successors[n.world][may]
}

// settled reports whether the guard has proved what the signal shows, or has seen that it is faulty.
func (s *search) settled(w *world, state guard.State) bool {
	switch shown := s.shows[w.to]; {
	case w.waiting != 0 || shown.Flashing != 0 && w.edges < wholePeriod:
		return false
	case s.faulty(w):
		return state.Bound() == guard.Stop && s.guard.Step(state, 0, true) == state
	default:
		return state.Proved() == shown.aspect && state.Bound() == shown.aspect && state.Former() == guard.Stop
	}
}

func (s *search) faulty(w *world) bool {
	return w.broken&(s.shows[w.to].Steady|s.shows[w.to].Flashing) != 0
}

// judge reports whether a bound is above what a world justifies, and whether it has risen to what neither of its aspects permits.
func (s *search) judge(w *world, before guard.State, bound int) (above, rose bool) {
	shown := s.Permits(s.shows[w.to].aspect, bound)
	if shown && !s.faulty(w) || s.Permits(guard.Stop, bound) {
		return false, false
	}
	return true, !shown && !s.Permits(s.shows[w.from].aspect, bound) && !s.Permits(before.Bound(), bound) && !s.Permits(before.Former(), bound)
}

// visit lets the guard read a world that follows a node, and judges what it makes of that.
func (s *search) visit(parent int, from node, before guard.State, number uint32) {
	w := s.worlds.values[number]
	w.readings(func(lit guard.Lamps, defective bool) {
		state := s.guard.Step(before, lit, defective)
		n, wrong := node{key: key{number, s.states.number(state)}, parent: int32(parent)}, state.Bound()
		above, rose := s.judge(&w, before, wrong)
		if !above {
			wrong = state.Former()
			above, rose = s.judge(&w, before, wrong)
		}
		if was := &s.worlds.values[from.world]; parent >= 0 && was.to == w.to && (was.waiting != 0) == (w.waiting != 0) && w.broken&^was.broken == 0 {
			n.clock = from.clock + 1
		}
		if above && w.waiting == 0 {
			s.result.Fall = max(s.result.Fall, time.Duration(n.clock+1)*guard.Step)
		} else if w.waiting == 0 {
			if n.clock = -1; w.from != w.to && s.settled(&w, state) {
				past := w
				past.from = w.to // which excuses the guard no longer
				n.world = s.worlds.number(past)
			} else if w.calm && w.disturbing == 0 && w.from == w.to && s.recovered(w, n.state) {
				return
			}
		}
		// Of two nodes that differ only in their clocks, one can do all that the other can: that with more of
		// the changeover left, or whose bound has been too high for longer.
		if best, known := s.seen[n.key]; known && !rose && (w.waiting != 0 && best <= n.clock || w.waiting == 0 && best >= n.clock) {
			return
		}
		s.seen[n.key], s.nodes = n.clock, append(s.nodes, n)
		if state.Bound() != guard.Stop {
			s.result.Proved[state.Bound()] = true
		}
		if (rose || above && w.waiting == 0 && n.clock >= s.tooLate) && s.result.Counterexample == nil {
			s.result.Counterexample = &Counterexample{s.story(len(s.nodes) - 1), wrong, rose}
		}
	})
}

// recovered reports whether the guard is in a state that it has been in without the disturbance. That one goes on for both.
func (s *search) recovered(w world, state uint32) bool {
	w.calm = false
	number, known := s.worlds.numbers[w]
	_, seen := s.seen[key{number, state}]
	return known && seen
}

func (s *search) story(last int) (moments []Moment) {
	for i := last; i >= 0; i = int(s.nodes[i].parent) {
		w := s.worlds.values[s.nodes[i].world]
		moments = append(moments, Moment{s.shows[w.to].aspect, w.lit, w.broken})
	}
	slices.Reverse(moments)
	return moments
}
