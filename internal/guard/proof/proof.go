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
	parent  int32
	outdone bool  // one with a worse clock has been found since
	clock   int16 // steps since the first relay moved, while any is waiting; then for which the bound has been too high
}

// related is what is worked out once for each world. A number is stored plus one, so that 0 is unknown.
type related struct {
	successors     [2][]uint32 // if it may not change or delay a relay, and if it may
	past, unshaken uint32      // the same once its change, and once its disturbance, is forgotten
}

type step struct {
	lit       guard.Lamps
	defective bool
	next      uint32
}

type search struct {
	*signal
	guard  *guard.Signal
	result Result

	worlds  *numbered[world]
	states  *numbered[guard.State]
	related []related // by world

	steps []step // from the node in hand

	seen  index[key] // the node with the worst clock
	nodes list[node] // in the order in which they were found
}

// maxRelays is the most that one change may move: the search tries every order of them.
const maxRelays = 14

// Search tries a guard against the signal of a table, breadth first, up to a number of states. It calls progress with each batch of states.
func Search(ctx context.Context, t guard.Table, g *guard.Signal, part Part, maxStates int, progress func(states int)) (Result, error) {
	if len(t.Rates) > maxRates {
		return Result{}, fmt.Errorf("it has more than %d flash rates", maxRates)
	}
	s := &search{signal: newSignal(t, part), guard: g, worlds: newNumbered[world](), states: newNumbered[guard.State](), result: Result{Proved: make([]bool, len(t.Aspects))}}
	s.seen = newIndex(func(number uint32) key { return s.nodes.at(number).key })
	for from := range int16(len(s.shows)) {
		for to := range int16(len(s.shows)) {
			if s.Follows(s.shows[from].aspect, s.shows[to].aspect) && len(s.moving(from, to)) > maxRelays {
				return Result{}, fmt.Errorf("one of its changes moves more than %d relays", maxRelays)
			}
		}
		s.flash(world{from: from, to: from}, 0, func(w world) { s.visit(-1, node{}, guard.Start(), s.number(w)) })
	}
	const batch = 1 << 14
	done := 0
	for ; done < s.nodes.len && s.result.Counterexample == nil && s.nodes.len+3*s.states.len+6*s.worlds.len <= maxStates; done++ {
		if done%batch == batch-1 {
			if progress(batch); ctx.Err() != nil {
				return Result{}, ctx.Err()
			}
		}
		n := *s.nodes.at(uint32(done))
		if n.outdone {
			continue
		}
		state := *s.states.at(n.state)
		s.steps = s.steps[:0]
		for _, w := range s.after(n, state) {
			s.visit(done, n, state, w)
		}
	}
	s.result.States, s.result.Complete = s.seen.used, done == s.nodes.len && s.result.Counterexample == nil
	return s.result, nil
}

func (s *search) number(w world) uint32 {
	number := s.worlds.number(w)
	if int(number) == len(s.related) {
		s.related = append(s.related, related{})
	}
	return number
}

// after returns the worlds that can follow a node's.
func (s *search) after(n node, state guard.State) []uint32 {
	w, may := s.worlds.at(n.world), 0
	if w.waiting != 0 && n.clock+1 < s.changeover || w.disturbing == 0 && !w.shaken && s.settled(w, state) {
		may = 1
	}
	if s.related[n.world].successors[may] == nil {
		var all []uint32
		s.next(*w, may == 1, func(w world) { all = append(all, s.number(w)) })
		s.related[n.world].successors[may] = slices.Clip(all)
	}
	return s.related[n.world].successors[may]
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

// step returns the number of the guard's next state. Most of the worlds that follow one node read alike.
func (s *search) step(before guard.State, lit guard.Lamps, defective bool) uint32 {
	for _, known := range s.steps {
		if known.lit == lit && known.defective == defective {
			return known.next
		}
	}
	next := s.states.number(s.guard.Step(before, lit, defective))
	s.steps = append(s.steps, step{lit, defective, next})
	return next
}

// visit lets the guard read a world that follows a node, and judges what it makes of that.
func (s *search) visit(parent int, from node, before guard.State, number uint32) {
	w := *s.worlds.at(number)
	w.readings(func(lit guard.Lamps, defective bool) {
		next := s.step(before, lit, defective)
		state := *s.states.at(next)
		n, wrong := node{key: key{number, next}, parent: int32(parent)}, state.Bound()
		above, rose := s.judge(&w, before, wrong)
		if !above {
			wrong = state.Former()
			above, rose = s.judge(&w, before, wrong)
		}
		if was := s.worlds.at(from.world); parent >= 0 && was.to == w.to && (was.waiting != 0) == (w.waiting != 0) && w.broken&^was.broken == 0 {
			n.clock = from.clock + 1
		}
		if above && w.waiting == 0 {
			s.result.Fall = max(s.result.Fall, time.Duration(n.clock+1)*guard.Step)
		} else if w.waiting == 0 {
			if n.clock = -1; w.from != w.to && s.settled(&w, state) {
				n.world = s.past(number)
			} else if w.shaken && w.disturbing == 0 && w.from == w.to && s.recovered(n.key) {
				return
			}
		}
		// Of two nodes that differ only in their clocks, one can do all that the other can: that with more of
		// the changeover left, or whose bound has been too high for longer.
		if number, known := s.seen.find(n.key); known {
			other := s.nodes.at(number)
			if !rose && (w.waiting != 0 && other.clock <= n.clock || w.waiting == 0 && other.clock >= n.clock) {
				return
			}
			other.outdone = true
		}
		s.seen.put(s.nodes.add(n))
		if state.Bound() != guard.Stop {
			s.result.Proved[state.Bound()] = true
		}
		if (rose || above && w.waiting == 0 && n.clock >= s.tooLate) && s.result.Counterexample == nil {
			s.result.Counterexample = &Counterexample{s.story(s.nodes.len - 1), wrong, rose}
		}
	})
}

// recovered reports whether the guard is in a state that it has been in without the disturbance. That one goes on for both.
func (s *search) recovered(k key) bool {
	if s.related[k.world].unshaken == 0 {
		w := *s.worlds.at(k.world)
		w.shaken = false
		number := s.number(w)
		s.related[k.world].unshaken = number + 1
	}
	_, seen := s.seen.find(key{s.related[k.world].unshaken - 1, k.state})
	return seen
}

// past returns a world in which the aspect that it has left excuses the guard no longer.
func (s *search) past(of uint32) uint32 {
	if s.related[of].past == 0 {
		w := *s.worlds.at(of)
		w.from = w.to
		number := s.number(w)
		s.related[of].past = number + 1
	}
	return s.related[of].past - 1
}

func (s *search) story(last int) (moments []Moment) {
	for i := last; i >= 0; i = int(s.nodes.at(uint32(i)).parent) {
		w := s.worlds.at(s.nodes.at(uint32(i)).world)
		moments = append(moments, Moment{s.shows[w.to].aspect, w.lit, w.broken})
	}
	slices.Reverse(moments)
	return moments
}
