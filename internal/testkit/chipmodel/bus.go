// Package chipmodel holds models of the converter chips and the I2S line, written from their
// datasheets, for testing the drivers. They share no code with them.
package chipmodel

import (
	"fmt"
	"time"

	"periph.io/x/conn/v3"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

// A Clock is simulated time. It passes in sleeps and in transfers on a bus.
type Clock struct{ now time.Duration }

// Now implements adc.Clock.
func (c *Clock) Now() time.Duration { return c.now }

// Sleep implements adc.Clock.
func (c *Clock) Sleep(d time.Duration) { c.now += d }

// Signal gives a chip's input at a moment, as a fraction of full scale.
type Signal func(channel int, t time.Duration) float64

// A Bus is the SPI port of one chip.
type Bus struct {
	// Disturb, if set, may change each frame on its way to the host, or fail it.
	Disturb func(miso []byte) error

	name     string
	clock    *Clock
	mode     spi.Mode
	maxSpeed physic.Frequency
	speed    physic.Frequency
	transfer func(mosi, miso []byte)
}

// Stuck returns a disturbance that holds the data line at the level of b's bits.
func Stuck(b byte) func([]byte) error {
	return func(miso []byte) error {
		for i := range miso {
			miso[i] = b
		}
		return nil
	}
}

func (b *Bus) String() string { return b.name }

// Connect implements [spi.Port], and refuses what the chip would not understand.
func (b *Bus) Connect(speed physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	if speed <= 0 || speed > b.maxSpeed || mode != b.mode || bits != 8 {
		return nil, fmt.Errorf("%s does not work at %s, %s, %d bits", b.name, speed, mode, bits)
	}
	b.speed = speed
	return b, nil
}

// Duplex implements [spi.Conn].
func (b *Bus) Duplex() conn.Duplex { return conn.Full }

// Tx implements [spi.Conn]: one period of chip select.
func (b *Bus) Tx(w, r []byte) error {
	b.transfer(w, r)
	b.clock.Sleep(time.Duration(8*len(w)) * b.speed.Period())
	if b.Disturb != nil {
		return b.Disturb(r)
	}
	return nil
}

// TxPackets implements [spi.Conn].
func (b *Bus) TxPackets(packets []spi.Packet) error {
	for _, p := range packets {
		if p.KeepCS {
			return fmt.Errorf("%s needs chip select to rise after each frame", b.name)
		}
		if err := b.Tx(p.W, p.R); err != nil {
			return err
		}
	}
	return nil
}
