// Package prove runs the guard's proof over each signal of a site, and words what it has shown.
package prove

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/leu/leu/internal/guard"
	"github.com/leu/leu/internal/guard/proof"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/guarded"
)

// MaxStates is the usual limit on one search. Each state takes up to some 30 bytes.
const MaxStates = 60_000_000

// atOnce is how many searches run side by side. It is memory that limits them.
const atOnce = 2

// A Report is what the searches have shown.
type Report struct {
	States          int              `json:"states"`
	Complete        bool             `json:"complete"`
	Counterexamples []Counterexample `json:"counterexamples"`
	Signals         []Signal         `json:"signals"`

	StepMS      int64    `json:"step_ms"`
	Assumptions []string `json:"assumptions"`
	LeftOut     []string `json:"left_out"`
}

// A Signal is the proof of one table.
type Signal struct {
	Names []string `json:"signals"` // that have it
	Parts []Part   `json:"parts"`

	// Unproved says why there was no search, if there was none.
	Unproved string `json:"unproved,omitempty"`

	site  *site.Signal
	table guard.Table
}

// A Part is one search.
type Part struct {
	Name     string `json:"name"`
	States   int    `json:"states"`
	Complete bool   `json:"complete"`
	FallMS   int64  `json:"fall_ms"` // the longest for which the bound was above the signal

	counterexample *proof.Counterexample
}

// A Counterexample is a story in which the bound is too high.
type Counterexample struct {
	Signal   string `json:"signal"`
	Part     string `json:"part"`
	Message  string `json:"message"`
	Scenario string `json:"scenario"` // for leu emulate
}

// Run searches the tables of the named signals, or with no names of all that have lamps. It tells progress of states, from any goroutine.
func Run(ctx context.Context, config *site.Config, names []string, maxStates int, progress func(states int)) (*Report, error) {
	at := site.Of(config)
	r := &Report{Complete: true, Counterexamples: []Counterexample{}, Signals: tables(at, names), StepMS: guard.Step.Milliseconds(), Assumptions: assumptions, LeftOut: leftOut}
	searches, ctx := errgroup.WithContext(ctx)
	searches.SetLimit(atOnce)
	refusals := make([][]error, len(r.Signals))
	for i := range r.Signals {
		s := &r.Signals[i]
		g, err := guard.NewSignal(s.table)
		if err != nil && s.Unproved == "" {
			s.Unproved = "the guard cannot follow its lamps: " + err.Error()
		}
		if s.Unproved != "" {
			continue
		}
		s.Parts, refusals[i] = make([]Part, len(proof.Parts)), make([]error, len(proof.Parts))
		for j, part := range proof.Parts {
			searches.Go(func() error {
				result, err := proof.Search(ctx, s.table, g, part, maxStates, progress)
				s.Parts[j], refusals[i][j] = Part{part.Name, result.States, result.Complete, result.Fall.Milliseconds(), result.Counterexample}, err
				return ctx.Err()
			})
		}
	}
	if err := searches.Wait(); err != nil {
		return nil, err
	}
	for i := range r.Signals {
		s := &r.Signals[i]
		if err := cmp.Or(refusals[i]...); err != nil {
			s.Unproved, s.Parts = "it is too large to search: "+err.Error(), []Part{}
		}
		r.Complete = r.Complete && s.Unproved == ""
		for _, p := range s.Parts {
			if r.States, r.Complete = r.States+p.States, r.Complete && p.Complete; p.counterexample != nil {
				r.Counterexamples = append(r.Counterexamples, Counterexample{s.site.Name, p.Name, explain(s.site, p.counterexample), string(story(at, s, p.counterexample).YAML())})
			}
		}
	}
	return r, nil
}

// tables returns each that differs from the others.
func tables(at *site.Site, names []string) []Signal {
	signals := []Signal{}
	for i := range at.Signals {
		s := &at.Signals[i]
		if len(s.Chambers) == 0 || len(names) > 0 && !slices.Contains(names, s.Name) {
			continue
		}
		table, err := guarded.Table(s)
		if same := slices.IndexFunc(signals, func(other Signal) bool { return reflect.DeepEqual(other.table, table) }); same >= 0 && err == nil {
			signals[same].Names = append(signals[same].Names, s.Name)
			continue
		}
		signals = append(signals, Signal{Names: []string{s.Name}, Parts: []Part{}, site: s, table: table})
		if err != nil {
			signals[len(signals)-1].Unproved = fmt.Sprint("the guard cannot follow its lamps: ", err)
		}
	}
	return signals
}
