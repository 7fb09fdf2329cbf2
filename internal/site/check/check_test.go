package check_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/pages/checkreport"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/check"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func polish(t testing.TB) string {
	t.Helper()
	text, err := configs.Shipped.ReadFile("pl-entry-signal.yaml")
	require.NoError(t, err)
	return string(text)
}

func TestReferenceSignalHasNoError(t *testing.T) {
	config, err := configs.Examine(testenv.Shared(t, "acceptance/signal-a.yaml"))
	require.NoError(t, err)
	require.NoError(t, config.Err())
	all := fmt.Sprint(config.Findings())
	assert.Contains(t, all, "S10 without lower_orange reads as S2")
	assert.Contains(t, all, "S3 with a stuck flasher on green reads as S2")
}

// The answers are worked out from the lamps of Ie-1.
func TestSingleFaultsOfThePolishSignal(t *testing.T) {
	s := site.Of(examine(t, polish(t)))
	analysis := check.Analyse(s)[0]
	assert.Len(t, analysis.Faults, 19*7*2)
	var worse, barred, filament []string
	for _, f := range analysis.Faults {
		if f.Permits == nil {
			continue
		}
		step := f.Aspect.Name + ">" + f.ReadsAs.Name
		if worse = append(worse, step); f.Automaton {
			barred = append(barred, step)
		}
		if f.Window {
			filament = append(filament, step)
		}
	}
	lowerOrangeOut := strings.Fields("S10>S2 S11>S3 S12>S4 S13>S5")
	barStuck := strings.Fields("S10>S6 S11>S7 S12>S8 S13>S9 S10>S10a S11>S11a S12>S12a S13>S13a")
	flashing := strings.Fields("S3>S2 S7>S6 S11>S10 S11a>S10a S5>S4 S9>S8 S13>S12 S13a>S12a S1>Sz")
	assert.ElementsMatch(t, slices.Concat(lowerOrangeOut, barStuck, flashing), worse)
	assert.ElementsMatch(t, slices.Concat(lowerOrangeOut, barStuck), barred)
	assert.ElementsMatch(t, lowerOrangeOut, filament)

	var times []time.Duration
	for _, r := range analysis.Reactions {
		times = append(times, r.Time/time.Millisecond)
	}
	assert.Equal(t, []time.Duration{120, 320, 1070, 4250}, times)
	assert.Equal(t, oracle.New(&s.Signals[0], 0).ProofTime(0).Round(time.Millisecond), analysis.Reactions[2].Time, "the campaign holds the encoder to the same")
}

func TestWithoutTelegramsDegradationSaysWhatIsLessRestrictive(t *testing.T) {
	signals, _, _ := strings.Cut(sound(t), "balise_groups:")
	all := fmt.Sprint(examine(t, signals).Findings())
	assert.Contains(t, all, "S3 with a stuck flasher on green reads as S2")
	assert.NotContains(t, all, "reads as S3")
}

func TestAllMistakesComeInOneRunAndNoneFollowsFromAnother(t *testing.T) {
	text := strings.NewReplacer("adc_bits", "adc_bitz", "[110, 135]", "[135, 110]", "[upper_orange]}", "[orange]}",
		"V_MAIN: 40 km/h", "V_MAIN: 41 km/h", "default: {packets: halt}", "default: {packets: []}").Replace(sound(t))
	var rules []string
	for _, f := range examine(t, text).Findings() {
		if f.Severity == site.Error {
			rules = append(rules, f.Rule)
		}
	}
	assert.Equal(t, []string{"format", "window-reversed", "unknown-name", "format", "stop-telegram"}, rules)
}

// bear fails if the checker or a report panics, or if what passes the checker cannot be run.
func bear(t require.TestingT, path string, text []byte) {
	require.NoError(t, os.WriteFile(path, text, 0o600))
	config, err := configs.Examine(path)
	if err != nil {
		return
	}
	for _, f := range config.Findings() {
		require.Positive(t, f.Line, f)
	}
	require.NoError(t, checkreport.HTML(io.Discard, config, ""))
	require.NoError(t, checkreport.DOT(io.Discard, config))
	if config.Err() == nil {
		_, err = leu.NewEncoder(config, 2000, leu.Options{})
		require.NoError(t, err)
	}
}

func TestRulesBearAnyOtherMistake(t *testing.T) {
	path := filepath.Join(t.TempDir(), "site.yaml")
	base := sound(t)
	words := regexp.MustCompile(`[\w.]+|\[[^\[\]{}]*\]`)
	rapid.Check(t, func(t *rapid.T) {
		text := base
		if rapid.Bool().Draw(t, "book") {
			text = strings.Replace(text, withBook[0], withBook[1], 1)
		}
		for range rapid.IntRange(1, 6).Draw(t, "mistakes") {
			places := words.FindAllStringIndex(text, -1)
			to, from := rapid.SampledFrom(places).Draw(t, "to"), rapid.SampledFrom(places).Draw(t, "from")
			text = text[:to[0]] + text[from[0]:from[1]] + text[to[1]:]
		}
		bear(t, path, []byte(text))
	})
}

func FuzzExamine(f *testing.F) {
	f.Add([]byte(sound(f)))
	f.Add([]byte(strings.Replace(sound(f), withBook[0], withBook[1], 1)))
	f.Fuzz(func(t *testing.T, text []byte) { bear(t, filepath.Join(t.TempDir(), "site.yaml"), text) })
}

// BenchmarkCheck200Signals has 3800 aspects and 400 balises, and includes reading the file and writing the text.
func BenchmarkCheck200Signals(b *testing.B) {
	parts := regexp.MustCompile(`(?m)^(?:channels|lamp_types|signals|balise_groups):\n`).Split(polish(b), -1)
	repeat := func(part string) (all string) {
		for i := range 200 {
			n := fmt.Sprint(i)
			all += strings.NewReplacer("_u,", "_u"+n+",", "_i,", "_i"+n+",", "_i}", "_i"+n+"}", "name: A", "name: "+n+"A", "signal: A", "signal: "+n+"A", "NID_BG: 100", "NID_BG: "+n).Replace(part)
		}
		return all
	}
	path := filepath.Join(b.TempDir(), "site.yaml")
	text := parts[0] + "channels:\n" + repeat(parts[1]) + "lamp_types:\n" + parts[2] + "signals:\n" + repeat(parts[3]) + "balise_groups:\n" + repeat(parts[4])
	require.NoError(b, os.WriteFile(path, []byte(text), 0o600))
	for b.Loop() {
		config, err := configs.Examine(path)
		require.NoError(b, err)
		require.NoError(b, config.Err())
		require.NoError(b, checkreport.Text(io.Discard, config))
	}
}
