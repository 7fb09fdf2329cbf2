package logic

import (
	"slices"
	"time"

	"github.com/leu/leu/sinterface"
)

// A witness keeps what the lamps showed between two proofs. S10 whose lower
// orange burns for half a second, and then blows its fuse, is never proved, but it rules out the S2 that is left.
type witness struct {
	picture lamps         // lit, or FAULTY and fed
	since   time.Duration // it has stood
	heard   bool          // it has been taken in

	ruledOut []bool  // for each aspect
	by       []lamps // and by which picture
	given    bool    // some picture has been taken in
	stopped  bool    // one of the pictures could have been a stop aspect's
}

// inherit goes by the aspects' names. One that the old table lacks is not known to be able to follow.
func (w *witness) inherit(c *change, old *witness, of *change) {
	w.given, w.stopped = old.given, old.stopped
	for i, a := range c.Aspects {
		was := of.Index(a.Name)
		w.ruledOut[i] = old.given && (was == None || old.ruledOut[was])
	}
}

// watch takes in a picture once it has stood for longer than a mixture can.
func (w *witness) watch(c *change, a *automaton, now time.Duration, proved bool) {
	picture, since, until, disturbed := c.lit, never, now, never
	for i := range c.chambers {
		switch chamber := &c.chambers[i]; {
		case chamber.level == sinterface.Defective && c.fed.has(i):
			picture |= 1 << i
		case chamber.level != sinterface.Defective:
			until = min(until, chamber.certain(now))
		}
	}
	if picture != w.picture {
		for i := range (picture ^ w.picture).all {
			since = max(since, c.chambers[i].edge, now-c.confirm-sinterface.Step)
		}
		w.picture, w.since, w.heard = picture, since, false
	}
	if w.heard || proved {
		return
	}
	for i := range c.chambers {
		disturbed = max(disturbed, c.chambers[i].disturbances[0])
	}
	// Each edge is seen up to a step late, and a disturbance may have held back the last relay's.
	longest := c.Timing.Changeover + 2*sinterface.Step
	if disturbed > w.since {
		longest += c.confirm
	}
	if w.heard = until-w.since > longest; w.heard && picture != 0 {
		w.hear(c, a)
	}
}

func (w *witness) hear(c *change, a *automaton) {
	couldBe := func(r row) bool { return r.shows(w.picture) }
	if !slices.ContainsFunc(c.rows, couldBe) {
		return
	}
	w.given = true
	w.stopped = w.stopped || slices.ContainsFunc(c.rows, func(r row) bool { return couldBe(r) && c.Aspects[r.aspect].Stop })
	for aspect := range w.ruledOut {
		if !w.ruledOut[aspect] && !slices.ContainsFunc(c.rows, func(r row) bool { return couldBe(r) && a.permits(r.aspect, aspect) }) {
			w.ruledOut[aspect], w.by[aspect] = true, w.picture
		}
	}
}

// rulesOut returns the picture that an aspect may not follow, and forgets all. The last aspect
// may come back after a fault, unless the signal could have gone through stop to another route.
func (w *witness) rulesOut(proved, last int) (by lamps, ruledOut bool) {
	by, ruledOut = w.by[proved], w.ruledOut[proved] && (proved != last || w.stopped)
	clear(w.ruledOut)
	clear(w.by)
	w.given, w.stopped = false, false
	return by, ruledOut
}
