package site

import (
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// A Group is the balises that a train reads as one message.
type Group struct {
	ID
	PreSignal bool `json:",omitzero"` // it switches before its signal is released, and not with it
	Balises   []Balise
}

// Message counters of telegrams that give none. An aspect's is its place among
// the signal's aspects, from 1, so that all balises of a group agree on it.
const (
	FallbackCounter = 0
	DefaultCounter  = 252
)

// A Balise is switched by the encoder, or has a fixed telegram.
type Balise struct {
	ID
	Signal    Ref       `json:",omitzero"`
	ReadBack  Ref       `json:",omitzero"` // an input that says whether its output works
	Telegrams []Choice  `json:",omitempty"`
	Fallback  *Telegram `json:",omitzero"` // what the encoder sends when it trusts no aspect
	Default   *Telegram `json:",omitzero"` // what the balise sends by itself when the cable is silent
	Fixed     *Telegram `json:",omitzero"`
}

// Switched reports whether the encoder drives the balise.
func (b *Balise) Switched() bool { return b.Fixed == nil }

// TelegramNames returns the names of all that the encoder may send the balise.
func (b *Balise) TelegramNames() []string {
	return append(Names(b.Telegrams), telegrams.FallbackName)
}

// SwitchedBalises returns the balises that the encoder drives, group after group.
func (s *Site) SwitchedBalises() []*Balise {
	var balises []*Balise
	for _, group := range s.Groups {
		for i := range group.Balises {
			if b := &group.Balises[i]; b.Switched() {
				balises = append(balises, b)
			}
		}
	}
	return balises
}

// A Choice is the telegram for one aspect of the balise's signal.
type Choice struct {
	ID       // the name is the aspect's, unless the telegram has its own
	Aspect   Ref
	When     []Condition `json:",omitempty"` // further conditions, on other signals and on inputs
	Telegram *Telegram
}

// A Telegram is shaped and verified. One that could not be read is nil.
type Telegram struct {
	Line     int
	UserData subset036.UserData
	Shaped   subset036.Telegram
	Sources  etcs.Sources // none unless it is written in packets
}

// MarshalText gives the shaped bits, however the telegram was written.
func (t *Telegram) MarshalText() ([]byte, error) { return []byte(t.Shaped.String()), nil }

// All returns every telegram of the balise that could be read.
func (b *Balise) All() []*Telegram {
	all := []*Telegram{b.Fallback, b.Default, b.Fixed}
	for _, c := range b.Telegrams {
		all = append(all, c.Telegram)
	}
	return slices.DeleteFunc(all, func(t *Telegram) bool { return t == nil })
}
