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
	overdue  bool   // they have not, though the changeover is over
	possible []*row // once settled: the rows that nothing has contradicted
	proved   int    // the aspect, or None

	doubted   time.Duration // the start of the first change since the last proof
	flashed   lamps         // the flashing lamps of that proof
	mixture   lamps         // the last picture that was no aspect's
	mixtureAt time.Duration // when it was seen
	stray     lamps         // at this step, found to flash as no aspect has them
}

func (c *change) begin(start time.Duration) {
	if c.proved != None {
		c.doubted = start
	}
	c.start, c.settled, c.proved, c.possible = start, false, None, c.possible[:0]
}

// lastRelay is the latest time at which the edge of this change's last relay can be seen.
func (c *change) lastRelay() time.Duration {
	return c.start + c.Timing.Changeover + sinterface.Step
}

// follow takes in a step, at which some lamps may have taken a new level.
func (c *change) follow(now time.Duration, moved lamps) {
	if c.stray = 0; c.settled {
		c.narrow(now, moved)
	}
	if !c.settled && c.changeoverEnds(now) {
		c.settle(now)
	}
	if len(c.possible) == 0 && !c.anyRowShows(c.lit, 0) {
		c.mixture, c.mixtureAt = c.lit, now
	}
	if c.proved == None {
		if c.proved = c.proof(now); c.proved != None {
			c.flashed = c.possible[0].flashing
		}
	}
}

// settle lists the rows that fit, once the changeover is over.
func (c *change) settle(now time.Duration) {
	c.settled, c.overdue = true, false
	for i := range c.rows {
		if row := &c.rows[i]; c.contradiction(row, now) == never {
			c.possible = append(c.possible, row)
		}
	}
	// A change to a flashing aspect is seen late, so the next one may be under way when it seems over.
	if last := c.lastMove(0); len(c.possible) == 0 && last > c.start+allowance {
		c.begin(last)
		c.overdue = true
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
		c.proved = None
		return
	}
	c.begin(latest)
	// Each phase of a stray flashing may look like some aspect, so that no one picture gives it away.
	if c.allFlash(moved) && !c.anyRowShows(c.lit, moved) {
		c.stray = moved
	}
	// Relays pass through a mixture once. One that is back a flash later is a
	// stray lamp beside a flashing one, and gets no second changeover.
	if moved&c.flashed != 0 && c.lit == c.mixture && now-c.mixtureAt <= c.longestStill {
		c.settled = true
	}
}

// changeoverEnds waits out the changeover, and any deviation that began in it.
func (c *change) changeoverEnds(now time.Duration) bool {
	for i := range c.chambers {
		if c.chambers[i].certain(now) <= c.lastRelay() {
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
		chamber, rate := &c.chambers[i], row.cells[i].Flash
		// The flasher runs freely, so its first phase may begin as late as the last relay.
		still := chamber.certain(now) - max(chamber.moved, c.start+c.Timing.Changeover)
		if still > c.stillFor[rate] {
			return chamber.moved
		}
		if p := chamber.flasher.last(); len(c.Flashes) > 1 && p.begin() > c.lastRelay() && c.valid(p) && !c.Flashes[rate].allows(p) {
			return p.begin()
		}
	}
	return never
}

// proof returns the aspect that the lamps prove, or None.
func (c *change) proof(now time.Duration) int {
	// Even where no other row is left, the picture may be a phase of a stray lamp's flashing, or of a slow flasher.
	if len(c.possible) == 0 || now-max(c.start, c.lastMove(c.possible[0].flashing)) < c.steadyProof {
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

// anyRowShows reports whether there is a row with this picture, and with at least some lamps flashing.
func (c *change) anyRowShows(lit, flashing lamps) bool {
	for i := range c.rows {
		if row := &c.rows[i]; row.shows(lit) && flashing&^row.flashing == 0 {
			return true
		}
	}
	return false
}

// allFlash reports whether each of some lamps has shown three valid phases since the last
// proof. Two would not do: quick changes of aspect can make them by chance.
func (c *change) allFlash(of lamps) bool {
	for ; of != 0; of &= of - 1 {
		if p := &c.chambers[of.first()].flasher.periods; !c.valid(p[0]) || !c.valid(p[1]) || p[1].begin() < c.doubted {
			return false
		}
	}
	return true
}

func (c *change) offered(row *row) bool {
	return !c.Aspects[row.aspect].OnCommand || row.aspect == c.command
}

// lastMove returns when a lamp last moved, leaving some out.
func (c *change) lastMove(except lamps) time.Duration {
	last := never
	for i := range c.chambers {
		if !except.has(i) {
			last = max(last, c.chambers[i].moved)
		}
	}
	return last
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
