package sinterface

import (
	"math"
	"math/cmplx"
)

// A period averages over one cycle of the supply, which is seldom a whole
// number of samples. It integrates by the trapezoidal rule, and interpolates
// in the interval that the cycle's beginning cuts:
//
//	|   |   |   |   |   |   samples
//	  <----------------->   the period
//	 w0  w1  1   1   1  1/2 weights
type period struct {
	samples int     // that it touches
	w0, w1  float64 // never 0, so that a clipped sample gives Inf and not NaN
	inverse float64 // of its length in samples
}

func newPeriod(length float64) period {
	whole := math.Ceil(length) - 1
	cut := length - whole
	return period{samples: int(whole) + 2, w0: cut * cut / 2, w1: 0.5 + cut - cut*cut/2, inverse: 1 / length}
}

// rms returns the root mean square of the period's samples.
func (p *period) rms(x []float64) float64 {
	last := len(x) - 1
	sum := p.w0*x[0]*x[0] + p.w1*x[1]*x[1] + 0.5*x[last]*x[last]
	for _, s := range x[2:last] {
		sum += s * s
	}
	return math.Sqrt(sum * p.inverse)
}

// power returns the RMS of u, the RMS of i and the mean of their product, in one pass.
func (p *period) power(u, i []float64) (volts, amperes, watts float64) {
	last := len(u) - 1
	uu := p.w0*u[0]*u[0] + p.w1*u[1]*u[1] + 0.5*u[last]*u[last]
	ii := p.w0*i[0]*i[0] + p.w1*i[1]*i[1] + 0.5*i[last]*i[last]
	ui := p.w0*u[0]*i[0] + p.w1*u[1]*i[1] + 0.5*u[last]*i[last]
	u, i = u[2:last], i[2:last]
	for k, voltage := range u {
		current := i[k]
		uu += voltage * voltage
		ii += current * current
		ui += voltage * current
	}
	return math.Sqrt(uu * p.inverse), math.Sqrt(ii * p.inverse), ui * p.inverse
}

// lag returns the angle, in degrees, by which the fundamental of i lags that of u.
// It is NaN if the current, whose RMS is given, is mostly something else: noise, or a stuck channel.
func (p *period) lag(u, i []float64, amperes float64) float64 {
	var uPhasor, iPhasor complex128
	turn, at := cmplx.Rect(1, -2*math.Pi*p.inverse), complex(1, 0)
	for k := range u {
		weight := 1.0
		switch k {
		case 0:
			weight = p.w0
		case 1:
			weight = p.w1
		case len(u) - 1:
			weight = 0.5
		}
		uPhasor += complex(weight*u[k], 0) * at
		iPhasor += complex(weight*i[k], 0) * at
		at *= turn
	}
	if math.Sqrt2*cmplx.Abs(iPhasor)*p.inverse < amperes/2 {
		return math.NaN()
	}
	return cmplx.Phase(uPhasor*cmplx.Conj(iPhasor)) * 180 / math.Pi
}
