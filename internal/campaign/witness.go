package campaign

import (
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/oracle"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// A witness notes the encoder's verdicts for the oracle, and sees for itself
// that each balise carries the very bits that the configuration has for them.
type witness struct {
	*subject
	balises  []*site.Balise
	sent     []subset036.Telegram
	verdicts []oracle.Verdict
	findings []oracle.Finding
}

func newWitness(su *subject) *witness {
	balises := su.site.SwitchedBalises()
	return &witness{subject: su, balises: balises, sent: make([]subset036.Telegram, len(balises)), verdicts: []oracle.Verdict{{Aspect: oracle.Fallback}}}
}

func (w *witness) Take(events []leu.Event) error {
	for i := range events {
		e := &events[i]
		switch e.Kind {
		case leu.AspectEvent, leu.RestrictionEvent:
			w.verdicts = append(w.verdicts, oracle.Verdict{At: e.Time, Aspect: site.Index(w.signal.Aspects, e.Aspect)})
		case leu.TelegramEvent:
			w.sent[site.Index(w.balises, e.Balise)] = e.Telegram.Bits()
		}
		if i+1 == len(events) || events[i+1].Time != e.Time {
			w.compare(e.Time)
		}
	}
	return nil
}

func (w *witness) End(time.Duration) error { return nil }

func (w *witness) compare(now time.Duration) {
	aspect := w.verdicts[len(w.verdicts)-1].Aspect
	for i, b := range w.balises {
		if name, bits := w.telegram(b, aspect); bits != w.sent[i] && w.findings == nil {
			w.findings = append(w.findings, oracle.Finding{
				Failure: oracle.Unsafe, From: now, To: now + time.Millisecond, Allowed: []int{aspect},
				Text: fmt.Sprintf("balise %s does not carry %s at %.3f s", b.Name, name, now.Seconds()),
			})
		}
	}
}

func (su *subject) telegram(b *site.Balise, aspect int) (name string, bits subset036.Telegram) {
	if aspect == oracle.Fallback {
		return telegrams.FallbackName, b.Fallback.Shaped
	}
	c := b.Telegrams[slices.IndexFunc(b.Telegrams, func(c site.Choice) bool { return c.Aspect.Name == su.signal.Aspects[aspect].Name })]
	return c.Name, c.Telegram.Shaped
}
