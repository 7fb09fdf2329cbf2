package drive

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
)

// A stage is a route and the aspect that is shown for it. The approach to a first signal is a route from nowhere.
type stage struct {
	*site.Route
	aspect  string
	meaning site.Meaning
}

// caution is the meaning of an aspect that clears one route and promises nothing.
var caution = site.Meaning{Speed: site.LineSpeed, Next: site.Halt, Sections: 1}

// maxStages is the most routes of one course. No rule book promises so far.
const maxStages = 8

// plannedJobs returns one for each route of our own signals, and each approach with a group that none of them passes.
func (l *line) plannedJobs() (jobs []job) {
	passed := map[string]bool{}
	add := func(r *site.Route) {
		for _, g := range l.network.Groups(r.Legs) {
			passed[g.Name] = passed[g.Name] || l.network.Target(g.PlanGroup) == l.network.Signal(r.To.Name)
		}
		jobs = append(jobs, job{cmp.Or(r.From.Name, r.To.Name), func(t *tester) { t.route(r) }})
	}
	for _, r := range track.WholeRoutes(l.site.Plan) {
		l.routes = append(l.routes, Route{r.From.Name, r.To.Name, track.Path(r.Legs).Length().Metres()})
	}
	for i := range l.site.Plan.Routes {
		r := &l.site.Plan.Routes[i]
		if g := l.network.GroupAt(r.From.Name); g != nil && l.groups[g.Name] != nil {
			add(r)
		}
	}
	var approaches []*site.Route
	for i := range l.site.Plan.Groups {
		if g := &l.site.Plan.Groups[i]; l.groups[g.Name] != nil && l.groups[g.Name].role == site.DistantSignal {
			if way, _ := l.network.Approach(g); way != nil {
				approaches = append(approaches, &site.Route{ID: g.ID, To: l.network.Target(g).Ref(), Legs: way})
			}
		}
	}
	slices.SortStableFunc(approaches, func(a, b *site.Route) int {
		return cmp.Compare(track.Path(b.Legs).Length(), track.Path(a.Legs).Length())
	})
	for _, r := range approaches {
		if !passed[r.Name] {
			add(r)
		}
	}
	return jobs
}

// route tries each aspect of a route, with each that the next signal may then show.
func (t *tester) route(r *site.Route) {
	firsts := []stage{{Route: r, meaning: caution}}
	if r.From.Name != "" {
		firsts = t.stagesOf(r)
	}
	for _, first := range firsts {
		var courses []*course
		var fallsBack *placed
		t.extend(nil, first, state{}, func(stages []stage, s state, halts bool) {
			for _, c := range t.withDistants(t.lay(stages, s, halts)) {
				set, g := t.set(c)
				courses, fallsBack = append(courses, set...), cmp.Or(fallsBack, g)
			}
		})
		if courses == nil && fallsBack != nil {
			t.found.add(nil, finding{
				site.Error, "no-telegram", r.Line, first.aspect, "give the group a telegram for this route's conditions",
				fmt.Sprintf("group %s falls back whenever %s is set with %s", fallsBack.name, routeName(r), cmp.Or(first.aspect, "any aspect")),
			})
		}
		// An approach has no aspect of its own, so those of its signal take that place.
		for len(courses) > 0 {
			shown := func(c *course) string { return c.post(c.next).aspect }
			n := slices.IndexFunc(courses, func(c *course) bool { return r.From.Name == "" && shown(c) != shown(courses[0]) })
			if n < 0 {
				n = len(courses)
			}
			t.tryAll(courses[:n])
			courses = courses[n:]
		}
	}
}

func routeName(r *site.Route) string {
	if r.From.Name == "" {
		return "the approach to " + r.To.Name
	}
	return "route " + r.From.Name + " to " + r.To.Name
}

// stagesOf returns a route with each of its aspects that gives an authority.
func (l *line) stagesOf(r *site.Route) (stages []stage) {
	for _, aspect := range r.Aspects {
		if m, known := l.network.Signal(r.From.Name).Meanings[aspect.Name]; known && m.Speed != site.Halt && !m.Dark {
			stages = append(stages, stage{r, aspect.Name, m})
		}
	}
	return stages
}

// extend adds a stage, and yields each way of going on from it to a signal at stop, or to the edge of the plan.
// The second signal shows each aspect that it may. The later ones show the least that has been promised.
func (l *line) extend(stages []stage, next stage, s state, yield func(stages []stage, s state, halts bool)) {
	s, possible := s.given(next.When)
	if !possible || !s.allows(next.From.Name, next.aspect) {
		return
	}
	if next.aspect != "" {
		s = s.with(next.From.Name, next.aspect)
	}
	stages = append(slices.Clip(stages), next)
	name := next.To.Name
	options, mayHalt := l.options(stages)
	if stop := l.stopAspect(name); mayHalt && (stop == "" || s.allows(name, stop)) {
		if stop == "" {
			yield(stages, s, true)
		} else {
			yield(stages, s.with(name, stop), true)
		}
		if len(stages) > 1 {
			return
		}
	} else if len(options) == 0 || len(stages) == maxStages {
		yield(stages, s, false)
		return
	}
	for i, option := range options {
		if len(stages) == 1 || i == 0 || options[i-1].Route != option.Route {
			l.extend(stages, option, s, yield)
		}
	}
}

// promised returns how many routes beyond some stages their aspects say are clear, and the least speed into the first.
func promised(stages []stage) (sections int, speed float64) {
	for i, s := range stages {
		beyond := s.meaning.Sections - (len(stages) - i)
		if sections = max(sections, beyond); beyond == 0 && s.meaning.Next != site.Halt {
			sections, speed = max(sections, 1), max(speed, inMetresPerSecond(s.meaning.Next))
		}
	}
	return sections, speed
}

// options returns what the signal at the end of some stages may show, the least first for each route, and whether it may show stop.
func (l *line) options(stages []stage) (options []stage, mayHalt bool) {
	sections, speed := promised(stages)
	signal := l.network.Signal(stages[len(stages)-1].To.Name)
	for _, r := range l.network.RoutesFrom(signal.Name) {
		all := l.stagesOf(r)
		if signal.Meanings == nil && sections > 0 {
			all = []stage{{Route: r, meaning: caution}}
		}
		slices.SortStableFunc(all, func(a, b stage) int { return cmp.Compare(reach(a.meaning), reach(b.meaning)) })
		options = append(options, all...)
	}
	if sections == 0 {
		return options, true
	}
	options = slices.DeleteFunc(options, func(o stage) bool { return o.meaning.OnSight })
	// A promise that no aspect of the signal can keep is one of any aspect that lets a train proceed.
	for _, breaks := range []func(stage) bool{
		func(o stage) bool { return o.meaning.Sections < sections },
		func(o stage) bool { return inMetresPerSecond(o.meaning.Speed) < speed },
	} {
		if kept := slices.DeleteFunc(slices.Clone(options), breaks); len(kept) > 0 {
			options = kept
		}
	}
	return options, signal.Role == site.End
}

// reach orders meanings by how far they let a train go, and then by how fast.
func reach(m site.Meaning) float64 {
	next := 0.0
	if m.Next != site.Halt {
		next = min(inMetresPerSecond(m.Next), 99)
	}
	return 1e4*float64(m.Sections) + 100*next + min(inMetresPerSecond(m.Speed), 99)
}

func inMetresPerSecond(kmh int) float64 {
	if kmh == site.LineSpeed {
		return math.Inf(1)
	}
	return float64(kmh) * braking.Kmh
}

// runOut is how much of the track beyond a course's last signal is laid, besides what is kept clear there.
const runOut = 300

// lay straightens out some stages.
func (l *line) lay(stages []stage, s state, halts bool) *course {
	n := l.network
	c := &course{name: routeName(stages[0].Route), state: s}
	if from := stages[0].From.Name; from != "" {
		c.path, _ = n.Approach(n.GroupAt(from))
	}
	var words []string
	for _, st := range stages {
		if st.From.Name != "" {
			c.posts = append(c.posts, newPost(n.Signal(st.From.Name), c.path.Length().Metres(), st.aspect))
			words = append(words, st.From.Name+" "+cmp.Or(st.aspect, "proceed"))
		}
		c.path = slices.Concat(c.path, st.Legs)
	}
	end := n.Signal(stages[len(stages)-1].To.Name)
	last := newPost(end, c.path.Length().Metres(), "")
	if _, last.promised = promised(stages); last.promised == 0 {
		last.promised = math.Inf(1) // the aspects count sections, and name no speed
	}
	if last.halts = halts; halts {
		last.aspect = l.stopAspect(end.Name)
		words = append(words, end.Name+" "+cmp.Or(last.aspect, "at stop"))
	}
	c.posts = append(c.posts, last)
	c.title = c.name + " with " + cmp.Or(strings.Join(words, ", "), "its signal clear")
	c.next = stages[0].To.Name
	if beyond, _ := n.Onward(end.Place, end.Clear()+runOut*site.Metre); len(beyond) > 0 {
		c.path = slices.Concat(c.path, beyond[0].Path)
	}
	c.slopes = n.Slopes(c.path)
	for _, t := range n.Limits(c.path) {
		what := fmt.Sprintf("line %d allows %d km/h", t.Line, t.Speed)
		c.limits = append(c.limits, limit{t.From.Metres(), t.To.Metres(), float64(t.Speed) * braking.Kmh, true, t.When, what})
	}
	minor := l.placeGroups(c)
	l.limitByAspects(c, stages)
	if stages[0].From.Name == "" {
		c.given = l.authorityTo(&c.posts[0])
	}
	c.startBefore()
	c.posts = append(c.posts, minor...)
	c.sort()
	return c
}

func newPost(s *site.PlanSignal, at float64, aspect string) post {
	return post{ID: s.ID, at: at, role: s.Role, aspect: aspect, plan: s, clear: s.Clear().Metres()}
}

// limitByAspects lets each aspect's speed hold from its signal to the next one's group.
func (l *line) limitByAspects(c *course, stages []stage) {
	if stages[0].From.Name == "" {
		stages = stages[1:]
	}
	for i, st := range stages {
		to := c.posts[i+1].at
		if g := c.groupAt(&c.posts[i+1]); g != nil {
			to, _ = g.span()
		}
		what := fmt.Sprintf("%s at %s allows %d km/h", st.aspect, st.From.Name, st.meaning.Speed)
		c.limits = append(c.limits, limit{from: c.posts[i].at, to: to, speed: inMetresPerSecond(st.meaning.Speed), what: what})
	}
}

// placeGroups adds those of the path, and returns the distant and shunting signals at which some lie.
// A signal that has no aspect yet shows its most restrictive.
func (l *line) placeGroups(c *course) (minor []post) {
	for _, p := range l.network.Groups(c.path) {
		way := etcs.Reverse
		if p.Nominal {
			way = etcs.Nominal
		}
		g := placed{
			name: p.Name, id: onboard.Identity{Country: p.Country, Group: p.Number}, own: l.groups[p.Name],
			at: p.At.Metres(), step: step(p.Spacing.Metres(), way), balises: p.Balises, accuracy: float64(p.Accuracy), derived: p.Source == site.Derived,
		}
		if !p.Infill && (g.own == nil || g.own.facing == way) {
			g.signal = p.Signal.Name
		}
		last := c.last()
		if g.at > last.at || g.signal == last.Name && !last.halts && last.at-g.at < runOut {
			g.own = nil // what lies beyond the course is not tried on it
		}
		if g.own == nil {
			g.message = message{line: p.Line, telegrams: onboard.Blank(g.id, p.Balises, p.Linked)}
		} else if stop := l.stopAspect(p.Signal.Name); stop != "" && c.state[p.Signal.Name] == nil {
			c.state = c.state.with(p.Signal.Name, stop)
		}
		c.groups = append(c.groups, g)
		if s := l.network.Signal(g.signal); s != nil && !s.EndsRoutes() && g.own != nil {
			minor = append(minor, newPost(s, min(g.at+(s.Km-p.Km).Abs().Metres(), last.at-1), l.stopAspect(s.Name)))
		}
	}
	return minor
}

// withDistants returns a course for each aspect that the distants of its first route may truthfully show, one distant at a time.
func (l *line) withDistants(c *course) []*course {
	main, courses := c.post(c.next), []*course{c}
	shown, proceeds := main.plan.Meanings[main.aspect]
	if !proceeds || shown.Speed == site.Halt || shown.OnSight {
		return courses
	}
	for i, p := range c.posts {
		if p.plan.Announces.Name != main.Name {
			continue
		}
		for _, aspect := range l.values[p.Name] {
			if m := p.plan.Meanings[aspect]; m.Next != site.Halt && !m.Dark && inMetresPerSecond(m.Next) <= inMetresPerSecond(shown.Speed) {
				v := c.variant("%s %s", p.Name, aspect)
				v.state, v.posts[i].aspect = c.state.with(p.Name, aspect), aspect
				courses = slices.Insert(courses, 0, v)
			}
		}
	}
	return courses
}

// authorityTo returns what a signal in rear would have given towards one at stop, but for its profiles.
func (l *line) authorityTo(p *post) *onboard.Authority {
	a := &onboard.Authority{End: p.at, Supervised: p.at + p.clear, Release: l.national.Release}
	if p.plan != nil {
		a.Release, a.Calculated = l.release(p.plan)
	}
	return a
}

// release returns the highest release speed that the plan gives a signal, or that the train is to calculate it.
func (l *line) release(s *site.PlanSignal) (speed float64, calculated bool) {
	kmh := s.Release
	if s.Overlap != nil {
		kmh = s.Overlap.Release
	}
	if kmh == site.NationalRelease {
		return l.national.Release, false
	}
	return max(0, float64(kmh)*braking.Kmh), kmh == site.CalculatedRelease
}
