package logic

import (
	"time"

	"github.com/leu/leu/sinterface"
)

// A lamp is a chamber's level without its disturbances. It takes a new level
// only once the deviation has lasted, and then dates the edge back to when it began.
//
//	measured  ____/‾‾\______/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾    the slopes read as defective
//	level     ___________________________|‾‾‾
//	              ^ ignored ^ the edge   ^ confirmed
type lamp struct {
	level sinterface.Level
	edge  time.Duration // when it took that level
	known bool          // false until it has a first level

	deviating bool
	deviation time.Duration // when it began
	crossed   bool          // the opposite level was seen in it

	measured sinterface.Level // at the last step
	since    time.Duration    // from when
}

// At start-up the measurements ripple for so long, until the supply's frequency is known.
const findingTheMains = 100 * time.Millisecond

// A movement is what a step finds a lamp to have done.
type movement uint8

const (
	unmoved   movement = iota
	disturbed          // it is back from a short deviation
	moved              // it has a new level
)

func (l *lamp) step(now time.Duration, measured sinterface.Level, confirm time.Duration) movement {
	if measured != l.measured {
		l.measured, l.since = measured, now
	}
	switch {
	case !l.known:
		// The first level is taken on trust, and dated to start-up: a wrong one is mended within the changeover.
		if measured == sinterface.Defective && now-l.edge < max(confirm, findingTheMains) && confirm > 0 {
			return unmoved
		}
		return l.take(measured, l.edge)
	case l.level == sinterface.Defective:
		// There is no level to deviate from, so a new one must hold without a break.
		if now-l.since < confirm || measured == l.level {
			return unmoved
		}
		return l.take(measured, l.since)
	case measured == l.level && l.deviating:
		l.deviating = false
		return disturbed
	case measured == l.level:
		return unmoved
	case !l.deviating:
		l.deviating, l.deviation, l.crossed = true, now, false
	}
	l.crossed = l.crossed || measured != sinterface.Defective
	switch {
	case now-l.deviation < confirm:
		return unmoved
	case measured != sinterface.Defective || !l.crossed:
		return l.take(measured, l.deviation)
	}
	// It went over, and is on a slope again: a stub of a phase, or the start of a fault.
	l.take(opposite(l.level), l.deviation)
	l.deviating, l.deviation, l.crossed = true, l.since, false
	return moved
}

func (l *lamp) take(level sinterface.Level, edge time.Duration) movement {
	l.level, l.edge, l.known, l.deviating = level, edge, true, false
	return moved
}

func opposite(level sinterface.Level) sinterface.Level {
	if level == sinterface.Lit {
		return sinterface.Dark
	}
	return sinterface.Lit
}

// certain returns the time up to which the level is beyond doubt: a deviation may yet turn out to be an edge.
func (l *lamp) certain(now time.Duration) time.Duration {
	switch {
	case !l.known:
		return 0
	case l.deviating:
		return l.deviation
	}
	return now
}
