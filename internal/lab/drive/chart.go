package drive

import (
	"iter"

	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
)

// A Chart is a course and the trains' runs over it, for drawing. Places are metres along it, and speeds km/h.
type Chart struct {
	Title  string
	Track  Track
	Traces []Trace
}

// A Track is what lies along a course.
type Track struct {
	From      float64
	To        float64
	Signals   []Signal
	Groups    []Group
	Stretches []Stretch // none without a plan
	Slopes    []Slope   // likewise
}

// A Signal is one that faces the train.
type Signal struct {
	Name   string
	Aspect string
	Role   site.Role
	At     float64
	Clear  float64 // beyond it
	Halts  bool
}

// A Group is a balise group, and the name of the telegram that it sends.
type Group struct {
	Name     string
	Telegram string
	At       float64
	Foreign  bool // its bits are not known
}

// A Stretch is the part of a course that is on one track.
type Stretch struct {
	Track string
	From  float64
	Km    float64
}

// A Slope is a gradient, uphill for the train.
type Slope struct{ From, To, PerMille float64 }

// A Trace is one train's run.
type Trace struct {
	Train  Train
	Limit  braking.Profile // of the track and the aspects; infinite where none is known
	Points []Point
	Notes  []Note
	Ahead  []Point // of a train that is still running: what it would be permitted further on
}

// A Point is a place of the train's front, its speed there, and what the unit supervises.
type Point struct {
	At        float64
	Speed     float64
	Permitted float64
	Service   float64
	Emergency float64
}

// A Note is something that the unit did against the train.
type Note struct {
	At, Speed float64
	Text      string
}

func (r *run) point() Point {
	p := Point{At: r.front, Speed: r.speed / braking.Kmh}
	if r.unit.Mode() != onboard.Tripped && r.forced == onboard.NoReaction {
		service, emergency := r.unit.Interventions()
		p.Permitted = r.unit.Permitted() / braking.Kmh
		p.Service, p.Emergency = service/braking.Kmh, emergency/braking.Kmh
	}
	return p
}

func (t *Trace) draw(r *run) {
	if t != nil && !r.flying {
		t.Points = append(t.Points, r.point())
	}
}

func (t *Trace) note(r *run, e onboard.Event) {
	if text := tell(e); t != nil && text != "" {
		t.Notes = append(t.Notes, Note{r.front, r.speed / braking.Kmh, text})
	}
}

// tell words an event, unless all is as it should be.
func tell(e onboard.Event) string {
	what := map[onboard.Kind]string{
		onboard.Unannounced: "group dropped", onboard.Inconsistent: "group dropped", onboard.LinkingFailed: "group missed",
		onboard.Refused: "authority refused", onboard.InfillIgnored: "in-fill ignored", onboard.TimedOut: "time-out",
	}[e.Kind]
	switch {
	case e.Reaction == onboard.NoReaction && what == "":
		return ""
	case e.Reaction == onboard.NoReaction:
	case what == "":
		what = e.Reaction.String()
	default:
		what += ", " + e.Reaction.String()
	}
	return what + ": " + e.Why
}

func (c *course) track() Track {
	t := Track{From: c.start, To: c.last().at + c.last().clear}
	for _, p := range c.posts {
		t.Signals = append(t.Signals, Signal{p.Name, p.aspect, p.role, p.at, p.clear, p.halts})
	}
	for _, g := range c.groups {
		if g.at <= t.To {
			t.Groups = append(t.Groups, Group{g.name, g.message.name, g.at, g.own == nil})
		}
	}
	for _, s := range c.slopes {
		if n := len(t.Slopes); n > 0 && t.Slopes[n-1].PerMille == s.PerMille && t.Slopes[n-1].To == s.From.Metres() {
			t.Slopes[n-1].To = s.To.Metres()
		} else {
			t.Slopes = append(t.Slopes, Slope{s.From.Metres(), s.To.Metres(), s.PerMille})
		}
	}
	at := 0.0
	for _, leg := range c.path {
		if n := len(t.Stretches); at < t.To && leg.Length() > 0 && (n == 0 || t.Stretches[n-1].Track != leg.Track.Name) {
			t.Stretches = append(t.Stretches, Stretch{leg.Track.Name, at, leg.From.Metres() / 1000})
		}
		at += leg.Length().Metres()
	}
	return t
}

func (c *course) limitInKmh(train *Train) braking.Profile {
	p := c.speeds(train)
	for i := range p {
		p[i].Value /= braking.Kmh
	}
	return p
}

func (l *line) chart(t trial) Chart {
	c, trains := Chart{Title: t.title, Track: t.track()}, l.trains
	if t.train != nil {
		trains = []Train{*t.train}
	}
	for i := range trains {
		t.train = &trains[i]
		trace := Trace{Train: trains[i], Limit: t.limitInKmh(t.train)}
		l.judge(t, &trace)
		if n := len(trace.Points); n > 0 {
			c.Track.To = max(c.Track.To, trace.Points[n-1].At)
		}
		c.Traces = append(c.Traces, trace)
	}
	return c
}

// A Series is the charts of one route, which are made as they are asked for.
// There is one for each aspect, with the signals ahead showing the least that it promises.
type Series struct {
	Name   string
	Charts iter.Seq[Chart]
}

func (l *line) series(courses []*course) Series {
	return Series{courses[0].name, func(yield func(Chart) bool) {
		for _, c := range courses {
			if !yield(l.chart(trial{course: c})) {
				return
			}
		}
	}}
}

// Chart returns the run that showed a finding, or nil if that was over a group alone.
func (r *Report) Chart(f Finding) *Chart {
	if f.trial == nil {
		return nil
	}
	return new(r.line.chart(*f.trial))
}
