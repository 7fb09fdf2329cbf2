package leu

import (
	"slices"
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
	showable int // how many of its aspects are not interim
	chambers []chamber

	state, leadingState, knownState int // among the encoder's

	luminosity sinterface.Luminosity
	dimsAt     time.Duration // when that takes effect; 0 if it has

	verdict    logic.Verdict // of the lamps
	lampReason Reason
	order      *order // nil unless it takes commands

	aspect int // whose telegrams are sent
	proved bool
	reason Reason
	shown  int // the aspect of the last event, until a restriction leaves it
}

// A chamber is what has been told of one.
type chamber struct {
	state logic.State
	fault Reason

	lit, warned *sinterface.LitState
	litSince    time.Duration

	lostTill time.Duration // chatter until then is the converter's, which has lost samples
}

// A warming filament passes through other lit states than its own, so one must last this long to be reported.
const litStateHold = 200 * time.Millisecond

const tooManyLost = "samples missing again and again: computer overloaded, or the converter's bus disturbed?"

func newSignal(s *site.Signal, inrush time.Duration, memory logic.Memory, first int) (signal, error) {
	table := s.Table()
	table.Inrush = inrush
	l, err := logic.New(table, memory)
	if err != nil {
		return signal{}, err
	}
	return signal{
		name: s.Name, table: table, logic: l, first: first,
		showable:   len(slices.DeleteFunc(slices.Clone(s.Aspects), func(a site.Aspect) bool { return a.Interim })),
		chambers:   make([]chamber, len(s.Chambers)),
		verdict:    l.Verdict(),
		lampReason: Reason{kind: fromLogic},
		aspect:     logic.None,
		reason:     Reason{kind: fromLogic},
		shown:      logic.None,
	}, nil
}

func (s *signal) step(e *Encoder, readings []sinterface.Reading) {
	if s.dimsAt > 0 && e.now >= s.dimsAt {
		s.dimsAt = 0
		s.dim(e, s.luminosity)
	}
	switch news := len(readings) > 0 && s.followLamps(e, readings); {
	case s.order != nil:
		s.obey(e, news)
	case news:
		s.settle(e, s.verdict.Aspect, s.verdict.Reason.Cause == logic.Proved, s.lampReason, true)
	}
	s.tellKnown(e)
}

// tellKnown gives other signals' conditions the aspect that this one is known to show.
// A restriction on suspicion, or a command that the lamps do not bear out, is none.
func (s *signal) tellKnown(e *Encoder) {
	if len(e.users[s.knownState]) == 0 {
		return
	}
	known, why := s.aspect, s.reason
	if shown := len(s.chambers) == 0 || s.logic.Known() == known && s.order.accounts(known, e.now); known != logic.None && (!s.proved || !shown) {
		if known = unsure; s.proved {
			why = saying("the aspect is changing")
		}
	}
	if why.signal = s.name; known != e.states[s.knownState] {
		e.setState(s.knownState, known, why)
	}
}

// followLamps reports whether their verdict has news.
func (s *signal) followLamps(e *Encoder, readings []sinterface.Reading) bool {
	for i := range readings {
		if readings[i].Missing {
			s.chambers[i].lostTill = e.now + time.Second
		}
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
		news = s.logic.Read(e.now, readings)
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
	return s.takeVerdict()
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
		e.emit(Event{Kind: WarningEvent, Signal: s.name, Chamber: name, Reason: saying(name, ": ", state.Warning)})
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
		c.fault = Reason{kind: fromChamber, text: words{event.Chamber}, logic: status.Fault, reading: *reading}
		if status.Fault.Cause == logic.Chatter && e.now < c.lostTill {
			c.fault = saying(event.Chamber, " FAULTY: ", tooManyLost)
		}
		event.Reason = c.fault
	}
	e.emit(event)
}

// takeVerdict reports whether the lamps' verdict has news.
func (s *signal) takeVerdict() bool {
	v, before := s.logic.Verdict(), s.verdict
	if v.Aspect == before.Aspect && v.Reason.Cause == before.Reason.Cause {
		return false
	}
	s.verdict, s.lampReason = v, Reason{kind: fromLogic, logic: v.Reason}
	switch v.Reason.Cause {
	case logic.DefectiveLevel, logic.Chatter, logic.BadFlasher:
		s.lampReason = s.chambers[v.Reason.Chamber].fault
	}
	return true
}

// settle sets the aspect whose telegrams are sent: a proved one, or a restriction.
// Where the aspect stays, only a proof after a restriction, or news of the fallback, is an event.
func (s *signal) settle(e *Encoder, aspect int, proved bool, why Reason, news bool) {
	moved := aspect != s.aspect
	if !moved && proved == s.proved && !news {
		return
	}
	s.aspect, s.proved, s.reason = aspect, proved, why
	switch {
	case proved && aspect != s.shown:
		s.shown = aspect
		e.emit(Event{Kind: AspectEvent, Signal: s.name, Aspect: s.aspectName(aspect)})
	case !proved && (moved || aspect == logic.None):
		s.shown = logic.None
		e.emit(Event{Kind: RestrictionEvent, Signal: s.name, Aspect: s.aspectName(aspect), Reason: why})
	}
	if moved {
		e.setState(s.state, aspect, why)
	}
}

func (s *signal) dim(e *Encoder, l sinterface.Luminosity) {
	for i := range s.chambers {
		e.physical.SetLuminosity(s.first+i, l)
	}
}

func (s *signal) aspectName(aspect int) string {
	if aspect == logic.None {
		return ""
	}
	return s.table.Aspects[aspect].Name
}
