package service

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/leu/leu/internal/board/baliseport"
)

// beat is half a period of the health line. It pulses, because a line keeps its level when its process dies.
const beat = 100 * time.Millisecond

// supervise pulses the health line while there are no problems. It feeds the watchdog while
// the loop lives: a restart mends no device, and would take every balise and all memory with it.
func (s *Service) supervise(ctx context.Context) {
	if s.opts.Ready != nil {
		s.opts.Ready()
	}
	if s.opts.Watchdog == nil && s.opts.Health == nil {
		return
	}
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	level, failed := gpio.Low, false
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
		var err error
		if ctx.Err() == nil && s.loopLives() && s.opts.Watchdog != nil {
			err = s.opts.Watchdog.Feed()
		}
		if s.opts.Health != nil {
			level = !level && gpio.Level(ctx.Err() == nil && len(s.Problems()) == 0)
			err = errors.Join(err, s.opts.Health.Out(level))
		}
		if err != nil && !failed {
			s.report(note{Event: "output", Reason: "the watchdog or the health line fails, and will be tried again: " + err.Error()})
		}
		failed = err != nil
	}
}

func (s *Service) loopLives() bool { return time.Since(s.Snapshot().Taken) <= 2*baliseport.Lease }

// Problems says what keeps samples, commands or outputs from advancing. A fault at the lamps is none: the unit is then doing its job.
func (s *Service) Problems() (problems []string) {
	switch snapshot := s.Snapshot(); {
	case !s.loopLives():
		problems = append(problems, "the encoder is not running")
	case snapshot.Sampling != OnTime && snapshot.Sampling != NotNeeded:
		problems = append(problems, "samples are "+string(snapshot.Sampling))
	}
	for _, balise := range slices.Sorted(maps.Keys(s.Snapshot().Silenced)) {
		problems = append(problems, "the guard has silenced "+balise)
	}
	problems = append(problems, s.junction.problems()...)
	for _, o := range s.outputs {
		if !o.port.Advancing() && !o.silenced.Load() {
			problems = append(problems, "the output of "+o.Balise+" is silent")
		}
	}
	s.besideMu.Lock()
	defer s.besideMu.Unlock()
	return append(problems, slices.Sorted(maps.Keys(s.beside))...)
}

// Complain adds to the problems one of something that works beside the service, until the returned function is first called.
func (s *Service) Complain(problem string) (mended func()) {
	s.besideMu.Lock()
	defer s.besideMu.Unlock()
	s.beside[problem]++
	done := false
	return func() {
		s.besideMu.Lock()
		defer s.besideMu.Unlock()
		if !done {
			if s.beside[problem]--; s.beside[problem] == 0 {
				delete(s.beside, problem)
			}
		}
		done = true
	}
}

// Retry repeats an attempt at something that works beside the service, until it succeeds or the context ends.
// It reports a failure as an event of some kind, and then the success. It returns whether it succeeded.
func (s *Service) Retry(ctx context.Context, event, what string, attempt func() error) (succeeded bool) {
	failed := false
	retry(ctx, func() error {
		err := attempt()
		succeeded = err == nil
		return err
	}, func(err error) {
		failed = true
		s.report(note{Event: event, Reason: "warning: " + what + " is not there, and will be tried again: " + err.Error()})
	})
	if failed && succeeded {
		s.report(note{Event: event, Reason: what + " is there now"})
	}
	return succeeded
}
