// Package audit holds any encoder to the guard's bound: it takes the lamps' samples, and what the balises were sent.
package audit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/guard"
	"github.com/leu/leu/internal/site/guarded"
	"github.com/leu/leu/telegrams/subset036"
)

// An Audit follows one recording. Its times are those of the capture.
type Audit struct {
	*Catalogue
	first   time.Duration // the time of the first sample
	sent    []guarded.Sent
	next    int // of sent
	channel *guarded.Channel
	lamps   []lamps // by signal
	raised  []guarded.Objection
}

// New returns an audit of what some balises were sent, in any order, from the time of a capture's first sample on.
func New(catalogue *Catalogue, sent []guarded.Sent, first time.Duration) *Audit {
	a := &Audit{Catalogue: catalogue, first: first, sent: slices.Clone(sent)}
	slices.SortStableFunc(a.sent, func(a, b guarded.Sent) int { return cmp.Compare(a.At, b.At) })
	for i := range a.sent {
		a.sent[i].At -= first
	}
	// Of what came before the first sample, only the last counts.
	begun := map[string]bool{}
	for i, s := range slices.Backward(a.sent) {
		if s.At <= 0 {
			if a.sent[i].At = 0; begun[s.Balise] {
				a.sent[i].Balise = ""
			}
			begun[s.Balise] = true
		}
	}
	a.sent = slices.DeleteFunc(a.sent, func(s guarded.Sent) bool { return s.Balise == "" })
	for i := range a.site.Signals {
		table, _ := guarded.Table(&a.site.Signals[i]) // the channel notes an error
		a.lamps = append(a.lamps, lamps{table: table, proved: guard.Stop, firstProved: guard.Stop})
	}
	return a
}

// Watch returns src, which delivers the configuration's inputs. The audit sees whatever is read from it.
func (a *Audit) Watch(src adc.Source) adc.Source {
	a.channel = a.newChannel(src.Format().Rate, func(now time.Duration, signal int, lit guard.Lamps, defective bool, state guard.State) {
		a.lamps[signal].observe(now, reading{lit, defective}, state)
	})
	return &watched{Source: src, audit: a}
}

type watched struct {
	adc.Source
	audit   *Audit
	samples int64
}

func (w *watched) Read() (adc.Block, error) {
	block, err := w.Source.Read()
	if err != nil {
		return nil, err
	}
	a := w.audit
	w.samples += int64(block.Len())
	until, from := time.Duration(float64(w.samples)/w.Format().Rate*float64(time.Second)), a.next
	for a.next < len(a.sent) && a.sent[a.next].At <= until {
		a.next++
	}
	a.raised = append(a.raised, a.channel.Feed(block, a.sent[from:a.next])...)
	return block, nil
}

// A Report is the outcome of an audit.
type Report struct {
	Seconds   float64    `json:"seconds"`
	Telegrams int        `json:"telegrams"` // that were judged
	Findings  []Finding  `json:"findings"`
	Reactions []Reaction `json:"reactions"`
	Notes     []string   `json:"notes"`

	Changes []Change `json:"-"`
}

// A Finding is a telegram that permitted more than the lamps justified.
type Finding struct {
	T        float64 `json:"t"`
	Balise   string  `json:"balise"`
	Telegram string  `json:"telegram"` // its name, or "unknown"
	Message  string  `json:"message"`
}

// A Change is a telegram from a time on. Silence has no bits.
type Change struct {
	T                float64
	Balise, Telegram string
	Bits             subset036.Telegram
}

// A Reaction is how long after a change at the lamps a balise was sent the telegram of another aspect.
type Reaction struct {
	T         float64 `json:"t"`
	Balise    string  `json:"balise"`
	From      string  `json:"from"`
	Telegram  string  `json:"telegram"`
	Restricts bool    `json:"restricts"`
	MS        int64   `json:"ms"`
}

func (a *Audit) seconds(d time.Duration) float64 { return float64((a.first + d).Milliseconds()) / 1e3 }

// Report returns what has been found so far.
func (a *Audit) Report() *Report {
	r := &Report{Seconds: a.channel.Elapsed().Seconds(), Findings: []Finding{}, Reactions: []Reaction{}, Notes: append([]string{}, a.channel.Notes()...)}
	before, changed, permitted := map[string]entry{}, map[string]time.Duration{}, map[string]time.Duration{}
	for _, s := range a.sent[:a.next] {
		b := a.balises[s.Balise]
		now := b.entry(s.Bits)
		was, known := before[s.Balise]
		if known && was.bits == s.Bits {
			continue
		}
		if known && changed[s.Balise] == 0 {
			changed[s.Balise] = s.At
		}
		if before[s.Balise] = now; now.name != silence {
			r.Telegrams++
		}
		r.Changes = append(r.Changes, Change{a.seconds(s.At), s.Balise, now.name, s.Bits})
		l := &a.lamps[b.signal]
		restricts := l.table.Permits(was.aspect, now.aspect)
		if !known || restricts && l.table.Permits(now.aspect, was.aspect) {
			continue
		}
		// A change that has led to a higher telegram already is not the cause of this one.
		if took, ok := l.since(s.At); ok && s.At-took > permitted[s.Balise] {
			r.Reactions = append(r.Reactions, Reaction{a.seconds(s.At), s.Balise, was.name, now.name, restricts, took.Milliseconds()})
		}
		if !restricts {
			permitted[s.Balise] = s.At
		}
	}
	for _, o := range a.raised {
		b := a.balises[o.Balise]
		// A recording may begin in mid-story, when the encoder has seen more than the guard has.
		if l := &a.lamps[b.signal]; o.Telegram != "" && o.Since < min(cmp.Or(l.firstProof, warmUp), warmUp) {
			ended := o.Since == 0 && changed[o.Balise] > 0 && changed[o.Balise] < cmp.Or(l.firstProof, warmUp)
			if ended || o.OfLamps() && l.table.Permits(l.firstProved, b.named(o.Telegram).aspect) {
				continue
			}
		}
		r.Findings = append(r.Findings, newFinding(a.seconds(o.Since), o))
	}
	slices.SortStableFunc(r.Findings, func(a, b Finding) int { return cmp.Compare(a.T, b.T) })
	if slices.ContainsFunc(a.sent[a.next:], func(s guarded.Sent) bool { return s.Bits.Len() > 0 }) {
		r.Notes = append(r.Notes, fmt.Sprintf("what was sent after the capture's end at %.2f s is not judged", a.seconds(a.channel.Elapsed())))
	}
	return r
}

// warmUp is the longest that the guard may take to prove the aspect with which a recording begins.
const warmUp = 5 * time.Second

func newFinding(t float64, o guarded.Objection) Finding {
	return Finding{t, o.Balise, cmp.Or(o.Telegram, unknown), o.String()}
}
