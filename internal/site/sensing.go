package site

import (
	"math"
	"slices"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

// UnknownUnit stands for one that could not be read. A site with it has an error.
const UnknownUnit = "?"

// A Channel is one input of the converter.
type Channel struct {
	ID
	Unit      string        // "V" or "A"; empty for a digital channel
	FullScale float64       `json:",omitzero"`
	Gain      float64       // with its sign
	Offset    float64       `json:",omitzero"`
	Skew      time.Duration `json:",omitzero"`
	LiveZero  float64       `json:",omitzero"` // what the sensor gives for nothing, before the gain
}

// Unplugged returns the RMS that a channel with a live zero reads without its sensor, and otherwise 0.
func (c Channel) Unplugged() float64 {
	if c.LiveZero == 0 {
		return 0
	}
	return math.Abs(c.Input().Offset)
}

// Input returns the channel as a source is asked for it.
func (c Channel) Input() adc.Input {
	return adc.Input{Name: c.Name, Unit: c.Unit, FullScale: c.FullScale, Gain: c.Gain, Offset: c.Offset - c.Gain*c.LiveZero, Skew: c.Skew}
}

// A LampType is the windows of one kind of lamp circuit.
type LampType struct {
	ID
	Dark      Window
	Lit       []LitState // the first is the normal one, and has no name
	Inrush    time.Duration
	Agreement float64 // a fraction

	Dim        Window                `json:",omitempty"` // counts as dark, for a flash phase
	TestPulses sinterface.TestPulses `json:",omitzero"`

	// Circuit is for the emulator, and means nothing to the encoder. It may be nil.
	Circuit *emulator.Circuit `json:"-"`
}

// A LitState is one way of being lit. It has a limit on each quantity that the normal state limits.
type LitState struct {
	ID
	Window     Window
	Luminosity sinterface.Luminosity `json:",omitzero"`
	Warning    string                `json:",omitzero"`
}

// A Window is limits in SI units, in the order of their quantities.
type Window []Limit

// A Limit is the range of one quantity.
type Limit struct {
	sinterface.Limit
	Line int `json:"-"`
}

// Limit returns the window's limit on q, if it has one.
func (w Window) Limit(q sinterface.Quantity) (Limit, bool) {
	if i := slices.IndexFunc(w, func(l Limit) bool { return l.Quantity == q }); i >= 0 {
		return w[i], true
	}
	return Limit{}, false
}

// Limits reports whether any of the lamp type's windows limits q.
func (t *LampType) Limits(q sinterface.Quantity) bool {
	_, limited := t.Dark.Limit(q)
	for _, state := range t.Lit {
		_, lit := state.Window.Limit(q)
		limited = limited || lit
	}
	return limited
}
