package sinterface

import "time"

// Unwired stands for a channel that a circuit does not have.
const Unwired = -1

// A Circuit is how one chamber is sensed: at its lamp, at a relay's contacts, or at both, which must then agree.
type Circuit struct {
	Lamp *LampType // nil if only contacts are sensed

	// Indexes into a block, or [Unwired]. SecondCurrent is a measuring resistor in series with the first.
	Voltage, Current, SecondCurrent int

	Contact *Contact

	// What the voltage and the current read without their sensors, where these have a live zero. It serves the diagnosis alone.
	UnpluggedVoltage, UnpluggedCurrent float64

	// LongestDim is how long the lamp may stay in its type's Dim window: a flash phase.
	LongestDim time.Duration
}

// A LampType holds the windows of one kind of lamp circuit.
type LampType struct {
	Dark Window
	Lit  []LitState // the first is the normal one

	// Inrush is how long a cold filament may draw more than its lit window.
	Inrush time.Duration

	// Agreement is the fraction of the current by which two measuring resistors may differ.
	Agreement float64

	// Dim, if not empty, is the "off" phase of a lamp that flashes between bright and dim. It counts as dark.
	Dim Window

	TestPulses TestPulses
}

// TestPulses are those by which a controller tries a dark lamp. The zero value is none.
type TestPulses struct {
	Longest time.Duration
	Apart   time.Duration // the least time from the start of one to that of the next
}

// A LitState is one way of being lit, such as dimmed for the night, or on the reserve bulb alone.
type LitState struct {
	Name       string
	Window     Window
	Luminosity Luminosity // at which the state is expected
	Warning    string     // for the maintainer; it does not change the aspect
}

// Luminosity is the brightness that a signal is set to.
type Luminosity uint8

// With AnyLuminosity, on a lit state or on the interface, nothing is ruled out.
const (
	AnyLuminosity Luminosity = iota
	Day
	Night
)

// A Contact is a relay contact, or a pair that check each other (EULYNX Eu.Doc.10, 6.4.2).
type Contact struct {
	Wiring                Wiring
	Reference, Validation int // indexes into a block; a single contact has no Validation

	// The RMS of a channel with its contact open and closed. For a digital channel they are 0 and 1.
	Open, Closed Limit

	// Inverted is a back contact: the reference is closed while the lamp is dark.
	Inverted bool
}

// Wiring is how the contacts of a [Contact] move.
type Wiring uint8

// In a pair, the validation contact moves against the reference (antivalent) or with it (equivalent).
const (
	Single Wiring = iota
	Antivalent
	Equivalent
)
