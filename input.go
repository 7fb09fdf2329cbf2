package leu

import (
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// An input is a point, a track section or the like.
type input struct {
	*site.Input
	logic          *logic.Input
	circuit, state int // among the encoder's
}

func (in *input) step(e *Encoder, reading *sinterface.Reading) {
	var position int
	if e.stalled >= longestStall {
		position = in.logic.Stall(e.now)
	} else {
		position = in.logic.Step(e.now, reading.Level)
	}
	if position == e.states[in.state] {
		return
	}
	event := Event{Kind: InputEvent, Input: in.Name, Position: in.position(position)}
	why := saying(in.Name, " is ", event.Position)
	if position == logic.None {
		why = Reason{kind: fromInput, text: [3]string{in.Name}, reading: *reading}
		event.Reason = why
	}
	e.emit(event)
	e.setState(in.state, position, why)
}

func (in *input) position(i int) string {
	if i == logic.None {
		return ""
	}
	return in.Positions[i]
}
