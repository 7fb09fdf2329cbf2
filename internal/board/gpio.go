package board

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/host/v3"
	"periph.io/x/host/v3/gpioioctl"

	"github.com/leu/leu/internal/text/suggest"
)

// A Line is a GPIO line as the kernel names it, such as GPIO17.
type Line struct {
	Name      string
	ActiveLow bool
}

// ParseLine reads a line's name. A leading "~" makes it active low.
func ParseLine(text string) Line {
	name, activeLow := strings.CutPrefix(strings.TrimSpace(text), "~")
	return Line{name, activeLow}
}

// request claims lines of one chip. Inputs are pulled to their inactive level, so that a broken wire reads as open.
func request(direction gpioioctl.LineDir, edge gpio.Edge, lines ...Line) (*gpioioctl.LineSet, error) {
	if _, err := host.Init(); err != nil {
		return nil, err
	}
	config := gpioioctl.LineSetConfig{DefaultDirection: direction, DefaultEdge: edge}
	var activeLow []string
	for _, line := range lines {
		config.Lines = append(config.Lines, line.Name)
		if line.ActiveLow {
			activeLow = append(activeLow, line.Name)
		}
	}
	if direction == gpioioctl.LineInput {
		config.DefaultPull = gpio.PullDown
		if len(activeLow) > 0 {
			if err := config.AddOverrides(direction, edge, gpio.PullUp, activeLow...); err != nil {
				return nil, err
			}
		}
	}
	var known []string
	for _, chip := range gpioioctl.Chips {
		if chip.ByName(lines[0].Name) != nil {
			set, err := chip.LineSetFromConfig(&config)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", strings.Join(config.Lines, ", "), err)
			}
			return set, nil
		}
		for _, line := range chip.Lines() {
			known = append(known, line.Name())
		}
	}
	if known = slices.DeleteFunc(known, func(name string) bool { return name == "" }); len(known) == 0 {
		return nil, fmt.Errorf("no GPIO line %s: no /dev/gpiochip with named lines can be opened", lines[0].Name)
	}
	return nil, fmt.Errorf("no GPIO line %s; %s", lines[0].Name, suggest.Remedy(lines[0].Name, known))
}

// An Output is a GPIO line that is driven.
type Output struct {
	set       *gpioioctl.LineSet
	activeLow bool
}

// OpenOutput claims a line and drives it inactive.
func OpenOutput(line Line) (*Output, error) {
	set, err := request(gpioioctl.LineOutput, gpio.NoEdge, line)
	if err != nil {
		return nil, err
	}
	o := &Output{set, line.ActiveLow}
	if err := o.Out(gpio.Low); err != nil {
		return nil, errors.Join(err, o.Close())
	}
	return o, nil
}

// Out makes the line active for High.
func (o *Output) Out(level gpio.Level) error {
	if bool(level) != o.activeLow {
		return o.set.Out(1, 1)
	}
	return o.set.Out(0, 1)
}

// Close releases the line.
func (o *Output) Close() error { return o.set.Close() }

// A LazyOutput claims its line when it is driven, and again after a failure. It is for one goroutine.
type LazyOutput struct {
	Line Line
	open *Output
}

// Out makes the line active for High.
func (l *LazyOutput) Out(level gpio.Level) (err error) {
	if l.open == nil {
		if l.open, err = OpenOutput(l.Line); err != nil {
			return err
		}
	}
	if err = l.open.Out(level); err != nil {
		err, l.open = errors.Join(err, l.open.Close()), nil
	}
	return err
}

// TryInput claims a line as an input, and releases it.
func TryInput(line Line) error {
	set, err := request(gpioioctl.LineInput, gpio.NoEdge, line)
	if err != nil {
		return err
	}
	return set.Close()
}

// WatchPulses calls pulse whenever the line becomes active, until the context ends or the line fails.
func WatchPulses(ctx context.Context, line Line, pulse func()) error {
	edge := gpio.RisingEdge
	if line.ActiveLow {
		edge = gpio.FallingEdge
	}
	set, err := request(gpioioctl.LineInput, edge, line)
	if err != nil {
		return err
	}
	defer set.Close()
	for ctx.Err() == nil {
		if _, _, err := set.WaitForEdge(100 * time.Millisecond); err == nil {
			pulse()
		} else if !errors.Is(err, os.ErrDeadlineExceeded) {
			return fmt.Errorf("%s: %w", line.Name, err)
		}
	}
	return nil
}
