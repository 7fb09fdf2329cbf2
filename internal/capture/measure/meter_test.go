package measure

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

var circuit = []adc.Channel{{Unit: "V"}, {Unit: "mA"}}

func rowsOf(src *adctest.Memory, every float64) (rows []Row) {
	var pairs []Pair
	if len(src.Channels) == 2 {
		pairs = []Pair{{0, 1}}
	}
	m := NewMeter(src.Format(), pairs, every, func(r *Row) { rows = append(rows, Row{r.End, slices.Clone(r.Channels), slices.Clone(r.Pairs)}) })
	for block, err := src.Read(); err == nil; block, err = src.Read() {
		m.Feed(block)
	}
	m.Flush()
	return rows
}

func TestKnownWaves(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate, hertz := rapid.Float64Range(860, 20000).Draw(t, "rate"), rapid.Float64Range(45, 65).Draw(t, "hertz")
		lag, n := rapid.Float64Range(-170, 170).Draw(t, "lag"), int(rate*rapid.Float64Range(0.4, 1).Draw(t, "seconds"))
		u := adctest.Wave(rate, n, func(t float64) float64 {
			return adctest.Sine(100, hertz, 0)(t) + adctest.Sine(4, 3*hertz, 20)(t) + adctest.Sine(3, 5*hertz, 0)(t)
		})
		src := &adctest.Memory{Rate: rate, Channels: circuit, Samples: adc.Block{u, adctest.Wave(rate, n, adctest.Sine(200, hertz, lag))}}
		rows := rowsOf(src, 0)
		require.Len(t, rows, 1)
		assert.InDelta(t, hertz, rows[0].Channels[0].Frequency, 0.01)
		assert.InDelta(t, 0.05, rows[0].Channels[0].Distortion, 0.001)
		assert.InDelta(t, 0, rows[0].Channels[1].Distortion, 0.001)
		assert.InDelta(t, lag, rows[0].Pairs[0].Phase, 0.05)
		assert.InDelta(t, 20*math.Cos(lag*math.Pi/180), rows[0].Pairs[0].Power, 0.02)
	})
}

func TestRMSDoesNotRippleAt860SamplesASecond(t *testing.T) {
	for _, hertz := range []float64{46, 50, 60, 64} {
		rows := rowsOf(&adctest.Memory{Rate: 860, Channels: circuit[:1], Samples: adc.Block{adctest.Wave(860, 860, adctest.Sine(122, hertz, 30))}}, 0.02)
		require.Len(t, rows, 50)
		for _, r := range rows {
			require.InEpsilon(t, 122, r.Channels[0].RMS, 0.001, "%g Hz, at %g s", hertz, r.End)
		}
	}
}

func TestTheFirstWindowIsRightDespiteABias(t *testing.T) {
	counts := adctest.Wave(1e4, 2000, func(t float64) float64 { return 2048 + adctest.Sine(300, 47, 10)(t) })
	first := rowsOf(&adctest.Memory{Rate: 1e4, Channels: circuit[:1], Samples: adc.Block{counts}}, 0.02)[0].Channels[0]
	assert.InDelta(t, 47, first.Frequency, 0.01)
	assert.InDelta(t, 2048, first.Mean, 0.1)
	assert.InDelta(t, math.Hypot(2048, 300), first.RMS, 0.1)
}

func TestCurrentSampled55MicrosecondsLate(t *testing.T) {
	const skew = 55 * time.Microsecond
	late := adctest.Wave(2000, 2000, func(t float64) float64 { return adctest.Sine(200, 50, 60)(t + skew.Seconds()) })
	load := rowsOf(&adctest.Memory{
		Rate: 2000, Channels: []adc.Channel{{Unit: "V"}, {Unit: "mA", Skew: skew}}, Samples: adc.Block{adctest.Wave(2000, 2000, adctest.Sine(100, 50, 0)), late},
	}, 0)[0].Pairs[0]
	assert.InDelta(t, 60, load.Phase, 0.01, "the skew is worth 0.99°")
	assert.InDelta(t, 10, load.Power, 0.001, "and 0.3 W")
}

func TestWithoutCurrentThereIsNoPhaseOrFrequency(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, current := range map[string]func(float64) float64{
		"nothing": func(float64) float64 { return 0 },
		"offset":  func(float64) float64 { return 0.3 },
		"noise":   func(float64) float64 { return 0.3 + random.NormFloat64() },
	} {
		for _, every := range []float64{0, 0.02} {
			samples := adc.Block{adctest.Wave(1000, 20000, adctest.Sine(122, 50, 0)), adctest.Wave(1000, 20000, current)}
			for _, r := range rowsOf(&adctest.Memory{Rate: 1000, Channels: circuit, Samples: samples}, every) {
				require.True(t, math.IsNaN(r.Pairs[0].Phase) && math.IsNaN(r.Channels[1].Frequency), "%s at %g s: %v", name, r.End, r)
			}
		}
	}
}

func TestRowsDoNotDependOnTheBlocks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate, every := rapid.Float64Range(400, 5000).Draw(t, "rate"), rapid.Float64Range(0, 0.7).Draw(t, "every")
		n := rapid.IntRange(1, 3000).Draw(t, "n")
		means := func(size int) (all []float64) {
			samples := adc.Block{adctest.Wave(rate, n, adctest.Sine(1, 47, 0))}
			for _, r := range rowsOf(&adctest.Memory{Rate: rate, Channels: circuit[:1], Samples: samples, BlockSize: size}, every) {
				all = append(all, r.End, r.Channels[0].Mean)
			}
			return all
		}
		require.Equal(t, means(0), means(rapid.IntRange(1, 500).Draw(t, "size")))
	})
}

func TestAShortRecordWithAGapHasAFrequency(t *testing.T) {
	samples := adctest.Wave(1000, 250, adctest.Sine(1, 50, 0))
	samples[150] = math.NaN()
	assert.InDelta(t, 50, rowsOf(&adctest.Memory{Rate: 1000, Channels: circuit[:1], Samples: adc.Block{samples}}, 0)[0].Channels[0].Frequency, 0.01)
}

func FuzzMeter(f *testing.F) {
	f.Add([]byte("\x00\x40\x7f\x40\x00\xc0\x81\xc0"), uint16(30), uint16(400), uint8(2))
	f.Fuzz(func(t *testing.T, pattern []byte, repeats, rate uint16, hundredths uint8) {
		var samples []float64
		for _, b := range slices.Repeat(pattern[:min(len(pattern), 100)], int(repeats%64)) {
			samples = append(samples, 1/(1/float64(int8(b))-1.0/127)) // 127 is clipped
		}
		src := &adctest.Memory{Rate: float64(rate) + 1, Channels: circuit, Samples: adc.Block{samples, samples}}
		for _, r := range rowsOf(src, float64(hundredths)/100) {
			require.False(t, r.Channels[0].RMS < 0 || r.Channels[0].Frequency > src.Rate/2, r)
		}
	})
}

func TestTheRecordedMains(t *testing.T) {
	c, err := capture.Open(testenv.Shared(t, "captures/wav/mains_50Hz_092_ref.wav"), capture.Options{})
	require.NoError(t, err)
	defer c.Close()
	samples, err := adctest.ReadAll(c)
	require.NoError(t, err)
	assert.InDelta(t, 49.996, rowsOf(&adctest.Memory{Rate: 400, Channels: circuit[:1], Samples: samples}, 0)[0].Channels[0].Frequency, 0.0005)
}

func TestFindPairs(t *testing.T) {
	channels := []adc.Channel{
		{Name: "upper_u", Unit: "V"}, {Name: "UA", Unit: "kV"}, {Name: "battery", Unit: "V"}, {Name: "IA", Unit: "A"}, {Name: "Upper_I", Unit: "mA"},
	}
	assert.Equal(t, []Pair{{0, 4}, {1, 3}}, FindPairs(channels))
}
