package emulator

import (
	"math"
	"math/cmplx"
)

// Mains is how the supply of a signal departs from its circuits' ratings.
type Mains struct {
	Hertz     float64    // 0 for the circuits' own
	Level     float64    // a factor on their voltage; 0 for 1
	Harmonics [3]float64 // the third, fifth and seventh, as shares of the fundamental
}

// An oscillator makes the mains' wave, with an RMS of 1.
type oscillator struct {
	phasor, turn complex128
	odd          [4]float64 // the wave as a polynomial in the sine: its odd powers
}

func newOscillator(harmonics [3]float64, phase float64) oscillator {
	h3, h5, h7 := harmonics[0], harmonics[1], harmonics[2]
	scale := math.Sqrt(2 / (1 + h3*h3 + h5*h5 + h7*h7))
	// Chebyshev's expansions of sin 3x, sin 5x and sin 7x.
	return oscillator{phasor: cmplx.Rect(1, phase), odd: [4]float64{
		scale * (1 + 3*h3 + 5*h5 + 7*h7),
		scale * (-4*h3 - 20*h5 - 56*h7),
		scale * (16*h5 + 112*h7),
		scale * -64 * h7,
	}}
}

// tune also takes out the rounding that has crept into the amplitude.
func (o *oscillator) tune(hertz, rate float64) {
	o.phasor /= complex(cmplx.Abs(o.phasor), 0)
	o.turn = cmplx.Rect(1, 2*math.Pi*hertz/rate)
}

func (o *oscillator) fill(wave []float64) {
	for k := range wave {
		s := imag(o.phasor)
		wave[k] = s * (o.odd[0] + s*s*(o.odd[1]+s*s*(o.odd[2]+s*s*o.odd[3])))
		o.phasor *= o.turn
	}
}
