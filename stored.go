package leu

import (
	"iter"

	"github.com/leu/leu/telegrams"
)

// Telegrams yields every telegram that the encoder holds, so that a program which runs for years can verify them again.
func (e *Encoder) Telegrams() iter.Seq[*telegrams.Telegram] {
	return func(yield func(*telegrams.Telegram) bool) {
		for _, b := range e.balises {
			if !yield(b.Fallback) {
				return
			}
			for _, choice := range b.Choices {
				if !yield(choice.Telegram) {
					return
				}
			}
		}
	}
}
