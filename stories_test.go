package leu_test

import (
	"bytes"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/lineside/restrictions"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/telegrams/subset036"
)

// These are stories in which a balise could permit more than the signal does.

const (
	releasedSignal  = "testdata/released/b5026f2/pl-entry-signal.yaml"
	releasedStation = "testdata/released/b5026f2/station.yaml"
	witnessed       = "configs/pl-entry-witnessed.yaml"
	stories         = "testdata/stories/"
)

// sendings are the telegram events of a run.
type sendings []leu.Event

func (s *sendings) Take(events []leu.Event) error {
	for _, e := range events {
		if e.Kind == leu.TelegramEvent {
			*s = append(*s, e)
		}
	}
	return nil
}

func (*sendings) End(time.Duration) error { return nil }

// from returns the names of all that a balise carries from a time on, in seconds.
func (s sendings) from(balise string, seconds float64) (names []string) {
	for _, e := range s {
		if e.Balise == balise && e.Time.Seconds() <= seconds {
			names = nil
		}
		if e.Balise == balise {
			names = append(names, e.Telegram.Name())
		}
	}
	return names
}

func (s sendings) last(balise string) (last leu.Event) {
	for _, e := range s {
		if e.Balise == balise {
			last = e
		}
	}
	return last
}

// playing takes the name of a file among the stories, or a scenario's lines.
func playing(t require.TestingT, config *configs.Config, text string) *scenario.Player {
	data := []byte("format: 1\n" + text)
	if strings.HasSuffix(text, ".yaml") {
		var err error
		data, err = os.ReadFile(stories + text)
		require.NoError(t, err)
	}
	s, err := scenario.Parse("story", data, config)
	require.NoError(t, err)
	player, err := s.Play(config)
	require.NoError(t, err)
	return player
}

func tell(t *testing.T, config *configs.Config, text string, replacements ...leu.Replacement) (sent sendings) {
	require.NoError(t, playing(t, config, text).Replay(config, leu.Options{MidStory: true, Replacements: replacements}, &sent))
	return sent
}

func record(t require.TestingT, config *configs.Config, text string) adc.Block {
	src, err := adc.Select(playing(t, config, text), config.Inputs())
	require.NoError(t, err)
	samples, err := adctest.ReadAll(src)
	require.NoError(t, err)
	return samples
}

func replayed(t require.TestingT, config *configs.Config, samples adc.Block, measured bool) (sent sendings) {
	require.NoError(t, sent.Take(newEncoder(t, config, leu.Options{MidStory: true, Measured: measured}).Feed(samples)))
	return sent
}

// frozen repeats the frames before one for ever, on the channels from a first one.
func frozen(samples adc.Block, first, at, frames int) adc.Block {
	out := slices.Clone(samples)
	for c := first; c < len(out); c++ {
		out[c] = slices.Clone(samples[c])
		for k := at; k < len(out[c]); k++ {
			out[c][k] = out[c][k-frames]
		}
	}
	return out
}

func TestAFrozenConverterGivesTheFallback(t *testing.T) {
	config := load(t, releasedSignal)
	samples := record(t, config, "frozen.yaml")
	for _, frames := range []int{1, 40, 200, 1024, 2048} {
		sent := replayed(t, config, frozen(samples, 0, 12_900, frames), false)
		assert.Equal(t, []string{"S3", "fallback"}, sent.from("A1", 6.45), frames)
		assert.LessOrEqual(t, sent.last("A1").Time, 6750*time.Millisecond, frames)
	}
}

func TestAnyRepeatedBufferIsFoundAndNeverRaisesTheTelegram(t *testing.T) {
	config := load(t, releasedSignal)
	samples := record(t, config, "duration_s: 22\nsteps: [{at_s: 2, show: S2}, {at_s: 6, show: S3}, {at_s: 10, show: S5}, {at_s: 13, show: S1}]")
	sound := replayed(t, config, samples, false)
	order := []string{"fallback", "S1", "S5", "S4", "S3", "S2"}
	rapid.Check(t, func(t *rapid.T) {
		at := rapid.IntRange(4000, 36_000).Draw(t, "at")
		frames := rapid.IntRange(1, min(at, 17_000)).Draw(t, "frames")
		first := 2 * rapid.IntRange(0, 6).Draw(t, "first chamber")
		sent, from := replayed(t, config, frozen(samples, first, at, frames), false), float64(at)/2000
		require.Equal(t, []string{"fallback"}, sent.from("A1", from+0.3))
		// Until a repeat can be seen, only a proof that the true samples would have given too.
		limit := max(slices.Index(order, sound.from("A1", from)[0]), slices.Index(order, sound.from("A1", from+0.08)[0]))
		for _, name := range sent.from("A1", from) {
			require.LessOrEqual(t, slices.Index(order, name), limit, name)
		}
	})
}

func TestComputedSamplesReplayUnlessTheyAreSaidToBeMeasured(t *testing.T) {
	config := load(t, releasedSignal)
	for _, hertz := range []string{"50", "49.5", "46", "60", "49.93"} {
		samples := record(t, config, "adc: {noise_lsb: 0}\nmains: {frequency_hz: "+hertz+"}\nduration_s: 30\nsteps: [{at_s: 2, show: S3}, {at_s: 15, show: S2}]")
		assert.Equal(t, []string{"fallback", "S1", "S3", "S2"}, replayed(t, config, samples, false).from("A1", 0), hertz)
		if hertz == "50" {
			assert.Equal(t, "fallback", replayed(t, config, samples, true).last("A1").Telegram.Name())
		}
	}
}

func TestAQuietConverterIsNotTakenForAFrozenOne(t *testing.T) {
	config := load(t, releasedSignal)
	for _, converter := range []string{"{bits: 14, noise_lsb: 0.3}", "{bits: 16, noise_lsb: 0.5}"} {
		samples := record(t, config, "adc: "+converter+"\nduration_s: 200\nsteps: [{at_s: 2, show: S2}]")
		assert.Equal(t, []string{"fallback", "S1", "S2"}, replayed(t, config, samples, true).from("A1", 0), converter)
	}
}

func TestAFewLostSamplesChangeNothing(t *testing.T) {
	config := load(t, releasedSignal)
	samples := record(t, config, "duration_s: 12\nsteps: [{at_s: 2, show: S11}, {at_s: 7, show: S13}]")
	sound := replayed(t, config, samples, false).from("A1", 0)
	rapid.Check(t, func(t *rapid.T) {
		// The same places in every second make five in any second.
		lost := rapid.SliceOfN(rapid.IntRange(0, 1999), 5, 5).Draw(t, "lost")
		if rapid.Bool().Draw(t, "gap") {
			lost = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}
		}
		shift, lossy := rapid.IntRange(200, 2000).Draw(t, "shift"), make(adc.Block, len(samples))
		for c := range lossy {
			lossy[c] = slices.Clone(samples[c])
			for second := range 10 {
				for _, k := range lost {
					lossy[c][2000*second+shift+k] = math.NaN()
				}
			}
		}
		require.Equal(t, sound, replayed(t, config, lossy, false).from("A1", 0))
	})
}

func TestManyLostSamplesAreBlamedOnTheConverter(t *testing.T) {
	last := tell(t, load(t, releasedSignal), "steps: [{at_s: 2, show: S2}, {at_s: 5, fault: lost-samples, value: 15}]").last("A1")
	assert.Equal(t, "fallback", last.Telegram.Name())
	assert.Contains(t, last.Reason.String(), "converter's bus")
}

func TestALiveZeroTellsAnUnpluggedSensorFromADarkLamp(t *testing.T) {
	assert.Contains(t, tell(t, load(t, releasedSignal), "unplugged.yaml").from("A1", 5), "S2", "without one, nothing can")
	sent := tell(t, load(t, witnessed), "unplugged.yaml")
	assert.Equal(t, []string{"fallback"}, sent.from("A1", 2.12))
	assert.Contains(t, sent.last("A1").Reason.String(), "sensor unplugged")
}

func TestWhatWasSeenRulesOutWhatIsLeft(t *testing.T) {
	config := load(t, releasedSignal)
	for _, text := range []string{
		"s10-brief.yaml", "s10-short-then-fuse.yaml",
		"supervision_ms: off\nsteps: [{at_s: 2, show: S10}, {at_s: 2.45, fault: blown-fuse, chamber: lower_orange}]",
		"supervision_ms: off\nsteps: [{at_s: 1.5, fault: open-filament, chamber: lower_orange}, {at_s: 2, show: S11}, {at_s: 5, fault: blown-fuse, chamber: lower_orange}]",
		// S2 is the last aspect that was proved, but the signal has been through stop since.
		"supervision_ms: off\nsteps: [{at_s: 0, show: S2}, {at_s: 1.4, show: S1}, {at_s: 2, show: S10}, {at_s: 2.8, fault: blown-fuse, chamber: lower_orange}]",
	} {
		assert.Subset(t, []string{"S1", "fallback"}, tell(t, config, text).from("A1", 2), text)
	}
	sent := tell(t, config, "steps: [{at_s: 2, show: S2}, {at_s: 4, until_s: 5, fault: foreign-voltage, chamber: lower_orange}, {at_s: 12, show: S5}]")
	assert.Equal(t, []string{"S2", "fallback", "S2", "S5"}, sent.from("A1", 4), "an aspect comes back after a fault, and goes on")
}

func TestARelayCatchesAFuseThatBlewBeforehand(t *testing.T) {
	const text = "supervision_ms: off\nsteps: [{at_s: 1, fault: blown-fuse, chamber: lower_orange}, {at_s: 2, show: S10}]"
	assert.Contains(t, tell(t, load(t, releasedSignal), text).from("A1", 2), "S2")
	config := load(t, witnessed)
	assert.Equal(t, []string{"S1", "fallback"}, replayed(t, config, record(t, config, text), false).from("A1", 2), "from the samples alone")
}

func TestTheWitnessedSignalSendsTheSameBits(t *testing.T) {
	bits := func(path string) (all []subset036.Telegram) {
		for stored := range newEncoder(t, load(t, path), leu.Options{}).Telegrams() {
			all = append(all, stored.Bits())
		}
		return all
	}
	assert.Equal(t, bits(entrySignal), bits(witnessed))
}

func TestAConditionNeedsAKnownAspect(t *testing.T) {
	sent := tell(t, load(t, stories+"cond-stop.config.yaml"), "cond-stop.yaml")
	assert.Equal(t, []string{"A-at-stop", "A-cleared"}, sent.from("N2a", 2.9))
	assert.Equal(t, 3*time.Second, sent.last("N2a").Time, "as soon as the command contradicts the lamps")
}

func TestTheNextSignalClearsWithoutANeedlessFallback(t *testing.T) {
	sent := tell(t, load(t, releasedStation), `steps: [{at_s: 0, input: point_1, position: diverging}, {at_s: 0, input: track_2, position: clear},
  {at_s: 1, signal: A, show: Ks1-60}, {at_s: 3, signal: N2, show: Ks1}, {at_s: 5, signal: N2, show: Hp0}]`)
	assert.Equal(t, []string{"still-to-N2", "past-N2", "still-to-N2"}, sent.from("A1", 2))
}

func TestAGroupFallsBackInOneStep(t *testing.T) {
	for _, name := range []string{"split-group.config.yaml", "split-dup.config.yaml"} {
		sent := tell(t, load(t, stories+name), "split.yaml")
		assert.Equal(t, []string{"Ks1", "fallback"}, sent.from("N2b", 4), name)
		assert.Equal(t, sent.last("N2a").Time, sent.last("N2b").Time, name)
	}
}

func TestInfillFallsBackWithItsMainGroup(t *testing.T) {
	sent := tell(t, load(t, releasedStation), "infill-point.yaml")
	assert.Equal(t, []string{"Ks1", "fallback"}, sent.from("AI1", 4))
	assert.Equal(t, sent.last("A1").Time, sent.last("AI1").Time)
}

func TestNoTrainGetsOverAMisfitUnwarned(t *testing.T) {
	config := load(t, releasedStation)
	plan, err := restrictions.Load(stories+"tsr-misfit.yaml", site.Of(config))
	require.NoError(t, err)
	require.NotEmpty(t, plan.Misfits)
	sent := tell(t, config, "a-clears.yaml", plan.Replacements...)
	assert.Equal(t, []string{"fallback"}, sent.from("A1", 0))
	assert.Equal(t, []string{"fallback"}, sent.from("AI1", 0))
	user, err := subset036.Unshape(sent.last("AI1").Telegram.Bits())
	require.NoError(t, err)
	decoded, err := etcs.Decode(user)
	require.NoError(t, err)
	assert.Equal(t, 7, strings.Count(decoded.Fields(), "V_TSR=8"), "all seven, at 40 km/h")
}

func TestAnInputThatFluttersIsInDoubt(t *testing.T) {
	sent := tell(t, load(t, releasedStation), "input-flutter.yaml")
	assert.Equal(t, []string{"fallback", "Ks1-crossing"}, sent.from("N1a", 2.35))
	assert.Greater(t, sent.last("N1a").Time, 6680*time.Millisecond, "the last of its moves")
}

func TestASingleContactThatPermitsMoreIsAnErrorButStillLoads(t *testing.T) {
	config := load(t, stories+"single.config.yaml")
	assert.ErrorContains(t, site.LaterErrors(config), "input crossing has a single contact, and with a broken wire reads protected")
}

func TestYellowToGreenIsNeverOnSight(t *testing.T) {
	d, err := draft.FromBook(rulebook.Find("nl-main"), "A", nil)
	require.NoError(t, err)
	var text bytes.Buffer
	require.NoError(t, d.Write(&text))
	config, err := configs.Parse("nl.yaml", text.Bytes())
	require.NoError(t, err)
	// A steady yellow may be the first phase of a flashing one, which does mean on sight.
	assert.Equal(t, []string{"Yellow", "Yellow at 40", "Green", "Flashing yellow", "Yellow"}, tell(t, config, "nl.yaml").from("A1", 5))
}

func TestAnLEDSignalNeedsEachOfItsSettings(t *testing.T) {
	const text = "steps: [{at_s: 2, show: Flashing yellow}, {at_s: 6, show: Proceed}, {at_s: 9, until_s: 10, fault: open-filament, chamber: green}]\nsupervision_ms: off"
	data, err := configs.Shipped.ReadFile("led-signal.yaml")
	require.NoError(t, err)
	sent := func(without string) []string {
		config, err := configs.Parse("led.yaml", bytes.Replace(data, []byte("\n    "+without), []byte("\n    # "+without), 1))
		require.NoError(t, err)
		return tell(t, config, text).from("A1", 0)
	}
	assert.Equal(t, []string{"fallback", "Danger", "Flashing yellow", "Caution", "Proceed", "fallback"}, sent("nothing"), "the proving load stays off")
	assert.NotContains(t, sent("dim:"), "Flashing yellow")
	assert.Equal(t, []string{"fallback"}, sent("test_pulses:"))
}
