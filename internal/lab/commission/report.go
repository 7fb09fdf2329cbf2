package commission

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu/internal/capture/calibrate"
	"github.com/leu/leu/internal/site"
)

// A Report is the record of a commissioning. Before there is a recording, it has only the steps.
type Report struct {
	Config *site.Config `json:"-"`

	Name        string             `json:"name"`
	Fingerprint string             `json:"fingerprint"`
	Recording   string             `json:"recording,omitempty"`
	Sequence    []string           `json:"sequence"`
	Hold        float64            `json:"hold_s"`
	Steps       []StepResult       `json:"steps"`
	Channels    []ChannelResult    `json:"channels,omitempty"`
	Chambers    []calibrate.Survey `json:"chambers,omitempty"`
	Findings    []site.Finding     `json:"findings"`
}

// A StepResult is one step, and what became of it.
type StepResult struct {
	Step  string `json:"step"`
	Lamps string `json:"lamps"` // what it should show

	Found     bool     `json:"found"`
	From      float64  `json:"from_s,omitempty"`
	To        float64  `json:"to_s,omitempty"`
	Seen      string   `json:"seen,omitempty"` // the channels that differ
	Proved    bool     `json:"proved"`         // by the encoder
	Telegrams []string `json:"telegrams,omitempty"`
}

// A ChannelResult is what one channel was found to be.
type ChannelResult struct {
	Name    string `json:"name"`
	Of      string `json:"of"`
	Carries string `json:"carries"`         // the channel whose part it plays, or ""
	Fault   string `json:"fault,omitempty"` // of one that plays its own
	Idle    string `json:"idle"`
	Active  string `json:"active"` // "" if it never was
}

// Count returns the number of findings of a severity.
func (r *Report) Count(severity site.Severity) (n int) {
	for _, f := range r.Findings {
		if f.Severity == severity {
			n++
		}
	}
	return n
}

// Plan returns the report of steps that are still to be shown. Its findings are what they will leave open.
func Plan(config *site.Config, steps []Step, usual string) *Report {
	s := &Session{config: config, site: site.Of(config), steps: steps}
	s.meter = newMeter(rolesOf(s.site, steps), 0)
	r, q := s.blankReport(usual), &inquiry{Session: s, roles: s.meter.roles, found: steps}
	q.wanted = byRole(s.wanted(nil), len(q.roles))
	q.judgeCoverage()
	r.Findings = append(r.Findings, q.findings...)
	return r
}

func (s *Session) blankReport(usual string) *Report {
	r := &Report{Config: s.config, Name: s.config.Name(), Fingerprint: s.config.Fingerprint(), Hold: Hold(s.site).Seconds(), Findings: []site.Finding{}}
	for _, step := range s.steps {
		r.Sequence, r.Steps = append(r.Sequence, step.Word(usual)), append(r.Steps, StepResult{Step: step.Word(usual), Lamps: describe(s.site, step)})
	}
	return r
}

func byRole(pictures []picture, roles int) []picture {
	turned := make([]picture, roles)
	for _, p := range pictures {
		for i, s := range p {
			turned[i] = append(turned[i], s)
		}
	}
	return turned
}

// Report judges all that has been read. The first sample has the time start. The session cannot go on after it.
func (s *Session) Report(recording, usual string, start time.Duration) (*Report, error) {
	q := &inquiry{Session: s, roles: s.meter.roles, faults: map[int]string{}}
	var thresholds []float64
	for i := range q.roles {
		q.spans = append(q.spans, s.meter.spanOf(i))
		thresholds = append(thresholds, q.spans[i].threshold)
	}
	stretches := s.meter.stretches(0, thresholds)
	if len(stretches) > maxStretches {
		return nil, fmt.Errorf("the channels change %d times, which is beyond the limit of %d; choose a part with --from and --to", len(stretches), maxStretches)
	}
	r, wanted := s.blankReport(usual), s.wanted(stretches)
	r.Recording = recording
	places := align(stretches, wanted)
	dropUnseen(places, stretches, wanted)
	var seenFound, wantedFound []picture
	for i, at := range places {
		if at < 0 {
			continue
		}
		result, t := &r.Steps[i], stretches[at]
		if result.Found, result.From, result.To = true, seconds(t.from, start), seconds(t.to, start); !slices.Equal(t.picture, wanted[i]) {
			result.Seen = s.shows(t.picture, wanted[i])
		}
		q.found, seenFound, wantedFound = append(q.found, s.steps[i]), append(seenFound, t.picture), append(wantedFound, wanted[i])
	}
	q.seen, q.wanted = byRole(seenFound, len(q.roles)), byRole(wantedFound, len(q.roles))
	q.trace()
	q.judgeWiring()
	q.judgeUnits()
	q.judgeSteps(r, stretches, places, start)
	r.Chambers = q.judgeMargins()
	q.followEncoder(r, start, !slices.ContainsFunc(q.findings, func(f site.Finding) bool { return f.Severity == site.Error }))
	q.judgeCoverage()
	r.Channels, r.Findings = q.channels(), append(r.Findings, q.findings...)
	slices.SortStableFunc(r.Findings, func(a, b site.Finding) int { return cmp.Compare(a.Severity, b.Severity) }) // errors first
	return r, nil
}

// dropUnseen takes the last steps for not found if they only share the last stretch, which is in fact an earlier step's: the recording ends too soon.
func dropUnseen(places []int, stretches []stretch, wanted []picture) {
	first := slices.Index(places, len(stretches)-1)
	if first < 0 || len(stretches) == 0 || !slices.Equal(stretches[places[first]].picture, wanted[first]) {
		return
	}
	for i := first + 1; i < len(places); i++ {
		if places[i-1] < 0 || !slices.Equal(wanted[i], wanted[first]) {
			places[i] = -1
		}
	}
}

func seconds(frame int, start time.Duration) float64 {
	return math.Round((float64(frame)*frameSeconds+start.Seconds())*100) / 100
}

// shows words the channels of a picture that are not as in another, which may be nil for all idle.
func (s *Session) shows(p, unlike picture) string {
	var words []string
	for i, r := range s.meter.roles {
		if unlike == nil && p[i] != idle || unlike != nil && p[i] != unlike[i] {
			words = append(words, r.Name+[]string{" off", " on", " flashing"}[min(p[i], flashing)])
		}
	}
	return cmp.Or(strings.Join(words, ", "), "nothing")
}

func (q *inquiry) channels() (results []ChannelResult) {
	for i, r := range q.roles {
		level := func(x float64) string {
			switch {
			case math.IsNaN(x):
				return ""
			case math.IsInf(x, 0):
				return "clipped"
			case r.Unit == "":
				return fmt.Sprintf("%.0f", x)
			}
			return r.quiet.Quantity.Format(x)
		}
		c := ChannelResult{Name: r.Name, Of: r.kind + " of " + q.place(i), Fault: q.faults[i], Active: level(q.spans[i].high)}
		if slices.Contains(q.seen[i], idle) {
			c.Idle = level(q.spans[i].low)
		}
		if q.carries[i] >= 0 {
			c.Carries = q.roles[q.carries[i]].Name
		}
		results = append(results, c)
	}
	return results
}
