package service

import (
	"context"
	"io"
	"sync/atomic"
	"time"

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
	failures atomic.Int64
	silenced atomic.Bool // by the guard
	failed   bool        // as the loop has told the encoder
	told     int64       // the failures whose end has been reported
}

func newOutput(o Output, c clock) *output {
	return &output{Output: o, port: baliseport.NewPort(subset036.Telegram{}, c)}
}

func (s *Service) drive(ctx context.Context, o *output) {
	retry(ctx, func() error {
		err := o.stream(ctx)
		for o.awaitConsent(ctx) {
			err = o.stream(ctx)
		}
		if err != nil {
			o.failures.Add(1)
		}
		return err
	}, func(err error) {
		s.report(note{Event: "output", Balise: o.Balise, Reason: "warning: the output of " + o.Balise + " is silent, and will be tried again: " + err.Error()})
	})
}

// silence ends the stream in two ways: the port has no telegram, and its lease is not renewed.
func (o *output) silence() {
	o.silenced.Store(true)
	o.port.Set(subset036.Telegram{}, subset036.Telegram{})
}

// awaitConsent reports whether the guard had silenced the output, and no longer does.
func (o *output) awaitConsent(ctx context.Context) bool {
	was := o.silenced.Load()
	for o.silenced.Load() && ctx.Err() == nil {
		time.Sleep(idleTime)
	}
	return was && ctx.Err() == nil
}

func (o *output) stream(ctx context.Context) (err error) {
	defer recovered(&err)
	device, err := o.Open()
	if err != nil {
		return err
	}
	defer device.Close()
	return o.port.Send(ctx, device)
}

func (s *Service) watchBlocking(ctx context.Context, o *output) {
	retry(ctx, func() error { return o.Blocking(ctx, o.port.Pulse) }, func(err error) {
		s.report(note{Event: "output", Balise: o.Balise, Reason: "no blocking input, so changes are not held back: " + err.Error()})
	})
}
