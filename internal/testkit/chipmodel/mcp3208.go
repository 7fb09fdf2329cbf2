package chipmodel

import (
	"math"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

// NewMCP3208 returns the port of an MCP3208 whose inputs are biased to half its
// reference. It works a clock at a time (DS21298E, section 5), so any framing will do.
func NewMCP3208(clock *Clock, input Signal) *Bus {
	convert := func(mosi, miso []byte) {
		bit := func(i int) int { return int(mosi[i/8] >> (7 - i%8) & 1) }
		start, code := -1, 0
		clear(miso)
		for i := range 8 * len(mosi) {
			if start < 0 && bit(i) == 1 {
				start = i
			}
			out := 0
			switch n := i - start; {
			case start < 0 || n < 5:
				out = 1 // undriven
			case n == 5:
				if singleEnded := bit(start+1) == 1; singleEnded {
					channel := bit(start+2)<<2 | bit(start+3)<<1 | bit(start+4)
					code = min(max(int(math.Round(2048*(1+input(channel, clock.Now())))), 0), 4095)
				}
				out = 1
			case n >= 7 && n <= 18:
				out = code >> (18 - n) & 1
			case n > 18:
				out = code >> (n - 18) & 1
			}
			miso[i/8] |= byte(out) << (7 - i%8)
		}
	}
	return &Bus{name: "MCP3208", clock: clock, mode: spi.Mode0, maxSpeed: 2 * physic.MegaHertz, transfer: convert}
}
