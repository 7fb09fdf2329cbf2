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
