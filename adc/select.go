package adc

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/leu/leu/internal/sampling/pcm"
	"github.com/leu/leu/internal/text/textscan"
)

// Select returns the inputs' channels of src, in the inputs' order and units,
// with gain and offset applied and skew taken out. Channels are matched as
// [Find] does, or by order if src names none. A clipped sample becomes ±Inf. A
// digital input is 1 from 0.5 up, after gain and offset, and 0 below.
func Select(src Source, inputs []Input) (Source, error) {
	from := src.Format()
	indexes, err := match(from.Channels, inputs)
	if err != nil {
		return nil, err
	}
	s := &selection{src: src, format: Format{Rate: from.Rate, Start: from.Start}, block: make(Block, len(inputs))}
	earliest := time.Duration(math.MaxInt64)
	for i, in := range inputs {
		if in.Unit != "" {
			earliest = min(earliest, from.Channels[indexes[i]].Skew+in.Skew)
		}
	}
	for i, in := range inputs {
		channel := from.Channels[indexes[i]]
		if channel.Unit, err = unitOf(channel, in.Name); err != nil {
			return nil, fmt.Errorf("channel %s: %w", in.Name, err)
		}
		c, err := newConversion(channel, in)
		if err == nil && in.Unit != "" {
			c.delay, err = newDelay((channel.Skew + in.Skew - earliest).Seconds() * from.Rate)
		}
		if err != nil {
			return nil, fmt.Errorf("channel %s: %w", in.Name, err)
		}
		c.index = indexes[i]
		s.conversions = append(s.conversions, c)
		s.format.Channels = append(s.format.Channels,
			Channel{Name: in.Name, Unit: in.Unit, Digital: in.Unit == "", FullScale: in.FullScale})
	}
	if scaler, can := src.(pcm.Scaler); can {
		s.leaveScalingTo(scaler, len(from.Channels))
	}
	return s, nil
}

// leaveScalingTo hands the source the analog channels that only one input takes.
func (s *selection) leaveScalingTo(scaler pcm.Scaler, channels int) {
	scalings, takers := make([]*pcm.Scaling, channels), make([]int, channels)
	for i := range s.conversions {
		c := &s.conversions[i]
		if takers[c.index]++; takers[c.index] == 1 && !c.digital {
			scalings[c.index] = &c.Scaling
		} else {
			scalings[c.index] = nil
		}
	}
	scaler.Prescale(scalings)
}

type selection struct {
	src         Source
	format      Format
	conversions []conversion
	block       Block
}

func (s *selection) Format() Format { return s.format }

func (s *selection) Read() (Block, error) {
	in, err := s.src.Read()
	if err != nil {
		return nil, err
	}
	for i := range s.conversions {
		s.block[i] = s.conversions[i].convert(in[s.conversions[i].index])
	}
	return s.block, nil
}

// A conversion turns one channel of the source into one input.
type conversion struct {
	index       int
	pcm.Scaling     // a sample between its limits is not clipped
	touches     int // samples in a row that may lie at a limit
	digital     bool
	delay       *delay // nil without skew

	samples []float64
	run     int // samples in a row at a limit, so far
}

func newConversion(from Channel, to Input) (conversion, error) {
	c := conversion{digital: to.Unit == ""}
	c.Gain, c.Offset, c.Low, c.High = to.Gain, to.Offset, math.Inf(-1), math.Inf(1)
	if c.Gain == 0 {
		c.Gain = 1
	}
	if from.Min < from.Max {
		c.Low, c.High = from.Min, from.Max
	}
	if from.Fitted {
		c.touches = 2
	}
	base, scale := textscan.Unit(from.Unit)
	switch {
	case c.digital:
	case from.Digital:
		return c, fmt.Errorf("it is a digital channel in the capture, but is needed in %s", to.Unit)
	case from.Normalised && to.FullScale == 0:
		return c, errors.New("the capture carries no unit, so the channel needs a full_scale")
	case from.Normalised:
		c.Gain *= to.FullScale
	case base == to.Unit:
		c.Gain *= scale
	case !textscan.NoUnit(from.Unit):
		return c, fmt.Errorf("it is in %q in the capture, but is needed in %s; for a sensor's output, map it with the sensor's gain", from.Unit, to.Unit)
	}
	return c, nil
}

// convert returns the input's samples, which are valid until the next call.
func (c *conversion) convert(src []float64) []float64 {
	if c.Done {
		if c.run = 0; c.delay == nil {
			return src
		}
	}
	c.samples = slices.Grow(c.samples[:0], len(src))[:len(src)]
	switch {
	case c.digital:
		c.threshold(c.samples, src)
	case c.Done:
		copy(c.samples, src)
	default:
		c.scale(c.samples, src)
	}
	if c.delay != nil {
		c.delay.apply(c.samples)
	}
	return c.samples
}

func (c *conversion) scale(dst, src []float64) {
	for k := 0; k < len(src); k++ {
		if n := scaleInside(dst[k:], src[k:], c.Gain, c.Offset, c.Low, c.High); n > 0 {
			c.run = 0
			if k += n; k == len(src) {
				break
			}
		}
		dst[k] = c.atLimit(src[k])
	}
}

// scaleInside scales samples up to the first that is not between low and high, and returns their number.
func scaleInside(dst, src []float64, gain, offset, low, high float64) int {
	dst = dst[:len(src)]
	for k, x := range src {
		if !(x > low && x < high) {
			return k
		}
		dst[k] = x*gain + offset
	}
	return len(src)
}

func (c *conversion) atLimit(x float64) float64 {
	c.run++
	switch {
	case c.run <= c.touches || math.IsNaN(x):
		return x*c.Gain + c.Offset
	case x >= c.High:
		return math.Inf(1) * c.Gain
	default:
		return math.Inf(-1) * c.Gain
	}
}

func (c *conversion) threshold(dst, src []float64) {
	for k, x := range src {
		switch x = x*c.Gain + c.Offset; {
		case math.IsNaN(x - x):
			dst[k] = math.NaN()
		case x >= 0.5:
			dst[k] = 1
		default:
			dst[k] = 0
		}
	}
}
