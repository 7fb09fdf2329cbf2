package leu

import (
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
)

// A balise is a switched balise's table, and what it is being sent.
type balise struct {
	telegrams.Balise
	depends map[int]bool // on which of the encoder's states

	sent   *telegrams.Telegram
	reason Reason
	stale  bool // a state that it depends on has changed, for that reason
}

func (e *Encoder) addBalises(s *site.Site) error {
	tables, err := s.Balises()
	if err != nil {
		return err
	}
	for _, table := range tables {
		b := balise{Balise: table, depends: map[int]bool{}, sent: table.Fallback, reason: Reason{kind: fromLogic}}
		for _, choice := range table.Choices {
			for _, condition := range choice.When {
				b.depends[condition.State] = true
			}
		}
		e.balises = append(e.balises, b)
		e.emit(Event{Kind: TelegramEvent, Balise: b.Name, Telegram: b.sent, Reason: b.reason})
	}
	return nil
}

func (e *Encoder) setState(state, value int, why Reason) {
	e.states[state] = value
	for i := range e.balises {
		if b := &e.balises[i]; b.depends[state] {
			b.stale, b.reason = true, why
		}
	}
}

// switchBalises comes after all of a step's states are set, so that no balise is sent a mixture of two steps.
func (e *Encoder) switchBalises() {
	for i := range e.balises {
		b := &e.balises[i]
		if !b.stale {
			continue
		}
		before := b.sent
		if b.sent, b.stale = b.Select(e.states), false; b.sent.Bits() != before.Bits() {
			e.emit(Event{Kind: TelegramEvent, Balise: b.Name, Telegram: b.sent, Reason: b.reason})
		}
	}
}
