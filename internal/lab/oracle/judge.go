package oracle

import (
	"maps"
	"slices"
	"time"

	"github.com/leu/leu/internal/site"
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

	settled, sameSince time.Duration // when the last stretch's relays came to rest, and since when the lamps do as now

	mayHaveSeen, mustHaveSeen testimony // since the last proof

	unprovedSince time.Duration // when the last aspect that had become due was left

	fedAt []time.Duration // for each lamp, when its steady feed came at the latest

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
	if slices.ContainsFunc(s.Leaving, func(l Lamp) bool { return l.Does >= Defective }) {
		j.mayRecover, j.reached = true, nil
	}
	s = j.disturb(s)
	// Rule 3: changes that leave no time for a proof end in the fallback.
	if j.reached != nil {
		j.unprovedSince = s.From
	} else if j.before != nil && min(until, s.Settled+j.ProofTime(slowest(s.Lamps)))-j.unprovedSince > j.patience() {
		j.mayRecover = true
	}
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

	// An aspect that passes for a disturbance leaves the mixtures before and after it standing as one.
	j.mayRecover = j.mayRecover || s.From < s.Settled && until < s.Settled+j.atOnce()
	// Aspects that come and go at the pace of a flasher cannot be told from a stray flashing, or from a stray lamp beside one.
	if j.hurried++; until-s.From > j.ProofTime(0) {
		j.hurried = 0
	}
	j.mayRecover = j.mayRecover || j.hurried >= 3 || j.hurried > 0 && slowest(j.lamps) > 0

	s.Lamps = j.excuseInrush(s)
	p, sure := j.picture(s.Lamps)
	// A change counts from the last relay, so one that comes before an aspect has expired sets its clock back.
	if !slices.Equal(s.Lamps, j.lamps) {
		for aspect := range j.carried {
			j.carried[aspect] = forever
		}
		if j.sameSince = s.From; sure && j.before != nil && alike(j.before, p) {
			j.sameSince -= j.longestPhase
		}
	}
	earlier, mixed := j.lamps, j.mixes(s, j.settled)
	if j.lamps, j.settled = s.Lamps, s.Settled; mixed {
		j.witness(s, earlier, true)
	}
	j.noteFeeds(s, earlier)
	event, deadline := j.defect(s)
	switch aspect := j.aspectWhile(s.Shown, p); {
	case deadline > 0:
		j.notYetChatter(s)
		j.fault(s, event, deadline)
		p = nil
	case !sure:
		j.unclear(s, set{s.Shown})
		p = nil
	case aspect != Fallback:
		j.perfect(s, p, aspect, reached)
	case slices.Contains(p, badly), j.atAnotherRate(p):
		j.badFlasher(s, p)
	case j.lightsAStopLamp(j.before, p):
		j.fault(s, "a stop lamp lights", j.atOnce())
	case slowest(s.Lamps) > 0 && len(j.lookalikes(p.frozen(steady))) > 0 && len(j.lookalikes(p.frozen(dark))) > 0:
		j.strayFlashing(s, p)
	case len(j.lookalikes(p)) > 0:
		j.fault(s, "no aspect, but it could be a flash phase", j.afterAPhase())
	case slices.Equal(p, j.before) && j.signal.Drive == site.ByBoth:
		j.fault(s, "no lamp follows the command", followTime+j.whenSettled())
	default:
		j.fault(s, "no aspect", j.whenSettled())
	}
	j.witness(s, earlier, mixed)
	j.before = p
}

// disturb applies the rule that a tolerated disturbance in a change may add its length and 60 ms, or a period to a flashing aspect's proof.
func (j *judge) disturb(s Stretch) Stretch {
	if s.Disturbance == 0 || j.reached.has(s.Shown) && slices.Equal(s.Lamps, j.lamps) {
		return s
	}
	added := s.Disturbance + 60*ms
	for aspect, until := range j.carried {
		j.carried[aspect] = min(forever, until+added)
	}
	s.Settled += added
	return s
}

// noteFeeds keeps from when each lamp's inrush time counts.
func (j *judge) noteFeeds(s Stretch, before []Lamp) {
	if j.fedAt == nil {
		j.fedAt = make([]time.Duration, len(s.Lamps))
	}
	for i := range before {
		if b := before[i]; b.Does != Steady && !(b.Overcurrent && b.Hertz == 0) || s.From < j.fedAt[i] {
			j.fedAt[i] = s.Settled
		}
	}
}

// LooksLike returns the aspect of which a stretch is a sound picture, or the fallback.
func (o *Oracle) LooksLike(s Stretch) int {
	j := judge{Oracle: o}
	p, sure := j.picture(s.Lamps)
	if _, deadline := j.defect(s); !sure || deadline > 0 {
		return Fallback
	}
	return j.aspectWhile(s.Shown, p)
}

func (j *judge) picture(lamps []Lamp) (p picture, sure bool) {
	p, sure = make(picture, len(lamps)), true
	for i, l := range lamps {
		switch l.Does {
		case Steady:
			p[i] = steady
		case Flashing:
			cell, plain := j.rate(l)
			p[i], sure = cell, sure && plain
		case Unclear:
			sure = false
		}
	}
	return p, sure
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
