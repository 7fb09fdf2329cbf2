package campaign

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// A witness notes the encoder's verdicts for the oracle, and reads what the balises carry after every step, as a train would.
type witness struct {
	*Case
	*subject
	state    state
	airing   airing
	changed  []time.Duration // for each balise, when it last did
	history  []aired
	verdicts []oracle.Verdict
	findings []oracle.Finding
}

type aired struct {
	at time.Duration
	airing
}

func newWitness(c *Case) *witness {
	n := len(c.subject.balises)
	return &witness{Case: c, subject: c.subject, state: state{}, airing: make(airing, n), changed: make([]time.Duration, n), verdicts: []oracle.Verdict{{Aspect: oracle.Fallback}}}
}

func (w *witness) Take(events []leu.Event) error {
	before, told := w.state[w.signal.Name], false
	for i := range events {
		e := &events[i]
		switch told = told || e.Kind != leu.ChamberEvent; e.Kind {
		case leu.AspectEvent, leu.RestrictionEvent:
			if w.state[e.Signal] = e.Aspect; e.Signal == w.signal.Name {
				w.verdicts = append(w.verdicts, oracle.Verdict{At: e.Time, Aspect: site.Index(w.signal.Aspects, e.Aspect)})
			}
		case leu.InputEvent:
			w.state[e.Input] = e.Position
		case leu.TelegramEvent:
			b := site.Index(w.balises, e.Balise)
			w.airing[b], w.changed[b] = w.receive(w.balises[b], e.Telegram), e.Time
		}
		if told && (i+1 == len(events) || events[i+1].Time != e.Time) {
			w.history = append(w.history, aired{e.Time, slices.Clone(w.airing)})
			w.readGroups(e.Time)
			if w.replacements == nil {
				w.compare(e.Time, before)
			}
			before, told = w.state[w.signal.Name], false
		}
	}
	return nil
}

func (w *witness) End(time.Duration) error { return nil }

// receive goes by the bits, and decodes only those that the configuration lacks.
func (w *witness) receive(b *site.Balise, t *telegrams.Telegram) named {
	got := named{name: t.Name(), bits: t.Bits()}
	if got.bits == b.Fallback.Shaped {
		got.decoded = w.whole.decoded[b.Fallback]
	} else if i := slices.IndexFunc(b.Telegrams, func(c site.Choice) bool { return c.Telegram.Shaped == got.bits }); i >= 0 {
		got.decoded = w.whole.decoded[b.Telegrams[i].Telegram]
	} else if user, err := subset036.Unshape(got.bits); err == nil {
		got.decoded, _ = etcs.Decode(user) // what cannot be read warns no train
	}
	return got
}

// readGroups holds each group to what is true of a sound one at any moment.
func (w *witness) readGroups(now time.Duration) {
	for i := range w.site.Groups {
		g := &w.site.Groups[i]
		for k, b := range w.balises {
			if w.groupOf[k] == g && w.fallsBack(w.airing, g) && w.airing[k].name != telegrams.FallbackName && w.airing[k].bits != b.Fallback.Shaped {
				w.fail(oracle.Unsafe, now, "balise %s keeps %s while the rest of group %s falls back", b.Name, w.airing[k].name, g.Name)
			}
		}
		if main := w.outrunsMain(w.airing, g, w.state); main != "" {
			w.fail(oracle.Unsafe, now, "the in-fill of group %s permits more than group %s", g.Name, main)
		}
		if g.Name == w.restricted {
			if r, ok := unwarned(w.permits(w.airing, g)[0], w.restrictions); ok {
				w.fail(oracle.Unsafe, now, "group %s neither stops a train nor tells it of the restriction at %s", g.Name, r.From)
			}
		}
	}
}

// compare holds each balise to its table and the verdicts, and a signal to being released only after its pre-signal groups.
func (w *witness) compare(now time.Duration, before string) {
	aspect, due := w.state[w.signal.Name], w.due(w.state)
	released := aspect != "" && aspect != w.signal.StopAspect().Name && !slices.Contains(w.chain(before), aspect)
	for i, b := range w.balises {
		sent, leading := w.airing[i], w.groupOf[i].PreSignal
		fits := sent.bits == due[i].bits || w.waitsOnSignals() && (sent.bits == b.Fallback.Shaped || w.couldBe(b, sent, w.state))
		switch {
		case leading && b.Signal.Name == w.signal.Name && released && (w.changed[i] == now && now > 0 || !fits):
			w.fail(oracle.Unsafe, now, "%s is released before pre-signal balise %s carries it", aspect, b.Name)
		case fits, leading && w.couldBe(b, sent, w.commanded(now)), leading && w.due(w.commanded(now))[i].bits == sent.bits:
		case sent.bits == b.Fallback.Shaped:
			w.fail(oracle.Needless, now, "balise %s carries the fallback and not %s", b.Name, due[i].name)
		default:
			w.fail(oracle.Unsafe, now, "balise %s does not carry %s", b.Name, due[i].name)
		}
	}
}

// waitsOnSignals reports whether the verdicts leave open what is due: they do not say what another signal is known to show.
func (w *witness) waitsOnSignals() bool { return len(w.site.Signals) > 1 }

// couldBe reports whether a telegram is one for a state, but for its conditions on other signals. Those are held against the truth.
func (w *witness) couldBe(b *site.Balise, sent named, st state) bool {
	return slices.ContainsFunc(b.Telegrams, func(c site.Choice) bool {
		return c.Telegram.Shaped == sent.bits && c.Aspect.Name == st[b.Signal.Name] && !slices.ContainsFunc(c.When, func(when site.Condition) bool {
			return st[when.Of.Name] == "" || site.Index(w.site.Inputs, when.Of.Name) >= 0 && site.Index(when.Is, st[when.Of.Name]) < 0
		})
	})
}

// commanded is the state with the latest commands in the verdicts' place.
func (w *witness) commanded(now time.Duration) state {
	st := maps.Clone(w.state)
	for _, step := range w.Scenario.Steps {
		if step.At <= now && step.Fault == "" && step.Input == "" && site.Find(w.site.Signals, step.Signal).Drive == site.ByCommand {
			st[step.Signal] = step.Show
		}
	}
	return st
}

// hold judges all that was carried in a demand's time.
func (w *witness) hold(d demand) {
	var limits []airing
	for _, st := range d.states {
		limits = append(limits, w.due(st))
	}
	for k, h := range w.history {
		if h.at >= d.to || k+1 < len(w.history) && w.history[k+1].at <= d.from {
			continue
		}
		for i, b := range w.balises {
			sent, at, g := h.airing[i], max(h.at, d.from), w.groupOf[i]
			within := func(limit airing) bool {
				return sent.bits == limit[i].bits || sent.bits == b.Fallback.Shaped || !permitsMore(w.permits(h.airing, g), w.permits(limit, g))
			}
			switch {
			case b.Signal.Name == d.changing:
			case !slices.ContainsFunc(limits, within):
				w.fail(oracle.Unsafe, at, "balise %s carries %s, which permits more than %s", b.Name, sent.name, limits[0][i].name)
			case d.exactly && sent.bits != limits[0][i].bits:
				w.fail(oracle.Late, at, "balise %s carries %s and not %s", b.Name, sent.name, limits[0][i].name)
			case sent.name == telegrams.FallbackName && d.spared != nil && d.spared[i]:
				w.fail(oracle.Needless, at, "balise %s falls back in an ordinary change of signal %s", b.Name, d.changing)
			}
		}
	}
}

func (w *witness) fail(failure oracle.Failure, at time.Duration, format string, args ...any) {
	if !slices.ContainsFunc(w.findings, func(f oracle.Finding) bool { return f.Failure == failure }) {
		w.findings = append(w.findings, oracle.Finding{Failure: failure, Text: fmt.Sprintf(format, args...) + fmt.Sprintf(" at %.3f s", at.Seconds())})
	}
}
