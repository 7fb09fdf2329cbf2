package audit

import (
	"slices"
	"time"

	"github.com/leu/leu/internal/guard"
)

type reading struct {
	lit       guard.Lamps
	defective bool
}

// lamps finds the moments at which a signal's changes and faults began.
type lamps struct {
	table guard.Table

	standing, latest reading
	latestFrom, left time.Duration // since when the latest has been read, and the standing one has not; 0 while it is
	edge             time.Duration // when the standing one came

	proved       int
	below        bool // the bound is below the proved aspect
	contradicted bool
	onsets       []time.Duration

	firstProved int
	firstProof  time.Duration
}

func (l *lamps) observe(now time.Duration, r reading, state guard.State) {
	if r.defective {
		r.lit = 0
	}
	if r != l.latest {
		l.latest, l.latestFrom = r, now
	}
	stands := l.table.Disturbance - guard.Step
	if r.defective {
		stands = l.table.Disturbance + guard.Blur
	}
	switch {
	case r == l.standing:
		l.left = 0
	case l.left == 0:
		l.left = now - guard.Step // a change shows in the reading about a step later
	case now-l.latestFrom >= stands:
		if l.standing.defective && !r.defective || !l.contradicted && !l.shows(r) {
			l.onsets, l.contradicted = append(l.onsets, l.left), true
		}
		l.standing, l.edge, l.left = r, l.left, 0
	}
	if state.Proved() != l.proved {
		if !l.contradicted { // the flashing has ended
			l.onsets = append(l.onsets, l.edge)
		}
		if l.firstProof == 0 {
			l.firstProved, l.firstProof = state.Proved(), now
		}
		l.proved, l.contradicted = state.Proved(), false
	} else if l.below && state.Bound() == l.proved {
		l.contradicted = false
	}
	l.below = state.Bound() != l.proved
}

func (l *lamps) shows(r reading) bool {
	return !r.defective && l.proved != guard.Stop && slices.ContainsFunc(l.table.Aspects[l.proved].Patterns, func(p guard.Pattern) bool { return r.lit&^p.Flashing == p.Steady })
}

// longestReaction is that beyond which a telegram is taken to have another cause than the lamps.
const longestReaction = 10 * time.Second

// since returns how long before a time the latest change began.
func (l *lamps) since(t time.Duration) (time.Duration, bool) {
	i, _ := slices.BinarySearch(l.onsets, t)
	if i == 0 || t-l.onsets[i-1] > longestReaction || l.onsets[i-1] < guard.Blur {
		return 0, false
	}
	return t - l.onsets[i-1], true
}
