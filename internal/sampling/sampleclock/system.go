package sampleclock

import (
	"time"

	"github.com/leu/leu/adc"
)

var epoch = time.Now()

type system struct{}

func (system) Now() time.Duration { return time.Since(epoch) }

// OrSystem returns c, or the system's monotonic clock if c is nil.
func OrSystem(c adc.Clock) adc.Clock {
	if c == nil {
		return system{}
	}
	return c
}
