package track

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
)

func (v *surveyor) ways() {
	for i := range v.Routes {
		v.route(&v.Routes[i])
	}
	for i := range v.Signals {
		v.signal(&v.Signals[i])
	}
	for i := range v.Plan.Groups {
		v.group(&v.Plan.Groups[i])
	}
}

func (v *surveyor) route(r *site.Route) {
	from := v.Signal(r.From.Name)
	all, whole := v.ToSignals(from.Place, slices.Concat(r.Points, r.When))
	ways := slices.DeleteFunc(slices.Clone(all), func(w Way) bool {
		missed := func(c site.Condition) bool {
			return !slices.ContainsFunc(w.Points, func(p Passage) bool { return p.Name == c.Of.Name })
		}
		return w.Signal != v.Signal(r.To.Name) || slices.ContainsFunc(r.Points, missed)
	})
	switch {
	case !whole:
		v.fail(r.Line, "give the positions of its first points as points: {NAME: straight}", "route %s: there are too many ways from signal %s to try", r.Name, from.Name)
	case len(ways) == 0:
		v.fail(r.Line, "check the kilometres, tracks and directions of both, and the points; a route ends at the next main signal",
			"route %s: no way leads from signal %s to %s%s; towards %s kilometres a train comes to %s", r.Name, from.Name, r.To.Name, over(r.Points), from.Direction, ends(all))
	case len(ways) > 1:
		p := parting(ways[0], ways[1])
		v.fail(r.Line, fmt.Sprintf("choose one with points: {%s: straight} or {%[1]s: diverging}", p), "route %s: %d ways lead from signal %s to %s", r.Name, len(ways), from.Name, r.To.Name)
	default:
		r.Legs = ways[0].Path
		for _, p := range ways[0].Points {
			if p.Facing && v.values[p.Name] != nil && site.Index(names(r.When), p.Name) < 0 {
				r.When = append(r.When, site.Condition{Of: site.Ref{Name: p.Name, Line: r.Line}, Is: []site.Ref{{Name: p.Position, Line: r.Line}}})
			}
		}
		v.graded(r.Line, "route "+r.Name, r.Legs)
	}
}

func over(points []site.Condition) string {
	if len(points) == 0 {
		return ""
	}
	return " over its points"
}

// ends words where some ways end.
func ends(ways []Way) string {
	var words []string
	for _, w := range ways {
		word := w.At(w.Length()).String()
		if w.Signal != nil {
			word = w.Signal.Name
		}
		if !slices.Contains(words, word) && len(words) < 5 {
			words = append(words, word)
		}
	}
	if words == nil {
		return "a point that lies otherwise"
	}
	return strings.Join(words, " or ")
}

// parting returns a point that one way passes otherwise than another.
func parting(a, b Way) string {
	for _, p := range slices.Concat(a.Points, b.Points) {
		if !slices.Contains(a.Points, p) || !slices.Contains(b.Points, p) {
			return p.Name
		}
	}
	return "NAME"
}

// graded demands a gradient all along a path. One that is not known is not level.
func (v *surveyor) graded(line int, what string, p Path) {
	var at site.Length
	for _, s := range v.Slopes(p) {
		if s.From > at {
			break
		}
		at = s.To
	}
	if at < p.Length() {
		v.fail(line, "add one to gradients; each holds from its kilometre towards rising ones", "%s: no gradient is given at %s", what, p.At(at+1))
	}
}

func (v *surveyor) signal(s *site.PlanSignal) {
	if s.Role == site.DistantSignal {
		if ways, _ := v.ToSignals(s.Place, nil); !slices.ContainsFunc(ways, func(w Way) bool { return w.Signal == v.Signal(s.Announces.Name) }) {
			v.fail(s.Line, "correct its kilometre or direction, or what it announces", "signal %s announces %s, but towards %s kilometres a train comes to %s", s.Name, s.Announces.Name, s.Direction, ends(ways))
		}
	}
	if s.Clear() == 0 {
		return
	}
	ways, whole := v.Onward(s.Place, s.Clear())
	if !whole || !slices.ContainsFunc(ways, func(w Way) bool { return w.Length() >= s.Clear() }) {
		v.fail(s.Line, "shorten the distance, or lengthen the track", "%s keeps %s clear beyond it, but the track ends at %s", s.Name, s.Clear(), ends(ways))
		return
	}
	for _, w := range ways {
		v.graded(s.Line, "beyond "+s.Name, w.Path)
	}
}

// Target returns the main signal whose authority a group gives, or nil.
func (n *Network) Target(g *site.PlanGroup) *site.PlanSignal {
	switch s := n.Signal(g.Signal.Name); {
	case s == nil || s.Role == site.ShuntingSignal:
		return nil
	case s.Role == site.DistantSignal:
		return n.Signal(s.Announces.Name)
	default:
		return s
	}
}

// Approach returns the way from a group to its [Network.Target], which is nil if there is none, and whether it is the only way on from the group.
func (n *Network) Approach(g *site.PlanGroup) (way Path, only bool) {
	for _, from := range []site.Place{g.Place, g.Reversed()} {
		ways, _ := n.ToSignals(from, nil)
		for _, w := range ways {
			if w.Signal != nil && w.Signal == n.Target(g) {
				return w.Path, len(ways) == 1
			}
		}
	}
	return nil, false
}

func (v *surveyor) group(g *site.PlanGroup) {
	s, target := v.Signal(g.Signal.Name), v.Target(g)
	if s == nil {
		return
	}
	if first := v.GroupAt(s.Name); !g.Infill && first != g && g.Source == site.Derived {
		v.fail(g.Line, "write infill: "+s.Name+" for the one that repeats it from afar", "groups %s and %s both lie at signal %s", first.Name, g.Name, s.Name)
		return
	}
	if target == nil {
		if g.Track.Name != s.Track.Name || g.Infill {
			v.fail(g.Line, "put it at the signal, on its track", "group %s does not lie at shunting signal %s", g.Name, s.Name)
		}
		return
	}
	switch way, only := v.Approach(g); {
	case way == nil:
		v.fail(g.Line, "put it in rear of the signal, with no other main signal between", "group %s at %s does not lead to signal %s, which stands at %s for %s kilometres", g.Name, g.Place, target.Name, target.Place, target.Direction)
	case g.Source != site.Derived:
	case !only:
		v.fail(g.Line, "move it beyond that point, or write its telegrams under balise_groups", "a facing point lies between group %s and signal %s, so the group cannot know that a train will come there", g.Name, target.Name)
	case g == v.GroupAt(target.Name):
		v.graded(g.Line, "group "+g.Name, way)
	case v.GroupAt(target.Name) == nil:
		v.fail(g.Line, "add a group with signal: "+target.Name, "group %s gives in-fill, which is measured from the group at signal %s, but there is none", g.Name, target.Name)
	case !slices.ContainsFunc(v.Groups(way), func(p Passing) bool { return p.At > 0 && p.PlanGroup == v.GroupAt(target.Name) }):
		v.fail(g.Line, "move it further from the signal", "group %s gives in-fill, but does not lie in rear of group %s", g.Name, v.GroupAt(target.Name).Name)
	}
}

// WholeRoutes returns a sound plan's routes as the interlocking has them: the parts of each joined, in the order in which they are listed.
func WholeRoutes(plan *site.Plan) (routes []site.Route) {
	wholes := map[string]int{}
	for _, r := range plan.Routes {
		if i, begun := wholes[r.PartOf]; begun && routes[i].To.Name == r.From.Name {
			routes[i].To, routes[i].Legs = r.To, slices.Concat(routes[i].Legs, r.Legs)
			continue
		}
		if r.PartOf != "" {
			r.Name, wholes[r.PartOf] = r.PartOf, len(routes)
		}
		routes = append(routes, r)
	}
	return routes
}
