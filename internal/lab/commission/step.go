// Package commission tells whether a site is wired as its configuration says, from a recording in which known aspects were shown in order.
//
//	samples -> levels -> stretches in which no channel changes -> the step that each one is -> findings
//
// Up to the last stage nothing depends on which channel is which, so that any of them may be crossed.
// The real encoder runs beside this, and says what it made of each step.
package commission

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/logic"
)

// A Step shows an aspect at a signal, or moves an input to a position.
// Before the first, every signal is at stop and every input in its first position.
type Step struct{ Of, To string }

// LampSignals returns the names of the signals that a recording can show.
func LampSignals(s *site.Site) (names []string) {
	for _, signal := range s.Signals {
		if len(signal.Chambers) > 0 {
			names = append(names, signal.Name)
		}
	}
	return names
}

// Word returns the step as [ParseSteps] reads it.
func (step Step) Word(usual string) string {
	if step.Of == usual {
		return step.To
	}
	return step.Of + "=" + step.To
}

// ParseSteps reads words such as "B=Ks1" or "point_1=diverging". A bare aspect is of the usual signal, which may be "".
func ParseSteps(s *site.Site, words []string, usual string) (steps []Step, err error) {
	known := append(LampSignals(s), site.Names(s.Inputs)...)
	for _, word := range words {
		step := Step{usual, strings.TrimSpace(word)}
		if at := strings.IndexAny(step.To, "=:"); at >= 0 && !slices.Contains(s.Values(usual), step.To) {
			step = Step{strings.TrimSpace(step.To[:at]), strings.TrimSpace(step.To[at+1:])}
		}
		switch values := settable(s, step.Of); {
		case step.Of == "":
			return nil, fmt.Errorf("%q could be of several signals; write it as %s=%[1]s, or give --signal", word, known[0])
		case !slices.Contains(known, step.Of):
			return nil, fmt.Errorf("%q is neither a signal with lamps nor an input; %s", step.Of, suggest.Remedy(step.Of, known))
		case !slices.Contains(values, step.To):
			return nil, fmt.Errorf("%s cannot show %q; %s", step.Of, step.To, suggest.Remedy(step.To, values))
		}
		steps = append(steps, step)
	}
	return steps, nil
}

// settable returns an input's positions, or those aspects of a signal that its lamps show.
func settable(s *site.Site, name string) []string {
	if signal := site.Find(s.Signals, name); signal != nil {
		return site.Names(slices.DeleteFunc(slices.Clone(signal.Aspects), func(a site.Aspect) bool { return a.Dark }))
	}
	return s.Values(name)
}

// resting returns how each signal and input stands before the first step.
func resting(s *site.Site) map[string]string {
	state := map[string]string{}
	for _, signal := range s.Signals {
		state[signal.Name] = signal.StopAspect().Name
	}
	for _, in := range s.Inputs {
		state[in.Name] = in.Positions[0]
	}
	return state
}

// permitted reports whether a signal may go from one aspect to another.
func permitted(s *site.Signal, from, to *site.Aspect) bool {
	return to.Restricts() || from == to || slices.Contains(site.Names(from.Next), to.Name) || s.Transitions == logic.Ignore && !s.ListsTransitions()
}

// describe words what a step should look like.
func describe(s *site.Site, step Step) string {
	if signal := site.Find(s.Signals, step.Of); signal != nil {
		return site.Find(signal.Aspects, step.To).Patterns[0].String()
	}
	return step.To
}

// Rehearsal returns a scenario in which the emulator holds each step for a time.
func Rehearsal(s *site.Site, steps []Step, hold time.Duration) *scenario.Scenario {
	story := &scenario.Scenario{Name: "commissioning", Setup: scenario.Usual(), Duration: time.Duration(len(steps)) * hold}
	for i, step := range steps {
		next := scenario.Step{At: time.Duration(i) * hold, Signal: step.Of, Show: step.To}
		if site.Find(s.Signals, step.Of) == nil {
			next = scenario.Step{At: next.At, Input: step.Of, Position: step.To}
		}
		story.Steps = append(story.Steps, next)
	}
	return story
}
