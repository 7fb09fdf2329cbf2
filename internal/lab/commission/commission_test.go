package commission_test

import (
	"fmt"
	"io"
	"math/bits"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/commission"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface/emulator"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

// A bench is a simulated recording of some steps, in volts and amperes.
type bench struct {
	config  *configs.Config
	steps   []commission.Step
	samples adc.Block
}

const rate = 1000

func load(t *testing.T, path string) *configs.Config {
	config, err := configs.Load(filepath.Join(testenv.Root(t), path))
	require.NoError(t, err)
	return config
}

func record(t *testing.T, config *configs.Config, shown string, hold time.Duration, faults ...scenario.Step) bench {
	s := site.Of(config)
	b := bench{config: config, steps: commission.Sequence(s, commission.LampSignals(s), true)}
	var err error
	if shown != "" {
		b.steps, err = commission.ParseSteps(s, strings.Split(shown, ","), "A")
		require.NoError(t, err)
	}
	story := commission.Rehearsal(s, b.steps, hold)
	story.Rate, story.Supervision, story.Steps = rate, 0, append(faults, story.Steps...)
	player, err := story.Play(config)
	require.NoError(t, err)
	src, err := adc.Select(player, config.Inputs())
	require.NoError(t, err)
	b.samples, err = adctest.ReadAll(src)
	require.NoError(t, err)
	return b
}

func (b bench) index(name string) int { return site.Index(site.Of(b.config).Channels, name) }

func scaled(samples []float64, gain float64) []float64 {
	samples = slices.Clone(samples)
	for k := range samples {
		samples[k] *= gain
	}
	return samples
}

// swapped exchanges two channels' numbers, as in a table; or with wires, their shares of the converter's range.
func (b bench) swapped(i, j int, wires bool) bench {
	channels, gain := site.Of(b.config).Channels, 1.0
	if wires {
		gain = channels[i].FullScale / channels[j].FullScale
	}
	b.samples = slices.Clone(b.samples)
	b.samples[i], b.samples[j] = scaled(b.samples[j], gain), scaled(b.samples[i], 1/gain)
	return b
}

func (b bench) with(name string, gain float64) bench {
	b.samples = slices.Clone(b.samples)
	b.samples[b.index(name)] = scaled(b.samples[b.index(name)], gain)
	return b
}

func (b bench) session(t *testing.T) *commission.Session {
	src := &adctest.Memory{Rate: rate, Samples: b.samples, BlockSize: 250}
	for _, in := range b.config.Inputs() {
		src.Channels = append(src.Channels, adc.Channel{Name: in.Name, Unit: in.Unit})
	}
	session, err := commission.NewSession(b.config, b.steps, src)
	require.NoError(t, err)
	return session
}

func (b bench) report(t *testing.T) *commission.Report {
	session := b.session(t)
	var err error
	for err == nil {
		err = session.Read()
	}
	require.ErrorIs(t, err, io.EOF)
	report, err := session.Report("bench", "A", 0)
	require.NoError(t, err)
	return report
}

// findings leaves out those of the given rules.
func (b bench) findings(t *testing.T, but ...string) (found []string) {
	for _, f := range b.report(t).Findings {
		if !slices.Contains(but, f.Rule) {
			found = append(found, fmt.Sprintf("%s %s: %s", f.Severity, f.Rule, f.Message))
		}
	}
	return found
}

const polish = "configs/pl-entry-signal.yaml"

func TestEachPairOfChannelsIsNamedWhenItIsSwapped(t *testing.T) {
	b := record(t, load(t, polish), "", 3*time.Second)
	require.Empty(t, b.findings(t))
	channels := site.Of(b.config).Channels
	for j := range channels {
		for i := range j {
			found := b.swapped(i, j, (i+j/2)%2 == 0).findings(t)
			if assert.Len(t, found, 1, "%s and %s", channels[i].Name, channels[j].Name) {
				assert.Contains(t, found[0], fmt.Sprintf("error crossed: %s and %s are crossed", channels[i].Name, channels[j].Name))
			}
		}
	}
}

func TestWhatIsFound(t *testing.T) {
	config, hold := load(t, polish), 4*time.Second
	b := record(t, config, "S1,S2,S3,S5,S1,S13,S1", hold)
	fault := func(kind emulator.Kind, chamber string) bench {
		return record(t, config, "S1,S2,S3,S5,S1,S13,S1", hold, scenario.Step{Signal: "A", Fault: kind, Chamber: chamber})
	}
	claiming := func(shown string) (other bench) {
		other = b
		other.steps, _ = commission.ParseSteps(site.Of(config), strings.Split(shown, ","), "A")
		return other
	}
	swap := func(b bench, first, second string) bench { return b.swapped(b.index(first), b.index(second), true) }
	for want, b := range map[string]bench{
		"^$": b,
		"^error crossed: the chambers green and upper_orange are crossed: green_u with upper_orange_u and green_i with upper_orange_i$": swap(swap(b, "green_u", "upper_orange_u"), "green_i", "upper_orange_i"),
		"^error crossed: green_i and white_i are crossed[^|]*$":                                                                         swap(b, "green_i", "white_i"),
		"^(error crossed: \\w+_u is crossed: it carries the voltage[^|]*\\|?){3}$":                                                      swap(swap(b, "green_u", "red_u"), "green_u", "upper_orange_u"),
		"^error reversed: green_i is reversed[^|]*$":                                                                                    b.with("green_i", -1),
		"^error dead: green_u is dead: it shows nothing at S2 and S3$":                                                                  b.with("green_u", 0),
		"^error dead: red is dead: it draws only 2.* mA, where lit is 200 to 220$":                                                      fault("open-filament", "red"),
		"^error dead: green is dead: green_u and green_i show nothing at S2 and S3$":                                                    fault("blown-fuse", "green"),
		"^(error stuck: white_. is active all the time[^|]*\\|?){2}$":                                                                   fault("welded-relay", "white"),
		"^(error wrong-state: green_. of green is not as configured at S3\\|?){2}$":                                                     fault("flasher-stuck-lit", ""),
		"^error outside-window: green, lit: current_ma is 23[^|]*$":                                                                     b.with("green_i", 1.1),
		"^warning thin-margin: green, lit: voltage_v [^|]*$":                                                                            b.with("green_u", 0.915),
		"^error not-found: of the 9 steps, the recording does not show 8 \\(S10\\) and 9 [^|]*$":                                        claiming("S1,S2,S3,S5,S1,S13,S1,S10,S1"),
		"^error not-found: of the 16 steps, the recording does not show 8 [^|]*$":                                                       claiming("S1,S2,S3,S5,S1,S13,S1,S10,S11,S12,S1,S6,S7,S8,S1,Sz"),
		"^error not-found: of the 12 steps, the recording does not show 6 \\(S6\\), [^|]* and 10 \\(S1\\)$":                             claiming("S1,S2,S3,S5,S1,S6,S7,S8,S9,S1,S13,S1"),
		"^warning extra-step: before the first step or after the last, the recording shows more: from 4[^|]*$":                          claiming("S5,S1,S13,S1"),
		"^warning extra-step: from 8.* green_u flashing, green_i flashing, [^|]*$":                                                      claiming("S1,S2,S5,S1,S13,S1"),
	} {
		assert.Regexp(t, want, strings.Join(b.findings(t, "never-shown"), "|"))
	}
	assert.Equal(t, []string{
		"warning never-shown: A never shows S3, S4, S5, S6, S7, S8, S9, S10a, S11a, S12a, S13a, S11, S12, S13, Sz and Ms2",
	}, record(t, config, "S1,S2,S1,S10", hold).findings(t))
	assert.Contains(t, record(t, config, "S1,S10", hold).findings(t), "warning not-told-apart: no step tells these from each other, so they may be crossed: green_i and lower_orange_i; green_u and lower_orange_u")
}

func TestEveryWayOfSensingPassesItsOwnSequence(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testenv.Root(t), "testdata", "sensing", "*.yaml"))
	require.NoError(t, err)
	paths = append(paths, filepath.Join(testenv.Root(t), "testdata", "released", "b5026f2", "station.yaml"), filepath.Join(testenv.Root(t), "testdata", "released", "b5026f2", "init", "cz-main.yaml"))
	for _, name := range []string{"led-signal", "planned-station", "station"} {
		paths = append(paths, filepath.Join(testenv.Root(t), "configs", name+".yaml"))
	}
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(path, "scenario") }) {
		config, err := configs.Load(path)
		require.NoError(t, err)
		assert.Empty(t, record(t, config, "", commission.Hold(site.Of(config))).findings(t, "thin-margin", "not-told-apart"), filepath.Base(path))
	}
}

func TestAChannelWithAnErrorIsNotRecordedAsSound(t *testing.T) {
	report := record(t, load(t, polish), "S1,S2,S5", 4*time.Second).with("green_i", -1).with("red_u", 1.2).report(t)
	faults := map[string]string{}
	for _, c := range report.Channels {
		if c.Fault != "" {
			faults[c.Name] = c.Fault
		}
	}
	assert.Equal(t, map[string]string{"green_i": "reversed", "red_u": "outside its window"}, faults)
}

type guide []string

func (g *guide) Ask(step int)        { *g = append(*g, fmt.Sprint("ask ", step)) }
func (g *guide) Seen(differs string) { *g = append(*g, differs) }

func TestLiveAsksForEachStepOnceTheLastIsSeen(t *testing.T) {
	b := record(t, load(t, polish), "S1,S3,S5", 6*time.Second)
	session, told := b.swapped(b.index("green_i"), b.index("white_i"), true).session(t), guide{}
	require.NoError(t, session.Lead(t.Context(), &told, time.Minute))
	assert.Equal(t, guide{"ask 0", "", "ask 1", "green_i off, white_i flashing", "ask 2", ""}, told)
	assert.Less(t, session.Elapsed(), 17*time.Second)
	report, err := session.Report("live", "A", 0)
	require.NoError(t, err)
	assert.Contains(t, report.Findings[0].Message, "green_i and white_i are crossed")
}

// fewestSteps searches all the sets of aspects that a walk from stop can have shown.
func fewestSteps(s *site.Signal) (fewest int) {
	type walk struct{ at, shown int }
	steps, most := map[walk]int{{0, 1}: 1}, 0
	for queue := []walk{{0, 1}}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		if n := bits.OnesCount(uint(from.shown)); n > most {
			most, fewest = n, steps[from]
		}
		for i, a := range s.Aspects {
			if to := (walk{i, from.shown | 1<<i}); steps[to] == 0 && (a.Stop || site.Index(s.Aspects[from.at].Next, a.Name) >= 0) {
				steps[to], queue = steps[from]+1, append(queue, to)
			}
		}
	}
	return fewest
}

func TestSequenceIsPermittedAndAsShortAsAny(t *testing.T) {
	assert.Len(t, commission.Sequence(site.Of(load(t, polish)), []string{"A"}, true), 24)
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 8).Draw(t, "aspects")
		s := site.Signal{ID: site.ID{Name: "A"}, Transitions: logic.Enforce}
		for i := range n {
			a := site.Aspect{ID: site.ID{Name: fmt.Sprint(i)}, Stop: i == 0}
			for _, next := range rapid.SliceOfN(rapid.IntRange(1, n-1), 0, 4).Draw(t, "next") {
				a.Next = append(a.Next, site.Ref{Name: fmt.Sprint(next)})
			}
			s.Aspects = append(s.Aspects, a)
		}
		steps := commission.Sequence(&site.Site{Signals: []site.Signal{s}}, []string{"A"}, true)
		require.Len(t, steps, fewestSteps(&s))
		for i, step := range steps[1:] {
			require.True(t, step.To == "0" || site.Index(site.Find(s.Aspects, steps[i].To).Next, step.To) >= 0, steps)
		}
	})
}
