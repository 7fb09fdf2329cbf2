package emulator

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/leu/leu/adc"
)

// A Signal is its lamp circuits and the interlocking's side of them.
type Signal struct {
	Name     string
	Mains    Mains
	Chambers []Chamber
	Flashers []Flasher // one for each flash rate; the chambers share them
	Relays   Relays
	Aspects  []Aspect

	// Supervision is how long the interlocking takes to leave an aspect whose lamp draws no current; 0 for never.
	Supervision time.Duration
}

// A Chamber is a lamp circuit, and the channels on which the encoder senses it.
type Chamber struct {
	Circuit                         Circuit
	Voltage, Current, SecondCurrent int      // indexes of channels, or Unwired
	Contact                         *Contact // of a relay that follows the lamp's feed
}

// A Flasher runs freely, whatever the signal shows.
type Flasher struct {
	Hertz float64
	Fill  float64 // the share of a period that is lit
	Phase float64 // at time 0, as a share of a period that begins lit
}

func (s *Signal) validate(channels int) error {
	for i, c := range s.Chambers {
		k := c.Circuit
		if !(min(k.Volts, k.CableSquareMM, k.Ratio, k.LampWatts, k.crest()-k.KneeVolts) > 0) || !(0 <= k.Dim && k.Dim < 1) || k.Heating != 0 && k.Heating < 20*time.Millisecond {
			return fmt.Errorf("chamber %d: its circuit needs a supply, a cable's cross-section, a ratio, a lamp rated above its knee, and no heating time or 20 ms at least", i)
		}
		if !wired(channels, c.Voltage, c.Current, c.SecondCurrent) || c.Contact != nil && !wired(channels, c.Contact.Reference, c.Contact.Validation) {
			return fmt.Errorf("chamber %d is on a channel that the plant lacks", i)
		}
	}
	if slices.ContainsFunc(s.Chambers, func(c Chamber) bool { return c.Circuit.TestPulse > 0 && c.Circuit.TestEvery <= c.Circuit.TestPulse }) {
		return errors.New("test pulses must be shorter than the time from one to the next")
	}
	if slices.ContainsFunc(s.Flashers, func(f Flasher) bool { return !(f.Hertz > 0 && 0 < f.Fill && f.Fill < 1) }) {
		return errors.New("a flasher needs a frequency, and a fill between 0 and 1")
	}
	for i, a := range s.Aspects {
		unknownFeed := func(f Feed) bool { return f < Off || int(f-Flashing) >= len(s.Flashers) }
		unknownAspect := func(d Degradation) bool { return d.To < 0 || d.To >= len(s.Aspects) }
		if len(a.Feeds) != len(s.Chambers) || slices.ContainsFunc(a.Feeds, unknownFeed) || slices.ContainsFunc(a.Degradations, unknownAspect) {
			return fmt.Errorf("aspect %d needs a known feed for each chamber, and known aspects to degrade to", i)
		}
	}
	return nil
}

// A signal is a [Signal] in motion.
type signal struct {
	Signal
	interlocking
	rate     float64
	random   *rand.Rand
	channels []channel // the emulator's
	chambers []chamber
	flashers []flasher
	mains    oscillator
	night    bool
	faults   []fault

	due     int64 // the sample at which a contact moves next
	changed bool  // in what it shows or suffers

	wave, volts, amperes [256]float64
}

type chamber struct {
	*Chamber
	loop   loop
	relays []relay // for each feed but Off
	picked bool    // the feed is through

	failing time.Duration // since when an LED insert has been without light; 0 if it is not
	latched bool          // it has switched its proving load off
}

type flasher struct {
	Flasher // as it runs now, with its phase at a time
	since   time.Duration
}

func newSignal(described Signal, p Plant, channels []channel) signal {
	s := signal{Signal: described, rate: p.Rate, random: seeded(p.Seed, described.Name), channels: channels}
	s.aspect, s.failsAt = noAspect, forever
	s.mains = newOscillator(s.Mains.Harmonics, 2*math.Pi*s.random.Float64())
	s.Mains.Level = cmp.Or(s.Mains.Level, 1)
	for i := range s.Chambers {
		c := &s.Chambers[i]
		s.chambers = append(s.chambers, chamber{Chamber: c, loop: newLoop(&c.Circuit, p.Rate), relays: make([]relay, 1+len(s.Flashers))})
		s.Mains.Hertz = cmp.Or(s.Mains.Hertz, c.Circuit.Hertz)
		if c.Voltage != Unwired {
			channels[c.Voltage].lag = min(1, p.Converter.Skew.Seconds()*p.Rate)
		}
	}
	// Beside a direct current, the neighbouring cores still induce the mains.
	s.Mains.Hertz = cmp.Or(s.Mains.Hertz, 50)
	for _, f := range s.Flashers {
		s.flashers = append(s.flashers, flasher{Flasher: f})
	}
	return s
}

const forever = time.Duration(math.MaxInt64 / 2)

// A schedule finds the next moment at which something moves.
type schedule struct{ now, next time.Duration }

// before reports whether a moment is still to come, and if so notes it.
func (s *schedule) before(moment time.Duration) bool {
	if moment > s.now {
		s.next = min(s.next, moment)
	}
	return moment > s.now
}

// switchContacts puts every circuit in its condition at a time, and returns how long that holds.
func (s *signal) switchContacts(now time.Duration) time.Duration {
	when := schedule{now, now + time.Second}
	when.before(s.failsAt)
	s.mains.tune(s.hertz(), s.rate)
	var lit uint64
	for i := range s.flashers {
		if s.flash(i, &when) {
			lit |= 1 << i
		}
	}
	dipped := s.interrupted(Dips, wholeSignal, &when)
	for i := range s.chambers {
		c := &s.chambers[i]
		var flashes bool
		c.picked, flashes = s.feed(i, lit, &when)
		share := 0.0
		switch broken := s.interrupted(LooseContact, i, &when); {
		case broken:
			c.picked = false
		case dipped:
		case c.picked:
			share = 1
		case flashes:
			share = c.Circuit.Dim
		case c.Circuit.TestPulse > 0 && c.tested(&when):
			share = 1
		}
		s.latch(i, &when)
		c.loop.condition = s.condition(i, share)
	}
	return when.next
}

// feed reports whether a lamp's feed is through, and whether it comes from a flasher. lit has a bit for each flasher.
func (s *signal) feed(chamber int, lit uint64, when *schedule) (picked, flashes bool) {
	c := &s.chambers[chamber]
	for r := range c.relays {
		if c.relays[r].closed(when) {
			picked, flashes = picked || r == 0 || lit>>(r-1)&1 == 1, flashes || r > 0
		}
	}
	if crossed := s.crossedTo(chamber); crossed >= 0 {
		picked, flashes = lit>>crossed&1 == 1, true
	}
	return picked || s.suffers(WeldedRelay, chamber) != nil, flashes
}

// tested reports whether the controller's test pulse is on.
func (c *chamber) tested(when *schedule) bool {
	every := c.Circuit.TestEvery
	began := (when.now+every/2)/every*every - every/2
	when.before(began + every)
	return when.before(began + c.Circuit.TestPulse)
}

// An LED insert takes so long to find that it gives no light.
const latchTime = 100 * time.Millisecond

// latch switches off the proving load of an insert that has failed. Only losing the supply brings it back.
func (s *signal) latch(i int, when *schedule) {
	c, was := &s.chambers[i], s.chambers[i].latched
	switch failed := s.suffers(OpenFilament, i) != nil || s.suffers(MainBulb, i) != nil; {
	case c.Circuit.ProvingWatts == 0:
	case !failed:
		c.failing, c.latched = 0, c.latched && s.suffers(SupplyLost, wholeSignal) == nil
	default:
		c.failing = cmp.Or(c.failing, max(1, when.now))
		c.latched = c.latched || !when.before(c.failing+latchTime)
	}
	s.changed = s.changed || c.latched != was
}

// flash reports whether a flasher is in its lit phase.
func (s *signal) flash(i int, when *schedule) bool {
	f := &s.flashers[i]
	_, phase := math.Modf(f.Phase + (when.now-f.since).Seconds()*f.Hertz + 1e-9)
	if wanted := s.flasherAsItIs(i); wanted.Hertz != f.Hertz || wanted.Fill != f.Fill {
		*f = flasher{Flasher{wanted.Hertz, wanted.Fill, phase}, when.now}
	}
	left := 1 - phase
	if phase < f.Fill {
		left = f.Fill - phase
	}
	when.before(when.now + time.Duration(left/f.Hertz*1e9) + 1)
	return phase < f.Fill
}

func (s *signal) run(block adc.Block, from, to int) {
	for ; from < to; from += len(s.wave) {
		n := min(to-from, len(s.wave))
		s.mains.fill(s.wave[:n])
		into := func(channel int, spare []float64) []float64 {
			if channel == Unwired {
				return spare[:n]
			}
			return block[channel][from:][:n]
		}
		for i := range s.chambers {
			c := &s.chambers[i]
			amperes := into(c.Current, s.amperes[:])
			c.loop.run(s.wave[:n], into(c.Voltage, s.volts[:]), amperes)
			if c.SecondCurrent != Unwired {
				copy(block[c.SecondCurrent][from:], amperes)
			}
			if c.Contact != nil {
				c.Contact.write(block, from, from+n, c.picked)
			}
		}
	}
}
