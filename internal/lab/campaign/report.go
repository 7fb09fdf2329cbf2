package campaign

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/leu/leu/internal/lab/oracle"
)

// A Report is the outcome of a campaign. A case counts once, by its worst failure.
type Report struct {
	Cases         int `json:"cases"`
	Unsafe        int `json:"unsafe"`
	Late          int `json:"late"`
	NeedlessStops int `json:"needless_stops"`
	Undetectable  int `json:"undetectable"`

	// Of the different undetectable faults, how many permit a train more than the signal does, and how many do not.
	PermitMore int `json:"undetectable_faults_permitting_more"`
	PermitLess int `json:"undetectable_faults_permitting_less"`

	Failures           []Failure      `json:"failures"`
	UndetectableFaults []Undetectable `json:"undetectable_faults"`
	Reactions          []Reaction     `json:"reactions"`
}

// A Failure is a case in which the encoder broke a rule.
type Failure struct {
	Case    int            `json:"case"`
	Signal  string         `json:"signal"`
	What    string         `json:"what"`
	Failure oracle.Failure `json:"failure"`
	Message string         `json:"message"`
}

// Undetectable is a fault that no encoder can see, and the cases that tried it.
type Undetectable struct {
	Signal      string `json:"signal"`
	What        string `json:"what"`
	LooksLike   string `json:"looks_like"`
	Shown       string `json:"shown,omitempty"`
	ReadsAs     string `json:"reads_as,omitempty"`
	PermitsMore bool   `json:"permits_more"`
	Cases       []int  `json:"cases"`
}

// A Reaction is how long the encoder took for one kind of event, from the last relay.
type Reaction struct {
	Event    string  `json:"event"`
	Count    int     `json:"count"`
	MedianMS float64 `json:"median_ms"`
	WorstMS  float64 `json:"worst_ms"`
}

// Failed reports whether any case broke a rule.
func (r *Report) Failed() bool { return len(r.Failures) > 0 }

func newReport(cases []Case, judgements []oracle.Judgement) *Report {
	r := &Report{Cases: len(cases), Failures: []Failure{}, UndetectableFaults: []Undetectable{}, Reactions: []Reaction{}}
	counts := map[oracle.Failure]*int{oracle.Unsafe: &r.Unsafe, oracle.Late: &r.Late, oracle.Needless: &r.NeedlessStops}
	took, listed := map[string][]float64{}, map[[3]string]int{}
	for i, j := range judgements {
		c, signal := &cases[i], cases[i].Scenario.Signal
		if len(j.Findings) > 0 {
			f := j.Findings[0]
			*counts[f.Failure]++
			r.Failures = append(r.Failures, Failure{c.Number, signal, c.What, f.Failure, f.Text})
		}
		if key := [3]string{signal, c.fault, j.Undetectable}; j.Undetectable != "" {
			if _, ok := listed[key]; !ok {
				listed[key] = len(r.UndetectableFaults)
				r.UndetectableFaults = append(r.UndetectableFaults, c.undetectable(j))
			}
			u := &r.UndetectableFaults[listed[key]]
			u.Cases = append(u.Cases, c.Number)
			r.Undetectable++
		}
		for _, reaction := range j.Reactions {
			took[reaction.Event] = append(took[reaction.Event], float64(reaction.Took.Milliseconds()))
		}
	}
	for _, u := range r.UndetectableFaults {
		if u.PermitsMore {
			r.PermitMore++
		} else {
			r.PermitLess++
		}
	}
	for _, event := range slices.Sorted(maps.Keys(took)) {
		times := took[event]
		slices.Sort(times)
		r.Reactions = append(r.Reactions, Reaction{event, len(times), stat.Quantile(0.5, stat.Empirical, times, nil), slices.Max(times)})
	}
	slices.SortStableFunc(r.Reactions, func(a, b Reaction) int { return cmp.Compare(a.WorstMS, b.WorstMS) })
	return r
}

func (c *Case) undetectable(j oracle.Judgement) Undetectable {
	u := Undetectable{Signal: c.Scenario.Signal, What: c.fault, LooksLike: j.Undetectable, PermitsMore: c.misleads}
	if i, aspects := j.Illusion, c.subject.signal.Aspects; i != nil {
		if u.ReadsAs, u.PermitsMore = aspects[i.Seen].Name, c.subject.deceives(i.Shown, i.Seen); i.Shown != oracle.Fallback {
			u.Shown = aspects[i.Shown].Name
		}
	}
	return u
}

func (r *Report) listUndetectable(w io.Writer, permitsMore bool) {
	for _, u := range r.UndetectableFaults {
		if u.PermitsMore == permitsMore {
			fmt.Fprintf(w, "  case %d\tsignal %s, %s\t%s\n", u.Cases[0], u.Signal, u.What, u.LooksLike)
		}
	}
}

// The text lists so many failures; the JSON has all.
const failuresInText = 40

// Text returns the report for people.
func (r *Report) Text() string {
	var text strings.Builder
	table := func(title string, rows func(w io.Writer)) {
		w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		fmt.Fprintln(w, title)
		rows(w)
		_ = w.Flush() // a builder does not fail
		text.WriteByte('\n')
	}
	table("Reaction, from the last relay\ttimes\tmedian\tworst", func(w io.Writer) {
		for _, x := range r.Reactions {
			fmt.Fprintf(w, "  %s\t%d\t%.0f ms\t%.0f ms\n", x.Event, x.Count, x.MedianMS, x.WorstMS)
		}
	})
	if r.PermitLess > 0 {
		table("Undetectable, and no danger: what is sensed is a perfect picture of an aspect that permits no more", func(w io.Writer) { r.listUndetectable(w, false) })
	}
	if r.PermitMore > 0 {
		table("Undetectable, and PERMITS MORE than the signal: 'leu check' proposes the relays that would tell", func(w io.Writer) { r.listUndetectable(w, true) })
	}
	if r.Failed() {
		table("Failures (--case NUMBER writes one out as a scenario)", func(w io.Writer) {
			worstFirst := slices.Clone(r.Failures)
			slices.SortStableFunc(worstFirst, func(a, b Failure) int { return cmp.Compare(a.Failure.Rank(), b.Failure.Rank()) })
			for _, f := range worstFirst[:min(len(worstFirst), failuresInText)] {
				fmt.Fprintf(w, "  case %d\t%s\tsignal %s, %s\t%s\n", f.Case, f.Failure, f.Signal, f.What, f.Message)
			}
			if more := len(worstFirst) - failuresInText; more > 0 {
				fmt.Fprintf(w, "  and %d more, which --format json lists\n", more)
			}
		})
	}
	fmt.Fprintf(&text, "%d cases: %d unsafe, %d late, %d needlessly stopped, %d undetectable (%d faults that permit more, %d that do not)\n",
		r.Cases, r.Unsafe, r.Late, r.NeedlessStops, r.Undetectable, r.PermitMore, r.PermitLess)
	return text.String()
}
