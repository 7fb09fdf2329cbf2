package incident

import (
	"github.com/leu/leu/internal/lab/audit"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
)

// audited is as much of an audit's report as the page has room for.
type audited struct {
	*audit.Report
	Listed listing[audit.Finding]
	Timed  listing[audit.Reaction]
}

// audited draws what was sent in the balises' lanes.
func (r *Report) audited(report *audit.Report) audited {
	a := audited{report, listing[audit.Finding]{left: eventBytes}, listing[audit.Reaction]{left: eventBytes}}
	for _, f := range report.Findings {
		a.Listed.add(f, rowBytes+len(f.Message))
	}
	for _, x := range report.Reactions {
		a.Timed.add(x, rowBytes+len(x.Balise)+len(x.From)+len(x.Telegram))
	}
	balises := site.Indexes(r.site.SwitchedBalises())
	for _, c := range report.Changes {
		state := timeline.State{Label: c.Telegram, Tone: timeline.Error}
		if t, err := telegrams.New(c.Telegram, c.Bits); err == nil {
			state = timeline.Read(t).State
		}
		r.lanes.add(r.layout.Balises[balises[c.Balise]].Lane, c.T, state)
	}
	return a
}
