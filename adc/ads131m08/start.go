package ads131m08

import (
	"errors"
	"fmt"
	"math"
	"time"

	"periph.io/x/conn/v3/gpio"
)

const (
	testSignal    = 2.0 / 15 // of full scale (8.3.9)
	testTolerance = 0.1
	settling      = 5 // sample periods after a change of input or rate (table 8-3)
)

// start takes the chips from any state to converting their pins, locked and in step.
func (d *Dev) start(osrCode uint16, sync Pin) error {
	if sync != nil {
		if err := sync.Out(gpio.High); err != nil {
			return fmt.Errorf("SYNC/RESET: %w", err)
		}
		d.clock.Sleep(time.Millisecond) // it may have been held in reset until now (6.7)
	}
	for _, c := range d.chips {
		if err := d.prepare(c, osrCode); err != nil {
			return fmt.Errorf("%s: %w", c.conn, err)
		}
	}
	if sync != nil {
		// A pulse that the scheduler stretches to 250 µs resets the chips, which the next poll reports.
		if err := errors.Join(sync.Out(gpio.Low), sync.Out(gpio.High)); err != nil {
			return fmt.Errorf("SYNC/RESET: %w", err)
		}
	}
	d.clock.Sleep(settling * d.period)
	return d.flush()
}

func (d *Dev) prepare(c *chip, osrCode uint16) error {
	// An earlier run left the chip locked, and perhaps in mid-frame, so these two replies mean nothing.
	for _, cmd := range []uint16{cmdUnlock, cmdReset} {
		if _, err := c.exchange(cmd); err != nil && !errors.Is(err, errCRC) {
			return err
		}
	}
	d.clock.Sleep(time.Millisecond)
	id, err := c.ask(cmdRead | regID<<7)
	if err != nil {
		return fmt.Errorf("no ADS131M08 answers: %w", err)
	}
	if id>>8 != idADS131M08 {
		return fmt.Errorf("the chip's ID is %04X, and an ADS131M08 has %02Xxx", id, idADS131M08)
	}
	if err := c.write(regMode, modeChecked); err != nil {
		return err
	}
	if err := c.write(regClock, clockAllOn|osrCode<<2); err != nil {
		return err
	}
	if err := d.selfTest(c, muxPositiveTest, testSignal); err != nil {
		return err
	}
	if err := d.selfTest(c, muxNegativeTest, -testSignal); err != nil {
		return err
	}
	if err := c.selectInputs(muxPins); err != nil {
		return err
	}
	if err := c.command(cmdLock, cmdLock); err != nil {
		return err
	}
	_, err = c.exchange(cmdNull) // sending STATUS clears the flag that our own writes raised
	return err
}

func (d *Dev) selfTest(c *chip, mux uint16, want float64) error {
	if err := c.selectInputs(mux); err != nil {
		return err
	}
	for range settling + fifoDepth {
		d.clock.Sleep(d.period)
		if _, err := c.exchange(cmdNull); err != nil {
			return err
		}
	}
	for ch := range channels {
		if got := float64(c.code(ch)) / fullScale; math.Abs(got/want-1) > testTolerance {
			return fmt.Errorf("self-test: channel %d reads %.3f of full scale, not %.3f", ch, got, want)
		}
	}
	return nil
}
