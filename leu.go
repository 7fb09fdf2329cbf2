// Package leu is a Lineside Electronic Unit for ETCS Level 1. An [Encoder]
// measures a railway signal's lamp circuits, recognises the aspect, and chooses
// the matching Eurobalise telegram, or the fallback telegram when in doubt.
//
//	samples -> sinterface -> logic -> telegrams -> events
//
// An encoder has no goroutine, clock or file. Time is the sample count, so the
// same samples give the same events, however they are cut into blocks.
//
// It is not certified, has one processing channel, and has not run on hardware.
package leu

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// Options say how an [Encoder] begins. With the zero value it has no memory,
// so a signal that enforces its transitions waits for a proved stop aspect,
// unless its configuration says "start: any".
type Options struct {
	// MidStory accepts any aspect first, as suits a recording.
	MidStory bool

	// NoCommands judges by its lamps alone a signal that takes commands too, as suits a recording, which has none.
	NoCommands bool

	// Measured says that the samples come from a converter, so that any stretch of them that comes twice is a fault.
	// Without it they may be computed ones, and are held to that rule only once noise has been seen in them.
	Measured bool

	// Memory is that of the encoder which this one replaces: see [Encoder.Memory]. [Encoder.Succeed] keeps more.
	Memory map[string]logic.Memory

	// Replacements apply from the start, as if given to [Encoder.Replace].
	Replacements []Replacement

	// Observe, if set, sees every step's readings: one for each chamber, signal
	// after signal, and then one for each input. They are valid during the call.
	Observe func(now time.Duration, readings []sinterface.Reading)
}

// An Encoder joins the three layers. It is not safe for concurrent use, and allocates nothing once running.
type Encoder struct {
	config   *configs.Config
	physical *sinterface.Interface
	signals  []signal
	inputs   []input
	balises  []balise
	groups   []group

	signalNamed map[string]int
	states      []int   // what the balises' telegrams depend on: aspects and positions
	users       [][]int // for each state, the balises that depend on it
	stale       []int   // the groups to be chosen anew

	rate    float64
	samples int64 // fed so far
	now     time.Duration
	stalled time.Duration // since the last real sample
	owed    float64       // the fraction of a sample that stalls have left over
	missing adc.Block     // of NaN

	observe func(time.Duration, []sinterface.Reading)
	step    func(time.Duration, []sinterface.Reading) // bound once, since binding allocates
	events  []Event
	told    bool // the events have been returned
}

// A stall this long gives the fallback, even on a signal that tolerates longer disturbances.
const longestStall = 100 * time.Millisecond

// NewEncoder returns an encoder for samples at a rate, in samples a second. It refuses a configuration with an error.
func NewEncoder(config *configs.Config, rate float64, opts Options) (*Encoder, error) {
	if err := config.Err(); err != nil {
		return nil, err
	}
	s := site.Of(config)
	channels := max(1, len(s.Channels)) // without any, missing samples of one keep the time
	physical, err := sinterface.New(rate, channels, s.Circuits())
	if err != nil {
		return nil, err
	}
	if opts.Measured {
		physical.SetMeasured()
	}
	if opts.Observe == nil {
		physical.SkipDark()
	}
	e := &Encoder{
		config:      config,
		physical:    physical,
		rate:        rate,
		missing:     slices.Repeat(adc.Block{slices.Repeat([]float64{math.NaN()}, 256)}, channels),
		signalNamed: site.Indexes(s.Signals),
		states:      slices.Repeat([]int{logic.None}, s.States()),
		users:       make([][]int, s.States()),
		observe:     opts.Observe,
	}
	e.step = e.judge
	if err := e.addSignals(s, opts); err != nil {
		return nil, err
	}
	if err := e.addBalises(s); err != nil {
		return nil, err
	}
	e.addGroups(site.Tables(config))
	if err := e.beginWith(opts.Replacements); err != nil {
		return nil, err
	}
	return e, nil
}

func (e *Encoder) addSignals(s *site.Site, opts Options) error {
	circuits := 0
	for i := range s.Signals {
		described := &s.Signals[i]
		memory := opts.Memory[described.Name]
		if memory == (logic.Memory{}) && !opts.MidStory && !described.StartAny {
			memory.Barred = true
		}
		signal, err := newSignal(described, s.Inrush(described), memory, circuits)
		if err != nil {
			return fmt.Errorf("signal %s: %w", described.Name, err)
		}
		signal.state, signal.leadingState, signal.knownState = i, s.LeadingState(i), s.KnownState(i)
		if described.Drive == site.ByCommand || described.Drive == site.ByBoth && !opts.NoCommands {
			signal.order = newOrder(described)
			signal.reason = saying(signal.order.doubt)
		}
		e.signals = append(e.signals, signal)
		circuits += len(described.Chambers)
	}
	for i := range s.Inputs {
		in := &s.Inputs[i]
		e.inputs = append(e.inputs, input{Input: in, logic: logic.NewInput(in.Timing), circuit: circuits + i, state: s.InputState(i)})
	}
	return nil
}

// Feed takes the next samples of the configuration's inputs, in their order and
// units (see [adc.Select]), and returns the events that they cause. These are
// valid until the next call. The first call, which may be with no samples, begins
// with each balise's fallback. A block of the wrong shape counts as missing samples.
func (e *Encoder) Feed(block adc.Block) []Event {
	e.forgetEvents()
	longest, even := 0, len(block) == len(e.missing)
	for _, samples := range block {
		longest, even = max(longest, len(samples)), even && len(samples) == block.Len()
	}
	if !even {
		e.feedMissing(longest)
	} else if longest > 0 {
		e.stalled = 0
		e.feed(block)
	}
	return e.events
}

// Stall lets time pass in which samples were due and none came, and returns the events as [Encoder.Feed] does.
// Within 100 ms of stalling, every telegram that rests on samples is the fallback.
// For a configuration without channels, this is how time passes.
func (e *Encoder) Stall(d time.Duration) []Event {
	e.forgetEvents()
	for ; d > 0; d -= sinterface.Step {
		part := min(d, sinterface.Step)
		e.stalled += part
		whole, fraction := math.Modf(part.Seconds()*e.rate + e.owed + 1e-9)
		e.owed = fraction
		e.feedMissing(int(whole))
	}
	return e.events
}

func (e *Encoder) feedMissing(n int) {
	for n > 0 {
		part := min(n, cap(e.missing[0]))
		for i := range e.missing {
			e.missing[i] = e.missing[i][:part]
		}
		e.feed(e.missing)
		n -= part
	}
}

func (e *Encoder) feed(block adc.Block) {
	e.physical.Feed(block, e.step)
	e.samples += int64(block.Len())
}

// Elapsed returns the time that the samples so far cover, stalls included.
func (e *Encoder) Elapsed() time.Duration {
	return time.Duration(math.Round(float64(e.samples) / e.rate * float64(time.Second)))
}

func (e *Encoder) forgetEvents() {
	if e.told {
		e.events = e.events[:0]
	}
	e.told = true
}

// judge takes one step's readings through the logic layer and the data layer.
func (e *Encoder) judge(now time.Duration, readings []sinterface.Reading) {
	e.now = max(e.now, now)
	if e.observe != nil {
		e.observe(now, readings)
	}
	for i := range e.inputs {
		e.inputs[i].step(e, &readings[e.inputs[i].circuit])
	}
	for i := range e.signals {
		s := &e.signals[i]
		s.step(e, readings[s.first:][:len(s.chambers)])
	}
	e.switchBalises()
}

func (e *Encoder) emit(event Event) {
	event.Time = e.now
	e.events = append(e.events, event)
}

// Memory returns what each signal's automaton knows, by the signal's name, for the [Options] of an encoder that replaces this one.
func (e *Encoder) Memory() map[string]logic.Memory {
	memory := make(map[string]logic.Memory, len(e.signals))
	for _, s := range e.signals {
		memory[s.name] = s.logic.Memory()
	}
	return memory
}
