package leu

import (
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/telegrams"
)

// A group is the switched balises that a train reads as one message. They change at one step, and fall back together.
type group struct {
	*site.Table
	balises   []balise
	repeaters []int // the groups that give in-fill for it

	choices []int  // for each balise, or nil for the fallback
	room    []int  // behind choices
	message int    // among the table's, or None
	why     Reason // of a fallback that a balise's own table does not explain
}

// unsure is the known aspect of a signal that is not at its fallback, but may show another aspect than it is taken for.
const unsure = logic.None - 1

func (e *Encoder) addGroups(tables []site.Table) {
	for i := range tables {
		t := &tables[i]
		e.groups = append(e.groups, group{Table: t, balises: e.balises[t.First:][:t.Count], room: make([]int, t.Count), message: logic.None})
	}
	for i, g := range e.groups {
		for k := range g.balises {
			g.balises[k].group = i
		}
		for _, m := range g.Messages {
			for _, r := range m.Repeats {
				if repeaters := &e.groups[r.Main].repeaters; !slices.Contains(*repeaters, i) {
					*repeaters = append(*repeaters, i)
				}
			}
		}
	}
	e.stale = make([]int, 0, len(tables))
}

// touch has a group chosen anew, and the in-fill that repeats it.
func (e *Encoder) touch(group int) {
	if at, listed := slices.BinarySearch(e.stale, group); !listed {
		e.stale = slices.Insert(e.stale, at, group)
		for _, repeater := range e.groups[group].repeaters {
			e.touch(repeater)
		}
	}
}

// switchBalises comes after all of a step's states are set, so that no balise is sent a mixture of two steps.
func (e *Encoder) switchBalises() {
	for _, i := range e.stale {
		e.groups[i].choose(e)
	}
	// A group that falls back may be the main group of another.
	for again := len(e.stale) > 0; again; {
		again = false
		for _, i := range e.stale {
			again = e.groups[i].followMain(e) || again
		}
	}
	for _, i := range e.stale {
		g := &e.groups[i]
		for k := range g.balises {
			b := &g.balises[k]
			if g.choices == nil {
				b.send(e, b.Fallback, g.why)
			} else {
				b.send(e, b.Choices[g.choices[k]].Telegram, Reason{})
			}
		}
	}
	e.stale = e.stale[:0]
}

func (g *group) choose(e *Encoder) {
	g.choices, g.message, g.why = g.room, logic.None, Reason{}
	lacking := logic.None
	for k := range g.balises {
		b := &g.balises[k]
		// Beside a balise that sends its default telegram, a duplicate's proceed could still count.
		if len(b.Choices) == 0 || len(g.balises) > 1 && e.outputFailed(g.First+k) {
			g.fallBack(saying("balise ", b.Name, " of its group cannot be sent its telegram"))
			return
		}
		if g.choices[k] = b.choice(e.states); g.choices[k] == logic.None {
			lacking = k
		}
	}
	if lacking == logic.None {
		g.message = slices.IndexFunc(g.Messages, func(m site.Message) bool { return slices.Equal(m.Choices, g.choices) })
		if g.Messages == nil || g.message != logic.None {
			return
		}
		lacking = 0
	}
	if g.message = g.safeForAll(e); g.message == logic.None {
		g.fallBack(saying("its group falls back with balise ", g.balises[lacking].Name))
	} else {
		copy(g.choices, g.Messages[g.message].Choices)
	}
}

func (g *group) fallBack(why Reason) {
	why.kind = fromGroup
	g.choices, g.message, g.why = nil, logic.None, why
}

// safeForAll returns the message that is safe whatever the unsure signals show, or None. It keeps a
// signal from falling back merely because the next one is changing its aspect.
func (g *group) safeForAll(e *Encoder) int {
	safest, covered := logic.None, 0.0
	for i := range g.Messages {
		share := e.share(g.Messages[i].When)
		if covered += share; share > 0 && (safest == logic.None || slices.Contains(g.Messages[i].Within, safest)) {
			safest = i
		}
	}
	if covered < 1-1e-9 { // some aspect would give the fallback
		return logic.None
	}
	for i := range g.Messages {
		if e.share(g.Messages[i].When) > 0 && !slices.Contains(g.Messages[safest].Within, i) {
			return logic.None
		}
	}
	return safest
}

// share returns in what part of all that the unsure signals could show some conditions hold. No two messages share any.
func (e *Encoder) share(conditions []telegrams.Condition) float64 {
	share := 1.0
	for _, c := range conditions {
		if value := e.states[c.State]; value == unsure {
			share *= float64(len(c.Values)) / float64(e.signals[c.State-e.signals[0].knownState].showable)
		} else if !slices.Contains(c.Values, value) {
			return 0
		}
	}
	return share
}

// followMain reports whether the group falls back because its in-fill would permit more than the main group does.
func (g *group) followMain(e *Encoder) bool {
	if g.message == logic.None {
		return false
	}
	for _, r := range g.Messages[g.message].Repeats {
		main := &e.groups[r.Main]
		if !slices.Contains(r.Within, main.message) || e.outputFailed(main.First) {
			g.fallBack(saying("main group ", main.Name, " permits less than the in-fill would"))
			return true
		}
	}
	return false
}
