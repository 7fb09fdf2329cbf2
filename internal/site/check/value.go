package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/derive"
)

// These rules are on single values. They name the line of the value, which for a derived telegram is in the plan.
var valueRules = []Rule{
	{"above-line-speed", site.LaterError, "a telegram that permits more than its signal's `line_speed_kmh`; with a plan, at its group", eachSwitching(aboveLineSpeed)},
	{"hidden-speed", site.Warning, "a written speed above the line's, which only another limit in its telegram keeps from the train", hiddenSpeeds},
	{"profile-starts-late", site.LaterError, "a gradient or speed profile that does not begin at the group", eachAuthority(profileStartsLate)},
	{"other-direction", site.LaterError, "a mode, speed or gradient profile, or packet 136, for the other direction than its authority", eachSwitching(otherDirection)},
	{"packet-astray", site.Warning, "linking, or a stop for Shunting or Staff Responsible, that is only for trains against the signal", eachSwitching(packetsAstray)},
	{"no-release-speed", site.Warning, "an authority that ends in a stop without a release speed, so that a train cannot reach the next group", releaseSpeeds(noReleaseSpeed)},
	{"release-speed-high", site.Warning, "a release speed above 40 km/h", releaseSpeeds(releaseSpeedHigh)},
	{"gradient-steep", site.Warning, "a gradient above 40 per mille", steepGradients},
	{"go-at-stop", site.Warning, "a stop aspect, fallback or default telegram that tells a train in Staff Responsible or Shunting to go", eachSwitching(goAtStop)},
	{"no-default", site.Warning, "a switched balise without a default telegram", eachBalise(noDefault)},
}

// A flaw is what is wrong with an authority. The zero value is nothing.
type flaw struct {
	line          int
	words, remedy string
}

// eachAuthority reports what is found in any authority of a written group. Telegrams share their packets, so it says each thing once.
func eachAuthority(find func(*message, etcs.Authority) flaw) func(*pass) {
	return eachSwitching(func(p *pass, w *switching) {
		if p.derived(w.group) {
			return
		}
		said := map[string]bool{"": true}
		for _, m := range w.messages {
			for a := range m.authorities {
				if f := find(m, a); !said[f.words] {
					said[f.words] = true
					p.report(f.line, f.remedy, "%s: %s", w.about(m), f.words)
				}
			}
		}
	})
}

func aboveLineSpeed(p *pass, w *switching) {
	if w.signal.LineSpeed == 0 {
		return
	}
	for _, m := range w.messages {
		for a := range m.authorities {
			end, highest := a.Distance+1, 0
			if g := p.placed(w.group); g != nil && w.givesAuthority() {
				end = 1 // further on, the plan knows better
			} else if g != nil {
				return
			}
			for _, at := range etcs.Changes(end, a.Profile, a.Restrictions) {
				highest = max(highest, a.SpeedAt(at))
			}
			if float64(highest) > w.signal.LineSpeed {
				p.report(m.line, "correct the speed profile, or give as line_speed_kmh the highest on the signal's routes",
					"%s permits %d km/h, but the line speed at signal %s is %g km/h", w.about(m), highest, w.signal.Name, w.signal.LineSpeed)
				break
			}
		}
	}
}

func hiddenSpeeds(p *pass) {
	planned := 0
	for i := 0; p.plan() != nil && i < len(p.Plan.Tracks); i++ {
		planned = max(planned, p.Plan.Tracks[i].Speed)
	}
	eachSwitching(func(p *pass, w *switching) {
		top, said := int(w.signal.LineSpeed), map[int]bool{}
		if p.placed(w.group) != nil {
			top = planned
		}
		for _, m := range w.messages {
			for a := range m.authorities {
				// What does reach the train is for above-line-speed and plan-permits.
				if top == 0 || p.derived(w.group) || slices.ContainsFunc(etcs.Changes(a.Distance+1, a.Profile), func(at etcs.Distance) bool { return a.SpeedAt(at) > top }) {
					continue
				}
				hidden := func(packet int, variable string, speed int) {
					if line := m.lineOf(packet, variable, speed/5); speed > top && !said[line] {
						said[line] = true
						p.report(line, "lower it, so that one slip in the other limit does no harm", "%s has a %s of %d km/h, but the line allows %d km/h", w.about(m), variable, speed, top)
					}
				}
				hidden(12, "V_MAIN", a.Speed)
				hidden(12, "V_EMA", a.EndSpeed)
				for _, s := range a.Profile {
					if s.From <= a.Distance {
						hidden(27, "V_STATIC", s.Value)
					}
				}
			}
		}
	})(p)
}

func profileStartsLate(m *message, a etcs.Authority) flaw {
	const why = "its %s profile begins at %s, so a train that has none stored refuses the authority or is tripped"
	switch {
	case a.Gradients != nil && a.Gradients[0].From > 0:
		return flaw{m.lineOf(21, "D_GRADIENT"), fmt.Sprintf(why, "gradient", a.Gradients[0].From), "begin it with D_GRADIENT: 0 m"}
	case a.Profile != nil && a.Profile[0].From > 0:
		return flaw{m.lineOf(27, "D_STATIC"), fmt.Sprintf(why, "speed", a.Profile[0].From), "begin it with D_STATIC: 0 m"}
	}
	return flaw{}
}

// oneWay yields a message's permit for the only direction in which it gives an order, and that for the other.
func (m *message) oneWay(yield func(own, other etcs.Permit) bool) {
	orders := func(p etcs.Permit) bool { return p.Stops() || p.GivesAuthority() }
	for i, own := range m.permits {
		if other := m.permits[1-i]; orders(own) && !orders(other) {
			yield(own, other)
		}
	}
}

// A companion is a packet that belongs with packet 12.
type companion struct {
	id   int
	name string
	in   func(etcs.Permit) bool
}

// astray reports the first companion that a group sends only against its order, once for each line.
func astray(p *pass, w *switching, m *message, said map[int]bool, companions ...companion) {
	for own, other := range m.oneWay {
		i := slices.IndexFunc(companions, func(c companion) bool { return !c.in(own) && c.in(other) })
		if i < 0 {
			continue
		}
		if line := m.lineOf(companions[i].id, "Q_DIR", int(other.Direction)); !said[line] {
			said[line] = true
			p.report(line, "give both packets one Q_DIR", "%s: packet 12 is for the %s direction, but the %s for the other, so the train ignores that", w.about(m), own.Direction, companions[i].name)
		}
	}
}

func otherDirection(p *pass, w *switching) {
	said := map[int]bool{}
	for _, m := range w.messages {
		if m.reach() > 0 && !m.permits[0].Stops() && !m.permits[1].Stops() {
			astray(p, w, m, said,
				companion{80, "mode profile", func(p etcs.Permit) bool { return p.Main.Modes != nil || p.Infill.Modes != nil }},
				companion{27, "speed profile", func(p etcs.Permit) bool { return p.Main.Profile != nil || p.Infill.Profile != nil }},
				companion{21, "gradient profile", func(p etcs.Permit) bool { return p.Main.Gradients != nil || p.Infill.Gradients != nil }},
				companion{136, "in-fill reference", func(p etcs.Permit) bool { return p.Reference != nil }})
		}
	}
}

func packetsAstray(p *pass, w *switching) {
	if authority, _ := w.directions(); authority[0] && authority[1] {
		return // it serves a signal of each direction
	}
	said := map[int]bool{}
	for _, m := range slices.Concat(w.stops(), w.proceeds()) {
		astray(p, w, m, said,
			companion{5, "linking", func(p etcs.Permit) bool { return p.Main.Links != nil || p.Stops() }},
			companion{132, "stop for Shunting", func(p etcs.Permit) bool { return p.StopsShunting || p.GivesAuthority() }},
			companion{137, "stop in Staff Responsible", func(p etcs.Permit) bool { return p.StopsStaffResponsible || p.GivesAuthority() }})
	}
}

// stops returns the messages of the most restrictive aspects, with the fallback and the default.
func (w *switching) stops() (messages []*message) {
	for a, m := range w.messages {
		if a.Restricts() {
			messages = append(messages, m)
		}
	}
	return append(messages, w.safeguards()...)
}

// proceeds returns the others.
func (w *switching) proceeds() (messages []*message) {
	for a, m := range w.messages {
		if !a.Restricts() {
			messages = append(messages, m)
		}
	}
	return messages
}

// releaseSpeeds applies a rule to the written authorities, and to a stop at each signal of the plan.
func releaseSpeeds(find func(*message, etcs.Authority) flaw) func(*pass) {
	return func(p *pass) {
		eachAuthority(find)(p)
		for i := 0; p.plan() != nil && i < len(p.Plan.Signals); i++ {
			s := &p.Plan.Signals[i]
			if f := find(&message{line: s.Line}, derive.StopAt(s)); f.words != "" && s.EndsRoutes() {
				p.report(s.Line, f.remedy, "at %s, %s", s.Name, f.words)
			}
		}
	}
}

func noReleaseSpeed(m *message, a etcs.Authority) flaw {
	if _, release := a.Supervised(); a.EndSpeed > 0 || release > 0 || a.Mode == "shunting" {
		return flaw{}
	}
	return flaw{
		m.lineOf(12, "V_RELEASEDP", 0), "the authority has no release speed, so a train stops short of the group at its end and cannot learn that the signal has cleared",
		"give it D_DP and V_RELEASEDP; in a plan, danger_km and release_kmh",
	}
}

func releaseSpeedHigh(m *message, a etcs.Authority) flaw {
	for i, b := range []*etcs.Beyond{a.Danger, a.Overlap} {
		if b != nil && b.Release.Above(etcs.National) {
			return flaw{
				m.lineOf(12, []string{"V_RELEASEDP", "V_RELEASEOL"}[i], int(b.Release)/5),
				fmt.Sprintf("a train may pass the end of authority at the release speed of %s, with %s to stop in", b.Release, b.Distance), "lower it; 'leu curve' gives braking distances",
			}
		}
	}
	return flaw{}
}

// Few main lines are steeper than this, in per mille.
const steepest = 40

func steepGradients(p *pass) {
	const words, remedy = "a gradient of %+g per mille is steeper than most main lines", "make sure that it is in per mille; a train brakes late for a rise that is not there"
	eachAuthority(func(m *message, a etcs.Authority) flaw {
		for _, s := range a.Gradients {
			if size := max(s.Value, -s.Value); size > steepest {
				return flaw{m.lineOf(21, "G_A", size), fmt.Sprintf(words, float64(s.Value)), remedy}
			}
		}
		return flaw{}
	})(p)
	said := map[int]bool{}
	for i := 0; p.plan() != nil && i < len(p.Plan.Tracks); i++ {
		for _, g := range p.Plan.Tracks[i].Gradients {
			if math.Abs(g.PerMille) > steepest && !said[g.Line] {
				said[g.Line] = true
				p.report(g.Line, remedy, words, g.PerMille)
			}
		}
	}
}

func goAtStop(p *pass, w *switching) {
	const goes = 1
	for _, m := range w.stops() {
		for _, permit := range m.permits {
			// Without packet 12 the group is a shunting signal's, which may speak in both directions.
			if !permit.Stops() && (m.permits[0].Stops() || m.permits[1].Stops()) {
				continue
			}
			if permit.Stops() && permit.FreesStaffResponsible {
				p.report(m.lineOf(137, "Q_SRSTOP", goes), "write Q_SRSTOP: stop", "%s is for a stop, but tells a train in Staff Responsible to go", w.about(m))
			}
			if permit.FreesShunting {
				p.report(m.lineOf(132, "Q_ASPECT", goes), "write Q_ASPECT: stop", "%s is for a stop, but tells a shunting movement to go", w.about(m))
			}
		}
	}
}

func noDefault(p *pass, b *site.Balise) {
	if b.Switched() && b.Fallback != nil && b.Default == nil {
		p.report(b.Line, "give it one, such as its fallback, and program the balise with it", "balise %s has no default telegram, so what it sends with its cable cut is not checked", b.Name)
	}
}
