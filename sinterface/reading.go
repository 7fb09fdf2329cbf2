package sinterface

import (
	"fmt"
	"math"
)

// A Level is the physical layer's judgement of a circuit.
type Level uint8

// The zero Level is Defective, so that an input which was never read is never trusted.
const (
	Defective Level = iota
	Dark            // level 0: every quantity is inside the dark window
	Lit             // level 1: every quantity is inside a lit window
)

func (l Level) String() string { return [...]string{"defective", "dark", "lit"}[l] }

// A Reading is one circuit at one step.
type Reading struct {
	Measurement
	Level  Level
	Inrush bool      // lit, by grace of the inrush time
	State  *LitState // of a lit lamp

	Fed     bool // it is lit; or defective, with something measured that a dark lamp does not have
	Missing bool // it is defective for lack of samples
	Lossy   bool // and so many were lost before that this is no passing disturbance
	Suspect bool // the samples have come before, though not yet for long enough to be defective

	skipped bool // it was dark beyond doubt, and so not measured
	defect  defect
	second  float64 // the current in the second measuring resistor
	circuit *Circuit
}

type defect uint8

const (
	outsideWindows defect = iota
	resistorsDiffer
	contactUnclear
	pairDisturbed
	contactDisagrees
	samplesRepeat
	staysDim
)

func (r *Reading) fail(why defect) {
	r.Level, r.Inrush, r.State, r.defect = Defective, false, nil, why
}

// String gives the level; for a defective one, what was measured and the likely cause.
func (r Reading) String() string {
	switch {
	case r.circuit == nil:
		return "not measured yet"
	case r.Level != Defective:
		return r.Level.String()
	case r.Lossy:
		return "too many samples missing: computer overloaded, or the converter's bus disturbed?"
	case r.Missing:
		return "samples missing"
	case r.defect == samplesRepeat:
		return "the same samples come again and again: converter or its driver frozen?"
	case r.unplugged():
		return "no live zero: sensor unplugged, or its wire broken?"
	case r.defect == staysDim:
		return "dim for longer than a flash phase: flasher stuck, or supply too low?"
	case r.defect == contactUnclear:
		return "contact neither open nor closed: chattering?"
	case r.defect == pairDisturbed && r.circuit.Contact.Wiring == Antivalent:
		return "antivalent pair disturbed, both contacts alike: wire broken or contact welded?"
	case r.defect == pairDisturbed:
		return "equivalent pair disturbed, the contacts differ: wire broken or contact welded?"
	case r.defect == contactDisagrees:
		return "the lamp and its relay contact disagree: fuse blown or foreign voltage?"
	case math.IsInf(r.Voltage, 0):
		return "voltage beyond the converter's range: foreign voltage?"
	case math.IsInf(r.Current, 0) || math.IsInf(r.second, 0):
		return "current beyond the converter's range: short circuit?"
	case r.defect == resistorsDiffer:
		return fmt.Sprintf("the measuring resistors disagree, %s and %s: one of them or its channel broken?", Current.Format(r.Current), Current.Format(r.second))
	}
	return r.diagnose()
}

func (r *Reading) unplugged() bool {
	reads := func(x, unplugged float64) bool { return math.Abs(x-unplugged) < 0.03*unplugged }
	return reads(r.Voltage, r.circuit.UnpluggedVoltage) || reads(r.Current, r.circuit.UnpluggedCurrent)
}

// diagnose explains a lamp that is outside its windows.
func (r *Reading) diagnose() string {
	lamp := r.circuit.Lamp
	if dark, ok := lamp.Dark.Limit(Voltage); ok && dark.Contains(r.Voltage) {
		for _, l := range lamp.Dark {
			if x := r.Of(l.Quantity); !l.Contains(x) {
				return fmt.Sprintf("%s but %s (dark is %s): leakage, or a dead voltage channel?", Voltage.Format(r.Voltage), l.Quantity.Format(x), l)
			}
		}
	}
	// The state to compare with is the first whose voltage fits.
	window, supplied := lamp.Lit[0].Window, ""
	for _, state := range lamp.Lit {
		if l, ok := state.Window.Limit(Voltage); ok && l.Contains(r.Voltage) {
			window, supplied = state.Window, Voltage.Format(r.Voltage)+" but "
			break
		}
	}
	// A wrong frequency upsets the other quantities, and a wrong voltage those after it.
	for _, q := range []Quantity{Frequency, Voltage, Current, Power, Phase} {
		l, ok := window.Limit(q)
		if x := r.Of(q); ok && !l.Contains(x) && !math.IsNaN(x) && (q != Frequency || supplied != "" || x > 0) {
			return fmt.Sprintf("%s%s (lit is %s): %s?", supplied, q.Format(x), l, likelyCause(l, x))
		}
	}
	if _, limited := window.Limit(Phase); limited && math.IsNaN(r.Phase) {
		return supplied + "no alternating current whose phase could be measured: lamp open, or a dead channel?"
	}
	return "lit, but not at the luminosity that was commanded"
}

func likelyCause(l Limit, x float64) string {
	switch low := x < l.Min; {
	case l.Quantity == Frequency:
		return "supply off frequency"
	case l.Quantity == Phase && math.Abs(x) > 135, l.Quantity == Power && x < -l.Min/2:
		return "sensor reversed"
	case l.Quantity == Phase:
		return "transformer or cable fault"
	case l.Quantity == Voltage && !low:
		return "supply too high"
	case l.Quantity == Voltage:
		return "supply too low, short circuit or foreign voltage"
	case x < l.Min/4:
		return "lamp open"
	case low:
		return "bulb failed or poor contact"
	case x > 2*l.Max:
		return "short circuit"
	}
	return "leakage or wrong bulb"
}
