// Package telegrams is the data layer: which telegram a balise is sent in each
// state of the signals that it depends on.
//
// Beneath it are the coding of a telegram (subset036) and the signal on the
// cable to the balise (interfacec).
package telegrams

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/leu/leu/telegrams/subset036"
)

// FallbackName is the name of the telegram that is sent in doubt.
const FallbackName = "fallback"

// A Telegram is shaped, verified and named. Make one with [New].
type Telegram struct {
	name, hash string
	bits       subset036.Telegram
}

// New fails unless the bits obey every coding rule.
func New(name string, bits subset036.Telegram) (*Telegram, error) {
	if _, err := subset036.Unshape(bits); err != nil {
		return nil, fmt.Errorf("telegram %s: %w", name, err)
	}
	sum := sha256.Sum256(bits.Bytes())
	return &Telegram{name, hex.EncodeToString(sum[:8]), bits}, nil
}

// Name returns the telegram's name, which is usually its aspect's.
func (t *Telegram) Name() string { return t.name }

// Hash returns the first 16 hex digits of the SHA-256 of the bits, padded with zeros to whole bytes.
func (t *Telegram) Hash() string { return t.hash }

// Bits returns the telegram as the balise sends it.
func (t *Telegram) Bits() subset036.Telegram { return t.bits }

// A Balise is the table of one switched balise.
type Balise struct {
	Name     string
	Choices  []Choice
	Fallback *Telegram
}

// A Choice is a telegram and the conditions under which it is sent. All of them must hold.
type Choice struct {
	When     []Condition
	Telegram *Telegram
}

// A Condition holds while one of the states given to [Balise.Select], such as a signal's aspect, has one of some values.
type Condition struct {
	State  int // an index into the states
	Values []int
}

// Select returns the telegram of the one choice that holds. With none, or with
// several, it returns the fallback. A state in doubt is negative, and meets no condition.
func (b *Balise) Select(states []int) *Telegram {
	var chosen *Telegram
	for i := range b.Choices {
		if choice := &b.Choices[i]; choice.holds(states) {
			if chosen != nil {
				return b.Fallback
			}
			chosen = choice.Telegram
		}
	}
	if chosen == nil {
		return b.Fallback
	}
	return chosen
}

func (c *Choice) holds(states []int) bool {
	for _, condition := range c.When {
		if state := states[condition.State]; state < 0 || !slices.Contains(condition.Values, state) {
			return false
		}
	}
	return len(c.When) > 0
}
