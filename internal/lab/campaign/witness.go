package campaign

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
)

// A witness notes the encoder's verdicts for the oracle. It sees for itself that each balise carries the
// very bits that its table has for them, and that a signal is released only after its pre-signal groups.
type witness struct {
	*subject
	steps    []scenario.Step
	state    state
	sent     [][]sending // for each balise
	verdicts []oracle.Verdict
	findings []oracle.Finding
}

type sending struct {
	at time.Duration
	*telegrams.Telegram
}

func newWitness(c *Case) *witness {
	return &witness{subject: c.subject, steps: c.Scenario.Steps, state: state{}, sent: make([][]sending, len(c.subject.balises)), verdicts: []oracle.Verdict{{Aspect: oracle.Fallback}}}
}

func (w *witness) Take(events []leu.Event) error {
	before := w.state[w.signal.Name]
	for i := range events {
		e := &events[i]
		switch e.Kind {
		case leu.AspectEvent, leu.RestrictionEvent:
			if w.state[e.Signal] = e.Aspect; e.Signal == w.signal.Name {
				w.verdicts = append(w.verdicts, oracle.Verdict{At: e.Time, Aspect: site.Index(w.signal.Aspects, e.Aspect)})
			}
		case leu.InputEvent:
			w.state[e.Input] = e.Position
		case leu.TelegramEvent:
			b := site.Index(w.balises, e.Balise)
			w.sent[b] = append(w.sent[b], sending{e.Time, e.Telegram})
		}
		if i+1 == len(events) || events[i+1].Time != e.Time {
			w.compare(e.Time, before)
			before = w.state[w.signal.Name]
		}
	}
	return nil
}

func (w *witness) End(time.Duration) error { return nil }

func (w *witness) compare(now time.Duration, before string) {
	aspect := w.state[w.signal.Name]
	released := aspect != "" && aspect != w.signal.StopAspect().Name && !slices.Contains(w.chain(before), aspect)
	for i, b := range w.balises {
		sent := w.sent[i][len(w.sent[i])-1]
		name, bits := w.state.telegram(b)
		switch {
		case w.preSignal[i] && released && (sent.at == now && now > 0 || bits != sent.Bits()):
			w.fail(oracle.Unsafe, now, "%s is released before pre-signal balise %s carries it", aspect, b.Name)
		case bits == sent.Bits():
		case !w.preSignal[i] || !w.leads(b, sent, now):
			w.fail(oracle.Unsafe, now, "balise %s does not carry %s", b.Name, name)
		}
	}
}

// leads reports whether a pre-signal balise carries the telegram of the latest command.
func (w *witness) leads(b *site.Balise, sent sending, now time.Duration) bool {
	commanded := maps.Clone(w.state)
	for _, step := range w.steps {
		if step.At <= now && step.Signal == w.signal.Name && step.Fault == "" {
			commanded[step.Signal] = step.Show
		}
	}
	_, bits := commanded.telegram(b)
	return bits == sent.Bits()
}

// expect holds a balise to the one telegram that an interval allows. Any other that stops a train is merely late.
func (w *witness) expect(in replay.Interval, st state) {
	i := site.Index(w.balises, in.Balise)
	b, sent := w.balises[i], w.sent[i]
	_, due := st.telegram(b)
	_, stop := state{w.signal.Name: w.signal.StopAspect().Name}.telegram(b)
	for k, s := range sent {
		if s.at >= in.To || k+1 < len(sent) && sent[k+1].at <= in.From || s.Bits() == due {
			continue
		}
		failure := oracle.Unsafe
		if s.Bits() == stop || s.Bits() == b.Fallback.Shaped {
			failure = oracle.Late
		}
		w.fail(failure, max(s.at, in.From), "balise %s carries %s and not %s", b.Name, s.Name(), in.Allowed[0])
	}
}

func (w *witness) fail(failure oracle.Failure, at time.Duration, format string, args ...any) {
	if !slices.ContainsFunc(w.findings, func(f oracle.Finding) bool { return f.Failure == failure }) {
		w.findings = append(w.findings, oracle.Finding{Failure: failure, Text: fmt.Sprintf(format, args...) + fmt.Sprintf(" at %.3f s", at.Seconds())})
	}
}
