package service

import (
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/lineside/restrictions"
	"github.com/leu/leu/internal/site/guarded"
)

// A consent is the second channel's part in the loop. An output needs it.
type consent struct {
	unjudged []guarded.Sent
	judgedTo time.Duration     // by the encoder's time
	silenced map[string]string // why, by balise; replaced and never changed, so that snapshots can share it
}

// submit notes the bits of a telegram event for the guard's next step.
func (l *loop) submit(e leu.Event) {
	l.unjudged = append(l.unjudged, guarded.Sent{At: l.guard.Elapsed() + e.Time - l.judgedTo, Balise: e.Balise, Bits: e.Telegram.Bits()})
}

// heed takes the guard's answer to all that was submitted.
func (l *loop) heed(objections []guarded.Objection) {
	l.unjudged, l.judgedTo = l.unjudged[:0], l.encoder.Elapsed()
	for _, o := range objections {
		why := o.String()
		l.report(note{Event: "guard", Signal: o.Signal, Balise: o.Balise, Reason: "warning: silenced until a stop aspect is proved: " + why})
		if l.tape != nil {
			l.tape.Mark(time.Now(), "the guard objected: "+why)
		}
	}
	if len(objections) > 0 || len(l.silenced) > 0 {
		l.findSilenced()
	}
}

func (l *loop) findSilenced() {
	silenced := map[string]string{}
	for balise := range l.fallback {
		if objection := l.guard.Silenced(balise); objection != nil {
			silenced[balise] = objection.String()
		} else if l.silenced[balise] != "" {
			l.report(note{Event: "guard", Balise: balise, Reason: "it consents again to what " + balise + " is sent"})
		}
	}
	l.silenced, l.changed = silenced, true
}

// tellGuard says which telegrams carry speed restrictions.
func tellGuard(guard *guarded.Channel, plan *restrictions.Plan) {
	var replacements []guarded.Replacement
	for _, r := range plan.Replacements {
		replacements = append(replacements, guarded.Replacement{Balise: r.Balise, Telegrams: r.Telegrams, Fallback: r.Fallback})
	}
	guard.Replace(replacements)
}
