package sitediff_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/sitediff"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func shipped(t require.TestingT, name string) string {
	text, err := configs.Shipped.ReadFile(name)
	require.NoError(t, err)
	return string(text)
}

func examine(t require.TestingT, dir, text string) (*configs.Config, error) {
	path := filepath.Join(dir, "site.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return configs.Examine(path)
}

func TestChangesAreWorded(t *testing.T) {
	text := shipped(t, "pl-entry-signal.yaml")
	before, err := examine(t, t.TempDir(), text)
	require.NoError(t, err)
	for _, c := range [][]string{
		{"[S3, S4, S5]}", "[S5, S4, S3]}  # the same"},
		{`"2:3"`, "40%"},
		{"degrades_to: S3,", "degrades_to: S4,", "signal A, aspect S2, degrades to: S3 -> S4"},
		{"[S3, S4, S5]}", "[S3]}", "signal A, aspect S2, next: S3, S4, S5 -> S3"},
		{"S2, steady: [green]", "S2, steady: [green], flashing: [red]", "signal A, aspect S2, lamps: green -> green + red flashing! other lamps are taken for it"},
		{"[200, 220]", "[190, 220]", "lamp type single-bulb, lit state, window current: 200-220 mA -> 190-220 mA! a wider window"},
		{"disturbance_ms: 60", "disturbance_ms: 80", "signal A, timing, disturbance: 60ms -> 80ms! a longer deviation is ignored"},
		{"transitions: enforce", "transitions: warn", "signal A, transitions: enforce -> warn! a step that is not permitted is believed"},
		{"transitions: enforce", "line_speed_kmh: 120", "signal A, line_speed_kmh: 0 -> 120"},
		{"      - {name: Ms2, steady: [white], degrades_to: S1}\n", "      - {name: Ms2, steady: [white], degrades_to: S1}\n      - {name: X, steady: [red, white]}\n", "signal A, aspect X: absent -> red + white"},
		{"on_sight, V_MAIN:  40", "on_sight, V_MAIN: 60",
			"balise group A, balise A1, telegram Sz: 40 km/h on sight, stop in 1400 m -> 60 km/h on sight, stop in 1400 m! 60 km/h instead of 40 km/h",
			"balise group A, balise A1, telegram Sz, packet 12 nominal, V_MAIN: 40 km/h -> 60 km/h"},
	} {
		require.Contains(t, text, c[0])
		after, err := examine(t, t.TempDir(), strings.Replace(text, c[0], c[1], 1))
		require.NoError(t, err)
		got := []string{}
		for _, change := range sitediff.Compare(site.Of(before), site.Of(after)) {
			got = append(got, strings.Join(append([]string{change.Where + ": " + change.Old + " -> " + change.New}, change.PermitsMore...), "! "))
		}
		assert.Equal(t, c[2:], got)
	}
}

func TestThereAreChangesExactlyWhenTheFingerprintChanges(t *testing.T) {
	names, err := fs.Glob(configs.Shipped, "*.yaml")
	require.NoError(t, err)
	dir, word := t.TempDir(), regexp.MustCompile(`[\w.]+`)
	rapid.Check(t, func(t *rapid.T) {
		text := shipped(t, rapid.SampledFrom(names).Draw(t, "file"))
		before, err := examine(t, dir, text)
		require.NoError(t, err)
		if lines := strings.SplitAfter(text, "\n"); rapid.Bool().Draw(t, "swap") {
			i := rapid.IntRange(1, len(lines)-1).Draw(t, "line")
			slices.Reverse(lines[i-1 : i+1])
			text = strings.Join(lines, "")
		} else {
			at := rapid.SampledFrom(word.FindAllStringIndex(text, -1)).Draw(t, "word")
			text = text[:at[0]] + "5" + text[at[1]:]
		}
		if after, err := examine(t, dir, text); err == nil {
			changes := sitediff.Compare(site.Of(before), site.Of(after))
			require.Equal(t, before.Fingerprint() == after.Fingerprint(), len(changes) == 0, changes)
		}
	})
}
