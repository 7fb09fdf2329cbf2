package logic

// Verdict returns the aspect whose telegram the lamps justify, and why.
func (s *Signal) Verdict() Verdict { return s.verdict }

// Unlisted returns the step outside the automaton that the last [Signal.Step] found, if it found one.
func (s *Signal) Unlisted() (Reason, bool) { return s.unlisted, s.unlisted.Cause != StartUp }

// Known returns the aspect that the lamps have proved and still show, or [None]. Unlike the verdict, it does not outlast a contradiction.
func (s *Signal) Known() int {
	if s.believes(s.change.proved) {
		return s.change.proved
	}
	return None
}

// Memory returns what the automaton knows.
func (s *Signal) Memory() Memory { return s.automaton.memory() }

// Inherit gives a signal that has seen no lamps what the one that it replaces knows: the
// automaton's memory, what was seen since the last proof, and how much of the recovery time is left.
func (s *Signal) Inherit(old *Signal) {
	if m := old.Memory(); m != (Memory{}) {
		s.automaton.recall(m)
	}
	s.witness.inherit(&s.change, &old.witness, &old.change)
	if s.owed = old.owed; old.started {
		s.owed = max(0, old.faultTill+old.change.Timing.Recovery-old.now)
	}
}

// Possible appends to dst the aspects that the lamps could be showing. During a changeover that is any of them.
func (s *Signal) Possible(dst []int) []int {
	c, last := &s.change, None
	add := func(row *row) {
		if row.aspect != last && c.offered(row) {
			dst, last = append(dst, row.aspect), row.aspect
		}
	}
	for _, row := range c.possible {
		add(row)
	}
	for i := 0; !c.settled && i < len(c.rows); i++ {
		add(&c.rows[i])
	}
	return dst
}

// ChamberStatus is what a chamber is doing.
type ChamberStatus struct {
	State       State
	Hertz, Fill float64 // of the last period, while Flashing
	Fault       Reason  // while Faulty
}

// Chamber returns the status of one of the table's chambers.
func (s *Signal) Chamber(i int) ChamberStatus {
	chamber := &s.change.chambers[i]
	status := ChamberStatus{State: chamber.state}
	switch p := chamber.flasher.last(); {
	case chamber.state == Faulty:
		status.Fault = s.chamberReason(i)
	case chamber.state == Flashing && p.whole():
		status.Hertz, status.Fill = p.hertz(), p.fill()
	}
	return status
}
