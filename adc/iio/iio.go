// Package iio reads a converter through a buffer of Linux's Industrial I/O
// subsystem. The kernel does the sampling, so a reader that is kept waiting
// loses nothing for a second.
//
// It has been tested against a model of the kernel's files, not against a converter.
package iio

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/sampleclock"
)

const (
	maxRate          = 100_000
	blockTime        = 10 * time.Millisecond
	kernelLatency    = 5 * time.Millisecond // from a conversion to its place in the buffer
	crystalTolerance = 500e-6
	maxSilence       = time.Second
)

// Opts are the settings of a [Dev].
type Opts struct {
	Rate    float64 // samples a second
	Trigger string  // the name of a trigger; empty keeps the device's own
	Root    string  // the directory that holds sys and dev; empty for /
	Clock   adc.Clock
}

// A Dev is an [adc.Source] with a normalised channel for each voltage and
// current input, in scan order. The zero of an unsigned converter is mid-scale.
type Dev struct {
	device  device
	node    io.ReadCloser
	layout  layout
	clock   adc.Clock
	counter sampleclock.Counter

	scans    []byte
	block    adc.Block
	lastScan time.Duration
}

// Open starts the device that has the given name, such as "ads131e08" or "iio:device0".
func Open(name string, opts Opts) (*Dev, error) {
	d, err := open(name, opts)
	if err != nil {
		return nil, fmt.Errorf("iio: %s: %w", name, err)
	}
	return d, nil
}

func open(name string, opts Opts) (*Dev, error) {
	if !(opts.Rate >= 1 && opts.Rate <= maxRate) {
		return nil, fmt.Errorf("the rate must be from 1 to %d a second, not %g", maxRate, opts.Rate)
	}
	root := opts.Root + "/"
	dir, err := find(filepath.Join(root, "sys/bus/iio/devices"), "iio:device*", name)
	if err != nil {
		return nil, err
	}
	// The node admits one opener, so holding it first keeps us from resetting another program's capture.
	node, err := openNode(filepath.Join(root, "dev", filepath.Base(dir)))
	if err != nil {
		return nil, err
	}
	d := &Dev{
		device: newDevice(dir), node: node, clock: sampleclock.OrSystem(opts.Clock),
		counter: sampleclock.Counter{Rate: opts.Rate, Tolerance: crystalTolerance, Latency: kernelLatency},
	}
	length := int(math.Ceil(opts.Rate * maxSilence.Seconds()))
	if d.layout, err = d.device.start(opts, length); err != nil {
		return nil, errors.Join(err, node.Close())
	}
	// The kernel rounds the length up to a power of two, and one read must empty the buffer.
	d.scans = make([]byte, 2*length*d.layout.size)
	d.block = make(adc.Block, len(d.layout.fields))
	d.lastScan = d.clock.Now()
	return d, nil
}

// Format implements [adc.Source].
func (d *Dev) Format() adc.Format {
	return adc.Format{Rate: d.counter.Rate, Channels: slices.Repeat([]adc.Channel{{Normalised: true}}, len(d.block))}
}

// Read returns what the kernel has gathered, usually 10 ms of samples.
func (d *Dev) Read() (adc.Block, error) {
	for {
		d.clock.Sleep(blockTime)
		before := d.clock.Now()
		size, err := d.node.Read(d.scans)
		after := d.clock.Now()
		switch {
		case err != nil:
			return nil, fmt.Errorf("iio: %w", err)
		case size%d.layout.size != 0:
			return nil, fmt.Errorf("iio: %d bytes are not whole scans of %d", size, d.layout.size)
		case after-d.lastScan > 2*maxSilence:
			return nil, fmt.Errorf("iio: no sample for %v: check the trigger and the converter's clock", 2*maxSilence)
		case size == 0:
			continue
		}
		d.lastScan = after
		lost, err := d.counter.Count(size/d.layout.size, before, after)
		if err != nil {
			return nil, fmt.Errorf("iio: %w", err)
		}
		d.layout.decode(d.block, d.scans[:size])
		// A full buffer drops the newest scans, so the gap follows what was read.
		for i := range d.block {
			for range lost {
				d.block[i] = append(d.block[i], math.NaN())
			}
		}
		return d.block, nil
	}
}

// Close stops the capture.
func (d *Dev) Close() error {
	return errors.Join(write(filepath.Join(d.device.buffer, "enable"), "0"), d.node.Close())
}
