package track

import (
	"fmt"
	"maps"
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/suggest"
)

// Rule is the name under which a plan's contradictions are reported.
const Rule = "plan"

// The search for the nearest name takes time in proportion to the names, so it is made for so many findings only.
const maxSuggestions = 200

type surveyor struct {
	*Network
	values   map[string][]string // of each signal and input of the site
	findings []site.Finding
}

// Survey finds where a site's plan contradicts itself. If it does not, each route gets its legs and the
// conditions on its points, and the plan is sound.
func Survey(s *site.Site) []site.Finding {
	v := surveyor{Network: New(s.Plan), values: s.AllValues()}
	// Each step takes for granted what those before it have found true.
	for _, step := range []func(){v.names, v.places, v.ways} {
		if step(); v.findings != nil {
			return v.findings
		}
	}
	s.Plan.Sound = true
	return nil
}

func (v *surveyor) fail(line int, remedy, format string, args ...any) {
	v.findings = append(v.findings, site.Finding{Severity: site.Error, Rule: Rule, Line: line, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

func (v *surveyor) nearest(name string, known func() []string) string {
	if len(v.findings) >= maxSuggestions {
		return "define it, or correct the name"
	}
	return suggest.Remedy(name, known())
}

func unknown[T site.Named](v *surveyor, kind string, r site.Ref, among []T) {
	v.fail(r.Line, v.nearest(r.Name, func() []string { return site.Names(among) }), "the plan has no %s %q", kind, r.Name)
}

func unique[T site.Named](v *surveyor, kind, remedy string, items []T) {
	first := site.Indexes(items)
	for i, item := range items {
		if r := item.Ref(); first[r.Name] != i {
			v.fail(r.Line, remedy, "the plan has %s %s twice, first on line %d", kind, r.Name, items[first[r.Name]].Ref().Line)
		}
	}
}

func (v *surveyor) names() {
	const rename = "rename or remove one"
	unique(v, "track", rename, v.Tracks)
	unique(v, "point", rename, v.Points)
	unique(v, "signal or end", rename, v.Signals)
	unique(v, "group", rename, v.Plan.Groups)
	unique(v, "route", "remove one, or give each a name of its own", v.Routes)
	for _, t := range v.Tracks {
		for _, l := range t.Limits {
			v.conditions(l.When)
		}
	}
	for _, p := range v.Points {
		if values := v.values[p.Name]; values != nil && (!slices.Contains(values, site.Straight) || !slices.Contains(values, site.Diverging)) {
			v.fail(p.Line, "call the input's positions straight and diverging, or rename the point", "point %s has the name of a signal or input whose positions are not a point's", p.Name)
		}
	}
	for i := range v.Signals {
		v.signalNames(&v.Signals[i])
	}
	for _, g := range v.Plan.Groups {
		if s := v.Signal(g.Signal.Name); s == nil && g.Signal.Name != "" {
			unknown(v, "signal", site.Ref{Name: g.Signal.Name, Line: g.Line}, v.Signals)
		} else if s != nil && s.Role == site.End {
			v.fail(g.Line, "remove its signal, or list "+s.Name+" under signals", "group %s is switched by %s, which is an end and shows no aspect", g.Name, s.Name)
		}
	}
	points := site.Indexes(v.Points)
	for i := range v.Routes {
		v.routeNames(&v.Routes[i], points)
	}
}

func (v *surveyor) conditions(conditions []site.Condition) {
	for _, c := range conditions {
		values, known := v.values[c.Of.Name]
		if !known {
			v.fail(c.Of.Line, v.nearest(c.Of.Name, func() []string { return slices.Sorted(maps.Keys(v.values)) }), "unknown signal or input %q", c.Of.Name)
			continue
		}
		v.among(c, values)
	}
}

func (v *surveyor) among(c site.Condition, values []string) {
	for _, value := range c.Is {
		if !slices.Contains(values, value.Name) {
			v.fail(value.Line, suggest.Remedy(value.Name, values), "%s has no aspect or position %q", c.Of.Name, value.Name)
		}
	}
}

func (v *surveyor) signalNames(s *site.PlanSignal) {
	if main := v.Signal(s.Announces.Name); main == nil && s.Announces.Name != "" {
		unknown(v, "signal", s.Announces, v.Signals)
	} else if main != nil && main.Role != site.MainSignal {
		v.fail(s.Line, "name the main signal ahead of it", "signal %s announces %s, which is no main signal", s.Name, main.Name)
	}
	if s.Meanings == nil {
		return
	}
	for _, aspect := range v.values[s.Name] {
		if _, known := s.Meanings[aspect]; !known {
			v.fail(s.Line, fmt.Sprintf("give the signal a rule_book that has it, or the plan meanings: {%s: {speed: 60, next_speed: stop}}", aspect),
				"nothing says what aspect %s of signal %s means", aspect, s.Name)
		}
	}
}

func (v *surveyor) routeNames(r *site.Route, points map[string]int) {
	v.conditions(r.When)
	for _, c := range r.Points {
		if _, known := points[c.Of.Name]; !known {
			unknown(v, "point", c.Of, v.Points)
		}
		v.among(c, []string{site.Straight, site.Diverging})
	}
	if to := v.Signal(r.To.Name); to == nil {
		unknown(v, "signal or end", r.To, v.Signals)
	} else if !to.EndsRoutes() {
		v.fail(r.Line, "end it at the next main signal", "route %s ends at %s, a %s signal, which stops no train", r.Name, to.Name, to.Role)
	}
	switch from := v.Signal(r.From.Name); {
	case from == nil:
		unknown(v, "signal", r.From, v.Signals)
	case from.Role != site.MainSignal:
		v.fail(r.Line, "start it at a main signal", "route %s starts at %s, which is no main signal", r.Name, from.Name)
	case from.Meanings == nil:
		v.fail(r.Line, "define it under signals at the top of the file, or remove the route", "route %s starts at signal %s, whose aspects this encoder does not know", r.Name, from.Name)
	default:
		v.among(site.Condition{Of: r.From, Is: r.Aspects}, v.values[from.Name])
		for _, a := range r.Aspects {
			if meaning, known := from.Meanings[a.Name]; known && meaning.Speed == site.Halt {
				v.fail(r.Line, "list only the aspects that let a train pass", "route %s lists %s, at which no train passes signal %s", r.Name, a.Name, from.Name)
			}
		}
		if site.Index(names(r.When), from.Name) >= 0 {
			v.fail(r.Line, "leave it out of when; aspects says it", "route %s has a condition on its own signal %s", r.Name, from.Name)
		}
	}
}

func names(conditions []site.Condition) (refs []site.Ref) {
	for _, c := range conditions {
		refs = append(refs, c.Of)
	}
	return refs
}

func (v *surveyor) places() {
	on := func(line int, what string, p site.Place) {
		if t := v.rails[p.Track.Name]; !t.Contains(p.Km) {
			v.fail(line, "correct the kilometre, or name its track", "%s lies at %s, but track %s runs from %s to %s", what, p.Km.Km(), t.Name, t.From.Km(), t.To.Km())
		}
	}
	taken := map[site.Place]int{} // the ends of tracks that lead on, and the line that says so
	leadsOn := func(line int, end site.Place) {
		end.Track.Line = 0
		if first, twice := taken[end]; twice {
			v.fail(line, "remove one, or make it a point", "the end at %s is joined on line %d already", end, first)
		}
		taken[end] = line
	}
	for _, j := range v.Joins {
		leadsOn(j.Line, j.From)
		leadsOn(j.Line, j.To.Reversed())
	}
	for _, p := range v.Points {
		if on(p.Line, "point "+p.Name, p.Toe); p.Toe.Track.Name == p.Branch.Track.Name {
			v.fail(p.Line, "name the track that it lies on as track, and the other as branch", "point %s leads from track %s to itself", p.Name, p.Toe.Track.Name)
		}
	}
	for _, t := range v.Tracks {
		v.profiles(&t)
	}
	stops := map[site.Place]*site.PlanSignal{}
	for i, s := range v.Signals {
		on(s.Line, "signal "+s.Name, s.Place)
		if s.Track.Line = 0; s.EndsRoutes() {
			if other := stops[s.Place]; other != nil {
				v.fail(s.Line, "correct its kilometre, track or direction", "%s and %s both stand at %s, for one direction", other.Name, s.Name, s.Place)
			}
			stops[s.Place] = &v.Signals[i]
		}
		if s.Overlap != nil && s.Overlap.Length < s.Danger {
			v.fail(s.Line, "correct one of them", "the overlap of signal %s ends after %s, before its danger point at %s", s.Name, s.Overlap.Length, s.Danger)
		}
	}
	for _, g := range v.Plan.Groups {
		on(g.Line, "group "+g.Name, g.Place)
	}
}

func (v *surveyor) profiles(t *site.Track) {
	for _, l := range t.Limits {
		if l.To <= t.From || l.From >= t.To {
			v.fail(l.Line, "correct the kilometres, or name its track", "the speed from %s to %s lies outside track %s, which runs from %s to %s", l.From.Km(), l.To.Km(), t.Name, t.From.Km(), t.To.Km())
		}
	}
	for _, g := range t.Gradients {
		if g.From == g.To {
			v.fail(g.Line, "remove one", "track %s has two gradients from %s", t.Name, g.From.Km())
		} else if g.From >= t.To {
			v.fail(g.Line, "correct the kilometre; a gradient holds from there towards rising kilometres", "the gradient from %s lies beyond track %s, which ends at %s", g.From.Km(), t.Name, t.To.Km())
		}
	}
}
