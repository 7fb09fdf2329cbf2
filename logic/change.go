package logic

import (
	"slices"
	"time"

	"github.com/leu/leu/sinterface"
)

// A change is the search for the aspect that the lamps show since they last
// contradicted every one that was possible.
//
//	start            settled                              proved
//	  |--- changeover ---|--- rows drop out one by one ---|--- one is left ---|
//	   any row may come                                                       the next change
type change struct {
	*rules
	chambers []chamber
	lit      lamps
	fed      lamps // as measured at this step
	suspect  bool  // the samples of this step may be old ones
	command  int   // the aspect that the interlocking asks for, or None

	start    time.Duration
	settled  bool   // the relays have come to rest
	overdue  bool   // they have not, though the changeover is over
	possible []*row // once settled: the rows that nothing has contradicted
	proved   int    // the aspect, or None

	doubted   time.Duration // the start of the first change since the last proof
	flashed   lamps         // the flashing lamps of that proof
	mixture   lamps         // the last picture that was no aspect's
	mixtureAt time.Duration // when it was seen
	mixedFrom time.Duration // since when such pictures had lasted then
	again     bool          // this change began with the same lamps as the one before, which was never proved
	returned  bool          // this change began with it again
	stray     lamps         // at this step, found to flash as no aspect has them
	blips
}

func (c *change) begin(start time.Duration) {
	if c.proved != None {
		c.doubted = start
	}
	c.start, c.settled, c.again, c.returned, c.proved, c.possible = start, false, false, false, None, c.possible[:0]
}

// lastRelay is the latest time at which the edge of this change's last relay can be seen.
func (c *change) lastRelay() time.Duration {
	return c.start + c.Timing.Changeover + sinterface.Step
}

// follow takes in a step, at which some lamps may have taken a new level.
func (c *change) follow(now time.Duration, moved lamps) {
	if c.settled {
		c.narrow(now, moved)
	}
	c.noteMixture(now)
	switch {
	case c.settled:
	case c.mixtureOutstays(now):
		c.settled = true
	case c.changeoverEnds(now):
		c.settle(now)
	}
	c.noteRelapse(now, moved)
	c.noteBlips(moved)
	if c.stray = 0; moved != 0 && c.proved == None && c.strays(moved, now) {
		c.stray = moved
	}
	if c.proved == None {
		if c.proved = c.proof(now); c.proved != None {
			c.flashed = c.possible[0].flashing
		}
	}
}

// settle lists the rows that fit, once the changeover is over.
func (c *change) settle(now time.Duration) {
	stopped := c.overdue
	c.settled, c.overdue = true, false
	c.listRows(now)
	switch last := c.lastMove(0); {
	case len(c.possible) > 0:
	case c.mixtureAt == now && c.mixedFrom > c.start+allowance:
		// A change to a flashing aspect is seen late, so the next one may be under way when it seems over.
		c.begin(c.mixedFrom)
	case last > c.start+allowance, stopped && last > c.start: // stop is being sent, so waiting costs nothing
		c.begin(last)
		c.overdue = true
	}
}

func (c *change) listRows(now time.Duration) {
	for i := range c.rows {
		if row := &c.rows[i]; c.contradiction(row, now) == never {
			c.possible = append(c.possible, row)
		}
	}
}

// narrow drops the rows that the lamps contradict. When the last one goes for
// something that happened after this change, that is the start of another.
func (c *change) narrow(now time.Duration, moved lamps) {
	latest, left := never, c.possible[:0]
	for _, row := range c.possible {
		if at := c.contradiction(row, now); at == never {
			left = append(left, row)
		} else {
			latest = max(latest, at)
		}
	}
	if len(c.possible) == 0 {
		latest = c.firstEdge(moved)
	}
	if c.possible = left; len(left) > 0 {
		return
	}
	if latest <= c.start {
		// A change that was dated back may have settled on a mixture, and dropped the right row for it.
		if c.proved = None; latest != never {
			c.listRows(now)
		}
		return
	}
	c.begin(latest)
	c.again = moved != 0 && c.start > c.doubted && c.lastMove(moved) < c.doubted
	c.returned = c.mixtureReturns(now, moved)
}

// changeoverEnds waits out the changeover, and any deviation that began in it.
func (c *change) changeoverEnds(now time.Duration) bool {
	hidden := c.mixtureAt == now && c.mayBeDipped()
	for i := range c.chambers {
		end := c.lastRelay()
		// A flasher's next edge is no hidden relay, and waiting for it would miss the deadline.
		if hidden && !c.lit.has(i) && c.chambers[i].moved < c.start && c.chambers[i].state != Flashing {
			end += c.Timing.Disturbance
		}
		if c.chambers[i].certain(now) <= end {
			return false
		}
	}
	return true
}

// lastRelayMoves reports whether a steady lamp is about to move, in a picture that was an aspect's until
// one of its lamps stopped flashing. That is found so late that the rest of the change may come just then.
func (c *change) lastRelayMoves() bool {
	return slices.ContainsFunc(c.chambers, func(ch chamber) bool { return ch.deviating && ch.moved < c.start }) && c.isSomeAspects()
}

// mayBeDipped reports whether a dip of the supply may hide that the last relay has closed: each lit lamp has felt one.
func (c *change) mayBeDipped() bool {
	for i := range c.chambers {
		// One just before the change was rather the stub of a stray flashing, which has no time to spare.
		if at := c.chambers[i].disturbances[0]; at < c.start && c.start-at < c.steadyProof {
			return false
		}
	}
	for i := range c.lit.all {
		if chamber := &c.chambers[i]; !chamber.deviating && chamber.disturbances[0] < c.start || chamber.state == Flashing {
			return false
		}
	}
	return slices.ContainsFunc(c.rows, func(r row) bool { return c.lit&^(r.steady|r.flashing) == 0 })
}

// stopLampLights reports whether a lamp of a stop aspect has come on in this change.
func (c *change) stopLampLights() (chamber int, ok bool) {
	for i := range (c.lit & c.stopLamps).all {
		if c.chambers[i].edge >= c.start {
			return i, true
		}
	}
	return 0, false
}

// safeFor returns the least restrictive aspect to which a given one degrades,
// and every one that the lamps could be showing. That includes rows which have
// dropped out, since the relays may have moved again.
func (c *change) safeFor(aspect int) int {
	for i := range c.rows {
		if row := &c.rows[i]; c.offered(row) && row.shows(c.lit) {
			aspect = c.meet(aspect, row.aspect)
		}
	}
	return aspect
}
