package incident

import (
	"math"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/sinterface"
)

// widen makes the extremes take in others. A missing value stays in low, and in high only while there is no other.
func widen(low, high *float32, otherLow, otherHigh float32) {
	*low = min(*low, otherLow)
	if otherHigh > *high || math.IsNaN(float64(*high)) {
		*high = otherHigh
	}
}

// An overview is the extremes of every column, in buckets that double in length whenever there are too many.
// Unlike a mean, the extremes keep a dip of one step.
type overview struct {
	from        float64
	low, high   [][]float32
	most        int // buckets
	steps, used int // of a bucket, and of the last one
}

func newOverview(columns int) *overview {
	most := max(2, overviewBytes/4/max(1, columns)) &^ 1
	return &overview{low: make([][]float32, columns), high: make([][]float32, columns), most: most, steps: 1, used: 1}
}

func (o *overview) add(values []float32) {
	if o.used < o.steps {
		o.used++
		for c, x := range values {
			last := len(o.low[c]) - 1
			widen(&o.low[c][last], &o.high[c][last], x, x)
		}
		return
	}
	if len(values) > 0 && len(o.low[0]) == o.most {
		o.halve()
	}
	o.used = 1
	for c, x := range values {
		o.low[c], o.high[c] = append(o.low[c], x), append(o.high[c], x)
	}
}

func (o *overview) halve() {
	for c, low := range o.low {
		high := o.high[c]
		for i := range o.most / 2 {
			low[i], high[i] = low[2*i], high[2*i]
			widen(&low[i], &high[i], low[2*i+1], high[2*i+1])
		}
		o.low[c], o.high[c] = low[:o.most/2], high[:o.most/2]
	}
	o.steps *= 2
}

func (o *overview) step() float64 { return float64(o.steps) * sinterface.Step.Seconds() }

func (o *overview) trace(columns []int) timeline.Trace {
	t := timeline.Trace{From: o.from, Step: o.step(), Curves: []timeline.Curve{}}
	for _, c := range columns {
		high := o.high[c]
		if o.steps == 1 {
			high = nil
		}
		t.Curves = append(t.Curves, timeline.NewCurve(o.low[c], high))
	}
	return t
}

// A reel keeps the latest values of some columns. With a factor above 1, it keeps the extremes of so many at a time.
type reel struct {
	from, step     float64
	factor, length int
	low, high      [][]float32 // high is nil with a factor of 1
	count          int64       // of the values added to each column
}

func newReel(columns int, from, step float64, factor int, seconds float64) *reel {
	r := &reel{from: from, step: step * float64(factor), factor: factor}
	r.length = int((seconds+3*pieceTime)/r.step) + 1
	for range columns {
		if r.low = append(r.low, make([]float32, r.length)); factor > 1 {
			r.high = append(r.high, make([]float32, r.length))
		}
	}
	return r
}

// addRow needs a factor of 1.
func (r *reel) addRow(values []float32) {
	at := r.count % int64(r.length)
	for c, x := range values {
		r.low[c][at] = x
	}
	r.count++
}

func (r *reel) addBlock(block adc.Block) {
	for c, samples := range block {
		low, at, used := r.low[c], int(r.count/int64(r.factor)%int64(r.length)), int(r.count%int64(r.factor))
		for _, sample := range samples {
			if x := float32(sample); used > 0 {
				widen(&low[at], &r.high[c][at], x, x)
			} else if low[at] = x; r.high != nil {
				r.high[c][at] = x
			}
			if used++; used == r.factor {
				if used, at = 0, at+1; at == r.length {
					at = 0
				}
			}
		}
	}
	r.count += int64(block.Len())
}

// cut returns what the reel still has of a stretch of time.
func (r *reel) cut(from, to float64, columns []int) timeline.Trace {
	index := func(t float64) int64 { return int64(math.Round((t - r.from) / r.step)) }
	whole := r.count / int64(r.factor)
	first, end := max(0, index(from), whole+1-int64(r.length)), min(index(to), whole)
	stretch := func(ring [][]float32, c int) (values []float32) {
		for i := first; i < end && ring != nil; i++ {
			values = append(values, ring[c][i%int64(r.length)])
		}
		return values
	}
	t := timeline.Trace{From: r.from + float64(first)*r.step, Step: r.step, Curves: []timeline.Curve{}}
	for _, c := range columns {
		t.Curves = append(t.Curves, timeline.NewCurve(stretch(r.low, c), stretch(r.high, c)))
	}
	return t
}
