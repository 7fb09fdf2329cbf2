package incident

import (
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/look"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/timeline"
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

// A wave is the samples around a fault.
type wave struct {
	At    float64        `json:"at"`
	Rows  []timeline.Row `json:"rows"`
	Trace timeline.Trace `json:"trace"`
}

// Of one fallback, the report tells so many further reasons, and shows so many faults.
const mostLater, mostWaves = 4, 3

var never = math.Inf(-1)

// begin puts every signal at the fallback, as an encoder begins.
func (r *Report) begin() {
	r.story = story{fallbacks: listing[*fallback]{left: fallbackBytes}, balises: map[string]*balise{}, doubted: map[string]float64{}}
	r.signals = map[string]*signal{}
	for i := range r.layout.Signals {
		s := &signal{Signal: &r.layout.Signals[i], index: i, detailed: [2]float64{never, never}}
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
			s.fallback.Head = look.Head(s.Signal.Signal, s.cells())
			r.left.wave -= len(s.fallback.Head)
		}
	case s.fallback != nil:
		if s.fallback.To, s.fallback.Until = entry.T, "it showed "+e.Aspect; e.Kind == leu.RestrictionEvent {
			s.fallback.Until = "it was " + entry.Label
		}
		s.fallback, r.story.recovered = nil, append(r.story.recovered, s)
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

// suspects returns the channels of the chambers that have become FAULTY since a time, or else of those that were not dark, or else of all.
func (s *signal) suspects(since float64) (channels []site.Ref) {
	for _, suspect := range []func(*chamber) bool{
		func(c *chamber) bool { return c.faultyAt >= since },
		func(c *chamber) bool { return c.liveAt >= since },
		func(*chamber) bool { return true },
	} {
		for _, c := range s.chambers {
			if suspect(c) {
				channels = append(channels, c.Channels()...)
			}
		}
		if channels != nil {
			break
		}
	}
	return channels
}

func (r *Report) doubtedChannels(since float64) (channels []site.Ref) {
	for _, in := range r.site.Inputs {
		if at, ever := r.story.doubted[in.Name]; ever && at >= since {
			channels = append(channels, in.Contact.Channels()...)
		}
	}
	return channels
}

// keepWave keeps the samples around a time, of the channels that are chosen once it has passed.
func (r *Report) keepWave(f *fallback, at float64, choose func(since float64) []site.Ref) {
	if r.waves == nil || !f.listed || r.left.wave <= 0 || len(f.Waves) == mostWaves || at < f.wavedAt+waveAfter {
		return
	}
	w := &wave{At: at}
	f.Waves, f.wavedAt = append(f.Waves, w), at
	r.pending = append(r.pending, excerpt{at + waveAfter, func() {
		var columns []int
		for _, channel := range choose(at - waveBefore) {
			columns = append(columns, site.Index(r.site.Channels, channel.Name))
		}
		trace := r.waves.cut(at-waveBefore, at+waveAfter, columns)
		if r.left.wave -= trace.Size() + rowBytes*len(columns); r.left.wave < 0 {
			return
		}
		for i, column := range columns {
			w.Rows = append(w.Rows, waveRow(r.site.Channels[column], &trace.Curves[i]))
		}
		w.Trace = trace
	}})
}

func waveRow(channel site.Channel, curve *timeline.Curve) timeline.Row {
	series := timeline.Series{Unit: channel.Unit, Windows: []timeline.Window{}}
	if channel.Unit == "A" {
		series.Unit, curve.Base, curve.Unit = "mA", 1000*curve.Base, 1000*curve.Unit
	}
	// A dark lamp's noise is not blown up to look like a supply.
	least := map[string]float64{"V": 20, "mA": 20, "": 1}[series.Unit]
	if series.Top = max(least, -curve.Base, curve.Top()); channel.Unit != "" {
		series.Bottom = -series.Top
	}
	return timeline.Row{Name: channel.Name, Lane: timeline.NoLane, Series: []timeline.Series{series}}
}

// Sentence explains the fallback, up to its reason.
func (f *fallback) Sentence() string {
	var s strings.Builder
	switch {
	case f.Reason == "":
		fmt.Fprintf(&s, "%s began at the fallback, as every signal does", f.Subject)
	case f.Before == "":
		fmt.Fprintf(&s, "%s was left at the fallback at %.2f s", f.Subject, f.From)
	default:
		fmt.Fprintf(&s, "%s fell from %s to the fallback at %.2f s", f.Subject, f.Before, f.From)
	}
	if len(f.Balises) > 0 && f.Reason != "" {
		fmt.Fprintf(&s, ", taking %s with it", strings.Join(f.Balises, ", "))
	}
	if f.Until == "" {
		s.WriteString(", and stayed there to the end")
	} else {
		fmt.Fprintf(&s, ", and stayed there for %.2f s, until %s", f.To-f.From, f.Until)
	}
	return s.String()
}
