package emulator

import (
	"math"
	"time"

	"github.com/leu/leu/adc"
)

// A Converter is the encoder's ADC. A channel without a full scale is converted perfectly.
type Converter struct {
	Bits  int           // 0 for no rounding, and no noise
	Noise float64       // RMS, in steps
	Skew  time.Duration // by which currents are sampled after voltages; at most a sample
}

// A channel turns true values into samples.
type channel struct {
	adc.Input
	step, noise float64
	random      uint64

	lag, previous float64 // the share of a sample by which it is delayed

	stuck, unplugged bool
	stuckAt          float64
}

// fixed returns the one value that the converter is offered, if a fault holds it there.
func (c *channel) fixed() (value float64, is bool) {
	if c.stuck {
		return c.stuckAt, true
	}
	return 0, c.unplugged
}

func newChannel(in adc.Input, c Converter, seed uint64) channel {
	ch := channel{Input: in, random: seed}
	if in.Gain == 0 {
		ch.Gain = 1
	}
	if c.Bits > 0 && in.Unit != "" {
		ch.step, ch.noise = math.Ldexp(in.FullScale, 1-c.Bits), c.Noise
	}
	return ch
}

func (c *channel) convert(samples []float64) {
	if c.lag > 0 {
		for k, x := range samples {
			samples[k], c.previous = x+c.lag*(c.previous-x), x
		}
	}
	gain, offset := 1/c.Gain, -c.Offset/c.Gain
	if value, is := c.fixed(); is {
		gain, offset = 0, value
	}
	if c.step == 0 {
		for k, x := range samples {
			samples[k] = x*gain + offset
		}
		return
	}
	// The sum of two uniform numbers of 16 bits has this mean and deviation.
	const mean, deviation = 65535, 26754.9
	gain, offset = gain/c.step, offset/c.step
	top, noise, random := c.FullScale/c.step-1, c.noise/deviation, c.random
	for k, x := range samples {
		random = random*6364136223846793005 + 1442695040888963407 // Knuth's MMIX generator
		code := math.RoundToEven(x*gain + offset + noise*float64(int64(random>>48+random>>32&0xFFFF)-mean))
		if math.Abs(code) >= top {
			code *= math.Inf(1)
		}
		samples[k] = code * c.step
	}
	c.random = random
}

// Unwired stands for a channel that a chamber or a contact does not have.
const Unwired = -1

func wired(channels int, indexes ...int) bool {
	for _, i := range indexes {
		if i < Unwired || i >= channels {
			return false
		}
	}
	return true
}

// A Contact is a relay's contact, or a pair of them, on the encoder's channels.
type Contact struct {
	Reference, Validation int     // indexes of channels, or Unwired
	Antivalent            bool    // the validation contact moves against the reference
	Inverted              bool    // the reference is a back contact
	Closed                float64 // what a closed one reads: 1 on a digital channel, or the volts that wet it
}

func (c *Contact) levels(picked bool) (reference, validation float64) {
	closed := picked != c.Inverted
	if closed {
		reference = c.Closed
	}
	if closed != c.Antivalent {
		validation = c.Closed
	}
	return reference, validation
}

func (c *Contact) write(block adc.Block, from, to int, picked bool) {
	reference, validation := c.levels(picked)
	for k := from; k < to && c.Reference != Unwired; k++ {
		block[c.Reference][k] = reference
	}
	for k := from; k < to && c.Validation != Unwired; k++ {
		block[c.Validation][k] = validation
	}
}
