package adc_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/testkit/adctest"
)

func selected(t *testing.T, src adc.Source, inputs ...adc.Input) adc.Block {
	t.Helper()
	src, err := adc.Select(src, inputs)
	require.NoError(t, err)
	got, err := adctest.ReadAll(src)
	require.NoError(t, err)
	return got
}

func TestSelectMatchesNamesAndConvertsUnits(t *testing.T) {
	src := &adctest.Memory{
		Channels: []adc.Channel{{Name: "extra"}, {Name: "RED I", Unit: "mA"}, {Name: "Red_U", Unit: "kV"}, {Name: "relay", Unit: "V"}},
		Samples:  adc.Block{{9, 9}, {210, math.NaN()}, {0.122, 0}, {24, 1}},
	}
	got := selected(t, src, adc.Input{Name: "red_u", Unit: "V"}, adc.Input{Name: "red_i", Unit: "A", Gain: -1, Offset: 0.01}, adc.Input{Name: "relay", Gain: 1.0 / 24})
	adctest.Equal(t, adc.Block{{122, 0}, {-0.2, math.NaN()}, {1, 0}}, got, 1e-12)
}

func TestSelectMarksClipping(t *testing.T) {
	inf, samples := math.Inf(1), []float64{0, 5, 0, -5, -5, -5, -5}
	src := &adctest.Memory{
		Channels: []adc.Channel{{Min: -5, Max: 5}, {Min: -5, Max: 5, Fitted: true}}, Samples: adc.Block{samples, samples}, BlockSize: 2,
	}
	got := selected(t, src, adc.Input{Name: "a", Unit: "V", Gain: -1}, adc.Input{Name: "b", Unit: "V"})
	adctest.Equal(t, adc.Block{{0, -inf, 0, inf, inf, inf, inf}, {0, 5, 0, -5, -5, -inf, -inf}}, got, 0)
}

func TestSelectTakesOutSkew(t *testing.T) {
	const skew = 55 * time.Microsecond
	wave := adctest.Sine(1, 50, 0)
	src := &adctest.Memory{
		Rate: 2000, Channels: []adc.Channel{{Unit: "V"}, {Unit: "A", Skew: skew}}, BlockSize: 7,
		Samples: adc.Block{adctest.Wave(2000, 100, wave), adctest.Wave(2000, 100, func(t float64) float64 { return wave(t + skew.Seconds()) })},
	}
	got := selected(t, src, adc.Input{Name: "u", Unit: "V"}, adc.Input{Name: "i", Unit: "A"})
	assert.InDeltaSlice(t, got[0][3:], got[1][3:], 1e-4, "they were 0.024 apart")
}

func TestSelectRefuses(t *testing.T) {
	for message, channels := range map[string][]adc.Channel{
		"missing channel u: the capture has x": {{Name: "x"}},
		"channels 1 and 2 are both called u":   {{Name: "u"}, {Name: "u"}},
		`it is in "mA" in the capture`:         {{Name: "u", Unit: "mA"}},
		"needs a full_scale":                   {{Normalised: true}},
		"is a digital channel":                 {{Name: "u", Digital: true}},
	} {
		_, err := adc.Select(&adctest.Memory{Channels: channels}, []adc.Input{{Name: "u", Unit: "V"}})
		assert.ErrorContains(t, err, message)
	}
}
