package prove

import (
	"flag"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/guard"
	"github.com/leu/leu/internal/guard/proof"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/guarded"
	"github.com/leu/leu/internal/testkit/shipped"
)

var all = flag.Bool("all", false, "prove the tables with flashing aspects too, which takes minutes")

func TestShippedTablesAreProved(t *testing.T) {
	for name, config := range shipped.Configurations(t) {
		if !*all && slices.ContainsFunc(site.Of(config).Signals, func(s site.Signal) bool { return len(s.Flashes) > 0 }) {
			continue
		}
		t.Run(name, func(t *testing.T) {
			r, err := Run(t.Context(), config, nil, MaxStates, func(int) {})
			require.NoError(t, err)
			assert.False(t, r.Failed(), r.Text())
			for _, s := range r.Signals {
				t.Log(s.Names, s.Parts)
			}
		})
	}
}

// A guard that takes the flash for shorter than it is believes a lit phase. The emulator must show it those very lamps.
func TestACounterexampleIsPlayedByTheEmulator(t *testing.T) {
	config, err := configs.Load("../../../testdata/released/b5026f2/init/pl-distant.yaml")
	require.NoError(t, err)
	s := &tables(site.Of(config), nil)[0]
	believed := s.table
	believed.Rates = []guard.Rate{{Lit: [2]time.Duration{320 * time.Millisecond, 400 * time.Millisecond}, Dark: s.table.Rates[0].Dark}}
	spoilt, err := guard.NewSignal(believed)
	require.NoError(t, err)
	result, err := proof.Search(t.Context(), s.table, spoilt, proof.Parts[0], MaxStates, func(int) {})
	require.NoError(t, err)
	require.NotNil(t, result.Counterexample)
	assert.Regexp(t, `the bound rises to Os2 while the signal shows Os3`, explain(s.site, result.Counterexample))

	written, err := scenario.Parse("story", story(site.Of(config), s, result.Counterexample).YAML(), config)
	require.NoError(t, err)
	player, err := written.Play(config)
	require.NoError(t, err)
	src, err := adc.Select(player, config.Inputs())
	require.NoError(t, err)
	state := guard.Start()
	channel := guarded.New(config, src.Format().Rate, guarded.Options{Observe: func(_ time.Duration, _ int, lit guard.Lamps, defective bool, _ guard.State) {
		state = spoilt.Step(state, lit, defective)
	}})
	for block, err := src.Read(); err == nil; block, err = src.Read() {
		channel.Feed(block, nil)
	}
	assert.Equal(t, result.Counterexample.Bound, state.Bound())

	player, err = written.Play(config)
	require.NoError(t, err)
	expected := replay.NewExpectations("story", written.Expect)
	require.NoError(t, player.Replay(config, leu.Options{MidStory: true}, expected))
	assert.Empty(t, expected.Misses(), "the encoder knows the true limits")
}
