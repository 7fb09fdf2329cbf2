package service

import (
	"fmt"
	"time"

	"github.com/leu/leu/internal/scenario"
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
		l.commands[signal] = c
		aspect, err := l.obey(signal)
		if err != nil {
			l.report(note{Event: "command", Signal: signal, Reason: err.Error()})
		} else {
			l.journal(note{Event: "command", Signal: signal, Aspect: aspect})
		}
		l.emulation.show(signal, aspect, c.Hint)
	})
}

// Withdraw gives signals the fallback until their next commands, all at one step.
func (s *Service) Withdraw(why string, signals ...string) error {
	return s.instruct(func(l *loop) {
		for _, signal := range signals {
			if _, stands := l.commands[signal]; stands {
				delete(l.commands, signal)
				l.doubts[signal] = why
				l.withdraw(signal, why)
				l.journal(note{Event: "command", Signal: signal, Reason: "withdrawn: " + why})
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

// obey tells the encoder a signal's standing command, and returns its aspect.
func (l *loop) obey(name string) (string, error) {
	signal := site.Find(site.Of(l.config).Signals, name)
	if signal == nil || signal.Drive == site.ByLamps {
		delete(l.commands, name)
		return "", fmt.Errorf("there is no signal %q that takes commands", name)
	}
	aspect, err := l.commands[name].Choose(signal)
	if err != nil {
		// A later configuration must not give a meaning to what was refused.
		delete(l.commands, name)
		l.doubts[name] = err.Error()
		l.withdraw(name, err.Error())
		return "", err
	}
	events, err := l.encoder.Command(name, aspect.Name)
	l.handle(events)
	return aspect.Name, err
}

func (l *loop) withdraw(signal, why string) {
	events, _ := l.encoder.Withdraw(signal, why) // a signal that takes no commands has none to lose
	l.withdrawing = true
	l.handle(events)
	l.withdrawing = false
}

// restoreOrders brings a new encoder up to date, and forgets the commands of signals that it lacks.
func (l *loop) restoreOrders() {
	for _, o := range l.outputs {
		o.failed = false
	}
	l.watchOutputs()
	for signal, luminosity := range l.luminosities {
		_ = l.encoder.SetLuminosity(signal, luminosity) // the signal may have gone
	}
	kept := map[string]Command{}
	for _, signal := range site.Of(l.config).Signals {
		if c, stands := l.commands[signal.Name]; stands {
			if _, err := l.obey(signal.Name); err == nil {
				kept[signal.Name] = c
			} else {
				l.report(note{Event: "command", Signal: signal.Name, Reason: err.Error()})
			}
		} else if why := l.doubts[signal.Name]; why != "" {
			l.withdraw(signal.Name, why)
		}
	}
	l.commands = kept
}

// deviceSilence is short enough to tell of a hung device while a pre-signal group still leads.
const deviceSilence = 100 * time.Millisecond

// watchOutputs tells the encoder which devices have failed, hang, or work again.
func (l *loop) watchOutputs() {
	for _, o := range l.outputs {
		if failed := !o.port.TookWithin(deviceSilence); failed != o.failed {
			o.failed = failed
			events, _ := l.encoder.SetOutputFailed(o.Balise, failed) // prepare has found the balise
			l.handle(events)
		}
	}
}
