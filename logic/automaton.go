package logic

import (
	"fmt"
	"slices"
)

// Memory is what the automaton knows. It can be handed to the next [Signal] made for the same lamps.
type Memory struct {
	Aspect string // the last one that was proved and permitted; empty for none
	Barred bool   // no aspect but a stop aspect is believed
}

// An automaton is a Moore machine whose states are the aspects. It catches a
// fault that leaves the perfect picture of an aspect which cannot follow.
type automaton struct {
	*rules
	next   [][]int
	last   int
	barred bool
}

func newAutomaton(r *rules, m Memory) (automaton, error) {
	a := automaton{rules: r, next: make([][]int, len(r.Aspects)), last: None}
	index := make(map[string]int, len(r.Aspects))
	for i, aspect := range r.Aspects {
		index[aspect.Name] = i
	}
	for i, aspect := range r.Aspects {
		for _, name := range aspect.Next {
			next, known := index[name]
			if !known {
				return a, fmt.Errorf("aspect %s is followed by the unknown aspect %s", aspect.Name, name)
			}
			a.next[i] = append(a.next[i], next)
		}
	}
	a.recall(m)
	return a, nil
}

func (a *automaton) recall(m Memory) {
	a.last = a.Index(m.Aspect)
	// What may follow an aspect that this table lacks is not known.
	a.barred = a.Transitions == Enforce && (m.Barred || m.Aspect != "" && a.last == None)
}

// enter takes in a proved aspect, and returns Proved, or why the step to it is not permitted.
func (a *automaton) enter(aspect int, ruledOut bool) Cause {
	step, stop := Proved, a.Aspects[aspect].Stop
	switch {
	case a.barred && !stop:
		return AwaitingStop
	case a.Transitions == Ignore:
	case a.last != None && !a.permits(a.last, aspect):
		step = Unlisted
	case ruledOut && !stop:
		step = Witnessed
	}
	if a.barred = step != Proved && a.Transitions == Enforce; !a.barred {
		a.last = aspect
	}
	return step
}

func (a *automaton) permits(from, to int) bool {
	return from == to || a.Aspects[to].Stop || slices.Contains(a.next[from], to)
}

func (a *automaton) memory() Memory {
	m := Memory{Barred: a.barred}
	if a.last != None {
		m.Aspect = a.Aspects[a.last].Name
	}
	return m
}
