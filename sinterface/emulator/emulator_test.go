package emulator

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/leu/leu/adc"
)

const ms = time.Millisecond

// The aspects of the test plant.
const (
	stop = iota
	proceed
	flashing
	dark
)

// plant has a signal whose first lamp is red and whose second is green.
func plant(circuit Circuit, chambers int) Plant {
	p := Plant{Rate: 2000, Seed: 1}
	s := Signal{Name: "A", Flashers: []Flasher{{Hertz: 1, Fill: 0.5}}, Relays: Relays{Spread: 100 * ms, Bounce: 3 * ms}}
	for i := range chambers {
		name := string(rune('a' + i))
		p.Channels = append(p.Channels, adc.Input{Name: name + "_u", Unit: "V", FullScale: 400}, adc.Input{Name: name + "_i", Unit: "A", FullScale: 4})
		s.Chambers = append(s.Chambers, Chamber{Circuit: circuit, Voltage: 2 * i, Current: 2*i + 1, SecondCurrent: Unwired})
	}
	for _, feeds := range [][]Feed{stop: {Steady, Off}, proceed: {Off, Steady}, flashing: {Off, Flashing}, dark: {Off, Off}} {
		s.Aspects = append(s.Aspects, Aspect{Feeds: append(feeds, make([]Feed, chambers-2)...)})
	}
	s.Aspects[proceed].Degradations = []Degradation{{Chamber: AnyLamp, Hint: 2, To: dark}, {Chamber: 1, To: stop}}
	p.Signals = []Signal{s}
	return p
}

func start(t testing.TB, p Plant, aspect int) *Emulator {
	e, err := New(p)
	require.NoError(t, err)
	e.Command(0, aspect, 0)
	return e
}

func rms(x []float64) float64 { return floats.Norm(x, 2) / math.Sqrt(float64(len(x))) }

// settled lets a second pass, and returns the next one.
func settled(e *Emulator) adc.Block {
	e.Run(e.Now() + time.Second)
	return e.Run(e.Now() + time.Second)
}

func TestOhmsLaw(t *testing.T) {
	direct := Circuit{Volts: 24, SourceOhms: 1, CableMetres: 100, CableSquareMM: 1.75, Ratio: 1, LampVolts: 20, LampWatts: 20, ResistorOhms: 1}
	block := settled(start(t, plant(direct, 2), stop))
	assert.InDelta(t, 24.0/(1+1+2+20), rms(block[1]), 1e-6)
	assert.InDelta(t, 23, rms(block[0]), 1e-6)
	assert.Zero(t, rms(block[3]))

	direct.Secondary = true
	assert.InDelta(t, 21, rms(settled(start(t, plant(direct, 2), stop))[0]), 1e-6, "the lamp and the measuring resistor")
}

func TestALampAtItsRatingDrawsItsPower(t *testing.T) {
	for name, change := range map[string]func(*Circuit){
		"bulb":       func(c *Circuit) { c.Heating = 200 * ms },
		"LED":        func(c *Circuit) { c.KneeVolts = 7 },
		"LED, on DC": func(c *Circuit) { c.KneeVolts, c.Hertz = 7, 0 },
	} {
		c := Circuit{Volts: 12, Hertz: 50, CableSquareMM: 1, Ratio: 1, LampVolts: 12, LampWatts: 24}
		change(&c)
		assert.InEpsilon(t, 24, c.Sound().Watts, 0.01, name)
		assert.InEpsilon(t, 1, c.Sound().Glow, 0.01, name)
	}
}

func TestFaultsAndTheirTruth(t *testing.T) {
	withReserve := Typical()
	withReserve.ReserveWatts = 12
	const green = 1
	for kind, want := range map[Kind]struct{ volts, amperes float64 }{
		OpenFilament: {122, 0.018}, MainBulb: {122, 0.11}, ShortCircuit: {110, 4.1}, BlownFuse: {3, 0}, Leakage: {121, 0.39},
		SupplyLow: {85, 0.25}, SupplyHigh: {152, 0.35}, SupplyLost: {3, 0}, OffFrequency: {122, 0.31}, DeadChannel: {122, 0}, StuckChannel: {122, 2},
	} {
		e := start(t, plant(withReserve, 2), proceed)
		fault := Fault{Kind: kind, Chamber: green, Channel: 3}
		require.NoError(t, e.Inject(fault))
		e.Run(8 * time.Second) // switching on leaves a direct current in the transformer, which dies slowly
		block, truth := settled(e), e.Truth(0).Chambers[green].Fed
		assert.InDelta(t, want.volts, rms(block[2]), 1.5, kind)
		assert.InDelta(t, want.amperes, rms(block[3]), 0.05*want.amperes, kind)
		assert.InDelta(t, rms(block[2]), truth.Volts, 0.005*want.volts, kind)
		assert.InDelta(t, rms(block[3]), truth.Amperes, max(0.01*want.amperes, 0.004), kind)

		e.Clear(fault)
		assert.InEpsilon(t, withReserve.Sound().Amperes, rms(settled(e)[3]), 0.01, "after %s", kind)
	}
}

// litShare returns how much of a second a current flows, and how often it begins.
func litShare(current []float64) (share float64, starts int) {
	was := current[0] != 0
	for _, x := range current {
		if x != 0 {
			if share += 1 / float64(len(current)); !was {
				starts++
			}
		}
		was = x != 0
	}
	return share, starts
}

func TestFaultsOfTheFeed(t *testing.T) {
	for _, c := range []struct {
		aspect int
		fault  Fault
		share  float64
		starts int
	}{
		{flashing, Fault{Kind: Leakage}, 0.5, 1},
		{flashing, Fault{Kind: FlasherStuckLit}, 1, 0},
		{flashing, Fault{Kind: FlasherStuckDark}, 0, 0},
		{flashing, Fault{Kind: FlasherFast, Value: 300}, 0.5, 3},
		{flashing, Fault{Kind: FlasherSlow, Value: 25}, 0.8, 0},
		{flashing, Fault{Kind: FlasherLopsided}, 0.75, 1},
		{proceed, Fault{Kind: LooseContact, Chamber: 1}, 0.82, 6},
		{stop, Fault{Kind: WeldedRelay, Chamber: 1}, 1, 0},
		{stop, Fault{Kind: ForeignVoltage, Chamber: 1}, 1, 0},
	} {
		p := plant(Typical(), 2)
		p.Signals[0].Flashers[0].Phase = 0.05
		e := start(t, p, c.aspect)
		require.NoError(t, e.Inject(c.fault))
		share, starts := litShare(settled(e)[3])
		assert.InDelta(t, c.share, share, 0.04, c.fault.Kind)
		assert.Equal(t, c.starts, starts, c.fault.Kind)
	}
}

func TestDips(t *testing.T) {
	e := start(t, plant(Typical(), 2), proceed)
	require.NoError(t, e.Inject(Fault{Kind: Dips, Value: 40}))
	share, starts := litShare(e.Run(3500 * ms)[3])
	assert.Equal(t, 2, starts)
	assert.InDelta(t, 2*0.04, 3.5*(1-share), 0.002)
}

func TestRelayOrder(t *testing.T) {
	for order, want := range map[Order][2]float64{Gap: {0, 0.02}, Overlap: {0.97, 0.99}} {
		p := plant(Typical(), 2)
		p.Signals[0].Relays.Order = order
		e := start(t, p, stop)
		e.Run(time.Second)
		e.Command(0, proceed, 0)
		block := e.Run(1100 * ms)
		red, _ := litShare(block[1])
		green, _ := litShare(block[3])
		assert.InDelta(t, want[0], red, 0.006)
		assert.InDelta(t, want[1], green, 0.006)
	}
}

func TestTheInterlockingFallsBack(t *testing.T) {
	for _, c := range []struct {
		supervision time.Duration
		hint        int
		want        []int
	}{{500 * ms, 0, []int{proceed, stop, stop}}, {500 * ms, 2, []int{proceed, dark, dark}}, {0, 0, []int{proceed, proceed}}} {
		p := plant(Typical(), 2)
		p.Signals[0].Supervision = c.supervision
		e := start(t, p, proceed)
		e.Command(0, proceed, c.hint)
		e.Run(time.Second)
		var shown []int
		e.Watch = func(_ int, truth Truth) {
			if shown = append(shown, truth.Aspect); len(shown) == 2 && c.supervision > 0 {
				assert.Equal(t, 1500*ms, truth.From)
			}
		}
		fault := Fault{Kind: OpenFilament, Chamber: 1}
		require.NoError(t, e.Inject(fault))
		e.Run(3 * time.Second)
		e.Clear(fault)
		e.Run(4 * time.Second)
		assert.Equal(t, c.want, shown)
	}
}

func TestConverter(t *testing.T) {
	p := plant(Typical(), 2)
	p.Converter = Converter{Bits: 12, Noise: 2, Skew: 100 * time.Microsecond}
	p.Channels[1].FullScale = 0.5
	e := start(t, p, stop)
	assert.True(t, slices.ContainsFunc(e.Run(100 * ms)[1], func(x float64) bool { return math.IsInf(x, 0) }), "the inrush clips")
	block, step := settled(e), 4.0/2048
	assert.InEpsilon(t, 2*step, stat.StdDev(block[3], nil), 0.05)
	for _, x := range block[3] {
		require.Zero(t, math.Mod(x, step))
	}
	// A current that is sampled late seems to come early.
	circuit := Typical()
	lag := math.Acos(floats.Dot(block[0], block[1])/2000/rms(block[0])/rms(block[1])) * 180 / math.Pi
	assert.InDelta(t, circuit.Sound().Lag-360*50*100e-6, lag, 0.7)
}

func TestSamplesDependOnTheSeedAndNotOnTheBlocks(t *testing.T) {
	run := func(seed uint64, block time.Duration) (samples []float64) {
		p := plant(Typical(), 2)
		p.Seed, p.Converter = seed, Converter{Bits: 16, Noise: 1}
		e := start(t, p, stop)
		for e.Now() < 3*time.Second {
			if e.Now() == time.Second {
				e.Command(0, flashing, 0)
			}
			samples = append(samples, e.Run(e.Now() + block)[3]...)
		}
		return samples
	}
	assert.Equal(t, run(1, time.Second), run(1, 5*ms))
	assert.NotEqual(t, run(1, time.Second), run(2, time.Second))
}

func TestRefusals(t *testing.T) {
	e := start(t, plant(Typical(), 2), stop)
	assert.ErrorContains(t, e.Inject(Fault{Kind: "rust"}), `unknown fault "rust"`)
	assert.ErrorContains(t, e.Inject(Fault{Kind: BlownFuse, Chamber: 2}), "a chamber that the plant lacks")
	assert.ErrorContains(t, e.Inject(Fault{Kind: DeadChannel, Channel: 4}), "a channel that the plant lacks")
	assert.ErrorContains(t, e.Inject(Fault{Kind: SupplyLow, Value: 120}), "from 1 to 100")
	_, err := New(plant(Circuit{}, 2))
	assert.ErrorContains(t, err, "its circuit needs a supply")
}

func BenchmarkSevenChambers(b *testing.B) {
	p := plant(Typical(), 7)
	p.Converter = Converter{Bits: 16, Noise: 1}
	p.Signals[0].Aspects[flashing].Feeds = []Feed{Off, Flashing, Off, Steady, Off, Steady, Off}
	e := start(b, p, flashing)
	b.ReportAllocs()
	for b.Loop() {
		e.Run(e.Now() + blockTime)
	}
	b.ReportMetric(e.Now().Seconds()/b.Elapsed().Seconds(), "x-real-time")
}
