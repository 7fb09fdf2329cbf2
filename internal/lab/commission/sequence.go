package commission

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/leu/leu/internal/site"
)

// Sequence returns permitted steps that show every aspect of the named signals. Those tell each channel from each
// other, if any do. With withInputs it goes on to move each input, and to bring about each telegram that has conditions.
func Sequence(s *site.Site, signals []string, withInputs bool) []Step {
	p := planner{site: s, state: resting(s), automata: map[string]*automaton{}, sent: map[*site.Choice]bool{}, balises: s.SwitchedBalises()}
	for i, name := range signals {
		a := newAutomaton(site.Find(s.Signals, name))
		if p.automata[name] = a; i == 0 {
			p.take(Step{name, p.state[name]})
		}
		for _, aspect := range a.tour() {
			p.set(name, a.Aspects[aspect].Name)
		}
	}
	if !withInputs {
		return p.steps
	}
	for _, b := range p.balises {
		for i := range b.Telegrams {
			if choice := &b.Telegrams[i]; !p.sent[choice] && canBeShown(s, b, choice) {
				p.bringAbout(b, choice)
			}
		}
	}
	for _, in := range movableInputs(s) {
		if !slices.ContainsFunc(p.steps, func(step Step) bool { return step.Of == in.Name }) {
			p.set(in.Name, in.Positions[1])
		}
	}
	return p.steps
}

// movableInputs leaves out those that read a balise's output back.
func movableInputs(s *site.Site) []site.Input {
	balises := s.SwitchedBalises()
	return slices.DeleteFunc(slices.Clone(s.Inputs), func(in site.Input) bool {
		return slices.ContainsFunc(balises, func(b *site.Balise) bool { return b.ReadBack.Name == in.Name })
	})
}

// canBeShown reports whether a telegram depends only on what a recording holds, which commands are not.
func canBeShown(s *site.Site, b *site.Balise, choice *site.Choice) bool {
	return !slices.ContainsFunc(conditionsOf(b, choice), func(c site.Condition) bool {
		signal := site.Find(s.Signals, c.Of.Name)
		return signal != nil && len(signal.Chambers) == 0 || firstSettable(s, c) == ""
	})
}

// conditionsOf returns a telegram's conditions, with that on its own signal last.
func conditionsOf(b *site.Balise, choice *site.Choice) []site.Condition {
	return append(slices.Clone(choice.When), site.Condition{Of: b.Signal, Is: []site.Ref{choice.Aspect}})
}

func firstSettable(s *site.Site, c site.Condition) string {
	for _, value := range settable(s, c.Of.Name) {
		if site.Index(c.Is, value) >= 0 {
			return value
		}
	}
	return ""
}

type planner struct {
	site     *site.Site
	balises  []*site.Balise
	automata map[string]*automaton
	state    map[string]string
	sent     map[*site.Choice]bool
	steps    []Step
}

func (p *planner) unmet(c site.Condition) bool { return site.Index(c.Is, p.state[c.Of.Name]) < 0 }

func (p *planner) take(step Step) {
	p.steps, p.state[step.Of] = append(p.steps, step), step.To
	for _, b := range p.balises {
		for i := range b.Telegrams {
			if choice := &b.Telegrams[i]; p.state[b.Signal.Name] == choice.Aspect.Name && !slices.ContainsFunc(choice.When, p.unmet) {
				p.sent[choice] = true
			}
		}
	}
}

// set moves an input, or takes a signal to an aspect by the fewest permitted steps.
func (p *planner) set(name, to string) {
	a := p.automata[name]
	if a == nil {
		p.take(Step{name, to})
		return
	}
	way, _ := a.ways[site.Index(a.Aspects, p.state[name])].To(int64(site.Index(a.Aspects, to)))
	for _, aspect := range way[min(1, len(way)):] {
		p.take(Step{name, a.Aspects[aspect.ID()].Name})
	}
}

// bringAbout sets a route as an interlocking would: a signal is at stop while an input moves.
func (p *planner) bringAbout(b *site.Balise, choice *site.Choice) {
	for _, c := range conditionsOf(b, choice) {
		if !p.unmet(c) {
			continue
		}
		if p.automata[c.Of.Name] == nil {
			p.set(b.Signal.Name, p.automata[b.Signal.Name].StopAspect().Name)
		}
		p.set(c.Of.Name, firstSettable(p.site, c))
	}
}

// An automaton is the permitted steps between the aspects that a signal's lamps show.
type automaton struct {
	*site.Signal
	ways  []path.Shortest // from each aspect
	route []int           // of each aspect but a stop aspect; one is left only by way of stop
}

func newAutomaton(s *site.Signal) *automaton {
	steps, withoutStop := simple.NewDirectedGraph(), simple.NewUndirectedGraph()
	for i := range s.Aspects {
		steps.AddNode(simple.Node(i))
		withoutStop.AddNode(simple.Node(i))
	}
	for i := range s.Aspects {
		for j := range s.Aspects {
			if from, to := &s.Aspects[i], &s.Aspects[j]; i != j && !from.Dark && !to.Dark && permitted(s, from, to) {
				edge := simple.Edge{F: simple.Node(i), T: simple.Node(j)}
				if steps.SetEdge(edge); !from.Restricts() && !to.Restricts() {
					withoutStop.SetEdge(edge)
				}
			}
		}
	}
	a := &automaton{Signal: s, route: make([]int, len(s.Aspects))}
	for route, aspects := range topo.ConnectedComponents(withoutStop) {
		for _, aspect := range aspects {
			a.route[aspect.ID()] = route
		}
	}
	for i := range s.Aspects {
		a.ways = append(a.ways, path.DijkstraFrom(simple.Node(i), ordered{steps}))
	}
	return a
}

// searchBudget is how many partial tours are tried. No rule book needs as many; beyond it the best so far is taken.
const searchBudget = 20_000

// tour returns the order in which the aspects that can be reached from stop take the fewest steps, by branch and bound.
func (a *automaton) tour() (best []int) {
	start := site.Index(a.Aspects, a.StopAspect().Name)
	left := map[int]bool{}
	for i := range a.Aspects {
		if i != start && a.distance(start, i) < len(a.Aspects) {
			left[i] = true
		}
	}
	fewest, budget := len(a.Aspects)*len(a.Aspects)+1, searchBudget
	var search func(order []int, at, steps int)
	search = func(order []int, at, steps int) {
		if budget--; budget < 0 || steps+a.atLeast(at, left) >= fewest {
			return
		}
		if len(left) == 0 {
			best, fewest = slices.Clone(order), steps
		}
		nearest := slices.SortedFunc(maps.Keys(left), func(i, j int) int { return cmp.Or(a.distance(at, i)-a.distance(at, j), i-j) })
		for _, next := range nearest {
			delete(left, next)
			search(append(order, next), next, steps+a.distance(at, next))
			left[next] = true
		}
	}
	search(nil, start, 0)
	return best
}

// distance is the number of aspects for one that cannot be reached.
func (a *automaton) distance(from, to int) int {
	return int(min(a.ways[from].WeightTo(int64(to)), float64(len(a.Aspects))))
}

// atLeast counts a step for each aspect that is left, and one to stop before each further route.
func (a *automaton) atLeast(at int, left map[int]bool) int {
	routes, stops := map[int]bool{a.route[at]: !a.Aspects[at].Restricts()}, 0
	for i := range left {
		if a.Aspects[i].Restricts() {
			stops++
		} else {
			routes[a.route[i]] = true
		}
	}
	maps.DeleteFunc(routes, func(_ int, visited bool) bool { return !visited })
	return len(left) + max(len(routes)-1-stops, 0)
}

// ordered gives a graph's neighbours in order, so that the same configuration always gives the same sequence.
type ordered struct{ *simple.DirectedGraph }

func (g ordered) From(id int64) graph.Nodes {
	nodes := graph.NodesOf(g.DirectedGraph.From(id))
	slices.SortFunc(nodes, func(a, b graph.Node) int { return cmp.Compare(a.ID(), b.ID()) })
	return iterator.NewOrderedNodes(nodes)
}
