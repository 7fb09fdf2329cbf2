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
	last, known := index[m.Aspect]
	if known {
		a.last = last
	}
	// What may follow an aspect that this table lacks is not known.
	a.barred = r.Transitions == Enforce && (m.Barred || m.Aspect != "" && !known)
	return a, nil
}

// enter takes in a proved aspect, and reports whether the step to it is one that the table does not list.
func (a *automaton) enter(aspect int) (unlisted bool) {
	stop := a.Aspects[aspect].Stop
	if a.barred && !stop {
		return false
	}
	unlisted = a.Transitions != Ignore && !stop && a.last != None && a.last != aspect && !slices.Contains(a.next[a.last], aspect)
	if a.barred = unlisted && a.Transitions == Enforce; !a.barred {
		a.last = aspect
	}
	return unlisted
}

func (a *automaton) memory() Memory {
	m := Memory{Barred: a.barred}
	if a.last != None {
		m.Aspect = a.Aspects[a.last].Name
	}
	return m
}
