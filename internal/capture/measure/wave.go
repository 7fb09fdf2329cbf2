package measure

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

const (
	// A crossing counts once the wave has swung this share of its RMS past its mean.
	swing = 0.5
	// A wave repeats if each period is this near the mean one, and no more than
	// this share of its power changes from one period to the next.
	periodTolerance = 0.1
	worstMismatch   = 0.15

	shortestPeriod  = 3 // samples
	highestHarmonic = 40
)

// A wave is what repeats in a stretch of samples.
type wave struct {
	period float64 // in samples; 0 if nothing repeats
	weight float64 // large for a strong, steady wave
}

// findWave times the crossings of the samples' own mean, so that a converter's bias needs no time to settle.
func findWave(x []float64) wave {
	mean := floats.Sum(x) / float64(len(x))
	variance := 0.0
	for _, s := range x {
		variance += (s - mean) * (s - mean)
	}
	variance /= float64(len(x))
	if !(variance > 1e-20*mean*mean) || math.IsInf(variance, 0) {
		return wave{}
	}
	threshold := swing * math.Sqrt(variance)
	var edges [2]crossings // rising and falling
	side, crossing := 0.0, 0.0
	if x[0] != mean {
		side = math.Copysign(1, x[0]-mean)
	}
	for k := 1; k < len(x); k++ {
		before, now := x[k-1]-mean, x[k]-mean
		if (now < 0) != (before < 0) {
			crossing = float64(k) - now/(now-before)
		}
		if now*side <= 0 && math.Abs(now) > threshold {
			if side != 0 {
				edges[int(side+1)/2].add(crossing)
			}
			side = math.Copysign(1, now)
		}
	}
	rising, falling := &edges[0], &edges[1]
	period := (rising.last - rising.first + falling.last - falling.first) / float64(max(rising.count-1, 0)+max(falling.count-1, 0))
	if !(period >= shortestPeriod) || !rising.even(period) || !falling.even(period) {
		return wave{}
	}
	mismatch := changeOver(x, period) / (2 * variance)
	if !(mismatch <= worstMismatch) {
		return wave{}
	}
	return wave{period, variance / (mismatch + 1e-3)}
}

// seekWave is [findWave] for samples in which a gap or a switching may spoil the
// whole. It tries the halves too, and returns the part in which it found the wave.
func seekWave(x []float64, halvings int) (wave, []float64) {
	const fewest = 64 // samples in a half; in fewer, noise may seem to repeat
	w := findWave(x)
	if w.period != 0 || halvings == 0 || len(x) < 2*fewest {
		return w, x
	}
	early, earlyPart := seekWave(x[:len(x)/2], halvings-1)
	late, latePart := seekWave(x[len(x)/2:], halvings-1)
	if early.weight > late.weight {
		return early, earlyPart
	}
	return late, latePart
}

// withoutMissingEnds returns x without the missing samples at its beginning and end.
func withoutMissingEnds(x []float64) []float64 {
	for len(x) > 1 && math.IsNaN(x[0]) {
		x = x[1:]
	}
	for len(x) > 1 && math.IsNaN(x[len(x)-1]) {
		x = x[:len(x)-1]
	}
	return x
}

type crossings struct {
	count                          int
	first, last, shortest, longest float64
}

func (c *crossings) add(at float64) {
	if c.count++; c.count == 1 {
		c.first, c.shortest = at, math.Inf(1)
	} else {
		c.shortest, c.longest = min(c.shortest, at-c.last), max(c.longest, at-c.last)
	}
	c.last = at
}

func (c *crossings) even(period float64) bool {
	return c.count < 2 || c.shortest >= (1-periodTolerance)*period && c.longest <= (1+periodTolerance)*period
}

// changeOver returns the mean square of the difference between samples one period apart.
func changeOver(x []float64, period float64) float64 {
	whole := int(period)
	part, sum := period-float64(whole), 0.0
	later := x[whole:]
	for k := 1; k < len(later); k++ {
		d := later[k-1] + part*(later[k]-later[k-1]) - x[k-1]
		sum += d * d
	}
	return sum / float64(len(later)-1)
}

// A span is a stretch of samples whose length need not be whole, with the weights that average over it.
type span struct {
	from    int
	weights []float64
}

// plain makes s the samples from one index up to another.
func (s *span) plain(from, to int) {
	s.from, s.weights = from, s.weights[:0]
	for range to - from {
		s.weights = append(s.weights, 1/float64(to-from))
	}
}

// periods makes s so many sample intervals that end at sample last, or as soon after it as they fit.
// It weighs by the trapezoidal rule, and interpolates in the interval that the beginning cuts.
func (s *span) periods(last int, length float64) {
	whole := int(math.Ceil(length)) - 1
	cut := length - float64(whole)
	s.from, s.weights = max(last-whole-1, 0), append(s.weights[:0], cut*cut/2/length, (0.5+cut-cut*cut/2)/length)
	for range whole {
		s.weights = append(s.weights, 1/length)
	}
	s.weights[whole+1] /= 2
}

func (s *span) of(x []float64) []float64 { return x[s.from:][:len(s.weights)] }

func (s *span) mean(x []float64) float64 { return floats.Dot(s.weights, s.of(x)) }

func (s *span) meanProduct(x, y []float64) (sum float64) {
	x, y = s.of(x), s.of(y)
	for k, w := range s.weights {
		sum += w * x[k] * y[k]
	}
	return sum
}

// phasor returns the RMS and phase of the component of x that has the given period.
func (s *span) phasor(x []float64, period float64) (sum complex128) {
	sin, cos := math.Sincos(-2 * math.Pi / period)
	mean, at := s.mean(x), complex(math.Sqrt2, 0)
	for k, sample := range s.of(x) {
		sum += complex(s.weights[k]*(sample-mean), 0) * at
		at *= complex(cos, sin)
	}
	return sum
}

// A spectrum is the workspace for harmonic distortion.
type spectrum struct {
	fft          *fourier.FFT
	padded       []float64
	coefficients []complex128
}

// distortion returns the power of the harmonics over that of the fundamental. It
// is NaN with under four periods, where the harmonics' lobes would overlap.
func (s *spectrum) distortion(x []float64, period float64) float64 {
	periods := math.Floor(float64(len(x)) / period)
	if periods < 4 || period <= 4 {
		return math.NaN()
	}
	if size := 1 << bits.Len(uint(len(x)-1)); len(s.padded) != size {
		s.fft, s.padded, s.coefficients = fourier.NewFFT(size), make([]float64, size), nil
	}
	x = x[:int(math.Round(periods*period))]
	clear(s.padded)
	tapered := s.padded[:copy(s.padded, x)]
	floats.AddConst(-floats.Sum(x)/float64(len(x)), tapered)
	taper, width := window.Hann, 2.0 // bins on either side of a harmonic
	if periods >= 8 {
		taper, width = window.BlackmanHarris, 4
	}
	taper(tapered)
	s.coefficients = s.fft.Coefficients(s.coefficients, s.padded)

	size := float64(len(s.padded))
	power := func(harmonic float64) (sum float64) {
		centre, lobe := harmonic*size/period, width*size/float64(len(x))
		for _, c := range s.coefficients[int(math.Ceil(centre-lobe)):min(int(centre+lobe)+1, len(s.coefficients))] {
			sum += real(c)*real(c) + imag(c)*imag(c)
		}
		return sum
	}
	harmonics := 0.0
	for h := 2.0; h <= highestHarmonic && h < period/2; h++ {
		harmonics += power(h)
	}
	return harmonics / power(1)
}
