// Package ads131m08 reads Texas Instruments ADS131M08 converters over SPI:
// 24 bits, eight simultaneous channels each.
//
// The chip holds two samples, so a reader that is kept waiting for longer loses
// some; they are delivered as NaN. Package iio does not have that weakness.
//
// Section numbers are those of the datasheet, SBAS950B. The driver has been
// tested against a model written from it, not against a chip.
package ads131m08

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/sampleclock"
)

const (
	fifoDepth        = 2 // 8.5.1.9.1
	defaultSpeed     = 12 * physic.MegaHertz
	crystalTolerance = 500e-6
	blockTime        = 5 * time.Millisecond
	maxTries         = 16          // at emptying the FIFOs, before the chips are given up
	maxSilence       = time.Second // without one good sample
)

// rates are those of an 8.192 MHz clock, by OSR code (table 8-3).
var rates = []float64{32000, 16000, 8000, 4000, 2000, 1000}

// Pin is an output line. Every [gpio.PinOut] is one.
type Pin interface {
	Out(gpio.Level) error
}

// Opts are the settings of a [Dev].
type Opts struct {
	Rate  float64          // samples a second: 1000, 2000, 4000, 8000, 16000 or 32000
	Speed physic.Frequency // of the SPI clock; 0 for 12 MHz
	Sync  Pin              // wired to SYNC/RESET of every chip; needed for more than one
	Clock adc.Clock
}

// A Dev is an [adc.Source] with eight normalised channels for each chip.
// Full scale is 1.2 V at the pins.
type Dev struct {
	chips   []*chip
	clock   adc.Clock
	period  time.Duration
	counter sampleclock.Counter

	block    adc.Block
	lastGood time.Duration
}

// NewSPI resets, configures and tests the chips, which share one 8.192 MHz clock.
func NewSPI(ports []spi.Port, opts Opts) (*Dev, error) {
	osrCode := slices.Index(rates, opts.Rate)
	switch {
	case osrCode < 0:
		return nil, fmt.Errorf("ads131m08: cannot sample at %g a second, only at one of %v", opts.Rate, rates)
	case len(ports) == 0:
		return nil, errors.New("ads131m08: no SPI port")
	case len(ports) > 1 && opts.Sync == nil:
		return nil, errors.New("ads131m08: several chips need a SYNC line to sample together")
	}
	if opts.Speed == 0 {
		opts.Speed = defaultSpeed
	}
	d := &Dev{
		clock:   sampleclock.OrSystem(opts.Clock),
		period:  time.Duration(float64(time.Second) / opts.Rate),
		counter: sampleclock.Counter{Rate: opts.Rate, Tolerance: crystalTolerance},
		block:   make(adc.Block, channels*len(ports)),
	}
	for _, port := range ports {
		conn, err := port.Connect(opts.Speed, spi.Mode1, 8)
		if err != nil {
			return nil, fmt.Errorf("ads131m08: %s: %w", port, err)
		}
		d.chips = append(d.chips, &chip{conn: conn})
	}
	if err := d.start(uint16(osrCode), opts.Sync); err != nil {
		return nil, fmt.Errorf("ads131m08: %w", err)
	}
	d.lastGood = d.clock.Now()
	_, err := d.counter.Count(0, d.lastGood, d.lastGood)
	return d, err
}

// Format implements [adc.Source].
func (d *Dev) Format() adc.Format {
	return adc.Format{Rate: d.counter.Rate, Channels: slices.Repeat([]adc.Channel{{Normalised: true}}, len(d.block))}
}

// Read returns about 5 ms of samples. After an error the chips need [NewSPI] again.
func (d *Dev) Read() (adc.Block, error) {
	for i := range d.block {
		d.block[i] = d.block[i][:0]
	}
	for time.Duration(d.block.Len())*d.period < blockTime {
		d.clock.Sleep(d.period / 2)
		if err := d.collect(); err != nil {
			return nil, fmt.Errorf("ads131m08: %w", err)
		}
	}
	return d.block, nil
}

// collect appends what the FIFOs hold. If anything was lost or spoilt, nobody
// knows when the rest was sampled, so all of it becomes NaN.
func (d *Dev) collect() error {
	first := d.block.Len()
	before, intact, err := d.drain()
	if err != nil {
		return err
	}
	after := d.clock.Now()
	n := d.block.Len() - first
	lost, err := d.counter.Count(n, before, after)
	switch {
	case err != nil:
		return err
	case intact && lost == 0:
		if n > 0 {
			d.lastGood = after
		}
		return nil
	case after-d.lastGood > maxSilence:
		return fmt.Errorf("no good sample for %v: check the chips' clock, and the load on this computer", maxSilence)
	}
	for i := range d.block {
		d.block[i] = d.block[i][:first]
		for range n + lost {
			d.block[i] = append(d.block[i], math.NaN())
		}
	}
	return nil
}

// drain reads until the FIFOs are empty, and returns a moment before they were.
func (d *Dev) drain() (before time.Duration, intact bool, err error) {
	for range maxTries {
		before = d.clock.Now()
		fresh, err := d.readRow()
		if err != nil && !errors.Is(err, errCRC) {
			return 0, false, err
		}
		if fresh == 0 && err == nil {
			return before, true, nil
		}
		if fresh < len(d.chips) {
			break
		}
	}
	// The chips are out of step, or a frame was spoilt.
	err = d.flush()
	return d.clock.Now(), false, err
}

// readRow appends one sample of every channel, if every chip has one. It
// returns how many chips had, stopping at the first that had not.
func (d *Dev) readRow() (int, error) {
	for i, c := range d.chips {
		if fresh, err := c.poll(); err != nil {
			return i, fmt.Errorf("%s: %w", c.conn, err)
		} else if !fresh {
			return i, nil
		}
	}
	for i := range d.block {
		d.block[i] = append(d.block[i], normalise(d.chips[i/channels].code(i%channels)))
	}
	return len(d.chips), nil
}

// flush discards samples until all the chips in a row have none, which puts them in step.
func (d *Dev) flush() error {
	cause := errors.New("samples come faster than they can be read: lower the rate or raise the SPI speed")
	empty := 0
	for i := range maxTries * len(d.chips) {
		c := d.chips[i%len(d.chips)]
		switch fresh, err := c.poll(); {
		case err != nil:
			empty, cause = 0, fmt.Errorf("%s: %w", c.conn, err)
			if !errors.Is(err, errCRC) {
				return cause
			}
		case fresh:
			empty = 0
		default:
			if empty++; empty == len(d.chips) {
				return nil
			}
		}
	}
	return cause
}

func normalise(code int32) float64 {
	if code == fullScale-1 || code == -fullScale {
		return math.Inf(int(code))
	}
	return float64(code) / fullScale
}
