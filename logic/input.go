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
	moves     [4]time.Duration // the latest, newest first
	flutters  bool
}

// NewInput returns an input that is in doubt. Of the timing, the changeover does not matter.
func NewInput(t Timing) *Input {
	in := &Input{rules: rules{Table: &Table{Timing: t}}, chamber: newChamber(), faultTill: never, moves: [...]time.Duration{never, never, never, never}}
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
	was := c.level
	if c.step(&in.rules, now, level, confirm) && c.level == opposite(was) && was != sinterface.Defective {
		in.move(c.edge)
	}
	if in.flutters = in.flutters && c.certain(now)-in.moves[0] <= flutterEnds; in.flutters || c.state == Faulty {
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

// No point, track section or barrier moves three times, or four, within these times.
const (
	threeMoves, fourMoves = 750 * time.Millisecond, 2 * time.Second
	flutterEnds           = 1500 * time.Millisecond // when a position has held so long
)

func (in *Input) move(at time.Duration) {
	copy(in.moves[1:], in.moves[:])
	in.moves[0] = at
	in.flutters = in.flutters || at-in.moves[2] <= threeMoves || at-in.moves[3] <= fourMoves
}

// Flutters reports whether the input is in doubt because it has changed its position too often.
func (in *Input) Flutters() bool { return in.flutters }
