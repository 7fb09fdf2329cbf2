package drive

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// A World is a site at one moment.
type World struct {
	State map[string]string              // what each signal shows, and where each input stands
	Sends map[string]*telegrams.Telegram // by switched balise; one that is left out sends its default
}

// A Live train runs over a site whose signals change under it. When its run has ended, it starts again.
type Live struct {
	line    *line
	decoded map[subset036.Telegram]*onboard.Telegram
	halts   map[[2]string]bool // by signal and aspect

	lay      func(seen func(signal string) state) *course
	train    Train
	careless bool

	run    *run
	passed map[string]state // as things stood when the train passed each signal
	trace  Trace
	ended  float64 // seconds ago
}

const (
	liveRunUp  = 1200 // m before the first signal
	liveRoutes = 3
	livePause  = 16 // s between two runs
)

// NewLive returns a passenger train before the first signal that gives an authority, or nil if there is none.
func NewLive(c *site.Config) *Live {
	l := newLine(site.Of(c), DefaultTrains())
	v := &Live{line: l, decoded: map[subset036.Telegram]*onboard.Telegram{}, halts: map[[2]string]bool{}}
	for signal, g := range l.atSignal {
		for _, c := range l.cases(g, state{}) {
			v.halts[[2]string{signal, c.Aspect.Name}] = l.read(c.message, g.facing, onboard.StaffResponsible, 0).mode == onboard.Tripped
		}
	}
	for _, s := range l.site.Signals {
		if v.Send(s.Name, l.trains[0].Name, false) == nil {
			return v
		}
	}
	return nil
}

// Send starts one of the usual trains towards a signal. A careless driver goes by his display alone.
func (v *Live) Send(signal, train string, careless bool) error {
	i := slices.IndexFunc(v.line.trains, func(t Train) bool { return t.Name == train })
	if i < 0 {
		return fmt.Errorf("the train is passenger or freight, not %q", train)
	}
	lay := v.line.assumedWay(signal)
	if v.line.network != nil {
		lay = v.line.plannedWay(signal)
	}
	if lay == nil {
		return fmt.Errorf("signal %s gives no train an authority; choose another", signal)
	}
	v.lay, v.train, v.careless, v.run = lay, v.line.trains[i], careless, nil
	return nil
}

// plannedWay returns how to lay the course through a signal, or through the one that it announces.
func (l *line) plannedWay(signal string) func(func(string) state) *course {
	first := l.planned(signal)
	if first != nil && first.Role == site.DistantSignal {
		first = l.planned(first.Announces.Name)
	}
	if first == nil || first.Role != site.MainSignal {
		return nil
	}
	approach := &site.Route{To: first.Ref()}
	if i := slices.IndexFunc(l.site.Plan.Routes, func(r site.Route) bool { return r.To.Name == first.Name }); i >= 0 {
		approach.Legs = l.site.Plan.Routes[i].Legs
	} else if back, _ := l.network.Onward(first.Reversed(), 2*liveRunUp*site.Metre); len(back) > 0 {
		approach.Legs = back[0].Reversed()
	}
	return func(seen func(string) state) *course {
		stages := []stage{{Route: approach, meaning: caution}}
		for at := first.Name; len(stages) <= liveRoutes && len(l.network.RoutesFrom(at)) > 0 && l.signals[at] != nil; {
			s := seen(at)
			fit := func(r *site.Route) (n int) {
				if s.settled(r.When) {
					n += 2
				}
				if s.settled([]site.Condition{{Of: r.From, Is: r.Aspects}}) {
					n++
				}
				return n
			}
			r := slices.MaxFunc(l.network.RoutesFrom(at), func(a, b *site.Route) int { return cmp.Compare(fit(a), fit(b)) })
			stages, at = append(stages, stage{Route: r, meaning: caution}), r.To.Name
		}
		c := l.lay(stages, state{}, true)
		start := c.given.End - liveRunUp
		if c.posts[0].role == site.DistantSignal {
			start = min(start, c.posts[0].at-signalsGroupGap)
		}
		c.start = max(c.start, start)
		return c
	}
}

// assumedWay is plannedWay for a site without a plan. It takes the course that is most like what is set.
func (l *line) assumedWay(signal string) func(func(string) state) *course {
	var courses []*course
	for _, infills := range l.infills {
		for _, in := range infills {
			for _, c := range l.cases(in.group, state{}) {
				if in.signal.Name == signal {
					courses = append(courses, l.approaching(in, c)...)
				}
			}
		}
	}
	if g := l.atSignal[signal]; g != nil && courses == nil && l.network == nil {
		for _, c := range l.cases(g, state{}) {
			courses = append(courses, l.assumedFrom(g, c)...)
		}
	}
	if courses == nil {
		return nil
	}
	return func(seen func(string) state) *course {
		fit := func(c *course) (n float64) {
			for name, values := range c.state {
				if s := seen(name); l.signals[name] == nil && slices.Equal(seen(signal)[name], values) {
					n += 1e6
				} else if slices.Equal(s[name], values) && !slices.Equal(values, []string{l.stopAspect(name)}) {
					n += 1e5
				}
			}
			return n + c.last().at
		}
		c := slices.MaxFunc(courses, func(a, b *course) int { return cmp.Compare(fit(a), fit(b)) }).variant("live")
		c.given = l.authorityTo(&c.posts[0])
		c.start = min(c.start, c.given.End-liveRunUp)
		return c
	}
}

// Advance runs the train for some seconds.
func (v *Live) Advance(seconds float64, w World) {
	if v.ended > livePause {
		v.run = nil
	}
	if v.run == nil {
		v.passed, v.trace, v.ended = map[string]state{}, Trace{Train: v.train}, 0
	}
	now := state{}
	for name, value := range w.State {
		now[name] = []string{value}
	}
	c := v.lay(func(signal string) state {
		if s, passed := v.passed[signal]; passed {
			return s
		}
		return now
	})
	v.set(c, now, w)
	if v.run == nil {
		v.run = v.line.newRun(c, &v.train, func(e onboard.Event) { v.trace.note(v.run, e) })
	}
	r := v.run
	r.follow(c)
	r.stopAt = math.Inf(1)
	for i := range slices.Backward(c.posts) {
		if p := &c.posts[i]; p.halts && v.passed[p.Name] == nil && (!v.careless || p.role == site.End) {
			r.stopBefore(p)
		}
	}
	for until := r.now + seconds; r.now < until && !v.over(); {
		r.step(min(until-r.now+1e-6, stepSeconds))
		if n := len(v.trace.Points); n == 0 || r.front > v.trace.Points[n-1].At {
			v.trace.draw(r)
		}
		if g := r.reading; g != nil && g.signal != "" && v.passed[g.signal] == nil {
			v.passed[g.signal] = now
		}
	}
	if v.over() {
		v.ended += seconds
	}
}

// set gives a course's signals the aspects, and its groups the bits, of the moment.
func (v *Live) set(c *course, now state, w World) {
	c.title = "the train's run"
	c.limits = slices.DeleteFunc(slices.Clone(c.limits), func(l limit) bool { return !now.settled(l.when) })
	for i := range c.posts {
		if p := &c.posts[i]; v.line.signals[p.Name] != nil {
			p.aspect = w.State[p.Name]
			p.halts = v.halts[[2]string{p.Name, p.aspect}]
		}
	}
	for i := range c.groups {
		g := &c.groups[i]
		if g.own == nil {
			continue
		}
		g.message = message{}
		for _, b := range g.own.Balises {
			name, telegram := "", g.own.decoded[b.Fixed]
			if sent := w.Sends[b.Name]; sent != nil {
				if v.decoded[sent.Bits()] == nil {
					v.decoded[sent.Bits()] = onboard.Decode(sent.Bits())
				}
				name, telegram = sent.Name(), v.decoded[sent.Bits()]
			} else if b.Switched() {
				name, telegram = "default", g.own.decoded[b.Default]
			}
			g.message.name, g.telegrams = cmp.Or(g.message.name, name), append(g.telegrams, telegram)
		}
	}
}

// over reports whether the train has left the course, or stands where no signal of the site can let it go on.
func (v *Live) over() bool {
	r, last := v.run, v.run.last()
	if r.speed > 0 {
		return r.brake() == onboard.NoReaction && r.front >= last.at-1 && !last.halts
	}
	return r.unit.Mode() == onboard.Tripped || r.wanted() == 0 && v.waitsAt() == nil
}

// waitsAt returns the signal of the site at which the driver has stopped, or nil.
func (v *Live) waitsAt() *post {
	r := v.run
	i := slices.IndexFunc(r.posts, func(p post) bool { return p.halts && p.at >= r.stopAt })
	if i < 0 || r.speed > 0 || r.stopAt-r.front > tolerance || v.line.signals[r.posts[i].Name] == nil {
		return nil
	}
	return &r.posts[i]
}

// A Cab is what the driver of a live train sees.
type Cab struct {
	Mode  onboard.Mode
	Kmh   float64
	Says  string
	Chart Chart
}

// Cab returns the train as the last [Live.Advance] left it.
func (v *Live) Cab() Cab {
	r, trace := v.run, v.trace
	track := r.track()
	track.To = max(track.To, r.last().at+runOut)
	trace.Limit = r.limitInKmh(r.train)
	trace.Ahead = []Point{r.point()}
	a, authorised := r.unit.Authority()
	shift := r.front - r.unit.Front()
	for x := r.front; authorised && x < min(a.End+shift, track.To); x += (track.To - track.From) / 300 {
		trace.Ahead = append(trace.Ahead, Point{At: x, Permitted: r.unit.PermittedAt(x-shift) / braking.Kmh})
	}
	cab := Cab{Mode: r.unit.Mode(), Kmh: r.speed / braking.Kmh, Chart: Chart{r.title, track, []Trace{trace}}}
	switch p := v.waitsAt(); {
	case r.brake() != onboard.NoReaction && len(trace.Notes) > 0:
		cab.Says = trace.Notes[len(trace.Notes)-1].Text
	case p != nil:
		cab.Says = "waits for signal " + p.Name + " to clear"
	case authorised:
		cab.Says = fmt.Sprintf("%.0f km/h permitted, %.0f m to the end of authority", trace.Ahead[0].Permitted, max(a.End-r.unit.Front(), 0))
	}
	return cab
}
