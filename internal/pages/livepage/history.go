package livepage

import (
	"sync/atomic"
	"time"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/sinterface"
)

// History is the readings of the last half minute, which a page that opens begins with.
// One goroutine writes it, and never waits for those that read. The zero value is ready.
type History struct {
	steps [30 * time.Second / sinterface.Step]atomic.Pointer[step]
	count atomic.Int64
}

type step struct {
	number int64
	config *configs.Config
	time   time.Duration
	values []float32
}

// Observe is for the service's options.
func (h *History) Observe(config *configs.Config, now time.Duration, readings []sinterface.Reading) {
	s := &step{h.count.Load(), config, now, make([]float32, 2*len(readings))}
	timeline.Values(s.values, readings)
	h.place(s.number).Store(s)
	h.count.Add(1)
}

func (h *History) place(number int64) *atomic.Pointer[step] {
	return &h.steps[number%int64(len(h.steps))]
}

// since returns some columns of a configuration's steps from a number on, and the number to ask for next.
func (h *History) since(number int64, config *configs.Config, columns []int) (traces []timeline.Trace, next int64) {
	var run []*step // without a gap
	flush := func() {
		if len(run) > 0 {
			traces, run = append(traces, trace(run, columns)), run[:0]
		}
	}
	next = h.count.Load()
	for n := max(0, number, next-int64(len(h.steps))); n < next; n++ {
		s := h.place(n).Load()
		if s.number != n || s.config != config {
			continue
		}
		if len(run) > 0 && s.time != run[len(run)-1].time+sinterface.Step {
			flush()
		}
		run = append(run, s)
	}
	flush()
	return traces, next
}

func trace(run []*step, columns []int) timeline.Trace {
	t := timeline.Trace{From: run[0].time.Seconds(), Step: sinterface.Step.Seconds(), Curves: []timeline.Curve{}}
	values := make([]float32, len(run))
	for _, column := range columns {
		for i, s := range run {
			values[i] = s.values[column]
		}
		t.Curves = append(t.Curves, timeline.NewCurve(values, nil))
	}
	return t
}
