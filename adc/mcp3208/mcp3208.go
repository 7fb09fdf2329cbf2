// Package mcp3208 reads Microchip MCP3208 converters over SPI: 12 bits, eight
// multiplexed inputs each.
//
// The chip has no sample clock, so the driver times the scans, and delivers NaN
// for those it was too late for. Each input must be biased to half the
// reference: that code is zero, and a data line stuck low reads as clipped.
//
// The driver follows section 5 of the datasheet, DS21298E. It has been tested
// against a model written from that, not against a chip.
package mcp3208

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/sampleclock"
)

// A conversion takes 32 clocks. The chip has no CRC, but repeats its result
// backwards if it is clocked on, and that serves as one.
//
//	DIN   0 0 start SGL D2 D1 D0 -  -     -        -
//	DOUT  - - -     -   -  -  -  -  null  B11..B0  B1..B11
const (
	channels   = 8
	frameBytes = 4
	request    = 0b0011_0000 // start, single-ended; the channel goes in bits 3:1
	nullBit    = 1 << 23
	maxCode    = 1<<12 - 1
	midScale   = 1 << 11
)

const (
	defaultSpeed = physic.MegaHertz // the limit at 2.7 V
	maxBusLoad   = 0.8
	blockTime    = 5 * time.Millisecond
	maxSilence   = time.Second // without one good scan

	// periph allocates for a longer list.
	packetsPerCall = 4
)

// Opts are the settings of a [Dev].
type Opts struct {
	Rate  float64          // scans a second
	Speed physic.Frequency // of the SPI clock; 0 for 1 MHz
	Clock adc.Clock
}

// A Dev is an [adc.Source] with eight normalised channels for each chip.
// Full scale is half the reference voltage.
type Dev struct {
	conns   []spi.Conn
	packets []spi.Packet // one for each channel
	clock   adc.Clock
	format  adc.Format
	period  time.Duration

	block    adc.Block
	due      time.Duration // of the next scan
	lastGood time.Duration
}

// NewSPI checks that every chip answers. The chips are taken to share one bus.
func NewSPI(ports []spi.Port, opts Opts) (*Dev, error) {
	if opts.Speed == 0 {
		opts.Speed = defaultSpeed
	}
	if len(ports) == 0 {
		return nil, errors.New("mcp3208: no SPI port")
	}
	conversion := 8 * frameBytes * opts.Speed.Period()
	n := channels * len(ports)
	if limit := maxBusLoad / (conversion.Seconds() * float64(n)); !(opts.Rate >= 1 && opts.Rate <= limit) {
		return nil, fmt.Errorf("mcp3208: %d channels at %s allow 1 to %.0f scans a second, not %g", n, opts.Speed, limit, opts.Rate)
	}
	d := &Dev{
		clock:  sampleclock.OrSystem(opts.Clock),
		format: adc.Format{Rate: opts.Rate},
		period: time.Duration(float64(time.Second) / opts.Rate),
		block:  make(adc.Block, n),
	}
	for i := range n {
		w := make([]byte, frameBytes)
		w[0] = request | byte(i%channels)<<1
		d.packets = append(d.packets, spi.Packet{W: w, R: make([]byte, frameBytes)})
		d.format.Channels = append(d.format.Channels, adc.Channel{Normalised: true, Skew: time.Duration(i) * conversion})
	}
	for _, port := range ports {
		conn, err := port.Connect(opts.Speed, spi.Mode0, 8)
		if err != nil {
			return nil, fmt.Errorf("mcp3208: %s: %w", port, err)
		}
		d.conns = append(d.conns, conn)
	}
	// The first scan only raises chip select, which may have been low since power-up.
	if err := errors.Join(d.convert(), d.convert(), d.check()); err != nil {
		return nil, fmt.Errorf("mcp3208: self-test: %w", err)
	}
	d.due = d.clock.Now()
	d.lastGood = d.due
	return d, nil
}

// Format implements [adc.Source].
func (d *Dev) Format() adc.Format { return d.format }

// Read returns about 5 ms of samples.
func (d *Dev) Read() (adc.Block, error) {
	for i := range d.block {
		d.block[i] = d.block[i][:0]
	}
	for time.Duration(d.block.Len())*d.period < blockTime {
		if err := d.scan(); err != nil {
			return nil, fmt.Errorf("mcp3208: %w", err)
		}
	}
	return d.block, nil
}

// scan appends one sample to every channel: NaN, unless the scan lay within its own period.
func (d *Dev) scan() error {
	if early := d.due - d.clock.Now(); early > 0 {
		d.clock.Sleep(early)
	}
	d.due += d.period
	onTime := d.clock.Now() < d.due-d.period/2
	if onTime {
		if err := d.convert(); err != nil {
			return err
		}
		if err := d.check(); err != nil {
			return err
		}
		onTime = d.clock.Now() <= d.due
	}
	if onTime {
		d.lastGood = d.due
	} else if d.due-d.lastGood > maxSilence {
		return fmt.Errorf("no scan on time for %v: lower the rate, or the load on this computer", maxSilence)
	}
	for i, p := range d.packets {
		sample := math.NaN()
		if code, ok := decode(p.R); ok && onTime {
			sample = normalise(code)
		}
		d.block[i] = append(d.block[i], sample)
	}
	return nil
}

func (d *Dev) convert() error {
	for i := 0; i < len(d.packets); i += packetsPerCall {
		conn := d.conns[i/channels]
		if err := conn.TxPackets(d.packets[i : i+packetsPerCall]); err != nil {
			return fmt.Errorf("%s: %w", conn, err)
		}
	}
	return nil
}

// check wants one believable conversion from each chip.
func (d *Dev) check() error {
	for i, conn := range d.conns {
		answers := false
		for _, p := range d.packets[i*channels:][:channels] {
			code, ok := decode(p.R)
			answers = answers || ok && code != 0
		}
		if !answers {
			return fmt.Errorf("%s: no chip answers, or its data line is stuck", conn)
		}
	}
	return nil
}

func decode(frame []byte) (code uint32, ok bool) {
	word := binary.BigEndian.Uint32(frame)
	code = word >> 11 & maxCode
	echo := bits.Reverse32(word) >> 20 & maxCode
	return code, word&nullBit == 0 && echo == code
}

func normalise(code uint32) float64 {
	if code == 0 || code == maxCode {
		return math.Inf(int(code) - midScale)
	}
	return (float64(code) - midScale) / midScale
}
