package sinterface

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// A sensor measures one circuit and remembers what its judgement needs.
type sensor struct {
	Circuit
	luminosity Luminosity

	idle       Limit // the part of the dark window that says that nothing feeds the lamp
	watched    int   // the channel whose frequency is followed
	needsPhase bool
	meter      frequencyMeter
	period     period          // of the last measurement
	fedSince   []time.Duration // for each lit state, or notFed
	fed        bool            // in any of them
	heated     heating         // in the last of them that was
}

const notFed = time.Duration(-1)

func newSensor(c Circuit, rate float64, channels int) (sensor, error) {
	s := sensor{Circuit: c, meter: newFrequencyMeter(rate), watched: c.Voltage}
	if err := c.validate(channels); err != nil || c.Lamp == nil {
		return s, err
	}
	if c.Voltage == Unwired {
		s.watched = c.Current
	}
	for _, q := range []Quantity{Power, Current, Voltage} {
		if l, ok := c.Lamp.Dark.Limit(q); ok {
			s.idle = l
		}
	}
	for _, state := range c.Lamp.Lit {
		_, limited := state.Window.Limit(Phase)
		s.needsPhase = s.needsPhase || limited
		s.fedSince = append(s.fedSince, notFed)
	}
	return s, nil
}

func (c *Circuit) validate(channels int) error {
	var used []int
	if c.Lamp == nil && c.Contact == nil {
		return errors.New("senses nothing")
	}
	if c.Lamp != nil {
		if len(c.Lamp.Dark) == 0 || len(c.Lamp.Lit) == 0 {
			return errors.New("its lamp type lacks a dark or a lit window")
		}
		if c.Current == Unwired && (c.Voltage == Unwired || c.SecondCurrent != Unwired) {
			return errors.New("has a lamp type but lacks its channels")
		}
		for _, channel := range []int{c.Voltage, c.Current, c.SecondCurrent} {
			if channel != Unwired {
				used = append(used, channel)
			}
		}
	}
	if c.Contact != nil {
		if used = append(used, c.Contact.Reference); c.Contact.Wiring != Single {
			used = append(used, c.Contact.Validation)
		}
	}
	for _, channel := range used {
		if channel < 0 || channel >= channels {
			return fmt.Errorf("uses channel %d of %d", channel, channels)
		}
	}
	return nil
}

func (s *sensor) read(r *Reading, v *view) {
	*r = Reading{Measurement: unmeasured, circuit: &s.Circuit}
	if s.Lamp != nil {
		s.measure(&r.Measurement, v)
		s.judge(r, v.now)
		if s.SecondCurrent != Unwired {
			s.compareResistors(r, v)
		}
	}
	if s.Contact != nil {
		s.readContact(r, v)
	}
}

func (s *sensor) measure(m *Measurement, v *view) {
	s.period = v.mains
	if s.meter.hertz >= lowestFrequency {
		// Whole periods near 20 ms, so that a fast supply is not judged on a few samples.
		s.period = newPeriod(v.rate * max(1, math.Floor(s.meter.hertz/nominalFrequency)) / s.meter.hertz)
	}
	var watched float64
	switch n := s.period.samples; {
	case s.Current == Unwired:
		m.Voltage = s.period.rms(v.last(s.Voltage, n))
		watched = m.Voltage
	case s.Voltage == Unwired:
		m.Current = s.period.rms(v.last(s.Current, n))
		watched = m.Current
	default:
		m.Voltage, m.Current, m.Power = s.period.power(v.last(s.Voltage, n), v.last(s.Current, n))
		watched = m.Voltage
		if math.IsInf(m.Current, 0) {
			m.Power = m.Current
		}
	}
	// The few volts that a dark lamp's wires pick up have a frequency too. It does not count.
	if s.idle.Contains(m.Of(s.idle.Quantity)) {
		s.meter.reset()
		m.Frequency = 0
		return
	}
	s.meter.scan(v, s.watched, watched, s.fed && !math.IsInf(watched, 0))
	m.Frequency = s.meter.hertz
	if s.needsPhase {
		m.Phase = s.phase(m, v)
	}
}

// phase is NaN unless there is an alternating voltage and a current to compare.
func (s *sensor) phase(m *Measurement, v *view) float64 {
	if s.Lamp == nil || s.Voltage == Unwired || s.Current == Unwired || m.Frequency == 0 {
		return math.NaN()
	}
	if dark, _ := s.Lamp.Dark.Limit(Current); m.Current <= dark.Max {
		return math.NaN()
	}
	p := s.period
	if m.Frequency >= 2*nominalFrequency {
		p = newPeriod(v.rate / m.Frequency)
	}
	return p.lag(v.last(s.Voltage, p.samples), v.last(s.Current, p.samples), m.Current)
}
