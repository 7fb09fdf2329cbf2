package check

import (
	"fmt"
	"slices"

	"github.com/leu/leu/internal/site"
)

var logicRules = []Rule{
	{"no-stop-aspect", site.Error, "a signal without a stop aspect, or with both a stop and a most restrictive one", eachSignal(stopAspect)},
	{"no-lamps", site.Error, "an aspect that lights no lamp, and so looks like a lost supply", eachSignal(noLamps)},
	{"same-lamps", site.Error, "two aspects with the same lamps", eachSignal(sameLamps)},
	{"steady-and-flashing", site.Error, "a chamber that is both steady and flashing in one aspect", eachSignal(steadyAndFlashing)},
	{"degradation", site.Error, "a degradation that loops, or leads away from stop", eachSignal(degradation)},
	{"flash-limits", site.Error, "flash limits that are missing or reversed", eachSignal(flashLimits)},
}

func stopAspect(p *pass, s *site.Signal) {
	if len(s.Aspects) > 0 && s.StopAspect() == nil {
		p.report(s.Line, "mark one with stop: true, or on a distant signal with most_restrictive: true", "signal %s has no stop aspect", s.Name)
	}
	for _, a := range s.Aspects {
		if a.Stop && s.CannotStop() {
			p.report(a.Line, "use most_restrictive only on a signal that cannot order a stop", "signal %s has the stop aspect %s and a most restrictive one", s.Name, a.Name)
		}
	}
}

func noLamps(p *pass, s *site.Signal) {
	for _, a := range s.Aspects {
		for _, pattern := range a.Patterns {
			if !lights(pattern, "") && !a.Dark && s.Drive != site.ByCommand && s.RuleBook.Name == "" { // or else it is held to the book
				p.report(pattern.Line, "list its lamps under steady or flashing", "signal %s: aspect %s lights no lamp", s.Name, a.Name)
			}
		}
	}
}

func sameLamps(p *pass, s *site.Signal) {
	shownBy := map[string]string{}
	for _, a := range s.Aspects {
		for _, pattern := range a.Patterns {
			// By name, so that an unknown chamber does not make two patterns alike.
			lamps := fmt.Sprintf("%q", site.Names(pattern.Steady))
			for _, f := range pattern.Flashing {
				lamps += fmt.Sprintf("%q%d", f.Chamber.Name, max(0, site.Index(s.Flashes, f.Rate.Name)))
			}
			if other, ok := shownBy[lamps]; ok && s.Drive != site.ByCommand && (a.Dark || lights(pattern, "")) && !a.Interim {
				p.report(pattern.Line, "correct the lamps of one, or merge the two", "signal %s: %s has the same lamps as %s", s.Name, a.Name, other)
			} else if !a.Interim {
				shownBy[lamps] = a.Name
			}
		}
	}
}

func steadyAndFlashing(p *pass, s *site.Signal) {
	for _, a := range s.Aspects {
		for _, pattern := range a.Patterns {
			named := site.Names(pattern.Steady)
			for _, f := range pattern.Flashing {
				named = append(named, f.Chamber.Name)
			}
			seen := map[string]bool{}
			for i, name := range named {
				switch {
				case seen[name] && i >= len(pattern.Steady) && site.Index(pattern.Steady, name) >= 0:
					p.report(pattern.Line, "list it once", "signal %s: chamber %s is both steady and flashing in %s", s.Name, name, a.Name)
				case seen[name]:
					p.report(pattern.Line, "list it once", "signal %s: chamber %s is listed twice in %s", s.Name, name, a.Name)
				}
				seen[name] = true
			}
		}
	}
}

func degradation(p *pass, s *site.Signal) {
	stop, degraded := s.StopAspect(), map[*site.Aspect]*site.Aspect{}
	for i := range s.Aspects {
		degraded[&s.Aspects[i]] = s.Degraded(&s.Aspects[i])
	}
	for i := range s.Aspects {
		a := &s.Aspects[i]
		if to := degraded[a]; a.Restricts() && (to != nil && (!to.Restricts() || a == stop) || a.DegradesTo.Name == a.Name && a != stop) {
			p.report(max(a.DegradesTo.Line, a.Line), "remove its degrades_to", "signal %s: the stop aspect %s cannot degrade to %s", s.Name, a.Name, a.DegradesTo.Name)
			continue
		}
		at, chain := degraded[a], a.Name
		for steps := 0; at != nil && at != a && at != stop && steps < len(s.Aspects); steps++ {
			if steps < 8 {
				chain += " to " + at.Name
			}
			at = degraded[at]
		}
		if at == a {
			p.report(max(a.DegradesTo.Line, a.Line), "let each aspect degrade to a more restrictive one", "signal %s: degradation loops, from %s and back to %s", s.Name, chain, a.Name)
		}
	}
}

func flashLimits(p *pass, s *site.Signal) {
	for _, f := range s.Flashes {
		if f.MinHertz > f.MaxHertz || f.MinFill > f.MaxFill {
			p.report(f.Line, "write the lowest value first", "signal %s: the flash limits %s are reversed", s.Name, f.Flash)
		}
		if f.Name == "" && len(s.Flashes) > 1 {
			p.report(f.Line, "give it a name", "signal %s has several flash rates, and one has no name", s.Name)
		}
	}
	for _, a := range s.Aspects {
		for _, pattern := range a.Patterns {
			switch {
			case len(pattern.Flashing) == 0:
			case len(s.Flashes) == 0:
				p.report(s.Line, `add flash: {frequency_hz: [0.8, 1.25], fill_factor: ["2:3", "3:2"]} with the signal's own limits`, "signal %s has no flash limits, but %s flashes", s.Name, a.Name)
				return
			case len(s.Flashes) > 1 && slices.ContainsFunc(pattern.Flashing, func(f site.Flashing) bool { return f.Rate.Name == "" }):
				p.report(pattern.Line, "write flashing: {CHAMBER: RATE}", "signal %s: %s does not say at which rate it flashes", s.Name, a.Name)
			}
		}
	}
}
