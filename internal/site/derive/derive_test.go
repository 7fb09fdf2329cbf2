package derive_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/site"
)

const m = etcs.Metre

// lipno returns the shipped station, with pairs of old and new text.
func lipno(t *testing.T, edits ...string) string {
	t.Helper()
	data, err := configs.Shipped.ReadFile("planned-station.yaml")
	require.NoError(t, err)
	text := string(data)
	for pair := range slices.Chunk(edits, 2) {
		require.Contains(t, text, pair[0])
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return text
}

type station struct {
	*testing.T
	*configs.Config
}

func load(t *testing.T, edits ...string) station {
	t.Helper()
	config, err := configs.Parse("lipno.yaml", []byte(lipno(t, edits...)))
	require.NoError(t, err)
	return station{t, config}
}

func (s station) balises(group string) []site.Balise {
	return site.Find(site.Of(s.Config).Groups, group).Balises
}

// message decodes what a group sends under a name.
func (s station) message(group, name string) *etcs.Telegram {
	s.Helper()
	var telegrams []*etcs.Telegram
	for _, b := range s.balises(group) {
		sent := map[string]*site.Telegram{"fallback": b.Fallback, "default": b.Default}[name]
		if choice := site.Find(b.Telegrams, name); choice != nil {
			sent = choice.Telegram
		} else if !b.Switched() {
			sent = b.Fixed
		}
		require.NotNil(s, sent, "%s is none of %q", name, site.Names(b.Telegrams))
		decoded, err := etcs.Decode(sent.UserData)
		require.NoError(s, err)
		telegrams = append(telegrams, decoded)
	}
	return etcs.Message(telegrams...)
}

func (s station) permit(group, name string) etcs.Permit { return s.message(group, name).Permit() }

func (s station) errors() (rules []string) {
	report, err := drive.New(s.Config, drive.DefaultTrains(), nil).Run(s.Context(), func() {})
	require.NoError(s, err)
	for _, f := range report.Findings {
		if f.Severity == site.Error {
			rules = append(rules, f.Rule+": "+f.Message)
		}
	}
	return rules
}

// profile words stretches as "0:120 320:40 1370".
func profile(stretches []etcs.Stretch) (text string) {
	for _, s := range stretches {
		text += fmt.Sprintf("%d:%d ", s.From/m, s.Value)
	}
	return text + fmt.Sprint(int(stretches[len(stretches)-1].To/m))
}

func links(a etcs.Authority) string {
	var words []string
	for _, l := range a.Links {
		words = append(words, fmt.Sprintf("%d at %s %s%s", l.Group.Number, l.Distance, l.Reaction, map[bool]string{false: " reversed"}[l.Nominal]))
	}
	return strings.Join(words, ", ")
}

// The answers were worked out by hand from the kilometres.
func TestShippedStation(t *testing.T) {
	assert.LessOrEqual(t, strings.Count(lipno(t), "\n"), 70)
	s := load(t)
	for name, want := range map[[2]string]string{
		{"A", "S1"}: "stop", {"A", "fallback"}: "stop", {"A", "default"}: "stop",
		{"A", "S5"}: "120 km/h, stop in 1170 m", {"A", "S2"}: "120 km/h, stop in 3520 m",
		{"A", "S13"}: "40 km/h, stop in 1120 m", {"A", "S12"}: "40 km/h, stop in 3520 m",
		{"C", "S5"}: "120 km/h, stop in 2370 m", {"C", "S2"}: "120 km/h, 120 km/h in 2370 m",
		{"AI", "S12"}: "in-fill: 40 km/h, stop in 3520 m", {"AI", "S1"}: "no authority", {"AI", "fallback"}: "no authority",
		{"ToA", "Os2"}: "in-fill: 120 km/h, stop in 1170 m", {"ToA", "Os4"}: "in-fill: 40 km/h, stop in 1120 m", {"ToA", "Os1"}: "no authority",
	} {
		assert.Equal(t, want, s.permit(name[0], name[1]).String(), name)
	}
	a := s.permit("A", "S12").Main
	assert.Equal(t, "0:120 320:40 3520:120 3720", profile(a.Profile))
	assert.Equal(t, "0:2 620:0 1820:-5 3720", profile(a.Gradients))
	assert.Equal(t, "304 at 1100 m trip, 305 at 3500 m trip", links(a))
	assert.Equal(t, etcs.Beyond{Distance: 200 * m, Release: 20}, *a.Danger)
	assert.Equal(t, "0:120 1070:100 1470:120 5370", profile(s.permit("C", "S2").Main.Profile))
	assert.Equal(t, 20*m, s.permit("A", "S1").Main.Distance)

	distant := s.permit("ToA", "Os4")
	assert.Equal(t, "301 at 1420 m service brake, 302 at 1700 m trip", links(distant.Main))
	assert.Equal(t, etcs.GroupID{Country: 1, Number: 302}, *distant.Reference)
	assert.Empty(t, distant.Infill.Links, "the two routes have no group in common")
	assert.Empty(t, s.errors())
}

func TestValuesRoundToTheSafeSide(t *testing.T) {
	s := load(t, "km: 15.5, danger_km: 15.7, release_kmh: 20", "km: 15.5009, danger_km: 15.7009, release_kmh: 24",
		"[14.2, 14.6], speed_kmh: 100", "[14.2009, 14.6001], speed_kmh: 99", "{km: 12.6, per_mille: 0}", "{km: 13.4999, per_mille: 0.9}", "km: 13.8,", "km: 13.8009,")
	a := s.permit("C", "S5").Main
	assert.Equal(t, 2370*m, a.Distance)
	assert.Equal(t, etcs.Beyond{Distance: 200 * m, Release: 20}, *a.Danger)
	assert.Equal(t, "0:120 1070:95 1471:120 2570", profile(a.Profile))
	assert.Equal(t, "0:2 369:0 670:-5 2570", profile(a.Gradients))
}

// Mirrored about a kilometre, with its gradients turned, a plan is the same track.
func TestFallingKilometresGiveTheSameBits(t *testing.T) {
	var lines []string
	for line := range strings.Lines(lipno(t, "{km: 8.0, per_mille: 2}", "{km: 12.6, per_mille: -2}", "{km: 12.6, per_mille: 0}", "{km: 13.8, per_mille: 0}", "{km: 13.8, per_mille: -4.5}", "{km: 18.5, per_mille: 4.5}")) {
		line = strings.NewReplacer("km: [", "km: [-", "km: ", "km: -", ", 18.5]", ", -18.5]", ", 13.4]", ", -13.4]", ", 14.6]", ", -14.6]").Replace(line)
		if strings.Contains(line, "danger_km") || strings.Contains(line, "announces") {
			line = strings.Replace(line, "}", ", direction: falling}", 1)
		}
		lines = append(lines, line)
	}
	mirrored, err := configs.Parse("mirrored.yaml", []byte(strings.Join(lines, "")))
	require.NoError(t, err)
	for _, g := range site.Of(load(t).Config).Groups {
		for i, sent := range g.Balises[0].All() {
			assert.Equal(t, sent.UserData, station{t, mirrored}.balises(g.Name)[0].All()[i].UserData, g.Name)
		}
	}
}

func TestAGroupMayLieEitherWayRound(t *testing.T) {
	s := load(t, "km: 13.13, signal: C", "km: 13.13, signal: C, direction: falling")
	assert.Equal(t, etcs.Reverse, s.permit("C", "S5").Direction)
	assert.Equal(t, "303 at 1150 m trip reversed", links(s.permit("A", "S5").Main))
	assert.Empty(t, s.errors())
}

var callingOn = []string{"S12, S13]}", "S12, S13, Sz]}", "to: C, aspects: [S2, S5]", "to: C, aspects: [S2, S5, Sz]", "to: D, aspects: [S12, S13]", "to: D, aspects: [S12, S13, Sz]"}

func input(name, positions string) []string {
	return []string{"\nsignals:", fmt.Sprintf("\nchannels: [{name: a, unit: digital}, {name: b, unit: digital}]\n"+
		"inputs: [{name: %s, positions: [%s], contact: {wiring: antivalent, reference: a, validation: b}}]\nsignals:", name, positions)}
}

func TestOneAspectForTwoRoutes(t *testing.T) {
	alike := load(t, slices.Concat(callingOn, []string{"13.15, danger_km: 13.35, release_kmh: 20", "13.15, danger_km: 13.2, release_kmh: 15"})...)
	a := alike.permit("A", "Sz").Main
	assert.Equal(t, "40 km/h on sight, stop in 1120 m", a.String(), "the nearer signal")
	assert.Equal(t, etcs.Beyond{Distance: 100 * m, Release: 15}, *a.Danger, "the nearer danger point, which is the other's")
	assert.Equal(t, "0:120 320:40 1220", profile(a.Profile))
	assert.Empty(t, a.Links)
	assert.Equal(t, "no authority", alike.permit("AI", "Sz").String())

	apart := load(t, slices.Concat(callingOn, input("W1", "diverging, straight"))...)
	assert.Equal(t, "40 km/h on sight, stop in 1170 m", apart.permit("A", "Sz (W1 straight)").String())
	assert.Equal(t, "304 at 1100 m trip", links(apart.permit("A", "Sz (W1 diverging)").Main))
	assert.Equal(t, "W1", site.Find(apart.balises("A")[0].Telegrams, "S2").When[0].Of.Name, "with the point wrong, the fallback")
	assert.Empty(t, apart.errors())
}

func TestAConditionalSpeedIsAnnouncedFromAfar(t *testing.T) {
	s := load(t, append(input("crossing", "open, protected"), "  speeds:\n", "  speeds:\n    - {km: [13.6, 13.62], speed_kmh: 20, when: {crossing: open}}\n")...)
	assert.Equal(t, 20, s.permit("A", "S2 (crossing open)").Main.SpeedAt(1620*m))
	assert.Equal(t, 120, s.permit("A", "S2 (crossing protected)").Main.SpeedAt(1620*m))
	assert.Empty(t, site.Find(s.balises("A")[0].Telegrams, "S5").When, "the crossing is beyond its danger point")
	assert.Empty(t, s.errors())
}

func TestAnAuthorityEndsAtASignalKnownToBeAtStop(t *testing.T) {
	s := load(t, "{from: A, to: C, aspects: [S2, S5]}", "{from: A, to: C, aspects: [S2, S5], when: {C: S1}}\n    - {name: through, from: A, to: C, aspects: [S2, S5], when: {C: [S2, S5]}}")
	assert.Equal(t, 1170*m, s.permit("A", "S2 (C S1)").Main.Distance)
	assert.Equal(t, 3520*m, s.permit("A", "S2 (C S2 or S5)").Main.Distance)
}

func TestASpeedThatMayComeIsAnnouncedBeyondTheStop(t *testing.T) {
	s := load(t, "aspects: [S1, S2, S5]}", "aspects: [S1, S2, S4, S5]}")
	assert.Equal(t, "0:120 1070:100 1470:120 2370:40 2570", profile(s.permit("C", "S5").Main.Profile))
	assert.Equal(t, "120 km/h, 40 km/h in 2370 m", s.permit("C", "S4").String())
	assert.Equal(t, "0:120 1370", profile(s.permit("A", "S5").Main.Profile), "the 40 km/h that A announces are for another route")
}

func TestNoTrainIsPromisedAWayPastAnEnd(t *testing.T) {
	s := load(t, "    - {name: B, km", "  ends:\n    - {name: B, km", ", signal: B}", "}")
	assert.Equal(t, "120 km/h, stop in 2370 m", s.permit("C", "S2").String())
}

func TestASidingHidesNoLimitPastALimitOfAuthority(t *testing.T) {
	s := load(t, "  points:\n", "    - {name: siding, km: [15.8, 15.9], speed_kmh: 110}\n  points:\n    - {name: W9, km: 15.8, branch: siding}\n", "[14.2, 14.6]", "[16.2, 16.6]")
	assert.Equal(t, "0:120 2670:110 2770:120 3070:100 3470:120 5370", profile(s.permit("C", "S2").Main.Profile))
}

func TestOverlap(t *testing.T) {
	s := load(t, "danger_km: 15.7, release_kmh: 20", "danger_km: 15.55, release_kmh: calculated, overlap_km: 15.8, overlap_release_kmh: national, overlap_s: 90, overlap_start_m: 400")
	a := s.permit("C", "S5").Main
	assert.Equal(t, etcs.Beyond{Distance: 50 * m, Release: etcs.Calculated}, *a.Danger)
	assert.Equal(t, etcs.Beyond{Distance: 300 * m, Release: etcs.National, Seconds: 90, Start: 400 * m}, *a.Overlap)
}

func TestNationalValuesAreSent(t *testing.T) {
	s := load(t, "  tracks:", "  national_values: {release_kmh: 15, kv: 0.91, kr: 1, kt: 1.01, service_brake: false}\n  tracks:", "infill: A}", "infill: A, national_values: true}")
	fields := s.message("AI", "S1").Fields()
	for _, want := range []string{"NID_PACKET=3 Q_DIR=2", "D_VALIDNV=32767 NID_C=1", "V_NVREL=3 D_NVROLL=2 Q_NVSBTSMPERM=0", "M_NVKVINT=45 M_NVKVINT=45", "M_NVKRINT=20", "M_NVKTINT=21"} {
		assert.Contains(t, fields, want)
	}
	assert.Empty(t, s.errors())
}

// busy returns edits that put so many changes of gradient and limits of speed between A and B.
func busy(gradients, limits int) []string {
	var changes, speeds string
	for i := range gradients {
		changes += fmt.Sprintf("    - {km: %.3f, per_mille: %d}\n", 13.81+0.04*float64(i), i%2-i/2%3)
	}
	for i := range limits {
		speeds += fmt.Sprintf("    - {km: [%.3f, %.3f], speed_kmh: 110}\n", 14.7+0.04*float64(i), 14.72+0.04*float64(i))
	}
	return []string{"per_mille: -4.5}\n", "per_mille: -4.5}\n" + changes, "  speeds:\n", "  speeds:\n" + speeds}
}

func TestWhatDoesNotFitSpreadsOverTheGroup(t *testing.T) {
	s := load(t, busy(16, 3)...)
	require.True(t, s.balises("A")[1].Switched())
	assert.Len(t, s.permit("A", "S2").Main.Gradients, 19)
	assert.Empty(t, s.message("AI", "S2").Permits().CompareInfill(s.message("A", "S2").Permits()))
	assert.Equal(t, s.permit("A", "S2").Main, s.permit("AI", "S2").Infill)
	assert.Empty(t, s.errors())

	_, err := configs.Parse("lipno.yaml", []byte(lipno(t, busy(40, 9)...)))
	assert.ErrorContains(t, err, "group A: its longest message needs 3 balises, but it has 2; give it balises: 3")
	_, err = configs.Parse("lipno.yaml", []byte(lipno(t, busy(0, 14)...)))
	assert.ErrorContains(t, err, "join neighbours at the lower speed")

	coarse := load(t, append(busy(40, 0), "signal: A}", "signal: A, balises: 3}", "infill: A}", "infill: A, balises: 3}")...)
	assert.Equal(t, etcs.Stretch{From: 2750 * m, To: 3720 * m, Value: -2}, coarse.permit("A", "S2").Main.Gradients[26], "the furthest are joined at the lowest")
	assert.Empty(t, coarse.errors())
}

// line is so many signals: stations with a distant, an entry and two exit signals, one every 4 km.
func line(signals int) string {
	length := float64(signals)*1000 + 6000
	s := newSketch(100, length, [2]float64{}, [2]float64{1, 1})
	s.add("gradients", "km: 0, per_mille: 0")
	for i := range signals/4 + 1 {
		at := 3000 + 4000*float64(i)
		stand := func(kind, loop string, at float64, aspects string) {
			name := fmt.Sprint(kind, i)
			s.add("signals", "name: %s, %s, danger_m: 200, release_kmh: 20", name, s.place(loop, at, true))
			if s.group(name, s.place(loop, at-20, true), ", signal: "+name); aspects != "" {
				s.signal(name, "pl-main", aspects)
			}
		}
		if i == signals/4 {
			stand("A", "", at, "")
			break
		}
		s.signal(fmt.Sprint("V", i), "pl-distant", "Os1, Os2, Os4")
		s.add("signals", "name: V%d, %s, announces: A%[1]d", i, s.place("", at-1500, true))
		s.group(fmt.Sprint("V", i), s.place("", at-1520, true), fmt.Sprint(", signal: V", i))
		s.loop(fmt.Sprint("L", i), at+300, at+1500, 0)
		stand("A", "", at, "S1, S2, S5, S12, S13, Sz")
		stand("C", "", at+1200, "S1, S2, S4, S5")
		stand("D", fmt.Sprint("L", i), at+1150, "S1, S10, S12, S13")
		s.add("gradients", "km: %s, per_mille: %d", s.km(1, at+1800), i%7-3)
		s.add("speeds", "track: t1, km: [%s, %s], speed_kmh: 80", s.km(1, at+2000), s.km(1, at+2300))
		s.add("routes", "from: A%d, to: C%[1]d, aspects: [S2, S5, Sz]", i)
		s.add("routes", "from: A%d, to: D%[1]d, aspects: [S12, S13, Sz]", i)
		s.add("routes", "from: C%d, to: A%d, aspects: [S2, S4, S5]", i, i+1)
		s.add("routes", "from: D%d, to: A%d, aspects: [S10, S12, S13]", i, i+1)
	}
	return s.String()
}

// BenchmarkCheck reads a line, derives its telegrams and applies every rule, as leu check does.
func BenchmarkCheck(b *testing.B) {
	for _, signals := range []int{20, 200, 2000} {
		b.Run(fmt.Sprint(signals, " signals"), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "line.yaml")
			require.NoError(b, os.WriteFile(path, []byte(line(signals)), 0o600))
			for b.Loop() {
				config, err := configs.Examine(path)
				require.NoError(b, err)
				require.NoError(b, site.Errors(config))
			}
		})
	}
}
