package logic

import (
	"time"

	"github.com/leu/leu/sinterface"
)

// State is what a chamber is doing.
type State uint8

// A chamber is Unknown only for the moment after start-up.
const (
	Unknown State = iota
	Off
	On
	Flashing
	Faulty
)

func (s State) String() string { return [...]string{"UNKNOWN", "OFF", "ON", "FLASH", "FAULTY"}[s] }

// So many disturbances within a second are a chattering contact.
const chatter = 4

// never is before any time, and far from overflowing.
const never = time.Duration(-1 << 62)

// A chamber tells ON, OFF, FLASH and FAULTY from the movements of its lamp.
type chamber struct {
	lamp
	flasher flasher
	rhythm  period // its last valid one
	state   State

	moved        time.Duration          // when the lamp last did
	excused      time.Duration          // when it was last lit by grace of the inrush time
	timed        bool                   // its phase began at a true edge, and not at start-up or in a fault
	disturbances [chatter]time.Duration // the latest, newest first

	fault   Cause         // why it is Faulty
	faultAt time.Duration // when that was last seen
}

func newChamber() chamber {
	return chamber{disturbances: [chatter]time.Duration{never, never, never, never}}
}

// step reports whether the lamp took a new level.
func (c *chamber) step(r *rules, now time.Duration, measured sinterface.Level, confirm time.Duration) bool {
	was, since := c.level, c.edge
	if confirm > 0 && c.deviating && measured == sinterface.Defective && c.deviation > c.excused+sinterface.Step && c.edgeDue(c.deviation, now) {
		confirm += sinterface.Step // a disturbance may run into the slope of the flasher's edge; the end of an inrush time is none
	}
	movement := c.lamp.step(now, measured, confirm)
	switch movement {
	case moved:
		if c.moved > since && c.edge-c.moved <= 2*r.confirm && c.level == sinterface.Lit {
			c.edge = c.moved // what seemed a stub was the edge, with a dip close behind it
		}
		c.endPhase(r, now, was, since)
	case disturbed:
		c.disturb(now)
		// A glimmer just when the flasher is due is its lit phase, cut to a stub by a change of aspect.
		if c.level == sinterface.Dark && c.moved == c.edge && c.edgeDue(c.deviation, c.deviation) {
			c.moved = c.deviation
		}
	}
	switch {
	case !c.known:
	case c.level == sinterface.Defective:
		c.fail(DefectiveLevel, max(c.edge, c.since))
	case c.chatters(now):
		c.fail(Chatter, c.disturbances[0])
	case c.state == Flashing && c.certain(now)-c.moved <= r.longestStill:
	case c.state == Faulty && c.certain(now)-c.faultAt <= r.longestStill+r.Inrush:
		// A fault outlasts a phase and an inrush, or a flashing lamp would mend whenever it is dark.
	default:
		c.state = c.resting()
	}
	return movement == moved
}

// edgeDue reports whether a flashing lamp that kept its rhythm would have an edge about some time.
func (c *chamber) edgeDue(from, to time.Duration) bool {
	phase := c.rhythm.dark
	if c.level == sinterface.Lit {
		phase = c.rhythm.lit
	}
	// If a disturbance has moved the last edge, the one before it still tells.
	for _, due := range [...]time.Duration{c.edge + phase, c.rhythm.end + c.rhythm.length()} {
		if c.state == Flashing && from-allowance <= due && due <= to+allowance {
			return true
		}
	}
	return false
}

// endPhase judges the phase that an edge has just ended.
func (c *chamber) endPhase(r *rules, now time.Duration, was sinterface.Level, since time.Duration) {
	timed := c.timed
	c.moved, c.timed = c.edge, was != sinterface.Defective
	if !timed || was == sinterface.Defective || c.level == sinterface.Defective {
		c.flasher = flasher{}
		return
	}
	if c.edge-since < r.shortest {
		c.disturb(now)
	}
	if c.flasher.phase(r, was == sinterface.Lit, since, c.edge) {
		c.fail(BadFlasher, c.edge)
	} else if r.valid(c.flasher.last()) {
		c.state, c.rhythm = Flashing, c.flasher.last()
	}
}

// chatters reports whether the latest disturbances came within a second, and the next is not yet overdue.
func (c *chamber) chatters(now time.Duration) bool {
	return now-c.disturbances[0] <= time.Second/chatter && c.disturbances[0]-c.disturbances[chatter-1] <= time.Second
}

func (c *chamber) disturb(now time.Duration) {
	copy(c.disturbances[1:], c.disturbances[:])
	c.disturbances[0] = now
}

// fail keeps the first cause of a fault, which the later ones follow from.
func (c *chamber) fail(cause Cause, at time.Duration) {
	if c.state != Faulty {
		c.state, c.fault = Faulty, cause
	}
	c.faultAt = at
}

func (c *chamber) resting() State {
	if c.level == sinterface.Lit {
		return On
	}
	return Off
}
