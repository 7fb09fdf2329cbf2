package sinterface

import (
	"errors"
	"fmt"
	"math"
	"slices"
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
	period     period // of the last measurement
	overlap    overlap
	fedSince   []time.Duration // for each lit state, or notFed
	fed        bool            // in any of them
	heated     heating         // in the last of them that was
	dimSince   time.Duration   // or notFed

	channels, contacts []int // the lamp's, and the contact's
	bridges            struct{ lamp, contact bridge }
	blanker            blanker
	dark               darkBound
	liveness           *liveness // nil without a lamp
}

const notFed = time.Duration(-1)

func newSensor(c Circuit, rate float64, channels int) (sensor, error) {
	s := sensor{Circuit: c, meter: newFrequencyMeter(rate), watched: c.Voltage, dimSince: notFed}
	s.channels, s.contacts = c.wired()
	if err := s.validate(channels); err != nil || c.Lamp == nil {
		return s, err
	}
	if c.Voltage == Unwired {
		s.watched = c.Current
	}
	s.liveness = &liveness{repeats: repeatFinder{channels: [2]int{s.channels[0], s.channels[len(s.channels)-1]}, stride: int(rate / stepsPerSecond)}}
	s.dark = newDarkBound(&s)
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

func (c *Circuit) wired() (lamp, contact []int) {
	for _, channel := range []int{c.Voltage, c.Current, c.SecondCurrent} {
		if c.Lamp != nil && channel != Unwired {
			lamp = append(lamp, channel)
		}
	}
	if c.Contact != nil {
		if contact = append(contact, c.Contact.Reference); c.Contact.Wiring != Single {
			contact = append(contact, c.Contact.Validation)
		}
	}
	return lamp, contact
}

func (s *sensor) validate(channels int) error {
	switch {
	case s.Lamp == nil && s.Contact == nil:
		return errors.New("senses nothing")
	case s.Lamp == nil:
	case len(s.Lamp.Dark) == 0 || len(s.Lamp.Lit) == 0:
		return errors.New("its lamp type lacks a dark or a lit window")
	case s.Current == Unwired && (s.Voltage == Unwired || s.SecondCurrent != Unwired):
		return errors.New("has a lamp type but lacks its channels")
	}
	for _, channel := range slices.Concat(s.channels, s.contacts) {
		if channel < 0 || channel >= channels {
			return fmt.Errorf("uses channel %d of %d", channel, channels)
		}
	}
	return nil
}

// read replaces the reading of the step before.
func (s *sensor) read(r *Reading, v *view) {
	if s.Lamp != nil && s.Lamp.TestPulses.Longest > 0 {
		s.blanker.blank(s, v, r.Level == Dark && s.dimSince == notFed || r.circuit == nil)
	}
	if r.Level != Dark || s.dimSince != notFed || !v.skipsDark || !s.dark.possible {
		s.dark.forget()
	} else if s.dark.holds(v) {
		r.Measurement, r.Suspect, r.skipped = skipped, false, true
		return
	}
	voltsBefore := r.Voltage
	*r = Reading{Measurement: unmeasured, circuit: &s.Circuit}
	if s.Lamp != nil {
		s.measure(&r.Measurement, v)
		s.judge(r, v.now)
		if len(s.Lamp.Dim) > 0 && r.Level == Lit && s.passesThrough(r.State.Window, voltsBefore, v) {
			r.fail(outsideWindows)
		}
		if s.SecondCurrent != Unwired {
			s.compareResistors(r, v)
		}
	}
	if s.Contact != nil {
		s.readContact(r, v)
	}
	r.Lossy = r.Missing && max(s.bridges.lamp.overdrawn, s.bridges.contact.overdrawn) == v.now
}

// amounts measures all but the frequency and the phase, and returns the RMS of the watched channel.
func (s *sensor) amounts(m *Measurement, v *view) float64 {
	switch n := s.period.samples; {
	case s.Current == Unwired:
		m.Voltage = s.period.rms(v.last(s.Voltage, n))
	case s.Voltage == Unwired:
		m.Current = s.period.rms(v.last(s.Current, n))
		return m.Current
	default:
		m.Voltage, m.Current, m.Power = s.period.power(v.last(s.Voltage, n), v.last(s.Current, n), v.newest, v.fresh, &s.overlap)
		if math.IsInf(m.Current, 0) {
			m.Power = m.Current
		}
	}
	return m.Voltage
}

// bridge fills lost samples of the lamp's channels from the period before.
func (s *sensor) bridge(v *view) bool { return s.bridges.lamp.fill(v, s.channels, 1/s.period.inverse) }

func (s *sensor) measure(m *Measurement, v *view) {
	s.period = v.mains
	if s.meter.hertz >= lowestFrequency {
		// Whole periods near 20 ms, so that a fast supply is not judged on a few samples.
		s.period = newPeriod(v.rate * max(1, math.Floor(s.meter.hertz/nominalFrequency)) / s.meter.hertz)
	}
	watched := s.amounts(m, v)
	if s.missing(m) && s.bridge(v) {
		watched = s.amounts(m, v)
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
