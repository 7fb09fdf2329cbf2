package leu

import (
	"fmt"
	"slices"

	"github.com/leu/leu/telegrams"
)

// A Replacement is what a balise is sent in place of its configured telegrams,
// such as the same with a speed restriction. No checker has seen it: its maker answers for its meaning.
type Replacement struct {
	Balise string

	// Telegrams has one for each of the balise's, in the configuration's order. Without any, it is sent only the fallback.
	Telegrams []*telegrams.Telegram
	Fallback  *telegrams.Telegram

	Why string
}

// Replace swaps in all replacements at one step, and gives every other balise its configured telegrams
// back. It returns the events as [Encoder.Feed] does. After an error, nothing has changed.
func (e *Encoder) Replace(replacements []Replacement) ([]Event, error) {
	tables, reasons, err := e.replacedTables(replacements)
	if err != nil {
		return nil, err
	}
	e.beginInput()
	told := len(e.events)
	e.takeTables(tables, reasons)
	e.switchBalises()
	for i := told; i < len(e.events); i++ {
		if event := &e.events[i]; event.Reason.kind != fromGroup {
			event.Reason = reasons[e.baliseIndex(event.Balise)]
		}
	}
	return e.events, nil
}

// beginWith replaces telegrams before any has been told of.
func (e *Encoder) beginWith(replacements []Replacement) error {
	tables, reasons, err := e.replacedTables(replacements)
	e.takeTables(tables, reasons)
	for i := range tables {
		b := &e.balises[i]
		b.sent = b.Fallback
		e.events[i].Telegram, e.events[i].Reason = b.sent, b.reason
	}
	e.stale = e.stale[:0]
	return err
}

// takeTables keeps the reason for each telegram, unless the balise is or was held at its fallback.
func (e *Encoder) takeTables(tables []telegrams.Balise, reasons []Reason) {
	for i, table := range tables {
		b := &e.balises[i]
		if len(b.Choices) == 0 || len(table.Choices) == 0 {
			b.reason = reasons[i]
		}
		b.Balise, b.cause = table, b.reason
		e.touch(b.group)
	}
}

func (e *Encoder) replacedTables(replacements []Replacement) (tables []telegrams.Balise, reasons []Reason, err error) {
	named := make(map[string]int, len(e.balises))
	for i, b := range e.balises {
		named[b.Name] = i
		tables, reasons = append(tables, b.configured), append(reasons, saying("its configured telegrams apply again"))
	}
	for _, r := range replacements {
		i, known := named[r.Balise]
		if delete(named, r.Balise); !known {
			return nil, nil, fmt.Errorf("%q is no switched balise, or is replaced twice", r.Balise)
		}
		table := &tables[i]
		if r.Fallback == nil || slices.Contains(r.Telegrams, nil) || len(r.Telegrams) > 0 && len(r.Telegrams) != len(table.Choices) {
			return nil, nil, fmt.Errorf("balise %s needs a fallback, and either %d telegrams or none", r.Balise, len(table.Choices))
		}
		table.Fallback, table.Choices, reasons[i] = r.Fallback, slices.Clone(table.Choices[:len(r.Telegrams)]), saying(r.Why)
		for k, t := range r.Telegrams {
			table.Choices[k].Telegram = t
		}
	}
	return tables, reasons, nil
}
