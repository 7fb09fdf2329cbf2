package check

import (
	"math"
	"slices"

	"github.com/leu/leu/internal/site"
)

var dataRules = slices.Concat(commandRules, []Rule{
	{"telegram-for-each-aspect", site.Error, "an aspect without a telegram on one of its signal's balises", eachBalise(telegramForEachAspect)},
	{"conditions-overlap", site.Error, "two telegrams of a balise that can be due at once, or that have one name for one aspect", eachBalise(overlappingConditions)},
	{"single-contact", site.LaterError, "an input on a single contact whose broken wire would permit more", brokenWires},
	{"conditions-uncovered", site.Note, "an aspect for which some positions of the inputs, or aspects of other signals, have no telegram", eachWrittenBalise(uncoveredConditions)},
})

func telegramForEachAspect(p *pass, b *site.Balise) {
	s := site.Find(p.Signals, b.Signal.Name)
	if s == nil || len(b.Telegrams) == 0 {
		return
	}
	choices := byAspect(b)
	for _, a := range s.Aspects {
		if choices[a.Name] == nil && a.Name != "" {
			p.report(b.Line, "add one to its telegrams", "balise %s has no telegram for aspect %s of signal %s", b.Name, a.Name, s.Name)
		}
	}
}

func byAspect(b *site.Balise) map[string][]*site.Choice {
	choices := make(map[string][]*site.Choice, len(b.Telegrams))
	for i := range b.Telegrams {
		c := &b.Telegrams[i]
		choices[c.Aspect.Name] = append(choices[c.Aspect.Name], c)
	}
	return choices
}

func overlappingConditions(p *pass, b *site.Balise) {
	choices := byAspect(b)
	for i := range b.Telegrams {
		c := &b.Telegrams[i]
		if slices.ContainsFunc(c.When, func(w site.Condition) bool { return w.Of.Name == b.Signal.Name }) {
			p.report(c.Line, "leave it out of when; aspect says it", "balise %s: a condition is on the balise's own signal %s", b.Name, b.Signal.Name)
		}
		earlier := choices[c.Aspect.Name][:slices.Index(choices[c.Aspect.Name], c)]
		at := slices.IndexFunc(earlier, func(other *site.Choice) bool { return !exclusive(c, other) || other.Name == c.Name })
		switch {
		case at < 0 || c.Aspect.Name == "":
		case len(c.When)+len(earlier[at].When) == 0:
			p.report(c.Line, "remove one, or tell them apart with when", "balise %s has a second telegram for %s; the first is on line %d", b.Name, c.Aspect.Name, earlier[at].Line)
		case !exclusive(c, earlier[at]):
			p.report(c.Line, "give both a condition on the same input or signal, with different values", "balise %s: the conditions of %s can hold together with those on line %d", b.Name, c.Name, earlier[at].Line)
		default:
			p.report(c.Line, "give each route's telegram its own name", "balise %s: two telegrams for %s are called %s; the first is on line %d", b.Name, c.Aspect.Name, c.Name, earlier[at].Line)
		}
	}
}

// exclusive reports whether two choices ask something of one input or signal that it cannot give both. Nothing else can keep them apart.
func exclusive(a, b *site.Choice) bool {
	for _, x := range a.When {
		for _, y := range b.When {
			if x.Of.Name == y.Of.Name && !slices.ContainsFunc(x.Is, func(value site.Ref) bool { return site.Index(y.Is, value.Name) >= 0 }) {
				return true
			}
		}
	}
	return false
}

// uncoveredConditions adds up the shares of all states that each choice covers, which is right since they do not overlap.
func uncoveredConditions(p *pass, b *site.Balise) {
	choices := byAspect(b)
	for i := range b.Telegrams {
		first := &b.Telegrams[i]
		if choices[first.Aspect.Name][0] != first {
			continue
		}
		covered := 0.0
		for _, c := range choices[first.Aspect.Name] {
			share := 1.0
			for _, w := range c.When {
				share *= math.Min(1, float64(len(slices.Compact(site.Names(w.Is))))/float64(len(p.Values(w.Of.Name))))
			}
			covered += share
		}
		if covered < 1-1e-12 {
			p.report(first.Line, "add a telegram for them if they can occur", "balise %s: at %s some states meet no condition, and give the fallback", b.Name, first.Aspect.Name)
		}
	}
}
