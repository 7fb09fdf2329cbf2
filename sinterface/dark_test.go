package sinterface

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestSkippingDarkLampsChangesNoLevel(t *testing.T) {
	stories, spared := 0, 0 // -short draws fewer
	rapid.Check(t, func(t *rapid.T) {
		rate, hertz := rapid.Float64Range(MinRate, 6000).Draw(t, "rate"), rapid.Float64Range(41, 65).Draw(t, "hertz")
		waves := []wave{sine(rapid.Float64Range(0, 16).Draw(t, "volts"), hertz), sine(rapid.Float64Range(0, 0.0011).Draw(t, "amperes"), hertz)}
		for range 4 {
			from, length := rapid.Float64Range(0, 1).Draw(t, "from"), rapid.SampledFrom([]float64{0.001, 0.004, 0.03, 0.2}).Draw(t, "length")
			c := rapid.IntRange(0, 1).Draw(t, "channel")
			size := rapid.SampledFrom([]float64{1.01, 3, 8, math.NaN(), math.Inf(1)}).Draw(t, "times the limit") * []float64{15, 0.001}[c]
			waves[c] = waves[c].during(from, from+length, direct(size))
		}
		stories++
		want := readings(t, lamp(bulb()), rate, waves...)
		s, err := New(rate, 2, []Circuit{lamp(bulb())})
		require.NoError(t, err)
		s.SkipDark()
		s.Feed(sample(rate, 1, waves...), func(now time.Duration, got []Reading) {
			require.Equal(t, want[now].String(), got[0].String(), now)
			if got[0].skipped {
				spared++
				require.InDelta(t, want[now].Voltage, s.Latest(0).Voltage, 1e-9, now)
			}
		})
	})
	require.Greater(t, spared, 10*stories)
}
