package leu

import (
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
)

// Succeed puts an encoder that has not been used in the place of an old one, which must not be used again. Time goes on.
//
// At the same rate, a signal or an input that is configured as before goes on as if nothing had happened, with its command.
// Any other signal of the same name begins with the fallback, and inherits the automaton's memory, what has been seen since
// the last proof, and what is left of the recovery time. The events are one for each balise, with the telegram that it now has.
func (e *Encoder) Succeed(old *Encoder) []Event {
	meant, meantBefore := site.Digests(e.config), site.Digests(old.config)
	same := func(name string) bool { return meant[name] == meantBefore[name] }
	oldInputs := make(map[string]*input, len(old.inputs))
	for i := range old.inputs {
		oldInputs[old.inputs[i].Name] = &old.inputs[i]
	}
	var circuits []int
	for _, s := range e.signals {
		for i := range s.chambers {
			if circuits = append(circuits, -1); same(s.name) {
				circuits[s.first+i] = old.signals[old.signalNamed[s.name]].first + i
			}
		}
	}
	for _, in := range e.inputs {
		if circuits = append(circuits, -1); same(in.Name) {
			circuits[in.circuit] = oldInputs[in.Name].circuit
		}
	}
	var unbroken bool
	e.samples, unbroken = e.physical.Continue(old.physical, circuits)
	e.now, e.stalled = old.now, old.stalled

	for i := range e.inputs {
		if in := &e.inputs[i]; same(in.Name) && unbroken {
			was := oldInputs[in.Name]
			in.logic, in.lostTill = was.logic, was.lostTill
			e.setState(in.state, old.states[was.state], saying(in.Name, " is ", in.position(old.states[was.state])))
		}
	}
	for i := range e.signals {
		s := &e.signals[i]
		switch at, known := old.signalNamed[s.name]; {
		case same(s.name) && (unbroken || len(s.chambers) == 0):
			s.goOn(e, &old.signals[at], old.states[old.signals[at].leadingState])
		case known:
			s.logic.Inherit(old.signals[at].logic)
		}
	}
	failed := map[string]bool{}
	for _, b := range old.balises {
		failed[b.Name] = b.failed
	}
	for i := range e.balises {
		e.balises[i].failed = failed[e.balises[i].Name]
	}
	e.switchBalises()
	e.events, e.told = e.events[:0], true
	for _, b := range e.balises {
		e.emit(Event{Kind: TelegramEvent, Balise: b.Name, Telegram: b.sent, Reason: b.reason})
	}
	return e.events
}

// goOn takes over all that an old signal knows, but for its places in the old encoder.
func (s *signal) goOn(e *Encoder, old *signal, leading int) {
	own := *s
	*s = *old
	s.first, s.state, s.leadingState, s.knownState = own.first, own.state, own.leadingState, own.knownState
	if s.order = own.order; s.order != nil && old.order != nil {
		preSignal := s.order.preSignal
		*s.order = *old.order
		// A new pre-signal group has not led yet.
		if s.order.preSignal = preSignal; !slices.Equal(preSignal, old.order.preSignal) {
			s.order.since = e.now
		}
	}
	if s.aspect != logic.None {
		e.setState(s.state, s.aspect, s.reason)
	}
	s.lead(e, leading, s.reason)
	s.tellKnown(e)
}
