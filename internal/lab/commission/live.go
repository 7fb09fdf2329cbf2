package commission

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"
)

// A Guide is told how a live session goes.
type Guide interface {
	// Ask comes when a step is due.
	Ask(step int)
	// Seen comes when the channels have changed and come to rest, or nothing has within the time to wait.
	// It has those that are not as the step should leave them, or "".
	Seen(differs string)
}

// Lead takes the steps one by one, as the samples arrive. It ends with the last step, the source or the context.
// It goes by the windows, since it cannot know yet what each channel will do; the findings come from [Session.Report].
func (s *Session) Lead(ctx context.Context, guide Guide, wait time.Duration) error {
	thresholds := make([]float64, len(s.meter.roles))
	for i, r := range s.meter.roles {
		thresholds[i] = max(r.quiet.Max, r.active.Min/2, r.dim)
	}
	frames := func(d time.Duration) int { return int(d.Seconds() / frameSeconds) }
	hold, wanted := frames(Hold(s.site))*2/3, s.wanted(nil)
	var before picture
	for step := range s.steps {
		guide.Ask(step)
		asked, looked := s.meter.frames(), s.meter.frames()
		for done := false; !done; {
			if err := s.readUnless(ctx); errors.Is(err, io.EOF) || ctx.Err() != nil {
				return nil
			} else if err != nil {
				return err
			}
			now := s.meter.frames()
			if now-looked < sustainedFrames {
				continue
			}
			looked = now
			last := stretch{picture: make(picture, len(thresholds))}
			if all := s.meter.stretches(max(now-3*hold, 0), thresholds); all != nil {
				last = all[len(all)-1]
			}
			changed := !slices.Equal(last.picture, before) || slices.Equal(wanted[step], wanted[max(step-1, 0)])
			if done = changed && last.to == now && last.to-last.from >= hold || now-asked >= frames(wait); done {
				before = last.picture
				differs := ""
				if right := s.wanted([]stretch{last})[step]; !slices.Equal(before, right) {
					differs = s.shows(before, right)
				}
				guide.Seen(differs)
			}
		}
	}
	return nil
}

// readUnless does not wait for a silent source once the context has ended. The source must then not be read again.
func (s *Session) readUnless(ctx context.Context) error {
	type result struct {
		block [][]float64
		err   error
	}
	read := make(chan result, 1)
	go func() {
		block, err := s.src.Read()
		read <- result{block, err}
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case r := <-read:
		if r.err != nil {
			return r.err
		}
		return s.take(r.block)
	}
}
