package derive_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

// A style is the aspects of a rule book: at stop, for the line, for a loop, and of its distant signal.
type style struct{ book, stop, fast, slow, distant, announcing string }

var styles = []style{
	{"pl-main", "S1", "S2, S4, S5, Sz", "S10, S12, S13", "pl-distant", "Os1, Os2, Os3, Os4"},
	{"de-hv", "Hp 0", "Hp 1 + Vr 1, Hp 1 + Vr 0", "Hp 2 + Vr 1, Hp 2 + Vr 0", "de-hv-distant", "Vr 0, Vr 1, Vr 2"},
	{"gb-four-aspect", "Danger", "Proceed, Preliminary caution", "Caution", "", ""},
}

// randomPlan draws blocks, each of which may have a loop with an exit signal, a speed limit, a gradient and further groups.
func randomPlan(t *rapid.T) string {
	metres := func(name string, low, high int) float64 {
		return float64(rapid.IntRange(low*100, high*100).Draw(t, name)) / 100
	}
	maybe := func(name string) bool { return rapid.Bool().Draw(t, name) }
	sign := func() float64 { return rapid.SampledFrom([]float64{1, -1}).Draw(t, "sign") }
	style, posts := rapid.SampledFrom(styles).Draw(t, "style"), []float64{3000}
	for range rapid.IntRange(1, 3).Draw(t, "blocks") {
		posts = append(posts, posts[len(posts)-1]+metres("block", 900, 2500))
	}
	s := newSketch(rapid.SampledFrom(posts).Draw(t, "join")+30, posts[len(posts)-1]+3500, [2]float64{50, 20}, [2]float64{sign(), sign()})
	s.add("gradients", "km: -1, per_mille: %.1f", metres("gradient", -8, 8))
	stand := func(name, loop string, at float64) {
		end := fmt.Sprintf("danger_m: %.2f, release_kmh: %d", metres("danger", 0, 250), 5*rapid.IntRange(1, 8).Draw(t, "release"))
		if maybe("overlap") {
			end += ", overlap_m: 300"
		}
		s.add("signals", "name: %s, %s, %s", name, s.place(loop, at, true), end)
		s.group("G"+name, s.place(loop, at-metres("in rear", 12, 40), maybe("nominal")), ", balises: 3, signal: "+name)
	}
	origins := []string{"S0"}
	stand("S0", "", posts[0])
	if at := posts[0] - metres("distant", 400, 2000); style.distant != "" {
		s.signal("V", style.distant, style.announcing)
		s.add("signals", "name: V, %s, announces: S0", s.place("", at, true))
		s.group("V", s.place("", at-10, maybe("nominal")), ", balises: 3, signal: V")
	}
	for i, at := range posts[1:] {
		start, name, part := posts[i], fmt.Sprint("S", i+1), s.part(at)
		stand(name, "", at)
		targets := []string{name}
		if len(origins) == 1 && i+2 < len(posts) && s.join != at+30 && maybe("loop") {
			loop := fmt.Sprint("L", i+1)
			s.loop(loop, start+350, at+320, metres("loop gradient", -5, 5))
			stand(loop, loop, at-metres("stagger", 0, 100))
			targets = append(targets, loop)
		} else if len(origins) == 1 && maybe("in-fill") {
			s.group("I"+name, s.place("", at-metres("in-fill", 100, 500), maybe("nominal")), ", balises: 3, infill: "+name)
		}
		if from := start + 360 + metres("limit", 0, 300); maybe("limit") {
			when := ""
			if maybe("conditional") {
				s.input("X"+name, "open, closed")
				when = ", when: {X" + name + ": open}"
			}
			s.add("speeds", "track: t%d, km: [%s, %s], speed_kmh: %d%s", part, s.km(part, from), s.km(part, from+metres("length", 1, 200)), rapid.IntRange(20, 110).Draw(t, "speed"), when)
		}
		if maybe("change of gradient") {
			s.add("gradients", "km: %s, per_mille: %.1f", s.km(part, start+metres("change", 40, 800)), metres("gradient", -12, 12))
		}
		if maybe("fixed group") {
			s.group("F"+name, s.place("", start+metres("fixed", 50, 300), maybe("nominal")), fmt.Sprint(", linked: ", maybe("linked")))
		}
		for _, from := range origins {
			s.signal(from, style.book, style.stop+", "+style.fast+", "+style.slow)
			if len(targets) == 1 {
				s.add("routes", "from: %s, to: %s, aspects: [%s, %s]", from, name, style.fast, style.slow)
			} else {
				s.add("routes", "from: %s, to: %s, aspects: [%s]", from, name, style.fast)
				s.add("routes", "from: %s, to: %s, aspects: [%s]", from, targets[1], style.slow)
			}
		}
		origins = targets
	}
	return s.String()
}

// The reference train reads only the bits, and shares nothing with the derivation.
func TestTrainsAgreeWithRandomPlans(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := randomPlan(t)
		config, err := configs.Parse("plan.yaml", []byte(text))
		require.NoError(t, err, text)
		report, err := drive.New(config, drive.DefaultTrains(), nil).Run(t.Context(), func() {})
		require.NoError(t, err)
		require.Positive(t, report.Runs)
		for _, f := range report.Findings {
			require.NotEqual(t, site.Error, f.Severity, "line %d: %s [%s]\n%s\n%s", f.Line, f.Message, f.Rule, f.Seen(), text)
		}
	})
}
