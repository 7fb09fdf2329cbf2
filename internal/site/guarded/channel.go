// Package guarded sets the guard over a site: its measuring, a bound for each signal, and a watch on each switched balise.
//
// Like an encoder, a [Channel] has no goroutine or clock, is not safe for concurrent use, and allocates nothing while running.
package guarded

import (
	"fmt"
	"time"

	"github.com/leu/leu/internal/guard"
	"github.com/leu/leu/internal/guard/meter"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams/subset036"
)

// Options say what a channel is told beside the samples.
type Options struct {
	// NoCommands judges by their lamps alone the signals that take commands, and those without lamps not at all.
	NoCommands bool

	// Observe, if set, sees each signal's lamps and state after each step.
	Observe func(now time.Duration, signal int, lit guard.Lamps, defective bool, state guard.State)
}

// A Channel is the second one of a site.
type Channel struct {
	config  *site.Config
	site    *site.Site
	options Options
	meter   *meter.Meter
	signals []signal
	inputs  []*guard.Source
	balises []balise
	named   map[string]int // balises
	notes   []string

	now, stalled time.Duration
	blind        []meter.Level // all defective
	sent         []Sent        // that the present call has yet to take
	objections   []Objection
}

type signal struct {
	*site.Signal
	table      guard.Table
	bound      *guard.Signal // nil if its lamps are not followed
	state      guard.State
	lamps      *guard.Source // nil likewise
	command    *guard.Source // nil if it takes none
	commanded  []int         // the aspect, and what the signal shows when its lamps fail
	withFaults [][]int       // that, for each aspect
	atStop     bool          // is proved, which ends a cut-off
	cut        *Objection    // for which its groups are silent
	reason     Objection
}

// New returns the channel of a configuration without errors, for samples at a rate, in samples a second.
func New(config *site.Config, rate float64, options Options) *Channel {
	s := site.Of(config)
	all := circuits(s)
	c := &Channel{config: config, site: s, options: options, meter: meter.New(rate, all), blind: make([]meter.Level, len(all)), named: map[string]int{}}
	for i := range s.Signals {
		c.signals = append(c.signals, c.newSignal(&s.Signals[i]))
	}
	for range s.Inputs {
		c.inputs = append(c.inputs, guard.NewSource(2))
	}
	c.addBalises()
	c.objections = make([]Objection, 0, 2*len(c.balises))
	return c
}

func (c *Channel) newSignal(at *site.Signal) signal {
	s := signal{Signal: at, state: guard.Start()}
	var err error
	if s.table, err = Table(at); err == nil && len(at.Chambers) > 0 {
		s.bound, err = guard.NewSignal(s.table)
	}
	if err != nil {
		c.notes = append(c.notes, fmt.Sprintf("the guard cannot follow the lamps of signal %s: %v", at.Name, err))
	} else if s.bound != nil {
		s.lamps = guard.NewSource(len(at.Aspects))
		s.lamps.Bound(&s.table, guard.Stop, 0)
	}
	switch {
	case at.Drive == site.ByLamps:
	case !c.options.NoCommands:
		s.command = guard.NewSource(len(at.Aspects))
		s.command.Bound(&s.table, guard.Stop, 0)
		for i := range at.Aspects {
			shown := []int{i}
			for _, substitute := range at.Substitutes(&at.Aspects[i]) {
				shown = append(shown, site.Index(at.Aspects, substitute.Name))
			}
			s.withFaults = append(s.withFaults, shown)
		}
	case len(at.Chambers) == 0:
		c.notes = append(c.notes, fmt.Sprintf("signal %s has no lamps, and its commands are not known: any of its own telegrams passes", at.Name))
	}
	return s
}

// Notes says which signals have no bound, or only part of one.
func (c *Channel) Notes() []string { return c.notes }

// Elapsed returns the time of the last step.
func (c *Channel) Elapsed() time.Duration { return c.now }

// Command takes the aspect that the interlocking commands of a signal. An unknown one, or none, justifies only stop.
func (c *Channel) Command(signalName, aspect string) {
	if i := site.Index(c.site.Signals, signalName); i >= 0 && c.signals[i].command != nil {
		s := &c.signals[i]
		if s.commanded = nil; site.Index(s.Aspects, aspect) >= 0 {
			s.commanded = s.withFaults[site.Index(s.Aspects, aspect)]
		}
		s.justifyCommand(c.now)
	}
}

func (s *signal) justifyCommand(now time.Duration) {
	s.command.Bound(&s.table, guard.Stop, now)
	for _, aspect := range s.commanded {
		s.command.Bound(&s.table, aspect, now)
	}
}

// Sent is the bits that a balise has from a time on, counted like the samples. The zero Telegram is silence.
type Sent struct {
	At     time.Duration
	Balise string
	Bits   subset036.Telegram
}

// Feed takes the next samples of the configuration's inputs, and what was sent meanwhile, in time order.
// It returns what the guard objects to, which is valid until the next call.
func (c *Channel) Feed(block [][]float64, sent []Sent) []Objection {
	c.sent, c.objections = sent, c.objections[:0]
	c.meter.Feed(block, c.step)
	c.take(1<<63 - 1)
	return c.objections
}

// Stall is [Channel.Feed] for a time in which no samples came. It is how time passes for a site without channels.
func (c *Channel) Stall(d time.Duration, sent []Sent) []Objection {
	c.sent, c.objections = sent, c.objections[:0]
	for c.stalled += d; c.stalled >= guard.Step; c.stalled -= guard.Step {
		c.step(c.blind)
	}
	c.take(1<<63 - 1)
	return c.objections
}

func (c *Channel) take(until time.Duration) {
	for ; len(c.sent) > 0 && c.sent[0].At <= until; c.sent = c.sent[1:] {
		if i, known := c.named[c.sent[0].Balise]; known {
			b := &c.balises[i]
			b.bits = c.sent[0].Bits
			if b.Send(b.index(), c.sent[0].At); b.index() == guard.Foreign {
				c.check(b, c.sent[0].At) // lest they be gone by the next step
			}
		}
	}
}

func (c *Channel) step(levels []meter.Level) {
	c.take(c.now + guard.Step)
	c.now += guard.Step
	for i := range c.signals {
		s := &c.signals[i]
		c.stepSignal(i, levels[:len(s.Chambers)])
		levels = levels[len(s.Chambers):]
	}
	for i, level := range levels {
		// An encoder holds a position through a disturbance, and may take as long to believe a new one.
		if level != meter.Defective {
			c.inputs[i].Justify(int(level-meter.Dark), c.now+c.site.Inputs[i].Timing.Disturbance+guard.Blur)
		}
	}
	for i := range c.balises {
		c.check(&c.balises[i], c.now)
	}
	for i := range c.signals {
		if s := &c.signals[i]; s.cut != nil && c.mayResume(s) {
			s.cut = nil
		}
	}
}

func (c *Channel) stepSignal(i int, levels []meter.Level) {
	s := &c.signals[i]
	if s.command != nil {
		s.justifyCommand(c.now)
		s.atStop = len(s.commanded) > 0 && s.Aspects[s.commanded[0]].Restricts()
	}
	if s.bound != nil {
		lit, defective := guard.Lamps(0), false
		for j, level := range levels {
			if defective = defective || level == meter.Defective; level == meter.Lit {
				lit |= 1 << j
			}
		}
		s.state = s.bound.Step(s.state, lit, defective)
		s.lamps.Bound(&s.table, s.state.Bound(), c.now)
		s.lamps.Bound(&s.table, s.state.Former(), c.now)
		if s.atStop = s.bound.ShowsStop(s.state); c.options.Observe != nil {
			c.options.Observe(c.now, i, lit, defective, s.state)
		}
	}
}
