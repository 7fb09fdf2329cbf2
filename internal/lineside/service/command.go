package service

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// A Command is the aspect that an interlocking asks of a signal. It stands until it is withdrawn, also over a reload.
type Command struct {
	// Choose finds the aspect in the configuration of the moment. Its error gives the fallback.
	Choose func(*site.Signal) (*site.Aspect, error)

	Hint int // for the emulator
}

// orders are what the loop tells every new encoder again.
type orders struct {
	commands     map[string]Command // by signal
	doubts       map[string]string  // why a signal has none
	luminosities map[string]sinterface.Luminosity
	withdrawing  bool // the events at hand come from the interlocking, and not from the samples
}

func newOrders() orders {
	return orders{commands: map[string]Command{}, doubts: map[string]string{}, luminosities: map[string]sinterface.Luminosity{}}
}

// instruct runs work in the loop, and returns once the outputs and the snapshot have its outcome.
func (s *Service) instruct(work func(*loop)) error {
	return s.inLoop(func() error {
		s.loop.catchUp()
		work(s.loop)
		s.loop.send()
		s.loop.publish()
		return nil
	})
}

// Command sets a signal's aspect.
func (s *Service) Command(signal string, c Command) error {
	return s.instruct(func(l *loop) {
		l.emulation.show(signal, l.obey(signal, c), c.Hint)
	})
}

// Withdraw gives signals the fallback until their next commands, all at one step.
func (s *Service) Withdraw(why string, signals ...string) error {
	return s.instruct(func(l *loop) {
		for _, signal := range signals {
			if _, stands := l.commands[signal]; stands {
				delete(l.commands, signal)
				l.doubts[signal] = why
				l.journal(note{Event: "command", Signal: signal, Reason: "withdrawn: " + why})
				l.withdraw(signal, why)
				l.emulation.show(signal, "", 0)
			}
		}
	})
}

// SetLuminosity sets a signal for day or for night.
func (s *Service) SetLuminosity(signal string, night bool) error {
	return s.instruct(func(l *loop) {
		luminosity, word := sinterface.Day, "day"
		if night {
			luminosity, word = sinterface.Night, "night"
		}
		if l.encoder.SetLuminosity(signal, luminosity) == nil {
			l.luminosities[signal] = luminosity
			l.journal(note{Event: "command", Signal: signal, Reason: "luminosity: " + word})
			l.emulation.do(scenario.Step{Signal: signal, Luminosity: word})
		}
	})
}

// Note logs and journals an event of something that works beside the service.
func (s *Service) Note(event, signal, reason string) {
	s.report(note{Event: event, Signal: signal, Reason: reason})
}

// obey tells the encoder a command and returns its aspect, or "" if it is refused.
// Then it does not stand, lest a later configuration give it a meaning.
func (l *loop) obey(name string, c Command) string {
	var aspect *site.Aspect
	err := errors.New("the configuration has no such signal that takes commands")
	if signal := site.Find(site.Of(l.config).Signals, name); signal != nil && signal.Drive != site.ByLamps {
		aspect, err = c.Choose(signal)
	}
	if err != nil {
		delete(l.commands, name)
		l.doubts[name] = err.Error()
		l.report(note{Event: "command", Signal: name, Reason: "refused: " + err.Error()})
		l.withdraw(name, err.Error())
		return ""
	}
	l.commands[name] = c
	delete(l.doubts, name)
	l.journal(note{Event: "command", Signal: name, Aspect: aspect.Name})
	l.guard.Command(name, aspect.Name)
	events, _ := l.encoder.Command(name, aspect.Name) // both are the configuration's
	l.handle(events)
	return aspect.Name
}

func (l *loop) withdraw(signal, why string) {
	l.guard.Command(signal, "")
	events, _ := l.encoder.Withdraw(signal, why) // a signal that takes no commands has none to lose
	l.withdrawing = true
	l.handle(events)
	l.withdrawing = false
}

// restoreOrders brings a new encoder up to date.
func (l *loop) restoreOrders() {
	l.watchOutputs()
	for signal, luminosity := range l.luminosities {
		_ = l.encoder.SetLuminosity(signal, luminosity) // the signal may have gone
	}
	for _, signal := range slices.Sorted(maps.Keys(l.doubts)) {
		l.withdraw(signal, l.doubts[signal])
	}
	for _, signal := range slices.Sorted(maps.Keys(l.commands)) {
		if c := l.commands[signal]; l.obey(signal, c) == "" {
			l.emulation.show(signal, "", 0)
		}
	}
}

// deviceSilence is short enough to tell of a hung device while a pre-signal group still leads.
const deviceSilence = 100 * time.Millisecond

// watchOutputs tells the encoder which devices have failed, hang, or work again.
func (l *loop) watchOutputs() {
	for _, o := range l.outputs {
		if failed := !o.port.TookWithin(deviceSilence); failed != o.failed {
			if o.failed = failed; !failed && o.failures.Load() > o.told {
				o.told = o.failures.Load()
				l.report(note{Event: "output", Balise: o.Balise, Reason: "sending again"})
			}
			events, _ := l.encoder.SetOutputFailed(o.Balise, failed) // prepare has found the balise
			l.handle(events)
		}
	}
}
