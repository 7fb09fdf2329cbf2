package track_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func shipped(t testing.TB, name string) string {
	data, err := configs.Shipped.ReadFile(name)
	require.NoError(t, err)
	return string(data)
}

func TestAContradictionGetsItsLineAndARemedy(t *testing.T) {
	for _, c := range []struct{ old, now, at, says string }{
		{"km: 12.0, danger_km: 12.25", "km: 21.0, danger_km: 21.25", "", "signal A lies at km 21.000, but track main runs from km 8.000 to km 18.500; correct the kilometre"},
		{"danger_km: 12.25", "danger_km: 11.75", "", "so it would lie -250 m beyond it; correct the kilometre or the signal's direction"},
		{"danger_km: 12.25", "danger_km: 12.25, danger_m: 250", "", "say the same thing; remove one"},
		{"danger_km: 12.25", "danger_km: 12.25, overlap_km: 12.1", "", "ends after 100 m, before its danger point at 250 m"},
		{"danger_km: 12.25", "danger_km: 12.25, overlap_s: 60", "", "but no overlap; give its end"},
		{"km: 12.0,", "km: 12 km,", "", `"12 km" is not a kilometre; write it as 12.345`},
		{"15.5, danger_km: 15.7", "18.4, danger_km: 18.6", "", "B keeps 200 m clear beyond it, but the track ends at km 18.500"},
		{"track: loop", "track: lop", "", `unknown track "lop"; did you mean "loop"`},
		{"track: loop, danger", "danger", "from: A, to: C", "no way leads from signal A to C; towards rising kilometres a train comes to B or D"},
		{"km: 13.1, track: loop", "km: 13.15", "", "C and D both stand at km 13.150 of track main"},
		{"W1, km: 12.3", "W1, km: 12.2", "", "track loop ends at km 12.300 and km 13.400, not at km 12.200"},
		{"W1, km: 12.3", "W1, track: loop, km: 12.3", "", "leads from track loop to itself"},
		{"name: W2", "name: W1", "km: 13.4, branch", "the plan has point W1 twice"},
		{"[14.2, 14.6]", "[24.2, 24.6]", "", "lies outside track main"},
		{"[14.2, 14.6]", "[14,2, 14,6]", "", "needs two kilometres, not 4 values"},
		{"speed_kmh: 100", "speed_kmh: 100, when: {gate: open}", "", `unknown signal or input "gate"`},
		{"{km: 8.0, per_mille", "{km: 11.99, per_mille", "signal: A}", "group A: no gradient is given at km 11.980"},
		{"{km: 12.6, per_mille", "{km: 13.8, per_mille", "per_mille: 0", "has two gradients from km 13.800"},
		{"{km: 12.6, per_mille", "{km: 21.6, per_mille", "", "the gradient from km 21.600 lies on no track"},
		{"announces: A", "announces: C", "", "announces C, but towards rising kilometres a train comes to A"},
		{", announces: A", "", "km: 10.3", "announces"},
		{"km: 11.98, signal", "km: 12.02, signal", "", "does not lead to signal A, which stands at km 12.000"},
		{"km: 11.7, infill", "km: 11.99, infill", "", "does not lie in rear of group A"},
		{"km: 11.7, infill: A", "km: 12.1, infill: C", "", "a facing point lies between group AI and signal C"},
		{"km: 11.7, infill", "km: 11.7, signal", "km: 11.98", "groups AI and A both lie at signal A; write infill: A"},
		{"signal: B}", "signal: b}", "", `the plan has no signal "b"`},
		{"from: A, to: C", "from: A, to: B", "", "a route ends at the next main signal"},
		{"from: C, to: B", "from: B, to: C", "", "whose aspects this encoder does not know"},
		{"to: C, aspects: [S2, S5]", "to: C, aspects: [S1, S2, S5]", "", "lists S1, at which no train passes"},
		{"to: C, aspects: [S2, S5]", "to: C, aspects: [S2, S4]", "", `A has no aspect or position "S4"`},
		{"to: C, aspects: [S2, S5]", "to: C, aspects: [S5]", "signal: A}", "no route that can be set has aspect S2 of signal A; add it"},
		{"to: C, aspects", "to: C, points: {W1: diverging}, aspects", "", "no way leads from signal A to C over its points"},
		{"{name: D, rule_book: pl-main, lamps: bulb, aspects: [S1, S10, S13]}", "{name: D, drive: command, aspects: [{name: S1, stop: true}, S10, S13]}", "km: 13.1, track", "nothing says what aspect S10 of signal D means"},
		{"{name: D, rule_book: pl-main, lamps", "{name: D, lamps", "", "rule_book"},
	} {
		text := shipped(t, "planned-station.yaml")
		require.Contains(t, text, c.old)
		text = strings.Replace(text, c.old, c.now, 1)
		if c.at == "" {
			c.at = c.now
		}
		line := 1 + strings.Count(text[:strings.LastIndex(text, c.at)], "\n")
		_, err := configs.Parse("p", []byte(text))
		if assert.Error(t, err, c.says) {
			assert.Regexp(t, fmt.Sprintf(`(?m)^p:%d: .*%s`, line, regexp.QuoteMeta(c.says)), err.Error())
		}
	}
}

func TestKilometresAsPeopleWriteThem(t *testing.T) {
	text := shipped(t, "planned-station.yaml")
	want, err := configs.Parse("p", []byte(text))
	require.NoError(t, err)
	got, err := configs.Parse("p", []byte(strings.NewReplacer("km: 13.15", `km: "13,150"`, "km: 11.98", "km: 11+980.0", "km: 12.0", "km: 12", "[14.2, 14.6]", "[14.6, 14.2]").Replace(text)))
	require.NoError(t, err)
	assert.Equal(t, want.Fingerprint(), got.Fingerprint())
}

// ladder has a loop after another, with no signal in any: each doubles the ways.
func ladder(loops int, points string) string {
	var tracks, turnouts string
	for i := range loops {
		tracks += fmt.Sprintf(", {name: l%d, km: [%d.1, %[2]d.9], speed_kmh: 40}", i, i+1)
		turnouts += fmt.Sprintf("{name: a%d, km: %d.1, branch: l%[1]d}, {name: b%[1]d, km: %[2]d.9, branch: l%[1]d}, ", i, i+1)
	}
	return fmt.Sprintf(`format: 1
signals: [{name: A, rule_book: de-ks, drive: command, aspects: [Hp 0, Ks 2]}]
plan:
  nid_c: 1
  tracks: [{name: main, km: [0, 29], speed_kmh: 100}%s]
  points: [%s]
  gradients: [{km: 0, per_mille: 1}]
  signals: [{name: A, km: 1}]
  ends: [{name: Z, km: 28}]
  routes: [{from: A, to: Z, aspects: [Ks 2], points: {%s}}]
`, tracks, turnouts, points)
}

func TestPointsChooseBetweenWays(t *testing.T) {
	_, err := configs.Parse("p", []byte(ladder(2, "a0: straight")))
	require.ErrorContains(t, err, "2 ways lead from signal A to Z; choose one with points: {a1: straight}")
	_, err = configs.Parse("p", []byte(ladder(25, "")))
	require.ErrorContains(t, err, "too many ways")

	config, err := configs.Parse("p", []byte(ladder(2, "a0: straight, b1: diverging")))
	require.NoError(t, err)
	plan := site.Of(config).Plan
	path := track.Path(plan.Routes[0].Legs)
	assert.Equal(t, 27_000*site.Metre, path.Length())
	assert.Equal(t, "km 2.500 of track l1", path.At(1500*site.Metre).String())
	slow := slices.DeleteFunc(track.New(plan).Limits(path.Reversed()), func(l track.Limit) bool { return l.Speed > 40 })
	assert.Equal(t, site.Span{From: 25_100 * site.Metre, To: 25_900 * site.Metre}, slow[0].Span)
	assert.InDelta(t, -1, track.New(plan).Slopes(path.Reversed())[0].PerMille, 0)
}

// bear fails if a plan makes the loader panic, or loads and cannot be run.
func bear(t require.TestingT, text string) {
	if config, err := configs.Parse("p", []byte(text)); err == nil {
		_, err = leu.NewEncoder(config, 2000, leu.Options{})
		require.NoError(t, err)
	}
}

func TestAnySlipInAPlanIsBorne(t *testing.T) {
	words := regexp.MustCompile(`[\w.]+|\[[^\[\]{}]*\]`)
	texts := []string{shipped(t, "planned-station.yaml"), shipped(t, "station.yaml")}
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.SampledFrom(texts).Draw(t, "station")
		for range rapid.IntRange(1, 3).Draw(t, "slips") {
			values := slices.DeleteFunc(words.FindAllStringIndex(text, -1), func(at []int) bool { return at[0] < strings.Index(text, "\nsignals:") || text[at[1]] == ':' })
			to, from := rapid.SampledFrom(values).Draw(t, "to"), rapid.SampledFrom(values).Draw(t, "from")
			text = text[:to[0]] + text[from[0]:from[1]] + text[to[1]:]
		}
		bear(t, text)
	})
}

func FuzzPlan(f *testing.F) {
	f.Add(shipped(f, "planned-station.yaml"))
	f.Add(ladder(2, "a0: straight, b1: diverging"))
	f.Fuzz(func(t *testing.T, text string) { bear(t, text) })
}
