package timebase

import (
	"math"
	"slices"
	"strconv"
)

// A fit is the straight line through a file's first times.
type fit struct {
	step   float64 // seconds
	origin float64 // the line's value at the first row
	doubt  float64 // of step, as a fraction: four standard errors
	worst  float64 // the largest distance of a time from the line
	even   bool    // most rows lie one step apart
	coarse bool    // the times are printed so roughly that a gap and rounding look alike
}

// fitTimes tells gaps from rounding. Times that were rounded in print have odd
// steps again and again, yet never leave the line by more than half their last
// digit. Any other odd step is a gap, and the line starts afresh after it.
func fitTimes(stamps []Stamp) fit {
	if len(stamps) < 2 {
		return fit{}
	}
	steps := make([]float64, len(stamps)-1)
	for i := range steps {
		steps[i] = stamps[i+1].Time - stamps[i].Time
	}
	usual := slices.Sorted(slices.Values(steps))[(len(steps)-1)/2]
	digit := stamps[len(stamps)-1].Resolution
	beyond := func(limit float64) (n int) {
		for _, step := range steps {
			if math.Abs(step-usual) > limit {
				n++
			}
		}
		return n
	}
	strict, lenient := usual/2, max(usual/2+1.01*digit, 0.9*usual)
	limit := lenient
	f := fitRuns(stamps, usual, limit)
	if odd := beyond(strict) - beyond(lenient); odd > 0 && (odd < 3 || f.worst > max(0.6*digit, 0.35*f.step)) {
		limit = strict
		f = fitRuns(stamps, usual, limit)
	}
	f.even = f.step > 0 && beyond(limit) <= max(len(steps)/4, 1)
	f.coarse = digit > 0.3*f.step
	return f
}

// fitRuns fits one slope, by least squares, to the runs of rows whose steps are within limit of the usual one.
func fitRuns(stamps []Stamp, usual, limit float64) fit {
	var runs [][]Stamp
	start := 0
	for i := 1; i <= len(stamps); i++ {
		if i == len(stamps) || math.Abs(stamps[i].Time-stamps[i-1].Time-usual) > limit {
			runs, start = append(runs, stamps[start:i]), i
		}
	}
	// each visits every row with its index and time, both measured from the middle of its run.
	each := func(visit func(x, y float64)) {
		for _, run := range runs {
			mean := 0.0
			for _, s := range run {
				mean += (s.Time - run[0].Time) / float64(len(run))
			}
			for i, s := range run {
				visit(float64(i)-float64(len(run)-1)/2, s.Time-run[0].Time-mean)
			}
		}
	}
	var xx, xy, squares float64
	each(func(x, y float64) { xx, xy = xx+x*x, xy+x*y })
	f := fit{step: xy / xx, origin: math.NaN()}
	each(func(x, y float64) {
		off := y - f.step*x
		if math.IsNaN(f.origin) {
			f.origin = stamps[0].Time - off
		}
		f.worst, squares = max(f.worst, math.Abs(off)), squares+off*off
	})
	f.doubt = max(4*math.Sqrt(squares/float64(len(stamps))/xx)/f.step, 1e-9)
	return f
}

// rate returns the roundest rate that the fit allows.
func (f fit) rate() float64 {
	within := min(f.doubt, roughDoubt)
	if f.coarse {
		within = min(f.doubt, 10*roughDoubt)
	}
	for digits := range 15 {
		round, _ := strconv.ParseFloat(strconv.FormatFloat(1/f.step, 'e', digits, 64), 64)
		if math.Abs(round*f.step-1) <= within {
			return round
		}
	}
	return 1 / f.step
}
