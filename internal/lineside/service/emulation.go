package service

import (
	"context"
	"fmt"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
)

// An Emulation takes the place of a [Source], in real time. Unless it drives outputs, a busy computer only holds it up.
type Emulation struct {
	Name   string
	Player *scenario.Player

	// Obeys makes the emulated signals follow [Service.Command], and go to stop when that is withdrawn or refused.
	// Otherwise it is the scenario that commands the encoder.
	Obeys bool
}

// An emulation is a source whose reader alone touches the player.
type emulation struct {
	Emulation
	service *Service
	site    *site.Site
	steps   *queue[scenario.Step]
}

func (s *Service) emulate(given Emulation) *emulation {
	e := &emulation{given, s, site.Of(s.opts.Config), newQueue[scenario.Step](maxQueuedEvents)}
	if s.opts.Source = (Source{Name: e.Name, Unhurried: len(s.opts.Outputs) == 0}); len(e.site.Channels) > 0 {
		s.opts.Source.Open = func() (adc.Source, error) { return RealTime(e), nil }
	}
	return e
}

// Emulated reports whether the samples are the emulator's.
func (s *Service) Emulated() bool { return s.emulation != nil }

// do may be called on a nil emulation.
func (e *emulation) do(step scenario.Step) {
	if e != nil && e.Obeys {
		e.steps.put(step)
	}
}

// show takes no aspect for stop.
func (e *emulation) show(signal, aspect string, hint int) {
	if e == nil {
		return
	}
	if s := site.Find(e.site.Signals, signal); s != nil && site.Index(s.Aspects, aspect) < 0 {
		aspect = s.StopAspect().Name
	}
	e.do(scenario.Step{Signal: signal, Show: aspect, Hint: hint})
}

func (e *emulation) Format() adc.Format { return e.Player.Format() }

func (e *emulation) Read() (adc.Block, error) {
	steps, _ := e.steps.take()
	for _, step := range steps {
		if err := e.Player.Do(step); err != nil {
			e.service.Logf("warning: the emulator keeps the configuration of the start: %v", err)
		}
	}
	block, err := e.Player.Read()
	for _, step := range e.Player.Commands() {
		if err == nil && !e.Obeys {
			err = e.service.Follow(step)
		}
	}
	return block, err
}

// Follow takes a scenario's command as an interlocking's.
func (s *Service) Follow(step scenario.Step) error {
	switch {
	case step.Luminosity != "":
		return s.SetLuminosity(step.Signal, step.Luminosity == "night")
	case step.Disconnect:
		return s.Withdraw("the connection to the interlocking is lost", step.Signal)
	}
	return s.Command(step.Signal, byName(step.Show))
}

func byName(name string) Command {
	return Command{Choose: func(signal *site.Signal) (*site.Aspect, error) {
		if aspect := site.Find(signal.Aspects, name); aspect != nil {
			return aspect, nil
		}
		return nil, fmt.Errorf("the unknown aspect %s is commanded", name)
	}}
}

// play keeps the time of a scenario that has no samples.
func (e *emulation) play(ctx context.Context) {
	for start := time.Now(); ctx.Err() == nil; time.Sleep(e.Player.Now() - time.Since(start)) {
		if _, err := e.Read(); err != nil {
			e.service.deliver(ctx, arrival{err: err})
			return
		}
	}
}
