package leu

import (
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/telegrams"
)

// A balise is a switched balise's table, and what it is being sent.
type balise struct {
	telegrams.Balise
	configured telegrams.Balise // as it is without a replacement

	signal, group int  // its own
	readBack      int  // the state of the input that says whether its output works, or -1
	failed        bool // its output device says that it does not

	sent   *telegrams.Telegram
	reason Reason
	cause  Reason // of the last change in a state that it depends on
	own    bool   // that was its own signal's aspect, at this step
}

func (e *Encoder) addBalises(s *site.Site) error {
	tables, err := s.Balises()
	if err != nil {
		return err
	}
	for i, described := range s.SwitchedBalises() {
		b := balise{Balise: tables[i], configured: tables[i], signal: e.signalNamed[described.Signal.Name], readBack: -1, sent: tables[i].Fallback, reason: Reason{kind: fromLogic}}
		use := func(state int) {
			if users := &e.users[state]; !slices.Contains(*users, i) {
				*users = append(*users, i)
			}
		}
		for _, choice := range b.Choices {
			for _, condition := range choice.When {
				use(condition.State)
			}
		}
		if described.ReadBack.Name != "" {
			b.readBack = s.InputState(site.Index(s.Inputs, described.ReadBack.Name))
			use(b.readBack)
		}
		if signal := &e.signals[b.signal]; signal.order != nil && slices.Contains(e.users[signal.leadingState], i) {
			signal.order.preSignal = append(signal.order.preSignal, i)
		}
		e.balises = append(e.balises, b)
		e.emit(Event{Kind: TelegramEvent, Balise: b.Name, Telegram: b.sent, Reason: b.reason})
	}
	return nil
}

func (e *Encoder) baliseIndex(name string) int {
	return slices.IndexFunc(e.balises, func(b balise) bool { return b.Name == name })
}

// outputFailed takes a read-back input's second position, with its relay picked up, for a working output.
func (e *Encoder) outputFailed(balise int) bool {
	b := &e.balises[balise]
	return b.failed || b.readBack >= 0 && e.states[b.readBack] != 1
}

func (e *Encoder) setState(state, value int, why Reason) {
	e.states[state] = value
	for _, i := range e.users[state] {
		b := &e.balises[i]
		e.touch(b.group)
		// Of several changes at one step, that of its own signal tells most.
		if signal := &e.signals[b.signal]; state == signal.state || state == signal.leadingState {
			b.cause, b.own = why, true
		} else if !b.own {
			b.cause = why
		}
	}
}

// choice returns the one that holds, or None.
func (b *balise) choice(states []int) int {
	if len(b.Choices) == 0 { // a replacement holds it at the fallback
		return logic.None
	}
	chosen := b.configured.Select(states)
	return slices.IndexFunc(b.configured.Choices, func(c telegrams.Choice) bool { return c.Telegram == chosen })
}

// send is given the group's reason for a fallback, which counts where the balise's own table gives none.
func (b *balise) send(e *Encoder, t *telegrams.Telegram, groups Reason) {
	before := b.sent
	switch b.sent = t; {
	case t == b.Fallback && b.choice(e.states) != logic.None:
		b.reason = groups
	case t == b.Fallback && b.own && e.signals[b.signal].aspect != logic.None && len(b.Choices) > 0:
		b.reason = b.unmet(e)
	case t == before:
	case b.cause.kind == noReason || before == b.Fallback && !b.own && b.reason.kind == fromGroup:
		b.reason = saying("what held its group at the fallback has ended")
	default:
		b.reason = b.cause
	}
	b.own = false
	if t.Bits() != before.Bits() {
		e.emit(Event{Kind: TelegramEvent, Balise: b.Name, Telegram: t, Reason: b.reason})
	}
}

// unmet names the first condition that keeps a balise from a telegram for its aspect.
func (b *balise) unmet(e *Encoder) Reason {
	const words = "no telegram's conditions hold for "
	signal := &e.signals[b.signal]
	for _, choice := range b.Choices {
		unmet := slices.IndexFunc(choice.When, func(c telegrams.Condition) bool { return !slices.Contains(c.Values, e.states[c.State]) })
		if unmet > 0 { // the first is on its own signal
			name, value := e.describe(choice.When[unmet].State)
			return saying(words, signal.aspectName(signal.aspect), " while ", name, " is ", value)
		}
	}
	return saying(words, signal.aspectName(signal.aspect))
}

// describe words an input's position, or a signal's known aspect.
func (e *Encoder) describe(state int) (name, value string) {
	at := max(logic.None, e.states[state])
	if signal := state - e.signals[0].knownState; signal >= 0 {
		name, value = e.signals[signal].name, e.signals[signal].aspectName(at)
	} else {
		in := &e.inputs[state-e.inputs[0].state]
		name, value = in.Name, in.position(at)
	}
	if at == logic.None {
		value = "in doubt"
	}
	return name, value
}
