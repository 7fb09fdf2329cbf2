package logic

import (
	"slices"
	"time"

	"github.com/leu/leu/sinterface"
)

// This file finds the faults that hide behind flashing, whose every picture passes for an aspect or for a changeover.

// noteMixture remembers a picture that is no aspect's.
func (c *change) noteMixture(now time.Duration) {
	if len(c.possible) > 0 || c.isSomeAspects() {
		return
	}
	if now-c.mixtureAt > sinterface.Step {
		c.mixedFrom = c.lastMove(0)
	}
	c.mixture, c.mixtureAt = c.lit, now
}

// isSomeAspects reports whether the picture is that of an aspect at some moment.
func (c *change) isSomeAspects() bool {
	return slices.ContainsFunc(c.rows, func(r row) bool { return r.shows(c.lit) })
}

// mixtureReturns reports whether a picture that is no aspect's is back a flash later.
// That is a stray lamp beside a flashing one, a lamp that flashes astray while all others rest, or else a second change close behind the first.
func (c *change) mixtureReturns(now time.Duration, moved lamps) bool {
	return (moved&c.flashed != 0 || c.again) && c.lit == c.mixture && now-c.mixtureAt <= c.longestStill
}

// mixtureOutstays cuts the changeover of such a picture short, when the time is up in which a stray lamp must be found.
func (c *change) mixtureOutstays(now time.Duration) bool {
	return c.returned && c.lit == c.mixture && now-c.doubted >= c.steadyProof && !c.deviating()
}

// flashesAgain reports whether that time is up for a lamp which moves all by itself, so that no changeover is to be waited for.
func (c *change) flashesAgain(now time.Duration) bool {
	return c.again && now-c.doubted >= c.steadyProof && !c.deviating()
}

// strays reports whether some lamps, which have just moved, flash as no aspect has them.
func (c *change) strays(flashing lamps, now time.Duration) bool {
	othersRest := c.lastMove(flashing)
	for i := range flashing.all {
		// It takes three valid phases: quick changes of aspect can make two by chance.
		p := &c.chambers[i].flasher.periods
		if !c.valid(p[0]) || !c.valid(p[1]) || p[1].begin() < c.doubted || p[0].begin() < othersRest {
			return false
		}
	}
	for i := range c.rows {
		if c.explains(&c.rows[i], flashing, now) {
			return false
		}
	}
	return true
}

// explains reports whether a row has the picture, and these lamps flashing as they do, and no other that is at rest.
func (c *change) explains(row *row, flashing lamps, now time.Duration) bool {
	if !row.shows(c.lit) || flashing&^row.flashing != 0 || !c.hasFlashed(row, flashing, never) {
		return false
	}
	for i := range (row.flashing &^ flashing).all {
		if c.tooStill(row, i, c.doubted, now) {
			return false
		}
	}
	return true
}

// lastStrayFlash returns until when a lamp may have gone on that has flashed since the last proof but one, and rests in the aspect now proved.
func (c *change) lastStrayFlash() time.Duration {
	last := never
	for i := range c.chambers {
		if chamber := &c.chambers[i]; !c.flashed.has(i) && chamber.rhythm.whole() && chamber.rhythm.begin() > c.doubted {
			last = max(last, chamber.moved+max(chamber.rhythm.lit, chamber.rhythm.dark))
		}
	}
	return last
}

// A blip is a lamp that came on, though neither the aspects before nor those after have it; or one that went out and came back
// while all others rested. One may be a passing fault. With a second, it is a stray flashing whose first phase was short.
type blips struct {
	expected, mayFlash lamps // by the rows that were last possible
	picture            lamps // at that time
	stirred            lamps // since then
	blipped            lamps // since the last proof
	blipping           bool  // one of those has moved again
	relapsed           lamps // back after a flash phase, and the picture has been no aspect's since
}

// noteRelapse finds a lamp that flashes although the rows it suggested have it steady or dark. Each edge would else get a changeover of its own.
func (c *change) noteRelapse(now time.Duration, moved lamps) {
	if c.mixtureAt != now {
		c.relapsed = 0
		return
	}
	for i := range (moved &^ c.mayFlash).all {
		chamber := &c.chambers[i]
		phase := chamber.flasher.last().lit
		if c.lit.has(i) {
			phase = chamber.flasher.last().dark
		}
		if c.shortest <= phase && phase <= c.longestStill-c.Timing.Disturbance && chamber.edge-phase >= c.doubted && chamber.edge-c.doubted <= c.steadyProof {
			c.relapsed |= 1 << i
		}
	}
}

func (c *change) noteBlips(moved lamps) {
	c.stirred, c.blipping = c.stirred|moved, c.blipping || moved&c.blipped != 0
	if len(c.possible) == 0 {
		return
	}
	var expected, mayFlash lamps
	for _, row := range c.possible {
		expected, mayFlash = expected|row.steady|row.flashing, mayFlash|row.flashing
	}
	c.blipped |= c.stirred &^ (c.expected | expected)
	if steady := c.stirred &^ (c.mayFlash | mayFlash); steady&(c.picture^c.lit) == 0 {
		c.blipped |= steady
	}
	if c.proved != None {
		c.blipped, c.blipping = 0, false
	}
	c.expected, c.mayFlash, c.picture, c.stirred = expected, mayFlash, c.lit, 0
}

// blipsAgain reports whether such a lamp is back, and the time is up in which a stray one must be found.
func (c *change) blipsAgain(now time.Duration) bool {
	return (c.blipping || c.relapsed != 0) && now-c.doubted >= c.steadyProof
}
