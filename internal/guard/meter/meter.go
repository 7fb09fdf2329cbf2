// Package meter is the guard's own measuring. It shares no code with the first channel's, and is simpler and more lenient.
//
// It weighs the squares of the last two steps' samples with a triangle. So it need not know the mains frequency:
// from 45 Hz up the RMS ripples by less than 1 %. It judges no frequency, phase or luminosity.
package meter

import (
	"math"
	"time"

	"github.com/leu/leu/internal/guard"
)

// A Level is what a circuit reads.
type Level uint8

// The levels.
const (
	Defective Level = iota
	Dark
	Lit
)

// Unwired stands for a channel that a circuit does not have.
const Unwired = -1

// A Range includes both ends.
type Range struct{ Min, Max float64 }

// Any is the range of a quantity that is not limited.
var Any = Range{math.Inf(-1), math.Inf(1)}

// A Window is limits on a lamp's RMS values and its active power.
type Window struct{ Volts, Amperes, Watts Range }

// A Circuit is how a lamp or a relay is sensed. Where it has both a lamp and a contact, they must agree.
type Circuit struct {
	Lamp    *Lamp
	Contact *Contact
}

// A Lamp is a circuit whose voltage or current is measured.
type Lamp struct {
	Voltage, Current, SecondCurrent int // channels, or Unwired

	Dark, Lit []Window
	Inrush    time.Duration // for which a lamp that comes on may draw more
	Agreement float64       // the share by which the two currents may differ

	Pulse, PulsesApart time.Duration // of the test pulses on a dark lamp, if it has any
}

// A Contact is that of a relay, or a pair of them.
type Contact struct {
	Reference, Validation int // channels; a single contact's Validation is Unwired
	Open, Closed          Range
	Antivalent            bool // the validation contact moves against the reference
	Inverted              bool // the reference is closed while the lamp is dark
}

// By how much the windows are widened: for the ripple, and while up to a third of the weight is missing.
const (
	margin      = 0.03
	gapMargin   = 0.25
	leastWeight = 0.65
)

// holds reports whether x is in the range, widened by a share of each limit. An unwired quantity is in any.
func (r Range) holds(x, share float64) bool {
	return math.IsNaN(x) || x >= r.Min-share*math.Abs(r.Min) && x <= r.Max+share*math.Abs(r.Max)
}

// A mean is of some value of the samples, under a triangle that rises through one step and falls through the next.
type mean struct {
	earlier, rising, falling struct{ sum, weight float64 }
}

// add takes a value at a place in the step, from 0 to 1. A missing one has no weight.
func (m *mean) add(x, place float64) { m.addProducts([]float64{x}, []float64{1}, place, 0) }

// addProducts takes the products of two runs of samples, whose places begin at one and move on by each.
func (m *mean) addProducts(a, b []float64, place, each float64) {
	var sum, weight, risen, risenWeight float64
	for i, x := range a {
		if x *= b[i]; math.Abs(x) > 1e18 {
			x = math.Copysign(1e18, x) // a clipped sample is huge, and must stay a number
		}
		if !math.IsNaN(x) {
			sum, weight, risen, risenWeight = sum+x, weight+1, risen+x*place, risenWeight+place
		}
		place += each
	}
	m.rising.sum, m.rising.weight = m.rising.sum+risen, m.rising.weight+risenWeight
	m.falling.sum, m.falling.weight = m.falling.sum+(sum-risen), m.falling.weight+(weight-risenWeight)
}

// take ends a step.
func (m *mean) take() (value, weight float64) {
	weight = m.earlier.weight + m.falling.weight
	value = (m.earlier.sum + m.falling.sum) / weight
	*m = mean{earlier: m.rising}
	return value, weight
}

// The means of a circuit: the squares of its channels, and then those of the lamp that need two.
const (
	voltage = iota
	current
	secondCurrent
	reference
	validation
	power
	fed // the share of the time in which the lamp is far from dark
	means
)

type circuit struct {
	Circuit
	channels [power]int
	means    [means]mean
	on       time.Duration // for which the lamp has been fed
}

// A Meter reads some circuits at each [guard.Step]. It allocates nothing once it is made.
type Meter struct {
	circuits []circuit
	levels   []Level
	perStep  float64 // samples
	all      mean    // has the weight of a channel that misses nothing

	samples, steps int64
}

// New returns a meter for samples at a rate, in samples a second.
func New(rate float64, circuits []Circuit) *Meter {
	m := &Meter{perStep: rate * guard.Step.Seconds(), levels: make([]Level, len(circuits))}
	for _, c := range circuits {
		channels := [power]int{Unwired, Unwired, Unwired, Unwired, Unwired}
		if l := c.Lamp; l != nil {
			channels[voltage], channels[current], channels[secondCurrent] = l.Voltage, l.Current, l.SecondCurrent
		}
		if k := c.Contact; k != nil {
			channels[reference], channels[validation] = k.Reference, k.Validation
		}
		m.circuits = append(m.circuits, circuit{Circuit: c, channels: channels})
	}
	return m
}

// Feed takes the next samples of each channel, and calls step whenever one is complete. The levels are valid during the call.
func (m *Meter) Feed(block [][]float64, step func([]Level)) {
	for from := 0; len(block) > 0 && from < len(block[0]); {
		end := int64(math.Ceil(float64(m.steps+1) * m.perStep))
		to := min(len(block[0]), from+int(end-m.samples))
		place, each := float64(m.samples)/m.perStep-float64(m.steps), 1/m.perStep
		for i := range to - from {
			m.all.add(1, place+float64(i)*each)
		}
		for i := range m.circuits {
			m.circuits[i].add(block, from, to, place, each)
		}
		m.samples, from = m.samples+int64(to-from), to
		if m.samples == end {
			m.steps++
			_, whole := m.all.take()
			for i := range m.circuits {
				m.levels[i] = m.circuits[i].read(whole)
			}
			step(m.levels)
		}
	}
}

func (c *circuit) add(block [][]float64, from, to int, place, each float64) {
	for q, channel := range c.channels {
		if channel != Unwired {
			c.means[q].addProducts(block[channel][from:to], block[channel][from:to], place, each)
		}
	}
	l := c.Lamp
	if l != nil && l.Voltage != Unwired && l.Current != Unwired {
		c.means[power].addProducts(block[l.Voltage][from:to], block[l.Current][from:to], place, each)
	}
	for i := from; l != nil && l.Pulse > 0 && i < to; i++ {
		far := 0.0
		if l.Voltage != Unwired && math.Abs(block[l.Voltage][i]) > 2*l.Dark[0].Volts.Max || l.Current != Unwired && math.Abs(block[l.Current][i]) > 4*l.Dark[0].Amperes.Max {
			far = 1
		}
		c.means[fed].add(far, place+float64(i-from)*each)
	}
}

// read ends a step, whose samples have a weight if none is missing.
func (c *circuit) read(whole float64) Level {
	var x [means]float64
	widen, usable := margin, true
	for q := range c.means {
		var weight float64
		if x[q], weight = c.means[q].take(); q >= power || c.channels[q] == Unwired {
			continue
		}
		if x[q] = math.Sqrt(x[q]); weight < 0.999*whole {
			widen, usable = gapMargin, usable && weight >= leastWeight*whole
		}
	}
	var lamp, contact Level
	if c.Lamp != nil {
		lamp = c.lampLevel(&x, widen)
	}
	if c.Contact != nil {
		contact = c.Contact.level(x[reference], x[validation], widen)
	}
	if !usable || c.Lamp != nil && c.Contact != nil && lamp != contact {
		return Defective
	}
	return max(lamp, contact)
}

func (c *circuit) lampLevel(x *[means]float64, widen float64) Level {
	l := c.Lamp
	inside := func(windows []Window, inrush bool) bool {
		for _, w := range windows {
			if inrush {
				w.Amperes.Max, w.Watts.Max = Any.Max, Any.Max
			}
			if w.Volts.holds(x[voltage], widen) && w.Amperes.holds(x[current], widen) && w.Watts.holds(x[power], 2*widen) {
				return true
			}
		}
		return false
	}
	if inside(l.Dark, false) || l.Pulse > 0 && x[fed] <= l.pulsed() {
		c.on = 0
		return Dark
	}
	if c.on += guard.Step; !inside(l.Lit, true) {
		c.on = 0 // the filament cools while it is not fed as it should be
		return Defective
	}
	inrush := c.on <= l.Inrush+guard.Blur
	if !inside(l.Lit, inrush) || !inrush && math.Abs(x[current]-x[secondCurrent]) > (l.Agreement+widen)*x[current] {
		return Defective
	}
	return Lit
}

// pulsed returns the largest share of the triangle's weight that test pulses can have, with a sample of 1 ms to spare for each.
func (l *Lamp) pulsed() float64 {
	return min(float64(l.Pulse+time.Millisecond)*(1/float64(guard.Step)+1/float64(l.PulsesApart)), 0.6)
}

func (k *Contact) level(reference, validation, widen float64) Level {
	is := func(x float64, closed bool) bool {
		if closed {
			return k.Closed.holds(x, widen)
		}
		return k.Open.holds(x, widen)
	}
	switch {
	case is(reference, !k.Inverted) && is(validation, k.Inverted == k.Antivalent):
		return Lit
	case is(reference, k.Inverted) && is(validation, k.Inverted != k.Antivalent):
		return Dark
	}
	return Defective
}
