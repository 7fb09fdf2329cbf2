package calibrate_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/capture/calibrate"
	"github.com/leu/leu/internal/capture/measure"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
)

// flashing is a lamp of 12 V and 1.7 A that flashes at 1.25 Hz, lit for 60 %. Its current starts
// three times as high and settles with a time constant of 30 ms; the sensor has an offset of 50 mA.
func flashing(supply func(float64) float64) *adctest.Memory {
	random := rand.New(rand.NewPCG(1, 2))
	lit := func(t float64) float64 {
		if math.Mod(t, 0.8) < 0.32 {
			return 0
		}
		return supply(t)
	}
	return &adctest.Memory{Rate: 2000, Channels: []adc.Channel{{Name: "lamp_u"}, {Name: "lamp_i"}}, Samples: adc.Block{
		adctest.Wave(2000, 12000, func(t float64) float64 { return 12*lit(t) + 0.01*random.NormFloat64() }),
		adctest.Wave(2000, 12000, func(t float64) float64 {
			return 1.7*lit(t)*(1+2*math.Exp(-max(math.Mod(t, 0.8)-0.32, 0)/0.03)) + 0.05 + 0.001*random.NormFloat64()
		}),
	}}
}

func propose(t *testing.T, src *adctest.Memory) (*calibrate.Proposal, error) {
	s, err := calibrate.SiteOf(src.Channels, []measure.Pair{{Voltage: 0, Current: 1}})
	require.NoError(t, err)
	return calibrate.Propose(s, src)
}

func TestProposalForAKnownLamp(t *testing.T) {
	for name, test := range map[string]struct {
		supply  func(float64) float64
		windows int
	}{"alternating": {adctest.Sine(1, 60, 0), 3}, "direct": {func(float64) float64 { return 1 }, 2}} {
		t.Run(name, func(t *testing.T) {
			p, err := propose(t, flashing(test.supply))
			require.NoError(t, err)
			assert.Empty(t, p.Doubts)
			lamp := p.Types[0]
			require.Len(t, lamp.Windows, test.windows)
			assert.InDeltaSlice(t, []float64{10.8, 13.2}, lamp.Windows[0].Lit[:], 0.11)
			assert.InDeltaSlice(t, []float64{1.6, 1.8}, lamp.Windows[1].Lit[:], 0.02)
			assert.Less(t, lamp.Windows[1].Dark, 0.01)
			assert.InDelta(t, -0.05, p.Channels[1].Offset, 0.001)
			assert.InDelta(t, 200*time.Millisecond, lamp.Inrush, float64(30*time.Millisecond), "within 3 % after 126 ms, and half as much again")
			assert.InDeltaSlice(t, []float64{1.25, 1.25}, p.Flashes[0].SeenHertz[:], 0.02)
			assert.InDeltaSlice(t, []float64{0.6, 0.6}, p.Flashes[0].SeenFill[:], 0.02)
		})
	}
}

func TestNothingIsProposedFromInducedVoltage(t *testing.T) {
	src := flashing(math.Sin)
	src.Samples = adc.Block{adctest.Wave(2000, 4000, adctest.Sine(8, 50, 0)), make([]float64, 4000)}
	_, err := propose(t, src)
	assert.ErrorContains(t, err, "no lamp is lit")
}

// badlyWired returns the simulated signal with green_i reversed and off by 3 mA.
func badlyWired(t *testing.T, config *configs.Config) adc.Source {
	c, err := capture.Open(filepath.Join(testenv.Root(t), "testdata", "slow-long-flash.cfg"), capture.Options{})
	require.NoError(t, err)
	t.Cleanup(func() { c.Close() })
	require.NoError(t, c.Map([]capture.Mapping{{Name: "green_i", Gain: -1, Offset: 0.003}}, config.Inputs()))
	src, err := adc.Select(c, config.Inputs())
	require.NoError(t, err)
	return src
}

func shipped(t *testing.T) (*configs.Config, string) {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "configs", "pl-entry-signal.yaml"))
	require.NoError(t, err)
	config, err := configs.Parse("shipped", text)
	require.NoError(t, err)
	return config, string(text)
}

func TestAPastedProposalMendsABadlyWiredSignal(t *testing.T) {
	run := func(text string) (misses []string, summary replay.Summary) {
		config, err := configs.Parse("edited", []byte(text))
		require.NoError(t, err)
		expected, err := replay.LoadExpectations(filepath.Join(testenv.Root(t), "testdata", "slow-long-flash.expect.csv"), config)
		require.NoError(t, err)
		encoder, err := leu.NewEncoder(config, 2000, leu.Options{MidStory: true})
		require.NoError(t, err)
		require.NoError(t, replay.Run(encoder, badlyWired(t, config), expected, &summary))
		return expected.Misses(), summary
	}
	config, text := shipped(t)
	misses, _ := run(text)
	require.NotEmpty(t, misses)

	p, err := calibrate.Propose(site.Of(config), badlyWired(t, config))
	require.NoError(t, err)
	var yaml strings.Builder
	require.NoError(t, p.WriteYAML(&yaml, "capture"))
	paste := func(part string) {
		pattern := regexp.MustCompile(part)
		require.Regexp(t, pattern, text)
		text = pattern.ReplaceAllLiteralString(text, pattern.FindString(yaml.String()))
	}
	paste(`(?ms)^channels:.*?\n\n`)
	paste(`(?ms)^lamp_types:.*?\n\n`)
	misses, want := run(text)
	assert.Empty(t, misses)
	assert.Contains(t, text, "{name: green_i, unit: A, full_scale: 4, gain: -1, offset: 0.003")

	// Other flash limits move the deadlines, so the table no longer applies.
	paste(`(?m)^    flash: .*`)
	_, got := run(text)
	assert.Equal(t, want.Line(), got.Line())
}

func TestMarginsAndHints(t *testing.T) {
	config, _ := shipped(t)
	surveys, err := calibrate.Margins(site.Of(config), badlyWired(t, config))
	require.NoError(t, err)
	red, green := surveys[0], surveys[1]
	assert.Empty(t, red.Hints)
	for _, m := range red.Margins {
		assert.Positive(t, m.Margin, m)
	}
	require.Len(t, green.Hints, 2)
	assert.Contains(t, green.Hints[0], "--gain green_i=-1")
	assert.Regexp(t, `--offset green_i=-(2\.9|3)`, green.Hints[1])
}
