package leu

import (
	"iter"

	"github.com/leu/leu/telegrams"
)

// Telegrams yields every telegram that the encoder holds, so that a program which runs for years can verify them again.
func (e *Encoder) Telegrams() iter.Seq[*telegrams.Telegram] {
	return func(yield func(*telegrams.Telegram) bool) {
		for _, b := range e.balises {
			replaced := b.Fallback != b.configured.Fallback || len(b.Choices) > 0 && b.Choices[0].Telegram != b.configured.Choices[0].Telegram
			if !yieldTable(b.Balise, yield) || replaced && !yieldTable(b.configured, yield) {
				return
			}
		}
	}
}

func yieldTable(table telegrams.Balise, yield func(*telegrams.Telegram) bool) bool {
	for _, choice := range table.Choices {
		if !yield(choice.Telegram) {
			return false
		}
	}
	return yield(table.Fallback)
}
