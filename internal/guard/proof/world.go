package proof

import (
	"cmp"
	"math/bits"
	"slices"
	"time"

	"github.com/leu/leu/internal/guard"
)

// A show is one pattern of an aspect.
type show struct {
	guard.Pattern
	aspect int
}

// A relay feeds one lamp, steadily or from a flasher.
type relay struct {
	lamp guard.Lamps
	rate int // or steadily
}

const steadily = -1

// A world is a signal at one step. It knows nothing of the guard.
type world struct {
	from, to int16  // the shows that it has left and that it has; equal once the change is long past
	waiting  uint32 // a bit for each relay of the change that has yet to move
	flashers [maxRates]flasher
	edges    uint8 // of the flasher since then, up to those of a whole period

	lit    guard.Lamps
	blur   blur
	broken guard.Lamps // reads as defective whenever it is fed

	disturbed, forced guard.Lamps // the lamps that read wrong, and those of them that read as lit
	disturbing        int8        // for so many steps more; while it is negative, the lamps are coming to rest
	shaken            bool        // the story has had its disturbance
}

const (
	maxRates    = 4
	wholePeriod = 3
)

// A flasher runs freely. While it feeds no lamp nothing is known of it, so it may be anywhere when it next does.
type flasher struct {
	running, lit bool
	cut          bool // the phase was under way when it began to feed a lamp
	elapsed      uint8
}

// A blur says how the measuring lags behind the lamps.
type blur uint8

const (
	sharp blur = iota
	cameOn
	wentOut
	mayBlur
	blurred
)

// A signal makes the steps of a table's worlds.
type signal struct {
	guard.Table
	Part
	shows  []show
	relays map[[2]int16][]relay

	changeover, disturbance int16
	rest                    int8  // negative: the steps between a disturbance and a change
	tooLate                 int16 // for a bound to fall
}

func up(d time.Duration) int16 { return int16((d + guard.Step - 1) / guard.Step) }

func newSignal(t guard.Table, part Part) *signal {
	s := &signal{Table: t, Part: part, relays: map[[2]int16][]relay{}, changeover: up(t.Changeover), disturbance: up(t.Disturbance)}
	var longest time.Duration
	for a, aspect := range t.Aspects {
		for _, p := range aspect.Patterns {
			if s.shows = append(s.shows, show{p, a}); p.Flashing != 0 {
				longest = max(longest, t.Rates[p.Rate].Lit[1], t.Rates[p.Rate].Dark[1])
			}
		}
	}
	s.rest = -int8(up(t.Disturbance+guard.Blur) + 2)
	s.tooLate = up(5*(longest+t.Changeover+t.Disturbance) + 500*time.Millisecond)
	return s
}

func (s show) relays() (relays []relay) {
	for rest := s.Steady | s.Flashing; rest != 0; rest &= rest - 1 {
		r := relay{1 << bits.TrailingZeros64(uint64(rest)), steadily}
		if r.lamp&s.Flashing != 0 {
			r.rate = s.Rate
		}
		relays = append(relays, r)
	}
	return relays
}

func (s show) has(r relay) bool {
	return r.rate == steadily && s.Steady&r.lamp != 0 || r.rate == s.Rate && s.Flashing&r.lamp != 0
}

// moving returns the relays that a change moves.
func (s *signal) moving(from, to int16) []relay {
	relays, known := s.relays[[2]int16{from, to}]
	if !known {
		for _, pair := range [][2]show{{s.shows[from], s.shows[to]}, {s.shows[to], s.shows[from]}} {
			for _, r := range pair[0].relays() {
				if !pair[1].has(r) {
					relays = append(relays, r)
				}
			}
		}
		s.relays[[2]int16{from, to}] = relays
	}
	return relays
}

// feeds returns the lamps that are fed steadily, and those that are fed from each flasher.
func (s *signal) feeds(w *world) (steady guard.Lamps, flashing [maxRates]guard.Lamps) {
	to := s.shows[w.to]
	steady, flashing[to.Rate] = to.Steady, to.Flashing
	if w.waiting != 0 {
		for i, r := range s.moving(w.from, w.to) {
			switch {
			case w.waiting>>i&1 == 0:
			case r.rate == steadily:
				steady ^= r.lamp
			default:
				flashing[r.rate] ^= r.lamp
			}
		}
	}
	return steady, flashing
}

// next yields each world that can follow. Only if it may does the signal leave its aspect, or keep a relay waiting.
func (s *signal) next(w world, may bool, yield func(world)) {
	switch {
	case w.waiting != 0:
		s.moveRelays(w, false, may, yield)
		return
	case may:
		for to, show := range s.shows {
			if to != int(w.to) && s.Follows(s.shows[w.to].aspect, show.aspect) {
				change := w
				change.from, change.to, change.edges = w.to, int16(to), 0
				change.waiting = 1<<len(s.moving(change.from, change.to)) - 1
				s.moveRelays(change, true, s.Relays && s.changeover > 0, yield)
			}
		}
	}
	s.flash(w, 0, yield)
}

// moveRelays moves any of those that are waiting: at least one at first, and all by the end of the changeover.
func (s *signal) moveRelays(w world, first, mayWait bool, yield func(world)) {
	all := w.waiting
	if !mayWait {
		all = 0
	}
	if s.Disturbances {
		w.disturbing = s.rest
	}
	for still := all; ; still = (still - 1) & all {
		moved := w
		if moved.waiting = still; still == 0 {
			s.flash(moved, 0, yield)
			return
		}
		if !first || still != all {
			s.flash(moved, 0, yield)
		}
	}
}

// flash lets each flasher, from one on, go on with its phase or end it, within the limits.
func (s *signal) flash(w world, rate int, yield func(world)) {
	if rate == len(s.Rates) {
		s.disturb(w, yield)
		return
	}
	with := func(f flasher) {
		w.flashers[rate] = f
		s.flash(w, rate+1, yield)
	}
	_, flashing := s.feeds(&w)
	f, limits := w.flashers[rate], s.Rates[rate].Dark
	if f.lit {
		limits = s.Rates[rate].Lit
	}
	switch {
	case flashing[rate] == 0 && (w.waiting == 0 || !f.running || s.shows[w.to].Flashing == 0 || s.shows[w.to].Rate != rate):
		with(flasher{})
	case !f.running:
		with(flasher{running: true, cut: true, elapsed: 1})
		with(flasher{running: true, cut: true, elapsed: 1, lit: true})
	default:
		if f.cut || int(f.elapsed) >= int(limits[0]/guard.Step) {
			edges := w.edges
			if w.waiting == 0 {
				w.edges = min(edges+1, wholePeriod)
			}
			with(flasher{running: true, lit: !f.lit, elapsed: 1})
			w.edges = edges
		}
		if int16(f.elapsed) < up(limits[1]) {
			f.elapsed++
			f.cut = f.cut && int(f.elapsed) < int(limits[0]/guard.Step)
			with(f)
		}
	}
}

// disturb may begin or end a disturbance, or break a lamp.
func (s *signal) disturb(w world, yield func(world)) {
	fed, flashing := s.feeds(&w)
	for rate, f := range w.flashers {
		if f.lit {
			fed |= flashing[rate]
		}
	}
	used := s.shows[w.from].Steady | s.shows[w.from].Flashing | s.shows[w.to].Steady | s.shows[w.to].Flashing
	w.broken &= used
	light := func(w world) {
		lit := fed&^w.disturbed | w.forced
		switch {
		case w.lit&^lit != 0:
			w.blur = wentOut
		case lit != w.lit:
			w.blur = cameOn
		case w.blur == wentOut:
			w.blur = blurred
		case w.blur == cameOn:
			w.blur = mayBlur
		default:
			w.blur = sharp
		}
		w.lit = lit
		yield(w)
	}
	if w.disturbing -= int8(cmp.Compare(w.disturbing, 0)); w.disturbing == 0 && w.disturbed != 0 {
		w.disturbed, w.forced, w.disturbing = 0, 0, s.rest
	}
	if s.Disturbances && len(s.Rates) > 1 && slices.ContainsFunc(w.flashers[:], func(f flasher) bool { return f.elapsed == 1 && !f.cut }) {
		if w.shaken && w.disturbing != 0 {
			return // the disturbance would be next to this edge
		}
		if !w.shaken {
			w.disturbing = s.rest
		}
	}
	light(w)
	if s.Disturbances && !w.shaken && w.disturbing == 0 {
		for _, lamps := range s.disturbances(fed) {
			for steps := range s.disturbance {
				d := w
				d.disturbed, d.forced, d.disturbing, d.shaken = lamps, lamps&^fed, int8(steps+1), true
				light(d)
			}
		}
	}
	for rest := fed; s.DefectiveLamp && w.broken == 0 && rest != 0; rest &= rest - 1 {
		b := w
		b.broken = rest & -rest
		light(b)
	}
}

// Stray is a lamp that no aspect has.
const Stray guard.Lamps = 1 << 63

// disturbances returns the sets of lamps that one can turn over: all that are lit, and each that makes some aspect's picture.
// Any other lamp makes a mixture, which the guard cannot tell from a defective reading; one of those is enough.
func (s *signal) disturbances(lit guard.Lamps) (sets []guard.Lamps) {
	found := map[guard.Lamps]bool{0: true}
	add := func(set guard.Lamps) {
		if !found[set] {
			found[set], sets = true, append(sets, set)
		}
	}
	add(lit)
	add(Stray)
	for _, show := range s.shows {
		for _, picture := range []guard.Lamps{show.Steady, show.Steady | show.Flashing} {
			if bits.OnesCount64(uint64(picture^lit)) == 1 && (len(s.Rates) < 2 || picture&^lit == 0) {
				add(picture ^ lit)
			}
		}
	}
	return sets
}

// readings yields what the guard may read of a world.
func (w *world) readings(yield func(lit guard.Lamps, defective bool)) {
	if sure := w.broken&w.lit != 0 || w.blur != sharp && w.blur != mayBlur; sure || w.blur == mayBlur {
		if yield(0, true); sure {
			return
		}
	}
	yield(w.lit, false)
}
