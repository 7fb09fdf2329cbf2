// Package derive works out a plan's telegrams from its geometry and from what each aspect means.
//
// For each group and aspect it finds the journeys that may be set, tells apart those that the encoder's
// inputs can, and sends what is safe for all that remain.
package derive

import (
	"fmt"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
)

// Rule is the name under which telegrams that cannot be derived are reported.
const Rule = "derivation"

// A line is a sound plan and its site, indexed. It is safe for concurrent use.
type line struct {
	*track.Network
	signals    map[string]*site.Signal
	states     state                    // all values of each signal and input
	aspects    map[*site.Route][]string // whose telegrams may be sent while it is set
	approaches map[*site.PlanGroup]approach
}

// An approach leads from a switched group to the main signal whose authority it gives.
type approach struct {
	track.Path
	nominal bool // for the group
}

func newLine(s *site.Site) *line {
	l := &line{track.New(s.Plan), map[string]*site.Signal{}, s.AllValues(), map[*site.Route][]string{}, map[*site.PlanGroup]approach{}}
	for i, signal := range s.Signals {
		l.signals[signal.Name] = &s.Signals[i]
	}
	for i := range l.Routes {
		r := &l.Routes[i]
		l.aspects[r] = inPlaceOf(l.signals[r.From.Name], r.Aspects)
	}
	for i := range l.Plan.Groups {
		g := &l.Plan.Groups[i]
		if path, _ := l.Approach(g); path != nil {
			l.approaches[g] = approach{path, path[0].Direction == g.Direction}
		} else if signal := l.Signal(g.Signal.Name); signal != nil {
			l.approaches[g] = approach{nominal: signal.Direction == g.Direction}
		}
	}
	return l
}

// inPlaceOf returns some aspects, with those that the signal shows when their lamps fail and those to which they all degrade.
func inPlaceOf(s *site.Signal, aspects []site.Ref) (names []string) {
	for _, listed := range aspects {
		a := site.Find(s.Aspects, listed.Name)
		for _, shown := range append(s.Substitutes(a), a) {
			names = append(names, site.Names(s.Chain(shown))...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (l *line) values(known state, name string) []string {
	if values, narrowed := known[name]; narrowed {
		return values
	}
	return l.states[name]
}

func (l *line) interim(signal, aspect string) bool {
	return site.Find(l.signals[signal].Aspects, aspect).Interim
}

// Groups adds the derived groups to a site whose plan is sound. It leaves out, and reports, those that it cannot derive.
func Groups(s *site.Site) (findings []site.Finding) {
	l := newLine(s)
	groups, failures := make([]site.Group, len(l.Plan.Groups)), make([]*failure, len(l.Plan.Groups))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i := range l.Plan.Groups {
		if g := &l.Plan.Groups[i]; g.Source == site.Derived {
			workers.Go(func() error {
				groups[i], failures[i] = l.group(g)
				return nil
			})
		}
	}
	_ = workers.Wait() // none fails
	for i, g := range l.Plan.Groups {
		if f := failures[i]; f != nil {
			findings = append(findings, site.Finding{Severity: site.Error, Rule: Rule, Line: g.Line, Message: "group " + g.Name + ": " + f.message, Remedy: f.remedy})
		} else if g.Source == site.Derived {
			s.Groups = append(s.Groups, groups[i])
		}
	}
	return findings
}

// A failure is why a group cannot be derived.
type failure struct{ message, remedy string }

// A message is what a group says at an aspect, in some state.
type message struct {
	aspect string
	when   state
	line   int
	saying
}

// A saying is the content of a message. All but the notice of a fault is for trains towards the group's signal.
type saying struct {
	main, infill etcs.Authority
	orders       []etcs.Outline
}

// The most states that are tried for one aspect of one group.
const maxStates = 4096

// messages returns those of a switched group, aspect by aspect.
func (l *line) messages(g *site.PlanGroup) (all []message, wrong *failure) {
	for _, a := range l.signals[g.Signal.Name].Aspects {
		tries := 0
		found := l.decide(g, a.Name, state{g.Signal.Name: {a.Name}}, &tries)
		if tries > maxStates {
			return nil, &failure{"at " + a.Name + " its telegram depends on too many signals and inputs", "give the routes and speeds ahead fewer conditions"}
		}
		if found == nil && g == l.GroupAt(l.Target(g).Name) {
			return nil, &failure{fmt.Sprintf("no route that can be set has aspect %s of signal %s", a.Name, g.Signal.Name), "add it to the aspects of a route, or remove it from the signal"}
		} else if found == nil { // the plan has no route from the main signal
			found = []message{{aspect: a.Name, line: g.Line, saying: l.atStop(g, false)}}
		}
		all = append(all, found...)
	}
	return all, nil
}

// decide returns the messages for a state, which it splits for as long as that leaves a condition open.
// Their own conditions are what they add to the state.
func (l *line) decide(g *site.PlanGroup, aspect string, known state, tries *int) []message {
	if *tries++; *tries > maxStates {
		return nil
	}
	o := outlook{line: l, known: known}
	m, said := o.say(g, aspect)
	if o.open == nil {
		if !said {
			return nil
		}
		return []message{m}
	}
	name := o.open.Of.Name
	var values [2][]string
	var halves [2][]message
	for _, value := range l.values(known, name) {
		half := etcs.Bit(site.Index(o.open.Is, value) < 0)
		values[half] = append(values[half], value)
	}
	for half := range halves {
		narrower := maps.Clone(known)
		narrower[name] = values[half]
		halves[half] = l.decide(g, aspect, narrower, tries)
	}
	if reflect.DeepEqual(halves[0], halves[1]) {
		return halves[0]
	}
	for half, messages := range halves {
		for _, m := range messages {
			if m.when[name] == nil {
				m.when[name] = values[half]
			}
		}
	}
	return slices.Concat(halves[:]...)
}

// say returns the message at an aspect. It reports false if the aspect needs a route, and none can be set.
func (o *outlook) say(g *site.PlanGroup, aspect string) (message, bool) {
	s := o.Signal(g.Signal.Name)
	meaning := s.Meanings[aspect]
	m := message{aspect: aspect, when: state{}, line: g.Line, saying: o.atStop(g, meaning.Shunts)}
	ahead := g.Infill || s.Role == site.DistantSignal
	if meaning.Speed == site.Halt || s.Role == site.ShuntingSignal || ahead && meaning.OnSight {
		return m, true
	}
	var journeys []journey
	for _, start := range o.starts(s, aspect) {
		if s.Role == site.DistantSignal { // it says nothing of the signal after next
			journeys = append(journeys, start)
		} else {
			journeys = append(journeys, o.extend(start, meaning)...)
		}
	}
	if journeys == nil {
		return m, false
	}
	var all []etcs.Authority
	for _, j := range journeys {
		for _, a := range o.authorities(o.approaches[o.GroupAt(o.Target(g).Name)].Path, j, meaning, safe) {
			all = append(all, o.forewarned(a, j))
		}
	}
	if ahead {
		m.infill = o.meet(all)
	} else {
		m.saying = saying{main: o.meet(all)}
	}
	if !ahead && len(journeys) == 1 {
		m.line = journeys[0].routes[0].Line
	}
	return m, true
}

// atStop is what a group says while its signal is at its most restrictive.
func (l *line) atStop(g *site.PlanGroup, shunts bool) saying {
	way := l.approaches[g].Path
	shunting := etcs.Outline{ID: 132, Item: etcs.Item{Values: etcs.Values{"Q_ASPECT": etcs.Bit(shunts)}}}
	switch role := l.Signal(g.Signal.Name).Role; {
	case role == site.ShuntingSignal:
		return saying{orders: []etcs.Outline{shunting}}
	case role == site.DistantSignal || g.Infill:
		// A train uses in-fill only if the main signal's group is announced, and may have come from outside the plan.
		return saying{main: etcs.Authority{Links: commonLinks([]etcs.Authority{{Links: l.links(way)}})}}
	}
	return saying{main: etcs.Authority{Order: etcs.Stop, Distance: floor(way.Length())}, orders: []etcs.Outline{{ID: 137}, shunting}}
}

// conditions returns the message's, sorted.
func (m *message) conditions() (all []site.Condition) {
	for _, name := range slices.Sorted(maps.Keys(m.when)) {
		c := site.Condition{Of: site.Ref{Name: name, Line: m.line}}
		for _, value := range slices.Sorted(slices.Values(m.when[name])) {
			c.Is = append(c.Is, site.Ref{Name: value, Line: m.line})
		}
		all = append(all, c)
	}
	return all
}

// name is the aspect's, with the conditions if it has several messages: "S2 (W1 straight)".
func (m *message) name(several bool) string {
	if !several {
		return m.aspect
	}
	var words []string
	for _, c := range m.conditions() {
		words = append(words, c.Of.Name+" "+strings.Join(site.Names(c.Is), " or "))
	}
	return fmt.Sprintf("%s (%s)", m.aspect, strings.Join(words, ", "))
}
