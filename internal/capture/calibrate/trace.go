package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/leu/leu/sinterface"
)

const (
	sustained   = 20 // steps for which a level must be reached to count
	stepsToHeat = 25 // a filament is not taken as settled sooner
)

// A trace is one chamber through the whole recording.
type trace struct {
	chamber
	steps     []*step
	stretches []stretch
	offsets   [2]float64
	reversed  bool
}

// A stretch is the steps from one edge up to the next.
type stretch struct {
	from, to int
	lit      bool
}

// quantile ignores what is not finite, and is NaN if nothing is.
func quantile(p float64, values []float64) float64 {
	values = slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return math.IsNaN(x - x) })
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return stat.Quantile(p, stat.Empirical, values, nil)
}

func collect(steps []*step, of func(*step) float64) []float64 {
	values := make([]float64, len(steps))
	for i := range steps {
		values[i] = of(steps[i])
	}
	return values
}

// highest returns the largest value that is reached for a sustained time.
func highest(values []float64) float64 {
	return quantile(max(1-sustained/float64(len(values)), 0.5), values)
}

// levels returns the watched quantity at each step, without its mean if the supply alternates.
func (t *trace) levels(alternating bool) []float64 {
	q := t.watched()
	return collect(t.steps, func(s *step) float64 {
		if alternating {
			return s.ripple(q)
		}
		return s.Of(q)
	})
}

// cut finds the edges, where the levels pass a threshold. A missing step changes nothing.
func (t *trace) cut(levels []float64, threshold float64) {
	for i, level := range levels {
		last := len(t.stretches) - 1
		if lit := level > threshold; last < 0 || lit != t.stretches[last].lit && !math.IsNaN(level) {
			t.stretches, last = append(t.stretches, stretch{from: i, lit: lit}), last+1
		}
		t.stretches[last].to = i + 1
	}
}

// settled returns the steps that lie clear of edges, and of a filament's heating.
func (t *trace) settled(lit bool) (steps []*step) {
	for _, s := range t.stretches {
		from := s.from + stepsAfterEdge
		if lit {
			from = s.from + min(max((s.to-s.from)/2, stepsToHeat), 4*stepsToHeat)
		}
		if to := s.to - stepsBeforeEdge; s.lit == lit && from < to {
			steps = append(steps, t.steps[from:to]...)
		}
	}
	return steps
}

// correct finds the sensors' offsets and sign, and takes them out of the steps.
func (t *trace) correct(alternating bool) {
	quiet := t.settled(false)
	if alternating && len(quiet) < sustained {
		quiet = append(quiet, t.settled(true)...)
	}
	for _, q := range sensed {
		if offset := quantile(0.5, collect(quiet, func(s *step) float64 { return s.means[q] })); !math.IsNaN(offset) {
			t.offsets[q] = offset
		}
	}
	u, i := t.offsets[0], t.offsets[1]
	for k := range t.steps {
		s := t.steps[k]
		s.Voltage = math.Sqrt(max(s.Voltage*s.Voltage-2*u*s.means[0]+u*u, 0))
		s.Current = math.Sqrt(max(s.Current*s.Current-2*i*s.means[1]+i*i, 0))
		s.Power += u*i - u*s.means[1] - i*s.means[0]
	}
	if t.reversed = quantile(0.5, collect(t.settled(true), func(s *step) float64 { return s.Power })) < 0; t.reversed {
		for k := range t.steps {
			t.steps[k].Power, t.steps[k].Phase = -t.steps[k].Power, math.Remainder(t.steps[k].Phase+180, 360)
		}
	}
}

// inrush returns the most steps for which the current was above limit after a switching on, or -1 if there was none.
func (t *trace) inrush(limit float64) int {
	longest := -1
	for _, s := range t.stretches[1:] {
		if s.lit && s.to-s.from > stepsAfterEdge {
			heating := t.steps[s.from+2 : s.to]
			if n := slices.IndexFunc(heating, func(s *step) bool { return s.Current <= limit }); n >= 0 {
				longest = max(longest, n+2)
			}
		}
	}
	return longest
}

// flashes returns the frequency and the lit share of each flash period that is like the one after it.
func (t *trace) flashes() (hertz, fills []float64) {
	const shortest, longest, alike = 15, 400, 3 // steps
	length := func(i int) float64 { return float64(t.stretches[i].to - t.stretches[i].from) }
	for i := 1; i+4 < len(t.stretches); i++ {
		period := length(i) + length(i+1)
		if period < shortest || period > longest || math.Abs(length(i)-length(i+2)) > alike || math.Abs(length(i+1)-length(i+3)) > alike {
			continue
		}
		fill := length(i) / period
		if !t.stretches[i].lit {
			fill = 1 - fill
		}
		hertz, fills = append(hertz, 1/(period*sinterface.Step.Seconds())), append(fills, fill)
	}
	return hertz, fills
}
