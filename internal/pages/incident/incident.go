// Package incident makes the report of "leu replay --format html": one file that
// explains a capture. Neither its size nor its memory grows with the capture's length.
package incident

import (
	"cmp"
	"io"
	"math"
	"slices"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/audit"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// What each part may take. Curves grow by a third when they are written, and the whole stays under 10 MB.
const (
	overviewBytes = 2_000_000
	waveBytes     = 1_600_000
	faultBytes    = 700_000 // of RMS values in full around faults
	dipBytes      = 500_000 // and around disturbances
	fallbackBytes = 500_000
	eventBytes    = 500_000
	mostSpans     = 50_000
	mostDips      = 500
	rowBytes      = 200 // of markup around a listed text
)

// In seconds: how far the excerpts reach around a fault, which is decided some time after it begins, and around a disturbance.
const (
	waveBefore, waveAfter = 1.5, 0.3
	rmsBefore, rmsAfter   = 6.0, 2.0
	aroundDip             = 0.5

	pieceTime = 0.25 // the most that the samples are ahead of the events
)

// Origin says what a report is about.
type Origin struct {
	Capture, How string
	First        time.Duration // the time of the first sample
	Version      string        // of the program
	Simulated    bool

	// Expected, if set, is a sink of the same run that ends before the report does.
	Expected *replay.Expectations

	// Audit, if set, watches the same samples. What it says was sent takes the place of what the encoder sends.
	Audit *audit.Audit
}

// A Report is a [replay.Sink] that writes at its end. It must also see the
// samples, through [Report.Watch], and the readings, through [Report.Observe].
type Report struct {
	out    io.Writer
	origin Origin
	config *configs.Config
	site   *site.Site
	layout *timeline.Layout

	start   time.Time // of the first sample, if it is known
	failure error     // of the source
	now     float64   // of the last step; like every time here, in seconds from the capture's start

	values   []float32
	overview *overview
	rms      *reel
	waves    *reel
	pending  []excerpt
	details  [][]timeline.Trace // by signal

	signals  map[string]*signal
	chambers []*chamber
	lanes    *lanes
	story    story
	summary  replay.Summary

	events listing[timeline.Entry]
	dips   listing[dip]
	left   struct{ wave, fault, dip int } // bytes
}

// An excerpt is cut once the time has come.
type excerpt struct {
	due float64
	cut func()
}

// A listing keeps the first items, and counts all.
type listing[T any] struct {
	Items []T
	Total int
	left  int
}

func (l *listing[T]) add(item T, size int) (kept bool) {
	l.Total++
	if l.left -= size; l.left >= 0 {
		l.Items = append(l.Items, item)
	}
	return l.left >= 0
}

// New returns a report that is to be written to out.
func New(out io.Writer, config *configs.Config, origin Origin) *Report {
	at := site.Of(config)
	layout := timeline.NewLayout(at)
	r := &Report{
		out: out, origin: origin, config: config, site: at, layout: layout, now: origin.First.Seconds(),
		values: make([]float32, layout.Columns), overview: newOverview(layout.Columns),
		details: make([][]timeline.Trace, len(layout.Signals)), lanes: newLanes(layout.Lanes()),
		events: listing[timeline.Entry]{left: eventBytes}, dips: listing[dip]{left: mostDips},
	}
	r.left.wave, r.left.fault, r.left.dip = waveBytes, faultBytes, dipBytes
	r.begin()
	return r
}

// Observe is for the encoder's options.
func (r *Report) Observe(now time.Duration, readings []sinterface.Reading) {
	if r.now = (r.origin.First + now).Seconds(); r.rms == nil {
		r.overview.from = r.now
		r.rms = newReel(len(r.values), r.now, sinterface.Step.Seconds(), 1, rmsBefore+rmsAfter)
	}
	timeline.Values(r.values, readings)
	r.overview.add(r.values)
	r.rms.addRow(r.values)
	for i, c := range r.chambers {
		r.follow(c, readings[i].Level, r.values[2*i:][:2])
		r.listDips(c.signal, r.now-heldFor)
	}
}

// Take implements [replay.Sink].
func (r *Report) Take(events []leu.Event) error {
	events = slices.DeleteFunc(slices.Clone(events), func(e leu.Event) bool { return e.Kind == leu.TelegramEvent && r.origin.Audit != nil })
	for i := range events {
		e := &events[i]
		e.Time += r.origin.First
		entry := r.layout.Entry(e)
		r.events.add(entry, rowBytes+len(entry.Subject)+len(entry.Label)+len(entry.Reason))
		r.lanes.add(entry.Lane, entry.T, entry.State)
		r.tell(e, entry)
	}
	r.explainStragglers()
	return r.summary.Take(events)
}

// End implements [replay.Sink].
func (r *Report) End(elapsed time.Duration) error {
	r.summary.Elapsed = r.origin.First + elapsed
	for _, e := range r.pending {
		e.cut()
	}
	for _, c := range r.chambers {
		r.listDips(c.signal, math.Inf(1))
	}
	slices.SortStableFunc(r.dips.Items, func(a, b dip) int { return cmp.Compare(a.T, b.T) })
	return r.write()
}

// Watch returns src, which delivers the encoder's inputs, in pieces that the report keeps for a while.
func (r *Report) Watch(src adc.Source) adc.Source {
	const finest = 4000 // values a second
	f := src.Format()
	r.start = f.Start
	r.waves = newReel(len(f.Channels), r.origin.First.Seconds(), 1/f.Rate, int((f.Rate+finest-1)/finest), waveBefore+waveAfter)
	return &watched{Source: src, report: r, piece: max(1, int(f.Rate*pieceTime))}
}

type watched struct {
	adc.Source
	report      *Report
	piece, from int
	block, view adc.Block
}

func (w *watched) Read() (_ adc.Block, err error) {
	r := w.report
	r.pending = slices.DeleteFunc(r.pending, func(e excerpt) bool {
		if e.due <= r.now {
			e.cut()
		}
		return e.due <= r.now
	})
	if w.from == w.block.Len() {
		w.from = 0
		if w.block, err = w.Source.Read(); err != nil {
			r.failure = err
			return nil, err
		}
	}
	to := min(w.from+w.piece, w.block.Len())
	w.view, w.from = timebase.Slice(w.view, w.block, w.from, to), to
	r.waves.addBlock(w.view)
	return w.view, nil
}

// keepDetail keeps a signal's RMS values in full around a time, while the budget lasts.
func (r *Report) keepDetail(s *signal, at, before, after float64, left *int) {
	if *left <= 0 || len(s.chambers) == 0 || r.rms == nil {
		return
	}
	from := at - before
	if s.detailed[0] <= from && from <= s.detailed[1] { // it goes on from the last one
		if from = s.detailed[1]; at+after/2 <= from {
			return
		}
	} else {
		s.detailed[0] = from
	}
	s.detailed[1] = at + after
	columns := s.Columns()
	*left -= len(columns) * (rowBytes/4 + 2*int((at+after-from)/sinterface.Step.Seconds()))
	r.pending = append(r.pending, excerpt{at + after, func() {
		r.details[s.index] = append(r.details[s.index], r.rms.cut(from, at+after, columns))
	}})
}
