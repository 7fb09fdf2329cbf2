package incident

import (
	"bufio"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/site"
)

var (
	//go:embed report.html
	markup string
	//go:embed report.js
	script string

	page = template.Must(template.New("report").Funcs(template.FuncMap{
		"base":     filepath.Base,
		"signalOf": signalOf,
		"join":     strings.Join,
		"seconds":  func(t float64) string { return fmt.Sprintf("%.2f", t) },
	}).Parse(markup))
)

// A document is what the template is given.
type document struct {
	Origin
	Site                        *site.Site
	Fingerprint, Began, Summary string
	Misses                      listing[replay.Miss]
	Audited                     audited
	Failure                     error
	WavesRanOut                 bool
	Coarse, Grain               float64 // in seconds, of the curves and the lanes; 0 if they are whole
	Style                       template.CSS
	Script                      template.JS
	Starts                      []*fallback // that went as they should
	Fallbacks                   listing[*fallback]
	Dips                        listing[dip]
	Events                      listing[timeline.Entry]
	Data                        data
}

// data is what the script is given.
type data struct {
	From   float64 `json:"from"`
	To     float64 `json:"to"`
	Charts []chart `json:"charts"`
	*lanes
}

type chart struct {
	Rows   []timeline.Row   `json:"rows"`
	Traces []timeline.Trace `json:"traces"`
}

func (r *Report) write() error {
	d := document{
		Origin: r.origin, Site: r.site, Fingerprint: r.config.Fingerprint(), Summary: r.summary.Line(), Grain: r.lanes.grain,
		Style: timeline.Style(), Script: timeline.Script() + template.JS(script),
		Fallbacks: r.story.fallbacks, Dips: r.dips, Events: r.events,
		Data: data{From: r.origin.First.Seconds(), To: r.summary.Elapsed.Seconds(), lanes: r.lanes},
	}
	if !errors.Is(r.failure, io.EOF) {
		d.Failure = r.failure
	}
	if d.Misses.left = eventBytes; d.Expected != nil {
		for _, miss := range d.Expected.Missed() {
			d.Misses.add(miss, rowBytes+len(miss.String()))
		}
	}
	if d.Audit != nil {
		d.Audited = r.audited(d.Audit.Report())
	}
	if !r.start.IsZero() {
		d.Began = r.start.Format("2006-01-02 15:04:05.000")
	}
	if r.overview.steps > 1 {
		d.Coarse = r.overview.step()
	}
	for i := range r.layout.Signals {
		s := &r.layout.Signals[i]
		traces := []timeline.Trace{r.overview.trace(s.Columns())}
		if d.Coarse > 0 {
			traces = append(traces, r.details[i]...)
		}
		d.Data.Charts = append(d.Data.Charts, chart{s.Rows(), traces})
	}
	var troubled []*fallback
	for _, f := range r.story.starts {
		if f.Later != nil {
			troubled = append(troubled, f)
		} else if f.Until == "" || f.To > f.From {
			d.Starts = append(d.Starts, f)
		}
	}
	d.Fallbacks.Items, d.Fallbacks.Total = append(troubled, d.Fallbacks.Items...), d.Fallbacks.Total+len(troubled)
	for _, f := range d.Fallbacks.Items {
		f.Waves = slices.DeleteFunc(f.Waves, func(w *wave) bool { return w.Rows == nil })
	}
	d.WavesRanOut = r.left.wave <= 0
	out := bufio.NewWriter(r.out)
	if err := page.Execute(out, d); err != nil {
		return err
	}
	return out.Flush()
}

// signalOf returns the index of the signal that a balise follows.
func signalOf(s *site.Site, balise string) int {
	if b := site.Find(s.SwitchedBalises(), balise); b != nil {
		return site.Index(s.Signals, (*b).Signal.Name)
	}
	return 0
}
