package logic

import (
	"time"

	"github.com/leu/leu/sinterface"
)

// An Input follows a contact that stands for a point, a track section or the like.
// It ignores disturbances and finds chatter as a signal's chamber does.
type Input struct {
	rules     rules
	chamber   chamber
	began     time.Duration // the first level is not trusted until it has lasted
	started   bool
	faultTill time.Duration
}

// NewInput returns an input that is in doubt. Of the timing, the changeover does not matter.
func NewInput(t Timing) *Input {
	in := &Input{rules: rules{Table: &Table{Timing: t}}, chamber: newChamber(), faultTill: never}
	in.rules.confirm = t.Disturbance + allowance
	return in
}

// Step takes the contact's level, every [sinterface.Step], and returns its position: 0 for dark, 1 for lit, or [None] in doubt.
func (in *Input) Step(now time.Duration, level sinterface.Level) int {
	return in.step(now, level, in.rules.confirm)
}

// Stall is a step at which the samples are known to have stopped.
func (in *Input) Stall(now time.Duration) int {
	in.chamber.crossed = false
	return in.step(now, sinterface.Defective, 0)
}

func (in *Input) step(now time.Duration, level sinterface.Level, confirm time.Duration) int {
	c := &in.chamber
	if !in.started {
		in.started, in.began, c.edge = true, now, now
	}
	if c.step(&in.rules, now, level, confirm); c.state == Faulty {
		in.faultTill = now
	}
	switch {
	case c.state == Unknown, c.certain(now)-in.began < in.rules.confirm, now-in.faultTill <= in.rules.Timing.Recovery:
		return None
	case c.state == On:
		return 1
	}
	return 0
}
