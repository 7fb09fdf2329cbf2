// Package scenario reads, writes and plays stories for the emulator.
package scenario

import (
	"time"

	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/sinterface/emulator"
)

// The format that this release writes, and the newest that it reads.
const format = 1

// A Scenario is what happens to the signals of a site, and what their balises should then be sent.
type Scenario struct {
	File, Name string
	Setup
	Duration time.Duration
	Steps    []Step // by time
	Expect   []replay.Interval
}

// Setup is the plant's condition throughout a scenario.
type Setup struct {
	Seed      uint64
	Rate      float64
	Converter emulator.Converter
	Mains     emulator.Mains

	// Signal, if set, is the one that Flashers and Relays describe, and that steps are about unless they say otherwise.
	Signal string

	// Flashers are in the order of a signal's flash rates. A zero frequency or fill is the middle of its limits.
	Flashers []emulator.Flasher

	// A negative Spread is three quarters of the signal's changeover time.
	Relays emulator.Relays

	Supervision time.Duration
}

// Usual returns the setup of a scenario that says nothing of it.
func Usual() Setup {
	return Setup{
		Seed:        1,
		Rate:        2000,
		Converter:   emulator.Converter{Bits: 16, Noise: 1},
		Mains:       emulator.Mains{Level: 1, Harmonics: [3]float64{0.03, 0.02, 0.01}},
		Relays:      emulator.Relays{Spread: -1, Bounce: 4 * time.Millisecond},
		Supervision: 1500 * time.Millisecond,
	}
}

// A Step does one of: show an aspect, set the luminosity, cut a signal's connection, move an input, begin a fault.
type Step struct {
	At     time.Duration
	Signal string

	Show string
	Hint int

	Luminosity string // "day" or "night"

	Disconnect bool // until the next aspect is shown

	Input, Position string

	Fault            emulator.Kind
	Chamber, Channel string
	Value            float64
	Until            time.Duration // 0 for good
}
