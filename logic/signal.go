package logic

import (
	"time"

	"github.com/leu/leu/sinterface"
)

// A Signal follows the lamps of one signal.
type Signal struct {
	change    change
	automaton automaton
	witness   witness
	verdict   Verdict

	started   bool
	now       time.Duration // of the last step
	entered   int           // the proved aspect that the automaton has taken in, or None
	waiting   time.Duration // since when a proof is awaited: the last proof, or the last fault that put it off
	faultTill time.Duration // when they were last at fault
	owed      time.Duration // of the recovery time of the signal that this one replaces
	unlisted  Reason        // a step outside the automaton, at this step
	atRest    bool          // a steady aspect is believed, and time alone changes nothing
}

// A Verdict names the aspect whose telegram the lamps justify.
type Verdict struct {
	Aspect int // an index into the table's aspects, or None for the fallback
	Reason Reason
}

// New returns a signal that has seen no lamps yet, and so gives the fallback.
// With an empty memory it accepts any aspect first.
func New(t *Table, m Memory) (*Signal, error) {
	r, err := newRules(t)
	if err != nil {
		return nil, err
	}
	s := &Signal{
		change:    change{rules: r, possible: make([]*row, 0, len(r.rows)), command: None, proved: None, mixtureAt: never},
		verdict:   Verdict{None, Reason{Cause: StartUp, rules: r}},
		entered:   None,
		faultTill: never,
	}
	for range t.Chambers {
		s.change.chambers = append(s.change.chambers, newChamber())
	}
	s.automaton, err = newAutomaton(r, m)
	if err != nil {
		return nil, err
	}
	s.witness = witness{ruledOut: make([]bool, len(r.Aspects)), by: make([]lamps, len(r.Aspects))}
	return s, nil
}

// Step takes a level for each chamber, every [sinterface.Step]. It reports whether there is news: a chamber's
// state, the verdict or its cause, or an unlisted step. It takes a defective lamp to be fed; [Signal.Read] knows better.
func (s *Signal) Step(now time.Duration, levels []sinterface.Level) (news bool) {
	s.change.fed, s.change.suspect = everyLamp, false
	return s.step(now, levels, s.change.confirm)
}

// Read is [Signal.Step] with all that the physical layer can tell.
func (s *Signal) Read(now time.Duration, readings []sinterface.Reading) (news bool) {
	c := &s.change
	if s.atRest && c.unmovedBy(readings) {
		s.now, s.waiting = now, now
		return false
	}
	var levels [MaxChambers]sinterface.Level
	c.fed, c.suspect = 0, false
	confirm := c.confirm
	for i := range c.chambers {
		r := &readings[i]
		if levels[i], c.suspect = r.Level, c.suspect || r.Suspect; r.Fed {
			c.fed |= 1 << i
		}
		if r.Inrush {
			c.chambers[i].excused = now
		}
		if r.Lossy {
			c.chambers[i].crossed, confirm = false, 0
		}
	}
	return s.step(now, levels[:], confirm)
}

// Stall is a [Signal.Step] at which the samples are known to have stopped. Every
// chamber is FAULTY at once, however long a disturbance may be.
func (s *Signal) Stall(now time.Duration) (news bool) {
	var defective [MaxChambers]sinterface.Level
	for i := range s.change.chambers {
		s.change.chambers[i].crossed = false
	}
	s.change.fed = 0
	return s.step(now, defective[:], 0)
}

func (s *Signal) step(now time.Duration, levels []sinterface.Level, confirm time.Duration) (news bool) {
	c := &s.change
	if s.now = now; !s.started {
		s.start(now)
	}
	var moved lamps
	faulty := None
	for i := range c.chambers {
		chamber := &c.chambers[i]
		state := chamber.state
		if chamber.step(c.rules, now, levels[i], confirm) {
			moved |= 1 << i
			if c.lit &^= 1 << i; chamber.level == sinterface.Lit {
				c.lit |= 1 << i
			}
		}
		if chamber.state == Faulty && faulty == None {
			faulty = i
		}
		news = news || chamber.state != state
	}
	c.follow(now, moved)

	aspect, cause := s.verdict.Aspect, s.verdict.Reason.Cause
	// A FAULTY lamp ends a proof, though the others go on showing its aspect.
	proved := c.proved
	if faulty != None {
		proved = None
	}
	s.witness.watch(c, &s.automaton, now, proved != None)
	s.consultAutomaton(proved)
	s.decide(now, faulty)
	news = news || s.verdict.Aspect != aspect || s.verdict.Reason.Cause != cause || s.unlisted.Cause != StartUp
	s.atRest = !news && s.believes(c.proved) && c.rests()
	return news
}

// start dates the first levels back by the period over which they were measured.
func (s *Signal) start(now time.Duration) {
	now -= 2 * sinterface.Step
	s.started, s.waiting = true, now
	if s.owed > 0 {
		s.faultTill = now + 2*sinterface.Step + s.owed - s.change.Timing.Recovery
	}
	s.change.begin(now)
	for i := range s.change.chambers {
		s.change.chambers[i].edge = now
	}
}

// consultAutomaton shows it each new proof, also one made while the lamps are not yet believed.
func (s *Signal) consultAutomaton(proved int) {
	from := s.automaton.last
	s.unlisted.Cause = StartUp
	if proved != s.entered && proved != None {
		seen, ruledOut := s.witness.rulesOut(proved, from)
		switch step := s.automaton.enter(proved, ruledOut); step {
		case Unlisted, Witnessed:
			s.unlisted = Reason{Cause: step, rules: s.change.rules, from: from, to: proved, lit: seen}
		}
	}
	s.entered = proved
}

// decide applies the rules.
func (s *Signal) decide(now time.Duration, faulty int) {
	c := &s.change
	noAspect := c.settled && len(c.possible) == 0 && (s.faultTill >= now || !c.lastRelayMoves()) || c.stray != 0
	if s.verdict.Reason.Cause == NoAspect && c.proved != None && s.faultTill >= c.doubted {
		s.faultTill = max(s.faultTill, c.lastStrayFlash())
	}
	// A stray flashing shows itself only now and then, so it is not over until an aspect is proved.
	if why := &s.verdict.Reason; why.Cause == NoAspect && why.flashing != 0 && c.proved == None && s.faultTill >= c.doubted {
		s.faultTill = max(s.faultTill, now)
	}
	if c.proved != None || faulty != None || noAspect {
		s.waiting = now
	}
	switch {
	// Rule 3: doubt ends in the fallback.
	case faulty != None:
		s.fail(now, s.chamberReason(faulty))
	case noAspect:
		s.fail(now, s.reason(NoAspect))
		s.faultTill = now + c.longestStill // it may only hide, in the dark phase of a flashing lamp
	case now-s.waiting > c.patience:
		s.fail(now, s.reason(NotProved))

	// Rules 4 and 5: the automaton, and what was seen.
	case s.automaton.barred && s.unlisted.Cause != StartUp:
		s.verdict = Verdict{None, s.unlisted}
	case s.automaton.barred:
		if c.proved != None && s.verdict.Reason.Cause != Unlisted && s.verdict.Reason.Cause != Witnessed {
			s.verdict = Verdict{None, s.reason(AwaitingStop)}
		}

	// Rule 2: only proof permits.
	case c.proved != None:
		// A proof from before or during the recovery must still hold.
		if !s.believes(c.proved) && now-s.faultTill > c.Timing.Recovery && c.proof(now) == c.proved {
			s.verdict = Verdict{c.proved, s.reason(Proved)}
		}

	// Rule 1: suspicion is enough to restrict.
	case c.blipsAgain(now):
		why := s.reason(Suspected)
		why.lit, why.flashing = c.blipped|c.relapsed, c.blipped|c.relapsed
		s.restrict(c.stop, why)
	case c.settled:
		s.restrict(c.safeFor(s.verdict.Aspect), s.reason(Suspected))
	case c.overdue:
		s.restrict(c.stop, s.reason(Suspected))
	default:
		if chamber, ok := c.stopLampLights(); ok {
			why := s.reason(StopLamp)
			why.Chamber = chamber
			s.restrict(c.stop, why)
		} else if c.flashesAgain(now) {
			s.restrict(c.safeFor(s.verdict.Aspect), s.reason(Suspected))
		}
	}
}

func (s *Signal) believes(aspect int) bool {
	return s.verdict.Aspect == aspect && s.verdict.Reason.Cause == Proved
}

// restrict can only move the verdict towards stop.
func (s *Signal) restrict(aspect int, why Reason) {
	aspect = s.change.meet(s.verdict.Aspect, aspect)
	if aspect != s.verdict.Aspect || s.believes(aspect) {
		s.verdict = Verdict{aspect, why}
	}
}

// fail gives the fallback, and starts the recovery time anew. It keeps the reason of a fault that goes on.
func (s *Signal) fail(now time.Duration, why Reason) {
	goesOn := s.verdict.Aspect == None && now-s.faultTill <= s.change.steadyProof+s.change.Timing.Recovery
	if !goesOn || why.Cause < s.verdict.Reason.Cause {
		s.verdict = Verdict{None, why}
	}
	s.faultTill = max(now, s.faultTill)
}

func (s *Signal) reason(cause Cause) Reason {
	return Reason{Cause: cause, rules: s.change.rules, lit: s.change.lit, flashing: s.change.stray, to: s.change.proved}
}

func (s *Signal) chamberReason(i int) Reason {
	chamber := &s.change.chambers[i]
	return Reason{Cause: chamber.fault, Chamber: i, rules: s.change.rules, period: chamber.flasher.last()}
}
