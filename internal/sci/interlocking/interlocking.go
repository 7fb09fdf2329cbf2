package interlocking

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/site"
)

// ErrSignal wraps what a signal has done wrong, or failed to do.
var ErrSignal = errors.New("failed")

// An Interlocking runs steps on one connection, and prints the telegrams of both directions.
type Interlocking struct {
	Name    string
	Dialect sci.Dialect
	Version byte
	Site    *site.Site
	Out     io.Writer

	// Forgive, if set, is told of a failed step, and the next is taken.
	Forgive func(error)

	link    *sci.Link
	began   time.Time
	signals map[string]*signal
}

// A signal is what has been heard of one.
type signal struct {
	heard   map[sci.Type]sci.Telegram // the latest of each type since the last command
	report  *sci.Telegram
	started bool
}

// Run starts up the site's signals, takes the steps until they end, and closes the connection.
func (il *Interlocking) Run(link *sci.Link, steps <-chan *Step) error {
	il.link, il.began, il.signals = link, time.Now(), map[string]*signal{}
	defer func() {
		for _, name := range slices.Sorted(maps.Keys(il.signals)) {
			if il.signals[name].started && link.Err() == nil {
				il.close(name)
			}
		}
	}()
	for _, name := range commanded(il.Site) {
		if err := il.start(name); err != nil {
			return err
		}
	}
	for {
		select {
		case <-link.Lost:
			return il.lost()
		case data := <-link.Received:
			il.hear(data)
		case step, more := <-steps:
			if !more || step.verb == "quit" {
				return nil
			}
			if err := il.take(step); err != nil && il.Forgive == nil {
				return fmt.Errorf("%s: %w", step.Where, err)
			} else if err != nil {
				il.Forgive(err)
			}
		}
	}
}

func (il *Interlocking) lost() error {
	return fmt.Errorf("%w: the connection is lost: %w", ErrSignal, il.link.Err())
}

func (il *Interlocking) take(step *Step) error {
	if step.signal != "" && step.verb != "start" && il.signals[step.signal] == nil {
		if err := il.start(step.signal); err != nil {
			return err
		}
	}
	switch step.verb {
	case "start":
		return il.start(step.signal)
	case "close":
		il.close(step.signal)
	case "show":
		t := sci.Telegram{Type: sci.AspectCommand, Vector: step.vector, Downgrade: step.hint, Route: sci.NotApplicable, Flag: sci.Lit}
		if step.dark {
			t.Flag = il.Dialect.DarkFlag()
		}
		return il.ask(step.signal, t, sci.AspectReport)
	case "day":
		return il.ask(step.signal, sci.Telegram{Type: sci.LuminosityCommand, Code: sci.Day}, sci.LuminosityReport)
	case "night":
		return il.ask(step.signal, sci.Telegram{Type: sci.LuminosityCommand, Code: sci.Night}, sci.LuminosityReport)
	case "expect":
		return il.expect(step)
	case "send":
		il.printf("sent %X", step.data)
		il.link.SendBytes(step.data)
	case "wait":
		_, err := il.await(step.time, func() bool { return false })
		return err
	}
	return nil
}

func (il *Interlocking) start(name string) error {
	s := &signal{}
	il.signals[name] = s
	if err := il.ask(name, sci.Telegram{Type: sci.VersionCheck, Version: il.Version}, sci.VersionAnswer); err != nil {
		return err
	}
	if answer := s.heard[sci.VersionAnswer]; answer.Code != sci.Match {
		return fmt.Errorf("%w: signal %s has version %d, and not %d; give that with --sci-version", ErrSignal, name, answer.Version, il.Version)
	}
	s.started = true
	return il.ask(name, sci.Telegram{Type: sci.InitialisationRequest}, sci.InitialisationDone)
}

// close says nothing in the legacy dialect, which has no such telegram.
func (il *Interlocking) close(name string) {
	if il.signals[name].started = false; il.Dialect == sci.Baseline4 {
		il.send(name, sci.Telegram{Type: sci.Close, Code: sci.NormalClosing})
	}
}

func (il *Interlocking) send(name string, t sci.Telegram) {
	t.Dialect, t.Sender, t.Receiver = il.Dialect, il.Name, name
	il.print(t, name)
	il.link.Send(t)
}

// ask sends a command, and waits for its answer.
func (il *Interlocking) ask(name string, t sci.Telegram, answer sci.Type) error {
	s := il.signals[name]
	s.heard = map[sci.Type]sci.Telegram{}
	il.send(name, t)
	heard := func(t sci.Type) bool { return s.heard[t].Type == t }
	_, err := il.await(usualPatience, func() bool { return heard(answer) || heard(sci.Reset) || heard(sci.NotAvailable) })
	switch {
	case err != nil || heard(answer):
		return err
	case heard(sci.Reset):
		return fmt.Errorf("%w: signal %s has reset its connection; start it again", ErrSignal, name)
	case heard(sci.NotAvailable):
		return fmt.Errorf("%w: signal %s is not available; has it another interlocking?", ErrSignal, name)
	}
	return fmt.Errorf("%w: signal %s sent no %s within %v", ErrSignal, name, answer, usualPatience)
}

func (il *Interlocking) expect(step *Step) error {
	s := il.signals[step.signal]
	met, err := il.await(step.time, func() bool { return s.report != nil && s.report.Vector == step.vector && s.report.Dark() == step.dark })
	if met || err != nil {
		return err
	}
	last := "nothing"
	if s.report != nil {
		last = s.report.Vector.String() + il.aspectName(*s.report, step.signal)
	}
	return fmt.Errorf("%w: signal %s reports %s, and not what is expected, after %v", ErrSignal, step.signal, last, step.time)
}

func (il *Interlocking) await(limit time.Duration, done func() bool) (bool, error) {
	for deadline := time.After(limit); !done(); {
		select {
		case <-deadline:
			return false, nil
		case <-il.link.Lost:
			return false, il.lost()
		case data := <-il.link.Received:
			il.hear(data)
		}
	}
	return true, nil
}

func (il *Interlocking) hear(data []byte) {
	t, err := sci.Decode(data)
	if err != nil {
		il.printf("received %X: %v", data, err)
		return
	}
	il.print(t, t.Sender)
	if s := il.signals[t.Sender]; s != nil {
		if s.heard[t.Type] = t; t.Type == sci.AspectReport {
			s.report = &t
		}
	}
}

func (il *Interlocking) print(t sci.Telegram, signal string) {
	il.printf("%s%s", t, il.aspectName(t, signal))
}

func (il *Interlocking) printf(format string, args ...any) {
	fmt.Fprintf(il.Out, "%9.3f  %s\n", time.Since(il.began).Seconds(), fmt.Sprintf(format, args...))
}

func (il *Interlocking) aspectName(t sci.Telegram, signal string) string {
	s := site.Find(il.Site.Signals, signal)
	if s == nil || t.Type != sci.AspectCommand && t.Type != sci.AspectReport {
		return ""
	}
	if a := s.ByVector(t.Vector); a != nil && (!a.Dark || t.Dark()) {
		return " (" + a.Name + ")"
	}
	return " (no aspect)"
}
