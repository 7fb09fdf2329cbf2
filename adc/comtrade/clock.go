package comtrade

import "math"

// Timestamps may overrule the rate once they have agreed with it so often. Many devices fill them with nonsense.
const (
	enoughTrust = 2
	mostTrust   = 16
)

// A clock gives each record its time. It adds up 1/rate sample by sample, and
// watches the records' numbers and timestamps for the gaps that rates hide.
type clock struct {
	segments []segment // from the current one on
	tick     float64
	wraps    bool // timestamps have 32 bits

	position  int64 // of the last record, counting the skipped ones
	skipped   int64
	number    int64   // of the last record
	counting  bool    // the numbers have been seen to rise by one
	timestamp float64 // of the last record
	trust     int
	base      float64 // the time at position since
	since     int64
	wrapped   bool // the timestamps have started again, in spite of the records' numbers
}

func (c *clock) resolution() float64 {
	if len(c.segments) > 0 {
		return 0
	}
	return c.tick
}

// time returns the seconds from the first record to the next one, and whether it fails to follow the last.
func (c *clock) time(number int64, timestamp float64) (t float64, jump bool) {
	ticks, lost := timestamp-c.timestamp, number-c.number-1
	if c.wraps && math.Abs(ticks) > 1<<31 {
		ticks -= math.Copysign(1<<32, ticks)
	}
	counted := c.counting
	c.number, c.timestamp, c.counting = number, timestamp, c.counting || lost == 0
	if c.position++; c.position == 1 {
		c.since = 1
		return 0, false
	}
	if len(c.segments) == 0 {
		c.base += ticks
		return c.base * c.tick, false
	}

	step := 1 / c.segments[0].rate
	t = c.base + float64(c.position-c.since)*step
	next := step
	for c.position > c.segments[0].last && len(c.segments) > 1 {
		c.segments = c.segments[1:]
		c.base, c.since, next = t, c.position, 1/c.segments[0].rate
	}
	late := 0.0
	switch elapsed, slack := ticks*c.tick, c.slack(step); {
	case math.Abs(elapsed-step) <= slack:
		c.trust = min(c.trust+1, mostTrust)
	case math.Abs(elapsed-next) <= slack: // this writer counts the step between two rates to the second
		c.base += next - step
		t = c.base
	case ticks < 0 && lost == 0 && startsAgain(timestamp, timestamp-ticks, (step+slack)/c.tick):
		c.wrapped = true
	case c.trust >= enoughTrust && math.Abs(elapsed-step) > max(step, next)/2+c.tick:
		c.trust -= enoughTrust
		late = elapsed - step
	}
	if counted && lost > 0 && lost < 1<<31 {
		c.position, c.skipped = c.position+lost, c.skipped+lost
		if late == 0 {
			late = float64(lost) * step
		}
	}
	if late != 0 {
		c.base, c.since = t+late, c.position
	}
	return t + late, late != 0
}

// slack is by how many seconds two timestamps may differ from a step, and still agree with it.
func (c *clock) slack(step float64) float64 { return max(1.01*c.tick, step/50) }

// usualTicks returns by how much the timestamps of the next n records rise if they agree with the rate.
// It reports false unless those records all have one rate, and the clock has been running.
func (c *clock) usualTicks(n int) (fewest, most uint32, known bool) {
	if !c.counting || c.position == 0 || len(c.segments) == 0 || len(c.segments) > 1 && c.position+int64(n) > c.segments[0].last {
		return 0, 0, false
	}
	step := 1 / c.segments[0].rate
	ticks := func(seconds float64) float64 { return min(max(seconds/c.tick, 0), 1<<31) }
	return uint32(math.Ceil(ticks(step - c.slack(step)))), uint32(ticks(step + c.slack(step))), true
}

// pass does what [clock.time] would for n such records, up to one of this number and timestamp. It returns the first one's time, and their step.
func (c *clock) pass(n int, number, timestamp uint32) (first, step float64) {
	step = 1 / c.segments[0].rate
	first = c.base + float64(c.position+1-c.since)*step
	if c.position, c.number = c.position+int64(n), int64(number); !math.IsNaN(c.timestamp) {
		c.timestamp, c.trust = float64(timestamp), min(c.trust+n, mostTrust)
	}
	return first, step
}

// startsAgain reports whether a timestamp is where a counter that has run over would be: within a step of 0, or of minus the one before.
func startsAgain(timestamp, before, step float64) bool {
	return timestamp >= 0 && timestamp < step || math.Abs(timestamp+before) < step
}
