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

	signal   int  // its own
	readBack int  // the state of the input that says whether its output works, or -1
	failed   bool // its output device says that it does not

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
	for i, table := range tables {
		e.balises = append(e.balises, balise{Balise: table, configured: table, readBack: -1, sent: table.Fallback, reason: Reason{kind: fromLogic}})
		e.emit(Event{Kind: TelegramEvent, Balise: table.Name, Telegram: table.Fallback, Reason: e.balises[i].reason})
		for _, choice := range table.Choices {
			for _, condition := range choice.When {
				if users := &e.users[condition.State]; !slices.Contains(*users, i) {
					*users = append(*users, i)
				}
			}
		}
	}
	e.stale = make([]int, 0, len(tables))
	i := 0
	for _, group := range s.Groups {
		for _, b := range group.Balises {
			if !b.Switched() {
				continue
			}
			e.balises[i].signal = e.signalNamed[b.Signal.Name]
			if o := e.signals[e.balises[i].signal].order; group.PreSignal && o != nil {
				o.preSignal = append(o.preSignal, i)
			}
			if b.ReadBack.Name != "" {
				e.balises[i].readBack = s.InputState(site.Index(s.Inputs, b.ReadBack.Name))
			}
			i++
		}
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
		if at, listed := slices.BinarySearch(e.stale, i); !listed {
			e.stale = slices.Insert(e.stale, at, i)
		}
		// Of several changes at one step, that of its own signal tells most.
		b := &e.balises[i]
		switch signal := &e.signals[b.signal]; {
		case state == signal.state, state == signal.leadingState:
			b.cause, b.own = why, true
		case b.own:
		case state < len(e.signals):
			b.cause = why
			b.cause.signal = e.signals[state].name
		default:
			b.cause = why
		}
	}
}

// switchBalises comes after all of a step's states are set, so that no balise is sent a mixture of two steps.
func (e *Encoder) switchBalises() {
	for _, i := range e.stale {
		b := &e.balises[i]
		before := b.sent
		if b.sent = b.Select(e.states); b.sent != before {
			b.reason = b.cause
		}
		if signal := &e.signals[b.signal]; b.own && b.sent == b.Fallback && signal.aspect != logic.None && len(b.Choices) > 0 {
			b.reason = saying("no telegram's conditions hold for ", signal.aspectName(signal.aspect))
		}
		b.own = false
		if b.sent.Bits() != before.Bits() {
			e.emit(Event{Kind: TelegramEvent, Balise: b.Name, Telegram: b.sent, Reason: b.reason})
		}
	}
	e.stale = e.stale[:0]
}
