package chipmodel

import (
	"math"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

// Registers and bits of the ADS131M08 (SBAS950B, 8.6).
const (
	adsID     = 0x00
	adsStatus = 0x01
	adsMode   = 0x02
	adsClock  = 0x03
	adsConfig = 0x09

	adsLock      = 0x8000 // STATUS
	adsRegMap    = 0x2000
	adsCRCErr    = 0x1000
	adsReset     = 0x0400 // STATUS and MODE
	adsRegCRCOn  = 0x2000 // MODE
	adsInputCRC  = 0x1000
	adsFrameSize = 30
)

// An ADS131M08 models that chip at its reset word size: commands, registers,
// both CRCs, the test signals and the FIFO of two samples.
type ADS131M08 struct {
	Bus

	Drift      float64 // of its 8.192 MHz clock, as a fraction; -1 stops it
	KeepOldest bool    // on overflow; the datasheet does not say which sample goes
	DeadInputs uint8   // a bit for each channel that converts to zero

	input     Signal
	registers [64]uint16
	reply     uint16
	hasReply  bool
	fifo      [][8]int32
	output    [8]int32
	converted float64 // when the last conversion ended, in seconds
}

// NewADS131M08 returns a chip just powered up.
func NewADS131M08(clock *Clock, input Signal) *ADS131M08 {
	c := &ADS131M08{input: input}
	c.Bus = Bus{name: "ADS131M08", clock: clock, mode: spi.Mode1, maxSpeed: 25 * physic.MegaHertz, transfer: c.frame}
	c.Reset()
	return c
}

// Reset does what a dip in the supply would.
func (c *ADS131M08) Reset() {
	c.registers = [64]uint16{adsID: 0x2801, adsStatus: 0x0500, adsMode: 0x0510, adsClock: 0xFF0E}
	c.reply, c.hasReply = 0xFF28, true
	c.restart()
}

// Upset flips bits of a register, as radiation or interference might.
func (c *ADS131M08) Upset(register int, bits uint16) { c.set(register, c.registers[register]^bits) }

func (c *ADS131M08) restart() { c.fifo, c.converted = nil, c.clock.Now().Seconds() }

func (c *ADS131M08) set(register int, value uint16) {
	if register <= adsStatus {
		return
	}
	changed := c.registers[register] != value
	c.registers[register] = value
	if changed && c.registers[adsMode]&adsRegCRCOn != 0 {
		c.registers[adsStatus] |= adsRegMap
	}
	if register == adsMode && value&adsReset == 0 {
		c.registers[adsStatus] &^= adsReset
	}
	if register == adsClock {
		c.restart()
	}
}

// convert catches up with the clock.
func (c *ADS131M08) convert() {
	osr := 128 << (c.registers[adsClock] >> 2 & 7)
	period := 2 * float64(osr) / (8.192e6 * (1 + c.Drift))
	for c.converted+period <= c.clock.Now().Seconds() {
		c.converted += period
		var row [8]int32
		for ch := range row {
			value := [4]float64{c.input(ch, time.Duration(c.converted*1e9)), 0, 2.0 / 15, -2.0 / 15}[c.registers[adsConfig+5*ch]&3]
			if c.DeadInputs>>ch&1 == 0 {
				row[ch] = int32(min(max(math.Round(value*(1<<23)), -1<<23), 1<<23-1))
			}
		}
		switch {
		case len(c.fifo) < 2:
			c.fifo = append(c.fifo, row)
		case !c.KeepOldest:
			c.fifo[0], c.fifo[1] = c.fifo[1], row
		}
	}
}

func (c *ADS131M08) frame(mosi, miso []byte) {
	if len(mosi) != adsFrameSize {
		panic("chipmodel: only whole frames of the ADS131M08 are modelled")
	}
	c.convert()
	if !c.hasReply {
		c.reply = c.registers[adsStatus]
		if len(c.fifo) > 0 {
			c.reply |= 0xFF
		}
		c.registers[adsStatus] &^= adsRegMap | adsCRCErr
	}
	if len(c.fifo) > 0 {
		c.output = c.fifo[0]
		c.fifo = append(c.fifo[:0], c.fifo[1:]...)
	}
	out := miso[:0]
	out = append(out, byte(c.reply>>8), byte(c.reply), 0)
	for _, code := range c.output {
		out = append(out, byte(code>>16), byte(code>>8), byte(code))
	}
	sum := ccitt(out)
	copy(miso[len(out):], []byte{byte(sum >> 8), byte(sum), 0})
	c.obey(mosi)
}

func (c *ADS131M08) obey(mosi []byte) {
	word := func(i int) uint16 { return uint16(mosi[3*i])<<8 | uint16(mosi[3*i+1]) }
	command := word(0)
	address, isWrite := int(command>>7&0x3F), command&0xE07F == 0x6000
	length := 1
	if isWrite {
		length = 2
	}
	garbled := c.registers[adsMode]&adsInputCRC != 0 && word(length) != ccitt(mosi[:3*length])
	locked := c.registers[adsStatus]&adsLock != 0
	if isWrite && !locked {
		c.set(address, word(1))
	}
	c.reply, c.hasReply = command, true
	switch {
	case garbled:
		c.registers[adsStatus] |= adsCRCErr
		c.hasReply = false
	case command&0xE07F == 0xA000:
		c.reply = c.registers[address]
	case command == 0x0655:
		c.registers[adsStatus] &^= adsLock
	case locked:
		c.hasReply = false
	case isWrite:
		c.reply = 0x4000 | command&0x1F80
	case command == 0x0555:
		c.registers[adsStatus] |= adsLock
	case command == 0x0011:
		c.Reset()
	default:
		c.hasReply = false
	}
}

func ccitt(data []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range data {
		sum ^= uint16(b) << 8
		for range 8 {
			sum = sum<<1 ^ 0x1021*(sum>>15)
		}
	}
	return sum
}

// A SyncLine is wired to SYNC/RESET of its chips.
type SyncLine struct {
	Chips []*ADS131M08
	Delay time.Duration // that each change of level takes

	low  bool
	fell time.Duration
}

// Out drives the line. A short low pulse restarts the conversions, and one of 250 µs resets the chips (6.6).
func (s *SyncLine) Out(level gpio.Level) error {
	clock := s.Chips[0].clock
	clock.Sleep(s.Delay)
	if level == gpio.Low {
		s.low, s.fell = true, clock.Now()
		return nil
	}
	for _, c := range s.Chips {
		if s.low && clock.Now()-s.fell >= 250*time.Microsecond {
			c.Reset()
		} else if s.low {
			c.restart()
		}
	}
	s.low = false
	return nil
}
