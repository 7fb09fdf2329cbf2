package drive

import (
	"fmt"
	"io/fs"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/telegrams/subset036"
)

// shipped loads a configuration that comes with leu, with some pairs of old and new text replaced.
func shipped(t testing.TB, name string, edits ...string) *site.Config {
	data, err := configs.Shipped.ReadFile(name)
	require.NoError(t, err)
	for old := range slices.Chunk(edits, 2) {
		require.Contains(t, string(data), old[0])
	}
	c, err := configs.Parse(name, []byte(strings.NewReplacer(edits...).Replace(string(data))))
	require.NoError(t, err)
	return c
}

func released(t *testing.T, name string) *site.Config {
	c, err := configs.Load(testenv.Shared(t, filepath.Join("released", "b5026f2", name)))
	require.NoError(t, err)
	return c
}

func driven(t testing.TB, c *site.Config, signals ...string) *Report {
	r, err := New(c, DefaultTrains(), signals).Run(t.Context(), func() {})
	require.NoError(t, err)
	return r
}

// rules returns "severity rule" once for each that was found.
func rules(r *Report) (found []string) {
	for _, f := range r.Findings {
		found = append(found, fmt.Sprint(f.Severity, " ", f.Rule))
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func TestShippedConfigurationsDriveWithoutAnError(t *testing.T) {
	files, err := fs.Glob(configs.Shipped, "*.yaml")
	require.NoError(t, err)
	for _, file := range files {
		r := driven(t, shipped(t, file))
		assert.Zero(t, r.Count(site.Error), r.Text())
		assert.Greater(t, r.Runs, 20, file)
	}
}

// An open on-board unit, cesarBLG/ETCS, was given the telegrams of the first release.
func TestAgreesWithAnOpenOnBoardOnTheReleasedTelegrams(t *testing.T) {
	mains := []string{"pl-entry-signal.yaml", "station.yaml"}
	for _, book := range []string{"cz-main", "de-hv", "de-ks", "gb-four-aspect", "nl-main", "pl-main"} {
		mains = append(mains, "init/"+book+".yaml")
	}
	modes := map[bool]int{}
	for _, name := range mains {
		c := released(t, name)
		assert.Contains(t, rules(driven(t, c)), "error group-out-of-reach", name)
		l := newLine(site.Of(c), nil)
		for _, g := range l.atSignal {
			messages := g.faults()
			for _, c := range l.cases(g, state{}) {
				messages = append(messages, c.message)
			}
			for _, m := range messages {
				if mode := l.read(m, etcs.Nominal, onboard.StaffResponsible, 0).mode; m.name != "dark" {
					assert.Contains(t, []onboard.Mode{onboard.FullSupervision, onboard.OnSight, onboard.Tripped}, mode)
					modes[mode.Authorised()]++
				}
				assert.Equal(t, onboard.StaffResponsible, l.read(m, etcs.Reverse, onboard.StaffResponsible, 0).mode)
			}
		}
	}
	assert.Equal(t, map[bool]int{true: 90, false: 35}, modes, "telegrams that give an authority, and that trip")

	for _, book := range []string{"de-hv-distant", "de-ks-distant", "pl-distant", "pl-repeater"} {
		assert.Equal(t, []string{"error in-fill-ignored"}, rules(driven(t, released(t, "init/"+book+".yaml"))), book)
	}
	assert.Regexp(t, `station.yaml:158: error: .* past-N1 .* emergency brake after telegram Ks2-crossing of group N1.* 120 km/h where 20`, driven(t, released(t, "station.yaml")).Text())
}

// spoil changes the nth variable of a name in one telegram of a group's first balise.
func spoil(t *testing.T, c *site.Config, group, telegram, variable string, nth int, change func(uint64) uint64) {
	b := &site.Find(site.Of(c).Groups, group).Balises[0]
	target := map[string]*site.Telegram{"fallback": b.Fallback, "default": b.Default}[telegram]
	if target == nil {
		target = site.Find(b.Telegrams, telegram).Telegram
	}
	decoded, err := etcs.Decode(target.UserData)
	require.NoError(t, err)
	all := []etcs.Fields{decoded.Header}
	for _, p := range decoded.Packets {
		all = append(all, p.Fields)
	}
	for _, fields := range all {
		for f := range fields.All() {
			if f.Name == variable {
				if nth--; nth == 0 {
					f.Value = change(f.Value)
				}
			}
		}
	}
	require.LessOrEqual(t, nth, 0, "the telegram has too few of %s", variable)
	target.UserData, err = decoded.Encode()
	require.NoError(t, err)
	target.Shaped, err = subset036.Shape(target.UserData)
	require.NoError(t, err)
}

func TestOneSpoiltValueIsFound(t *testing.T) {
	by := func(n int) func(uint64) uint64 { return func(v uint64) uint64 { return uint64(int(v) + n) } }
	to := func(n uint64) func(uint64) uint64 { return func(uint64) uint64 { return n } }
	flip := func(v uint64) uint64 { return v ^ 1 }
	for _, c := range []struct {
		group, telegram, variable string
		nth                       int
		change                    func(uint64) uint64
		want                      string
	}{
		{"A", "S5", "L_ENDSECTION", 1, by(3), "error authority-"},
		{"A", "S5", "L_ENDSECTION", 1, by(-200), "error needless-trip"},
		{"A", "S5", "D_DP", 1, by(3), "error (danger-point-too-far|authority-refused)"},
		{"A", "S5", "V_RELEASEDP", 1, by(1), "error release-speed"},
		{"A", "S5", "V_RELEASEDP", 1, to(0), "error group-out-of-reach"},
		{"A", "S5", "V_EMA", 1, to(4), "error authority-too-long"},
		{"C", "S2", "D_STATIC", 2, by(5), "error speed-too-high"},
		{"C", "S2", "D_STATIC", 3, by(-5), "error speed-too-high"},
		{"C", "S2", "V_STATIC", 2, by(1), "error speed-too-high"},
		{"C", "S2", "Q_FRONT", 2, flip, "error speed-too-high"},
		{"C", "S5", "V_MAIN", 1, to(8), "error braked"},
		{"C", "S5", "Q_GDIR", 2, flip, "error gradient-too-favourable"},
		{"C", "S5", "G_A", 2, by(-1), "error gradient-too-favourable"},
		{"C", "S5", "D_GRADIENT", 2, by(5), "error gradient-too-favourable"},
		{"C", "S5", "D_GRADIENT", 1, by(50), "error authority-refused"},
		{"A", "S2", "D_LINK", 1, by(3), "warning linking-distance"},
		{"A", "S2", "D_LINK", 1, by(-30), "error linking-distance"},
		{"A", "S2", "D_LINK", 1, by(300), "error linking-reaction"},
		{"A", "S2", "Q_LINKORIENTATION", 1, flip, "error linking-reaction"},
		{"A", "S2", "NID_BG", 2, by(50), "error group-not-announced"},
		{"A", "S2", "Q_LINKREACTION", 1, to(2), "warning stop-dropped"},
		{"A", "S2", "M_MCOUNT", 1, to(254), "error message-dropped"},
		{"AI", "S5", "L_ENDSECTION", 1, by(3), "error authority-"},
		{"ToA", "Os4", "NID_BG", 4, by(50), "error in-fill-ignored"},
		{"C", "fallback", "V_MAIN", 1, to(8), "error stop-dropped"},
		{"C", "S1", "Q_ASPECT", 1, flip, "warning stop-dropped"},
		{"C", "S1", "Q_DIR", 1, to(2), "warning wrong-direction"},
	} {
		config := shipped(t, "planned-station.yaml")
		spoil(t, config, c.group, c.telegram, c.variable, c.nth, c.change)
		assert.Regexp(t, c.want, strings.Join(rules(driven(t, config, "A", "C")), ", "), "%s %d of %s at %s", c.variable, c.nth, c.telegram, c.group)
	}
}

func TestWhatThePlanItselfGetsWrong(t *testing.T) {
	const signalA, signalC = 38, 39 // their lines
	for _, c := range []struct {
		want string
		line int // of the only finding, if there must be only one
		edit []string
	}{
		{"warning release-overrun", signalA, []string{"danger_km: 12.25, release_kmh: 20", "danger_km: 12.02, release_kmh: 40"}},
		{"warning release-overrun", signalA, []string{"danger_km: 12.25, release_kmh: 20", "danger_km: 12.25, release_kmh: 60"}},
		{"error group-out-of-reach", signalA, []string{"danger_km: 12.25, release_kmh: 20", "danger_km: 12.02, release_kmh: calculated"}},
		{"error group-out-of-reach", signalC, []string{"13.15, danger_km: 13.35, release_kmh: 20", "13.15"}},
		{"warning timer-too-short", signalC, []string{"13.15, danger_km: 13.35, release_kmh: 20",
			"13.15, danger_km: 13.17, release_kmh: 5, overlap_km: 13.39, overlap_release_kmh: 20, overlap_s: 40, overlap_start_m: 400"}},
		{"warning braked", 0, []string{"km: 10.3,", "km: 11.0,", "km: 10.28", "km: 10.98"}},
	} {
		r := driven(t, shipped(t, "planned-station.yaml", c.edit...))
		assert.Equal(t, []string{c.want}, rules(r), r.Text())
		if c.line > 0 && assert.Len(t, r.Findings, 1, r.Text()) {
			assert.Equal(t, c.line, r.Findings[0].Line)
		}
	}
}

// The train must not take its idea of a telegram from the code that it is to try.
func TestSharesNoCodeWithTheDerivation(t *testing.T) {
	imports := func(pkg string) string {
		out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", pkg).Output()
		require.NoError(t, err)
		return string(out)
	}
	assert.NotContains(t, imports("."), "/site/derive")
	assert.NotContains(t, imports("../../etcs/onboard"), "/internal/site")
	assert.NotRegexp(t, "/etcs/(onboard|braking)|/lab/", imports("../../site/derive"))
}

func TestParseTrain(t *testing.T) {
	train, err := ParseTrain("Freight-G, 70, 700, 80")
	require.NoError(t, err)
	assert.Equal(t, "freight-g, 70 % of brake, 700 m, up to 80 km/h", train.String())
}

func FuzzParseTrain(f *testing.F) {
	f.Add("passenger,150,200,160")
	f.Add("freight-p,NaN,1e9,")
	f.Fuzz(func(t *testing.T, text string) {
		if train, err := ParseTrain(text); err == nil {
			assert.True(t, train.Lambda >= 30 && train.Length > 0 && train.TopSpeed > 1)
		}
	})
}

// longLine has a block signal every 1.5 km, each with an in-fill group, under changing speeds and gradients.
func longLine(signals int) []byte {
	var own, speeds, gradients, posts, groups, routes strings.Builder
	for i := range signals {
		km := 2 + 1.5*float64(i)
		fmt.Fprintf(&own, "  - {name: B%d, rule_book: pl-main, drive: command, aspects: [{name: S1, vector: '01'}, {name: S2, vector: '02'}, {name: S3, vector: '03'}, {name: S5, vector: '05'}, {name: Sz, vector: '06'}]}\n", i)
		fmt.Fprintf(&speeds, "    - {km: [%.1f, %.1f], speed_kmh: %d}\n", km+0.5, km+0.9, 100+10*(i%5))
		fmt.Fprintf(&gradients, "    - {km: %.1f, per_mille: %d}\n", km-0.3, i%13-6)
		fmt.Fprintf(&posts, "    - {name: B%d, km: %.1f, danger_km: %.1f, release_kmh: 20}\n", i, km, km+0.2)
		fmt.Fprintf(&groups, "    - {name: I%d, nid_bg: %d, km: %.1f, infill: B%[1]d}\n    - {name: G%[1]d, nid_bg: %[4]d, km: %.2[5]f, signal: B%[1]d}\n", i, 2*i, km-0.3, 2*i+1, km-0.02)
		if i > 0 {
			fmt.Fprintf(&routes, "    - {from: B%d, to: B%d, aspects: [S2, S3, S5, Sz]}\n", i-1, i)
		}
	}
	last := fmt.Sprintf("    - {from: B%d, to: Z, aspects: [S2, S3, S5, Sz]}\n", signals-1)
	end := 2 + 1.5*float64(signals)
	return fmt.Appendf(nil, "format: 1\nsignals:\n%splan:\n  nid_c: 1\n  tracks: [{name: main, km: [0, %g], speed_kmh: 160}]\n  speeds:\n%s  gradients:\n    - {km: 0, per_mille: 0}\n%s"+
		"  signals:\n%s    - {name: Z, km: %g, danger_km: %g, release_kmh: 20}\n  groups:\n%s    - {name: Z, nid_bg: 9999, km: %g, signal: Z}\n  routes:\n%s%s",
		&own, end+1, &speeds, &gradients, &posts, end, end+0.2, &groups, end-0.02, &routes, last)
}

func TestALongLineDrivesWithoutAnError(t *testing.T) {
	c, err := configs.Parse("line", longLine(6))
	require.NoError(t, err)
	r := driven(t, c)
	assert.Zero(t, r.Count(site.Error), r.Text())
	assert.Equal(t, Route{"B0", "B1", 1500}, r.Routes[0])
}

func BenchmarkDrive(b *testing.B) {
	for _, signals := range []int{20, 200} {
		b.Run(fmt.Sprint(signals, " signals"), func(b *testing.B) {
			c, err := configs.Parse("line", longLine(signals))
			require.NoError(b, err)
			for b.Loop() {
				b.ReportMetric(float64(driven(b, c).Runs), "runs")
			}
		})
	}
}
