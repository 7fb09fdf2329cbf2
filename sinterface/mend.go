package sinterface

import (
	"math"
	"time"
)

// This file takes out of the newest samples what says nothing of the lamp: a few lost ones, and a controller's test pulses.

const (
	longestLoss = 0.005 // seconds
	// Taking out a channel's skew spreads one lost sample over so many.
	singleLoss = 4

	// A circuit may lose so many single samples a second. A longer gap counts as several.
	lossesASecond, gapCost = 8, 3
)

// A bridge fills short losses on one circuit, as long as they are rare.
type bridge struct {
	paidUntil time.Duration // each loss puts it off
	run       int           // of lost samples
	lastLost  int64         // the number of the latest
	refused   bool          // the rest of this run stays lost
	overdrawn time.Duration // when a loss was last one too many
}

// fill replaces the lost ones among the fresh samples by those a lag earlier, and reports whether there were any.
func (b *bridge) fill(v *view, channels []int, lag float64) (filled bool) {
	whole, part := math.Modf(lag)
	for k := max(v.end-v.fresh, int(whole)+1); k < v.end; k++ {
		number := v.newest - int64(v.end-1-k)
		for _, channel := range channels {
			if x := v.history[channel]; math.IsNaN(x[k]) && b.affords(number, v) {
				if x[k], filled = x[k-int(whole)], true; part > 0 && !math.IsInf(x[k], 0) {
					x[k] += part * (x[k-int(whole)-1] - x[k])
				}
			}
		}
	}
	return filled
}

func (b *bridge) affords(number int64, v *view) bool {
	if number == b.lastLost {
		return !b.refused
	}
	if number != b.lastLost+1 {
		b.run, b.refused = 0, false
	}
	b.lastLost = number
	switch b.run++; {
	case b.refused:
	case b.run == 1:
		b.pay(1, v.now)
	case b.run > int(math.Ceil(longestLoss*v.rate))+singleLoss-1:
		b.refused = true
	case b.run == singleLoss+1:
		b.pay(gapCost-1, v.now)
	}
	return !b.refused
}

func (b *bridge) pay(losses int, now time.Duration) {
	until := max(b.paidUntil, now) + time.Duration(losses)*time.Second/lossesASecond
	if b.refused = until > now+time.Second; b.refused {
		b.overdrawn = now
	} else {
		b.paidUntil = until
	}
}

// A blanker takes test pulses out of a dark lamp's samples. A lamp that is switched on loses as much of its first wave.
type blanker struct {
	until, next int64 // numbers of samples: the end of the present pulse, and the earliest start of another
}

func (b *blanker) blank(s *sensor, v *view, wasDark bool) {
	first := v.newest - int64(v.fresh) + 1
	for k := range v.fresh {
		number := first + int64(k)
		if number >= b.next && wasDark && s.aboveDark(v, v.end-v.fresh+k) {
			// A pulse that begins at a zero of the wave is seen late, and the next one may not be.
			longest := int64(math.Ceil(s.Lamp.TestPulses.Longest.Seconds()*v.rate)) + 1
			b.until, b.next = number+longest, number+int64(s.Lamp.TestPulses.Apart.Seconds()*v.rate)-2*longest
		}
		for i := 0; i < len(s.channels) && number < b.until; i++ {
			if x := &v.history[s.channels[i]][v.end-v.fresh+k]; !math.IsNaN(*x) {
				*x = 0
			}
		}
	}
}

// aboveDark reports whether a sample is beyond the crest of any wave that the dark window holds.
func (s *sensor) aboveDark(v *view, k int) bool {
	for _, l := range s.Lamp.Dark {
		channel := [...]int{Voltage: s.Voltage, Current: s.Current, Power: Unwired, Frequency: Unwired, Phase: Unwired}[l.Quantity]
		if channel != Unwired && math.Abs(v.history[channel][k]) > math.Sqrt2*l.Max {
			return true
		}
	}
	return false
}
