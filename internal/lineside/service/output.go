package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/leu/leu/internal/board/baliseport"
	"github.com/leu/leu/telegrams/subset036"
)

// An Output is the cable to one balise.
type Output struct {
	Balise string

	// Open returns a device that takes half-cells at their own pace. It is called again after a failure.
	Open func() (io.WriteCloser, error)

	// Blocking, if set, watches interface C4 until the context ends.
	Blocking func(ctx context.Context, pulse func()) error
}

type output struct {
	Output
	port     *baliseport.Port
	opened   io.WriteCloser // at the start, until it is driven
	failures atomic.Int64
	failed   bool // as the loop has told the encoder
}

func newOutput(o Output, c clock) *output {
	return &output{Output: o, port: baliseport.NewPort(subset036.Telegram{}, c)}
}

// openOutputs fails at once where a later attempt would only be logged: at the start, someone is watching.
func (s *Service) openOutputs() error {
	for i, o := range s.outputs {
		device, err := o.Open()
		if err == nil {
			o.opened = device
		} else if !errors.Is(err, baliseport.ErrNoReader) {
			for _, earlier := range s.outputs[:i] {
				if earlier.opened != nil {
					_ = earlier.opened.Close() // nothing was written
				}
			}
			return fmt.Errorf("the output of %s: %w", o.Balise, err)
		}
	}
	return nil
}

func (s *Service) drive(ctx context.Context, o *output) {
	retry(ctx, func() error {
		err := o.stream(ctx)
		if err != nil {
			o.failures.Add(1)
		}
		return err
	}, func(err error) {
		s.report(note{Event: "output", Balise: o.Balise, Reason: "silent until it can be started again: " + err.Error()})
	})
}

func (o *output) stream(ctx context.Context) (err error) {
	defer recovered(&err)
	device := o.opened
	if o.opened = nil; device == nil {
		if device, err = o.Open(); err != nil {
			return err
		}
	}
	defer device.Close()
	return o.port.Send(ctx, device)
}

func (s *Service) watchBlocking(ctx context.Context, o *output) {
	retry(ctx, func() error { return o.Blocking(ctx, o.port.Pulse) }, func(err error) {
		s.report(note{Event: "output", Balise: o.Balise, Reason: "no blocking input, so changes are not held back: " + err.Error()})
	})
}

// beat is half a period of the health line. It pulses, because a line keeps its level when its process dies.
const beat = 100 * time.Millisecond

// supervise feeds the watchdog and the health line for as long as there are no problems.
func (s *Service) supervise(ctx context.Context) {
	if s.opts.Ready != nil {
		s.opts.Ready()
	}
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	level, failed := gpio.Low, false
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
		well := ctx.Err() == nil && len(s.Problems()) == 0
		var err error
		if well && s.opts.Watchdog != nil {
			err = s.opts.Watchdog.Feed()
		}
		if level = !level && gpio.Level(well); s.opts.Health != nil {
			err = errors.Join(err, s.opts.Health.Out(level))
		}
		if err != nil && !failed {
			s.report(note{Event: "output", Reason: "the watchdog or the health line: " + err.Error()})
		}
		failed = err != nil
	}
}

// Problems says what keeps sampling or output from advancing. A fault at the lamps is none: the unit is then doing its job.
func (s *Service) Problems() (problems []string) {
	switch snapshot := s.snapshot.Load(); {
	case time.Since(snapshot.Taken) > 2*baliseport.Lease:
		problems = append(problems, "the encoder is not running")
	case snapshot.Sampling != OnTime && snapshot.Sampling != NotNeeded:
		problems = append(problems, "samples are "+string(snapshot.Sampling))
	}
	for _, o := range s.outputs {
		if !o.port.Advancing() {
			problems = append(problems, "the output of "+o.Balise+" is silent")
		}
	}
	return problems
}
