package check

import (
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
)

var commandRules = []Rule{
	{"vector-used-twice", site.Error, "two aspects of a signal with one EULYNX vector", eachSignal(vectorsUsedTwice)},
	{"vector-missing", site.Error, "an aspect without a vector, on a signal that takes commands", eachSignal(func(p *pass, s *site.Signal) { vectorsMissing(p, s, true) })},
	{"vectors-incomplete", site.Warning, "an aspect without a vector, on another signal where some have one", eachSignal(func(p *pass, s *site.Signal) { vectorsMissing(p, s, false) })},
	{"sci-name", site.Warning, "a signal that takes commands, whose name no SCI telegram can carry", eachSignal(sciName)},
	{"dark-on-purpose", site.Error, "a `dark` aspect that lights a lamp, that no command can select, or that stands in for another; an `interim` one with lamps or a vector", eachSignal(darkOnPurpose)},
	{"lamp-failure", site.Error, "an `on_failure` step that names a lamp which is not lit, needs the failed lamp, or leads back", eachSignal(lampFailures)},
	{"lamp-failure-permits-more", site.Error, "an `on_failure` step to an aspect that is not more restrictive, by its telegrams or, without any, by `degrades_to`", eachSignal(substitutesPermitMore)},
	{"pre-signal", site.Error, "a pre-signal group whose signal is not driven by command alone, or a read-back input on another group", preSignalGroups},
}

func vectorsUsedTwice(p *pass, s *site.Signal) {
	first := map[site.Vector]string{}
	for _, a := range s.Aspects {
		if a.Vector == nil {
			continue
		}
		if other, used := first[*a.Vector]; used {
			p.report(a.Line, "give each aspect its own vector", "signal %s: %s has the vector %s of %s", s.Name, a.Name, a.Vector, other)
		} else {
			first[*a.Vector] = a.Name
		}
	}
}

func vectorsMissing(p *pass, s *site.Signal, commanded bool) {
	if commanded != (s.Drive != site.ByLamps) || !commanded && !slices.ContainsFunc(s.Aspects, func(a site.Aspect) bool { return a.Vector != nil }) {
		return
	}
	for _, a := range s.Aspects {
		if a.Vector == nil && !a.Interim {
			p.report(a.Line, `give it one, such as vector: "04 FF 06"`, "signal %s: %s has no vector, so no interlocking can command it", s.Name, a.Name)
		}
	}
}

func sciName(p *pass, s *site.Signal) {
	if s.Drive != site.ByLamps && !site.IsSCIName(s.Name) {
		p.report(s.Line, "rename it", "signal %s cannot be commanded over SCI, where a name has up to %d Latin-1 characters and does not end in _", s.Name, site.SCINameLength)
	}
}

// lights reports whether a pattern lights a chamber; with no name, any.
func lights(p site.Pattern, chamber string) bool {
	return slices.ContainsFunc(p.Steady, func(r site.Ref) bool { return chamber == "" || r.Name == chamber }) ||
		slices.ContainsFunc(p.Flashing, func(f site.Flashing) bool { return chamber == "" || f.Chamber.Name == chamber })
}

func darkOnPurpose(p *pass, s *site.Signal) {
	for i := range s.Aspects {
		a := &s.Aspects[i]
		if to := s.Degraded(a); to != nil && to.Dark && !to.Interim && a.DegradesTo.Name != "" || slices.ContainsFunc(s.Substitutes(a), func(b *site.Aspect) bool { return b.Dark }) {
			p.report(a.Line, "degrade to an aspect that lamps show", "signal %s: %s degrades to an aspect that is dark on purpose", s.Name, a.Name)
		}
		switch {
		case a.Interim && (a.Restricts() || a.Vector != nil || len(a.Patterns) > 1 || lights(a.Patterns[0], "")):
			p.report(a.Line, "remove its lamps, its vector and its stop, or its interim", "signal %s: %s is interim, so it is never shown or commanded", s.Name, a.Name)
		case !a.Dark, a.Interim:
		case s.Drive == site.ByLamps:
			p.report(a.Line, "give the signal drive: both, or remove the aspect", "signal %s: only a command can select %s, since dark lamps alone are a fault", s.Name, a.Name)
		case a.Restricts() || len(a.Patterns) > 1 || lights(a.Patterns[0], ""):
			p.report(a.Line, "remove its lamps and its stop, or its dark", "signal %s: %s is dark on purpose, so it lights no lamp and orders no stop", s.Name, a.Name)
		}
	}
}

func lampFailures(p *pass, s *site.Signal) {
	for i := range s.Aspects {
		a := &s.Aspects[i]
		for _, f := range a.OnFailure {
			to, known := site.Find(s.Aspects, f.Show.Name), site.Index(s.Chambers, f.Lamp.Name) >= 0
			switch {
			case to == nil:
			case to == a || slices.Contains(s.Substitutes(to), a):
				p.report(f.Line, "show a more restrictive aspect", "signal %s: failing lamps lead from %s to %s and back", s.Name, a.Name, to.Name)
			case known && !lights(a.Patterns[0], f.Lamp.Name):
				p.report(f.Line, "name one of its lamps", "signal %s: %s does not light %s, so that cannot fail in it", s.Name, a.Name, f.Lamp.Name)
			case known && lights(to.Patterns[0], f.Lamp.Name):
				p.report(f.Line, "show an aspect without that lamp", "signal %s: %s cannot stand in for %s when %s fails, since it needs that lamp too", s.Name, to.Name, a.Name, f.Lamp.Name)
			}
		}
	}
}

func substitutesPermitMore(p *pass, s *site.Signal) {
	const remedy = "show a more restrictive aspect"
	for i := range s.Aspects {
		a := &s.Aspects[i]
		for _, f := range a.OnFailure {
			to := site.Find(s.Aspects, f.Show.Name)
			if to == nil || slices.Contains(s.Chain(a), to) || to.Restricts() {
				continue // other rules hold these to their telegrams
			}
			groups := p.tellingSwitchings(s)
			if len(groups) == 0 {
				p.report(f.Line, remedy+", or give the signal a balise", "signal %s: nothing shows that %s is more restrictive than %s, which does not degrade to it", s.Name, to.Name, a.Name)
			}
			for _, w := range groups {
				if ways := w.exceeds(to.Name, a.Name); ways != nil {
					p.report(f.Line, remedy, "signal %s: %s stands in for %s, but its telegram in group %s permits more: %s", s.Name, to.Name, a.Name, w.group.Name, strings.Join(ways, ", "))
				}
			}
		}
	}
}

func preSignalGroups(p *pass) {
	for _, g := range p.Groups {
		for _, b := range g.Balises {
			if b.ReadBack.Name != "" && !g.PreSignal {
				p.report(b.ReadBack.Line, "remove it, or give the group switching: pre-signal", "balise %s has a read-back input, which only a pre-signal group heeds", b.Name)
			}
			if s := site.Find(p.Signals, b.Signal.Name); g.PreSignal && s != nil && s.Drive != site.ByCommand {
				p.report(g.Line, "remove switching: pre-signal, or give the signal drive: command", "group %s would lead the lamps of signal %s, which is allowed only where the command alone selects the telegram", g.Name, s.Name)
			}
		}
	}
}
