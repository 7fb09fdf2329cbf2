// Package oracle judges an encoder's verdicts by the rules and their deadlines,
// from the truth of what the lamps did.
//
// It is the second opinion, and shares no decision with package logic. Where
// that follows the lamps step by step, the oracle is told the whole story, and
// works out for each stretch of it what may be sent, and what must be by when.
package oracle

import (
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/internal/site"
)

// Fallback is the verdict that trusts no aspect. Any other is an index into the signal's aspects.
const Fallback = -1

// A Stretch is a time in which the lamps do one thing. It lasts until the next.
type Stretch struct {
	From, Settled time.Duration // when the first relay moves, and when the last has
	Shown         int           // the aspect that the interlocking means
	Lamps         []Lamp        // as they are sensed
	Hidden        bool          // the driver sees something else than is sensed

	Leaving     []Lamp        // what the lamps of the aspect before do under a fault, until their relays move
	Disturbance time.Duration // a tolerated one, that may come at any moment
}

// A Lamp is what is sensed of one chamber.
type Lamp struct {
	Does         Doing
	Hertz, Fill  float64   // if its feed flashes
	OffFrequency bool      // it is Defective by its frequency alone, which takes longer to measure
	Overcurrent  bool      // it is Defective by too high a current alone, which the inrush time excuses
	Dim          bool      // it is Defective by staying as dim as it may be for a flash phase
	Glances      [2]Glance // in the lit and in the dark phase of its feed

	Repeats time.Duration // it is Defective since the converter repeats a buffer of this length
}

// Doing is what a lamp does.
type Doing uint8

// What a lamp can do. An Unclear one is so near a limit that an encoder may take it for sound or not.
const (
	Dark Doing = iota
	Steady
	Flashing
	Defective // always, or with Hertz in every other phase
	Chattering
	Unclear
)

// A Verdict is what the encoder's telegrams stand for from a time on.
type Verdict struct {
	At     time.Duration
	Aspect int
}

// Failure is a way of breaking the rules, the worst first.
type Failure string

// The failures.
const (
	Unsafe   Failure = "unsafe"        // less restrictive than the lamps justify
	Late     Failure = "late"          // safe, but not what is due
	Needless Failure = "needless stop" // a restriction that nothing calls for
)

// Rank is 0 for the worst failure.
func (f Failure) Rank() int { return slices.Index([]Failure{Unsafe, Late, Needless}, f) }

// A Finding is the first failure of its kind.
type Finding struct {
	Failure  Failure
	From, To time.Duration // the time for which Allowed holds
	Allowed  []int
	Text     string
}

// A Reaction is how long the encoder took to answer an event.
type Reaction struct {
	Event string
	Took  time.Duration
}

// A Judgement is what the oracle makes of a story.
type Judgement struct {
	Findings     []Finding
	Undetectable string    // what a fault looked like, if it left a perfect picture of a permitted aspect
	Illusion     *Illusion // the same by the aspects; nil if the aspect is right
	Reactions    []Reaction
}

// An Illusion is an aspect that a fault makes look like another. Shown is the fallback if the driver sees no aspect.
type Illusion struct{ Shown, Seen int }

// Judge compares the verdicts, which begin at time 0, with a story that ends at a time.
// The encoder is taken to begin in mid-story, and so to accept any aspect first.
func (o *Oracle) Judge(story []Stretch, end time.Duration, verdicts []Verdict) Judgement {
	j := judge{Oracle: o, verdicts: verdicts, carried: map[int]time.Duration{}, lastProved: set{Fallback}}
	for i, s := range story {
		until := end
		if i+1 < len(story) {
			until = story[i+1].From
		}
		j.stretch(s, until)
	}
	slices.SortFunc(j.Findings, func(a, b Finding) int { return a.Failure.Rank() - b.Failure.Rank() })
	return j.Judgement
}

// allow records a failure if, at some moment from one time until before another, the verdict is not allowed.
func (j *judge) allow(from, to time.Duration, failure Failure, why string, allowed set) {
	to = min(to, j.until)
	for i, v := range j.verdicts {
		ends := to
		if i+1 < len(j.verdicts) {
			ends = min(to, j.verdicts[i+1].At)
		}
		at := max(from, v.At)
		if at >= ends || allowed.has(v.Aspect) {
			continue
		}
		if !slices.ContainsFunc(j.Findings, func(f Finding) bool { return f.Failure == failure }) {
			j.Findings = append(j.Findings, Finding{failure, from, to, allowed, fmt.Sprintf("%s at %.3f s, %s", j.name(v.Aspect), at.Seconds(), why)})
		}
		return
	}
}

// reaction notes when, in the current stretch, the verdict first became one of some, unless it was from the start.
func (j *judge) reaction(event string, since time.Duration, wanted set) {
	first := slices.IndexFunc(j.verdicts, func(v Verdict) bool { return v.At > j.from })
	if first < 1 || wanted.has(j.verdicts[first-1].Aspect) {
		return
	}
	for _, v := range j.verdicts[first:] {
		if v.At < j.until && wanted.has(v.Aspect) {
			j.Reactions = append(j.Reactions, Reaction{event, max(0, v.At-since)})
			return
		}
	}
}

// A set holds aspects, and perhaps the fallback.
type set []int

func (s set) has(aspect int) bool { return slices.Contains(s, aspect) }

func (s set) with(others ...int) set {
	joined := slices.Clone(s)
	for _, aspect := range others {
		if !joined.has(aspect) {
			joined = append(joined, aspect)
		}
	}
	return joined
}

func (s set) common(t set) set {
	return slices.DeleteFunc(slices.Clone(s), func(aspect int) bool { return !t.has(aspect) })
}

func (o *Oracle) name(aspect int) string {
	if aspect == Fallback {
		return "the fallback"
	}
	return o.signal.Aspects[aspect].Name
}

// An Oracle knows one signal's table. It is safe for concurrent use.
type Oracle struct {
	// OnSight lists the aspects whose telegrams take a train out of full supervision. Set it before the first judgement.
	OnSight []int

	signal *site.Signal
	sights []sight
	rows   []row
	safe   []set // for each aspect: itself, all that it degrades to, and the fallback
	next   []set // nil if the table lists no transitions
	stops  set   // with the fallback

	inrush, longestPhase time.Duration
	joinedPhase          time.Duration // of one lamp on two flashers. It puts off a proof, but no restriction
}
