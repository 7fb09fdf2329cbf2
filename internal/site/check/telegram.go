package check

import (
	"fmt"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
)

var telegramRules = []Rule{
	{"telegram-malformed", site.Error, "a telegram whose bits are not a header and packets", malformedTelegrams},
	{"telegram-lint", site.Error, "a breach of an [engineering rule](telegrams.md#engineering-rules), with that rule's severity; among them, headers that disagree within a group", lintTelegrams},
	{"stop-telegram", site.Error, "a stop aspect, fallback or default telegram that does not stop a train; where no stop can be ordered, one that gives authority", eachSwitching(stopTelegrams)},
	{"degradation-permits-more", site.Error, "a `degrades_to` whose telegram permits more speed or distance", eachSwitching(degradedTelegrams)},
	{"counter-hides-change", site.Error, "message counters that would hide a change from a train: one for two aspects, or 255 on two switched balises", func(p *pass) { counters(p, true) }},
	{"counter-reused", site.Warning, "a fallback or default telegram with the counter of another, on a group's only switched balise", func(p *pass) { counters(p, false) }},
	{"fallback-differs", site.Warning, "a fallback or default telegram that stops less than the stop aspect's, or trips a train at a signal that cannot order a stop", eachSwitching(fallbackDiffers)},
	{"never-proceeds", site.Warning, "a balise group that permits no more at any aspect than at stop", eachSwitching(neverProceeds)},
}

func malformedTelegrams(p *pass) {
	for _, r := range p.readings() {
		for _, m := range r.malformed {
			p.report(m.line, "copy it again from its source; 'leu telegram decode' shows how far it can be read", "%s: %s", m.about, m.Message)
		}
	}
}

func lintTelegrams(p *pass) {
	for _, r := range p.readings() {
		for _, m := range r.lint {
			remedy := "correct the telegram; 'leu telegram decode' shows its fields"
			if m.Clause != "" {
				remedy = "correct the telegram as SUBSET-" + subset(m.Clause) + " asks"
			}
			p.findings = append(p.findings, site.Finding{
				Severity: m.Severity, Rule: p.rule.Name + "/" + m.Rule, Line: m.line, Message: m.about + ": " + m.Message, Remedy: remedy,
			})
		}
	}
}

func subset(clause string) string {
	if strings.HasPrefix(clause, "040") {
		return clause
	}
	return "026 " + clause
}

// directions returns those in which the group ever gives authority from here, and whether it gives in-fill instead.
func (w *switching) directions() (authority [2]bool, infill bool) {
	for _, m := range w.messages {
		for i, permit := range m.permits {
			authority[i] = authority[i] || permit.Main.Order == etcs.Proceed
			infill = infill || permit.Infill.Order == etcs.Proceed
		}
	}
	return authority, infill && authority == [2]bool{}
}

// safeguards returns the fallback, and the default if there is one.
func (w *switching) safeguards() []*message {
	if w.standby == nil {
		return []*message{w.fallback}
	}
	return []*message{w.fallback, w.standby}
}

func (w *switching) about(m *message) string {
	return fmt.Sprintf("group %s, telegram %s", w.group.Name, m.name)
}

func stopTelegrams(p *pass, w *switching) {
	stop := w.signal.StopAspect()
	if stop == nil {
		return
	}
	messages := w.safeguards()
	for a, m := range w.messages {
		if a.Stop {
			messages = append(messages, m)
		}
	}
	authority, infill := w.directions()
	for _, m := range messages {
		nominal, reverse := m.permits[0], m.permits[1]
		switch gives := nominal.GivesAuthority() || reverse.GivesAuthority(); {
		case w.signal.CannotStop() || infill || m.partial:
			if gives {
				p.report(m.line, "remove its movement authority", "%s must give no authority, but says: %s", w.about(m), m)
			} else if ways := w.exceedsStop(m); ways != "" && w.signal.CannotStop() {
				p.report(m.line, "give it the packets of "+stop.Name, "%s permits more than %s: %s", w.about(m), stop.Name, ways)
			}
		case gives || !nominal.Stops() && !reverse.Stops() || authority[0] && !nominal.Stops() || authority[1] && !reverse.Stops():
			p.report(m.line, "give it packet 12 with V_MAIN: stop, for the direction of the other telegrams, and a counter other than 254",
				"%s does not stop a train at signal %s; it says: %s", w.about(m), w.signal.Name, m)
		}
	}
}

// exceedsStop words the ways in which m permits more than the signal's stop aspect.
func (w *switching) exceedsStop(m *message) string {
	if limits := w.aspects[w.signal.StopAspect().Name]; len(limits) > 0 {
		return strings.Join(m.exceeds(limits[0]), ", ")
	}
	return ""
}

func fallbackDiffers(p *pass, w *switching) {
	stop := w.signal.StopAspect()
	for _, m := range w.safeguards() {
		switch {
		case stop == nil || !m.permits[0].Stops() && !m.permits[1].Stops():
		case w.signal.CannotStop():
			p.report(m.line, "remove its packet 12, unless that is meant", "%s trips a train at signal %s, which cannot order a stop", w.about(m), w.signal.Name)
		case w.exceedsStop(m) != "":
			p.report(m.line, "give it the packets of "+stop.Name, "%s stops less than %s: %s", w.about(m), stop.Name, w.exceedsStop(m))
		}
	}
}

func degradedTelegrams(p *pass, w *switching) {
	for i := range w.signal.Aspects {
		a := &w.signal.Aspects[i]
		to := w.signal.Degraded(a)
		if to == nil || to.Stop { // what a stop aspect permits is for stop-telegram
			continue
		}
		if ways := w.exceeds(to.Name, a.Name); ways != nil {
			p.report(max(a.DegradesTo.Line, a.Line), "degrade to a more restrictive aspect, or correct the telegrams",
				"signal %s: %s degrades to %s, whose telegram in group %s permits more: %s", w.signal.Name, a.Name, to.Name, w.group.Name, strings.Join(ways, ", "))
		}
	}
}

// counters reports the clashes that are errors, or the others. Those of a group's only switched
// balise are mere warnings where its fallback or default is one of the two.
func counters(p *pass, errors bool) {
	for _, r := range p.readings() {
		for _, w := range r.switchings {
			for _, b := range w.balises {
				baliseCounters(p, w.signal, b, r.counters, len(w.balises) > 1, errors)
			}
		}
	}
}

func baliseCounters(p *pass, s *site.Signal, b *site.Balise, counters map[*site.Telegram]int, together, errors bool) {
	const remedy = "give each telegram its own M_MCOUNT below 254, the same on all switched balises of the group"
	parts := make([]part, 0, len(b.Telegrams)+2)
	for _, c := range b.Telegrams {
		if site.Index(s.Aspects, c.Aspect.Name) >= 0 { // an unknown aspect gives its telegram no counter
			parts = append(parts, part{c.Telegram, b, c.Name})
		}
	}
	first := map[int]part{}
	for i, t := range append(parts, part{b.Fallback, b, "fallback"}, part{b.Default, b, "default"}) {
		counter, readable := counters[t.Telegram]
		switch other, used := first[counter]; {
		case !readable || counter == etcs.NeverMatches:
		case counter == etcs.AlwaysMatches:
			if together && errors {
				p.report(t.Line, remedy, "%s: M_MCOUNT 255 matches everything, so a change under a train goes unnoticed", t)
			}
		case !used:
			first[counter] = t
		case other.UserData == t.UserData, errors != (together || i < len(parts)):
		case errors:
			p.report(t.Line, remedy, "%s: M_MCOUNT %d is that of %s too, so it does not tell a train of a change between them", t, counter, other.name)
		default:
			p.report(t.Line, remedy, "%s: M_MCOUNT %d is that of %s too; a second switched balise would make that unsafe", t, counter, other.name)
		}
	}
}

func neverProceeds(p *pass, w *switching) {
	if w.blank() {
		p.report(w.balises[0].Line, "give the proceed aspects their authority", "group %s permits no more at any aspect of signal %s than at %s", w.group.Name, w.signal.Name, w.signal.StopAspect().Name)
	}
}
