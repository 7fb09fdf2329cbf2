package leu

import (
	"time"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// A signal hands its readings to the logic layer, and turns what comes of them into events.
type signal struct {
	name     string
	table    *logic.Table
	logic    *logic.Signal
	first    int // its first circuit among the encoder's
	levels   []sinterface.Level
	chambers []chamber

	verdict logic.Verdict
	reason  Reason
	shown   int // the aspect of the last event, until a restriction leaves it
}

// A chamber is what has been told of one.
type chamber struct {
	state logic.State
	fault Reason

	lit, warned *sinterface.LitState
	litSince    time.Duration
}

// A warming filament passes through other lit states than its own, so one must last this long to be reported.
const litStateHold = 200 * time.Millisecond

func newSignal(s *site.Signal, memory logic.Memory, first int) (signal, error) {
	table := s.Table()
	l, err := logic.New(table, memory)
	if err != nil {
		return signal{}, err
	}
	return signal{
		name: s.Name, table: table, logic: l, first: first,
		levels:   make([]sinterface.Level, len(s.Chambers)),
		chambers: make([]chamber, len(s.Chambers)),
		verdict:  l.Verdict(),
		reason:   Reason{kind: fromLogic, logic: l.Verdict().Reason},
		shown:    logic.None,
	}, nil
}

// step reports whether the verdict has changed.
func (s *signal) step(e *Encoder, readings []sinterface.Reading) bool {
	for i := range readings {
		s.levels[i] = readings[i].Level
		if r := &readings[i]; r.Level == sinterface.Lit && !r.Inrush && r.State != s.chambers[i].warned {
			s.watchLitState(e, i, r.State)
		} else {
			s.chambers[i].lit = nil
		}
	}
	var news bool
	if e.stalled >= longestStall {
		news = s.logic.Stall(e.now)
	} else {
		news = s.logic.Step(e.now, s.levels)
	}
	if !news {
		return false
	}
	for i := range s.chambers {
		s.tellChamber(e, i, &readings[i])
	}
	if why, ok := s.logic.Unlisted(); ok && s.table.Transitions == logic.Warn {
		e.emit(Event{Kind: WarningEvent, Signal: s.name, Reason: Reason{kind: fromLogic, logic: why}})
	}
	return s.tellVerdict(e)
}

func (s *signal) watchLitState(e *Encoder, i int, state *sinterface.LitState) {
	c := &s.chambers[i]
	if state != c.lit {
		c.lit, c.litSince = state, e.now
	}
	if e.now-c.litSince < litStateHold {
		return
	}
	if c.warned = state; state != nil && state.Warning != "" {
		name := s.table.Chambers[i]
		e.emit(Event{Kind: WarningEvent, Signal: s.name, Chamber: name, Reason: Reason{kind: plain, subject: name, text: state.Warning}})
	}
}

func (s *signal) tellChamber(e *Encoder, i int, reading *sinterface.Reading) {
	c, status := &s.chambers[i], s.logic.Chamber(i)
	if status.State == c.state {
		return
	}
	c.state, c.fault = status.State, Reason{}
	event := Event{Kind: ChamberEvent, Signal: s.name, Chamber: s.table.Chambers[i], State: c.state, FlashHertz: status.Hertz, FlashFill: status.Fill}
	if c.state == logic.Faulty {
		c.fault = Reason{kind: fromChamber, subject: event.Chamber, logic: status.Fault, reading: *reading}
		event.Reason = c.fault
	}
	e.emit(event)
}

func (s *signal) tellVerdict(e *Encoder) bool {
	v := s.logic.Verdict()
	moved := v.Aspect != s.verdict.Aspect
	if !moved && v.Reason.Cause == s.verdict.Reason.Cause {
		return false
	}
	s.verdict, s.reason = v, Reason{kind: fromLogic, logic: v.Reason}
	switch cause := v.Reason.Cause; {
	case cause == logic.DefectiveLevel, cause == logic.Chatter, cause == logic.BadFlasher:
		s.reason = s.chambers[v.Reason.Chamber].fault
	case cause == logic.Proved:
		if v.Aspect != s.shown {
			e.emit(Event{Kind: AspectEvent, Signal: s.name, Aspect: s.aspectName(v.Aspect)})
		}
		s.shown = v.Aspect
		return moved
	case !moved && v.Aspect != logic.None:
		return false
	}
	s.shown = logic.None
	e.emit(Event{Kind: RestrictionEvent, Signal: s.name, Aspect: s.aspectName(v.Aspect), Reason: s.reason})
	return moved
}

func (s *signal) aspectName(aspect int) string {
	if aspect == logic.None {
		return ""
	}
	return s.table.Aspects[aspect].Name
}
