package track

import (
	"cmp"
	"slices"

	"github.com/leu/leu/internal/site"
)

// A Path is legs that follow each other. Distances along it count from its start.
type Path []site.Leg

// Length returns how long the path is.
func (p Path) Length() (length site.Length) {
	for _, leg := range p {
		length += leg.Length()
	}
	return length
}

// At returns the place at a distance, or the path's end.
func (p Path) At(distance site.Length) (place site.Place) {
	for _, leg := range p {
		place = site.Place{Track: leg.Track.Ref(), Km: leg.From, Direction: leg.Direction}.Ahead(min(distance, leg.Length()))
		if distance -= leg.Length(); distance <= 0 {
			break
		}
	}
	return place
}

// Reversed returns the path as a train runs it the other way.
func (p Path) Reversed() (reversed Path) {
	for _, leg := range slices.Backward(p) {
		reversed = append(reversed, site.Leg{Track: leg.Track, From: leg.To, To: leg.From, Direction: -leg.Direction})
	}
	return reversed
}

// legs yields each leg, and the distance to its start.
func (p Path) legs(yield func(site.Length, site.Leg) bool) {
	var at site.Length
	for _, leg := range p {
		if !yield(at, leg) {
			return
		}
		at += leg.Length()
	}
}

// A Passing is a group as a path passes it.
type Passing struct {
	*site.PlanGroup
	At      site.Length // of the balise with N_PIG 0
	Nominal bool
}

// Distances returns where the balises lie along the path, by N_PIG.
func (g Passing) Distances() (all []site.Length) {
	step := g.Spacing
	if !g.Nominal {
		step = -step
	}
	for i := range g.Balises {
		all = append(all, g.At+site.Length(i)*step)
	}
	return all
}

// Groups returns those on a path, in order.
func (n *Network) Groups(p Path) (groups []Passing) {
	for start, leg := range p.legs {
		for at, g := range along(n.rails[leg.Track.Name].groups, leg) {
			// One where two legs meet is on both.
			if passing := (Passing{g, start + at, g.Direction == leg.Direction}); groups == nil || groups[len(groups)-1] != passing {
				groups = append(groups, passing)
			}
		}
	}
	return groups
}

// A Limit is a speed over some distances along a path.
type Limit struct {
	site.Span
	Speed int // in km/h
	When  []site.Condition
	Line  int
}

// Limits returns the speed of each track of a path, and every limit on it. They overlap, and the lowest counts.
func (n *Network) Limits(p Path) (limits []Limit) {
	for start, leg := range p.legs {
		if leg.Length() > 0 {
			limits = append(limits, Limit{Span: site.Span{From: start, To: start + leg.Length()}, Speed: leg.Track.Speed, Line: leg.Track.Line})
		}
		for l, span := range n.rails[leg.Track.Name].limits.on(leg) {
			if l.Direction.Covers(leg.Direction) && span.To > span.From {
				limits = append(limits, Limit{site.Span{From: start + span.From, To: start + span.To}, l.Speed, l.When, l.Line})
			}
		}
	}
	return limits
}

// A Slope is a gradient over some distances along a path.
type Slope struct {
	site.Span
	PerMille float64 // uphill for the train
	Line     int
}

// Slopes returns the gradients of a path, in order. Where the plan gives none, there is a gap.
func (n *Network) Slopes(p Path) (slopes []Slope) {
	for start, leg := range p.legs {
		for g, span := range n.rails[leg.Track.Name].gradients.on(leg) {
			if g.Direction.Covers(leg.Direction) && span.To > span.From {
				slopes = append(slopes, Slope{site.Span{From: start + span.From, To: start + span.To}, g.PerMille * float64(leg.Direction), g.Line})
			}
		}
	}
	slices.SortFunc(slopes, func(a, b Slope) int { return cmp.Compare(a.From, b.From) })
	return slopes
}
