package emulator

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// A Fault is one thing wrong with the plant.
type Fault struct {
	Kind            Kind
	Signal, Chamber int     // where its kind's place needs them
	Channel         int     // likewise
	Value           float64 // in its kind's unit; 0 for the usual one
}

// Kind is a way of breaking. [Kinds] describes each.
type Kind string

// The kinds of fault.
const (
	OpenFilament     Kind = "open-filament"
	MainBulb         Kind = "main-bulb"
	ShortCircuit     Kind = "short-circuit"
	BlownFuse        Kind = "blown-fuse"
	WeldedRelay      Kind = "welded-relay"
	LooseContact     Kind = "loose-contact"
	ForeignVoltage   Kind = "foreign-voltage"
	Leakage          Kind = "leakage"
	SupplyLow        Kind = "supply-low"
	SupplyHigh       Kind = "supply-high"
	SupplyLost       Kind = "supply-lost"
	OffFrequency     Kind = "off-frequency"
	Dips             Kind = "dips"
	FlasherStuckLit  Kind = "flasher-stuck-lit"
	FlasherStuckDark Kind = "flasher-stuck-dark"
	FlasherFast      Kind = "flasher-fast"
	FlasherSlow      Kind = "flasher-slow"
	FlasherLopsided  Kind = "flasher-lopsided"
	DeadChannel      Kind = "dead-channel"
	StuckChannel     Kind = "stuck-channel"
	CrossedFlasher   Kind = "crossed-flasher"
	ProvingLoadOff   Kind = "proving-load-off"
	Unplugged        Kind = "unplugged"
	FrozenConverter  Kind = "frozen-converter"
	LostSamples      Kind = "lost-samples"
	SampleGap        Kind = "sample-gap"
)

// Place is what a kind of fault befalls.
type Place string

// The places.
const (
	AtChamber Place = "chamber"
	AtSignal  Place = "signal"
	AtChannel Place = "channel"
	// AtConverter needs no signal, chamber or channel.
	AtConverter Place = "converter"
)

// KindInfo describes a kind of fault.
type KindInfo struct {
	Kind            Kind
	Place           Place
	Meaning         string
	Unit            string // of its value; empty if it has none
	Usual, Min, Max float64
}

// Kinds returns every kind of fault.
func Kinds() []KindInfo { return slices.Clone(kinds) }

var kinds = []KindInfo{
	{Kind: OpenFilament, Place: AtChamber, Meaning: "the lamp is open, reserve bulb and all"},
	{Kind: MainBulb, Place: AtChamber, Meaning: "only the main bulb is open"},
	{Kind: ShortCircuit, Place: AtChamber, Meaning: "the lamp is shorted"},
	{Kind: BlownFuse, Place: AtChamber, Meaning: "the lamp gets no supply"},
	{Kind: WeldedRelay, Place: AtChamber, Meaning: "the lamp is fed steadily, whatever is commanded"},
	{Kind: LooseContact, Place: AtChamber, Meaning: "the feed breaks for 15-45 ms, five to eight times a second"},
	{ForeignVoltage, AtChamber, "another core feeds the lamp while its relay is open", "% of the supply", 50, 1, 300},
	{Leakage, AtChamber, "current flows between the cores of the cable", "% of the lamp's current", 30, 0.01, 1000},
	{SupplyLow, AtSignal, "the supply is too low", "% of its voltage", 70, 1, 100},
	{SupplyHigh, AtSignal, "the supply is too high", "% of its voltage", 125, 100, 300},
	{Kind: SupplyLost, Place: AtSignal, Meaning: "there is no supply"},
	{OffFrequency, AtSignal, "the supply has another frequency", "Hz", 70, 5, 400},
	{Dips, AtSignal, "the supply is lost for a moment, every two to three seconds", "ms", 50, 1, 900},
	{Kind: FlasherStuckLit, Place: AtSignal, Meaning: "flashing lamps stay lit"},
	{Kind: FlasherStuckDark, Place: AtSignal, Meaning: "flashing lamps stay dark"},
	{FlasherFast, AtSignal, "the flasher runs too fast", "% of its frequency", 160, 100, 2000},
	{FlasherSlow, AtSignal, "the flasher runs too slowly", "% of its frequency", 60, 5, 100},
	{FlasherLopsided, AtSignal, "the flasher's phases are unequal", "% lit", 75, 1, 99},
	{Kind: DeadChannel, Place: AtChannel, Meaning: "the converter reads 0"},
	{StuckChannel, AtChannel, "the converter repeats one value; a digital channel reads 1", "% of full scale", 50, -100, 100},
	{CrossedFlasher, AtChamber, "the lamp is fed through a flasher, and only so, whatever is commanded", "as the number of the flash rate", 1, 1, 64},
	{Kind: ProvingLoadOff, Place: AtChamber, Meaning: "an LED insert's proving load is off, though it still gives light"},
	{Kind: Unplugged, Place: AtChamber, Meaning: "the converter reads 0 on all of the lamp's channels"},
	{FrozenConverter, AtConverter, "the converter fills its buffer once more, and then delivers it again and again", "ms of buffer", 100, 0.001, 20_000},
	{LostSamples, AtConverter, "single samples are lost, on all channels at once", "a second", 4, 0.01, 1000},
	{SampleGap, AtConverter, "the samples of a short time are lost, once", "ms", 5, 0.001, 20_000},
}

// Info describes the kind, if it is known.
func (k Kind) Info() (KindInfo, bool) {
	if i := slices.IndexFunc(kinds, func(info KindInfo) bool { return info.Kind == k }); i >= 0 {
		return kinds[i], true
	}
	return KindInfo{}, false
}

// A fault is a [Fault] at work on a signal.
type fault struct {
	Fault
	value       float64
	open        bool          // of an intermittent one: the feed is broken
	nextToggles time.Duration // and when that changes
}

const wholeSignal = -1

// Inject begins a fault. It lasts until [Emulator.Clear] is given an equal one.
func (e *Emulator) Inject(f Fault) error {
	info, known := f.Kind.Info()
	value := cmp.Or(f.Value, info.Usual)
	switch {
	case !known:
		return fmt.Errorf("unknown fault %q", f.Kind)
	case !(info.Min <= value && value <= info.Max):
		return fmt.Errorf("%s takes a value from %g to %g, not %g", f.Kind, info.Min, info.Max, value)
	case info.Place == AtConverter:
		e.stream.inject(f.Kind, value, e.sample, e.rate)
		e.touchAll()
	case info.Place == AtChannel && 0 <= f.Channel && f.Channel < len(e.channels):
		c := &e.channels[f.Channel]
		if c.stuck, c.stuckAt = true, value/100*cmp.Or(c.FullScale, 1); c.Unit == "" && f.Kind == StuckChannel {
			c.stuckAt = 1
		}
		e.touchAll()
	case info.Place == AtChannel, f.Signal < 0, f.Signal >= len(e.signals),
		info.Place == AtChamber && (f.Chamber < 0 || f.Chamber >= len(e.signals[f.Signal].chambers)):
		return fmt.Errorf("%s is at a %s that the plant lacks", f.Kind, info.Place)
	default:
		s := e.touch(f.Signal)
		s.faults = append(s.faults, fault{Fault: f, value: value, nextToggles: e.Now()})
		s.plug()
	}
	return nil
}

// Clear ends a fault, if it is there.
func (e *Emulator) Clear(f Fault) {
	if info, _ := f.Kind.Info(); info.Place == AtConverter {
		e.stream.clear(f.Kind)
		e.touchAll()
	} else if info.Place == AtChannel && 0 <= f.Channel && f.Channel < len(e.channels) {
		e.channels[f.Channel].stuck = false
		e.touchAll()
	} else if 0 <= f.Signal && f.Signal < len(e.signals) {
		s := e.touch(f.Signal)
		if i := slices.IndexFunc(s.faults, func(g fault) bool { return g.Fault == f }); i >= 0 {
			s.faults = slices.Delete(s.faults, i, i+1)
			s.plug()
		}
	}
}

// plug tells each channel whether its lamp's sensor is there.
func (s *signal) plug() {
	for i, c := range s.Chambers {
		for _, channel := range []int{c.Voltage, c.Current, c.SecondCurrent} {
			if channel != Unwired {
				s.channels[channel].unplugged = s.suffers(Unplugged, i) != nil
			}
		}
	}
}

// crossedTo returns the flasher that feeds a lamp by a fault, or -1.
func (s *signal) crossedTo(chamber int) int {
	if f := s.suffers(CrossedFlasher, chamber); f != nil && len(s.Flashers) > 0 {
		return min(int(f.value), len(s.Flashers)) - 1
	}
	return -1
}

func (e *Emulator) touchAll() {
	for i := range e.signals {
		e.touch(i)
	}
}

// suffers returns the latest fault of a kind at a chamber, or nil.
func (s *signal) suffers(kind Kind, chamber int) *fault {
	for i := len(s.faults) - 1; i >= 0; i-- {
		if f := &s.faults[i]; f.Kind == kind && (chamber == wholeSignal || f.Chamber == chamber) {
			return f
		}
	}
	return nil
}

// factor returns the product of some faults' percentages.
func (s *signal) factor(kinds ...Kind) float64 {
	factor := 1.0
	for _, kind := range kinds {
		if f := s.suffers(kind, wholeSignal); f != nil {
			factor *= f.value / 100
		}
	}
	return factor
}

// interrupted reports whether an intermittent fault has the feed broken.
func (s *signal) interrupted(kind Kind, chamber int, when *schedule) bool {
	f := s.suffers(kind, chamber)
	for f != nil && !when.before(f.nextToggles) {
		var ms float64
		switch f.open = !f.open; {
		case kind == Dips && f.open:
			ms = f.value
		case kind == Dips:
			ms = 2000 + 1000*s.random.Float64()
		case f.open:
			ms = 15 + 30*s.random.Float64()
		default:
			ms = 110 + 45*s.random.Float64()
		}
		f.nextToggles += time.Duration(ms * float64(time.Millisecond))
	}
	return f != nil && f.open
}

func (s *signal) hertz() float64 {
	if f := s.suffers(OffFrequency, wholeSignal); f != nil {
		return f.value
	}
	return s.Mains.Hertz
}

// flasherAsItIs returns a flasher with its faults. A stuck one has a fill of 0 or 1.
func (s *signal) flasherAsItIs(i int) Flasher {
	f := s.Flashers[i]
	f.Hertz *= s.factor(FlasherFast, FlasherSlow)
	switch {
	case s.suffers(FlasherStuckDark, wholeSignal) != nil:
		f.Fill = 0
	case s.suffers(FlasherStuckLit, wholeSignal) != nil:
		f.Fill = 1
	case s.suffers(FlasherLopsided, wholeSignal) != nil:
		f.Fill = s.factor(FlasherLopsided)
	}
	return f
}

// condition returns a chamber's circuit with its lasting faults, and with a share of its supply through.
func (s *signal) condition(chamber int, share float64) condition {
	k := &s.Chambers[chamber].Circuit
	has := func(kind Kind) bool { return s.suffers(kind, chamber) != nil }
	c := condition{sourceOhms: k.SourceOhms, short: has(ShortCircuit), open: [2]bool{has(OpenFilament) || has(MainBulb), has(OpenFilament)}}
	if k.ProvingWatts > 0 {
		c.open[1] = has(ProvingLoadOff) || s.chambers[chamber].latched
	}
	if k.Hertz > 0 {
		c.hertz = s.hertz()
	}
	if f := s.suffers(Leakage, chamber); f != nil {
		c.leak = f.value / 100 * (k.LampWatts + k.ReserveWatts + k.ProvingWatts) / (k.Volts * k.Volts)
	}
	if share > 0 && !has(BlownFuse) && s.suffers(SupplyLost, wholeSignal) == nil {
		if c.volts = k.Volts; s.night && k.NightVolts > 0 {
			c.volts = k.NightVolts
		}
		c.volts *= share * s.Mains.Level * s.factor(SupplyLow, SupplyHigh)
	} else if f := s.suffers(ForeignVoltage, chamber); f != nil {
		c.volts = f.value / 100 * k.Volts
	}
	return c
}
