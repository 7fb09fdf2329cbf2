// Package calibrate holds a recording against a configuration: it shows each
// chamber's margin to its windows, and proposes windows that would fit.
package calibrate

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture/measure"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// Times in steps. A measurement looks back over a period, and a frequency over three.
const (
	stepsBeforeEdge = 4
	stepsAfterEdge  = 9
)

// A chamber is one whose lamp is measured.
type chamber struct {
	signal, name string
	lampType     *site.LampType
	channels     [2]int // of the voltage and the current, or sinterface.Unwired
	pair         int    // if both are wired
}

// sensed are the quantities that index a chamber's channels.
var sensed = []sinterface.Quantity{sinterface.Voltage, sinterface.Current}

func chambersOf(s *site.Site) (chambers []chamber, pairs []measure.Pair) {
	for _, signal := range s.Signals {
		for _, c := range signal.Chambers {
			u, i := site.Index(s.Channels, c.Voltage.Name), site.Index(s.Channels, c.Current.Name)
			lampType := site.Find(s.LampTypes, c.Type.Name)
			if lampType == nil || u < 0 && i < 0 {
				continue
			}
			chambers = append(chambers, chamber{signal.Name, c.Name, lampType, [2]int{u, i}, len(pairs)})
			if u >= 0 && i >= 0 {
				pairs = append(pairs, measure.Pair{Voltage: u, Current: i})
			}
		}
	}
	return chambers, pairs
}

// Pairs returns the voltage and current of each chamber that senses both, as indexes of the site's channels.
func Pairs(s *site.Site) []measure.Pair {
	_, pairs := chambersOf(s)
	return pairs
}

func (c *chamber) wired(q sinterface.Quantity) bool {
	switch q {
	case sinterface.Voltage, sinterface.Current:
		return c.channels[q] != sinterface.Unwired
	case sinterface.Frequency:
		return true
	}
	return c.wired(sinterface.Voltage) && c.wired(sinterface.Current)
}

// watched is the quantity that says whether the lamp is fed.
func (c *chamber) watched() sinterface.Quantity {
	if c.wired(sinterface.Voltage) {
		return sinterface.Voltage
	}
	return sinterface.Current
}

// A step is one chamber at one moment.
type step struct {
	sinterface.Measurement
	means [2]float64 // of the voltage and the current
}

// ripple returns the RMS of the voltage or the current without its mean.
func (s *step) ripple(q sinterface.Quantity) float64 {
	return math.Sqrt(max(s.Of(q)*s.Of(q)-s.means[q]*s.means[q], 0))
}

func (c *chamber) step(row *measure.Row) step {
	nan := math.NaN()
	s := step{Measurement: sinterface.Measurement{Voltage: nan, Current: nan, Power: nan, Phase: nan}}
	for q, rms := range []*float64{&s.Voltage, &s.Current} {
		if channel := c.channels[q]; channel != sinterface.Unwired {
			*rms, s.means[q] = row.Channels[channel].RMS, row.Channels[channel].Mean
		}
	}
	if c.wired(sinterface.Power) {
		s.Power, s.Phase = row.Pairs[c.pair].Power, row.Pairs[c.pair].Phase
	}
	s.Frequency = row.Channels[c.channels[c.watched()]].Frequency
	return s
}

// measureSteps shows visit each step of src, for as long as it returns true.
func measureSteps(src adc.Source, pairs []measure.Pair, visit func(*measure.Row) bool) error {
	more := true
	meter := measure.NewMeter(src.Format(), pairs, sinterface.Step.Seconds(), func(row *measure.Row) { more = more && visit(row) })
	defer meter.Flush()
	for more {
		block, err := src.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		meter.Feed(block)
	}
	return nil
}

var quantityUnits = [...]string{"V", "mA", "W", "Hz", "°"}

func crossedAdvice(s *site.Site, c *chamber) string {
	return fmt.Sprintf("%s does not come and go with %s: one of them is crossed with another channel, or dead, or the bulb is broken. 'leu commission' tells which",
		s.Channels[c.channels[sinterface.Current]].Name, s.Channels[c.channels[sinterface.Voltage]].Name)
}
