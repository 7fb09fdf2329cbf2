package sinterface

import (
	"fmt"
	"math"
	"strconv"
)

// A Quantity is something measured on a lamp circuit.
type Quantity uint8

// The quantities, in the units of [Measurement].
const (
	Voltage Quantity = iota
	Current
	Power
	Frequency
	Phase
)

var quantities = [...]struct {
	name, unit string
	scale      float64 // from the SI unit to the one that engineers use
}{
	Voltage:   {"voltage", " V", 1},
	Current:   {"current", " mA", 1000},
	Power:     {"power", " W", 1},
	Frequency: {"frequency", " Hz", 1},
	Phase:     {"phase", "°", 1},
}

func (q Quantity) String() string { return quantities[q].name }

// Format writes a value of the quantity with its unit, such as "210 mA".
func (q Quantity) Format(x float64) string {
	x *= quantities[q].scale
	digits := 1.0
	if math.Abs(x) < 100 {
		digits = 10
	}
	return strconv.FormatFloat(math.Round(x*digits)/digits+0, 'f', -1, 64) + quantities[q].unit
}

// A Measurement covers one period of the supply. What is not sensed, or cannot be told, is NaN.
type Measurement struct {
	Voltage   float64 // true RMS, in V
	Current   float64 // true RMS, in A
	Power     float64 // active, in W
	Frequency float64 // in Hz; 0 on a dark circuit and on direct current
	Phase     float64 // by which the current's fundamental lags the voltage's, in degrees
}

// Of returns one of the quantities.
func (m *Measurement) Of(q Quantity) float64 {
	switch q {
	case Voltage:
		return m.Voltage
	case Current:
		return m.Current
	case Power:
		return m.Power
	case Frequency:
		return m.Frequency
	default:
		return m.Phase
	}
}

// A Limit is the range of one quantity, both ends included.
type Limit struct {
	Quantity Quantity
	Min, Max float64
}

// Rounding in the sums must not put a value that lies on a limit outside it.
const rounding = 1e-9

// Contains reports whether x is within the limit. NaN never is.
func (l Limit) Contains(x float64) bool {
	return l.Min-rounding <= x && x <= l.Max+rounding
}

func (l Limit) String() string {
	q, between := quantities[l.Quantity], "-"
	if l.Min < 0 {
		between = " to "
	}
	return fmt.Sprintf("%.6g%s%.6g%s", l.Min*q.scale, between, l.Max*q.scale, q.unit)
}

// A Window limits some of the quantities, each once.
type Window []Limit

// Limit returns the window's limit on q, if it has one.
func (w Window) Limit(q Quantity) (Limit, bool) {
	for _, l := range w {
		if l.Quantity == q {
			return l, true
		}
	}
	return Limit{}, false
}

func (w Window) contains(m *Measurement) bool {
	for _, l := range w {
		if !l.Contains(m.Of(l.Quantity)) {
			return false
		}
	}
	return true
}
