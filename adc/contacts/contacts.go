// Package contacts samples relay contacts on GPIO lines, alone or beside a converter.
package contacts

import (
	"fmt"
	"math"
	"slices"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/sampleclock"
)

// Max is the most lines that the kernel reads at once.
const Max = 64

const (
	ownRate  = 1000 // samples a second, without a converter
	pollTime = 5 * time.Millisecond
	maxHold  = 20 * time.Millisecond // for which one reading may stand
	maxGap   = time.Second
)

// Lines reads all the lines at once. A [gpio.Group] does; a single pin will not
// do, since periph gives a failed read of one as Low.
type Lines interface {
	Read(mask gpio.GPIOValue) (gpio.GPIOValue, error)
}

// A Contact is one of the [Lines].
type Contact struct {
	Name      string // of its channel
	ActiveLow bool
}

// Opts are the settings of a [Dev].
type Opts struct {
	// Beside, if set, is a converter that sets the pace. Its channels come first.
	Beside adc.Source
	Clock  adc.Clock
}

// A Dev is an [adc.Source] with a digital channel for each contact. The lines
// are read once for each block; samples more than 20 ms before a reading are NaN.
type Dev struct {
	lines    Lines
	contacts []Contact
	beside   adc.Source
	clock    adc.Clock
	format   adc.Format

	block   adc.Block
	sampled time.Duration // up to when, without a converter
}

// New returns a source for up to [Max] contacts, in the order of the lines.
func New(lines Lines, contacts []Contact, opts Opts) (*Dev, error) {
	if len(contacts) == 0 || len(contacts) > Max {
		return nil, fmt.Errorf("contacts: there may be 1 to %d, not %d", Max, len(contacts))
	}
	d := &Dev{lines: lines, contacts: slices.Clone(contacts), beside: opts.Beside, clock: sampleclock.OrSystem(opts.Clock)}
	d.format.Rate = ownRate
	if d.beside != nil {
		d.format = d.beside.Format()
		d.format.Channels = slices.Clone(d.format.Channels)
	}
	for _, c := range contacts {
		d.format.Channels = append(d.format.Channels, adc.Channel{Name: c.Name, Digital: true})
	}
	d.block, d.sampled = make(adc.Block, len(d.format.Channels)), d.clock.Now()
	return d, nil
}

// Format implements [adc.Source].
func (d *Dev) Format() adc.Format { return d.format }

// Read implements [adc.Source].
func (d *Dev) Read() (adc.Block, error) {
	n, err := d.wait()
	if err != nil {
		return nil, err
	}
	levels, err := d.lines.Read(math.MaxUint64 >> (Max - len(d.contacts)))
	if err != nil {
		return nil, fmt.Errorf("contacts: %w", err)
	}
	unseen := n - int(math.Ceil(maxHold.Seconds()*d.format.Rate))
	own := d.block[len(d.block)-len(d.contacts):]
	for i, c := range d.contacts {
		closed := float64(levels >> i & 1)
		if c.ActiveLow {
			closed = 1 - closed
		}
		own[i] = slices.Grow(own[i][:0], n)[:n]
		for k := range own[i] {
			own[i][k] = closed
			if k < unseen {
				own[i][k] = math.NaN()
			}
		}
	}
	return d.block, nil
}

// wait lets a block's time pass, and returns its length.
func (d *Dev) wait() (int, error) {
	if d.beside != nil {
		block, err := d.beside.Read()
		copy(d.block, block)
		return block.Len(), err
	}
	const period = time.Second / ownRate
	d.clock.Sleep(pollTime)
	passed := d.clock.Now() - d.sampled
	if passed > maxGap {
		return 0, fmt.Errorf("contacts: not read for %v", passed.Round(period))
	}
	d.sampled += passed.Truncate(period)
	return int(passed / period), nil
}
