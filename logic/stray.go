package logic

import (
	"slices"
	"time"
)

// This file finds the faults that hide behind flashing, whose every picture passes for an aspect or for a changeover.

func (c *change) watchForStrays(now time.Duration, moved lamps) {
	if len(c.possible) == 0 && !slices.ContainsFunc(c.rows, func(r row) bool { return r.shows(c.lit) }) {
		c.mixture, c.mixtureAt = c.lit, now
	}
	if c.stray = 0; moved != 0 && c.proved == None && c.strays(moved, now) {
		c.stray = moved
	}
}

// mixtureReturns reports whether a picture that is no aspect's is back a flash later. Relays pass through
// a mixture only once, so this is a stray lamp beside a flashing one, and it gets no second changeover.
func (c *change) mixtureReturns(now time.Duration, moved lamps) bool {
	return moved&c.flashed != 0 && c.lit == c.mixture && now-c.mixtureAt <= c.longestStill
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
