package check

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/traverse"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
)

var automatonRules = []Rule{
	{"unreachable", site.Warning, "an aspect to which no chain of `next` leads from stop", eachSignal(unreachable)},
	{"needless-restriction", site.Warning, "a permitted change in which on sight or stop is sent, though neither aspect nor any that looks like the new one means it", eachSignal(needlessRestrictions)},
	{"all-dark-stops", site.Warning, "aspects without a steady lamp that make every all-dark moment a stop, such as Sz without red", eachSignal(allDarkStops)},
}

func unreachable(p *pass, s *site.Signal) {
	if s.StopAspect() == nil || s.Transitions == logic.Ignore && !s.ListsTransitions() {
		return
	}
	const anywhere = simple.Node(-1) // from which a stop aspect may follow
	g, index := simple.NewDirectedGraph(), site.Indexes(s.Aspects)
	for from, a := range s.Aspects {
		if a.Restricts() {
			g.SetEdge(simple.Edge{F: anywhere, T: simple.Node(from)})
		}
		for _, next := range s.Successors(&a) {
			to, known := index[next]
			if !known {
				return // it may be the misspelt way in
			} else if to != from {
				g.SetEdge(simple.Edge{F: simple.Node(from), T: simple.Node(to)})
			}
		}
	}
	var search traverse.BreadthFirst
	search.Walk(g, anywhere, func(graph.Node, int) bool { return false })
	for i, a := range s.Aspects {
		if !search.Visited(simple.Node(index[a.Name])) && index[a.Name] == i && !a.Interim {
			p.report(a.Line, "add it to the next of an aspect that it may follow, or remove it", "signal %s: %s cannot be reached from %s", s.Name, a.Name, s.StopAspect().Name)
		}
	}
}

// allDarkStops finds the aspects whose dark phase leaves the encoder no proceed aspect that is safe for all of them.
func allDarkStops(p *pass, s *site.Signal) {
	var common []*site.Aspect
	var names []string
	for i := range s.Aspects {
		a := &s.Aspects[i]
		at := slices.IndexFunc(a.Patterns, func(p site.Pattern) bool { return len(p.Steady) == 0 && len(p.Flashing) > 0 })
		if at < 0 {
			continue
		}
		own := slices.DeleteFunc(s.Chain(a), (*site.Aspect).Restricts)
		shared := slices.DeleteFunc(slices.Clone(own), func(b *site.Aspect) bool { return names != nil && !slices.Contains(common, b) })
		// A pattern that merely adds to an aspect's own is warned of even if no other one is ever all dark.
		if len(shared) > 0 && (at == 0 || len(own) > 1) {
			common, names = shared, append(names, a.Name)
			continue
		}
		if s.CannotStop() {
			continue
		}
		others := "another aspect"
		if names != nil {
			others = strings.Join(names, " or ")
		}
		p.report(a.Patterns[at].Line, "keep that pattern only if the signal really shows it",
			"signal %s: %s has a pattern without a steady lamp, which makes every all-dark moment a possible %[2]s, and so a stop, even in a change to %s", s.Name, a.Name, others)
	}
}

// needlessRestrictions follows rule 1 through each change: what is sent meanwhile is the aspect to which the old one and all that look like the new one degrade.
func needlessRestrictions(p *pass, s *site.Signal) {
	curbs := func(a *site.Aspect) bool {
		return a.Restricts() || slices.ContainsFunc(p.switchingsOf(s), func(w *switching) bool {
			return slices.ContainsFunc(w.aspects[a.Name], func(m *message) bool { return m.permits[0].Main.Mode+m.permits[1].Main.Mode != "" })
		})
	}
	for i := range s.Aspects {
		to := &s.Aspects[i]
		if to.Dark || len(to.Patterns) == 0 {
			continue
		}
		suggested := lookalikes(s, to)
		if slices.ContainsFunc(suggested, curbs) {
			continue
		}
		for k := range s.Aspects {
			from := &s.Aspects[k]
			// Aspects that meet only in stop are of different routes, and the table means that stop.
			if both := meet(s, from, to); site.Index(from.Next, to.Name) < 0 || curbs(from) || both == nil || both.Restricts() {
				continue
			}
			if sent := meet(s, from, suggested...); sent != nil && curbs(sent) {
				p.report(to.Line, "add an aspect with interim: true, whose telegram is safe for them all, and let them degrade to it",
					"signal %s: from %s to %s, the telegram of %s is sent until the change is proved, though none of the lamps' readings means it", s.Name, from.Name, to.Name, sent.Name)
				break
			}
		}
	}
}

// lookalikes returns the aspects that, at some moment of their flashing, have the same lamps lit as one.
func lookalikes(s *site.Signal, a *site.Aspect) (aspects []*site.Aspect) {
	own := pictureOf(s, a.Patterns[0])
	alike := func(pattern site.Pattern) bool {
		return slices.EqualFunc(own, pictureOf(s, pattern), func(x, y byte) bool { return x == y || max(x, y) >= flashing })
	}
	for i := range s.Aspects {
		if other := &s.Aspects[i]; !other.Dark && slices.ContainsFunc(other.Patterns, alike) {
			aspects = append(aspects, other)
		}
	}
	return aspects
}

// meet returns the least restrictive aspect to which one and some others all degrade, or nil.
func meet(s *site.Signal, a *site.Aspect, others ...*site.Aspect) *site.Aspect {
	for _, to := range s.Chain(a) {
		if !slices.ContainsFunc(others, func(other *site.Aspect) bool { return !slices.Contains(s.Chain(other), to) }) {
			return to
		}
	}
	return nil
}
