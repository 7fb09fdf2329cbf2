package sitediff_test

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/sitediff"
)

// Each <LOW..HIGH> is a value that permits more as it rises, and each <HIGH..LOW> one that does as it falls. It may
// take any multiple of five between them. The gradient and the speed profile are in the fixed balise.
const dials = `format: 1
channels: [{name: ru, unit: V}, {name: ri, unit: A}, {name: gu, unit: V}, {name: gi, unit: A}]
lamp_types:
  - name: bulb
    voltage_v: {dark: [0, <5..50>], lit: [<110..80>, <130..160>]}
    current_ma: {dark: [0, <5..50>], lit: [<200..100>, <220..300>]}
    frequency_hz: {lit: [<50..40>, <55..70>]}
    inrush_ms: <0..300>
signals:
  - name: A
    timing: {disturbance_ms: <20..80>, changeover_ms: <100..300>, recovery_ms: <5000..100>}
    chambers: [{name: red, type: bulb, voltage: ru, current: ri}, {name: green, type: bulb, voltage: gu, current: gi}]
    aspects: [{name: S1, steady: [red], stop: true}, {name: S2, steady: [green]}]
header: {M_VERSION: 2.0, NID_C: 1, NID_BG: 100, Q_LINK: linked}
packet_sets:
  stop: {packet: 12, Q_DIR: nominal, V_MAIN: stop, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 0}
balise_groups:
  - name: A
    balises:
      - name: A1
        signal: A
        fallback: {packets: stop}
        telegrams:
          - {aspect: S1, packets: stop}
          - aspect: S2
            packets:
              - {packet: 12, Q_DIR: nominal, V_MAIN: <100..160> km/h, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: <1000..1500> m,
                 T_SECTIONTIMER: <10..200> s, D_SECTIONTIMERSTOPLOC: 100 m, D_DP: <10..100> m, V_RELEASEDP: <10..40> km/h,
                 D_STARTOL: 300 m, T_OL: <10..200> s, D_OL: <150..300> m, V_RELEASEOL: <45..80> km/h}
              - {packet: 80, Q_DIR: nominal, areas: [{D_MAMODE: 0 m, M_MAMODE: on sight, V_MAMODE: <10..40> km/h, L_MAMODE: <300..100> m, L_ACKMAMODE: 100 m, Q_MAMODE: from authority}]}
              - {packet: 65, Q_DIR: nominal, NID_TSR: 1, D_TSR: 400 m, L_TSR: <300..100> m, Q_FRONT: rear, V_TSR: <20..45> km/h}
              - {packet: 5, Q_DIR: nominal, links: [{D_LINK: 900 m, NID_BG: 101, Q_LINKORIENTATION: nominal, Q_LINKREACTION: <0..10>/5, Q_LOCACC: 5 m}]}
      - name: A2
        fixed:
          packets:
            - {packet: 21, Q_DIR: nominal, segments: [{D_GRADIENT: 0, Q_GDIR: downhill, G_A: <30..5>}, {D_GRADIENT: 3000 m, Q_GDIR: uphill, G_A: end}]}
            - {packet: 27, Q_DIR: nominal, segments: [{D_STATIC: 0, V_STATIC: <50..95> km/h, Q_FRONT: rear}, {D_STATIC: 3000 m, V_STATIC: end, Q_FRONT: rear}]}
`

var dial = regexp.MustCompile(`<(\d+)\.\.(\d+)>(/5)?`)

func TestAChangeOfOneValueShowsInItsDirection(t *testing.T) {
	dir, text := t.TempDir(), dials
	ranges := dial.FindAllStringSubmatch(text, -1)
	rapid.Check(t, func(t *rapid.T) {
		// From 0 for the most restrictive value.
		setting := func(i int) (value, steps int) {
			strict, _ := strconv.Atoi(ranges[i][1])
			loose, _ := strconv.Atoi(ranges[i][2])
			steps = rapid.IntRange(0, max(strict-loose, loose-strict)/5).Draw(t, ranges[i][0])
			if value = strict + 5*steps*cmp.Compare(loose, strict); ranges[i][3] != "" {
				value /= 5
			}
			return value, steps
		}
		load := func(values []int) *site.Site {
			next := -1
			config, err := examine(t, dir, dial.ReplaceAllStringFunc(text, func(string) string { next++; return fmt.Sprint(values[next]) }))
			require.NoError(t, err)
			require.False(t, slices.ContainsFunc(config.Findings(), func(f site.Finding) bool { return f.Rule == "format" }), config.Err())
			return site.Of(config)
		}
		values, steps := make([]int, len(ranges)), make([]int, len(ranges))
		for i := range ranges {
			values[i], steps[i] = setting(i)
		}
		before := load(values)
		for _, i := range rapid.SliceOfNDistinct(rapid.IntRange(0, len(ranges)-1), 8, 8, rapid.ID).Draw(t, "dials") {
			other, now := slices.Clone(values), 0
			other[i], now = setting(i)
			changes := sitediff.Compare(before, load(other))
			require.Equal(t, now != steps[i], len(changes) > 0, changes)
			require.Equal(t, now > steps[i], slices.ContainsFunc(changes, func(c sitediff.Change) bool { return c.PermitsMore != nil }), changes)
		}
	})
}

func TestWhatElsePermitsMore(t *testing.T) {
	for _, c := range [][]string{
		{"pl-entry-signal.yaml", "S3, flashing: [green], degrades_to: S4", "S3, flashing: [green], degrades_to: S2", "while it is in doubt"},
		{"pl-entry-signal.yaml", "next: [S3, S4, S5]", "next: [S3, S4, S5, S6]", "more aspects may follow"},
		{"pl-entry-signal.yaml", "[0.8, 1.25]", "[0.7, 1.25]", "more passes for flashing"},
		{"pl-entry-signal.yaml", "    frequency_hz: {dark: [0, 45], lit: [45, 65]}\n", "", "the frequency is no longer limited"},
		{"pl-entry-signal.yaml", "    inrush_ms: 250\n", "    inrush_ms: 250\n    lit_states: [{name: weak, current_ma: [90, 110]}]\n", "a further state passes for lit"},
		{"pl-entry-signal.yaml", "V_MAMODE: 40", "V_MAMODE: 50", "a higher V_MAMODE"},
		{"pl-entry-signal.yaml", "V_STATIC: 160", "V_STATIC: 200", "a higher V_STATIC"},
		{"planned-station.yaml", "danger_km: 12.25", "danger_km: 12.29", "a danger point further on"},
		{"planned-station.yaml", "12.25, release_kmh: 20", "12.25, release_kmh: 35", "a higher release speed"},
		{"station.yaml", "point_1: straight, ", "", "it holds in more cases"},
		{"planned-station.yaml", "km: 13.15, danger_km", "km: 13.17, danger_km", "plan, signal C: km 13.150 of track main, rising -> km 13.170 of track main, rising"},
	} {
		text := shipped(t, c[0])
		require.Contains(t, text, c[1])
		before, err := examine(t, t.TempDir(), text)
		require.NoError(t, err)
		after, err := examine(t, t.TempDir(), strings.Replace(text, c[1], c[2], 1))
		require.NoError(t, err)
		var said strings.Builder
		sitediff.Write(&said, sitediff.Compare(site.Of(before), site.Of(after)))
		assert.Contains(t, said.String(), c[3])
		assert.Contains(t, said.String(), "PERMITS MORE")
	}
}
