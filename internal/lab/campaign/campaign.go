// Package campaign runs every permitted transition and every single fault of a
// configuration through the emulator and the encoder, and has the oracle judge each.
package campaign

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/sinterface/emulator"
)

// A Case is one story about one signal.
type Case struct {
	Number   int    // from 1
	What     string // such as "S10: blown-fuse at lower_orange"
	Scenario scenario.Scenario
	subject  *subject

	// A case that says outright what is due has a state for each of its scenario's intervals. The others are for the oracle.
	due    []state
	unseen string // what its fault looks like, if nothing can tell
}

// Run judges the cases on all cores, and calls done, from any goroutine, after each.
func Run(ctx context.Context, cases []Case, done func()) (*Report, error) {
	judgements := make([]oracle.Judgement, len(cases))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < len(cases) && ctx.Err() == nil; i++ {
		group.Go(func() (err error) {
			defer done()
			if judgements[i], err = cases[i].judge(); err != nil {
				return fmt.Errorf("case %d, %s: %w", cases[i].Number, cases[i].What, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return newReport(cases, judgements), nil
}

func (c *Case) judge() (j oracle.Judgement, err error) {
	su, w := c.subject, newWitness(c)
	player, err := c.Scenario.Play(su.config)
	if err != nil {
		return j, err
	}
	var story []oracle.Stretch
	if c.due == nil {
		player.Watch = func(_ int, truth emulator.Truth) { story = append(story, su.stretch(truth)) }
	}
	if err := player.Replay(su.config, leu.Options{MidStory: true}, w); err != nil {
		return j, err
	}
	for i, in := range c.Scenario.Expect {
		w.expect(in, c.due[i])
	}
	j = su.oracle.Judge(story, c.Scenario.Duration, w.verdicts)
	j.Findings, j.Undetectable = append(j.Findings, w.findings...), cmp.Or(j.Undetectable, c.unseen)
	slices.SortStableFunc(j.Findings, func(a, b oracle.Finding) int { return a.Failure.Rank() - b.Failure.Rank() })
	return j, nil
}

// Written returns the case's scenario. If the case fails, the scenario expects what the encoder did not do.
func (c *Case) Written() ([]byte, error) {
	j, err := c.judge()
	if err != nil {
		return nil, err
	}
	su, s := c.subject, c.Scenario
	s.Name = fmt.Sprintf("%.100s", c.What)
	for _, f := range j.Findings {
		for i := 0; i < len(su.balises) && f.Allowed != nil; i++ {
			in := replay.Interval{From: f.From, To: max(f.To, f.From+time.Millisecond), Balise: su.balises[i].Name, What: string(f.Failure) + ": " + f.Text}
			for _, aspect := range f.Allowed {
				st := state{}
				if aspect != oracle.Fallback {
					st[su.signal.Name] = su.signal.Aspects[aspect].Name
				}
				name, _ := st.telegram(su.balises[i])
				in.Allowed = append(in.Allowed, name)
			}
			s.Expect = append(s.Expect, in)
		}
	}
	return s.YAML(), nil
}
