package campaign

import (
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// This file reads the groups' tables by their names, and compares messages in its own simple way, apart from the encoder.

// A state has the aspect of each signal and the position of each input, by name; "" in doubt.
type state map[string]string

// A named is a telegram as a balise's table has it, or as it was sent.
type named struct {
	name    string
	bits    subset036.Telegram
	decoded *etcs.Telegram // nil if it is not in the ETCS language
}

// An airing is a telegram for each switched balise of a subject.
type airing []named

func (su *subject) fallback(b *site.Balise) named {
	return named{telegrams.FallbackName, b.Fallback.Shaped, su.whole.decoded[b.Fallback]}
}

func (su *subject) lookUp(b *site.Balise, st state) named {
	for _, c := range b.Telegrams {
		if c.Aspect.Name == st[b.Signal.Name] && !slices.ContainsFunc(c.When, func(w site.Condition) bool { return site.Index(w.Is, st[w.Of.Name]) < 0 }) {
			return named{c.Name, c.Telegram.Shaped, su.whole.decoded[c.Telegram]}
		}
	}
	return su.fallback(b)
}

// due returns what each balise must carry in a state. A group falls back as a whole, and in-fill with its main group.
func (su *subject) due(st state) (a airing) {
	for _, b := range su.balises {
		a = append(a, su.lookUp(b, st))
	}
	for again := true; again; {
		again = false
		for i, b := range su.balises {
			if g := su.groupOf[i]; a[i].name != telegrams.FallbackName && (su.fallsBack(a, g) || su.mateIsSilent(g, st) || su.outrunsMain(a, g, st) != "") {
				a[i], again = su.fallback(b), true
			}
		}
	}
	return a
}

// fallsBack reports whether any balise of a group has its fallback.
func (su *subject) fallsBack(a airing, g *site.Group) bool {
	for i := range a {
		if su.groupOf[i] == g && a[i].name == telegrams.FallbackName {
			return true
		}
	}
	return false
}

func (su *subject) mateIsSilent(g *site.Group, st state) bool {
	return len(g.Switched()) > 1 && su.silent(g, st)
}

func (su *subject) silent(g *site.Group, st state) bool {
	return slices.ContainsFunc(g.Balises, func(b site.Balise) bool {
		in := site.Find(su.site.Inputs, b.ReadBack.Name)
		return in != nil && st[in.Name] != in.Positions[1]
	})
}

// read returns the telegrams that a train gets from a group, with those of its fixed balises.
func (su *subject) read(a airing, g *site.Group) (message []*etcs.Telegram) {
	for k := range g.Balises {
		decoded := su.whole.decoded[g.Balises[k].Fixed]
		if i := slices.Index(su.balises, &g.Balises[k]); i >= 0 {
			decoded = a[i].decoded
		}
		if decoded != nil {
			message = append(message, decoded)
		}
	}
	return message
}

func (su *subject) permits(a airing, g *site.Group) etcs.Permits {
	if message := su.read(a, g); message != nil {
		return etcs.Message(message...).Permits()
	}
	return etcs.Permits{}
}

// outrunsMain names the main group than which a group's in-fill permits more, if there is one.
func (su *subject) outrunsMain(a airing, g *site.Group, st state) string {
	if len(su.site.Groups) == 1 {
		return ""
	}
	for _, p := range su.permits(a, g) {
		if p.Infill.Order != etcs.Proceed {
			continue
		}
		if main := site.Find(su.site.Groups, su.whole.identities[*p.Reference]); main != nil && main != g {
			if limit := su.permits(a, main); su.silent(main, st) || outruns(p.Infill, limit[0].Main) && outruns(p.Infill, limit[1].Main) {
				return main.Name
			}
		}
	}
	return ""
}

// outruns reports whether a train may go faster, further or more freely on one authority than on another.
func outruns(a, limit etcs.Authority) bool {
	if a.Order != etcs.Proceed || limit.Order != etcs.Proceed {
		return a.Order == etcs.Proceed || a.Order == etcs.NoAuthority && limit.Order == etcs.Stop
	}
	return a.Speed > limit.Speed || a.Distance > limit.Distance || a.EndSpeed > limit.EndSpeed || a.Mode == "" && limit.Mode != ""
}

func permitsMore(p, limit etcs.Permits) bool {
	for i := range p {
		if outruns(p[i].Main, limit[i].Main) || outruns(p[i].Infill, limit[i].Infill) || limit[i].StopsShunting && !p[i].StopsShunting {
			return true
		}
	}
	return false
}

// deceives reports whether a train is permitted more when one aspect is taken for another, or for none.
func (su *subject) deceives(shown, seen int) bool {
	mistaken := su.signal.Aspects[seen]
	if shown < 0 || mistaken.Restricts() {
		return !mistaken.Restricts()
	}
	limits, said := su.whole.said(su.signal, su.signal.Aspects[shown].Name), su.whole.said(su.signal, mistaken.Name)
	if len(said) == 0 {
		return !slices.Contains(su.chain(su.signal.Aspects[shown].Name), mistaken.Name)
	}
	return slices.ContainsFunc(said, func(p etcs.Permits) bool {
		return !slices.ContainsFunc(limits, func(limit etcs.Permits) bool { return !permitsMore(p, limit) })
	})
}
