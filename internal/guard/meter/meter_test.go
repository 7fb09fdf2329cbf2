package meter

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func bulb() *Lamp {
	return &Lamp{
		Voltage: 0, Current: 1, SecondCurrent: Unwired, Inrush: 100 * time.Millisecond,
		Dark: []Window{{Range{0, 15}, Range{0, 0.001}, Any}}, Lit: []Window{{Range{110, 135}, Range{0.2, 0.22}, Any}},
	}
}

// levels returns those that a circuit reads from 300 ms to 600 ms, when its channels are functions of time.
func levels(c Circuit, rate float64, block int, channels ...func(t float64) float64) map[Level]bool {
	m, read, steps := New(rate, []Circuit{c}), map[Level]bool{}, 0
	for from := 0; float64(from) < 0.6*rate; from += block {
		samples := make([][]float64, len(channels))
		for i, f := range channels {
			for n := range block {
				samples[i] = append(samples[i], f(float64(from+n)/rate))
			}
		}
		m.Feed(samples, func(l []Level) {
			if steps++; steps > 15 {
				read[l[0]] = true
			}
		})
	}
	return read
}

func sine(rms, hertz float64) func(float64) float64 {
	return func(t float64) float64 { return rms * math.Sqrt2 * math.Sin(2*math.Pi*hertz*t+1) }
}

func steady(x float64) func(float64) float64 { return func(float64) float64 { return x } }

func always(l Level) map[Level]bool { return map[Level]bool{l: true} }

func TestTheWindowsHoldAtAnyMainsAndRate(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		hertz, rate, block := rapid.Float64Range(45, 65).Draw(t, "hertz"), rapid.Float64Range(800, 8000).Draw(t, "rate"), rapid.IntRange(1, 500).Draw(t, "block")
		for amperes, want := range map[float64]Level{0.19: Defective, 0.2: Lit, 0.22: Lit, 0.231: Defective} {
			assert.Equal(t, always(want), levels(Circuit{Lamp: bulb()}, rate, block, sine(110, hertz), sine(amperes, hertz)), "%g A", amperes)
		}
	})
}

func TestEveryWayOfSensing(t *testing.T) {
	with := func(change func(*Lamp)) Circuit { l := bulb(); change(l); return Circuit{Lamp: l} }
	pair := Contact{Reference: 0, Validation: 1, Closed: Range{1, 1}, Antivalent: true}
	single := Contact{Reference: 2, Validation: Unwired, Closed: Range{1, 1}}
	back := single
	back.Inverted = true
	volts, amperes := sine(120, 50), sine(0.21, 50)
	pulsed := func(f func(float64) float64) func(float64) float64 {
		return func(t float64) float64 { return f(t) * (1 - math.Min(math.Floor(math.Mod(t, 0.05)/0.003), 1)) }
	}
	lossy := func(t float64) float64 { return amperes(t) + 0/math.Min(math.Floor(math.Mod(t, 0.125)/0.005), 1) }
	type channels = []func(float64) float64
	for name, c := range map[string]struct {
		circuit  Circuit
		channels channels
		want     Level
	}{
		"direct current":     {Circuit{Lamp: bulb()}, channels{steady(120), steady(0.21)}, Lit},
		"an open filament":   {Circuit{Lamp: bulb()}, channels{volts, steady(0)}, Defective},
		"clipped for good":   {Circuit{Lamp: bulb()}, channels{volts, steady(math.Inf(1))}, Defective},
		"no samples":         {Circuit{Lamp: bulb()}, channels{steady(math.NaN()), steady(0)}, Defective},
		"a few lost":         {Circuit{Lamp: bulb()}, channels{volts, lossy}, Lit},
		"voltage alone":      {with(func(l *Lamp) { l.Current = Unwired }), channels{volts}, Lit},
		"current alone":      {with(func(l *Lamp) { l.Voltage, l.Current = Unwired, 0 }), channels{steady(0)}, Dark},
		"too little power":   {with(func(l *Lamp) { l.Lit[0].Watts = Range{30, 40} }), channels{volts, amperes}, Defective},
		"resistors differ":   {with(func(l *Lamp) { l.SecondCurrent, l.Agreement = 2, 0.05 }), channels{volts, amperes, sine(0.18, 50)}, Defective},
		"test pulses":        {with(func(l *Lamp) { l.Pulse, l.PulsesApart = 3*time.Millisecond, 50*time.Millisecond }), channels{pulsed(volts), pulsed(amperes)}, Dark},
		"a pair":             {Circuit{Contact: &pair}, channels{steady(1), steady(0)}, Lit},
		"a welded pair":      {Circuit{Contact: &pair}, channels{steady(1), steady(1)}, Defective},
		"a back contact":     {Circuit{Contact: &back}, channels{steady(0), steady(0), steady(1)}, Dark},
		"lamp and contact":   {Circuit{bulb(), &single}, channels{volts, amperes, steady(1)}, Lit},
		"which do not agree": {Circuit{bulb(), &single}, channels{volts, amperes, steady(0)}, Defective},
	} {
		assert.Equal(t, always(c.want), levels(c.circuit, 2000, 20, c.channels...), name)
	}
}
