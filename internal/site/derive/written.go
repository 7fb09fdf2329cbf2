package derive

import (
	"fmt"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
)

// A Judge holds written messages against a sound plan. They may differ from derived ones, as long as they are true of the track.
type Judge struct{ *line }

// NewJudge returns the judge of a site's plan.
func NewJudge(s *site.Site) Judge { return Judge{newLine(s)} }

// A Verdict words what is wrong with a message.
type Verdict struct {
	Permits []string // how it permits more than the plan
	Links   []string // how its linking is untrue
}

// Message judges what a group permits at an aspect, while some conditions hold. A fallback or a fixed message has no aspect.
func (j Judge) Message(g *site.PlanGroup, aspect string, when []site.Condition, permits etcs.Permits) (v Verdict) {
	o := outlook{line: j.line, known: state{g.Signal.Name: {aspect}}}
	for _, c := range when {
		o.known[c.Of.Name] = slices.DeleteFunc(slices.Clone(o.values(o.known, c.Of.Name)), func(value string) bool { return site.Index(c.Is, value) < 0 })
	}
	for i, permit := range permits {
		from, nominal := g.Place, i == 0
		if !nominal {
			from = from.Reversed()
		}
		switch {
		case !permit.GivesAuthority():
		case j.Target(g) == nil || j.approaches[g].nominal != nominal:
			v.Permits = append(v.Permits, fmt.Sprintf("an authority towards %s kilometres, where no signal of its own stands", from.Direction))
		case permit.Main.Order == etcs.Proceed:
			o.judge(&v, g, g, aspect, permit.Main)
			continue
		default:
			if main := j.GroupAt(j.Target(g).Name); main == nil || identity(main) != *permit.Reference {
				v.Permits = append(v.Permits, fmt.Sprintf("in-fill from group %s, which is not that at signal %s", permit.Reference, j.Target(g).Name))
			} else {
				o.judge(&v, g, main, aspect, permit.Infill)
			}
		}
		v.link(o.untrue(track.Path{}, from, permit.Main.Links))
	}
	return v
}

func (v *Verdict) link(fault string) {
	if fault != "" && !slices.Contains(v.Links, fault) {
		v.Links = append(v.Links, fault)
	}
}

// judge holds an authority that is measured from some group against each route that may be set.
func (o *outlook) judge(v *Verdict, g, reference *site.PlanGroup, aspect string, sent etcs.Authority) {
	s, approach := o.Signal(g.Signal.Name), o.approaches[reference].Path
	meaning, known := s.Meanings[aspect]
	if !known {
		return // stop-telegram says so
	}
	starts := o.starts(s, aspect)
	if s.Role == site.DistantSignal {
		if g == reference {
			o.judgeApproach(v, g, meaning, sent)
			return
		}
		meaning = site.Meaning{Next: site.Halt, Sections: 1}
	}
	if starts == nil {
		v.Permits = append(v.Permits, "an authority, but no route has this aspect under its conditions")
	}
	for _, start := range starts {
		for _, j := range o.reaching(start, meaning, Length(sent.Distance)-approach.Length()) {
			for _, limit := range o.limits(approach, j, meaning, sent.EndSpeed > 0) {
				v.exceeds(o.inNumbers(sent), o.inNumbers(limit), " on route "+j.routes[len(j.routes)-1].Name)
			}
			v.link(o.untrue(slices.Concat(approach, j.path()), o.Signal(j.end()).Place, sent.Links))
		}
	}
}

// judgeApproach is for an authority from a distant signal's own group, which can reach no further than the main signal.
func (o *outlook) judgeApproach(v *Verdict, g *site.PlanGroup, meaning site.Meaning, sent etcs.Authority) {
	j := journey{}.then(&site.Route{To: o.Target(g).Ref(), Legs: o.approaches[g].Path}, site.LineSpeed)
	for _, limit := range o.limits(nil, j, site.Meaning{Next: meaning.Next, Sections: 1}, sent.EndSpeed > 0) {
		v.exceeds(o.inNumbers(sent), o.inNumbers(limit), "")
	}
	v.link(o.untrue(j.path(), o.Target(g).Place, sent.Links))
}

func (v *Verdict) exceeds(sent, limit etcs.Authority, where string) {
	for _, e := range (etcs.Permit{Main: sent}).Compare(etcs.Permit{Main: limit}) {
		if words := e.Words + where; e.Respect != etcs.InLinking && e.Respect != etcs.InRestriction && !slices.Contains(v.Permits, words) {
			v.Permits = append(v.Permits, words)
		}
	}
}

// inNumbers puts the plan's value in the place of a national release speed.
func (l *line) inNumbers(a etcs.Authority) etcs.Authority {
	for _, b := range []**etcs.Beyond{&a.Danger, &a.Overlap} {
		if *b != nil && (*b).Release == etcs.National {
			*b = new(**b)
			(*b).Release = etcs.Release(l.National.Release)
		}
	}
	return a
}

// onward returns a journey with each route that may follow it, if the signal at its end is known to show proceed.
func (o *outlook) onward(j journey, meaning site.Meaning) []journey {
	next, speed := o.Signal(j.end()), promise(j, meaning)
	stops := func(aspect string) bool { return bars(next, aspect) }
	if speed == site.Halt && !meaning.OnSight && !slices.ContainsFunc(o.values(o.known, next.Name), stops) {
		speed = anySpeed
	}
	if speed == site.Halt || o.known[next.Name] != nil && slices.ContainsFunc(o.known[next.Name], stops) {
		return nil
	}
	return o.promised(j, next, speed)
}

// reaching carries a journey on until it is as long as some distance, if it may.
func (o *outlook) reaching(j journey, meaning site.Meaning, distance site.Length) (all []journey) {
	if j.path().Length()+site.Metre <= distance && len(j.routes) < maxSections {
		for _, longer := range o.onward(j, meaning) {
			all = append(all, o.reaching(longer, meaning, distance)...)
		}
	}
	if all == nil {
		return []journey{j}
	}
	return all
}

// A written authority is followed over no more routes than this.
const maxSections = 6

// limits returns the most that an authority to the end of a journey may permit.
func (o *outlook) limits(approach track.Path, j journey, meaning site.Meaning, runsOn bool) []etcs.Authority {
	last := o.Signal(j.end())
	if runsOn {
		j.onward = o.edge(j, meaning)
	}
	all := o.authorities(approach, j, meaning, lenient)
	if onward := o.onward(j, meaning); runsOn && onward != nil {
		stop := all[0]
		all = nil
		for _, longer := range onward {
			for _, a := range o.authorities(approach, longer, meaning, lenient) {
				a.Distance, a.Danger, a.Overlap, a.EndSpeed = stop.Distance, stop.Danger, stop.Overlap, lower(longer.speeds[len(j.routes)], o.speedAt(last))
				all = append(all, a)
			}
		}
	}
	for i := range all {
		// Above what the track allows, the speed profile restricts, and V_MAIN and V_EMA say nothing.
		all[i].Speed = lower(j.speeds[0], fastest)
	}
	return all
}

const fastest = 600

// untrue words the first fault of some linking on a path, which goes on from a place; or returns "".
// Beyond the path, it is enough that the linking is true of one way.
func (l *line) untrue(path track.Path, onward site.Place, links []etcs.Link) (fault string) {
	if links == nil {
		return ""
	}
	const margin = 100 * site.Metre
	last := Length(links[len(links)-1].Distance)
	ways, _ := l.Onward(onward, max(0, last-path.Length())+margin)
	for _, w := range slices.Backward(ways) {
		if fault = l.misleads(slices.Concat(path, w.Path), links); fault == "" {
			break
		}
	}
	return fault
}

func (l *line) misleads(path track.Path, links []etcs.Link) string {
	groups := slices.DeleteFunc(l.Groups(path), func(g track.Passing) bool { return !g.Linked || g.At == 0 })
	for i, link := range links {
		at := Length(link.Distance)
		switch {
		case link.Group.Number == etcs.UnknownGroup:
			return "" // what follows depends on the way
		case i >= len(groups):
			return fmt.Sprintf("group %s is announced at %s, but the plan has no further linked group on the way there", link.Group, at)
		case identity(groups[i].PlanGroup) != link.Group:
			return fmt.Sprintf("group %s is announced at %s, but the next linked one is %s (%s) at %s", link.Group, at, groups[i].Name, identity(groups[i].PlanGroup), groups[i].At)
		case (at - groups[i].At).Abs() > site.Metre:
			return fmt.Sprintf("group %s is announced at %s, but lies at %s", groups[i].Name, at, groups[i].At)
		case link.Nominal != groups[i].Nominal:
			return fmt.Sprintf("group %s is announced the wrong way round", groups[i].Name)
		case link.Accuracy < groups[i].Accuracy:
			return fmt.Sprintf("group %s is announced to within %d m, but is placed to within %d m", groups[i].Name, link.Accuracy, groups[i].Accuracy)
		}
	}
	return ""
}
