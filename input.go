package leu

import (
	"time"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// An input is a point, a track section or the like.
type input struct {
	*site.Input
	logic          *logic.Input
	circuit, state int           // among the encoder's
	lostTill       time.Duration // as a chamber's
}

func (in *input) step(e *Encoder, reading *sinterface.Reading) {
	var position int
	if e.stalled >= longestStall || reading.Lossy {
		position = in.logic.Stall(e.now)
	} else {
		position = in.logic.Step(e.now, reading.Level)
	}
	if reading.Missing {
		in.lostTill = e.now + time.Second
	}
	// Samples that may be old ones move it nowhere.
	if reading.Suspect && position != e.states[in.state] {
		position = logic.None
	}
	if position == e.states[in.state] {
		return
	}
	event := Event{Kind: InputEvent, Input: in.Name, Position: in.position(position)}
	why := saying(in.Name, " is ", event.Position)
	if position == logic.None {
		why = in.doubt(reading, e.now)
		event.Reason = why
	}
	e.emit(event)
	e.setState(in.state, position, why)
}

func (in *input) doubt(reading *sinterface.Reading, now time.Duration) Reason {
	switch {
	case reading.Level == sinterface.Defective:
	case in.logic.Flutters():
		return saying(in.Name, " is in doubt: it changes its position again and again")
	case reading.Suspect:
		return saying(in.Name, " is in doubt: the samples have come before")
	case now < in.lostTill:
		return saying(in.Name, " is in doubt: ", tooManyLost)
	}
	return Reason{kind: fromInput, text: words{in.Name}, reading: *reading}
}

func (in *input) position(i int) string {
	if i == logic.None {
		return ""
	}
	return in.Positions[i]
}
