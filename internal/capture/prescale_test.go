package capture_test

import (
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/testkit/adctest"
)

// plain hides that a source can scale its samples.
type plain struct{ adc.Source }

func TestScalingWhileDecodingGivesTheSameSamples(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		src, inputs := &adctest.Memory{Rate: 2000}, []adc.Input{}
		for c := range rapid.IntRange(1, 7).Draw(t, "channels") {
			name := string(rune('a' + c))
			samples := adctest.Wave(2000, 2500, adctest.Sine(100, 50, float64(c)))
			for range rapid.IntRange(0, 2).Draw(t, "odd samples") {
				samples[rapid.IntRange(0, 2499).Draw(t, "at")] = rapid.SampledFrom([]float64{400, -400, 399.99, -399.98, 399.9, math.NaN()}).Draw(t, "value")
			}
			src.Channels, src.Samples = append(src.Channels, adc.Channel{Name: name, Unit: "V", FullScale: 400}), append(src.Samples, samples)
			inputs = append(inputs, adc.Input{
				Name: name, Unit: rapid.SampledFrom([]string{"V", "V", "V", ""}).Draw(t, "unit"), FullScale: 400,
				Gain: rapid.SampledFrom([]float64{1, -1, 0.3}).Draw(t, "gain"), Offset: rapid.SampledFrom([]float64{0, 2.5}).Draw(t, "offset"),
				Skew: rapid.SampledFrom([]time.Duration{0, 0, 55 * time.Microsecond}).Draw(t, "skew"),
			})
		}
		path := filepath.Join(dir, rapid.SampledFrom([]string{"x.wav", "x.cfg"}).Draw(t, "file"))
		require.NoError(t, capture.WriteWith(path, src, capture.WriteOptions{Compact: true}))
		read := func(through func(adc.Source) adc.Source) adc.Block {
			c, err := capture.Open(path, capture.Options{})
			require.NoError(t, err)
			defer c.Close()
			selected, err := adc.Select(through(c), inputs)
			require.NoError(t, err)
			all, err := adctest.ReadAll(selected)
			require.NoError(t, err)
			return all
		}
		adctest.Equal(t, read(func(s adc.Source) adc.Source { return plain{s} }), read(func(s adc.Source) adc.Source { return s }), 1e-10)
	})
}
