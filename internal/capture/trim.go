package capture

import (
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
)

// Trim keeps the samples from one time after the first sample up to another, or
// to the end if that is 0. It returns the time of the first sample that it keeps.
func (c *Capture) Trim(from, to time.Duration) (time.Duration, error) {
	switch {
	case from == 0 && to == 0:
		return 0, nil
	case from < 0 || to != 0 && to <= from:
		return 0, fmt.Errorf("nothing lies between --from %v and --to %v; both count from the first sample", from, to)
	}
	sample := func(t time.Duration) int64 { return int64(min(math.Ceil(t.Seconds()*c.format.Rate-1e-6), 1<<62)) }
	t := &trimmed{Source: c.src, rate: c.format.Rate, from: sample(from), to: math.MaxInt64}
	if to != 0 {
		t.to = max(sample(to), t.from+1)
	}
	first := time.Duration(math.Round(float64(t.from) / t.rate * 1e9))
	if c.src = t; !c.format.Start.IsZero() {
		c.format.Start = c.format.Start.Add(first)
	}
	return first, nil
}

type trimmed struct {
	adc.Source
	rate           float64
	from, to, next int64
	view           adc.Block
}

func (t *trimmed) Read() (adc.Block, error) {
	for t.next < t.to {
		block, err := t.Source.Read()
		if errors.Is(err, io.EOF) && t.next <= t.from {
			return nil, fmt.Errorf("it ends after %.6g s, before --from", float64(t.next)/t.rate)
		} else if err != nil {
			return nil, err
		}
		first := t.next
		if t.next += int64(block.Len()); t.next > t.from {
			t.view = timebase.Slice(t.view, block, int(max(t.from-first, 0)), int(min(t.to, t.next)-first))
			return t.view, nil
		}
	}
	return nil, io.EOF
}
