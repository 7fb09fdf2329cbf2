package guarded

import (
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/guard"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

type balise struct {
	guard.Balise
	site    *site.Balise
	signal  *signal
	fellows []*signal      // of the switched balises of its group, with its own
	needs   [][]guard.Need // of each of its choices

	known []subset036.Telegram // the bits of each of its Telegrams
	names []string
	bits  subset036.Telegram // that it is sent
}

func (c *Channel) addBalises() {
	signals, inputs := site.Indexes(c.site.Signals), site.Indexes(c.site.Inputs)
	needs := func(of string, values []site.Ref) (needs []guard.Need) {
		var indexes []int
		if i, is := inputs[of]; is {
			for _, position := range values {
				indexes = append(indexes, slices.Index(c.site.Inputs[i].Positions[:], position.Name))
			}
			return []guard.Need{{Source: c.inputs[i], Values: indexes}}
		}
		s := &c.signals[signals[of]]
		for _, aspect := range values {
			indexes = append(indexes, site.Index(s.Aspects, aspect.Name))
		}
		for _, source := range []*guard.Source{s.lamps, s.command} {
			if source != nil {
				needs = append(needs, guard.Need{Source: source, Values: indexes})
			}
		}
		return needs
	}
	for _, group := range c.site.Groups {
		var fellows []*signal
		for _, b := range group.Balises {
			if b.Switched() {
				fellows = append(fellows, &c.signals[signals[b.Signal.Name]])
			}
		}
		for i := range group.Balises {
			at := &group.Balises[i]
			if !at.Switched() {
				continue
			}
			b := balise{site: at, signal: &c.signals[signals[at.Signal.Name]], fellows: fellows}
			for _, choice := range at.Telegrams {
				all := needs(at.Signal.Name, []site.Ref{choice.Aspect})
				for _, condition := range choice.When {
					if _, isInput := inputs[condition.Of.Name]; isInput || permitsMore(at, choice, inputs) {
						all = append(all, needs(condition.Of.Name, condition.Is)...)
					}
				}
				b.needs = append(b.needs, all)
			}
			c.named[at.Name], c.balises = len(c.balises), append(c.balises, b)
		}
	}
	c.Replace(nil)
}

// permitsMore reports whether a telegram exceeds another that differs from it only in what it asks of other signals.
// One that exceeds none is safe whatever they show, and an encoder in doubt of them may send it.
func permitsMore(b *site.Balise, choice site.Choice, inputs map[string]int) bool {
	excludes := func(other site.Choice) bool {
		return slices.ContainsFunc(choice.When, func(a site.Condition) bool {
			_, isInput := inputs[a.Of.Name]
			return isInput && slices.ContainsFunc(other.When, func(b site.Condition) bool {
				return a.Of.Name == b.Of.Name && !slices.ContainsFunc(a.Is, func(position site.Ref) bool { return site.Index(b.Is, position.Name) >= 0 })
			})
		})
	}
	mine, err := etcs.Decode(choice.Telegram.UserData)
	return err != nil || slices.ContainsFunc(b.Telegrams, func(other site.Choice) bool {
		if other.Aspect.Name != choice.Aspect.Name || other.Name == choice.Name || excludes(other) {
			return false
		}
		theirs, err := etcs.Decode(other.Telegram.UserData)
		return err != nil || len(mine.Exceeds(theirs)) > 0
	})
}

// A Replacement is what a balise is sent in place of its configured telegrams, such as the same with a speed restriction.
type Replacement struct {
	Balise    string
	Telegrams []*telegrams.Telegram // one for each of the balise's, or none
	Fallback  *telegrams.Telegram
}

// Replace says what each balise's telegrams are from now on. Every other balise has its configured ones back.
// What is sent because of it must come with the next call of [Channel.Feed] or [Channel.Stall].
func (c *Channel) Replace(replacements []Replacement) {
	for i := range c.balises {
		b := &c.balises[i]
		b.known, b.names, b.Balise = nil, nil, guard.NewBalise()
		if r := slices.IndexFunc(replacements, func(r Replacement) bool { return r.Balise == b.site.Name }); r >= 0 {
			b.add(telegrams.FallbackName, replacements[r].Fallback.Bits(), nil)
			for j, t := range replacements[r].Telegrams[:min(len(replacements[r].Telegrams), len(b.needs))] {
				b.add(b.site.Telegrams[j].Name, t.Bits(), b.needs[j])
			}
		} else {
			b.add(telegrams.FallbackName, b.site.Fallback.Shaped, nil)
			for j, choice := range b.site.Telegrams {
				b.add(choice.Name, choice.Telegram.Shaped, b.needs[j])
			}
		}
		b.Send(b.index(), c.now)
	}
}

func (b *balise) add(name string, bits subset036.Telegram, needs []guard.Need) {
	i := slices.Index(b.known, bits)
	if i < 0 {
		i, b.known, b.names, b.Telegrams = len(b.known), append(b.known, bits), append(b.names, name), append(b.Telegrams, guard.Telegram{})
	}
	b.Telegrams[i].Ways = append(b.Telegrams[i].Ways, needs)
}

func (b *balise) index() int {
	if b.bits == (subset036.Telegram{}) {
		return guard.Silence
	}
	return slices.Index(b.known, b.bits) // which is guard.Foreign if they are not there
}

// An Objection is to bits that a balise was sent.
type Objection struct {
	At, Since time.Duration // when the guard objected, and when the bits began to be wrong
	Balise    string
	Signal    string // the balise's
	Telegram  string // its name; empty if the bits are none of the balise's

	// What fell short, and the most that it justified.
	source    *site.Signal
	byCommand bool
	justified int
	input     *site.Input
}

// OfLamps reports whether it was the lamps of the balise's own signal that fell short.
func (o Objection) OfLamps() bool {
	return o.source != nil && o.source.Name == o.Signal && !o.byCommand
}

func (o Objection) String() string {
	if o.Telegram == "" {
		return fmt.Sprintf("balise %s was sent bits that are none of its telegrams", o.Balise)
	}
	sent := fmt.Sprintf("balise %s was sent %s", o.Balise, o.Telegram)
	if o.input != nil {
		return fmt.Sprintf("%s, but %s was not %s", sent, o.input.Name, o.input.Positions[o.justified])
	}
	most := "only stop"
	if stop := o.source.StopAspect(); o.justified != guard.Stop && !o.source.Aspects[o.justified].Restricts() {
		most = "at most " + o.source.Aspects[o.justified].Name
	} else if stop != nil {
		most = "only " + stop.Name
	}
	if o.byCommand {
		return fmt.Sprintf("%s, but the command of signal %s justified %s", sent, o.source.Name, most)
	}
	return fmt.Sprintf("%s, but the lamps of signal %s justified %s", sent, o.source.Name, most)
}

func (c *Channel) check(b *balise, now time.Duration) {
	b.Check(now, func(raised guard.Objection) {
		o := Objection{At: now, Since: raised.Since, Balise: b.site.Name, Signal: b.signal.Name}
		if raised.Telegram != guard.Foreign {
			o.Telegram = b.names[raised.Telegram]
			c.explain(&o, raised.Unmet)
		}
		if b.signal.cut == nil {
			b.signal.reason, b.signal.cut = o, &b.signal.reason
		}
		c.objections = append(c.objections, o)
	})
}

func (c *Channel) explain(o *Objection, unmet *guard.Need) {
	if i := slices.Index(c.inputs, unmet.Source); i >= 0 {
		o.input, o.justified = &c.site.Inputs[i], unmet.Values[0]
	}
	for i := range c.signals {
		switch s := &c.signals[i]; unmet.Source {
		case s.lamps:
			o.source, o.justified = s.Signal, s.state.Bound()
		case s.command:
			if o.source, o.byCommand, o.justified = s.Signal, true, guard.Stop; len(s.commanded) > 0 {
				o.justified = s.commanded[0]
			}
		}
	}
}

// mayResume reports whether a signal that is cut off shows stop, and all its balises are sent what is right.
func (c *Channel) mayResume(s *signal) bool {
	return s.atStop && !slices.ContainsFunc(c.balises, func(b balise) bool { return b.signal == s && !b.Agrees() })
}

// Silenced returns the objection for which a balise must be silent, or nil. An objection discredits all that rests on
// one signal, so it silences each group that follows that signal, whole, until a stop aspect is proved and what is sent is right.
func (c *Channel) Silenced(baliseName string) *Objection {
	if i, known := c.named[baliseName]; known {
		for _, s := range c.balises[i].fellows {
			if s.cut != nil {
				return s.cut
			}
		}
	}
	return nil
}

// Inherit keeps silent what the channel of an earlier configuration had silenced.
func (c *Channel) Inherit(old *Channel) {
	for _, was := range old.signals {
		if i := site.Index(c.site.Signals, was.Name); i >= 0 && was.cut != nil {
			s := &c.signals[i]
			s.reason, s.cut = *was.cut, &s.reason
		}
	}
}
