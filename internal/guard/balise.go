package guard

import (
	"slices"
	"time"
)

// Grace is by how much the two channels may differ in the moment of a decision.
const Grace = 120 * time.Millisecond

// A Source is something on which telegrams depend: a signal's lamps, its command, or an input.
// It knows until when each of its values is justified.
type Source struct{ until []time.Duration }

// NewSource returns one of which no value is justified.
func NewSource(values int) *Source {
	return &Source{slices.Repeat([]time.Duration{-time.Hour}, values)}
}

// Justify says that a value is justified until a time.
func (s *Source) Justify(value int, until time.Duration) { s.until[value] = max(s.until[value], until) }

// Bound justifies all that an aspect permits.
func (s *Source) Bound(t *Table, aspect int, now time.Duration) {
	for ; aspect != Stop; aspect = t.Aspects[aspect].DegradesTo {
		s.Justify(aspect, now)
	}
	for a := range t.Aspects {
		if t.restricts(a) {
			s.Justify(a, now)
		}
	}
}

// A Need is met while one of some values of a source is justified.
type Need struct {
	Source *Source
	Values []int
}

// A Telegram is some bits, and what justifies them: all the needs of one of its ways.
type Telegram struct {
	Ways [][]Need

	doubted bool // it was sent before it was justified
	sent    time.Duration
}

// unmet returns a need that has not been met within the grace, or nil if the telegram is justified.
func (t *Telegram) unmet(now time.Duration) (first *Need) {
ways:
	for _, way := range t.Ways {
	needs:
		for i, need := range way {
			for _, value := range need.Values {
				if need.Source.until[value]+Grace >= now {
					continue needs
				}
			}
			if first == nil {
				first = &way[i]
			}
			continue ways
		}
		return nil
	}
	return first
}

// Foreign stands for bits that are none of a balise's telegrams, and Silence for no bits at all.
const (
	Foreign = -1
	Silence = -2
)

// A Balise is one output.
type Balise struct {
	Telegrams []Telegram

	sending int  // an index into Telegrams, Foreign or Silence
	objects bool // to what is being sent
}

// NewBalise returns one that has no telegrams yet, and is sent nothing.
func NewBalise() Balise { return Balise{sending: Silence} }

// Send says what the balise is sent from now on.
func (b *Balise) Send(telegram int, now time.Duration) {
	if telegram == b.sending {
		return
	}
	b.sending, b.objects = telegram, false
	if telegram >= 0 {
		if t := &b.Telegrams[telegram]; !t.doubted && t.unmet(now) != nil {
			t.doubted, t.sent = true, now
		}
	}
}

// An Objection is to a telegram that was above the bound.
type Objection struct {
	Telegram int           // or Foreign
	Since    time.Duration // when it began to be
	Unmet    *Need         // nil for Foreign
}

// Check holds what has been sent to the sources, after each step. It objects once to each wrong telegram.
// A telegram that comes too early has the grace in which to be justified, but is not forgiven for ending sooner.
func (b *Balise) Check(now time.Duration, object func(Objection)) {
	objectTo := func(o Objection) {
		b.objects = b.objects || o.Telegram == b.sending
		object(o)
	}
	if b.sending == Foreign && !b.objects {
		objectTo(Objection{Foreign, now, nil})
	}
	for i := range b.Telegrams {
		t := &b.Telegrams[i]
		if !t.doubted && i != b.sending {
			continue
		}
		switch need := t.unmet(now); {
		case need == nil:
			t.doubted, b.objects = false, b.objects && i != b.sending
		case t.doubted && now-t.sent >= Grace:
			t.doubted = false
			objectTo(Objection{i, t.sent, need})
		case !t.doubted && !b.objects:
			objectTo(Objection{i, now - Grace, need})
		}
	}
}

// Agrees reports whether what is being sent is justified beyond doubt.
func (b *Balise) Agrees() bool {
	return !b.objects && (b.sending < 0 || !b.Telegrams[b.sending].doubted)
}
