// Package drive runs reference trains over a site's balise groups, and reports what is unsafe and what is unusable.
//
// The trains read the bits, and are judged by the track plan. Nothing here knows how telegrams are derived.
package drive

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
)

// A line is a site, indexed for trains. Once it is made, it is only read.
type line struct {
	site     *site.Site
	network  *track.Network // nil without a plan
	national onboard.National
	trains   []Train
	routes   []Route

	signals map[string]*site.Signal
	values  map[string][]string // the aspects of each signal, and the positions of each input
	ordered []*group
	groups  map[string]*group

	// Without a plan, these take its place.
	identified map[onboard.Identity]*group
	atSignal   map[string]*group
	infills    map[onboard.Identity][]infill // by the group that they name
	announced  map[onboard.Identity]bool     // by a main signal's group

	jobs []job
}

// A job is the runs that start at one signal or group.
type job struct {
	signal string
	do     func(*tester)
}

func newLine(s *site.Site, trains []Train) *line {
	l := &line{
		site: s, national: onboard.Defaults(), trains: trains,
		signals: map[string]*site.Signal{}, values: map[string][]string{}, groups: map[string]*group{},
		identified: map[onboard.Identity]*group{}, atSignal: map[string]*group{},
		infills: map[onboard.Identity][]infill{}, announced: map[onboard.Identity]bool{},
	}
	for i := range s.Signals {
		l.signals[s.Signals[i].Name], l.values[s.Signals[i].Name] = &s.Signals[i], site.Names(s.Signals[i].Aspects)
	}
	for i := range s.Inputs {
		l.values[s.Inputs[i].Name] = s.Inputs[i].Positions[:]
	}
	var places map[string]int
	if s.Plan != nil {
		l.network, l.national, places = track.New(s.Plan), national(s.Plan.National), site.Indexes(s.Plan.Groups)
	}
	for i := range s.Groups {
		g := newGroup(&s.Groups[i])
		l.ordered, l.groups[g.Name], l.identified[g.id] = append(l.ordered, g), g, g
		b := g.switched()
		if b == nil {
			continue
		}
		g.signal = l.signals[b.Signal.Name]
		if place, known := places[g.Name]; known && l.planned(s.Plan.Groups[place].Signal.Name) != nil {
			l.locate(g, &s.Plan.Groups[place])
		} else {
			l.survey(g)
		}
		if g.role == site.MainSignal {
			l.atSignal[g.signal.Name] = g
		}
		l.jobs = append(l.jobs, job{g.signal.Name, func(t *tester) { t.alone(g) }})
	}
	if s.Plan != nil {
		l.jobs = append(l.plannedJobs(), l.jobs...)
	} else {
		l.jobs = append(l.assumedJobs(), l.jobs...)
	}
	return l
}

// locate takes from the plan which way a group faces, and what it is for.
func (l *line) locate(g *group, p *site.PlanGroup) {
	signal := l.planned(p.Signal.Name)
	if g.role = signal.Role; p.Infill {
		g.role = site.DistantSignal
	}
	way := signal.Direction
	if approach, _ := l.network.Approach(p); len(approach) > 0 {
		way = approach[0].Direction
	}
	if way != p.Direction {
		g.facing = etcs.Reverse
	}
}

func national(v site.NationalValues) onboard.National {
	n := onboard.Defaults()
	n.National = braking.National{Kv: braking.Constant(v.Kv), Kr: braking.Constant(v.Kr), Kt: v.Kt, ServiceBrake: v.ServiceBrake, ExactSpeed: v.ExactSpeed}
	n.Release, n.Accuracy = float64(v.Release)*braking.Kmh, float64(v.Accuracy)
	for mode, kmh := range map[onboard.Mode]int{onboard.OnSight: v.OnSight, onboard.StaffResponsible: v.StaffResponsible, onboard.Shunting: v.Shunting} {
		n.Speeds[mode] = float64(kmh) * braking.Kmh
	}
	return n
}

// planned returns a signal of the plan, or nil.
func (l *line) planned(signal string) *site.PlanSignal {
	if l.network == nil {
		return nil
	}
	return l.network.Signal(signal)
}

// stopAspect returns the most restrictive aspect of one of our own signals, or nothing.
func (l *line) stopAspect(signal string) string {
	if s := l.signals[signal]; s != nil && s.StopAspect() != nil {
		return s.StopAspect().Name
	}
	return ""
}

// A Drive is all the runs over a site.
type Drive struct{ line *line }

// New prepares the runs of some trains that start at the named signals, or with no names at any.
func New(c *site.Config, trains []Train, signals []string) *Drive {
	l := newLine(site.Of(c), trains)
	if len(signals) > 0 {
		l.jobs = slices.DeleteFunc(l.jobs, func(j job) bool { return !slices.Contains(signals, j.signal) })
		l.routes = slices.DeleteFunc(l.routes, func(r Route) bool { return !slices.Contains(signals, r.From) })
	}
	return &Drive{l}
}

// Parts returns how often [Drive.Run] will report progress.
func (d *Drive) Parts() int { return len(d.line.jobs) }

// Run makes the runs on all processors. The report does not depend on their number.
func (d *Drive) Run(ctx context.Context, progress func()) (*Report, error) {
	l := d.line
	testers := make([]tester, len(l.jobs))
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, job := range l.jobs {
		workers.Go(func() error {
			if ctx.Err() == nil {
				testers[i].line = l
				job.do(&testers[i])
				progress()
			}
			return ctx.Err()
		})
	}
	if err := workers.Wait(); err != nil {
		return nil, err
	}
	r := &Report{File: l.site.File, Site: l.site, Routes: append([]Route{}, l.routes...), Assumed: []string{}, Trains: l.trains, line: l}
	var all findings
	for _, t := range testers {
		if r.Runs += t.runs; t.drawn != nil {
			r.Drawn = append(r.Drawn, l.series(t.drawn))
		}
		for i, route := range t.routes {
			if !slices.Contains(t.routes[:i], route) {
				r.Routes = append(r.Routes, route)
			}
		}
		all.merge(t.found)
	}
	r.Findings = append([]Finding{}, all.list...)
	slices.SortStableFunc(r.Findings, func(a, b Finding) int { return cmp.Compare(a.Line, b.Line) })
	if l.network == nil {
		r.Assumed = assumptions
	}
	return r, nil
}
