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

// sums are those of the squares of a voltage and a current, and of their product.
type sums struct{ uu, ii, ui float64 }

// plus takes a multiple of four samples.
func (s sums) plus(u, i []float64) sums {
	// Each addition waits for the one before, so four samples are added up on their own first.
	for ; len(u) >= 4 && len(i) >= 4; u, i = u[4:], i[4:] {
		s.uu += (u[0]*u[0] + u[1]*u[1]) + (u[2]*u[2] + u[3]*u[3])
		s.ii += (i[0]*i[0] + i[1]*i[1]) + (i[2]*i[2] + i[3]*i[3])
		s.ui += (u[0]*i[0] + u[1]*i[1]) + (u[2]*i[2] + u[3]*i[3])
	}
	return s
}

func (s sums) with(weight, u, i float64) sums {
	return sums{s.uu + weight*u*u, s.ii + weight*i*i, s.ui + weight*u*i}
}

// An overlap is the sums over the samples that a period shares with the next step's, which need not be added twice.
type overlap struct {
	sums
	from, to int64 // the numbers of the first sample, and of the one after the last
}

// power returns the RMS of u, the RMS of i and the mean of their product. The last samples have the number newest.
func (p *period) power(u, i []float64, newest int64, fresh int, shared *overlap) (volts, amperes, watts float64) {
	last := len(u) - 1
	first, i := newest-int64(last), i[:last+1]
	s := sums{}.with(p.w0, u[0], i[0]).with(p.w1, u[1], i[1]).with(0.5, u[last], i[last])
	done := 2
	if from, to := int(shared.from-first), int(shared.to-first); from >= done && to < last {
		for ; done < from; done++ {
			s = s.with(1, u[done], i[done])
		}
		s, done = sums{s.uu + shared.uu, s.ii + shared.ii, s.ui + shared.ui}, to
	}
	// The next period may be a sample shorter, and its first two have other weights.
	from := min(max(fresh+3, done), last)
	from += (last - from) % 4
	for ; done < from; done++ {
		s = s.with(1, u[done], i[done])
	}
	newer := sums{}.plus(u[from:last], i[from:last])
	*shared = overlap{newer, first + int64(from), newest}
	return math.Sqrt((s.uu + newer.uu) * p.inverse), math.Sqrt((s.ii + newer.ii) * p.inverse), (s.ui + newer.ui) * p.inverse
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
