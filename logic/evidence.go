package logic

import (
	"slices"
	"time"

	"github.com/leu/leu/sinterface"
)

// This file holds the lamps against one row of the truth table: what contradicts it, and what proves it.

// contradiction returns when the lamps began to contradict a row, or never.
func (c *change) contradiction(row *row, now time.Duration) time.Duration {
	if !c.offered(row) {
		return now
	}
	if !row.shows(c.lit) {
		return c.firstEdge(c.lit&^row.flashing ^ row.steady)
	}
	for i := range row.flashing.all {
		chamber, rate := &c.chambers[i], row.cells[i].Flash
		if c.tooStill(row, i, c.start, now) {
			return chamber.moved
		}
		if p := chamber.flasher.last(); len(c.Flashes) > 1 && p.begin() > c.lastRelay() && c.valid(p) && !c.Flashes[rate].allows(p) {
			return p.begin()
		}
	}
	return never
}

// tooStill reports whether a lamp has rested for longer than a row's flashing allows, in a change that began at a time.
func (c *change) tooStill(row *row, i int, start, now time.Duration) bool {
	chamber := &c.chambers[i]
	// The flasher runs freely, so its first phase may begin as late as the last relay. And
	// a disturbance just before an edge may hide the moment between them.
	since := max(start+c.Timing.Changeover, chamber.moved+2*sinterface.Step)
	return chamber.certain(now)-since > c.stillFor[row.cells[i].Flash]
}

// proof returns the aspect that the lamps prove, or None.
func (c *change) proof(now time.Duration) int {
	// Even where no other row is left, the picture may be a phase of a stray lamp's flashing, or of a slow flasher.
	if len(c.possible) == 0 || now-max(c.start, c.lastMove(c.possible[0].flashing)) < c.joinedProof {
		return None
	}
	if c.suspect || c.deviating() || slices.ContainsFunc(c.chambers, func(ch chamber) bool { return ch.state == Faulty }) {
		return None
	}
	if c.awaitsInrush(c.possible[0].steady, now) {
		return None
	}
	aspect, shown := c.possible[0].aspect, false
	for _, row := range c.possible {
		if row.aspect != aspect {
			return None
		}
		shown = shown || c.hasFlashed(row, row.flashing, c.lastRelay())
	}
	if !shown {
		return None
	}
	return aspect
}

// awaitsInrush reports whether one of some lamps still draws too much, while the proof time leaves room to see if that ends.
func (c *change) awaitsInrush(of lamps, now time.Duration) bool {
	for i := range of.all {
		if chamber := &c.chambers[i]; chamber.excused == now && now-chamber.since < c.joinedProof-sinterface.Step {
			return true
		}
	}
	return false
}

// hasFlashed reports whether each of some lamps has shown a whole period at the row's rate, after a time.
func (c *change) hasFlashed(row *row, of lamps, after time.Duration) bool {
	for i := range of.all {
		p := c.chambers[i].flasher.last()
		if !p.whole() || p.begin() <= after || !c.Flashes[row.cells[i].Flash].allows(p) {
			return false
		}
	}
	return true
}

func (c *change) offered(row *row) bool {
	return !c.Aspects[row.aspect].OnCommand || row.aspect == c.command
}

// deviating reports whether some lamp may be about to take a new level.
func (c *change) deviating() bool {
	return slices.ContainsFunc(c.chambers, func(ch chamber) bool { return ch.deviating })
}

// rests reports whether one steady row is left, and no lamp moves or has lately flashed.
func (c *change) rests() bool {
	if len(c.possible) != 1 || c.possible[0].flashing != 0 {
		return false
	}
	for i := range c.chambers {
		if chamber := &c.chambers[i]; chamber.deviating || chamber.state != chamber.resting() {
			return false
		}
	}
	return true
}

// unmovedBy reports whether each lamp reads as its level.
func (c *change) unmovedBy(readings []sinterface.Reading) bool {
	for i := range c.chambers {
		if readings[i].Level != c.chambers[i].level {
			return false
		}
	}
	return true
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
	for i := range of.all {
		if edge := c.chambers[i].edge; first == never || edge < first {
			first = edge
		}
	}
	return first
}
