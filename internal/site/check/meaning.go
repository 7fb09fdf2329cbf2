package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
)

var meaningRules = []Rule{
	{"aspect-meaning", site.LaterError, "a telegram that runs faster into the next signal than its aspect announces, or is not on sight where its aspect is", eachSwitching(aspectMeanings)},
	{"above-line-speed", site.LaterError, "a telegram that permits more than its signal's `line_speed_kmh`", eachSwitching(aboveLineSpeed)},
	{"degradation-weakens", site.LaterError, "a `degrades_to` or `on_failure` whose telegram permits more in its danger point, overlap, release speed, gradient, timers or linking", eachSwitching(degradationWeakens)},
	{"authority-past-a-stop", site.LaterError, "an authority that is longer while the next signal is at stop, or passes that signal's group", eachSwitching(pastAStop)},
	{"profile-starts-late", site.LaterError, "a gradient or speed profile that does not begin at the group", eachAuthority(profileStartsLate)},
	{"other-direction", site.LaterError, "a mode, speed or gradient profile for the other direction than its authority", eachSwitching(otherDirection)},
	{"no-release-speed", site.Warning, "an authority that ends in a stop without a release speed, so that a train cannot reach the next group", eachAuthority(noReleaseSpeed)},
	{"release-speed-high", site.Warning, "a release speed above 40 km/h", eachAuthority(releaseSpeedHigh)},
	{"gradient-steep", site.Warning, "a gradient above 60 per mille", eachAuthority(gradientSteep)},
	{"go-at-stop", site.Warning, "a stop aspect, fallback or default telegram that tells a train in Staff Responsible or Shunting to go", eachSwitching(goAtStop)},
	{"no-default", site.Warning, "a switched balise without a default telegram", eachBalise(noDefault)},
}

// authorities yields those that a message gives, here or as in-fill.
func (m *message) authorities(yield func(etcs.Authority) bool) {
	for _, permit := range m.permits {
		for _, a := range []etcs.Authority{permit.Main, permit.Infill} {
			if a.Order == etcs.Proceed && !yield(a) {
				return
			}
		}
	}
}

// eachAuthority reports what is found in any authority of a group. Telegrams share their packets, so it says each thing once.
func eachAuthority(find func(etcs.Authority) (fault, remedy string)) func(*pass) {
	return eachSwitching(func(p *pass, w *switching) {
		said := map[string]bool{"": true}
		for _, m := range w.messages {
			for a := range m.authorities {
				if fault, remedy := find(a); !said[fault] {
					said[fault] = true
					p.report(m.line, remedy, "%s: %s", w.about(m), fault)
				}
			}
		}
	})
}

// speeds returns the lowest and the highest speed that an authority allows anywhere.
func speeds(a etcs.Authority) (lowest, highest int) {
	lowest = a.Speed
	for _, at := range etcs.Changes(a.Distance+1, a.Profile, a.Restrictions) {
		lowest, highest = min(lowest, a.SpeedAt(at)), max(highest, a.SpeedAt(at))
	}
	return lowest, highest
}

func aspectMeanings(p *pass, w *switching) {
	book := rulebook.Find(w.signal.RuleBook.Name)
	if book == nil {
		return
	}
	for aspect, m := range w.messages {
		meant, wrong := book.Aspect(aspect.Name)
		for a := range m.authorities {
			if fault := p.unmeant(a, meant.Meaning, book.Kind, m); wrong == nil && fault != "" {
				p.report(m.line, "correct the telegram", "%s %s; but in rule book %s, %s means: %s", w.about(m), fault, book.Name, aspect.Name, meant.Means)
				break
			}
		}
	}
}

// unmeant leaves to rule-book-speed what that finds.
func (p *pass) unmeant(a etcs.Authority, meant rulebook.Meaning, kind rulebook.Kind, m *message) string {
	lowest, highest := speeds(a)
	// A condition on another signal may tell the encoder more than the aspect tells the driver.
	informed := slices.ContainsFunc(m.choice.When, func(c site.Condition) bool { return p.signal(c.Of.Name) != nil })
	announced := meant.NextSpeed > 0 && !meant.Example && !informed
	places := etcs.Changes(a.Distance, a.Modes)
	supervised := slices.IndexFunc(places, func(at etcs.Distance) bool { return a.ModeAt(at) != "on sight" })
	switch infill := m.permits[0].Main.Order != etcs.Proceed && m.permits[1].Main.Order != etcs.Proceed; {
	case kind == rulebook.Distant && infill:
		if announced && a.SpeedAt(0) > int(meant.NextSpeed) {
			return fmt.Sprintf("allows %d km/h from the main signal", a.SpeedAt(0))
		}
	case meant.OnSight && supervised >= 0:
		return fmt.Sprintf("gives full supervision from %s", places[supervised])
	case meant.OnSight && meant.Example && meant.Speed > 0 && highest > int(meant.Speed) && !slices.ContainsFunc(a.Modes, national):
		return fmt.Sprintf("allows %d km/h", highest)
	case announced && min(a.EndSpeed, lowest) > int(meant.NextSpeed):
		return fmt.Sprintf("allows %d km/h at its end", a.EndSpeed)
	case meant.NextSpeed == rulebook.Halt && meant.Sections <= 1 && !informed && p.plan() == nil && p.passed(a, nil) != "":
		return "leads past group " + p.passed(a, nil)
	}
	return ""
}

// national reports whether a mode's speed is the national one, whose code lies above every speed.
func national(mode etcs.Stretch) bool { return mode.Value > 600 }

func aboveLineSpeed(p *pass, w *switching) {
	if w.signal.LineSpeed == 0 || p.placed(w.group) != nil {
		return
	}
	for _, m := range w.messages {
		for a := range m.authorities {
			if _, highest := speeds(a); float64(highest) > w.signal.LineSpeed {
				p.report(m.line, "correct the speed profile, or give as line_speed_kmh the highest on the signal's routes",
					"%s permits %d km/h, but the line speed at signal %s is %g km/h", w.about(m), highest, w.signal.Name, w.signal.LineSpeed)
				break
			}
		}
	}
}

func degradationWeakens(p *pass, w *switching) {
	for i := range w.signal.Aspects {
		a := &w.signal.Aspects[i]
		standIns := []*site.Aspect{w.signal.Degraded(a)}
		for _, f := range a.OnFailure {
			if to := site.Find(w.signal.Aspects, f.Show.Name); !slices.Contains(standIns, to) {
				standIns = append(standIns, to)
			}
		}
		for _, to := range standIns {
			// The plain excesses are for the rules that came first. Derived telegrams are each true of the track, however rounded.
			if to == nil || to.Stop || w.exceeds(to.Name, a.Name) != nil || p.derived(w.group) {
				continue
			}
			if ways := w.compare(to.Name, a.Name, (*message).compare).Words(); ways != nil {
				p.report(max(a.DegradesTo.Line, a.Line), "give both telegrams the same track data, or choose a more restrictive aspect",
					"signal %s: %s stands in for %s, but its telegram in group %s permits more: %s", w.signal.Name, to.Name, a.Name, w.group.Name, strings.Join(ways, ", "))
			}
		}
	}
}

// stops reports whether a condition is on a main signal, and holds while that is at stop.
func (p *pass) stops(c site.Condition) bool {
	s := p.signal(c.Of.Name)
	return s != nil && slices.ContainsFunc(s.Aspects, func(a site.Aspect) bool { return a.Stop && site.Index(c.Is, a.Name) >= 0 })
}

// A signal's group lies no further than this in rear of it.
const atSignal = 100 * etcs.Metre

func pastAStop(p *pass, w *switching) {
	const remedy = "end the authority at that signal while it is at stop"
	if p.placed(w.group) != nil { // the plan knows which signal is the next
		return
	}
	for aspect, m := range w.messages {
		for _, c := range m.choice.When {
			if !p.stops(c) {
				continue
			}
			if other := p.shorterAtProceed(m, c, w.aspects[aspect.Name]); other != nil {
				p.report(m.line, remedy, "%s says \"%s\" while signal %s is at stop, but %s only \"%s\" while it is not", w.about(m), m, c.Of.Name, other.name, other)
				continue
			}
			for a := range m.authorities {
				if group := p.passed(a, p.signal(c.Of.Name)); group != "" {
					p.report(m.line, remedy, "%s leads past group %s while signal %s is at stop: %s", w.about(m), group, c.Of.Name, m)
				}
			}
		}
	}
}

// shorterAtProceed returns one of some messages that differs from m in the condition on a signal at stop, and whose authority is shorter.
func (p *pass) shorterAtProceed(m *message, stop site.Condition, others []*message) *message {
	same := func(c site.Condition) bool { return c.Of.Name == stop.Of.Name }
	rest := site.Choice{When: slices.DeleteFunc(slices.Clone(m.choice.When), same)}
	for _, other := range others {
		if i := slices.IndexFunc(other.choice.When, same); i < 0 || p.stops(other.choice.When[i]) || exclusive(&rest, &other.choice) {
			continue
		}
		for a := range m.authorities {
			for b := range other.authorities {
				if a.Distance > b.Distance || a.Distance == b.Distance && a.EndSpeed > b.EndSpeed {
					return other
				}
			}
		}
	}
	return nil
}

// passed returns the name of a signal's group, or with nil of any main signal's, if an authority announces it and runs on past it.
func (p *pass) passed(a etcs.Authority, s *site.Signal) string {
	for _, link := range a.Links {
		if ahead := p.switchingAhead(link); ahead != nil && (s == nil || ahead.signal == s) && runsPast(a, link) {
			return ahead.group.Name
		}
	}
	return ""
}

func runsPast(a etcs.Authority, link etcs.Link) bool {
	return a.Distance > link.Distance+atSignal || a.Distance >= link.Distance && a.EndSpeed > 0
}

func profileStartsLate(a etcs.Authority) (fault, remedy string) {
	const why = "its %s profile begins at %s, so a train that has none stored refuses the authority or is tripped"
	switch {
	case a.Gradients != nil && a.Gradients[0].From > 0:
		return fmt.Sprintf(why, "gradient", a.Gradients[0].From), "begin it with D_GRADIENT: 0 m"
	case a.Profile != nil && a.Profile[0].From > 0:
		return fmt.Sprintf(why, "speed", a.Profile[0].From), "begin it with D_STATIC: 0 m"
	}
	return "", ""
}

func otherDirection(p *pass, w *switching) {
	for _, m := range w.messages {
		for i, permit := range m.permits {
			own, other := permit.Main, m.permits[1-i].Main
			if own.Order != etcs.Proceed || other.Order != etcs.NoAuthority {
				continue
			}
			astray := [][2][]etcs.Stretch{{own.Modes, other.Modes}, {own.Profile, other.Profile}, {own.Gradients, other.Gradients}}
			if k := slices.IndexFunc(astray, func(profiles [2][]etcs.Stretch) bool { return profiles[0] == nil && profiles[1] != nil }); k >= 0 {
				p.report(m.line, "give both packets one Q_DIR", "%s: the authority is for the %s direction, but the %s profile for the other, so the train ignores that",
					w.about(m), permit.Direction, []string{"mode", "speed", "gradient"}[k])
			}
		}
	}
}

func noReleaseSpeed(a etcs.Authority) (fault, remedy string) {
	if _, release := a.Supervised(); a.EndSpeed > 0 || release > 0 || a.Mode == "shunting" {
		return "", ""
	}
	return "the authority has no release speed, so a train stops short of the next signal's group and cannot learn that it has cleared",
		"give it D_DP and V_RELEASEDP; in a plan, danger_km and release_kmh"
}

func releaseSpeedHigh(a etcs.Authority) (fault, remedy string) {
	for _, b := range []*etcs.Beyond{a.Danger, a.Overlap} {
		if b != nil && b.Release.Above(etcs.National) {
			return fmt.Sprintf("a train may pass the end of authority at the release speed of %s, with %s to stop in", b.Release, b.Distance), "lower it; 'leu curve' gives braking distances"
		}
	}
	return "", ""
}

// Main lines that are worked by adhesion keep below this, in per mille.
const steepest = 60

func gradientSteep(a etcs.Authority) (fault, remedy string) {
	if i := slices.IndexFunc(a.Gradients, func(s etcs.Stretch) bool { return max(s.Value, -s.Value) > steepest }); i >= 0 {
		return fmt.Sprintf("a gradient of %+d per mille is steeper than a main line", a.Gradients[i].Value), "give it in per mille; a train brakes late for a rise that is not there"
	}
	return "", ""
}

func goAtStop(p *pass, w *switching) {
	messages := w.safeguards()
	for a, m := range w.messages {
		if a.Stop {
			messages = append(messages, m)
		}
	}
	for _, m := range messages {
		for _, permit := range m.permits {
			if permit.Stops() && permit.FreesStaffResponsible {
				p.report(m.line, "write Q_SRSTOP: stop", "%s orders a stop, but tells a train in Staff Responsible to go", w.about(m))
			}
			if permit.Stops() && permit.FreesShunting {
				p.report(m.line, "write Q_ASPECT: stop", "%s orders a stop, but tells a shunting movement to go", w.about(m))
			}
		}
	}
}

func noDefault(p *pass, b *site.Balise) {
	if b.Switched() && b.Fallback != nil && b.Default == nil {
		p.report(b.Line, "give it one, such as its fallback, and program the balise with it", "balise %s has no default telegram, so what it sends with its cable cut is not checked", b.Name)
	}
}
