package track

import (
	"slices"

	"github.com/leu/leu/internal/site"
)

// Limits on a walk. MaxRoute lets an authority over several routes keep to steps of 1 m.
const (
	MaxRoute = 30_000 * site.Metre
	maxSteps = 5000
)

// A Way is a path that a walk has found, and how it passes the points.
type Way struct {
	Path
	Points []Passage
	Signal *site.PlanSignal // at which it ends; nil if the track or the distance ran out
}

// A Passage is a point as a way passes it.
type Passage struct {
	*site.Point
	Position string // site.Straight or site.Diverging
	Facing   bool
}

// A walk tries every way from a place.
type walk struct {
	*Network
	reach  site.Length
	ends   func(*site.PlanSignal) bool // nil for none
	admits func(Passage) bool          // nil for all
	steps  int
	found  []Way
}

// Onward returns the ways from a place, each as long as a distance or as the track lasts.
// It reports false if there are too many to follow.
func (n *Network) Onward(from site.Place, distance site.Length) ([]Way, bool) {
	return (&walk{Network: n, reach: distance}).run(from)
}

// ToSignals returns the ways from a place to the next signal at which routes end, for trains in that direction.
// They pass no point in another position than a condition on it allows. It reports false if there are too many to follow.
func (n *Network) ToSignals(from site.Place, points []site.Condition) ([]Way, bool) {
	admits := func(p Passage) bool {
		return !slices.ContainsFunc(points, func(c site.Condition) bool { return c.Of.Name == p.Name && site.Index(c.Is, p.Position) < 0 })
	}
	return (&walk{Network: n, reach: MaxRoute, ends: (*site.PlanSignal).EndsRoutes, admits: admits}).run(from)
}

func (w *walk) run(from site.Place) ([]Way, bool) {
	if w.rails[from.Track.Name] != nil {
		w.follow(Way{}, from, nil)
	}
	return w.found, w.steps <= maxSteps
}

// follow runs along one track, which the way has entered over a point or else at a join or its start.
func (w *walk) follow(way Way, from site.Place, over *site.Point) {
	if w.steps++; w.steps > maxSteps {
		return
	}
	r, behind := w.rails[from.Track.Name], way.Length()
	leg := site.Leg{Track: r.Track, From: from.Km, To: min(max(from.Ahead(w.reach-behind).Km, r.From), r.To), Direction: from.Direction}
	upTo := func(at site.Length) Path {
		return append(slices.Clip(way.Path), site.Leg{Track: r.Track, From: from.Km, To: from.Ahead(at).Km, Direction: from.Direction})
	}
	for at, s := range along(r.signals, leg) {
		if w.ends != nil && s.Direction == from.Direction && behind+at > 0 && w.ends(s) {
			leg.To, way.Signal = s.Km, s
			break
		}
	}
	arrived := way.Signal != nil || behind+leg.Length() >= w.reach
	var joins []turn
	goesOn := false
	for at, t := range along(r.turns, leg) {
		facing := t.direction == from.Direction
		if arrived && at == leg.Length() || t.point != nil && t.point == over && at == 0 {
			continue
		}
		if facing && t.point == nil {
			joins = append(joins, t)
		} else if facing {
			if turned, ok := w.pass(Way{Path: upTo(at), Points: way.Points}, Passage{t.point, site.Diverging, t.toe}); ok {
				w.follow(turned, t.to, t.point)
			}
		}
		goesOn = goesOn || facing && !t.toe
		if t.toe {
			var ok bool
			if way, ok = w.pass(way, Passage{t.point, site.Straight, facing}); !ok {
				return
			}
		}
	}
	way.Path = upTo(leg.Length())
	for _, t := range joins {
		w.follow(way, t.to, nil)
	}
	if !goesOn {
		w.found = append(w.found, way)
	}
}

func (w *walk) pass(way Way, p Passage) (Way, bool) {
	way.Points = append(slices.Clip(way.Points), p)
	return way, w.admits == nil || w.admits(p)
}
