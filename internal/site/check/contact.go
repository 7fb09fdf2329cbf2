package check

import (
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// brokenWires finds the inputs on a single contact whose open position is not the safe one.
func brokenWires(p *pass) {
	for _, in := range p.Inputs {
		if in.Contact == nil || in.Contact.Wiring != sinterface.Single || in.Positions[0] == in.Positions[1] {
			continue
		}
		broken, truly := in.Positions[0], in.Positions[1]
		if in.Contact.Inverted {
			broken, truly = truly, broken
		}
		const remedy = "wire an antivalent pair, or take the contact that is closed in the position which permits more"
		reads := "input " + in.Name + " has a single contact, and with a broken wire reads " + broken
		if way := p.gainedBy(in.Name, broken, truly); way != "" {
			p.report(in.Line, remedy, "%s while it is %s: %s", reads, truly, way)
		}
		readBack := func(b *site.Balise) bool { return b.ReadBack.Name == in.Name }
		if in.Contact.Inverted && slices.ContainsFunc(p.SwitchedBalises(), readBack) {
			p.report(in.Line, remedy, "%s, which hides a failed output", reads)
		}
	}
}

// gainedBy words the first way in which a group permits more with an input read in one position than in the true one.
func (p *pass) gainedBy(input, read, truly string) string {
	asks := func(m *message, position string) bool {
		i := slices.IndexFunc(m.choice.When, func(c site.Condition) bool { return c.Of.Name == input })
		return i < 0 || site.Index(m.choice.When[i].Is, position) >= 0
	}
	for _, r := range p.readings() {
		for _, w := range r.switchings {
			for a, m := range w.messages {
				if !asks(m, read) || asks(m, truly) {
					continue
				}
				others, covered := m.choice, 0.0
				others.When = slices.DeleteFunc(slices.Clone(others.When), func(c site.Condition) bool { return c.Of.Name == input })
				for _, due := range w.aspects[a.Name] {
					if !asks(due, truly) || exclusive(&others, &due.choice) {
						continue
					}
					if ways := m.compare(due).Words(); ways != nil {
						return "group " + w.group.Name + " then sends " + m.name + " in place of " + due.name + ", with " + ways[0]
					}
					covered += p.shareOf(others.When, due.choice.When, input)
				}
				if ways := m.compare(w.fallback).Words(); covered < 1-1e-9 && ways != nil {
					return "group " + w.group.Name + " then sends " + m.name + " in place of the fallback, with " + ways[0]
				}
			}
		}
	}
	return ""
}

// shareOf returns in what part of the states that meet some conditions others hold too, leaving one input aside.
func (p *pass) shareOf(given, others []site.Condition, aside string) float64 {
	share := 1.0
	for _, c := range others {
		values := p.Values(c.Of.Name)
		if i := slices.IndexFunc(given, func(g site.Condition) bool { return g.Of.Name == c.Of.Name }); i >= 0 {
			values = site.Names(given[i].Is)
		}
		if c.Of.Name != aside && len(values) > 0 {
			held := slices.DeleteFunc(slices.Clone(values), func(v string) bool { return site.Index(c.Is, v) < 0 })
			share *= float64(len(held)) / float64(len(values))
		}
	}
	return share
}
