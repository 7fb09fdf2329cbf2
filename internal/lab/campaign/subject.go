package campaign

import (
	"slices"
	"time"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// A subject is a signal and some of its balises, cut out of their site with all that those depend on.
type subject struct {
	config    *configs.Config
	site      *site.Site
	signal    *site.Signal
	balises   []*site.Balise
	preSignal []bool         // for each balise
	oracle    *oracle.Oracle // of the signal's lamps
	inrush    time.Duration
}

// newSubject takes the balises whose telegrams depend on the signal alone, and with conditional the others too.
func newSubject(whole *site.Site, s *site.Signal, conditional bool) *subject {
	su := &subject{site: &site.Site{File: whole.File}}
	su.take(whole, s.Name)
	for _, g := range whole.Groups {
		for _, b := range g.Balises {
			if needs := dependencies(&b); b.Signal.Name == s.Name && (conditional || needs == nil) {
				su.site.Groups = append(su.site.Groups, site.Group{PreSignal: g.PreSignal, Balises: []site.Balise{b}})
				su.preSignal = append(su.preSignal, g.PreSignal)
				su.take(whole, needs...)
			}
		}
	}
	su.signal, su.balises = &su.site.Signals[0], su.site.SwitchedBalises()
	su.config, su.oracle = site.NewConfig(su.site, nil), oracle.New(su.signal, su.inrush)
	return su
}

// dependencies returns the inputs and other signals that a balise names.
func dependencies(b *site.Balise) (names []string) {
	if b.ReadBack.Name != "" {
		names = append(names, b.ReadBack.Name)
	}
	for _, c := range b.Telegrams {
		for _, w := range c.When {
			names = append(names, w.Of.Name)
		}
	}
	return names
}

// take copies signals and inputs, with their channels and lamp types.
func (su *subject) take(whole *site.Site, names ...string) {
	part := su.site
	for _, name := range names {
		if part.Values(name) != nil {
			continue
		}
		var channels []site.Ref
		if in := site.Find(whole.Inputs, name); in != nil {
			part.Inputs, channels = append(part.Inputs, *in), in.Contact.Channels()
		} else {
			signal := site.Find(whole.Signals, name)
			part.Signals, su.inrush = append(part.Signals, *signal), max(su.inrush, whole.Inrush(signal))
			for _, c := range signal.Chambers {
				channels = append(channels, c.Channels()...)
				if t := site.Find(whole.LampTypes, c.Type.Name); t != nil && site.Find(part.LampTypes, t.Name) == nil {
					part.LampTypes = append(part.LampTypes, *t)
				}
			}
		}
		for _, channel := range channels {
			part.Channels = append(part.Channels, *site.Find(whole.Channels, channel.Name))
		}
	}
}

// A state has the aspect of each signal and the position of each input, by name; "" in doubt.
type state map[string]string

// telegram reads a balise's table by its names, apart from the data layer.
func (st state) telegram(b *site.Balise) (name string, bits subset036.Telegram) {
	for _, c := range b.Telegrams {
		if c.Aspect.Name == st[b.Signal.Name] && !slices.ContainsFunc(c.When, func(w site.Condition) bool { return site.Index(w.Is, st[w.Of.Name]) < 0 }) {
			return c.Name, c.Telegram.Shaped
		}
	}
	return telegrams.FallbackName, b.Fallback.Shaped
}

// chain names an aspect of the signal and all to which it degrades.
func (su *subject) chain(aspect string) []string {
	return site.Names(su.signal.Chain(site.Find(su.signal.Aspects, aspect)))
}
