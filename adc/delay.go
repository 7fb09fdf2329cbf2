package adc

import (
	"fmt"
	"math"
)

// maxDelay is the most skew, in samples, that is taken out.
const maxDelay = 4096

// A delay moves a channel by a fraction of a sample or more, along the cubic
// through four samples. It never looks ahead, so it suits a live source.
type delay struct {
	weights [4]float64 // of the four samples, oldest first
	nearest int        // which of them lies nearest
	kept    int        // samples carried from one block to the next
	history []float64
}

// newDelay returns nil if there is nothing to do.
func newDelay(samples float64) (*delay, error) {
	if samples < 1e-6 {
		return nil, nil
	}
	if samples > maxDelay {
		return nil, fmt.Errorf("a skew of %.0f samples is beyond the limit of %d", samples, maxDelay)
	}
	whole := max(int(samples)-1, 0)
	at := 3 - (samples - float64(whole))
	d := &delay{nearest: int(math.Round(at)), kept: whole + 3}
	for i := range d.weights {
		d.weights[i] = 1
		for j := range d.weights {
			if j != i {
				d.weights[i] *= (at - float64(j)) / float64(i-j)
			}
		}
	}
	for range d.kept {
		d.history = append(d.history, math.NaN())
	}
	return d, nil
}

func (d *delay) apply(samples []float64) {
	d.history = append(d.history, samples...)
	w := d.weights
	for k := range samples {
		x := d.history[k : k+4]
		y := w[0]*x[0] + w[1]*x[1] + w[2]*x[2] + w[3]*x[3]
		if math.IsNaN(y - y) {
			y = x[d.nearest] // a missing or clipped sample stays one sample
		}
		samples[k] = y
	}
	d.history = d.history[:copy(d.history, d.history[len(samples):])]
}
