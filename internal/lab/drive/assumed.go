package drive

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
)

// What is assumed of a track that has no plan, in metres.
const (
	assumedSpacing  = 3    // between balises
	assumedSetBack  = 10   // from a group to its signal
	assumedDistant  = 1000 // from an in-fill group to the group that it names
	signalsGroupGap = 100  // the most from an announced group to the end of authority, if it is that signal's
)

// assumptions say how a track is laid out that has no plan.
var assumptions = []string{
	"There is no track plan, so the track is laid out from what the telegrams say. Nothing shows whether their distances, speeds and gradients are true.",
	"A signal stands where an authority ends. It is the signal whose group is announced there, or that whose stop aspect is a condition of the telegram.",
	fmt.Sprintf("A group lies where linking announces it, or else %d m before its signal. Balises are %d m apart.", assumedSetBack, assumedSpacing),
	fmt.Sprintf("An in-fill group lies where its own linking puts it, or else %d m before the group that it names. A train comes to it with an authority to that signal.", assumedDistant),
	"The track is level, and trains hold the default national values.",
}

// A reading is what a train makes of one message.
type reading struct {
	mode       onboard.Mode
	authority  onboard.Authority // counted from the group
	links      []onboard.Link
	events     []onboard.Event
	brake      onboard.Reaction
	authorised bool
}

func (r *reading) refused() bool {
	return slices.ContainsFunc(r.events, func(e onboard.Event) bool { return e.Kind == onboard.Refused })
}

// read passes a message alone. A missed balise is numbered from 1.
func (l *line) read(m message, way etcs.Direction, mode onboard.Mode, missed int) (r reading) {
	train, last := DefaultTrains()[0].Train, len(m.telegrams)-1
	train.Antenna = 0
	start := 0.0
	if way == etcs.Reverse {
		start = -assumedSpacing * float64(last)
	}
	u := onboard.New(train, l.national, mode, start, func(e onboard.Event) { r.events = append(r.events, e) })
	if mode == onboard.FullSupervision {
		u.Assume(onboard.Authority{End: assumedDistant, Supervised: assumedDistant, Speeds: braking.Profile{{From: start, Value: braking.TopSpeed}}, Gradients: braking.Constant(0)})
	}
	for i := range m.telegrams {
		if way == etcs.Reverse {
			i = last - i
		}
		if i+1 != missed {
			u.Read(m.telegrams[i])
		}
		u.Run(assumedSpacing, 0)
	}
	r.authority, r.authorised = u.Authority()
	r.links = u.Announced()
	u.Run(12, 0)
	r.mode, r.brake = u.Mode(), u.Brake()
	return r
}

// survey finds out from its telegrams which way a group faces, and what it is for.
func (l *line) survey(g *group) {
	g.role = site.ShuntingSignal
	if g.signal.CannotStop() && !slices.ContainsFunc(g.faults(), func(m message) bool { return l.read(m, etcs.Nominal, onboard.Shunting, 0).mode == onboard.Tripped }) {
		g.role = site.DistantSignal
	} else if !g.signal.CannotStop() {
		g.role = site.MainSignal
	}
	cases := l.cases(g, state{})
	for _, way := range []etcs.Direction{etcs.Nominal, etcs.Reverse} {
		if slices.ContainsFunc(cases, func(c groupCase) bool {
			r := l.read(c.message, way, onboard.StaffResponsible, 0)
			return r.authorised || r.refused()
		}) {
			g.facing = way
			return
		}
	}
	for _, c := range cases {
		if _, way, ok := c.infill(); ok {
			if g.role = site.DistantSignal; way == etcs.Reverse {
				g.facing = way
			}
		}
	}
	if m := g.faults()[0]; l.read(m, etcs.Nominal, onboard.StaffResponsible, 0).mode != onboard.Tripped && l.read(m, etcs.Reverse, onboard.StaffResponsible, 0).mode == onboard.Tripped {
		g.facing = etcs.Reverse
	}
}

func (m message) infill() (onboard.Identity, etcs.Direction, bool) {
	for _, t := range m.telegrams {
		if t == nil {
			continue
		}
		if id, way, ok := t.Infill(); ok {
			return id, way, true
		}
	}
	return onboard.Identity{}, etcs.Both, false
}

// An infill is where an in-fill group is taken to lie.
type infill struct {
	*group
	main      onboard.Link // counted from the in-fill group
	announced bool         // by the group itself
}

// assumedJobs returns one for each group that gives an authority, directly or as in-fill.
func (l *line) assumedJobs() (jobs []job) {
	for _, g := range l.ordered {
		switch g.role {
		case site.MainSignal:
			jobs = append(jobs, job{g.signal.Name, func(t *tester) { t.assumedRoutes(g) }})
			for _, c := range l.cases(g, state{}) {
				for _, link := range l.read(c.message, g.facing, onboard.StaffResponsible, 0).links {
					l.announced[link.Identity] = true
				}
			}
		case site.DistantSignal:
			if in, ok := l.infillOf(g); ok {
				l.infills[in.main.Identity] = append(l.infills[in.main.Identity], in)
				jobs = append(jobs, job{g.signal.Name, func(t *tester) { t.assumedApproach(in) }})
			}
		}
	}
	return jobs
}

func (l *line) infillOf(g *group) (infill, bool) {
	for _, c := range l.cases(g, state{}) {
		if id, _, ok := c.infill(); ok {
			for _, link := range l.read(c.message, g.facing, onboard.StaffResponsible, 0).links {
				if link.Identity == id {
					return infill{g, link, true}, true
				}
			}
			main := onboard.Link{Identity: id, At: assumedDistant, Direction: etcs.Nominal}
			if own := l.identified[id]; own != nil {
				main.Direction = own.facing
			}
			return infill{group: g, main: main}, true
		}
	}
	return infill{}, false
}

// assumedRoutes tries each telegram of a main signal's group that gives an authority.
func (t *tester) assumedRoutes(g *group) {
	for _, first := range t.cases(g, state{}) {
		courses := t.assumedFrom(g, first)
		if len(courses) > 0 {
			c := courses[0]
			t.routes = append(t.routes, Route{g.signal.Name, c.next, c.post(c.next).at - c.posts[0].at})
		}
		t.tryAll(courses)
	}
}

func (l *line) assumedFrom(g *group, first groupCase) (courses []*course) {
	c := &course{name: "signal " + g.signal.Name, title: "signal " + g.signal.Name + " with " + first.Name, state: first.state}
	c.put(l.placeAt(onboard.Link{Identity: g.id, Direction: g.facing}, g))
	c.posts = []post{{ID: g.signal.ID, at: assumedSetBack, role: site.MainSignal, aspect: first.Aspect.Name}}
	c.startBefore()
	return l.follow(c, g, 0, first, 1)
}

// assumedApproach brings a train past an in-fill group with each of its telegrams.
func (t *tester) assumedApproach(in infill) {
	for _, first := range t.cases(in.group, state{}) {
		t.tryAll(t.approaching(in, first))
	}
}

func (l *line) approaching(in infill, first groupCase) []*course {
	main := l.identified[in.main.Identity]
	if main != nil && main.signal != in.signal {
		main = nil // nothing tells which of its aspects go with the distant's
	}
	c := &course{name: "in-fill group " + in.Name, title: "in-fill group " + in.Name + " with " + first.Name, state: first.state}
	c.put(l.placeAt(onboard.Link{Identity: in.id, Direction: in.facing}, in.group))
	c.put(l.placeAt(in.main, main))
	c.groups[1].signal = cmp.Or(c.groups[1].signal, unknownSignal)
	c.posts = []post{{ID: site.ID{Name: c.groups[1].signal, Line: in.Line}, at: in.main.At + assumedSetBack, role: site.MainSignal}}
	c.given, c.next = l.authorityTo(c.last()), c.last().Name
	c.startBefore()
	if l.announced[in.main.Identity] {
		c.linking = []onboard.Link{{Identity: in.id, Direction: in.facing}, in.main}
	}
	if main == nil {
		courses, _ := l.set(c)
		return courses
	}
	return l.onward(c, main, in.main.At, 0, 0)
}

// unknownSignal is the name of one that no telegram identifies.
const unknownSignal = "the next signal"

func (l *line) placeAt(link onboard.Link, own *group) placed {
	g := placed{name: link.String(), id: link.Identity, own: own, at: link.At, step: step(assumedSpacing, link.Direction), balises: 2}
	if known := l.identified[g.id]; known != nil {
		g.name = known.Name
	}
	if own == nil {
		g.telegrams = onboard.Blank(g.id, g.balises, true)
		return g
	}
	if g.balises = len(own.Balises); own.role == site.MainSignal && own.facing == link.Direction {
		g.signal = own.signal.Name
	}
	return g
}

// put adds a group, unless it is there.
func (c *course) put(g placed) {
	if !slices.ContainsFunc(c.groups, func(other placed) bool { return other.id == g.id }) {
		c.groups = append(slices.Clip(c.groups), g)
	}
}

// follow lays out what a telegram says, from a group at a place, and goes on past so many more signals.
func (l *line) follow(from *course, g *group, at float64, sent groupCase, more int) []*course {
	r := l.read(sent.message, g.facing, onboard.StaffResponsible, 0)
	if !r.authorised && !r.refused() {
		return nil
	}
	c := *from
	c.groups, c.posts = slices.Clone(c.groups), slices.Clone(c.posts)
	end := post{ID: site.ID{Name: unknownSignal, Line: sent.line}, at: at + r.authority.End, role: site.MainSignal, halts: r.authority.EndSpeed == 0}
	end.clear = r.authority.Supervised - r.authority.End
	if r.refused() {
		end.at = at + assumedDistant
	}
	next, link := l.nextSignal(g, sent, r)
	if next != nil {
		if end.Name = next.signal.Name; r.authority.End > link.At+signalsGroupGap {
			end.at, end.halts = at+link.At+assumedSetBack, false
		}
		r.links = append(r.links, link)
	}
	for _, link := range r.links {
		if link.At += at; link.At < end.at+runOut {
			own := l.identified[link.Identity]
			if link.At > end.at || own == next && more == 0 {
				own = nil
			}
			c.put(l.placeAt(link, own))
		}
	}
	c.sort()
	last := &c.groups[len(c.groups)-1]
	for i := range c.groups {
		if c.groups[i].at <= end.at {
			last = &c.groups[i]
		}
	}
	if last.at > max(at, end.at-signalsGroupGap) || last.own != nil && last.own == next {
		last.signal = end.Name
	} else {
		c.groups = append(c.groups, placed{signal: end.Name, at: end.at - assumedSetBack, step: assumedSpacing, balises: 2})
		c.groups[len(c.groups)-1].telegrams = onboard.Blank(onboard.Identity{Country: -1}, 2, false)
	}
	c.posts, c.next = append(c.posts, end), cmp.Or(c.next, end.Name)
	if next == nil || more == 0 {
		return l.finish(&c)
	}
	for _, in := range l.infills[next.id] {
		if !in.announced {
			in.main.At = min(in.main.At, link.At/2)
		}
		if in.main.At < link.At {
			c.put(l.placeAt(onboard.Link{Identity: in.id, At: at + link.At - in.main.At, Direction: in.facing}, in.group))
		}
	}
	promised := 0.0
	if _, conditional := sent.state[next.signal.Name]; !end.halts && !conditional {
		promised = r.authority.Speeds.At(link.At + assumedSetBack)
		if r.authority.End <= link.At+signalsGroupGap {
			promised = min(promised, r.authority.EndSpeed)
		}
	}
	return l.onward(&c, next, at+link.At, promised, more-1)
}

// nextSignal returns the group of the first signal after a group's, and where it lies, if the telegrams tell.
func (l *line) nextSignal(g *group, sent groupCase, r reading) (*group, onboard.Link) {
	for _, link := range r.links {
		if next := l.identified[link.Identity]; next != nil && next != g && next.role == site.MainSignal && next.facing == link.Direction && link.At <= r.authority.End {
			return next, link
		}
	}
	// Another telegram for the same positions of the inputs may end at a signal because that shows stop.
	inputs := state{}
	for name, values := range sent.state {
		if l.signals[name] == nil {
			inputs[name] = values
		}
	}
	for _, other := range l.cases(g, inputs) {
		for _, condition := range other.When {
			next := l.atSignal[condition.Of.Name]
			if next == nil || next == g || !slices.Equal(site.Names(condition.Is), []string{l.stopAspect(condition.Of.Name)}) {
				continue
			}
			if o := l.read(other.message, g.facing, onboard.StaffResponsible, 0); o.authorised && o.authority.End <= r.authority.End {
				return next, onboard.Link{Identity: next.id, At: o.authority.End - assumedSetBack, Direction: next.facing}
			}
		}
	}
	return nil, onboard.Link{}
}

// onward returns the courses on which the last signal sends each telegram that allows a promised speed.
func (l *line) onward(c *course, g *group, at, promised float64, more int) (courses []*course) {
	for _, sent := range l.cases(g, c.state) {
		r := l.read(sent.message, g.facing, onboard.StaffResponsible, 0)
		if promised > 0 && (!r.authorised || r.mode == onboard.OnSight || r.authority.Speeds.At(0) < promised) {
			continue
		}
		v := c.variant("%s %s", g.Name, sent.Name)
		last := v.last()
		v.state, last.aspect, last.halts = sent.state, sent.Aspect.Name, r.mode == onboard.Tripped
		if last.halts {
			courses = append(courses, l.finish(v)...)
		} else {
			courses = append(courses, l.follow(v, g, at, sent, more)...)
		}
	}
	if courses == nil && promised > braking.Kmh {
		return l.onward(c, g, at, braking.Kmh, more) // none keeps the promise, so any that proceeds is tried
	}
	return courses
}

// finish sets each signal that has no aspect yet to its most restrictive, and the inputs in every way.
func (l *line) finish(c *course) []*course {
	c.groups = slices.Clone(c.groups)
	c.sort()
	for _, g := range c.groups {
		if g.own != nil && g.own.signal != nil && c.state[g.own.signal.Name] == nil {
			c.state = c.state.with(g.own.signal.Name, l.stopAspect(g.own.signal.Name))
		}
	}
	courses, _ := l.set(c)
	return courses
}
