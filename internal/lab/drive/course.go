package drive

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
)

// A course is one way over the track, straightened out, with every signal and input set. Places on it are metres.
// It ends at a signal at stop, or where nothing more is known.
type course struct {
	name  string // of its first route
	title string // which says how things are set
	state state

	posts  []post   // the signals that face the train, in order
	groups []placed // in order
	limits []limit
	slopes []track.Slope

	start   float64            // of the antenna
	given   *onboard.Authority // with which the train comes; without one it is in Staff Responsible
	linking []onboard.Link     // likewise
	next    string             // the signal at which the first route ends

	path track.Path // nil if the course is assumed
}

// A post is a signal, or the end of a track.
type post struct {
	site.ID
	at     float64
	role   site.Role
	aspect string
	halts  bool
	plan   *site.PlanSignal // nil if its place is assumed
	clear  float64          // beyond it

	promised float64 // the speed at it, by the aspects in rear
}

func (p *post) endsRoutes() bool { return p.role == site.MainSignal || p.role == site.End }

// placed is a group where it lies.
type placed struct {
	name     string
	id       onboard.Identity
	own      *group  // nil if it is another encoder's
	signal   string  // at which it lies, for trains on this course
	at, step float64 // of its first balise, and from each to the next
	balises  int
	accuracy float64
	derived  bool // its telegrams are mended in the plan
	message
	missed int // the number, from 1, of a balise that the train does not read
}

func (g *placed) span() (from, to float64) {
	last := g.at + g.step*float64(g.balises-1)
	return min(g.at, last), max(g.at, last)
}

func (g *placed) String() string {
	if g.name == "" {
		return "the next signal's group"
	}
	return "group " + g.name
}

// sender words the group and what it sends.
func (g *placed) sender() string {
	if g.message.name == "" {
		return g.String()
	}
	return fmt.Sprintf("telegram %s of %s", g.message.name, g)
}

// step returns the distance from one balise to the next for a train that passes them in a direction.
func step(spacing float64, way etcs.Direction) float64 {
	if way == etcs.Reverse {
		return -spacing
	}
	return spacing
}

// A limit is a speed that the track or an aspect sets.
type limit struct {
	from, to, speed float64
	untilRear       bool
	when            []site.Condition
	what            string
}

func (l limit) end(train *Train) float64 {
	if l.untilRear {
		return l.to + train.Length
	}
	return l.to
}

// speeds returns the lowest limit for each place of a train's front.
func (c *course) speeds(train *Train) braking.Profile {
	var changes []float64
	for _, l := range c.limits {
		changes = append(changes, l.from, l.end(train))
	}
	return braking.Sample(changes, func(x float64) float64 {
		lowest := math.Inf(1)
		for _, l := range c.limits {
			if l.from <= x && x < l.end(train) {
				lowest = min(lowest, l.speed)
			}
		}
		return lowest
	})
}

// gradients returns the true ones. Where none is given the track is level.
func (c *course) gradients() braking.Profile {
	p := braking.Profile{{From: math.Inf(-1)}}
	for _, s := range c.slopes {
		if p[len(p)-1].From == s.From.Metres() {
			p = p[:len(p)-1]
		}
		p = append(p, braking.Step{From: s.From.Metres(), Value: s.PerMille}, braking.Step{From: s.To.Metres()})
	}
	return p
}

func (c *course) last() *post { return &c.posts[len(c.posts)-1] }

// post returns the first of a name after the start.
func (c *course) post(name string) *post {
	i := slices.IndexFunc(c.posts, func(p post) bool { return p.Name == name && (c.given != nil || p.at > c.posts[0].at) })
	if i < 0 {
		return c.last()
	}
	return &c.posts[i]
}

// groupAt returns the group at a signal, or nil.
func (c *course) groupAt(p *post) *placed {
	for i := range slices.Backward(c.groups) {
		if g := &c.groups[i]; g.signal != "" && g.signal == p.Name && g.at <= p.at {
			return g
		}
	}
	return nil
}

// place words a place for people.
func (c *course) place(x float64) string {
	if c.path != nil {
		return c.path.At(site.Length(max(x, 0) * float64(site.Metre))).String()
	}
	return fmt.Sprintf("%.0f m from group %s", x-c.groups[0].at, c.groups[0].name)
}

// variant returns a copy whose groups and posts may be changed.
func (c *course) variant(format string, args ...any) *course {
	v := *c
	v.title += "; " + fmt.Sprintf(format, args...)
	v.groups, v.posts = slices.Clone(c.groups), slices.Clone(c.posts)
	return &v
}

// startBefore lets the train start in rear of the course and of all its groups, and with a run-up if it has an authority.
func (c *course) startBefore() {
	if c.given != nil {
		c.start = -200
	}
	for _, g := range c.groups {
		from, _ := g.span()
		c.start = min(c.start, from-1)
	}
}

func (c *course) sort() {
	slices.SortStableFunc(c.groups, func(a, b placed) int { return cmp.Compare(a.at, b.at) })
	slices.SortStableFunc(c.posts, func(a, b post) int { return cmp.Compare(a.at, b.at) })
}

// set returns a course for each way of setting what is still open, but for those in which a group falls back.
// If that is all of them, it returns such a group too.
func (l *line) set(c *course) (courses []*course, fallsBack *placed) {
	var names []string
	for _, g := range c.groups {
		if g.own != nil {
			names = append(names, g.own.dependsOn(c.state)...)
		}
	}
	for _, limit := range c.limits {
		for _, condition := range limit.when {
			names = append(names, condition.Of.Name)
		}
	}
	states, varied := l.settle(c.state, names)
states:
	for _, s := range states {
		set := *c
		set.state, set.groups = s, slices.Clone(c.groups)
		set.limits = slices.DeleteFunc(slices.Clone(c.limits), func(l limit) bool { return !s.settled(l.when) })
		for i := range set.groups {
			if g, ok := &set.groups[i], false; g.own != nil {
				if g.message, ok = g.own.sends(s); !ok {
					fallsBack = g
					continue states
				}
			}
		}
		if len(varied) > 0 {
			set.title += ", " + s.words(varied)
		}
		courses = append(courses, &set)
	}
	if courses != nil {
		return courses, nil
	}
	return nil, fallsBack
}
