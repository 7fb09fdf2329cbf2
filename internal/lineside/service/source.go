package service

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/sinterface"
)

// A Source is where the samples come from.
type Source struct {
	Name string

	// Open may wait. What it returns is closed if it is an [io.Closer].
	Open func() (adc.Source, error)

	// Reopen says that the source never ends for good. Without it, its end or its first error ends the service.
	Reopen bool

	// Arrives says that a writer elsewhere sends it, for whom opening it waits, and that a pipe holds what is not yet read.
	Arrives bool

	// Unhurried samples are never late: a busy computer only holds up a simulation. There can be no outputs then.
	Unhurried bool
}

// spareBlocks lets a converter be read on while the loop is busy.
const spareBlocks = 16

// An arrival is the format of a source just opened, a block, or the error that ended it.
type arrival struct {
	format *adc.Format
	block  adc.Block
	err    error
	at     time.Duration
}

func (s *Service) read(ctx context.Context) {
	retry(ctx, func() error {
		err := s.readUntilError(ctx)
		if ctx.Err() != nil || !s.deliver(ctx, arrival{err: err}) || !s.opts.Source.Reopen {
			return nil
		}
		s.sourceFailures.Add(1)
		if errors.Is(err, io.EOF) {
			return errors.New("the stream ended")
		}
		return err
	}, func(err error) {
		s.report(note{Event: "source", Reason: s.opts.Source.Name + " failed, and will be opened again: " + err.Error()})
	})
}

func (s *Service) readUntilError(ctx context.Context) (err error) {
	defer recovered(&err)
	src, err := s.opts.Source.Open()
	if err != nil {
		return err
	}
	if c, ok := src.(io.Closer); ok {
		defer c.Close()
	}
	for next := (arrival{format: new(src.Format())}); s.deliver(ctx, next); {
		block, err := src.Read()
		if err != nil {
			return err
		}
		if next = (arrival{at: s.clock.Now()}); s.opts.Source.Arrives {
			next.block = block
			continue
		}
		select {
		case next.block = <-s.loop.spare:
		default:
		}
		next.block = slices.Grow(next.block[:0], len(block))[:len(block)]
		for c := range block {
			next.block[c] = append(next.block[c][:0], block[c]...)
		}
	}
	return ctx.Err()
}

// TrySource opens a source, reads a block, and holds its channels to the configuration. A part without channels is to have all.
func (s *Service) TrySource(p Part) error {
	src, err := p.Open()
	if err != nil {
		return err
	}
	if c, ok := src.(io.Closer); ok {
		defer c.Close()
	}
	inputs := s.opts.Config.Inputs()
	if p.Channels != nil {
		inputs = p.inputs(s.opts.Config)
		err = s.junction.checkRate(src)
	}
	_, selectErr := adc.Select(&relay{format: nameChannels(src.Format(), inputs)}, inputs)
	_, readErr := src.Read()
	return errors.Join(err, selectErr, readErr)
}

// deliver reports whether the loop wants more. A stream's pipe holds what comes meanwhile,
// so its reader takes the turn itself: waking a second thread costs as much as the measuring.
func (s *Service) deliver(ctx context.Context, a arrival) bool {
	if s.opts.Source.Arrives {
		return ctx.Err() == nil && s.loop.turn(func() error { return s.loop.receive(a) }) == nil
	}
	select {
	case s.loop.arrivals <- a:
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

// nameChannels completes a source that names only some channels, such as a
// converter with contacts beside it: the others are the remaining inputs, in order.
func nameChannels(f adc.Format, inputs []adc.Input) adc.Format {
	if !slices.ContainsFunc(f.Channels, func(c adc.Channel) bool { return c.Name != "" }) {
		return f
	}
	named := f
	named.Channels = slices.Clone(f.Channels)
	for _, in := range inputs {
		free := slices.IndexFunc(named.Channels, func(c adc.Channel) bool { return c.Name == "" })
		if free >= 0 && adc.Find(f.Channels, in.Name) == nil {
			named.Channels[free].Name = in.Name
		}
	}
	return named
}

// A relay is a source that delivers whatever block it was last given.
type relay struct {
	format adc.Format
	block  adc.Block
}

func (r *relay) Format() adc.Format       { return r.format }
func (r *relay) Read() (adc.Block, error) { return r.block, nil }

type realTime struct {
	adc.Source
	rate       float64
	start      time.Time
	delivered  int64
	rest, view adc.Block
	from       int
}

// RealTime delivers a recording or a simulation as a converter would: 10 ms at a time, when that is due.
func RealTime(src adc.Source) adc.Source { return &realTime{Source: src, rate: src.Format().Rate} }

func (r *realTime) Read() (block adc.Block, err error) {
	if r.from == r.rest.Len() {
		if r.rest, err = r.Source.Read(); err != nil {
			return nil, err
		}
		r.from = 0
	}
	if r.delivered == 0 {
		r.start = time.Now()
	}
	n := min(r.rest.Len()-r.from, max(1, int(r.rate*sinterface.Step.Seconds())))
	r.view = timebase.Slice(r.view, r.rest, r.from, r.from+n)
	r.from, r.delivered = r.from+n, r.delivered+int64(n)
	time.Sleep(seconds(float64(r.delivered)/r.rate) - time.Since(r.start))
	return r.view, nil
}

func (r *realTime) Close() error {
	if c, ok := r.Source.(io.Closer); ok {
		return c.Close()
	}
	return nil
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
