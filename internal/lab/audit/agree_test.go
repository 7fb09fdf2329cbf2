package audit

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/campaign"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/lineside/restrictions"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/guarded"
	"github.com/leu/leu/internal/testkit/shipped"
	"github.com/leu/leu/sinterface/emulator"
)

var (
	every   = flag.Int("every", 100, "run one in so many cases of each campaign past the guard")
	stories = flag.Int("stories", 10, "run so many random stories of each configuration past the guard")
)

// both plays a story to the encoder and to the guard, and returns the guard's objections.
func both(config *configs.Config, story *scenario.Scenario, opts leu.Options) (objections []guarded.Objection, err error) {
	player, err := story.Play(config)
	if err != nil {
		return nil, err
	}
	player.Block, opts.Measured = 100*time.Millisecond, player.Noisy()
	encoder, err := leu.NewEncoder(config, player.Format().Rate, opts)
	if err != nil {
		return nil, err
	}
	second := guarded.New(config, player.Format().Rate, guarded.Options{})
	var replacements []guarded.Replacement
	for _, r := range opts.Replacements {
		replacements = append(replacements, guarded.Replacement{Balise: r.Balise, Telegrams: r.Telegrams, Fallback: r.Fallback})
	}
	second.Replace(replacements)
	var src adc.Source = player
	if len(config.Inputs()) > 0 {
		if src, err = adc.Select(player, config.Inputs()); err != nil {
			return nil, err
		}
	}
	var sent []guarded.Sent
	take := func(events []leu.Event) {
		for _, e := range events {
			if e.Kind == leu.TelegramEvent {
				sent = append(sent, guarded.Sent{At: e.Time, Balise: e.Balise, Bits: e.Telegram.Bits()})
			}
		}
	}
	for take(encoder.Feed(nil)); ; sent = sent[:0] {
		block, err := src.Read()
		if errors.Is(err, io.EOF) {
			return objections, nil
		} else if err != nil {
			return nil, err
		}
		for _, step := range player.Commands() {
			events, _ := step.Tell(encoder)
			if take(events); step.Luminosity == "" {
				second.Command(step.Signal, step.Show)
			}
		}
		if passed := player.Now() - encoder.Elapsed(); len(block) == 0 {
			take(encoder.Stall(passed))
			objections = append(objections, second.Stall(passed, sent)...)
		} else {
			take(encoder.Feed(block))
			objections = append(objections, second.Feed(block, sent)...)
		}
	}
}

// agree runs so many stories on all processors, and fails for each in which the guard objects.
func agree(t *testing.T, n int, story func(i int) (string, *configs.Config, *scenario.Scenario, leu.Options)) {
	var workers errgroup.Group
	var cut atomic.Int64
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		workers.Go(func() error {
			what, config, s, opts := story(i)
			objections, err := both(config, s, opts)
			if len(objections) > 0 && cut.Add(1) <= 6 {
				t.Errorf("%s: at %v %s\n%s", what, objections[0].Since, objections[0], s.YAML())
			}
			return err
		})
	}
	require.NoError(t, workers.Wait())
	assert.Zero(t, cut.Load(), "cut-offs in %d stories", n)
	t.Logf("%d stories", n)
}

func TestNoFalseCutOffInTheCampaign(t *testing.T) {
	for name, config := range shipped.Configurations(t) {
		t.Run(name, func(t *testing.T) {
			cases, err := campaign.Plan(config, campaign.Options{Seed: 1, Restrict: restrictions.Replacements})
			require.NoError(t, err)
			agree(t, (len(cases)+*every-1) / *every, func(i int) (string, *configs.Config, *scenario.Scenario, leu.Options) {
				c := &cases[i**every]
				return fmt.Sprintf("case %d, %s", c.Number, c.What), c.Config(), &c.Scenario, c.Options()
			})
		})
	}
}

func TestNoFalseCutOffInRandomStories(t *testing.T) {
	for name, config := range shipped.Configurations(t) {
		t.Run(name, func(t *testing.T) {
			agree(t, *stories, func(i int) (string, *configs.Config, *scenario.Scenario, leu.Options) {
				return fmt.Sprint("story ", i), config, randomStory(site.Of(config), uint64(i)), leu.Options{MidStory: i%2 == 0}
			})
		})
	}
}

// randomStory has some 20 s of changes at any pace, of which a few are not permitted, with inputs that move and faults that come and go.
func randomStory(at *site.Site, seed uint64) *scenario.Scenario {
	r := rand.New(rand.NewPCG(seed, 15))
	between := func(low, high float64) float64 {
		return low + (high-low)*[]float64{0, 1, r.Float64(), r.Float64()}[r.IntN(4)]
	}
	seconds := func(low, high float64) time.Duration {
		return time.Duration(1000*(low+(high-low)*r.Float64())) * time.Millisecond
	}
	s := &scenario.Scenario{Setup: scenario.Usual(), Duration: 20 * time.Second}
	main := &at.Signals[r.IntN(len(at.Signals))]
	s.Seed, s.Signal, s.Mains.Hertz = seed, main.Name, between(46, 64)
	s.Relays.Spread, s.Relays.Order = time.Duration(between(0, 1)*float64(main.Timing.Changeover)), emulator.Order(r.IntN(3))
	for _, f := range main.Flashes {
		s.Flashers = append(s.Flashers, emulator.Flasher{Hertz: between(f.MinHertz, f.MaxHertz), Fill: between(f.MinFill, f.MaxFill), Phase: r.Float64()})
	}
	for i := range at.Signals {
		signal := &at.Signals[i]
		for now, shown := seconds(0, 2), signal.StopAspect(); now < s.Duration; now += []time.Duration{seconds(0.05, 0.6), seconds(0.3, 1.6), seconds(1, 4)}[r.IntN(3)] {
			next := append(signal.Successors(shown), signal.StopAspect().Name)
			if r.IntN(12) == 0 || len(next) == 1 && shown.Restricts() {
				next = site.Names(signal.Aspects)
			}
			if a := site.Find(signal.Aspects, next[r.IntN(len(next))]); !a.Interim {
				shown, s.Steps = a, append(s.Steps, scenario.Step{At: now, Signal: signal.Name, Show: a.Name})
			}
		}
	}
	for _, in := range at.Inputs {
		for range 3 {
			s.Steps = append(s.Steps, scenario.Step{At: seconds(0, 19), Input: in.Name, Position: in.Positions[r.IntN(2)]})
		}
	}
	for kinds, n := emulator.Kinds(), r.IntN(4); n > 0 && len(main.Chambers) > 0; n-- {
		kind, chamber := kinds[r.IntN(len(kinds))], main.Lamps()[r.IntN(len(main.Lamps()))]
		step := scenario.Step{At: seconds(0, 18), Fault: kind.Kind, Signal: main.Name}
		step.Until = min(s.Duration, step.At+[]time.Duration{seconds(0.01, 0.15), seconds(0.1, 1), seconds(1, 5)}[r.IntN(3)])
		switch kind.Place {
		case emulator.AtChamber:
			step.Chamber = chamber.Name
		case emulator.AtChannel:
			step.Channel = chamber.Channels()[r.IntN(len(chamber.Channels()))].Name
		default:
		}
		s.Steps = append(s.Steps, step)
	}
	slices.SortStableFunc(s.Steps, func(a, b scenario.Step) int { return int(a.At - b.At) })
	return s
}
