package scenario

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/adctest"
)

func shipped(t testing.TB, name string) *configs.Config {
	config, err := configs.Load("../../../configs/" + name)
	require.NoError(t, err)
	return config
}

func TestShippedScenariosMeetTheirExpectationsAndSurviveWriting(t *testing.T) {
	paths, err := filepath.Glob("../../../scenarios/*.yaml")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		config := shipped(t, "pl-entry-signal.yaml")
		if strings.HasSuffix(path, "station.yaml") {
			config = shipped(t, "station.yaml")
		}
		s, err := Load(path, config)
		require.NoError(t, err)
		player, err := s.Play(config)
		require.NoError(t, err)
		expected := replay.NewExpectations(path, s.Expect)
		require.NoError(t, player.Replay(config, leu.Options{}, expected))
		assert.Positive(t, expected.Len())
		assert.Empty(t, expected.Misses())

		again, err := Parse(path, s.YAML(), config)
		require.NoError(t, err)
		assert.Equal(t, s.Setup, again.Setup)
		assert.Equal(t, s.Steps, again.Steps)
		assert.Equal(t, string(s.YAML()), string(again.YAML()))
	}
}

func TestMistakesNameTheirLineAndTheNearestName(t *testing.T) {
	_, err := Parse("s.yaml", []byte(`format: 1
steps:
  - {at_s: 1, signal: A, show: Ks3}
  - {at_s: 2, signal: A, fault: blown-fuse, chamber: gren}
  - {at_s: 3, signal: A, fault: open-filement, chamber: green}
  - {at_s: 4, show: Hp0}
  - {at_s: 5, until_s: 2, signal: A, fault: supply-lost, value: 3}
  - {at_s: 6, input: point_1, position: divergent}
  - {at_s: 7, disconnect: N2}
  - {at_s: 8, signal: A, show: Hp0, chamber: red}
expect:
  - {from_s: 1, to_s: 2, balise: A1, allowed: [to-N3]}
`), shipped(t, "station.yaml"))
	require.Error(t, err)
	assert.Equal(t, []string{
		`s.yaml:3: unknown aspect "Ks3"; did you mean "Ks2"?`,
		`s.yaml:4: unknown chamber "gren"; did you mean "green"?`,
		`s.yaml:5: unknown fault "open-filement"; did you mean "open-filament"?`,
		`s.yaml:6: key "signal" is missing in steps; add it`,
		`s.yaml:7: the fault ends before it begins; make until_s later than at_s; both count from the start`,
		`s.yaml:7: supply-lost takes no value; remove it`,
		`s.yaml:8: unknown position "divergent"; did you mean "diverging"?`,
		`s.yaml:9: signal N2 takes no commands, so it has no connection; name one whose drive is command or both`,
		`s.yaml:10: chamber does not go with show; give it a step of its own, or remove it`,
		`s.yaml:12: balise A1 has no telegram "to-N3"; did you mean "to-N1"?`,
	}, strings.Split(err.Error(), "\n"))
}

func TestACircuitIsMadeUpOnlyWhereNoneSuits(t *testing.T) {
	assert.Empty(t, Notes(site.Of(shipped(t, "pl-entry-signal.yaml"))))

	text, err := os.ReadFile("../../../configs/pl-entry-signal.yaml")
	require.NoError(t, err)
	config, err := configs.Parse("230.yaml", []byte(strings.NewReplacer("[110, 135]", "[210, 250]", "[200, 220]", "[100, 120]").Replace(string(text))))
	require.NoError(t, err)
	assert.Len(t, Notes(site.Of(config)), 1)
	twin, err := NewTwin(config, Usual())
	require.NoError(t, err)
	red := twin.Truth(0).Chambers[0].Fed
	assert.InEpsilon(t, 230, red.Volts, 0.01)
	assert.InEpsilon(t, 0.11, red.Amperes, 0.01)
}

func FuzzParse(f *testing.F) {
	config := shipped(f, "station.yaml")
	text, err := os.ReadFile("../../../scenarios/station.yaml")
	require.NoError(f, err)
	f.Add(text)
	f.Add([]byte("format: 1\nadc: {bits: 12, skew_us: 50}\nmains: {frequency_hz: 60}\nrelays: {order: gap}\nsteps: [{at_s: 0, signal: A, fault: dips}]"))
	f.Fuzz(func(t *testing.T, text []byte) {
		s, err := Parse("fuzz.yaml", text, config)
		if err != nil {
			return
		}
		_, err = Parse("written.yaml", s.YAML(), config)
		require.NoError(t, err)
		s.Duration = min(s.Duration, 50*time.Millisecond)
		player, err := s.Play(config)
		require.NoError(t, err)
		_, err = adctest.ReadAll(player)
		require.NoError(t, err)
	})
}
