package drive

import (
	"iter"
	"math"

	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
)

// A Chart is a course and the trains' runs over it, for drawing. Places are metres along it, and speeds km/h.
type Chart struct {
	Route, Title string
	Track        Track
	Traces       []Trace
}

// A Track is what lies along a course.
type Track struct {
	From      float64   `json:"from"`
	To        float64   `json:"to"`
	Signals   []Signal  `json:"signals"`
	Groups    []Group   `json:"groups"`
	Stretches []Stretch `json:"stretches"` // none without a plan
}

// A Signal is one that faces the train.
type Signal struct {
	Name   string    `json:"name"`
	Aspect string    `json:"aspect"`
	Role   site.Role `json:"role"`
	At     float64   `json:"at"`
	Clear  float64   `json:"clear"` // beyond it
	Halts  bool      `json:"halts"`
}

// A Group is a balise group, and the name of the telegram that it sends.
type Group struct {
	Name     string  `json:"name"`
	Telegram string  `json:"telegram"`
	At       float64 `json:"at"`
	Foreign  bool    `json:"foreign"` // its bits are not known
}

// A Stretch is the part of a course that is on one track.
type Stretch struct {
	Track string  `json:"track"`
	From  float64 `json:"from"`
	Km    float64 `json:"km"`
}

// A Trace is one train's run.
type Trace struct {
	Train  Train
	Limit  braking.Profile // of the track and the aspects; infinite where none is known
	Points []Point
	Notes  []Note
}

// A Point is a place of the train's front, its speed there, and what the unit supervises.
type Point struct {
	At        float64 `json:"at"`
	Speed     float64 `json:"speed"`
	Ceiling   float64 `json:"ceiling"`
	Permitted float64 `json:"permitted"`
	Service   float64 `json:"-"`
	Emergency float64 `json:"emergency"`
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
		p.Ceiling, p.Permitted = r.unit.Ceiling()/braking.Kmh, r.unit.Permitted()/braking.Kmh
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
	t := Track{From: c.start, To: c.last().at + c.last().clear, Signals: []Signal{}, Groups: []Group{}, Stretches: []Stretch{}}
	for _, p := range c.posts {
		t.Signals = append(t.Signals, Signal{p.Name, p.aspect, p.role, p.at, p.clear, p.halts})
	}
	for _, g := range c.groups {
		if g.at <= t.To {
			t.Groups = append(t.Groups, Group{g.name, g.message.name, g.at, g.own == nil})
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

func (l *line) chart(t trial) Chart {
	c, trains := Chart{Route: t.name, Title: t.title, Track: t.track()}, l.trains
	if t.train != nil {
		trains = []Train{*t.train}
	}
	for i := range trains {
		t.train = &trains[i]
		trace := Trace{Train: trains[i], Limit: t.speeds(t.train)}
		for i := range trace.Limit {
			trace.Limit[i].Value /= braking.Kmh
		}
		l.judge(t, &trace)
		if n := len(trace.Points); n > 0 {
			c.Track.To = math.Max(c.Track.To, trace.Points[n-1].At)
		}
		c.Traces = append(c.Traces, trace)
	}
	return c
}

// Charts yields one for each route and aspect, with the signals ahead showing the least that the aspect promises.
func (r *Report) Charts() iter.Seq[Chart] {
	return func(yield func(Chart) bool) {
		for _, t := range r.drawn {
			if !yield(r.line.chart(t)) {
				return
			}
		}
	}
}

// Chart returns the run that showed a finding, or nil if that was over a group alone.
func (r *Report) Chart(f Finding) *Chart {
	if f.trial == nil {
		return nil
	}
	return new(r.line.chart(*f.trial))
}
