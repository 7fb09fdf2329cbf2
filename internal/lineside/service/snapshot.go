package service

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lineside/journal"
	"github.com/leu/leu/internal/lineside/restrictions"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// Sampling is how the samples stand against the clock.
type Sampling string

// The states of sampling.
const (
	Awaited   Sampling = "awaited"
	OnTime    Sampling = "on time"
	Late      Sampling = "late or stopped"
	NotNeeded Sampling = "not needed"
)

// A Snapshot is the service at one moment. It is shared, and must not be changed.
type Snapshot struct {
	leu.Status
	Started, Taken time.Time
	Config         *configs.Config
	Fingerprint    string
	Sampling       Sampling
	Restrictions   *restrictions.Plan // nil without a file of them
	Silenced       map[string]string  // by balise: why the guard withholds its consent

	Recent    []Record // the latest events, oldest first
	Lamps     map[journal.Lamp]Lamp
	Fallbacks map[string]int64 // by signal

	Samples, Lost, Stalls int64 // of the rows of samples fed, Lost lacked a value; and those that never came
	Delays                Delays
}

// A Record is an event, numbered from 1, with the wall-clock time at which it was decided.
type Record struct {
	Number int64
	Time   time.Time
	Event  leu.Event
}

// A Lamp is what has been seen of one chamber since the start.
type Lamp struct {
	Burnt   time.Duration
	LastLit sinterface.Reading // away from any edge; its State is nil before the first
}

// DelayBounds are the upper ends of the buckets of [Delays], in seconds.
var DelayBounds = [...]float64{0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1}

// Delays counts how long blocks took from the source to the ports.
type Delays struct {
	Count      uint64
	Sum, Worst time.Duration
	Within     [len(DelayBounds)]uint64
}

func (d *Delays) observe(delay time.Duration) {
	d.Count, d.Sum, d.Worst = d.Count+1, d.Sum+delay, max(d.Worst, delay)
	for i, bound := range DelayBounds {
		if delay.Seconds() <= bound {
			d.Within[i]++
		}
	}
}

// Snapshot returns the state of at most 75 ms ago, if the encoder runs.
func (s *Service) Snapshot() *Snapshot { return s.snapshot.Load() }

// Counts are kept outside the loop.
type Counts struct {
	SourceFailures, JournalFailures, RecorderFailures, Recordings int64

	Dropped map[string]int64 // by the queue that was full
	Outputs map[string]OutputCounts

	BurntBefore map[journal.Lamp]float64 // seconds, in earlier runs
}

// OutputCounts is the state of one balise's output.
type OutputCounts struct {
	Sending  bool
	Failures int64
}

// Counts returns the present counts.
func (s *Service) Counts() Counts {
	c := Counts{
		SourceFailures: s.sourceFailures.Load(), JournalFailures: s.journalFailures.Load(),
		RecorderFailures: s.recorderFailures.Load(), Recordings: s.recordings.Load(),
		Dropped: map[string]int64{
			"events": s.printing.dropped.Load(), "log": s.logging.dropped.Load(),
			"journal": s.journaling.dropped.Load(), "recorder": s.recording.dropped.Load(),
		},
		Outputs: map[string]OutputCounts{},
	}
	for _, o := range s.outputs {
		c.Outputs[o.Balise] = OutputCounts{o.port.Advancing(), o.failures.Load()}
	}
	if before := s.burntBefore.Load(); before != nil {
		c.BurntBefore = *before
	}
	return c
}

const recentEvents = 200

// A tally is what the loop counts. It outlives a reload.
type tally struct {
	samples, lost, stalls int64
	fallbacks             map[string]int64
	delays                Delays

	lostBefore int64 // at the last look
	losing     bool  // then
	lookedAt   time.Duration

	events int64
	recent []Record // only ever appended to, so that snapshots can share it

	lamps    map[journal.Lamp]*lampWatch
	circuits []*lampWatch
}

type lampWatch struct {
	Lamp
	litSteps  int
	candidate sinterface.Reading
}

func newTally() tally {
	return tally{fallbacks: map[string]int64{}, lamps: map[journal.Lamp]*lampWatch{}}
}

func (t *tally) followLamps(s *site.Site) {
	t.circuits = nil
	for _, signal := range s.Signals {
		for _, chamber := range signal.Chambers {
			name := journal.Lamp{Signal: signal.Name, Chamber: chamber.Name}
			if t.lamps[name] == nil {
				t.lamps[name] = &lampWatch{}
			}
			t.circuits = append(t.circuits, t.lamps[name])
		}
	}
}

// observe keeps a reading once the lamp was lit for 200 ms before it and 50 ms
// after, so that neither a warming filament nor an edge eats into its margin.
func (t *tally) observe(_ time.Duration, readings []sinterface.Reading) {
	const settled, held = 20, 5 // steps
	for i, w := range t.circuits {
		if readings[i].Level != sinterface.Lit {
			w.litSteps = 0
			continue
		}
		w.Burnt += sinterface.Step
		if readings[i].Inrush {
			w.litSteps = 0
		} else if w.litSteps++; w.litSteps >= settled && w.litSteps%held == 0 {
			if w.litSteps > settled {
				w.LastLit = w.candidate
			}
			w.litSteps, w.candidate = settled, readings[i]
		}
	}
}

func (t *tally) count(block adc.Block) {
	t.samples += int64(block.Len())
	for k := range block.Len() {
		for _, channel := range block {
			if math.IsNaN(channel[k]) {
				t.lost++
				break
			}
		}
	}
}

// The encoder bridges eight lost samples a second, so the log warns from one a second on.
const lossWindow, worryingLosses = 10 * time.Second, 10

func (l *loop) watchLosses(now time.Duration) {
	if now-l.lookedAt < lossWindow {
		return
	}
	lost := l.lost - l.lostBefore
	worrying := lost >= worryingLosses && l.pace.begun && !l.pace.stalled && lost < int64(l.rate)
	if worrying && !l.losing {
		l.report(note{Event: "source", Reason: fmt.Sprintf("warning: the converter has lost %d samples in %v; from eight a second on, signals fall back", lost, lossWindow)})
	}
	l.lostBefore, l.lookedAt, l.losing = l.lost, now, worrying
}

func (t *tally) remember(now time.Time, e leu.Event) {
	t.events++
	t.recent = append(t.recent[max(0, len(t.recent)+1-recentEvents):], Record{t.events, now, e})
}

func (l *loop) publish() {
	s := &Snapshot{
		Status: l.encoder.Status(), Started: l.clock.start, Taken: time.Now(), Config: l.config, Fingerprint: l.fingerprint,
		Sampling: OnTime, Restrictions: l.plan, Silenced: l.silenced, Recent: slices.Clip(l.recent), Fallbacks: maps.Clone(l.fallbacks),
		Lamps:   make(map[journal.Lamp]Lamp, len(l.lamps)),
		Samples: l.samples, Lost: l.lost, Stalls: l.stalls, Delays: l.delays,
	}
	s.Time += l.offset
	switch {
	case !l.sampled:
		s.Sampling = NotNeeded
	case l.pace.stalled:
		s.Sampling = Late
	case !l.pace.begun:
		s.Sampling = Awaited
	}
	for name, w := range l.lamps {
		s.Lamps[name] = w.Lamp
	}
	l.unpublished = false
	l.snapshot.Store(s)
}
