package timeline

import (
	"encoding/binary"
	"math"
)

// A Trace is a stretch of a chart's curves, in the order of its series. Value i covers Step seconds from From + i×Step.
type Trace struct {
	From   float64 `json:"from"`
	Step   float64 `json:"step"`
	Curves []Curve `json:"curves"`
}

// Size returns the bytes of its values.
func (t *Trace) Size() (size int) {
	for _, c := range t.Curves {
		size += len(c.Low) + len(c.High)
	}
	return size
}

// A Curve is the least and the greatest value of each step, as little-endian 16-bit codes.
// Code n is Base + (n-2)×Unit, but 0 is missing, and 1 and 65535 are beyond the converter's range.
type Curve struct {
	Base float64 `json:"base"`
	Unit float64 `json:"unit"`
	Low  []byte  `json:"low"`
	High []byte  `json:"high,omitempty"` // left out if it equals Low
}

const missing, below, least, above = 0, 1, 2, math.MaxUint16

// Top returns the greatest finite value that it can hold.
func (c *Curve) Top() float64 { return c.Base + c.Unit*(above-1-least) }

// NewCurve packs values. High may be nil.
func NewCurve(low, high []float32) Curve {
	bottom, top := extremes(low, high)
	c := Curve{Base: bottom, Unit: (top - bottom) / (above - 1 - least)}
	c.Low, c.High = c.pack(low), c.pack(high)
	return c
}

// extremes returns the least and the greatest finite value, or 0 if that is beyond them.
func extremes(lists ...[]float32) (bottom, top float64) {
	for _, values := range lists {
		for _, value := range values {
			if x := float64(value); !math.IsNaN(x) && !math.IsInf(x, 0) {
				bottom, top = min(bottom, x), max(top, x)
			}
		}
	}
	return bottom, top
}

func (c *Curve) pack(values []float32) []byte {
	packed := make([]byte, 0, 2*len(values))
	for _, value := range values {
		code := uint16(least)
		switch x := float64(value); {
		case math.IsNaN(x):
			code = missing
		case math.IsInf(x, -1):
			code = below
		case math.IsInf(x, 1):
			code = above
		case c.Unit > 0:
			code += uint16(math.Round((x - c.Base) / c.Unit))
		}
		packed = binary.LittleEndian.AppendUint16(packed, code)
	}
	return packed
}
