package emulator

import "time"

// A Feed is how the interlocking feeds a lamp: Off, Steady, or Flashing + the index of a flasher.
type Feed int

// The feeds.
const (
	Off Feed = iota
	Steady
	Flashing
)

// An Aspect is a feed for each chamber, and what the interlocking shows instead when a lamp fails.
type Aspect struct {
	Feeds        []Feed
	Degradations []Degradation // the first that applies is taken; with none, the aspect stays
}

// A Degradation names the aspect to show when a lamp fails.
type Degradation struct {
	Chamber int // the failed lamp, or AnyLamp
	Hint    int // that came with the command; 0 for any
	To      int // an aspect
}

// AnyLamp makes a [Degradation] apply whichever lamp fails.
const AnyLamp = -1

// Relays is how a signal's control relays move at a change of aspect. Each feed of each lamp has its own.
type Relays struct {
	Spread time.Duration // from the command until the last one has come to rest
	Bounce time.Duration // of each that closes
	Order  Order
}

// Order says which relays move first.
type Order uint8

// At Random each relay takes its own time. The others are the two extremes: the old lamps go out
// at once and the new ones come at the end, or the reverse.
const (
	Random Order = iota
	Gap
	Overlap
)

type relay struct {
	wanted, was   bool
	moves, steady time.Duration // from when it bounces, and until when
}

// closed bounces once: shut for a third of the time, and open for a third.
func (r *relay) closed(when *schedule) bool {
	third := (r.steady - r.moves) / 3
	switch {
	case when.before(r.moves):
		return r.was
	case when.before(r.moves + third):
		return r.wanted
	case when.before(r.moves + 2*third):
		return r.was
	}
	return r.wanted
}

const noAspect = -1

// interlocking is what a signal has been told to show, and its supervision of the lamps.
type interlocking struct {
	aspect, hint int
	before       int           // the aspect
	settled      time.Duration // when the last relay comes to rest
	failsAt      time.Duration // when the aspect will be left
	failsTo      int
}

func (s *signal) show(aspect int, now time.Duration) {
	s.before, s.aspect, s.failsAt, s.changed = s.aspect, aspect, forever, true
	for i, feed := range s.Aspects[aspect].Feeds {
		for j := range s.chambers[i].relays {
			r, wanted := &s.chambers[i].relays[j], feed == Steady+Feed(j)
			if now == 0 { // the story begins with the relays at rest
				r.wanted = wanted
			}
			if wanted == r.wanted {
				continue
			}
			*r = relay{wanted: wanted, was: r.closed(&schedule{now: now}), moves: now + s.delay(wanted)}
			if r.steady = r.moves; wanted {
				r.steady += min(s.Relays.Bounce, s.Relays.Spread)
			}
			s.settled = max(s.settled, r.steady)
		}
	}
}

func (s *signal) delay(closing bool) time.Duration {
	longest := max(0, s.Relays.Spread-s.Relays.Bounce)
	switch {
	case s.Relays.Order == Random:
		return time.Duration(s.random.Float64() * float64(longest))
	case closing == (s.Relays.Order == Gap):
		return longest
	}
	return 0
}

// The lamp-proving relay drops below this share of a sound lamp's current. A reserve bulb alone holds it.
const provingCurrent = 0.25

// supervise leaves an aspect one of whose lamps has failed. The interlocking does not return to it by itself.
func (s *signal) supervise(now time.Duration) {
	if now >= s.failsAt {
		s.show(s.failsTo, now)
	}
	if !s.changed || s.Supervision == 0 || s.aspect == noAspect {
		return
	}
	aspect := s.Aspects[s.aspect]
	for _, d := range aspect.Degradations {
		for i, feed := range aspect.Feeds {
			if feed != Off && (d.Chamber == i || d.Chamber == AnyLamp) && (d.Hint == 0 || d.Hint == s.hint) && s.lampFailed(i, feed) {
				s.failsAt, s.failsTo = min(s.failsAt, now+s.Supervision), d.To
				return
			}
		}
	}
	s.failsAt = forever
}

func (s *signal) lampFailed(chamber int, feed Feed) bool {
	if len(s.faults) == 0 {
		return false
	}
	if feed >= Flashing && s.suffers(FlasherStuckDark, wholeSignal) != nil {
		return true
	}
	circuit := &s.Chambers[chamber].Circuit
	return circuit.settle(s.condition(chamber, 1), s.Mains).Amperes < provingCurrent*circuit.Sound().Amperes
}
