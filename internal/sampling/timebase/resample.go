package timebase

import (
	"math"

	"github.com/leu/leu/adc"
)

const (
	// stencil is how many rows the interpolating polynomial passes through.
	stencil = 5

	// widestStep, in seconds, is the furthest apart that rows can show a mains waveform between them.
	widestStep = 1.0 / 399
)

// A Resampler brings rows recorded at several rates to one. It uses only rows
// up to the next one, and never reaches across a jump or a missing value.
type Resampler struct {
	rate     float64
	read     ReadFunc
	channels []adc.Channel
	log      *Log

	rows      Rows
	next      int
	times     []float64   // of the latest rows, oldest first
	values    [][]float64 // the same rows, by channel
	shift     float64     // added to the rows' times, for each time that they stepped back
	count     int64       // rows taken
	filled    int64       // samples lost in jumps
	delivered int64
	out, view adc.Block
	err       error
}

// Resample returns rows, whose times count from 0, at the given rate.
func Resample(read ReadFunc, channels []adc.Channel, rate float64, log *Log) *Resampler {
	return &Resampler{
		rate: rate, read: read, channels: channels, log: log,
		values: make([][]float64, len(channels)), out: NewBlock(len(channels), BlockLen(len(channels))),
	}
}

// Read returns the next samples, as [adc.Source] does.
func (r *Resampler) Read() (adc.Block, error) {
	n := 0
	for n < r.out.Len() && r.err == nil {
		t := float64(r.delivered) / r.rate
		if len(r.times) == 0 || t > r.times[len(r.times)-1]+1e-3/r.rate {
			r.err = r.take()
			continue
		}
		r.interpolate(n, t)
		n++
		r.delivered++
	}
	if n == 0 {
		return nil, r.err
	}
	r.view = Slice(r.view, r.out, 0, n)
	return r.view, nil
}

// take adds the next row to the latest ones.
func (r *Resampler) take() (err error) {
	if r.next == len(r.rows.Stamps) {
		if r.rows, err = r.read(); err != nil {
			return err
		}
		r.next = 0
	}
	s := r.rows.Stamps[r.next]
	keep := min(len(r.times), stencil-1)
	if keep > 0 {
		step := s.Time + r.shift - r.times[len(r.times)-1]
		if s.Jump || step > max(widestStep, 1.5/r.rate) {
			missing, err := r.log.gap(s, step*r.rate-1, r.rate, r.filled, r.count, len(r.channels))
			if err != nil {
				return err
			}
			r.filled, keep = r.filled+missing, 0
			r.shift += max(2/r.rate-step, 0)
		}
	}
	r.times = append(r.times[:copy(r.times, r.times[len(r.times)-keep:])], s.Time+r.shift)
	for c, v := range r.values {
		r.values[c] = append(v[:copy(v, v[len(v)-keep:])], r.rows.Values[c][r.next])
	}
	r.next++
	r.count++
	return nil
}

// interpolate sets sample n of the output to the value at t, which is not after the latest row.
func (r *Resampler) interpolate(n int, t float64) {
	var weights [stencil]float64
	for i, ti := range r.times {
		weights[i] = 1
		for j, tj := range r.times {
			if j != i {
				weights[i] *= (t - tj) / (ti - tj)
			}
		}
	}
	last := len(r.times) - 1
	onRow := t > r.times[last]-1e-3/r.rate
	for c, v := range r.values {
		y := 0.0
		switch {
		case onRow:
			y = v[last]
		case last == 0:
			y = math.NaN()
		case r.channels[c].Digital:
			y = v[last-1]
		default:
			for i, x := range v {
				y += weights[i] * x
			}
			if math.IsNaN(y - y) {
				y = v[last] + (v[last-1]-v[last])*(r.times[last]-t)/(r.times[last]-r.times[last-1])
			}
		}
		r.out[c][n] = y
	}
}
