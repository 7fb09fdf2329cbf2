package oracle

import (
	"slices"
	"time"
)

// excuseInrush makes unclear a flashing lamp that draws too much, if its lit
// phase is so short that the rest after the inrush time may pass for a disturbance.
func (j *judge) excuseInrush(s Stretch) []Lamp {
	lamps := slices.Clone(s.Lamps)
	for i, l := range lamps {
		if !l.Overcurrent || l.Hertz == 0 {
			continue
		}
		rest := seconds(l.Fill/l.Hertz) - j.inrush
		if rest <= j.atOnce() {
			lamps[i].Does = Unclear
		}
		if rest <= j.signal.Timing.Disturbance {
			j.Undetectable = "too high a current hides in the inrush time of " + j.name(s.Shown) + "'s short lit phase"
		}
	}
	return lamps
}

// defect returns the earliest deadline that a FAULTY chamber sets, or 0.
func (j *judge) defect(s Stretch) (event string, deadline time.Duration) {
	for i, l := range s.Lamps {
		e, d := "", forever
		switch {
		case l.Repeats > 0:
			e, d = "the converter repeats its buffer", l.Repeats+300*ms
		case l.Dim:
			e, d = "a lamp stays dim", j.afterAPhase()
		case l.Does == Chattering:
			e, d = "a contact chatters", max(j.afterAPhase(), time.Second)
		case l.Does == Defective && l.Hertz > 0 && l.Overcurrent:
			e, d = "a flashing lamp draws too much", flasherDeadline(l.Hertz) // as the inrush time excuses it
		case l.Does == Defective && l.Hertz > 0:
			e, d = "a flashing chamber leaves its windows", j.afterAPhase()
		case l.Does == Defective && l.Overcurrent && j.fedAt != nil && s.Settled < j.fedAt[i]+j.inrush:
			// By the physical layer's rule it is inside its windows until the inrush time is over.
			e, d = "a lamp draws too much from the start", j.fedAt[i]+j.inrush-s.Settled+j.atOnce()
		case l.Does == Defective && l.OffFrequency:
			e, d = "the frequency leaves its window", j.atOnce()+60*ms
		case l.Does == Defective:
			e, d = "a chamber leaves its windows", j.atOnce()
		}
		if e != "" && (deadline == 0 || d < deadline) {
			event, deadline = e, d
		}
	}
	return event, deadline
}

// notYetChatter lets lamps be believed whose only fault is a loose contact: it takes four disturbances to be one.
func (j *judge) notYetChatter(s Stretch) {
	s.Lamps = slices.Clone(s.Lamps)
	for i, l := range s.Lamps {
		if l.Does == Chattering && l.Fill == 1 {
			s.Lamps[i].Does = Steady
		}
	}
	if aspect := j.LooksLike(s); aspect == s.Shown {
		if may, _ := j.mayProve(aspect, s.Shown, false); may {
			j.carried[aspect] = forever
		}
	}
}

// fault: stop or the fallback by the deadline, and the fallback a proof time later.
func (j *judge) fault(s Stretch, event string, deadline time.Duration) {
	due := s.Settled + deadline
	j.expire(func(int) time.Duration { return due })
	j.permit(nil, "when "+event)
	j.reaction(event, s.Settled, j.stops)
	due += j.ProofTime(slowest(s.Lamps))
	j.allow(due, forever, Late, "where the fallback is due, since "+event, set{Fallback})
	j.mayRecover, j.mustRecover = true, due <= j.until
}

// strayFlashing judges lamps that are no aspect's, although each of their phases looks like one. Until whole
// periods have given that away, as they would a bad flasher, the telegram must be safe for all that the phases suggest.
func (j *judge) strayFlashing(s Stretch, p picture) {
	restricted := s.Settled + max(j.afterAPhase(), seconds(1/slowest(s.Lamps))+j.whenSettled())
	due := s.Settled + flasherDeadline(slowest(s.Lamps))
	var suggested set
	for earlier := range j.carried {
		safe := j.safe[earlier]
		for _, aspect := range j.lookalikes(p.frozen(steady)).with(j.lookalikes(p.frozen(dark))...) {
			safe = safe.common(j.safe[aspect])
		}
		suggested = suggested.with(safe[0])
	}
	if len(suggested) == len(suggested.common(j.stops)) {
		j.fault(s, "no aspect, but it could be a flash phase", j.afterAPhase())
		return
	}
	j.expire(func(int) time.Duration { return restricted })
	for _, aspect := range suggested {
		j.carried[aspect] = due
	}
	j.fault(s, "no aspect, but each phase looks like one", due-s.Settled)
}

// unclear: the encoder may believe one of some aspects, or find a fault.
func (j *judge) unclear(s Stretch, aspects set) {
	var own set
	for _, aspect := range aspects {
		if may, _ := j.mayProve(aspect, s.Shown, false); may {
			own, j.carried[aspect] = own.with(j.safe[aspect]...), forever
		}
	}
	j.permit(own, "while the lamps are neither sound nor clearly at fault")
	j.mayRecover = true
}

func (j *judge) badFlasher(s Stretch, p picture) {
	// A phase that outlasts any valid one, and a changeover, is a perfect picture of steady lamps.
	var looks set
	for _, l := range s.Lamps {
		for cell, share := range map[int]float64{steady: l.Fill, dark: 1 - l.Fill} {
			if l.Does == Flashing && seconds(share/l.Hertz) > max(j.longestPhase, j.joinedPhase)+j.signal.Timing.Changeover && j.aspect(p.frozen(cell)) != Fallback {
				looks = looks.with(j.aspect(p.frozen(cell)))
			}
		}
	}
	due := flasherDeadline(slowest(s.Lamps))
	if len(looks) == 0 {
		// A phase tells against the flasher only once it is over, and the encoder waits for a valid one at most.
		j.unfinished = max(0, seconds(1/slowest(s.Lamps))-j.longestPhase)
		j.fault(s, "the flasher is out of its limits", due)
		return
	}
	slices.Sort(looks)
	j.expire(func(int) time.Duration { return s.Settled + due })
	for _, aspect := range looks {
		j.deceived(s.Shown, aspect)
	}
	j.unclear(s, looks)
}
