package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
)

var meaningRules = []Rule{
	{"aspect-meaning", site.LaterError, "a telegram that runs faster into the next signal than its aspect announces, or is not on sight where its aspect is", eachSwitching(aspectMeanings)},
	{"rule-book-unnamed", site.Warning, "a telegram that permits more than its aspect means, where the signal names no rule book but has the aspects and lamps of one", eachSwitching(unnamedBook)},
	{"degradation-weakens", site.LaterError, "a `degrades_to` or `on_failure` whose telegram permits more in its danger point, overlap, release speed, gradient, timers or linking", eachSwitching(degradationWeakens)},
	{"authority-past-a-stop", site.LaterError, "an authority that is longer while the next signal is at stop, or passes that signal", eachSwitching(pastAStop)},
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

func aspectMeanings(p *pass, w *switching) {
	book := rulebook.Find(w.signal.RuleBook.Name)
	if book == nil {
		return
	}
	for aspect, m := range w.messages {
		if fault := p.unmeant(w, book, aspect, m); fault != "" {
			meant, _ := book.Aspect(aspect.Name)
			p.report(m.line, "correct the telegram", "%s %s; but in rule book %s, %s means: %s", w.about(m), fault, book.Name, aspect.Name, meant.Means)
		}
	}
}

func unnamedBook(p *pass, w *switching) {
	if w.signal.RuleBook.Name != "" || p.placed(w.group) != nil { // a plan says itself what aspects mean
		return
	}
	books := rulebook.All()
	i := slices.IndexFunc(books, func(b *rulebook.Book) bool { return resembles(w.signal, b) })
	if i < 0 {
		return
	}
	book := books[i]
	for aspect, m := range w.messages {
		meant, _ := book.Aspect(aspect.Name)
		fault := p.unmeant(w, book, aspect, m)
		if fault == "" && m.beyondMeaning(meant, book.Kind) {
			fault = "says: " + m.String()
		}
		if fault != "" {
			p.report(m.line, "if that is its book, correct the telegram and give the signal rule_book: "+book.Name,
				"%s %s; but signal %s has the aspects and lamps of rule book %s, where %s means: %s", w.about(m), fault, w.signal.Name, book.Name, aspect.Name, meant.Means)
		}
	}
}

// resembles reports whether a book has each of a signal's aspects, by the same name and with the same lamps.
func resembles(s *site.Signal, book *rulebook.Book) bool {
	return !slices.ContainsFunc(s.Aspects, func(a site.Aspect) bool {
		meant, wrong := book.Aspect(a.Name)
		return wrong != nil || len(a.Patterns) == 0 || lampsOf(s, a.Patterns[0]) != lampsOf(s, meant.On(s, 0))
	})
}

// unmeant words how a message permits more than its aspect means. It leaves to rule-book-speed what that finds.
func (p *pass) unmeant(w *switching, book *rulebook.Book, aspect *site.Aspect, m *message) string {
	meant, wrong := book.Aspect(aspect.Name)
	if wrong != nil {
		return ""
	}
	// A condition on another signal may tell the encoder more than the aspect tells the driver.
	informed := slices.ContainsFunc(m.choice.When, func(c site.Condition) bool { return p.signal(c.Of.Name) != nil })
	announced := meant.NextSpeed > 0 && !meant.Example && !informed
	infill := m.permits[0].Main.Order != etcs.Proceed && m.permits[1].Main.Order != etcs.Proceed
	for a := range m.authorities {
		places := etcs.Changes(a.Distance, a.Modes)
		supervised := slices.IndexFunc(places, func(at etcs.Distance) bool { return a.ModeAt(at) != "on sight" })
		switch {
		case book.Kind == rulebook.Distant && infill:
			if announced && a.SpeedAt(0) > int(meant.NextSpeed) {
				return fmt.Sprintf("allows %d km/h from the main signal", a.SpeedAt(0))
			}
		case meant.OnSight && supervised >= 0:
			return fmt.Sprintf("gives full supervision from %s", places[supervised])
		case meant.OnSight && meant.Example && meant.Speed > 0 && a.Speed > int(meant.Speed) && !slices.ContainsFunc(a.Modes, national):
			return fmt.Sprintf("allows %d km/h", a.Speed)
		case meant.OnSight && meant.Example && a.EndSpeed > 0:
			return fmt.Sprintf("allows %d km/h at its end", a.EndSpeed)
		case announced && !p.derived(w.group):
			if speed, where := arrival(a, w.shortest(aspect, m)); speed > int(meant.NextSpeed) {
				return fmt.Sprintf("allows %d km/h %s", speed, where)
			}
		case meant.NextSpeed == rulebook.Halt && meant.Sections <= 1 && !informed && p.plan() == nil && p.passed(a, nil) != "":
			return "leads past group " + p.passed(a, nil)
		}
	}
	return ""
}

// national reports whether a mode's speed is the national one, whose code lies above every speed.
func national(mode etcs.Stretch) bool { return mode.Value > 600 }

// shortest returns where the next signal stands, as far as telegrams tell: at the end of the authority of the last aspect
// to which one degrades before stop, on the route of a message. It returns 0 if there is none.
func (w *switching) shortest(aspect *site.Aspect, m *message) (end etcs.Distance) {
	chain := w.signal.Chain(aspect)
	for _, lower := range chain[min(1, len(chain)):] {
		var furthest etcs.Distance
		for _, other := range w.aspects[lower.Name] {
			for a := range other.authorities {
				if a.EndSpeed == 0 && a.Mode == "" && !exclusive(&m.choice, &other.choice) {
					furthest = max(furthest, a.Distance)
				}
			}
		}
		end = cmp.Or(furthest, end)
	}
	return end
}

// arrival returns the speed at which an authority lets a train pass the next signal, whose place may be unknown, and words where that is.
func arrival(a etcs.Authority, next etcs.Distance) (speed int, where string) {
	if next > 0 && a.Distance > next+atSignal {
		return min(a.SpeedAt(next), a.SpeedAt(next+atSignal)), "past the next signal, at " + next.String()
	}
	places := []etcs.Distance{a.Distance - 1, a.Distance}
	if next == 0 { // the signal may stand wherever the profile is lowest
		places = append(places, etcs.Changes(a.Distance, a.Profile, a.Restrictions)...)
	}
	speed, a.Speed = a.EndSpeed, 0 // V_MAIN is for this signal, and says nothing of the next
	for _, at := range places {
		speed = min(speed, a.SpeedAt(at))
	}
	return speed, "at its end"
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
			var group string
			for a := range m.authorities {
				group = cmp.Or(group, p.passed(a, p.signal(c.Of.Name)))
			}
			switch other, at := p.shorterAtProceed(m, c, w.aspects[aspect.Name]), p.nextSignal(w, aspect, m, c); {
			case other != nil:
				p.report(m.line, remedy, "%s says \"%s\" while signal %s is at stop, but %s only \"%s\" while it is not", w.about(m), m, c.Of.Name, other.name, other)
			case group != "":
				p.report(m.line, remedy, "%s leads past group %s while signal %s is at stop: %s", w.about(m), group, c.Of.Name, m)
			case at > 0 && m.reach() > at+atSignal:
				p.report(m.line, remedy, "%s says \"%s\" while signal %s is at stop, which by the other telegrams stands at %s", w.about(m), m, c.Of.Name, at)
			}
		}
	}
}

// reach returns the length of the message's longest authority.
func (m *message) reach() (end etcs.Distance) {
	for a := range m.authorities {
		end = max(end, a.Distance)
	}
	return end
}

// atProceed returns those of some messages that differ from m in its condition on a signal at stop.
func (p *pass) atProceed(m *message, stop site.Condition, others []*message) []*message {
	same := func(c site.Condition) bool { return c.Of.Name == stop.Of.Name }
	rest := site.Choice{When: slices.DeleteFunc(slices.Clone(m.choice.When), same)}
	return slices.DeleteFunc(slices.Clone(others), func(other *message) bool {
		i := slices.IndexFunc(other.choice.When, same)
		return i < 0 || p.stops(other.choice.When[i]) || exclusive(&rest, &other.choice)
	})
}

// nextSignal returns the distance to the signal of a message's condition, if that is the next one; or 0.
// It is if, while it shows proceed, the authority is the shortest one and that signal's own put end to end.
func (p *pass) nextSignal(w *switching, aspect *site.Aspect, m *message, stop site.Condition) etcs.Distance {
	next := w.shortest(aspect, m)
	for _, longer := range p.atProceed(m, stop, w.aspects[aspect.Name]) {
		for _, ahead := range p.switchingsOf(p.signal(stop.Of.Name)) {
			for _, own := range ahead.messages {
				if gap := longer.reach() - own.reach() - next; own.reach() > 0 && max(gap, -gap) <= atSignal {
					return next
				}
			}
		}
	}
	return 0
}

// shorterAtProceed returns a message for the signal at proceed whose authority is shorter than m's.
func (p *pass) shorterAtProceed(m *message, stop site.Condition, others []*message) *message {
	for _, other := range p.atProceed(m, stop, others) {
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
