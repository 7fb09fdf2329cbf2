package sinterface

import (
	"math"
	"time"
)

const (
	// The frequency is averaged over up to so many half periods.
	longestRun = 12
	// Two periods in a row that differ by more belong to a change or a disturbance, and are not averaged.
	periodAgreement = 0.02
	// A crossing counts once the wave has swung this share of its RMS past zero, so that noise makes none.
	swing = 0.25
	// A fed circuit that shows no steady period for so long carries direct current, or noise.
	// Finding a period takes up to two of them and a step.
	longestSearch = 70 * time.Millisecond
	// No supply that is followed stays so long on one side, at over half its RMS. A dip cannot make it, and one of 16.7 Hz does.
	longestSwing = 0.014 // seconds
)

// A frequencyMeter times the zero crossings of a wave. Through a dip or a
// switching edge it holds its last value, so that a disturbance does not look
// longer than it is.
type frequencyMeter struct {
	hertz    float64       // NaN until a period is found
	level    float64       // the RMS when it was found
	searched time.Duration // since the last steady period

	// The wave is smoothed by 1, 2, 1 at this spacing, about 1 ms, which takes the harmonics out of the crossings.
	spacing int

	side      float64 // +1 or -1 once the wave has swung
	crossing  float64 // the latest one, in samples, before the swing confirms it
	crossings [longestRun + 1]float64
	run       int // of crossings, newest last, that are evenly spaced
}

func newFrequencyMeter(rate float64) frequencyMeter {
	return frequencyMeter{hertz: math.NaN(), spacing: int(math.Round(rate / 1000))}
}

func (f *frequencyMeter) reset() {
	f.hertz, f.searched, f.side, f.run = math.NaN(), 0, 0, 0
}

// scan looks through a channel's fresh samples. Only time spent fed counts as a vain search.
func (f *frequencyMeter) scan(v *view, channel int, rms float64, fed bool) {
	if f.searched += Step; !fed {
		f.searched = 0
	}
	k := f.spacing
	x := v.last(channel, v.fresh+1+2*k)
	early, middle, late := x[:v.fresh+1], x[k:][:v.fresh+1], x[2*k:][:v.fresh+1]
	first := float64(v.newest - int64(v.fresh))
	threshold := 4 * swing * rms
	before := early[0] + 2*middle[0] + late[0]
	for n := 1; n < len(early); n++ {
		y := early[n] + 2*middle[n] + late[n]
		if (y < 0) != (before < 0) {
			f.crossing = first + float64(n) - y/(y-before)
		}
		if y*f.side <= 0 && math.Abs(y) > threshold {
			if f.side != 0 {
				f.cross(v.rate, rms)
			}
			f.side = math.Copysign(1, y)
		}
		before = y
	}
	if f.searched >= longestSearch || f.level > 0 && !(f.hertz < lowestFrequency) && f.lingers(v, channel) {
		f.hertz = 0
	}
}

// lingers reports whether the newest samples are of a wave that is too slow to be followed.
func (f *frequencyMeter) lingers(v *view, channel int) bool {
	n, run := int(longestSwing*v.rate), 0
	if float64(v.newest)-f.crossings[longestRun-1] < 2*float64(n) {
		return false
	}
	x := v.last(channel, n+v.fresh)
	for k := 1; k < len(x) && run < n; k++ {
		if run++; !(x[k]*x[k-1] > 0 && math.Abs(x[k]) > f.level/2) {
			run = 0
		}
	}
	return run >= n
}

// cross takes in a confirmed crossing. Only whole periods are compared, since an offset makes the halves unequal.
func (f *frequencyMeter) cross(rate, rms float64) {
	c := &f.crossings
	copy(c[:], c[1:])
	c[longestRun] = f.crossing
	if f.run = min(f.run+1, len(c)); f.run < 4 {
		return
	}
	halves := (f.run - 1) &^ 1
	latest := c[longestRun] - c[longestRun-2]
	earlier := (c[longestRun-1] - c[longestRun-1-(f.run-2)&^1]) / float64((f.run-2)/2)
	if !(math.Abs(latest-earlier) <= periodAgreement*earlier) {
		f.run = 3
		return
	}
	// A dip that moves or swallows crossings spoils one half, and so two periods alike. A third one tells it from an offset.
	if half := c[longestRun] - c[longestRun-1]; f.run == 4 && math.Abs(2*half-latest) > periodAgreement*latest/2 {
		return
	}
	// A small difference from the known frequency may be a crossing that a dip has moved a little. It waits for a longer average.
	hertz := rate * float64(halves/2) / (c[longestRun] - c[longestRun-halves])
	if f.searched, f.level = 0, rms; f.run > 8 || !(math.Abs(hertz-f.hertz) <= 1.5*periodAgreement*f.hertz) {
		f.hertz = hertz
	}
}
