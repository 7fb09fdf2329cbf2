package leu_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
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
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/logic"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

const entrySignal = "configs/pl-entry-signal.yaml"

func load(t testing.TB, path string) *configs.Config {
	config, err := configs.Load(path)
	require.NoError(t, err)
	return config
}

func open(t testing.TB, config *configs.Config, path string) adc.Source {
	recording, err := capture.Open(path, capture.Options{})
	require.NoError(t, err)
	t.Cleanup(func() { recording.Close() })
	src, err := adc.Select(recording, config.Inputs())
	require.NoError(t, err)
	return src
}

// lampFaults returns the shipped configuration, and a simulated capture at 2000 samples a second.
func lampFaults(t testing.TB) (*configs.Config, adc.Block) {
	config := load(t, entrySignal)
	samples, err := adctest.ReadAll(open(t, config, "testdata/lamp-faults.cfg"))
	require.NoError(t, err)
	return config, samples
}

func newEncoder(t require.TestingT, config *configs.Config, opts leu.Options) *leu.Encoder {
	encoder, err := leu.NewEncoder(config, 2000, opts)
	require.NoError(t, err)
	return encoder
}

// between returns the samples from one time to another, in seconds.
func between(samples adc.Block, from, to float64) (part adc.Block) {
	for _, channel := range samples {
		part = append(part, channel[int(from*2000):int(to*2000)])
	}
	return part
}

func telegramsOf(events []leu.Event) (names []string) {
	for _, e := range events {
		if e.Kind == leu.TelegramEvent {
			names = append(names, e.Telegram.Name())
		}
	}
	return names
}

func TestAcceptanceCaptures(t *testing.T) {
	dir := testenv.Shared(t, "acceptance")
	config := load(t, filepath.Join(dir, "signal-a.yaml"))
	captures, err := filepath.Glob(filepath.Join(dir, "*.cfg"))
	require.NoError(t, err)
	require.NotEmpty(t, captures)
	for _, path := range append(captures, filepath.Join(dir, "disturbances.csv"), filepath.Join(dir, "disturbances.wav")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			expected, err := replay.LoadExpectations(strings.TrimSuffix(path, filepath.Ext(path))+".expect.csv", config)
			require.NoError(t, err)
			require.NoError(t, replay.Run(newEncoder(t, config, leu.Options{MidStory: true}), open(t, config, path), expected))
			assert.Empty(t, expected.Misses())
		})
	}
}

func TestARecordingOfAProtectionRelay(t *testing.T) {
	path := testenv.Shared(t, "captures/comtrade/rust-comtrade/real_1999_bin.cfg")
	for current, want := range map[string]logic.State{"J1 -IA": logic.On, "J1 -IG": logic.Faulty} {
		config, err := configs.Parse("relay.yaml", fmt.Appendf(nil, `
format: 1
channels: [{name: J2 -VA, unit: V}, {name: %[1]s, unit: A}]
lamp_types:
  - {name: load, voltage_v: {dark: [0, 15], lit: [120, 140]}, current_ma: {dark: [0, 50], lit: [1400, 1700]}, frequency_hz: {dark: [0, 45], lit: [45, 65]}}
signals:
  - name: R
    chambers: [{name: red, type: load, voltage: J2 -VA, current: %[1]s}]
    aspects: [{name: stop, steady: [red], stop: true}]
`, current))
		require.NoError(t, err)
		src := open(t, config, path)
		samples, err := adctest.ReadAll(src)
		require.NoError(t, err)
		encoder, err := leu.NewEncoder(config, src.Format().Rate, leu.Options{})
		require.NoError(t, err)
		var states []logic.State
		for _, e := range encoder.Feed(samples) {
			if e.Kind == leu.ChamberEvent {
				states = append(states, e.State)
			}
		}
		assert.Equal(t, []logic.State{want}, states, current)
		assert.InDelta(t, 5, encoder.Elapsed().Seconds(), 0.1)
	}
}

func TestTheSameEventsForAnyBlockSizeAndAnyCut(t *testing.T) {
	config, samples := lampFaults(t)
	lines := func(t require.TestingT, events []leu.Event) (text []string) {
		for _, e := range events {
			line, err := json.Marshal(e)
			require.NoError(t, err)
			text = append(text, string(line))
		}
		return text
	}
	whole := newEncoder(t, config, leu.Options{}).Feed(samples)
	rapid.Check(t, func(t *rapid.T) {
		cut := samples.Len() - rapid.IntRange(0, samples.Len()-1).Draw(t, "cut")
		sizes := rapid.SliceOfN(rapid.IntRange(1, 5000), 1, 5).Draw(t, "sizes")
		encoder, block := newEncoder(t, config, leu.Options{}), make(adc.Block, len(samples))
		var got []leu.Event
		for from, n := 0, 0; from < cut; n++ {
			to := min(cut, from+sizes[n%len(sizes)])
			for c := range samples {
				block[c] = samples[c][from:to]
			}
			got, from = append(got, encoder.Feed(block)...), to
		}
		want := slices.DeleteFunc(slices.Clone(whole), func(e leu.Event) bool { return e.Time >= encoder.Elapsed() })
		require.Equal(t, lines(t, want), lines(t, got))
	})
}

func TestNoAllocationOnceRunning(t *testing.T) {
	config, samples := lampFaults(t)
	encoder, block, events := newEncoder(t, config, leu.Options{}), make(adc.Block, len(samples)), 0
	// AllocsPerRun tells the story once to warm up, and then once more, faults and all.
	assert.Zero(t, testing.AllocsPerRun(1, func() {
		for from := 0; from+40 <= samples.Len(); from += 40 {
			for c := range samples {
				block[c] = samples[c][from:][:40]
			}
			events += len(encoder.Feed(block))
		}
		events += len(encoder.Stall(time.Second))
	}))
	assert.Greater(t, events, 60)
}

func TestBadSamplesEndInTheFallback(t *testing.T) {
	config, samples := lampFaults(t)
	spoilt := func(value float64, seconds float64) func(*leu.Encoder) []leu.Event {
		return func(e *leu.Encoder) []leu.Event {
			block := between(samples, 1.5, 1.9)
			block[9] = slices.Clone(block[9]) // the current of a dark lamp, which zeros would suit
			copy(block[9], slices.Repeat([]float64{value}, int(seconds*2000)))
			return e.Feed(block)
		}
	}
	for name, c := range map[string]struct {
		then   func(*leu.Encoder) []leu.Event
		reason string
	}{
		"a short gap":     {spoilt(math.NaN(), 0.05), ""},
		"a long gap":      {spoilt(math.NaN(), 0.2), "white FAULTY: samples missing"},
		"clipping":        {spoilt(math.Inf(1), 0.2), "white FAULTY: current beyond the converter's range: short circuit?"},
		"a lost channel":  {func(e *leu.Encoder) []leu.Event { return e.Feed(between(samples, 1.5, 1.9)[1:]) }, "red FAULTY: samples missing"},
		"uneven channels": {func(e *leu.Encoder) []leu.Event { return e.Feed(append(between(samples, 1.5, 1.9)[1:], nil)) }, "red FAULTY: samples missing"},
		"a stall":         {func(e *leu.Encoder) []leu.Event { return e.Stall(110 * time.Millisecond) }, "red FAULTY: samples missing"},
	} {
		encoder := newEncoder(t, config, leu.Options{})
		require.Equal(t, []string{"fallback", "S1"}, telegramsOf(encoder.Feed(between(samples, 0, 1.5))))
		if events := c.then(encoder); c.reason == "" {
			assert.Empty(t, events, name)
		} else if assert.Equal(t, []string{"fallback"}, telegramsOf(events), name) {
			assert.Equal(t, c.reason, events[len(events)-1].Reason.String(), name)
		}
	}
}

func TestHowAnEncoderBegins(t *testing.T) {
	config, samples := lampFaults(t)
	showingS10 := newEncoder(t, config, leu.Options{})
	showingS10.Feed(between(samples, 0, 11.5))
	text, err := os.ReadFile(entrySignal)
	require.NoError(t, err)
	startAny, err := configs.Parse("any.yaml", []byte(strings.Replace(string(text), "transitions: enforce", "start: any", 1)))
	require.NoError(t, err)

	for name, c := range map[string]struct {
		config *configs.Config
		opts   leu.Options
		want   []string
	}{
		"without memory":         {config, leu.Options{}, []string{"fallback"}},
		"in mid-story":           {config, leu.Options{MidStory: true}, []string{"fallback", "S2"}},
		"with start: any":        {startAny, leu.Options{}, []string{"fallback", "S2"}},
		"with the memory of S10": {startAny, leu.Options{Memory: showingS10.Memory()}, []string{"fallback"}},
	} {
		// Here the lower orange's fuse is blown, so that S10 looks like S2.
		assert.Equal(t, c.want, telegramsOf(newEncoder(t, c.config, c.opts).Feed(between(samples, 12, 14))), name)
	}
}

func TestNoEncoderFromAConfigurationWithAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "empty.yaml")
	require.NoError(t, os.WriteFile(path, []byte("format: 1\n"), 0o600))
	examined, err := configs.Examine(path)
	require.NoError(t, err)
	for _, config := range []*configs.Config{nil, {}, examined} {
		_, err := leu.NewEncoder(config, 2000, leu.Options{})
		assert.Error(t, err)
	}
}
