package oracle

import (
	"slices"
	"time"

	"github.com/leu/leu/logic"
)

// follows reports whether the table permits an aspect after some that may have been proved last.
func (j *judge) follows(aspect int) bool {
	return slices.ContainsFunc(j.lastProved, func(last int) bool { return j.Permits(last, aspect) })
}

// believable reports whether an aspect may follow, and nothing that must have been seen speaks against it.
func (j *judge) believable(aspect int) bool {
	return j.follows(aspect) && !j.mustHaveSeen.bars(aspect, j.lastProved.has(aspect))
}

// deceived notes a fault that leaves a perfect picture of an aspect.
func (j *judge) deceived(shown, seen int) {
	switch {
	case !j.believable(seen) || j.mustBeBarred && !j.stops.has(seen) || j.heldBack(seen, shown) || !j.provable() || j.until-j.from < j.whenSettled():
	case seen == shown:
		j.Undetectable, j.Illusion = j.name(seen)+" is sensed, but the driver does not see it", &Illusion{Fallback, seen}
	default:
		j.Undetectable, j.Illusion = j.name(shown)+" looks like "+j.name(seen), &Illusion{shown, seen}
	}
}

// mayProve takes the automaton through a perfect picture of an aspect, which the encoder has time to prove or may not.
// It reports whether the aspect may then be believed, and whether it must.
func (j *judge) mayProve(aspect, shown int, inTime bool) (may, must bool) {
	may = j.believable(aspect)
	must = !slices.ContainsFunc(j.lastProved, func(last int) bool { return !j.Permits(last, aspect) }) &&
		!j.mayHaveSeen.bars(aspect, slices.Equal(j.lastProved, set{aspect}))
	if inTime {
		j.mayHaveSeen = testimony{}
	}
	if may && j.provable() {
		j.mustHaveSeen = testimony{}
	}
	// An encoder that does not enforce the table is right to follow the signal, but still wrong to fall for a fault.
	if j.signal.Transitions != logic.Enforce && j.safe[shown].has(aspect) {
		may, must, j.mustBeBarred, j.mayBeBarred = true, true, false, false
	}
	if j.stops.has(aspect) {
		j.mustBeBarred, j.mayBeBarred = false, j.mayBeBarred && !inTime
	} else {
		may, must = may && !j.mustBeBarred, must && !j.mayBeBarred
		j.mustBeBarred, j.mayBeBarred = j.mustBeBarred || !may && inTime, !must
	}
	if must && inTime {
		j.lastProved = nil
	}
	if may {
		j.lastProved = j.lastProved.with(aspect)
	}
	return may, must
}

// perfect judges a stretch in which the lamps are a perfect picture of an aspect.
func (j *judge) perfect(s Stretch, p picture, aspect int, reached set) {
	hertz, lookalikes := slowest(s.Lamps), j.lookalikes(p)
	genuine := aspect == s.Shown && !s.Hidden
	proved := s.Settled + j.ProofTime(hertz)
	if j.before == nil { // at start-up, or after a FAULTY chamber
		proved += j.inrush
	}
	if s.Disturbance > 0 && hertz > 0 {
		proved += seconds(1 / hertz)
	}
	due := max(proved, j.believedBy)
	if !genuine {
		j.deceived(s.Shown, aspect)
	}
	may, must := j.mayProve(aspect, s.Shown, proved <= j.until)

	event, stopLamp := "a change that no flash phase explains", j.lightsAStopLamp(j.before, p)
	j.expire(func(earlier int) time.Duration {
		switch {
		case stopLamp:
			event = "a stop lamp lights"
			return s.Settled + j.atOnce()
		case lookalikes.has(earlier):
			event = "a change that could be a flash phase"
			return s.Settled + j.afterAPhase()
		}
		return s.Settled + j.whenSettled()
	})
	if !may {
		var own set
		for earlier := range j.carried {
			own = own.with(j.safe[earlier].common(j.safe[aspect])...)
		}
		for _, degraded := range own {
			if degraded != Fallback {
				j.carried[degraded] = max(j.carried[degraded], proved)
			}
		}
		j.permit(own, "when the lamps look like "+j.name(aspect)+", which may not follow")
		j.allow(proved, forever, Late, "where the fallback is due, since "+j.name(aspect)+" may not follow", set{Fallback})
		j.reaction("a transition that is not permitted", s.Settled, j.stops)
		return
	}
	if j.heldBack(aspect, s.Shown) {
		own := j.safe[aspect].common(j.safe[s.Shown])
		j.permit(own, "when the lamps look like "+j.name(aspect)+" against the command")
		j.carried[own[0]] = forever
		return
	}
	j.permit(j.safe[aspect], "when the lamps show "+j.name(aspect))
	j.carried[aspect] = forever
	if !must {
		return
	}
	j.timeAndRestrictions(s, p, aspect, due, genuine, reached)
	if reached != nil {
		j.reaction(event, s.Settled, j.safe[aspect])
	}
}

// timeAndRestrictions holds the encoder to an aspect's own telegram when due, and to no more restriction on the way than the rules force.
func (j *judge) timeAndRestrictions(s Stretch, p picture, aspect int, due time.Duration, genuine bool, reached set) {
	own := set{aspect}
	if reached.has(aspect) && genuine {
		due = s.From
	}
	j.allow(due, due+1, Late, "where "+j.name(aspect)+" is due", own)
	if !slices.ContainsFunc(j.Findings, func(f Finding) bool { return f.Failure == Late }) {
		j.allow(due, forever, Needless, "while the lamps show "+j.name(aspect), own)
	}
	if genuine && due <= j.until {
		j.reached = own
	}
	switch {
	case j.believedBy > s.Settled && s.From > 0:
		j.reaction("recovery from a fault", s.Settled, own)
	case reached == nil:
	case slowest(s.Lamps) > 0:
		j.reaction("a flashing aspect's own telegram", s.Settled, own)
	default:
		j.reaction("a steady aspect's own telegram", s.Settled, own)
	}
	if reached == nil || !genuine {
		return
	}
	// On the way the lamps may suggest any aspect that looks like the old one or the new one.
	forced, suggested := j.safe[reached[0]], j.lookalikes(p).with(aspect).with(j.lookalikes(j.before)...)
	for _, a := range suggested {
		forced = forced.common(j.safe[a])
	}
	// The table's order is no excuse for on sight, where none of them means it.
	// Steady lamps that go out suggest nothing.
	if slices.Max(j.before) < flashing {
		suggested = j.lookalikes(p).with(aspect, reached[0])
	}
	meantOnSight := len(suggested.common(j.stops.with(j.OnSight...))) > 0
	var allowed set
	for a := range j.signal.Aspects {
		if !meantOnSight && slices.Contains(j.OnSight, a) {
			continue
		}
		if !j.stops.has(a) || j.stops.has(forced[0]) || j.lightsAStopLamp(j.before, p) {
			allowed = append(allowed, a)
		}
	}
	j.allow(s.From, due, Needless, "in an ordinary change from "+j.name(reached[0])+" to "+j.name(aspect), allowed)
}
