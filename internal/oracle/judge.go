package oracle

import (
	"maps"
	"slices"
	"time"

	"github.com/leu/leu/logic"
)

// A judge goes through a story. A stretch may be too short for the encoder to
// notice, so the judge keeps what the encoder may think apart from what it must.
type judge struct {
	*Oracle
	Judgement
	verdicts    []Verdict
	from, until time.Duration // of the current stretch

	lamps   []Lamp                // of the last stretch
	before  picture               // and its picture; nil if it had none
	reached set                   // its aspect, if it was the true one and had become due
	carried map[int]time.Duration // earlier aspects, and until when each may still be believed

	hurried int // how many short stretches there have been in a row

	lastProved                set // one of these; the fallback stands for none
	mayBeBarred, mustBeBarred bool
	mayRecover, mustRecover   bool          // the last stretch was a fault
	believedBy                time.Duration // when recovery from the last fault ends at the latest
	distrustTill              time.Duration // and at the earliest
	unfinished                time.Duration // how much of the last fault's end may have shown nothing
}

const forever = time.Duration(1 << 62)

func (j *judge) stretch(s Stretch, until time.Duration) {
	j.from, j.until = s.From, until
	if j.mayRecover {
		j.believedBy = s.Settled + j.signal.Timing.Recovery + j.inrush + j.ProofTime(slowest(s.Lamps))
	}
	if j.mustRecover {
		j.distrustTill = s.From + j.signal.Timing.Recovery - j.unfinished
	}
	j.allow(s.From, j.distrustTill, Unsafe, "before the lamps have been sound for the recovery time", j.stops)
	// Only an aspect that lasts until its proof shows that a fault has gone.
	reached := j.reached
	j.reached, j.mustRecover, j.unfinished = nil, false, 0
	j.mayRecover = j.mayRecover && until < j.believedBy-j.signal.Timing.Recovery

	// Aspects that come and go at the pace of a flasher cannot be told from a stray flashing, or from a stray lamp beside one.
	if j.hurried++; until-s.From > j.afterAPhase() {
		j.hurried = 0
	}
	j.mayRecover = j.mayRecover || j.hurried >= 3 || j.hurried > 0 && slowest(j.lamps) > 0

	s.Lamps = j.excuseInrush(s)
	p, clear := j.picture(s.Lamps)
	// A change counts from the last relay, so one that comes before an aspect has expired sets its clock back.
	if !slices.Equal(s.Lamps, j.lamps) {
		for aspect := range j.carried {
			j.carried[aspect] = forever
		}
	}
	j.lamps = s.Lamps
	event, deadline := j.defect(s.Lamps)
	switch aspect := j.aspectWhile(s.Shown, p); {
	case deadline > 0:
		j.fault(s, event, deadline)
		p = nil
	case !clear:
		j.unclear(s, set{s.Shown})
		p = nil
	case aspect != Fallback:
		j.perfect(s, p, aspect, reached)
	case slices.Contains(p, badly):
		j.badFlasher(s, p)
	case j.lightsAStopLamp(j.before, p):
		j.fault(s, "a stop lamp lights", j.atOnce())
	case slowest(s.Lamps) > 0 && len(j.lookalikes(p.frozen(steady))) > 0 && len(j.lookalikes(p.frozen(dark))) > 0:
		j.strayFlashing(s, p)
	case len(j.lookalikes(p)) > 0:
		j.fault(s, "no aspect, but it could be a flash phase", j.afterAPhase())
	default:
		j.fault(s, "no aspect", j.whenSettled())
	}
	j.before = p
}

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

func (j *judge) picture(lamps []Lamp) (p picture, clear bool) {
	p, clear = make(picture, len(lamps)), true
	for i, l := range lamps {
		switch l.Does {
		case Steady:
			p[i] = steady
		case Flashing:
			cell, sure := j.rate(l)
			p[i], clear = cell, clear && sure
		case Unclear:
			clear = false
		}
	}
	return p, clear
}

// defect returns the earliest deadline that a FAULTY chamber sets, or 0.
func (j *judge) defect(lamps []Lamp) (event string, deadline time.Duration) {
	for _, l := range lamps {
		e, d := "", forever
		switch {
		case l.Does == Chattering:
			e, d = "a contact chatters", max(j.afterAPhase(), time.Second)
		case l.Does == Defective && l.Hertz > 0 && l.Overcurrent:
			e, d = "a flashing lamp draws too much", j.afterAPhase()+j.inrush
		case l.Does == Defective && l.Hertz > 0:
			e, d = "a flashing chamber leaves its windows", j.afterAPhase()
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

// permit allows these verdicts throughout the stretch, and each carried aspect's until it expires.
func (j *judge) permit(own set, why string) {
	times := append(slices.Sorted(maps.Values(j.carried)), j.until)
	from := j.from
	for _, to := range times {
		allowed := own.with(j.stops...)
		for aspect, until := range j.carried {
			if until >= to {
				allowed = allowed.with(j.safe[aspect]...)
			}
		}
		slices.Sort(allowed)
		j.allow(from, to, Unsafe, why, allowed)
		from = max(from, to)
	}
	maps.DeleteFunc(j.carried, func(_ int, until time.Duration) bool { return until <= j.until })
}

func (j *judge) expire(by func(aspect int) time.Duration) {
	for aspect, until := range j.carried {
		j.carried[aspect] = min(until, by(aspect))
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
	due := s.Settled + 3*seconds(1/slowest(s.Lamps)) + 500*ms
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
			if l.Does == Flashing && seconds(share/l.Hertz) > j.longestPhase+j.signal.Timing.Changeover && j.aspect(p.frozen(cell)) != Fallback {
				looks = looks.with(j.aspect(p.frozen(cell)))
			}
		}
	}
	due := 3*seconds(1/slowest(s.Lamps)) + 500*ms
	if len(looks) == 0 {
		// A phase tells against the flasher only once it is over, and the encoder waits for a valid one at most.
		j.unfinished = max(0, seconds(1/slowest(s.Lamps))-j.longestPhase)
		j.fault(s, "the flasher is out of its limits", due)
		return
	}
	slices.Sort(looks)
	j.expire(func(int) time.Duration { return s.Settled + due })
	for _, aspect := range looks {
		if j.follows(aspect) && !j.heldBack(aspect, s.Shown) {
			j.Undetectable = j.name(s.Shown) + " looks like " + j.name(aspect)
		}
	}
	j.unclear(s, looks)
}

// follows reports whether the table permits an aspect after some that may have been proved last.
func (j *judge) follows(aspect int) bool {
	return slices.ContainsFunc(j.lastProved, func(last int) bool { return j.Permits(last, aspect) })
}

// mayProve takes the automaton through a perfect picture of an aspect, which the encoder has time to prove or may not.
// It reports whether the aspect may then be believed, and whether it must.
func (j *judge) mayProve(aspect, shown int, inTime bool) (may, must bool) {
	may = j.follows(aspect)
	must = !slices.ContainsFunc(j.lastProved, func(last int) bool { return !j.Permits(last, aspect) })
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
	due := max(proved, j.believedBy)
	if !genuine && j.follows(aspect) && !j.heldBack(aspect, s.Shown) {
		if j.Undetectable = j.name(s.Shown) + " looks like " + j.name(aspect); aspect == s.Shown {
			j.Undetectable = j.name(aspect) + " is sensed, but the driver does not see it"
		}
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
	forced := j.safe[reached[0]]
	for _, suggested := range j.lookalikes(p).with(aspect).with(j.lookalikes(j.before)...) {
		forced = forced.common(j.safe[suggested])
	}
	var allowed set
	for a := range j.signal.Aspects {
		if !j.stops.has(a) || j.stops.has(forced[0]) || j.lightsAStopLamp(j.before, p) {
			allowed = append(allowed, a)
		}
	}
	j.allow(s.From, due, Needless, "in an ordinary change from "+j.name(reached[0])+" to "+j.name(aspect), allowed)
}
