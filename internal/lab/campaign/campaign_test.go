package campaign

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/lineside/restrictions"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/testenv"
)

var usual = Options{Seed: 1, Restrict: restrictions.Replacements}

// plan returns a configuration's cases whose description has some text, after changes to its file.
func plan(t testing.TB, path, about string, changes ...string) (*configs.Config, []Case) {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	config, err := configs.Parse(path, []byte(strings.NewReplacer(changes...).Replace(string(text))))
	require.NoError(t, err)
	cases, err := Plan(config, usual)
	require.NoError(t, err)
	cases = slices.DeleteFunc(cases, func(c Case) bool { return !strings.Contains(c.What, about) })
	require.NotEmpty(t, cases)
	return config, cases
}

func run(t testing.TB, cases []Case) *Report {
	report, err := Run(t.Context(), cases, func() {})
	require.NoError(t, err)
	return report
}

func TestTheAcceptanceSignal(t *testing.T) {
	config, cases := plan(t, testenv.Shared(t, "acceptance/signal-a.yaml"), "")
	report := run(t, cases)
	assert.GreaterOrEqual(t, report.Cases, 2000)
	assert.Empty(t, report.Failures)
	text := report.Text()
	assert.Regexp(t, `S3: flasher-stuck-lit +S3 looks like S2`, text)
	assert.Regexp(t, `PERMITS MORE(?s:.*)S10: blown-fuse at lower_orange +S10 looks like S2`, text)
	for _, u := range report.UndetectableFaults {
		for _, number := range u.Cases {
			assert.NotEqual(t, "S10: blown-fuse at lower_orange", cases[number-1].What, "once S10 is proved, that is the automaton's to catch")
		}
	}
	assert.Len(t, dangers(report), 21)
	assert.ElementsMatch(t, dangersOfCheck(config), dangers(report))
}

func TestASecondFaultOverAHiddenOneCanUndoASecondWitness(t *testing.T) {
	config, err := configs.Load("../../../configs/pl-entry-witnessed.yaml")
	require.NoError(t, err)
	p := planner{Options: usual, random: rand.New(rand.NewPCG(1, 0))}
	p.subject = newStation(site.Of(config)).subject(&site.Of(config).Signals[0], false)
	require.NoError(t, p.findMains())
	require.NoError(t, p.pairs())
	report := run(t, slices.DeleteFunc(p.cases, func(c Case) bool { return !strings.Contains(c.What, "hidden dead-channel at route_40_k") }))
	assert.Empty(t, report.Failures)
	assert.Contains(t, dangers(report), danger{"A", "S10", "S2"})
}

func TestTheReleasedDutchTableBrakesNeedlessly(t *testing.T) {
	_, cases := plan(t, "../../../testdata/released/b5026f2/init/nl-main.yaml", "Yellow to Green")
	report := run(t, cases[:6])
	require.Equal(t, 6, report.NeedlessStops)
	assert.Contains(t, report.Failures[0].Message, "Flashing yellow at")
}

func TestEachWayOfSensingAndTheStation(t *testing.T) {
	paths, err := filepath.Glob("../../../testdata/sensing/*[^o].yaml")
	require.NoError(t, err)
	for _, path := range append(paths, "../../../testdata/stories/split-dup.config.yaml", "../../../testdata/degradation-by-lamp.yaml") {
		_, cases := plan(t, path, "")
		report := run(t, cases)
		assert.Empty(t, report.Failures, path)
		if strings.Contains(path, "voltage-only") {
			assert.Regexp(t, `go: open-filament at green +go is sensed, but the driver does not see it`, report.Text())
		}
	}
}

func TestWithoutTheAutomatonABlownFuseIsUnsafe(t *testing.T) {
	config, cases := plan(t, "../../../configs/pl-entry-signal.yaml", "S10: blown-fuse at lower_orange", "transitions: enforce", "transitions: off")
	cases = slices.DeleteFunc(cases, func(c Case) bool { return !strings.HasPrefix(c.What, "S10:") })
	report := run(t, cases)
	require.Equal(t, len(cases), report.Unsafe)
	assert.Zero(t, report.Undetectable)
	assert.Contains(t, report.Failures[0].Message, "S2 at")

	// Written out, the case fails in the same way.
	text, err := cases[0].Written()
	require.NoError(t, err)
	s, err := scenario.Parse("case.yaml", text, config)
	require.NoError(t, err)
	player, err := s.Play(config)
	require.NoError(t, err)
	expected := replay.NewExpectations("case.yaml", s.Expect)
	require.NoError(t, player.Replay(config, leu.Options{MidStory: true}, expected))
	require.NotEmpty(t, expected.Misses())
	assert.Contains(t, expected.Misses()[0], "it was sent S2")
}

// The encoder is given another site than the judge, as if it had a bug.
func TestEachKindOfFailureIsFound(t *testing.T) {
	for _, c := range []struct {
		path, about string
		spoil       func(*site.Site)
		count       func(*Report) int
	}{
		{"pl-entry-signal.yaml", "S2: open-filament at green", func(s *site.Site) { s.Signals[0].Timing.Disturbance *= 2 }, func(r *Report) int { return r.Unsafe }},
		{"pl-entry-signal.yaml", "S2: supply-low", func(s *site.Site) { s.Signals[0].Timing.Recovery /= 4 }, func(r *Report) int { return r.Unsafe }},
		{"pl-entry-signal.yaml", "S2: supply-low", func(s *site.Site) { s.Signals[0].Timing.Recovery *= 2 }, func(r *Report) int { return r.Late }},
		{"pl-entry-signal.yaml", "S2 to S4", func(s *site.Site) { s.Signals[0].Aspects[2].DegradesTo = site.Ref{} }, func(r *Report) int { return r.NeedlessStops }},
		{"station.yaml", "N1 goes to Ks1", func(s *site.Site) { s.Groups[0].PreSignal = false }, func(r *Report) int { return r.Unsafe }},
		{"station.yaml", "crossing goes open", func(s *site.Site) { s.Inputs[len(s.Inputs)-1].Timing.Disturbance *= 3 }, func(r *Report) int { return r.Unsafe }},
	} {
		_, cases := plan(t, "../../../configs/"+c.path, c.about)
		for i := range cases {
			su, spoilt := *cases[i].subject, *cases[i].subject.site
			spoilt.Signals, spoilt.Inputs, spoilt.Groups = slices.Clone(spoilt.Signals), slices.Clone(spoilt.Inputs), slices.Clone(spoilt.Groups)
			spoilt.Signals[0].Aspects = slices.Clone(spoilt.Signals[0].Aspects)
			c.spoil(&spoilt)
			su.config = site.NewConfig(&spoilt, nil)
			cases[i].subject = &su
		}
		assert.Positive(t, c.count(run(t, cases)), c.about)
	}
}

func TestACircuitThatDoesNotSuitItsWindowsIsRefused(t *testing.T) {
	text, err := os.ReadFile("../../../configs/station.yaml")
	require.NoError(t, err)
	config, err := configs.Parse("station.yaml", []byte(strings.Replace(string(text), "night_v: 98", "lamp_w: 20", 1)))
	require.NoError(t, err)
	_, err = Plan(config, usual)
	assert.ErrorContains(t, err, "without any fault, chamber red of signal A has 122 V and 180 mA")
}
