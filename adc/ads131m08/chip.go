package ads131m08

import (
	"encoding/binary"
	"errors"
	"fmt"

	"periph.io/x/conn/v3/spi"
)

// A frame is ten 24-bit words; 16-bit items sit in a word's top bits (8.5.1.7).
//
//	DIN   command  data or CRC  CRC or 0  0    ...  0    0
//	DOUT  reply    CH0          CH1       CH2  ...  CH7  CRC
//
// The reply answers the command of the frame before.
const (
	channels   = 8
	wordBytes  = 3
	frameBytes = 10 * wordBytes
	fullScale  = 1 << 23
)

// Commands and their replies (table 8-11).
const (
	cmdNull   = 0x0000
	cmdReset  = 0x0011
	cmdLock   = 0x0555
	cmdUnlock = 0x0655
	cmdRead   = 0xA000
	cmdWrite  = 0x6000

	replyReset = 0xFF28
)

// Registers and their fields (8.6).
const (
	regID       = 0x00
	regMode     = 0x02
	regClock    = 0x03
	regChannel0 = 0x09 // CH0_CFG; each further channel is five on

	idADS131M08 = 0x28   // the high byte
	modeChecked = 0x3110 // register and input CRC on, RESET cleared, 24-bit words, time-out on
	clockAllOn  = 0xFF02 // eight channels, high resolution; the OSR code goes in bits 4:2

	muxPins         = 0
	muxPositiveTest = 2
	muxNegativeTest = 3

	statusLock     = 1 << 15
	statusRegMap   = 1 << 13
	statusCRCError = 1 << 12
	statusReset    = 1 << 10
	statusReady    = 0xFF
)

// errCRC spoils one frame; every other error ends the stream.
var errCRC = errors.New("bad CRC: check the SPI wiring")

type chip struct {
	conn   spi.Conn
	tx, rx [frameBytes]byte
}

// exchange sends one frame and returns the reply to the frame before.
func (c *chip) exchange(words ...uint16) (uint16, error) {
	clear(c.tx[:])
	for i, w := range words {
		binary.BigEndian.PutUint16(c.tx[i*wordBytes:], w)
	}
	end := len(words) * wordBytes
	binary.BigEndian.PutUint16(c.tx[end:], crc(c.tx[:end]))
	if err := c.conn.Tx(c.tx[:], c.rx[:]); err != nil {
		return 0, err
	}
	const crcAt = frameBytes - wordBytes
	if crc(c.rx[:crcAt]) != binary.BigEndian.Uint16(c.rx[crcAt:]) {
		return 0, errCRC
	}
	return binary.BigEndian.Uint16(c.rx[:]), nil
}

// ask sends a command and fetches its reply.
func (c *chip) ask(words ...uint16) (uint16, error) {
	if _, err := c.exchange(words...); err != nil {
		return 0, err
	}
	return c.exchange(cmdNull)
}

func (c *chip) command(cmd, want uint16) error {
	got, err := c.ask(cmd)
	if err == nil && got != want {
		err = fmt.Errorf("command %04X was answered with %04X, not %04X", cmd, got, want)
	}
	return err
}

// write reads the register back, because the chip carries out a write even if its CRC is wrong (8.3.12).
func (c *chip) write(register, value uint16) error {
	if _, err := c.exchange(cmdWrite|register<<7, value); err != nil {
		return err
	}
	got, err := c.ask(cmdRead | register<<7)
	if err == nil && got != value {
		err = fmt.Errorf("register %02X reads %04X after %04X was written", register, got, value)
	}
	return err
}

func (c *chip) selectInputs(mux uint16) error {
	for ch := range uint16(channels) {
		if err := c.write(regChannel0+5*ch, mux); err != nil {
			return err
		}
	}
	return nil
}

// poll fetches a frame from a running chip, and reports whether its samples are new.
func (c *chip) poll() (fresh bool, err error) {
	status, err := c.exchange(cmdNull)
	switch {
	case err != nil:
		return false, err
	case status == replyReset || status&statusReset != 0 || status&statusLock == 0:
		return false, errors.New("the chip was reset: check its supply and the SYNC/RESET line")
	case status&statusRegMap != 0:
		return false, errors.New("a register changed by itself")
	case status&statusCRCError != 0:
		return false, errCRC
	}
	return status&statusReady == statusReady, nil
}

// code returns a channel's conversion from the last frame.
func (c *chip) code(channel int) int32 {
	return int32(binary.BigEndian.Uint32(c.rx[(1+channel)*wordBytes:])) >> 8
}

// crc is CRC-16/CCITT with the seed FFFF (8.3.12), a byte at a time.
func crc(data []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range data {
		x := sum>>8 ^ uint16(b)
		x ^= x >> 4
		sum = sum<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return sum
}
