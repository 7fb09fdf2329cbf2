package sinterface

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

const ms = time.Millisecond

// bulb has the windows of Karolak (2021), table 1.
func bulb() *LampType {
	return &LampType{
		Dark:      Window{{Voltage, 0, 15}, {Current, 0, 0.001}, {Frequency, 0, 45}},
		Lit:       []LitState{{Window: Window{{Voltage, 110, 135}, {Current, 0.2, 0.22}, {Frequency, 45, 65}}}},
		Inrush:    250 * ms,
		Agreement: 0.05,
	}
}

func lamp(t *LampType) Circuit {
	return Circuit{Lamp: t, Voltage: 0, Current: 1, SecondCurrent: Unwired}
}

type wave func(t float64) float64

func sine(rms, hertz float64) wave {
	return func(t float64) float64 { return rms * math.Sqrt2 * math.Sin(2*math.Pi*hertz*t) }
}

func direct(x float64) wave { return func(float64) float64 { return x } }

// during is w, but other from one time to another.
func (w wave) during(from, to float64, other wave) wave {
	return func(t float64) float64 {
		if from <= t && t < to {
			return other(t)
		}
		return w(t)
	}
}

func sample(rate, seconds float64, waves ...wave) adc.Block {
	block := make(adc.Block, len(waves))
	for c, w := range waves {
		for n := range int(rate * seconds) {
			block[c] = append(block[c], w(float64(n)/rate))
		}
	}
	return block
}

// readings returns one second of a circuit's readings, by their time.
func readings(t require.TestingT, c Circuit, rate float64, waves ...wave) map[time.Duration]Reading {
	s, err := New(rate, len(waves), []Circuit{c})
	require.NoError(t, err)
	all := map[time.Duration]Reading{}
	s.Feed(sample(rate, 1, waves...), func(now time.Duration, _ []Reading) { all[now] = s.Latest(0) })
	return all
}

func TestAccuracyAgainstTheFormulas(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate := rapid.Float64Range(1000, 5000).Draw(t, "rate")
		hertz := rapid.Float64Range(45, 65).Draw(t, "hertz")
		lag := rapid.Float64Range(-60, 60).Draw(t, "lag")
		shift := rapid.Float64Range(0, 2*math.Pi).Draw(t, "shift of the harmonics")
		const offset, third, fifth, seventh = 3, 6, 7, 4
		u := func(t float64) float64 {
			w := 2 * math.Pi * hertz * t
			return offset + math.Sqrt2*(120*math.Sin(w)+third*math.Sin(3*w+shift)+fifth*math.Sin(5*w+2*shift)+seventh*math.Sin(7*w-shift))
		}
		i := func(t float64) float64 { return sine(0.21, hertz)(t - lag/360/hertz) }
		for now, r := range readings(t, lamp(bulb()), rate, u, i) {
			if now >= 200*ms {
				require.InEpsilon(t, math.Sqrt(offset*offset+120*120+third*third+fifth*fifth+seventh*seventh), r.Voltage, 0.005)
				require.InEpsilon(t, 0.21, r.Current, 0.005)
				require.InDelta(t, hertz, r.Frequency, 0.1)
				require.InDelta(t, 120*0.21*math.Cos(lag*math.Pi/180), r.Power, 0.005*120*0.21)
				require.InDelta(t, lag, r.Phase, 0.5)
			}
		}
	})
}

func TestADipLooksAtMostAPeriodAndAStepLonger(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate := rapid.Float64Range(1000, 4000).Draw(t, "rate")
		hertz := rapid.Float64Range(46, 64).Draw(t, "hertz")
		from := rapid.Float64Range(0.5, 0.53).Draw(t, "from")
		to := from + rapid.Float64Range(0, 0.06).Draw(t, "length")
		left, induced := rapid.Float64Range(0, 1).Draw(t, "left"), rapid.Float64Range(0, 8).Draw(t, "induced")
		dipped := func(t float64) float64 { return sine(122*left, hertz)(t) + sine(induced, hertz)(t-0.004) }
		u := sine(122, hertz).during(from, to, dipped)
		i := sine(0.21, hertz).during(from, to, sine(0.21*left, hertz))
		for now, r := range readings(t, lamp(bulb()), rate, u, i) {
			if at := now.Seconds(); at > 0.2 && (at < from || at > to+1/hertz+1/rate) {
				require.Equal(t, Lit, r.Level, "at %v: %v", now, r)
			}
		}
	})
}

func TestJudgement(t *testing.T) {
	u, i, none := sine(122, 50), sine(0.21, 50), direct(0)
	for want, waves := range map[string][]wave{
		"lit":  {sine(135, 50), sine(0.2, 50)},
		"dark": {sine(8, 50), none},
		"122 V but 0 mA (lit is 200-220 mA): lamp open?":                       {u, none},
		"122 V but 900 mA (lit is 200-220 mA): short circuit?":                 {u, sine(0.9, 50)},
		"122 V but 70 Hz (lit is 45-65 Hz): supply off frequency?":             {sine(122, 70), sine(0.21, 70)},
		"122 V but 0 Hz (lit is 45-65 Hz): supply off frequency?":              {direct(122), direct(0.21)},
		"140 V (lit is 110-135 V): supply too high?":                           {sine(140, 50), i},
		"0 V but 210 mA (dark is 0-1 mA): leakage, or a dead voltage channel?": {none, i},
		"current beyond the converter's range: short circuit?":                 {u, direct(math.Inf(1))},
		"samples missing": {none, direct(math.NaN())},
	} {
		assert.Equal(t, want, readings(t, lamp(bulb()), 2000, waves...)[900*ms].String())
	}
}

func TestATractionSupplyIsDefectiveWithoutABreak(t *testing.T) {
	for from := 0.5; from < 0.56; from += 0.003 {
		all := readings(t, lamp(bulb()), 2000, sine(122, 50).during(from, 1, sine(122, 16.7)), sine(0.21, 50).during(from, 1, sine(0.21, 16.7)))
		for now, r := range all {
			if now.Seconds() > from+0.07 {
				require.Equal(t, Defective, r.Level, "at %v, from %v", now, from)
			}
		}
	}
}

func TestInrushCountsFromTheVoltage(t *testing.T) {
	for name, cold := range map[string]wave{"high": sine(0.7, 50), "clipped": direct(math.Inf(-1))} {
		all := readings(t, lamp(bulb()), 2000, direct(0).during(0.1, 1, sine(122, 50)), direct(0).during(0.1, 1, cold))
		assert.Equal(t, Dark, all[100*ms-Step].Level, name)
		assert.Equal(t, Lit, all[120*ms].Level, name)
		assert.Equal(t, Lit, all[360*ms].Level, name)
		assert.Equal(t, Defective, all[370*ms].Level, name)
	}
}

func TestAVoltageThatOnlyPassesThroughItsWindowIsSeldomLit(t *testing.T) {
	led := lamp(&LampType{
		Dark: Window{{Voltage, 0, 15}}, Dim: Window{{Voltage, 40, 75}},
		Lit: []LitState{{Window: Window{{Voltage, 100, 121}}}},
	})
	firstLit := func(from, to, edge float64) time.Duration {
		got := readings(t, led, 2000, sine(from, 50).during(edge, 1, sine(to, 50)), direct(0))
		for now := 200 * ms; now < time.Second; now += Step {
			if got[now].Level == Lit {
				return now
			}
		}
		return 0
	}
	var passedForLit []time.Duration
	for edge := 0.5; edge < 0.5095; edge += 0.001 {
		passedForLit = append(passedForLit, firstLit(78, 132, edge), firstLit(132, 78, edge))
		assert.InDelta(t, edge+0.015, firstLit(78, 110, edge).Seconds(), 0.0151, "one that stays is lit within a period and a step")
	}
	// Half a period cannot tell where the edge is so fresh that it is inside the window too.
	assert.LessOrEqual(t, len(slices.DeleteFunc(passedForLit, func(at time.Duration) bool { return at == 0 })), 2, "of 20 edges")
}

func TestWaysOfSensing(t *testing.T) {
	u, i, none := sine(122, 50), sine(0.21, 50), direct(0)
	only := func(dark Limit, lit ...Limit) *LampType {
		return &LampType{Dark: Window{dark}, Lit: []LitState{{Window: lit}}}
	}
	current := Circuit{Lamp: only(Limit{Current, 0, 0.001}, Limit{Current, 0.2, 0.22}), Voltage: Unwired, Current: 0, SecondCurrent: Unwired}
	voltage := Circuit{Lamp: only(Limit{Voltage, 0, 15}, Limit{Voltage, 110, 135}), Voltage: 0, Current: Unwired, SecondCurrent: Unwired}
	watts := lamp(only(Limit{Power, -1, 1}, Limit{Power, 22, 28}))
	phase := lamp(only(Limit{Voltage, 0, 15}, Limit{Voltage, 110, 135}, Limit{Phase, -10, 10}))
	twice := Circuit{Lamp: bulb(), Voltage: 0, Current: 1, SecondCurrent: 2}
	contact := func(w Wiring, inverted bool) Circuit {
		return Circuit{Contact: &Contact{Wiring: w, Validation: 1, Closed: Limit{Min: 1, Max: 1}, Inverted: inverted}}
	}
	both := lamp(bulb())
	both.Contact = &Contact{Reference: 2, Closed: Limit{Min: 1, Max: 1}}
	one, late := direct(1), func(t float64) float64 { return i(t - 0.003) }
	for name, c := range map[string]struct {
		circuit Circuit
		waves   []wave
		want    Level
	}{
		"current alone":          {current, []wave{i}, Lit},
		"direct current":         {current, []wave{direct(0.21)}, Lit},
		"voltage alone":          {voltage, []wave{u}, Lit},
		"power":                  {watts, []wave{u, i}, Lit},
		"reactive power":         {watts, []wave{u, late}, Defective},
		"phase":                  {phase, []wave{u, i}, Lit},
		"phase out of range":     {phase, []wave{u, late}, Defective},
		"phase of no wave":       {phase, []wave{u, direct(0.21)}, Defective},
		"unlimited channel lost": {phase, []wave{none, direct(math.NaN())}, Defective},
		"resistors agree":        {twice, []wave{u, i, sine(0.205, 50)}, Lit},
		"resistors differ":       {twice, []wave{u, i, sine(0.19, 50)}, Defective},
		"second resistor lost":   {twice, []wave{u, i, direct(math.NaN())}, Defective},
		"single contact":         {contact(Single, false), []wave{one}, Lit},
		"back contact":           {contact(Single, true), []wave{one}, Dark},
		"antivalent 10":          {contact(Antivalent, false), []wave{one, none}, Lit},
		"antivalent 01":          {contact(Antivalent, false), []wave{none, one}, Dark},
		"antivalent 00":          {contact(Antivalent, false), []wave{none, none}, Defective},
		"antivalent 11":          {contact(Antivalent, false), []wave{one, one}, Defective},
		"equivalent 11":          {contact(Equivalent, false), []wave{one, one}, Lit},
		"equivalent 00":          {contact(Equivalent, false), []wave{none, none}, Dark},
		"equivalent 10":          {contact(Equivalent, false), []wave{one, none}, Defective},
		"lamp and contact":       {both, []wave{u, i, one}, Lit},
		"lamp without its relay": {both, []wave{u, i, none}, Defective},
		"relay without its lamp": {both, []wave{none, none, one}, Defective},
	} {
		assert.Equal(t, c.want, readings(t, c.circuit, 2000, c.waves...)[900*ms].Level, name)
	}
}

func TestLuminosityRulesOutLitStates(t *testing.T) {
	dimmed := bulb()
	dimmed.Lit = append(dimmed.Lit, LitState{Name: "night", Luminosity: Night, Window: Window{{Voltage, 80, 100}, {Current, 0.16, 0.19}}})
	for luminosity, want := range map[Luminosity]Level{AnyLuminosity: Lit, Night: Lit, Day: Defective} {
		s, err := New(2000, 2, []Circuit{lamp(dimmed)})
		require.NoError(t, err)
		s.SetLuminosity(0, luminosity)
		s.Feed(sample(2000, 0.5, sine(90, 50), sine(0.18, 50)), func(time.Duration, []Reading) {})
		assert.Equal(t, want, s.Latest(0).Level)
	}
}

func TestAShortThatPullsTheVoltageIntoTheNightWindowHasNoInrush(t *testing.T) {
	dimmed := bulb()
	dimmed.Lit = append(dimmed.Lit, LitState{Name: "night", Window: Window{{Voltage, 80, 100}, {Current, 0.16, 0.19}}})
	all := readings(t, lamp(dimmed), 2000, sine(122, 50).during(0.5, 1, sine(95, 50)), sine(0.21, 50).during(0.5, 1, sine(3, 50)))
	assert.Equal(t, Lit, all[490*ms].Level)
	assert.Equal(t, Defective, all[550*ms].Level)
}

func TestNewRefuses(t *testing.T) {
	_, err := New(400, 2, []Circuit{lamp(bulb())})
	assert.ErrorContains(t, err, "400 samples a second are too few")
	_, err = New(2000, 1, []Circuit{lamp(bulb())})
	assert.ErrorContains(t, err, "uses channel 1 of 1")
}
