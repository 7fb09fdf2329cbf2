package incident

import (
	"fmt"
	"html/template"
	"math"
	"slices"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/telegrams"
)

// A story is the fallbacks so far.
type story struct {
	starts    []*fallback // one for each signal
	fallbacks listing[*fallback]
	balises   map[string]*balise
	recovered []*signal          // by the events being taken
	doubted   map[string]float64 // when each input last came into doubt
}

type signal struct {
	*timeline.Signal
	index    int
	chambers []*chamber
	balises  []*balise
	shown    string    // the last aspect that was proved
	fallback *fallback // nil while an aspect is believed
	detailed [2]float64
	dips     []dip   // that are not yet listed
	movedAt  float64 // when a lamp last did, other than by flashing
}

type balise struct {
	name, sent string
	signal     *signal
	fallback   *fallback // one of its own, while its signal is believed
}

// A fallback is that of a signal, or of a balise for a reason that is not its signal's.
type fallback struct {
	Subject       string
	Signal        int
	From, To      float64
	Before, Until string // what was left, and what ended it; Until is empty while it lasts
	Reason        string
	Balises       []string
	Later         []timeline.Entry // further reasons
	Head          template.HTML
	Waves         []*wave

	listed  bool
	wavedAt float64
}

// Of one fallback, the report tells so many further reasons, and shows so many faults.
const mostLater, mostWaves = 4, 3

var never = math.Inf(-1)

// begin puts every signal at the fallback, as an encoder begins.
func (r *Report) begin() {
	r.story = story{fallbacks: listing[*fallback]{left: fallbackBytes}, balises: map[string]*balise{}, doubted: map[string]float64{}}
	r.signals = map[string]*signal{}
	for i := range r.layout.Signals {
		s := &signal{Signal: &r.layout.Signals[i], index: i, movedAt: never, detailed: [2]float64{never, never}}
		s.fallback = &fallback{Subject: "Signal " + s.Name, Signal: i, From: r.now, listed: true, wavedAt: never}
		for j, row := range s.Chambers {
			s.chambers = append(s.chambers, &chamber{Chamber: &s.Signal.Signal.Chambers[j], row: row, signal: s, faultyAt: never, liveAt: never})
		}
		r.signals[s.Name], r.chambers, r.story.starts = s, append(r.chambers, s.chambers...), append(r.story.starts, s.fallback)
		r.lanes.add(s.Lane, r.now, timeline.AspectState("", false))
	}
	for _, described := range r.site.SwitchedBalises() {
		b := &balise{name: described.Name, signal: r.signals[described.Signal.Name]}
		r.story.balises[b.name], b.signal.balises = b, append(b.signal.balises, b)
	}
}

func (r *Report) tell(e *leu.Event, entry timeline.Entry) {
	s := r.signals[e.Signal]
	switch e.Kind {
	case leu.InputEvent:
		if e.Position == "" {
			r.story.doubted[e.Input] = entry.T
		}
	case leu.TelegramEvent:
		r.tellTelegram(r.story.balises[e.Balise], entry)
	case leu.ChamberEvent:
		c := s.chambers[site.Index(s.Signal.Signal.Chambers, e.Chamber)]
		if c.state = e.State; c.state != logic.Faulty {
			return
		}
		if c.faultyAt = entry.T; s.fallback != nil {
			entry.Reason = e.Reason.String()
			r.worsen(s, entry)
		}
	case leu.AspectEvent, leu.RestrictionEvent:
		r.tellAspect(s, e, entry)
	}
}

func (r *Report) tellAspect(s *signal, e *leu.Event, entry timeline.Entry) {
	switch {
	case e.Aspect == "" && s.fallback != nil:
		r.worsen(s, entry)
	case e.Aspect == "":
		s.fallback = r.open("Signal "+s.Name, s, s.shown, entry)
		r.keepWave(s.fallback, entry.T, s.suspects)
		if s.fallback.Waves != nil && len(s.chambers) > 0 {
			s.fallback.Head = artwork.Head(s.Signal.Signal, s.cells())
			r.left.wave -= len(s.fallback.Head)
		}
	case s.fallback != nil:
		if s.fallback.To, s.fallback.Until = entry.T, "it showed "+e.Aspect; e.Kind == leu.RestrictionEvent {
			s.fallback.Until = "it was " + entry.Label
		}
		s.fallback, r.story.recovered = nil, append(r.story.recovered, s)
	}
	if e.Kind == leu.AspectEvent {
		s.excuseDips(s.shown, e.Aspect)
	}
	if e.Aspect != "" && (e.Kind == leu.AspectEvent || s.shown == "") {
		s.shown = e.Aspect
	}
}

func (r *Report) open(subject string, s *signal, before string, entry timeline.Entry) *fallback {
	f := &fallback{Subject: subject, Signal: s.index, From: entry.T, Before: before, Reason: entry.Reason, wavedAt: never}
	f.listed = r.story.fallbacks.add(f, 3*rowBytes+len(subject)+len(entry.Reason)+16*len(s.balises))
	r.keepDetail(s, entry.T, rmsBefore, rmsAfter, &r.left.fault)
	return f
}

// worsen adds a reason to a fallback that is under way.
func (r *Report) worsen(s *signal, entry timeline.Entry) {
	f := s.fallback
	if entry.Reason == f.Reason || slices.ContainsFunc(f.Later, func(e timeline.Entry) bool { return e.Reason == entry.Reason }) {
		return
	}
	if len(f.Later) < mostLater && r.story.fallbacks.left > 0 {
		f.Later = append(f.Later, entry)
		r.story.fallbacks.left -= rowBytes + len(entry.Reason)
	}
	if entry.Label == logic.Faulty.String() || f.Reason == "" {
		r.keepWave(f, entry.T, s.suspects)
		r.keepDetail(s, entry.T, rmsBefore, rmsAfter, &r.left.fault)
	}
}

func (r *Report) tellTelegram(b *balise, entry timeline.Entry) {
	switch f := b.signal.fallback; {
	case entry.Label != telegrams.FallbackName:
		if b.fallback != nil {
			b.fallback.To, b.fallback.Until, b.fallback = entry.T, "it was sent "+entry.Label, nil
		}
	case f != nil:
		f.Balises = append(f.Balises, b.name)
	default:
		b.fallback = r.open("Balise "+b.name, b.signal, b.sent, entry)
		r.keepWave(b.fallback, entry.T, r.doubtedChannels)
	}
	b.sent = entry.Label
}

// explainStragglers covers the balises that have not followed their signal out of the fallback.
func (r *Report) explainStragglers() {
	for _, s := range r.story.recovered {
		for _, b := range s.balises {
			if times := r.lanes.Lanes[s.Lane].Times; b.sent == telegrams.FallbackName && b.fallback == nil && s.fallback == nil {
				why := fmt.Sprintf("signal %s shows %s, but no other telegram's conditions hold", s.Name, s.shown)
				b.fallback = r.open("Balise "+b.name, s, "", timeline.Entry{T: times[len(times)-1], Reason: why})
			}
		}
	}
	r.story.recovered = nil
}

func (s *signal) cells() (cells logic.Pattern) {
	for _, c := range s.chambers {
		cells = append(cells, logic.Cell{State: c.state})
	}
	return cells
}

// Beginning is the fallback's sentence up to its reason.
func (f *fallback) Beginning() string {
	switch {
	case f.Reason == "":
		return f.Subject + " began at the fallback, as every signal does"
	case f.Before == "":
		return fmt.Sprintf("%s was left at the fallback at %.2f s", f.Subject, f.From)
	}
	return fmt.Sprintf("%s fell from %s to the fallback at %.2f s", f.Subject, f.Before, f.From)
}

// Ending is the rest of the sentence.
func (f *fallback) Ending() string {
	if f.Until == "" {
		return "and stayed there to the end"
	}
	return fmt.Sprintf("and stayed there for %.2f s, until %s", f.To-f.From, f.Until)
}
