package check

import (
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/telegrams"
)

var nameRules = []Rule{
	{"duplicate-name", site.Error, "two things of one kind with the same name", duplicateNames},
	{"unknown-name", site.Error, "a name that nothing has", unknownNames},
	{"reserved-name", site.Error, "an aspect or a telegram called `fallback`", reservedNames},
}

func duplicateNames(p *pass) {
	// Captures are matched to channels in any letter case.
	channels := make([]site.Ref, len(p.Channels))
	for i, c := range p.Channels {
		channels[i] = site.Ref{Name: strings.ToLower(c.Name), Line: c.Line}
	}
	unique(p, "channel", channels)
	unique(p, "lamp type", p.LampTypes)
	var states []site.Ref // conditions name both kinds
	for _, in := range p.Inputs {
		states = append(states, in.Ref())
	}
	for _, s := range p.Signals {
		states = append(states, s.Ref())
	}
	unique(p, "signal or input", states)
	unique(p, "balise group", p.Groups)
	for _, t := range p.LampTypes {
		unique(p, "lit state", t.Lit)
	}
	for _, s := range p.Signals {
		unique(p, "chamber", s.Chambers)
		unique(p, "aspect", s.Aspects)
		unique(p, "flash rate", s.Flashes)
	}
	var balises []site.Ref
	eachBalise(func(_ *pass, b *site.Balise) { balises = append(balises, b.Ref()) })(p)
	unique(p, "balise", balises)
}

func unique[T site.Named](p *pass, kind string, items []T) {
	first := site.Indexes(items)
	for i, item := range items {
		if r := item.Ref(); r.Name != "" && first[r.Name] != i {
			p.report(r.Line, "rename or remove one", "%s %s is defined twice, first on line %d", kind, r.Name, items[first[r.Name]].Ref().Line)
		}
	}
}

func unknownNames(p *pass) {
	channel, lampType := known(p, "channel", p.Channels), known(p, "lamp type", p.LampTypes)
	for _, s := range p.Signals {
		for _, c := range s.Chambers {
			lampType(c.Type)
			channel(c.Channels()...)
		}
		chamber, aspect, rate := known(p, "chamber", s.Chambers), known(p, "aspect", s.Aspects), known(p, "flash rate", s.Flashes)
		for _, c := range s.Chambers {
			aspect(c.PickedAt...)
		}
		for _, a := range s.Aspects {
			aspect(a.DegradesTo)
			aspect(a.Next...)
			for _, f := range a.OnFailure {
				chamber(f.Lamp)
				aspect(f.Show)
			}
			for _, pattern := range a.Patterns {
				chamber(pattern.Steady...)
				for _, f := range pattern.Flashing {
					chamber(f.Chamber)
					rate(f.Rate)
				}
			}
		}
	}
	for _, in := range p.Inputs {
		channel(in.Contact.Channels()...)
	}
	unknownConditions(p)
	signal := known(p, "signal", p.Signals)
	eachBalise(func(p *pass, b *site.Balise) {
		signal(b.Signal)
		if s := p.signal(b.Signal.Name); s != nil && len(s.Aspects) > 0 { // the loader has said why it has none
			aspect := known(p, "aspect", s.Aspects)
			for _, choice := range b.Telegrams {
				aspect(choice.Aspect)
			}
		}
	})(p)
}

func unknownConditions(p *pass) {
	input := known(p, "input", p.Inputs)
	eachBalise(func(p *pass, b *site.Balise) {
		input(b.ReadBack)
		for _, choice := range b.Telegrams {
			for _, w := range choice.When {
				values := p.Values(w.Of.Name)
				if values == nil {
					p.report(w.Of.Line, p.nearest(w.Of.Name, append(site.Names(p.Signals), site.Names(p.Inputs)...)), "unknown signal or input %q", w.Of.Name)
					continue
				}
				for _, value := range w.Is {
					if !slices.Contains(values, value.Name) {
						p.report(value.Line, p.nearest(value.Name, values), "%s has no aspect or position %q", w.Of.Name, value.Name)
					}
				}
			}
		}
	})(p)
}

// The search for the nearest name takes time in proportion to the names, so it is made for so many findings only.
const maxSuggestions = 200

func (p *pass) nearest(name string, known []string) string {
	if len(p.findings) >= maxSuggestions {
		return "define it, or correct the name"
	}
	return suggest.Remedy(name, known)
}

// known returns a function that reports references to names which none of the items has.
// If there are no items at all, that is one mistake, and only the first reference is reported.
func known[T site.Named](p *pass, kind string, items []T) func(...site.Ref) {
	defined := site.Indexes(items)
	var names []string
	reported := false
	return func(refs ...site.Ref) {
		for _, r := range refs {
			if _, ok := defined[r.Name]; ok || r.Name == "" || reported && len(items) == 0 {
				continue
			}
			if !reported {
				names, reported = site.Names(items), true
			}
			p.report(r.Line, p.nearest(r.Name, names), "unknown %s %q", kind, r.Name)
		}
	}
}

func reservedNames(p *pass) {
	const remedy = "choose another name"
	for _, s := range p.Signals {
		if a := site.Find(s.Aspects, telegrams.FallbackName); a != nil {
			p.report(a.Line, remedy, "signal %s: an aspect cannot be called %s", s.Name, a.Name)
		}
	}
	eachBalise(func(p *pass, b *site.Balise) {
		if c := site.Find(b.Telegrams, telegrams.FallbackName); c != nil && c.Name != c.Aspect.Name {
			p.report(c.Line, remedy, "balise %s: only the fallback telegram can be called %s", b.Name, c.Name)
		}
	})(p)
}
