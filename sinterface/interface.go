package sinterface

import (
	"fmt"
	"math"
	"time"

	"github.com/leu/leu/adc"
)

// Step is the time from one reading to the next.
const Step = 10 * time.Millisecond

// The sampling rates that can be measured, in samples a second. Accuracy is stated from 1000.
const (
	MinRate = 800
	MaxRate = 10_000_000
)

const (
	stepsPerSecond = float64(time.Second / Step)

	// A period of a slower supply is too long to wait for, and is not followed.
	lowestFrequency = 40
	// The supply's frequency until one is measured.
	nominalFrequency = 50
	// The first step that has a whole period behind it.
	firstStep = 3
	// How many samples of a block are taken in at a time, at least.
	batch = 1024
)

// An Interface measures and judges a set of circuits.
type Interface struct {
	rate     float64
	sensors  []sensor
	readings []Reading

	history [][]float64 // the latest samples of each channel
	held    int         // how many there are
	oldest  int64       // the number of the first of them
	keep    int         // how many a step may look back: for the marks, which is more than a period

	step     int64   // the next one
	measured int64   // the number of the newest sample of the last step
	mains    float64 // the frequency last seen on a lit lamp: the best guess for one just switched on
	noisy    bool    // the samples are known to be measured, and not computed

	skipsDark bool
	due       int64 // the number of the sample from which the circuits must be searched for repeats
}

// New returns an interface for blocks of so many channels, at rate samples a second.
func New(rate float64, channels int, circuits []Circuit) (*Interface, error) {
	if !(rate >= MinRate) {
		return nil, fmt.Errorf("%g samples a second are too few to measure a lamp circuit; record at 1000 or more (the limit is %d)", rate, MinRate)
	}
	if rate > MaxRate {
		return nil, fmt.Errorf("%g samples a second are above the limit of %d; record at a lower rate", rate, MaxRate)
	}
	s := &Interface{
		rate:     rate,
		readings: make([]Reading, len(circuits)),
		history:  make([][]float64, channels),
		keep:     int((searchSteps+1)*rate/stepsPerSecond) + 4 + markSamples,
		step:     firstStep,
		mains:    nominalFrequency,
	}
	for i := range s.history {
		s.history[i] = make([]float64, s.keep+max(s.keep, batch))
	}
	for i, c := range circuits {
		sensor, err := newSensor(c, rate, channels)
		if err != nil {
			return nil, fmt.Errorf("circuit %d: %w", i, err)
		}
		s.sensors = append(s.sensors, sensor)
	}
	return s, nil
}

// Feed takes the next samples, and calls step with a reading of each circuit
// whenever a [Step] is complete. The readings are valid during the call.
// The block must have the interface's channels, all of one length.
func (s *Interface) Feed(block adc.Block, step func(now time.Duration, readings []Reading)) {
	for taken := 0; taken < block.Len(); {
		taken += s.take(block, taken)
		for s.lastSample(s.step) < s.oldest+int64(s.held) {
			now := time.Duration(s.step) * Step
			s.measure(now)
			s.step++
			step(now, s.readings)
		}
	}
}

// take adds to the history as much of the block, from an offset, as there is room for.
func (s *Interface) take(block adc.Block, from int) int {
	if s.held == len(s.history[0]) {
		for _, samples := range s.history {
			copy(samples, samples[s.held-s.keep:])
		}
		s.oldest += int64(s.held - s.keep)
		s.held = s.keep
	}
	var n int
	for i, samples := range s.history {
		n = copy(samples[s.held:], block[i][from:])
	}
	s.held += n
	return n
}

// lastSample returns the number of the newest sample that is not later than a step.
func (s *Interface) lastSample(step int64) int64 {
	return int64(float64(step)*s.rate/stepsPerSecond + 1e-6)
}

func (s *Interface) measure(now time.Duration) {
	s.measured = s.lastSample(s.step)
	v := s.view()
	v.now = now
	v.fresh = int(s.measured - s.lastSample(s.step-1))
	for i := range s.sensors {
		r := &s.readings[i]
		s.sensors[i].read(r, &v)
		if r.Level == Lit && r.Frequency >= lowestFrequency {
			s.mains = r.Frequency
		}
	}
	s.watchLiveness(&v)
}

func (s *Interface) view() view {
	return view{
		history: s.history,
		end:     int(s.measured-s.oldest) + 1,
		newest:  s.measured,
		rate:    s.rate,
		mains:   newPeriod(s.rate / s.mains),

		skipsDark: s.skipsDark,
	}
}

// Latest returns a circuit's last reading. Unlike those of [Interface.Feed], it
// has the phase also where no window asks for it.
func (s *Interface) Latest(circuit int) Reading {
	if s.step == firstStep {
		return Reading{Measurement: unmeasured}
	}
	r, v := s.readings[circuit], s.view()
	if r.skipped {
		spare := s.sensors[circuit]
		spare.period = v.mains
		spare.amounts(&r.Measurement, &v)
	}
	r.Phase = s.sensors[circuit].phase(&r.Measurement, &v)
	return r
}

// SetLuminosity rules out a circuit's lit states that are meant for the other luminosity.
func (s *Interface) SetLuminosity(circuit int, l Luminosity) {
	s.sensors[circuit].luminosity = l
}

var unmeasured = Measurement{math.NaN(), math.NaN(), math.NaN(), math.NaN(), math.NaN()}

// A view is the samples as one step sees them.
type view struct {
	history [][]float64
	end     int   // of the step's samples in the history
	fresh   int   // how many are new since the last step
	newest  int64 // the number of the last one
	now     time.Duration
	rate    float64
	mains   period

	skipsDark bool
}

// last returns a channel's n newest samples.
func (v *view) last(channel, n int) []float64 {
	return v.history[channel][v.end-n : v.end]
}
