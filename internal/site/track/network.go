// Package track is the geometry of a plan: which ways lead on from a place, and what lies along them.
// It knows nothing of telegrams.
package track

import (
	"cmp"
	"slices"
	"sort"

	"github.com/leu/leu/internal/site"
)

// A Network is a plan, indexed for walking. It does not change, and is safe for concurrent use.
type Network struct {
	*site.Plan
	rails   map[string]*rail
	signals map[string]*site.PlanSignal
	routes  map[string][]*site.Route   // by the signal at their start
	groups  map[string]*site.PlanGroup // by the signal at which they lie
}

// A rail is a track with what lies on it, each by kilometre.
type rail struct {
	*site.Track
	turns     []mark[turn]
	signals   []mark[*site.PlanSignal]
	groups    []mark[*site.PlanGroup]
	limits    spans[site.SpeedLimit]
	gradients spans[site.Gradient]
}

type mark[T any] struct {
	km   site.Length
	what T
}

// A turn takes a train that runs in one direction on to another track.
type turn struct {
	direction site.Direction
	to        site.Place
	point     *site.Point // nil at a join
	toe       bool        // it is on the point's own track, so a train may run on instead
}

// New indexes a plan. It leaves out what names a track that the plan lacks.
func New(plan *site.Plan) *Network {
	n := &Network{plan, map[string]*rail{}, map[string]*site.PlanSignal{}, map[string][]*site.Route{}, map[string]*site.PlanGroup{}}
	for i := range plan.Tracks {
		t := &plan.Tracks[i]
		n.rails[t.Name] = &rail{
			Track:     t,
			limits:    newSpans(t.Limits, func(l *site.SpeedLimit) site.Span { return l.Span }),
			gradients: newSpans(t.Gradients, func(g *site.Gradient) site.Span { return g.Span }),
		}
	}
	for i := range plan.Points {
		n.connect(plan.Points[i].Toe, plan.Points[i].Branch, &plan.Points[i])
	}
	for _, j := range plan.Joins {
		n.connect(j.From, j.To, nil)
	}
	for i := range plan.Signals {
		s := &plan.Signals[i]
		if r := n.rails[s.Track.Name]; r != nil {
			n.signals[s.Name], r.signals = s, append(r.signals, mark[*site.PlanSignal]{s.Km, s})
		}
	}
	for i := range plan.Groups {
		g := &plan.Groups[i]
		if r := n.rails[g.Track.Name]; r != nil {
			r.groups = append(r.groups, mark[*site.PlanGroup]{g.Km, g})
		}
		if g.Signal.Name != "" && !g.Infill && n.groups[g.Signal.Name] == nil {
			n.groups[g.Signal.Name] = g
		}
	}
	for i := range plan.Routes {
		r := &plan.Routes[i]
		n.routes[r.From.Name] = append(n.routes[r.From.Name], r)
	}
	for _, r := range n.rails {
		sortMarks(r.turns)
		sortMarks(r.signals)
		sortMarks(r.groups)
	}
	return n
}

func (n *Network) connect(from, to site.Place, point *site.Point) {
	if a, b := n.rails[from.Track.Name], n.rails[to.Track.Name]; a != nil && b != nil {
		a.turns = append(a.turns, mark[turn]{from.Km, turn{from.Direction, to, point, point != nil}})
		b.turns = append(b.turns, mark[turn]{to.Km, turn{-to.Direction, from.Reversed(), point, false}})
	}
}

// Track returns the track of a name that the plan has.
func (n *Network) Track(name string) *site.Track { return n.rails[name].Track }

// Signal returns the signal or end of a name, or nil.
func (n *Network) Signal(name string) *site.PlanSignal { return n.signals[name] }

// RoutesFrom returns the routes that start at a signal.
func (n *Network) RoutesFrom(signal string) []*site.Route { return n.routes[signal] }

// GroupAt returns the group that lies at a signal and is switched by it, or nil.
func (n *Network) GroupAt(signal string) *site.PlanGroup { return n.groups[signal] }

func sortMarks[T any](marks []mark[T]) {
	slices.SortStableFunc(marks, func(a, b mark[T]) int { return cmp.Compare(a.km, b.km) })
}

// along yields the marks of a leg, with those at its ends, in the order in which a train meets them.
func along[T any](marks []mark[T], leg site.Leg) func(yield func(site.Length, T) bool) {
	low := sort.Search(len(marks), func(i int) bool { return marks[i].km >= min(leg.From, leg.To) })
	high := sort.Search(len(marks), func(i int) bool { return marks[i].km > max(leg.From, leg.To) })
	order := slices.All(marks[low:high])
	if leg.Direction == site.Falling {
		order = slices.Backward(marks[low:high])
	}
	return func(yield func(site.Length, T) bool) {
		for _, m := range order {
			if !yield((m.km - leg.From).Abs(), m.what) {
				return
			}
		}
	}
}

// spans finds the stretches that touch a leg without looking at all of a long track.
type spans[T any] struct {
	items []T // by their start
	span  func(*T) site.Span
	reach []site.Length // the furthest end of the items up to each
}

func newSpans[T any](items []T, span func(*T) site.Span) spans[T] {
	s := spans[T]{items: items, span: span}
	for i := range items {
		if s.reach = append(s.reach, span(&items[i]).To); i > 0 {
			s.reach[i] = max(s.reach[i], s.reach[i-1])
		}
	}
	return s
}

// on yields the items that share some length with a leg, and that length as distances from the leg's start.
func (s spans[T]) on(leg site.Leg) func(yield func(*T, site.Span) bool) {
	low, high := min(leg.From, leg.To), max(leg.From, leg.To)
	return func(yield func(*T, site.Span) bool) {
		first := sort.Search(len(s.reach), func(i int) bool { return s.reach[i] > low })
		for i := first; i < len(s.items) && s.span(&s.items[i]).From < high; i++ {
			span := s.span(&s.items[i])
			from, to := (max(span.From, low) - leg.From).Abs(), (min(span.To, high) - leg.From).Abs()
			if span.To > low && !yield(&s.items[i], site.Span{From: min(from, to), To: max(from, to)}) {
				return
			}
		}
	}
}
