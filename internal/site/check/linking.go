package check

import (
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
)

var linkingRules = []Rule{
	{"group-identity", site.LaterError, "two groups with one NID_C and NID_BG", groupIdentities},
	{"link-target", site.LaterError, "linking that announces its own group, an unlinked one, or one twice", linkTargets},
	{"infill-group", site.LaterError, "in-fill that is measured from another group than its main signal's, or than its own linking announces", eachInfill(infillGroup)},
	{"infill-above-main", site.LaterError, "in-fill that permits more than its main group does", eachInfill(infillAboveMain)},
	{"infill-unannounced", site.Warning, "in-fill whose main group no linking announces, so that trains ignore it", infillUnannounced},
	{"speed-unannounced", site.Warning, "an authority past a signal whose own V_MAIN is lower, so that a train is braked there", eachSwitching(speedUnannounced)},
}

// byIdentity returns the first group that has an identity, or nil.
func (p *pass) byIdentity(id etcs.GroupID) *reading {
	if p.identities == nil {
		p.identities = map[etcs.GroupID]*reading{}
		for i, r := range slices.Backward(p.readings()) {
			if r.header != nil {
				p.identities[r.header.Group()] = &p.read[i]
			}
		}
	}
	return p.identities[id]
}

// switchingAhead returns what makes an announced group give authority to the train that it is announced to, or nil.
func (p *pass) switchingAhead(link etcs.Link) *switching {
	if r := p.byIdentity(link.Group); r != nil {
		for _, w := range r.switchings {
			if authority, _ := w.directions(); authority[etcs.Bit(!link.Nominal)] {
				return w
			}
		}
	}
	return nil
}

func groupIdentities(p *pass) {
	first := map[etcs.GroupID]site.ID{}
	claim := func(group site.ID, id etcs.GroupID) {
		if other, taken := first[id]; taken {
			p.report(group.Line, "give each group its own NID_BG", "group %s has the identity %s of group %s on line %d, so a train takes one for the other", group.Name, id, other.Name, other.Line)
		} else {
			first[id] = group
		}
	}
	for _, r := range p.readings() {
		if r.header != nil {
			claim(r.group.ID, r.header.Group())
		}
	}
	eachPlanGroup(func(_ *pass, g *site.PlanGroup) {
		if g.Source == site.Foreign {
			claim(g.ID, etcs.GroupID{Country: g.Country, Number: g.Number})
		}
	})(p)
}

func linkTargets(p *pass) {
	for _, r := range p.readings() {
		said := map[etcs.GroupID]bool{}
		for m := range r.messages {
			for _, permit := range m.permits {
				for _, links := range [][]etcs.Link{permit.Main.Links, permit.Infill.Links} {
					for i, link := range links {
						if fault := p.unlinkable(&r, link, links[:i]); fault != "" && !said[link.Group] {
							said[link.Group] = true
							p.report(m.lineOf(5, "NID_BG", link.Group.Number), "announce each linked group ahead once, by its own NID_BG", "group %s, telegram %s announces %s", r.group.Name, m.name, fault)
						}
					}
				}
			}
		}
	}
}

func (p *pass) unlinkable(from *reading, link etcs.Link, earlier []etcs.Link) string {
	switch to := p.byIdentity(link.Group); {
	case link.Group.Number == etcs.UnknownGroup:
	case link.Group == from.header.Group():
		return "its own group, " + link.Group.String()
	case to != nil && to.header.Header.Get("Q_LINK").Value == 0:
		return "group " + to.group.Name + ", which says that it is unlinked, so the train takes it as missed"
	case slices.ContainsFunc(earlier, func(l etcs.Link) bool { return l.Group == link.Group }):
		return "group " + link.Group.String() + " twice"
	}
	return ""
}

// eachInfill visits each message that gives in-fill, with the identity that it names, until the visit reports something for the group.
func eachInfill(visit func(*pass, *switching, *message, etcs.GroupID)) func(*pass) {
	return eachSwitching(func(p *pass, w *switching) {
		before := len(p.findings)
		for _, m := range w.messages {
			for _, permit := range m.permits {
				if permit.Infill.Order == etcs.Proceed && len(p.findings) == before {
					visit(p, w, m, *permit.Reference)
				}
			}
		}
	})
}

// givesAuthority reports whether the group is one at a main signal.
func (w *switching) givesAuthority() bool {
	authority, _ := w.directions()
	return authority != [2]bool{}
}

func infillGroup(p *pass, w *switching, m *message, id etcs.GroupID) {
	const remedy = "name the main signal's group in packet 136, and in the linking"
	named, line := p.byIdentity(id), m.lineOf(136, "NID_BG", id.Number)
	own := slices.DeleteFunc(slices.Clone(p.switchingsOf(w.signal)), func(other *switching) bool { return !other.givesAuthority() })
	switch {
	case named != nil && named.group == w.group:
		p.report(line, remedy, "%s gives in-fill from its own group", w.about(m))
	case !w.givesAuthority() && len(own) > 0 && !slices.ContainsFunc(own, func(main *switching) bool { return named != nil && main.group == named.group }):
		p.report(line, remedy, "%s repeats signal %s, whose group is %s, but gives in-fill from group %s", w.about(m), w.signal.Name, own[0].group.Name, id)
	case !w.givesAuthority() && named != nil && len(own) == 0 && !slices.ContainsFunc(named.switchings, func(main *switching) bool {
		return main.givesAuthority() && (main.signal == w.signal || w.signal.CannotStop())
	}):
		p.report(line, remedy, "%s gives in-fill from group %s, which is not its main signal's", w.about(m), named.group.Name)
	case !p.derived(w.group):
		// Its own linking replaces whatever a group in rear has announced.
		for _, permit := range m.permits {
			if links := permit.Main.Links; permit.Infill.Order == etcs.Proceed && links != nil && permit.Main.Link(id) == nil {
				p.report(line, remedy, "%s gives in-fill from group %s, but its linking on line %d announces %s and not that, so a train ignores the in-fill and may drop the main group",
					w.about(m), id, m.lineOf(5, "NID_BG"), links[0].Group)
			}
		}
	}
}

func infillAboveMain(p *pass, w *switching, m *message, id etcs.GroupID) {
	const remedy = "give it no more than the main group's telegram, under the same conditions"
	named := p.byIdentity(id)
	if named == nil || p.derived(w.group) && p.derived(named.group) {
		return
	}
	for _, main := range named.switchings {
		var least []string
		fits := false
		for aspect, limit := range main.messages {
			if limit.partial || m.partial || exclusive(&m.choice, &limit.choice) || !allows(m.choice, main.signal, aspect) ||
				main.signal == w.signal && aspect.Name != m.choice.Aspect.Name {
				continue
			}
			ways := m.permits.CompareInfill(limit.permits).Words()
			if ways != nil && main.signal == w.signal {
				p.report(m.line, remedy, "%s permits more than %s: %s", w.about(m), main.about(limit), strings.Join(ways, ", "))
				return
			}
			if fits = fits || ways == nil; least == nil || len(ways) <= len(least) {
				least = ways
			}
		}
		// Which of its aspects go with a distant signal's is not known here.
		if !fits && least != nil && main.givesAuthority() && w.signal.CannotStop() {
			p.report(m.line, remedy, "%s permits more than any telegram of group %s: %s", w.about(m), named.group.Name, strings.Join(least, ", "))
		}
		if !fits && least == nil && main.signal == w.signal && !m.partial && len(main.aspects[m.choice.Aspect.Name]) > 0 && !main.aspects[m.choice.Aspect.Name][0].partial {
			p.report(m.line, remedy, "%s gives in-fill under conditions in which group %s falls back", w.about(m), named.group.Name)
		}
	}
}

// allows reports whether a choice can be due while a signal shows an aspect.
func allows(c site.Choice, s *site.Signal, a *site.Aspect) bool {
	return !exclusive(&c, &site.Choice{When: []site.Condition{{Of: s.Ref(), Is: []site.Ref{a.Ref()}}}})
}

func infillUnannounced(p *pass) {
	announced := map[etcs.GroupID]bool{}
	for _, r := range p.readings() {
		for m := range r.messages {
			for _, link := range slices.Concat(m.permits[0].Main.Links, m.permits[1].Main.Links) {
				announced[link.Group] = true
			}
		}
	}
	eachInfill(func(p *pass, w *switching, m *message, id etcs.GroupID) {
		if !announced[id] {
			p.report(m.line, "add packet 5 for that group, before packet 136", "%s gives in-fill from group %s, which no linking here announces, so a train ignores it", w.about(m), id)
		}
	})(p)
}

// speedUnannounced knows what the next signal shows only from a condition on it. What an aspect announces is for aspect-meaning and the plan.
func speedUnannounced(p *pass, w *switching) {
	for _, m := range w.messages {
		for a := range m.authorities {
			for _, link := range a.Links {
				ahead := p.switchingAhead(link)
				if ahead == nil || !runsPast(a, link) || !slices.ContainsFunc(m.choice.When, func(c site.Condition) bool { return c.Of.Name == ahead.signal.Name }) {
					continue
				}
				arrives := min(a.SpeedAt(link.Distance), a.SpeedAt(link.Distance+atSignal))
				if a.Distance <= link.Distance+atSignal {
					arrives = min(arrives, a.EndSpeed)
				}
				for aspect, next := range ahead.messages {
					told := next.permits[etcs.Bit(!link.Nominal)].Main
					if told.Order == etcs.Proceed && told.Speed < arrives && allows(m.choice, ahead.signal, aspect) && !exclusive(&m.choice, &next.choice) {
						p.report(m.line, "slow the train by this telegram's speed profile", "%s allows %d km/h up to %s, whose V_MAIN of %d km/h acts at once", w.about(m), arrives, ahead.about(next), told.Speed)
						break
					}
				}
			}
		}
	}
}
