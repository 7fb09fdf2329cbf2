package logic

import (
	"math/bits"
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
	command  int // the aspect that the interlocking asks for, or None

	start    time.Duration
	settled  bool   // the relays have come to rest
	possible []*row // once settled: the rows that nothing has contradicted
	proved   int    // the aspect, or None

	mixture   lamps         // the last picture in a changeover that was no aspect's
	mixtureAt time.Duration // when it was seen
}

func (c *change) begin(start time.Duration) {
	c.start, c.settled, c.proved, c.possible = start, false, None, c.possible[:0]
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
	if !c.settled && c.changeoverEnds(now) {
		c.settled = true
		for i := range c.rows {
			if row := &c.rows[i]; c.contradiction(row, now) == never {
				c.possible = append(c.possible, row)
			}
		}
	}
	if c.proved == None {
		c.proved = c.proof(now)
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
	if c.proved = None; latest <= c.start {
		return
	}
	c.begin(latest)
	// Relays pass through a mixture once. One that is back a flash later is a
	// stray lamp beside a flashing one, and gets no second changeover.
	if c.lit == c.mixture && now-c.mixtureAt <= c.longestStill {
		c.settled = true
	}
}

// changeoverEnds waits out the changeover, and any deviation that began in it.
func (c *change) changeoverEnds(now time.Duration) bool {
	for i := range c.chambers {
		if c.chambers[i].certain(now) <= c.lastRelay() {
			if !c.anyRowShows(c.lit) && c.chambers[i].known {
				c.mixture, c.mixtureAt = c.lit, now
			}
			return false
		}
	}
	return true
}

// contradiction returns when the lamps began to contradict a row, or never.
func (c *change) contradiction(row *row, now time.Duration) time.Duration {
	if !c.offered(row) {
		return now
	}
	if !row.shows(c.lit) {
		return c.firstEdge(c.lit&^row.flashing ^ row.steady)
	}
	for rest := row.flashing; rest != 0; rest &= rest - 1 {
		i := rest.first()
		chamber, flash := &c.chambers[i], c.Flashes[row.cells[i].Flash]
		// The flasher runs freely, so its first phase may begin as late as the last relay.
		still := chamber.certain(now) - max(chamber.moved, c.start+c.Timing.Changeover)
		if still > flash.longestPhase()+c.confirm {
			return chamber.moved
		}
		if p := chamber.flasher.last(); len(c.Flashes) > 1 && p.begin() > c.lastRelay() && c.valid(p) && !flash.allows(p) {
			return p.begin()
		}
	}
	return never
}

// proof returns the aspect that the lamps prove, or None.
func (c *change) proof(now time.Duration) int {
	// Even where no other row is left, the picture may be a phase of a stray lamp's flashing.
	if len(c.possible) == 0 || now-c.start <= c.steadyProof {
		return None
	}
	for i := range c.chambers {
		if chamber := &c.chambers[i]; chamber.deviating || chamber.state == Faulty {
			return None
		}
	}
	aspect, shown := c.possible[0].aspect, false
	for _, row := range c.possible {
		if row.aspect != aspect {
			return None
		}
		shown = shown || c.hasFlashed(row)
	}
	if !shown {
		return None
	}
	return aspect
}

// hasFlashed reports whether each of a row's flashing lamps has shown a whole valid period since the changeover.
func (c *change) hasFlashed(row *row) bool {
	for rest := row.flashing; rest != 0; rest &= rest - 1 {
		i := rest.first()
		p := c.chambers[i].flasher.last()
		if !p.whole() || p.begin() <= c.lastRelay() || !c.Flashes[row.cells[i].Flash].allows(p) {
			return false
		}
	}
	return true
}

// stopLampLights reports whether a lamp of a stop aspect has come on in this change.
func (c *change) stopLampLights() (chamber int, ok bool) {
	for rest := c.lit & c.stopLamps; rest != 0; rest &= rest - 1 {
		if i := rest.first(); c.chambers[i].edge >= c.start {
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

func (c *change) anyRowShows(lit lamps) bool {
	for i := range c.rows {
		if c.rows[i].shows(lit) {
			return true
		}
	}
	return false
}

func (c *change) offered(row *row) bool {
	return !c.Aspects[row.aspect].OnCommand || row.aspect == c.command
}

// firstEdge returns the earliest of some lamps' last edges; of none, never.
func (c *change) firstEdge(of lamps) time.Duration {
	first := never
	for ; of != 0; of &= of - 1 {
		if edge := c.chambers[of.first()].edge; first == never || edge < first {
			first = edge
		}
	}
	return first
}

func (l lamps) first() int { return bits.TrailingZeros64(uint64(l)) }
