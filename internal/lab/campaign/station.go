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
}

func (p *planner) station() {
	for _, st := range p.beginnings() {
		var happenings []happening
		for i := range p.site.Inputs {
			happenings = append(happenings, inputHappenings(&p.site.Inputs[i], st)...)
		}
		for i := range p.site.Signals {
			happenings = append(happenings, p.signalHappenings(&p.site.Signals[i], st)...)
		}
		for _, h := range happenings {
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
			st[w.Of.Name] = w.Is[0].Name
		}
		if !slices.ContainsFunc(states, func(other state) bool { return maps.Equal(st, other) }) {
			states = append(states, st)
		}
	}
	for _, a := range p.signal.Aspects {
		add(a.Name, nil)
	}
	for _, b := range p.balises {
		for _, c := range b.Telegrams {
			add(c.Aspect.Name, c.When)
		}
	}
	return states
}

func inputHappenings(in *site.Input, st state) []happening {
	deadline, at := in.Timing.Disturbance+60*time.Millisecond, slices.Index(in.Positions[:], st[in.Name])
	other := in.Positions[1-at]
	happenings := []happening{{what: in.Name + " goes " + other, steps: []scenario.Step{{Input: in.Name, Position: other}}, changes: state{in.Name: other}, deadline: deadline}}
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
	for to, a := range s.Aspects {
		h := happening{what: s.Name + " goes to " + a.Name, steps: []scenario.Step{{Signal: s.Name, Show: a.Name}}, changes: state{s.Name: a.Name}, deadline: p.settling()}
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

// withheld commands an aspect after a pre-signal group's output has failed: the signal may only restrict.
func (p *planner) withheld(st state, aspect string) (happenings []happening) {
	both := slices.DeleteFunc(p.chain(aspect), func(name string) bool { return !slices.Contains(p.chain(st[p.signal.Name]), name) })
	for _, b := range p.balises {
		if in := site.Find(p.site.Inputs, b.ReadBack.Name); in != nil {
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

func (p *planner) stationCase(st state, h happening) {
	c := Case{What: fmt.Sprintf("%s: %s", st[p.signal.Name], h.what), unseen: h.unseen, subject: p.subject}
	s := &c.Scenario
	s.Setup = scenario.Usual()
	s.Signal, s.Seed, s.Rate, s.Supervision = p.signal.Name, uint64(p.random.Uint32()), 1000, 0
	for _, name := range slices.Sorted(maps.Keys(st)) {
		if site.Index(p.site.Inputs, name) >= 0 {
			s.Steps = append(s.Steps, scenario.Step{Input: name, Position: st[name]})
		} else {
			s.Steps = append(s.Steps, scenario.Step{Signal: name, Show: st[name]})
		}
	}
	expect := func(from, to time.Duration, st state) {
		for _, b := range p.balises {
			name, _ := st.telegram(b)
			s.Expect, c.due = append(s.Expect, replay.Interval{From: from, To: to, Balise: b.Name, Allowed: []string{name}}), append(c.due, st)
		}
	}
	at := p.after(0, p.settling())
	expect(p.settling(), at, st)
	for _, step := range h.steps {
		step.At += at
		s.Steps = append(s.Steps, step)
	}
	after := maps.Clone(st)
	maps.Copy(after, h.changes)
	s.Duration = p.after(at, h.deadline+commandDeadline)
	expect(at+h.deadline, s.Duration, after)
	c.Number = len(p.cases) + 1
	p.cases = append(p.cases, c)
}
