package oracle

import (
	"slices"
	"time"
)

// This file is rule 5: what the lamps showed between two proofs limits the aspect that may come of it.

// A Glance is what a lamp counts as in a picture.
type Glance uint8

// With Unsaid, it follows from what the lamp does. A Doubtful lamp may count as either.
const (
	Unsaid Glance = iota
	Doubtful
	Unfed
	Fed
)

// glances returns a lamp in the lit and in the dark phase of its feed.
func (l Lamp) glances() [2]Glance {
	switch {
	case l.Glances[0] != Unsaid:
		return l.Glances
	case l.Does == Dark:
		return [2]Glance{Unfed, Unfed}
	case l.Does == Steady:
		return [2]Glance{Fed, Fed}
	case l.Does == Flashing:
		return [2]Glance{Fed, Unfed}
	}
	return [2]Glance{Doubtful, Doubtful}
}

// A sight is a picture that some aspects have at some moment.
type sight struct {
	lit      []bool
	rulesOut set
	stop     bool // it could be a stop aspect's
}

func (o *Oracle) listSights() {
	for _, r := range o.rows {
		pictures := [][]bool{nil}
		for _, cell := range r.cells {
			var longer [][]bool
			for _, p := range pictures {
				// Lamps of one rate go together, but a picture too many says nothing wrong.
				if longer = append(longer, append(slices.Clip(p), cell != dark)); cell >= flashing && len(pictures) < 64 {
					longer = append(longer, append(slices.Clip(p), false))
				}
			}
			pictures = longer
		}
		for _, lit := range pictures {
			if slices.Contains(lit, true) {
				o.addSight(lit, r.aspect)
			}
		}
	}
}

func (o *Oracle) addSight(lit []bool, aspect int) {
	i := slices.IndexFunc(o.sights, func(s sight) bool { return slices.Equal(s.lit, lit) })
	if i < 0 {
		i, o.sights = len(o.sights), append(o.sights, sight{lit: lit})
		for a := range o.signal.Aspects {
			o.sights[i].rulesOut = append(o.sights[i].rulesOut, a)
		}
	}
	s := &o.sights[i]
	s.rulesOut, s.stop = slices.DeleteFunc(s.rulesOut, func(next int) bool { return o.Permits(aspect, next) }), s.stop || o.stops.has(aspect)
}

// A testimony is some sights together.
type testimony struct {
	rulesOut set
	stop     bool
}

func (t *testimony) add(s sight) {
	t.rulesOut, t.stop = t.rulesOut.with(s.rulesOut...), t.stop || s.stop
}

// bars lets the last aspect come back, unless the signal may have been at stop since.
func (t *testimony) bars(aspect int, wasLast bool) bool {
	return t.rulesOut.has(aspect) && (!wasLast || t.stop)
}

// witness takes in a stretch: what the encoder may have seen in it, and what it must have.
func (j *judge) witness(s Stretch, before []Lamp, mixed bool) {
	fits := func(g Glance, lit bool) bool { return g == Doubtful || lit == (g == Fed) }
	for _, sight := range j.sights {
		may, must := true, [2]bool{j.stands(s, 0), j.stands(s, 1)}
		for i, lit := range sight.lit {
			g := s.Lamps[i].glances()
			// Two changes close together, or a fault in one, can leave a mixture standing.
			may = may && (fits(g[0], lit) || fits(g[1], lit) || mixed && (fits(before[i].glances()[0], lit) || fits(before[i].glances()[1], lit)))
			for phase := range must {
				must[phase] = must[phase] && g[phase] != Doubtful && fits(g[phase], lit)
			}
		}
		if may {
			j.mayHaveSeen.add(sight)
		}
		if (must[0] || must[1]) && j.reached == nil { // of a proved aspect, rule 4 says as much
			sight.stop = sight.stop && !j.provable() // or it may have come before the proof
			j.mustHaveSeen.add(sight)
		}
	}
}

// stands reports whether the picture of a phase lasts for longer than a changeover can look.
func (j *judge) stands(s Stretch, phase int) bool {
	lasts := j.until - s.Settled
	for _, l := range s.Lamps {
		if g := l.glances(); g[0] != g[1] {
			share := [2]float64{l.Fill, 1 - l.Fill}[phase]
			if l.Hertz != slowest(s.Lamps) || l.Hertz == 0 || j.until-s.Settled < seconds((1+share)/l.Hertz) {
				return false
			}
			lasts = min(lasts, seconds(share/l.Hertz))
		}
	}
	return lasts > j.whenSettled()
}

// provable reports whether the present lamps last for long enough that any encoder could tell them from a flash phase.
// Their picture may have begun as a flash phase of the lamps before.
func (j *judge) provable() bool { return j.until-j.sameSince > max(j.longestPhase, j.joinedPhase) }

// mixes reports whether a stretch is so close to its neighbours that their changeovers run together.
func (j *judge) mixes(s Stretch, lastSettled time.Duration) bool {
	return s.From > 0 && (s.From < lastSettled+j.whenSettled() || j.until < s.Settled+j.whenSettled())
}
