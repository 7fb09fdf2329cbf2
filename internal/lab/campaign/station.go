package campaign

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

// The cases of this file are about what lies beyond one signal's lamps: commands, inputs and other signals.
// Each begins in a state that selects one telegram, changes one thing, and says outright what is then due.

// EULYNX gives a field element so long to act on a command, pre-signal groups and all.
const commandDeadline = 500 * time.Millisecond

// A happening changes one thing, which the telegrams must follow by a deadline.
type happening struct {
	what     string
	steps    []scenario.Step // at times from the happening
	changes  state
	deadline time.Duration
	unseen   string // what a fault looks like, if nothing can tell

	changing string // the signal that makes an ordinary change
	truth    state  // what the lamps still show, where changes has only what is commanded
}

// A demand says what may be carried for a time: no more than is due in one of some states.
type demand struct {
	from, to time.Duration
	states   []state
	exactly  bool   // and no less than in the first
	changing string // a signal whose own balises are not judged
	spared   []bool // for each balise, whether it can do without the fallback
}

func (p *planner) station() {
	for _, st := range p.beginnings() {
		var happenings []happening
		for i := range p.site.Inputs {
			happenings = append(happenings, p.inputHappenings(&p.site.Inputs[i], st)...)
		}
		for i := range p.site.Signals {
			happenings = append(happenings, p.signalHappenings(&p.site.Signals[i], st)...)
		}
		for _, h := range append(happenings, p.converterHappenings()...) {
			p.stationCase(st, h)
		}
	}
}

// beginnings returns a state for each aspect, and for each telegram with conditions.
func (p *planner) beginnings() (states []state) {
	rest := state{}
	for _, s := range p.site.Signals {
		rest[s.Name] = s.StopAspect().Name
	}
	for _, in := range p.site.Inputs {
		rest[in.Name] = in.Positions[1]
	}
	add := func(aspect string, conditions []site.Condition) {
		st := maps.Clone(rest)
		st[p.signal.Name] = aspect
		for _, w := range conditions {
			other := site.Find(p.site.Signals, w.Of.Name)
			for _, value := range slices.Backward(w.Is) {
				if other == nil || !site.Find(other.Aspects, value.Name).Interim {
					st[w.Of.Name] = value.Name
				}
			}
		}
		if !slices.ContainsFunc(states, func(other state) bool { return maps.Equal(st, other) }) {
			states = append(states, st)
		}
	}
	for _, a := range p.showable() {
		add(p.signal.Aspects[a].Name, nil)
	}
	for _, b := range p.balises {
		for _, c := range b.Telegrams {
			if b.Signal.Name == p.signal.Name && !site.Find(p.signal.Aspects, c.Aspect.Name).Interim {
				add(c.Aspect.Name, c.When)
			}
		}
	}
	return states
}

func (p *planner) inputHappenings(in *site.Input, st state) []happening {
	deadline, at := in.Timing.Disturbance+60*time.Millisecond, slices.Index(in.Positions[:], st[in.Name])
	other := in.Positions[1-at]
	happenings := []happening{{what: in.Name + " goes " + other, steps: []scenario.Step{{Input: in.Name, Position: other}}, changes: state{in.Name: other}, deadline: deadline}}
	flutter := happening{what: in.Name + " flutters", changes: state{in.Name: ""}}
	for n, pace := 0, p.draw(deadline, deadline+200*time.Millisecond); n < 10; n++ {
		flutter.steps = append(flutter.steps, scenario.Step{At: time.Duration(n) * pace, Input: in.Name, Position: in.Positions[(at+n+1)%2]})
		flutter.deadline = 3*pace + deadline
	}
	happenings = append(happenings, flutter)
	for i, channel := range in.Contact.Channels() {
		// The fault that turns the contact round: a closed one reads dead, and an open one stuck.
		kind := emulator.StuckChannel
		if closed := (at == 1) != in.Contact.Inverted; closed != (i == 1 && in.Contact.Wiring == sinterface.Antivalent) {
			kind = emulator.DeadChannel
		}
		h := happening{what: fmt.Sprintf("%s at %s", kind, channel.Name), steps: []scenario.Step{{Fault: kind, Channel: channel.Name}}, changes: state{in.Name: ""}, deadline: deadline}
		if len(in.Contact.Channels()) == 1 {
			if in.Contact.Analog && kind == emulator.StuckChannel {
				continue // it may stick anywhere
			}
			h.changes[in.Name], h.unseen = other, fmt.Sprintf("the single contact of %s reads %s", in.Name, other)
		}
		happenings = append(happenings, h)
	}
	return happenings
}

func (p *planner) signalHappenings(s *site.Signal, st state) (happenings []happening) {
	from, lamps := site.Index(s.Aspects, st[s.Name]), oracle.New(s, p.inrush)
	if s.Drive != site.ByLamps {
		happenings = append(happenings, happening{what: "the connection of " + s.Name + " is cut", steps: []scenario.Step{{Signal: s.Name, Disconnect: true}}, changes: state{s.Name: ""}, deadline: time.Millisecond})
	}
	if s.Drive != site.ByCommand && !s.Aspects[from].Dark {
		happenings = append(happenings, happening{what: "supply-lost at " + s.Name, steps: []scenario.Step{{Signal: s.Name, Fault: emulator.SupplyLost}}, changes: state{s.Name: ""}, deadline: p.settling()})
	}
	if s.Drive == site.ByBoth && !s.Aspects[from].Restricts() && !s.Aspects[from].Dark {
		happenings = append(happenings, p.sticks(s, from))
	}
	for to, a := range s.Aspects {
		if a.Interim {
			continue
		}
		h := happening{changing: s.Name, what: s.Name + " goes to " + a.Name, steps: []scenario.Step{{Signal: s.Name, Show: a.Name}}, changes: state{s.Name: a.Name}, deadline: p.settling()}
		if s.Drive == site.ByCommand {
			h.deadline = commandDeadline
		}
		if to != from && (s.Drive == site.ByCommand || lamps.Permits(from, to)) {
			happenings = append(happenings, h)
			if s == p.signal {
				happenings = append(happenings, p.withheld(st, a.Name)...)
			}
		}
	}
	return happenings
}

// sticks commands stop while the lamps stay as they are, as if no relay moved.
func (p *planner) sticks(s *site.Signal, aspect int) happening {
	stop := s.StopAspect()
	h := happening{what: fmt.Sprintf("%s is commanded to %s, but its lamps stick", s.Name, stop.Name), changes: state{s.Name: stop.Name}, truth: state{s.Name: s.Aspects[aspect].Name}, deadline: time.Millisecond}
	wanted := s.Cells(stop.Patterns[0])
	for i, cell := range s.Cells(s.Aspects[aspect].Patterns[0]) {
		step := scenario.Step{Signal: s.Name, Chamber: s.Chambers[i].Name}
		switch {
		case cell == wanted[i]:
			continue
		case cell.State == logic.On:
			step.Fault = emulator.WeldedRelay
		case cell.State == logic.Flashing:
			step.Fault, step.Value = emulator.CrossedFlasher, float64(cell.Flash+1)
		default:
			step.Fault = emulator.BlownFuse
		}
		h.steps = append(h.steps, step)
	}
	h.steps = append(h.steps, scenario.Step{Signal: s.Name, Show: stop.Name})
	return h
}

// converterHappenings put all that is sampled in doubt, or must change nothing.
func (p *planner) converterHappenings() []happening {
	if len(p.site.Channels) == 0 {
		return nil
	}
	doubt := state{}
	for _, in := range p.site.Inputs {
		doubt[in.Name] = ""
	}
	for _, s := range p.site.Signals {
		if len(s.Chambers) > 0 {
			doubt[s.Name] = ""
		}
	}
	happenings := []happening{
		{what: "a few samples are lost", steps: []scenario.Step{{Fault: emulator.LostSamples, Value: 4}}},
		{what: "many samples are lost", steps: []scenario.Step{{Fault: emulator.LostSamples, Value: 40}}, changes: doubt, deadline: p.settling()},
	}
	if p.signal.Drive != site.ByCommand && p.noisy {
		happenings = append(happenings, happening{what: "the converter freezes", steps: []scenario.Step{{Fault: emulator.FrozenConverter, Value: 100}}, changes: doubt, deadline: p.settling()})
	}
	// Such a signal may still restrict, which its own cases judge.
	if slices.ContainsFunc(p.balises, func(b *site.Balise) bool { return b.ReadBack.Name != "" }) {
		return happenings[:1]
	}
	return happenings
}

// withheld commands an aspect after a pre-signal group's output has failed: the signal may only restrict.
func (p *planner) withheld(st state, aspect string) (happenings []happening) {
	both := slices.DeleteFunc(p.chain(aspect), func(name string) bool { return !slices.Contains(p.chain(st[p.signal.Name]), name) })
	for _, b := range p.balises {
		if in := site.Find(p.site.Inputs, b.ReadBack.Name); in != nil && b.Signal.Name == p.signal.Name {
			wait := in.Timing.Disturbance + 60*time.Millisecond
			happenings = append(happenings, happening{
				what:    fmt.Sprintf("the output of %s fails, and %s is commanded", b.Name, aspect),
				steps:   []scenario.Step{{Input: in.Name, Position: in.Positions[0]}, {At: wait, Signal: p.signal.Name, Show: aspect}},
				changes: state{in.Name: in.Positions[0], p.signal.Name: both[0]}, deadline: wait + time.Millisecond,
			})
		}
	}
	return happenings
}

// settling is a time in which any of the subject's signals and inputs is proved, or found at fault.
func (p *planner) settling() (longest time.Duration) {
	for i := range p.site.Signals {
		s := &p.site.Signals[i]
		slowest := 0.0
		for _, f := range s.Flashes {
			if slowest == 0 || f.MinHertz < slowest {
				slowest = f.MinHertz
			}
		}
		longest = max(longest, s.Timing.Changeover+2*oracle.New(s, 0).ProofTime(slowest))
	}
	for _, in := range p.site.Inputs {
		longest = max(longest, in.Timing.Disturbance)
	}
	return longest + p.inrush + commandDeadline
}

// stationStory returns a case in which a state has had time to be proved.
func (p *planner) stationStory(st state, what string) Case {
	c := Case{Number: len(p.cases) + 1, What: fmt.Sprintf("%s: %s", st[p.signal.Name], what), subject: p.subject, ofStation: true}
	s := &c.Scenario
	c.fault, s.Setup = c.What, scenario.Usual()
	s.Signal, s.Seed, s.Rate, s.Supervision = p.signal.Name, uint64(p.random.Uint32()), 1000, 0
	for _, name := range slices.Sorted(maps.Keys(st)) {
		if site.Index(p.site.Inputs, name) >= 0 {
			s.Steps = append(s.Steps, scenario.Step{Input: name, Position: st[name]})
		} else {
			s.Steps = append(s.Steps, scenario.Step{Signal: name, Show: st[name]})
		}
	}
	s.Duration = p.after(0, p.settling())
	return c
}

func (p *planner) stationCase(st state, h happening) {
	c := p.stationStory(st, h.what)
	s, at, after := &c.Scenario, c.Scenario.Duration, st.with(h.changes)
	for _, step := range h.steps {
		step.At += at
		s.Steps = append(s.Steps, step)
	}
	s.Duration = p.after(at, h.deadline+commandDeadline)
	c.expect(p.settling(), at, st)
	if h.truth == nil {
		c.expect(at+h.deadline, s.Duration, after)
	} else {
		// Other signals' conditions can rest on neither the command nor the lamps.
		c.demands = append(c.demands, demand{from: at + h.deadline, to: s.Duration, states: []state{after}})
		for name := range h.truth {
			c.demands = append(c.demands, demand{from: at, to: s.Duration, states: []state{st.with(h.truth)}, changing: name})
		}
	}
	if h.changing != "" {
		c.demands = append(c.demands, demand{from: at, to: s.Duration, states: []state{st, after}, changing: h.changing, spared: p.spared(st, h.changing)})
	}
	if c.unseen = h.unseen; h.unseen != "" {
		seen, shown := p.due(after), p.due(st)
		c.misleads = slices.ContainsFunc(p.groupOf, func(g *site.Group) bool { return permitsMore(p.permits(seen, g), p.permits(shown, g)) })
	}
	p.cases = append(p.cases, c)
}

func (st state) with(changes state) state {
	changed := maps.Clone(st)
	maps.Copy(changed, changes)
	return changed
}

func (c *Case) expect(from, to time.Duration, st state) {
	c.demands = append(c.demands, demand{from: from, to: to, states: []state{st}, exactly: true})
	for i, t := range c.subject.due(st) {
		c.Scenario.Expect = append(c.Scenario.Expect, replay.Interval{From: from, To: to, Balise: c.subject.balises[i].Name, Allowed: []string{t.name}})
	}
}

// spared says which balises have a telegram that is safe whatever a signal shows.
func (p *planner) spared(st state, signal string) (spared []bool) {
	var all []airing
	for _, a := range site.Find(p.site.Signals, signal).Aspects {
		if !a.Interim {
			all = append(all, p.due(st.with(state{signal: a.Name})))
		}
	}
	for _, g := range p.groupOf {
		safe := func(a airing) bool {
			return !slices.ContainsFunc(all, func(limit airing) bool {
				return p.fallsBack(limit, g) || permitsMore(p.permits(a, g), p.permits(limit, g))
			})
		}
		spared = append(spared, len(p.whole.mains(g)) == 0 && slices.ContainsFunc(all, safe))
	}
	return spared
}
