// Package campaign runs a configuration's permitted transitions, and single faults at any moment,
// through the emulator and the encoder. The oracle judges the verdicts, and a witness the groups' messages.
package campaign

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/etcs"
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

	fault string // What without its moment

	// A case about the station says outright what is due. The others are for the oracle.
	ofStation bool
	demands   []demand
	unseen    string // what its fault looks like, if nothing can tell
	misleads  bool   // and that permits more

	restricted       string // the group that has some speed restrictions
	restrictions     []etcs.Stretch
	restrictionsFile []byte
	replacements     []leu.Replacement
}

// Config returns the part of the configuration that the case's scenario is played on.
func (c *Case) Config() *configs.Config { return c.subject.config }

// Options returns those of the case's encoder.
func (c *Case) Options() leu.Options {
	return leu.Options{MidStory: true, Replacements: c.replacements}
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
	var truths []emulator.Truth
	if !c.ofStation {
		player.Watch = func(_ int, truth emulator.Truth) { truths = append(truths, truth) }
	}
	if err := player.Replay(su.config, c.Options(), w); err != nil {
		return j, err
	}
	for _, d := range c.demands {
		w.hold(d)
	}
	j = su.oracle.Judge(su.story(truths, c.Scenario.Duration), c.Scenario.Duration, w.verdicts)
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
				in.Allowed = append(in.Allowed, su.due(st)[i].name)
			}
			s.Expect = append(s.Expect, in)
		}
	}
	text := s.YAML()
	if c.restrictionsFile != nil {
		text = append(text, "# Play it with --restrictions, and this file:\n"...)
		for line := range bytes.Lines(c.restrictionsFile) {
			text = append(append(text, "# "...), line...)
		}
	}
	return text, nil
}
