package prove

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/internal/guard"
	"github.com/leu/leu/internal/guard/proof"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface/emulator"
	"github.com/leu/leu/telegrams"
)

func explain(s *site.Signal, c *proof.Counterexample) string {
	shown, at := s.Aspects[c.Moments[len(c.Moments)-1].Aspect].Name, time.Duration(len(c.Moments))*guard.Step
	if c.Rose {
		return fmt.Sprintf("at %v the bound rises to %s while the signal shows %s", at, s.Aspects[c.Bound].Name, shown)
	}
	return fmt.Sprintf("at %v the bound is still %s, long after the signal has changed to %s", at, s.Aspects[c.Bound].Name, shown)
}

// aftermath is for how long a story goes on, for an encoder to show what it makes of it.
const aftermath = 100 * time.Millisecond

// story returns a counterexample as a scenario. The emulator's relays and flashers cannot be told each moment,
// so a lamp is held lit by a welded relay, and dark by a blown fuse, wherever it might do otherwise.
func story(at *site.Site, s *Signal, c *proof.Counterexample) *scenario.Scenario {
	end := time.Duration(len(c.Moments)) * guard.Step
	story := &scenario.Scenario{Name: explain(s.site, c), Setup: scenario.Usual(), Duration: end + aftermath}
	story.Signal, story.Relays, story.Supervision = s.site.Name, emulator.Relays{}, 0
	open := make([]int, len(s.site.Chambers)) // for each lamp, the number of its fault's step, from 1
	for i, m := range c.Moments {
		now, pattern := time.Duration(i)*guard.Step, s.table.Aspects[m.Aspect].Patterns[0]
		if i == 0 || m.Aspect != c.Moments[i-1].Aspect {
			story.Steps = append(story.Steps, scenario.Step{At: now, Signal: s.site.Name, Show: s.site.Aspects[m.Aspect].Name})
		}
		for j, chamber := range s.site.Chambers {
			fault := hold(guard.Lamps(1)<<j, pattern, m)
			if open[j] > 0 && story.Steps[open[j]-1].Fault != fault {
				story.Steps[open[j]-1].Until, open[j] = now, 0
			}
			if open[j] == 0 && fault != "" {
				story.Steps = append(story.Steps, scenario.Step{At: now, Signal: s.site.Name, Chamber: chamber.Name, Fault: fault})
				open[j] = len(story.Steps)
			}
		}
	}
	shown := c.Moments[len(c.Moments)-1].Aspect
	for _, b := range at.SwitchedBalises() {
		if b.Signal.Name != s.site.Name {
			continue
		}
		allowed := []string{telegrams.FallbackName}
		for _, choice := range b.Telegrams {
			if aspect := site.Index(s.site.Aspects, choice.Aspect.Name); s.table.Permits(shown, aspect) || !s.table.Permits(aspect, c.Bound) {
				allowed = append(allowed, choice.Name)
			}
		}
		story.Expect = append(story.Expect, replay.Interval{From: end, To: story.Duration, Balise: b.Name, Allowed: allowed, What: "the guard's bound is too high"})
	}
	slices.SortStableFunc(story.Steps, func(a, b scenario.Step) int { return cmp.Compare(a.At, b.At) })
	return story
}

// hold returns the fault that makes a lamp do what it does at a moment, if it needs one.
func hold(lamp guard.Lamps, shown guard.Pattern, m proof.Moment) emulator.Kind {
	lit := m.Lit&lamp != 0
	switch {
	case m.Broken&lamp != 0 && lit:
		return emulator.OpenFilament
	case lamp == 1 && m.Lit&proof.Stray != 0:
		return emulator.ForeignVoltage
	case shown.Flashing&lamp == 0 && lit == (shown.Steady&lamp != 0):
		return ""
	case lit:
		return emulator.WeldedRelay
	}
	return emulator.BlownFuse
}
