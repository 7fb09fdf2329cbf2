// Package emulator is a digital twin of the S interface: signals with their
// lamp circuits, the interlocking that feeds them, and the faults that befall them.
//
// An [Emulator] is an [adc.Source]. It works from physical parameters and knows
// nothing of an encoder's windows. The same [Plant] and the same actions at the
// same times give the same samples.
package emulator

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"time"

	"github.com/leu/leu/adc"
)

// A Plant is everything that is emulated.
type Plant struct {
	Rate      float64 // samples a second
	Seed      uint64
	Converter Converter
	Channels  []adc.Input // samples come out so that each input's gain and offset give the true value
	Signals   []Signal
	Inputs    []Contact // of points, track sections and the like
}

// An Emulator makes the samples of a plant. It is not safe for concurrent use.
type Emulator struct {
	rate     float64
	channels []channel
	signals  []signal
	inputs   []input
	stream   stream
	sample   int64 // the next one
	block    adc.Block

	// Watch, if set, is told of each change in what a signal shows or suffers.
	Watch func(signal int, truth Truth)
}

type input struct {
	Contact
	closed bool
}

// The length of a block from Read, short enough for a live service.
const blockTime = 10 * time.Millisecond

// New returns an emulator whose signals are dark and whose inputs are open.
func New(p Plant) (*Emulator, error) {
	if !(p.Rate >= 100 && p.Rate <= 1e6) {
		return nil, fmt.Errorf("a rate of %g samples a second is not from 100 to 1000000", p.Rate)
	}
	e := &Emulator{rate: p.Rate, block: make(adc.Block, len(p.Channels)), stream: stream{random: seeded(p.Seed, "")}}
	for _, in := range p.Channels {
		e.channels = append(e.channels, newChannel(in, p.Converter, seeded(p.Seed, in.Name).Uint64()))
	}
	for _, s := range p.Signals {
		if err := s.validate(len(p.Channels)); err != nil {
			return nil, fmt.Errorf("signal %s: %w", s.Name, err)
		}
		e.signals = append(e.signals, newSignal(s, p, e.channels))
	}
	for _, c := range p.Inputs {
		if !wired(len(p.Channels), c.Reference, c.Validation) {
			return nil, errors.New("an input is on a channel that the plant lacks")
		}
		e.inputs = append(e.inputs, input{Contact: c})
	}
	return e, nil
}

// seeded gives each named part its own random numbers, which other parts do not shift.
func seeded(seed uint64, name string) *rand.Rand {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return rand.New(rand.NewPCG(seed, hash.Sum64()))
}

// Format describes the samples.
func (e *Emulator) Format() adc.Format {
	f := adc.Format{Rate: e.rate}
	for _, c := range e.channels {
		f.Channels = append(f.Channels, adc.Channel{Name: c.Name, Unit: c.Unit, Digital: c.Unit == "", FullScale: c.FullScale})
	}
	return f
}

// Now returns the time of the next sample, at which actions take effect.
func (e *Emulator) Now() time.Duration { return timeOf(e.sample, e.rate) }

func timeOf(sample int64, rate float64) time.Duration {
	return time.Duration(math.Round(float64(sample) / rate * 1e9))
}

// sampleAt returns the first sample that is not before a time.
func sampleAt(t time.Duration, rate float64) int64 {
	return int64(math.Ceil(t.Seconds()*rate - 1e-4))
}

// Read returns the next 10 ms. An emulator never ends.
func (e *Emulator) Read() (adc.Block, error) { return e.Run(e.Now() + blockTime), nil }

// Run returns the samples before a time, and at least one. They are valid until the next call.
func (e *Emulator) Run(until time.Duration) adc.Block {
	n := int(max(1, sampleAt(until, e.rate)-e.sample))
	for i := range e.block {
		if cap(e.block[i]) < n {
			e.block[i] = make([]float64, n, n+1)
		}
		e.block[i] = e.block[i][:n]
		clear(e.block[i])
	}
	for i := range e.signals {
		e.runSignal(i, n)
	}
	for _, in := range e.inputs {
		in.write(e.block, 0, n, in.closed)
	}
	for i := range e.channels {
		e.channels[i].convert(e.block[i])
	}
	e.stream.pass(e.block, e.sample)
	e.sample += int64(n)
	return e.block
}

// runSignal cuts the block wherever a contact moves, so that each circuit is fixed within a piece.
func (e *Emulator) runSignal(i, n int) {
	s := &e.signals[i]
	for from := 0; from < n; {
		sample := e.sample + int64(from)
		if sample >= s.due {
			now := timeOf(sample, e.rate)
			s.supervise(now)
			s.due = max(sample+1, sampleAt(s.switchContacts(now), e.rate))
			if s.changed && e.Watch != nil {
				e.Watch(i, e.truth(i, sample))
			}
			s.changed = false
		}
		to := from + int(min(int64(n-from), s.due-sample))
		s.run(e.block, from, to)
		from = to
	}
}

// Command has the interlocking show an aspect. The hint picks among the aspect's degradations; 0 is none.
func (e *Emulator) Command(signal, aspect, hint int) {
	s := e.touch(signal)
	s.hint = hint
	s.show(aspect, e.Now())
}

// Dim sets a signal's supply for the night, or back for the day.
func (e *Emulator) Dim(signal int, night bool) { e.touch(signal).night = night }

// SetInput closes or opens the reference contact of one of the plant's inputs, or the reverse if it is inverted.
func (e *Emulator) SetInput(input int, closed bool) { e.inputs[input].closed = closed }

func (e *Emulator) touch(signal int) *signal {
	s := &e.signals[signal]
	s.changed, s.due = true, 0
	return s
}
