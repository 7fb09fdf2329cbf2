// Package sampleclock finds lost samples by counting against the monotonic
// clock, since no converter that we drive reports a loss.
package sampleclock

import (
	"fmt"
	"math"
	"time"
)

// A converter that gains more than this on the clock is not running at the rate it was asked for.
const (
	maxGain    = 0.03
	gainWindow = 2.0 // seconds
	gainSlack  = 0.1 // seconds: the first samples may have waited in a buffer
)

// A Counter knows how many samples a converter must have made by now.
//
// No sample arrives before it is made, so each arrival bounds the moment at
// which the converter started. The Counter keeps the tightest such bound, and
// relaxes it as fast as the converter's oscillator may drift.
type Counter struct {
	Rate      float64       // samples a second
	Tolerance float64       // by how much the oscillator may be slow, as a fraction
	Latency   time.Duration // how long a sample may take to become readable

	started bool
	at      time.Duration // of the last count
	owed    float64       // seconds of samples made by then and not counted

	watched, gained float64 // seconds, in the present window
}

// Count records n samples from a read that emptied the converter's queue, at
// some moment from before to after. It returns how many more were certainly
// made, and so lost; the caller stands NaN in for them.
func (c *Counter) Count(n int, before, after time.Duration) (lost int, err error) {
	if !c.started {
		c.started, c.at = true, after
		return 0, nil
	}
	elapsed := (after - c.at).Seconds()
	c.at = after
	c.owed += elapsed*(1-c.Tolerance) - float64(n)/c.Rate
	if certain := c.owed - (after - before + c.Latency).Seconds(); certain*c.Rate >= 1 {
		lost = int((c.owed - (after - before).Seconds()) * c.Rate)
		c.owed -= float64(lost) / c.Rate
	}
	c.gained += math.Max(0, -c.owed) - elapsed*c.Tolerance
	c.owed = math.Max(0, c.owed)

	if c.watched += elapsed; c.watched >= gainWindow {
		if c.gained > maxGain*c.watched+gainSlack {
			err = fmt.Errorf("about %.0f samples a second arrive, not %g: check the converter's clock and rate",
				c.Rate*(1+c.gained/c.watched), c.Rate)
		}
		c.watched, c.gained = 0, 0
	}
	return lost, err
}
