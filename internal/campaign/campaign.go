// Package campaign runs every permitted transition and every single fault of a
// configuration through the emulator and the encoder, and has the oracle judge each.
package campaign

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/oracle"
	"github.com/leu/leu/internal/replay"
	"github.com/leu/leu/internal/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface/emulator"
)

// A Case is one story about one signal.
type Case struct {
	Number   int    // from 1
	What     string // such as "S10: blown-fuse at lower_orange"
	Scenario scenario.Scenario
	subject  *subject
}

// A subject is a signal cut out of its site, with the balises that depend on it alone.
type subject struct {
	config *configs.Config
	site   *site.Site
	signal *site.Signal
	oracle *oracle.Oracle
	inrush time.Duration
}

func newSubject(whole *site.Site, s *site.Signal) *subject {
	part := &site.Site{File: whole.File, Signals: []site.Signal{*s}}
	su := &subject{site: part, signal: &part.Signals[0]}
	for _, c := range s.Chambers {
		for _, channel := range c.Channels() {
			part.Channels = append(part.Channels, *site.Find(whole.Channels, channel.Name))
		}
		if t := site.Find(whole.LampTypes, c.Type.Name); t != nil && site.Find(part.LampTypes, t.Name) == nil {
			part.LampTypes, su.inrush = append(part.LampTypes, *t), max(su.inrush, t.Inrush)
		}
	}
	for _, b := range whole.SwitchedBalises() {
		if b.Signal.Name == s.Name {
			part.Groups = append(part.Groups, site.Group{Balises: []site.Balise{*b}})
		}
	}
	su.config, su.oracle = site.NewConfig(part, nil), oracle.New(su.signal, su.inrush)
	return su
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

func (c *Case) judge() (oracle.Judgement, error) {
	su := c.subject
	player, err := c.Scenario.Play(su.config)
	if err != nil {
		return oracle.Judgement{}, err
	}
	var story []oracle.Stretch
	player.Block = 100 * time.Millisecond
	player.Watch = func(_ int, truth emulator.Truth) { story = append(story, su.stretch(truth)) }
	src, err := adc.Select(player, su.config.Inputs())
	if err != nil {
		return oracle.Judgement{}, err
	}
	encoder, err := leu.NewEncoder(su.config, c.Scenario.Rate, leu.Options{MidStory: true})
	if err != nil {
		return oracle.Judgement{}, err
	}
	w := newWitness(su)
	if err := replay.Run(encoder, src, w); err != nil {
		return oracle.Judgement{}, err
	}
	j := su.oracle.Judge(story, c.Scenario.Duration, w.verdicts)
	j.Findings = slices.Concat(w.findings, j.Findings)
	return j, nil
}

// Written returns the case's scenario. If the case fails, the scenario expects what the encoder did not do.
func (c *Case) Written() ([]byte, error) {
	j, err := c.judge()
	if err != nil {
		return nil, err
	}
	s := c.Scenario
	s.Name = fmt.Sprintf("%.100s", c.What)
	for _, f := range j.Findings {
		for _, b := range c.subject.site.SwitchedBalises() {
			in := replay.Interval{From: f.From, To: f.To, Balise: b.Name, What: string(f.Failure) + ": " + f.Text}
			for _, aspect := range f.Allowed {
				name, _ := c.subject.telegram(b, aspect)
				in.Allowed = append(in.Allowed, name)
			}
			s.Expect = append(s.Expect, in)
		}
	}
	return s.YAML(), nil
}
