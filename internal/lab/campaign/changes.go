package campaign

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface/emulator"
)

// The cases of this file do not wait for a proof: faults come around a change of aspect, and aspects come at any pace.

// A moment is when a fault begins, from the command.
type moment struct {
	name     string
	from, to time.Duration
}

func (p *planner) moments(proof time.Duration) []moment {
	changeover := p.signal.Timing.Changeover
	return []moment{
		{"beforehand", -time.Second, -100 * time.Millisecond},
		{"with the command", 0, 0},
		{"in the changeover", 0, changeover},
		{"before the proof", changeover, changeover + proof*3/4},
	}
}

func (p *planner) draw(from, to time.Duration) time.Duration {
	return (from + time.Duration(p.random.Float64()*float64(to-from))).Round(time.Millisecond)
}

func (p *planner) anySetup() scenario.Setup {
	return p.setup(p.random.IntN(flasherCorners), p.random.IntN(relayCorners), p.random.IntN(mainsCorners))
}

func (p *planner) stop() int { return site.Index(p.signal.Aspects, p.signal.StopAspect().Name) }

// neighbours returns the aspects that may come before one, or after it.
func (p *planner) neighbours(aspect int, before bool) []int {
	return slices.DeleteFunc(p.showable(), func(other int) bool {
		return other == aspect || before && !p.oracle.Permits(other, aspect) || !before && !p.oracle.Permits(aspect, other)
	})
}

// faultsInChanges tries each fault that touches an aspect at each moment of the change from stop, and at one moment of another change to it.
func (p *planner) faultsInChanges() {
	for _, to := range p.showable() {
		before := p.neighbours(to, true)
		if len(before) == 0 {
			continue
		}
		usual := before[max(0, slices.Index(before, p.stop()))]
		for _, step := range p.singleFaults() {
			if !p.touches(to, step) {
				continue
			}
			for n := range len(p.moments(0)) {
				p.faultInChange(usual, to, n, step)
			}
			if other := before[p.random.IntN(len(before))]; other != usual {
				p.faultInChange(other, to, p.random.IntN(len(p.moments(0))), step)
			}
			if step.Fault == emulator.ShortCircuit {
				p.shortThenFuse(usual, to, step)
			}
		}
	}
}

// touches reports whether a fault changes what is sensed of an aspect.
func (p *planner) touches(aspect int, step scenario.Step) bool {
	cells := p.signal.Cells(p.signal.Aspects[aspect].Patterns[0])
	at := slices.IndexFunc(p.signal.Chambers, func(c site.Chamber) bool {
		return c.Name == step.Chamber || site.Index(c.Channels(), step.Channel) >= 0
	})
	switch step.Fault {
	case emulator.WeldedRelay:
		return cells[at].State != logic.On
	case emulator.CrossedFlasher, emulator.ForeignVoltage:
		return true
	case emulator.FlasherStuckLit, emulator.FlasherStuckDark, emulator.FlasherFast, emulator.FlasherSlow, emulator.FlasherLopsided:
		return p.flashes(aspect)
	}
	return at < 0 || cells[at].State != logic.Off
}

// change returns a story that ends with the command of a second aspect.
func (p *planner) change(setup scenario.Setup, from, to int) scenario.Scenario {
	s := p.begin(setup, from)
	s.Duration += time.Second // room for a fault beforehand
	s.Steps = append(s.Steps, scenario.Step{At: s.Duration, Signal: p.signal.Name, Show: p.signal.Aspects[to].Name})
	return s
}

func (p *planner) changeName(from, to int) string {
	return p.signal.Aspects[from].Name + " to " + p.signal.Aspects[to].Name
}

func (p *planner) faultInChange(from, to, when int, step scenario.Step) {
	setup := p.anySetup()
	m := p.moments(p.proofTime(to, setup.Flashers))[when]
	for _, step.Value = range p.values(step.Fault, setup, to) {
		s := p.change(setup, from, to)
		step.At = s.Duration + p.draw(m.from, m.to)
		if s.Duration += p.signal.Timing.Changeover; p.random.IntN(3) == 0 {
			p.comesAndGoes(&s, to, step)
		} else {
			s.Steps, s.Duration = append(s.Steps, step), p.after(max(step.At, s.Duration), p.lasts(setup, to, step))
		}
		p.add(s, fmt.Sprintf("%s: %s %s", p.changeName(from, to), describe(step), m.name))
		p.cases[len(p.cases)-1].fault = p.signal.Aspects[to].Name + ": " + describe(step)
	}
}

// shortThenFuse has a short circuit blow its fuse, which leaves a sound picture without that lamp.
func (p *planner) shortThenFuse(from, to int, short scenario.Step) {
	s := p.change(p.anySetup(), from, to)
	proof := p.proofTime(to, s.Flashers)
	fuse := short
	short.At, fuse.Fault, fuse.At = s.Duration-100*time.Millisecond, emulator.BlownFuse, p.after(s.Duration, p.signal.Timing.Changeover+proof)
	s.Steps, s.Duration = append(s.Steps, short, fuse), p.after(fuse.At, p.signal.Timing.Recovery+p.inrush+2*proof)
	p.add(s, fmt.Sprintf("%s: %s beforehand, and then its fuse blows", p.changeName(from, to), describe(short)))
}

const walksFromAnAspect, stepsInAWalk = 6, 6

// hurry takes permitted steps at any pace at which the relays can follow. Each walk ends with stop and its first aspect, which must then be due.
func (p *planner) hurry() {
	for _, first := range p.showable() {
		for n := range walksFromAnAspect {
			s, at, names := p.begin(p.anySetup(), first), first, p.signal.Aspects[first].Name
			show := func(aspect int, held time.Duration) {
				s.Steps = append(s.Steps, scenario.Step{At: s.Duration, Signal: p.signal.Name, Show: p.signal.Aspects[aspect].Name})
				s.Duration, at = s.Duration+held, aspect
			}
			longest := []time.Duration{200 * time.Millisecond, time.Second, 3 * time.Second}[n%3]
			for range stepsInAWalk {
				if next := p.neighbours(at, false); len(next) > 0 {
					show(next[p.random.IntN(len(next))], p.signal.Timing.Changeover+p.draw(0, longest))
					names += ", " + p.signal.Aspects[at].Name
				}
			}
			rest := p.signal.Timing.Changeover + p.signal.Timing.Recovery + p.inrush
			show(p.stop(), p.after(rest, p.proofTime(p.stop(), s.Flashers)))
			if p.oracle.Permits(at, first) {
				show(first, p.after(p.signal.Timing.Changeover, p.proofTime(first, s.Flashers)))
			}
			p.add(s, "in a hurry: "+names)
		}
	}
}

// pairs lays a second fault over each first one that is there from the start, and does not show at stop.
func (p *planner) pairs() error {
	for _, aspect := range p.showable() {
		if !p.oracle.Permits(p.stop(), aspect) {
			continue
		}
		for _, first := range p.singleFaults() {
			setup := p.anySetup()
			first.Value = p.values(first.Fault, setup, aspect)[0]
			hidden, staysHidden, err := p.hides(setup, first, aspect)
			if err != nil {
				return err
			}
			for _, second := range p.singleFaults() {
				same := second.Fault == first.Fault && second.Chamber == first.Chamber && second.Channel == first.Channel
				if !hidden || same || !p.touches(aspect, second) || len(p.cases) > MaxCases {
					continue
				}
				s := p.change(setup, p.stop(), aspect)
				values := p.values(second.Fault, setup, aspect)
				second.Value, second.At = values[p.random.IntN(len(values))], s.Duration
				// The second comes with the command, as one does that was hidden too, or once the aspect is proved.
				if s.Duration += p.signal.Timing.Changeover; staysHidden && p.random.IntN(2) == 0 {
					second.At = p.after(s.Duration, p.proofTime(aspect, setup.Flashers))
				}
				s.Steps, s.Duration = append(s.Steps, first, second), p.after(max(second.At, s.Duration), p.lasts(setup, aspect, second))
				p.add(s, fmt.Sprintf("%s: %s, over a hidden %s", p.signal.Aspects[aspect].Name, describe(second), describe(first)))
			}
		}
	}
	return nil
}

// hides reports whether a lasting fault leaves a sound picture at stop, and in another aspect.
func (p *planner) hides(setup scenario.Setup, fault scenario.Step, aspect int) (atStop, inAspect bool, err error) {
	if info, _ := fault.Fault.Info(); info.Place == emulator.AtConverter || fault.Fault == emulator.Dips {
		return false, false, nil // these pass
	}
	twin, err := scenario.NewTwin(p.config, setup)
	if err == nil {
		err = twin.Do(fault)
	}
	if err != nil {
		return false, false, err
	}
	sound := func(aspect int) bool {
		twin.Command(0, aspect, 0)
		return p.oracle.LooksLike(p.stretch(twin.Truth(0))) != oracle.Fallback
	}
	return sound(p.stop()), sound(aspect), nil
}

func sortSteps(steps []scenario.Step) {
	slices.SortStableFunc(steps, func(a, b scenario.Step) int { return cmp.Compare(a.At, b.At) })
}
