package braking

import (
	"math"
	"slices"
)

// A Profile is a value that changes in steps, in rising order. The first step holds in rear of itself too.
type Profile []Step

// A Step is a value and from where it holds.
type Step struct{ From, Value float64 }

// Constant returns a profile with one value.
func Constant(value float64) Profile { return Profile{{Value: value}} }

// At returns the value at x.
func (p Profile) At(x float64) float64 { return p[p.index(x)].Value }

// Lowest returns the lowest value between two places, both included.
func (p Profile) Lowest(from, to float64) float64 {
	i := p.index(from)
	lowest := p[i].Value
	for i++; i < len(p) && p[i].From <= to; i++ {
		lowest = min(lowest, p[i].Value)
	}
	return lowest
}

// Under returns, for each place of a train's front, the lowest value anywhere under the train.
func (p Profile) Under(length float64) Profile {
	var changes []float64
	for _, s := range p {
		changes = append(changes, s.From, s.From+length)
	}
	return Sample(changes, func(x float64) float64 { return p.Lowest(x-length, x) })
}

// Sample returns the profile of a function that changes nowhere but at some places, which it sorts.
func Sample(changes []float64, f func(x float64) float64) Profile {
	const nudge = 1e-6 // clear of rounding
	slices.Sort(changes)
	p := Profile{{math.Inf(-1), f(math.Inf(-1))}}
	for _, x := range changes {
		if value := f(x + nudge); value != p[len(p)-1].Value && !math.IsInf(x, 0) {
			p = append(p, Step{x, value})
		}
	}
	return p
}

func (p Profile) index(x float64) int {
	i := 0
	for i+1 < len(p) && p[i+1].From <= x {
		i++
	}
	return i
}

// after returns where the first step beyond x begins.
func (p Profile) after(x float64) float64 {
	if i := p.index(x) + 1; i < len(p) {
		return p[i].From
	}
	return math.Inf(1)
}
