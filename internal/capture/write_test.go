package capture_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/comtrade"
	"github.com/leu/leu/adc/wav"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

var (
	lampChannels = []adc.Channel{{Name: "u", Unit: "V", FullScale: 400}, {Name: "i", Unit: "A", FullScale: 4}, {Name: "relay", Digital: true}}
	lampInputs   = []adc.Input{{Name: "u", Unit: "V", FullScale: 400}, {Name: "i", Unit: "A", FullScale: 4}, {Name: "relay"}}
)

func lamp(rate float64, block adc.Block) *adctest.Memory {
	return &adctest.Memory{Rate: rate, Channels: lampChannels, Samples: block}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom([]string{"a.csv", "b.csv.gz", "c.wav", "d.cfg", "E.CFG", "f.cff"}).Draw(t, "name")
		compact, rate := rapid.Bool().Draw(t, "compact"), float64(rapid.IntRange(400, 50000).Draw(t, "rate"))
		n := rapid.IntRange(70, 200).Draw(t, "n")
		odd := rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1)})
		want := adc.Block{
			rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(-399, 399), odd), n, n).Draw(t, "u"),
			rapid.SliceOfN(rapid.Float64Range(-3.9, 3.9), n, n).Draw(t, "i"),
			rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1}), n, n).Draw(t, "relay"),
		}
		path := filepath.Join(dir, name)
		require.NoError(t, capture.WriteWith(path, lamp(rate, want), capture.WriteOptions{Compact: compact}))

		c, err := capture.Open(path, capture.Options{})
		require.NoError(t, err)
		defer c.Close()
		assert.Equal(t, rate, c.Format().Rate)
		src, err := adc.Select(c, lampInputs)
		require.NoError(t, err)
		got, err := adctest.ReadAll(src)
		require.NoError(t, err)
		for c, halfStep := range []float64{0.0062, 0.000062, 0} {
			require.Len(t, got[c], n)
			for k, x := range want[c] {
				if math.IsNaN(x) && compact && name == "c.wav" {
					x = math.Inf(-1)
				}
				y := got[c][k]
				require.True(t, x == y || math.Abs(x-y) <= halfStep || math.IsNaN(x) && math.IsNaN(y), "channel %d, sample %d: %g became %g", c, k, x, y)
			}
		}
	})
}

func TestStreamsReadBackFromStandardInput(t *testing.T) {
	for name, write := range map[string]func(io.Writer, adc.Source) error{
		"wav": func(w io.Writer, src adc.Source) error { return wav.Write(w, src, wav.Float32) },
		"cff": func(w io.Writer, src adc.Source) error { return comtrade.WriteCFF(w, src, comtrade.WriteOptions{}) },
	} {
		var stream bytes.Buffer
		require.NoError(t, write(&stream, lamp(2000, adc.Block{{1, 2, 3, 4}, {1, 2, 3, 4}, {1, 0, math.NaN(), 1}})))
		c, err := capture.Open("-", capture.Options{Stdin: &stream})
		require.NoError(t, err)
		got, err := adctest.ReadAll(c)
		require.NoError(t, err)
		assert.InDeltaSlice(t, []float64{1, 0, math.NaN(), 1}, got[2], 0, name)
	}
}

func TestAFailedWriteKeepsTheOldFile(t *testing.T) {
	for _, name := range []string{"a.csv", "a.wav", "a.cfg", "a.cff", "a.txt"} {
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
		src := lamp(2000, adc.Block{{1}, {1}, {1}})
		src.Err = errors.New("unplugged")
		require.Error(t, capture.Write(path, src))
		kept, _ := os.ReadFile(path)
		assert.Equal(t, "old", string(kept))
		entries, _ := os.ReadDir(filepath.Dir(path))
		assert.Len(t, entries, 1)
	}
}
