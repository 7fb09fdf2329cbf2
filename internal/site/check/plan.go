package check

import (
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/derive"
	"github.com/leu/leu/internal/site/track"
)

var planRules = []Rule{
	{"plan-permits", site.Error, "a written telegram that permits more than the plan, on any route that may be set", eachVerdict(planPermits)},
	{"plan-linking", site.Error, "written linking that leaves out a linked group, or has its distance, direction or accuracy wrong", eachVerdict(planLinking)},
	{"stop-section", site.Warning, "a written order to stop whose section is not the distance to the signal", eachSwitching(stopSection)},
	{"balise-spacing", site.Error, "balises of a group more than 12 m apart, any two too close for the speed, or more than 8 in 0.8 s", eachPlanGroup(baliseSpacing)},
	{"group-at-signal", site.Error, "a signal's group too near the end of authority or the train detection, or behind a waiting train's antenna", eachPlanGroup(groupAtSignal)},
	{"group-far-from-signal", site.Warning, "a signal's group more than 50 m in rear of it, where the plan does not say where trains stop", eachPlanGroup(groupFarFromSignal)},
	{"group-shape", site.Error, "an unlinked group of one balise, or a derived one at a main signal; a duplicated first balise whose twin lies beyond the group's accuracy", eachPlanGroup(groupShape)},
	{"danger-past-point", site.Warning, "a danger point beyond a trailing point, where a train from the other track may be", dangerPastPoint},
	{"idle-speed", site.Warning, "one of the plan's `speeds` that is above its track's, and so changes nothing", idleSpeeds},
	{"not-in-plan", site.Warning, "a signal or a written group that the plan does not place, or a signal with routes and no group", notInPlan},
	{"routes-alike", site.Warning, "routes of different lengths that one aspect serves, and that no condition tells apart", routesAlike},
	{"proposed", site.Warning, "groups that an import has proposed, and no engineer has confirmed", proposed},
}

// planned is a sound plan, indexed.
type planned struct {
	derive.Judge
	groups   map[string]int
	verdicts map[*message]derive.Verdict
}

// plan returns nil unless the site has a sound one.
func (p *pass) plan() *planned {
	if p.planned == nil && p.Plan != nil && p.Plan.Sound {
		p.planned = &planned{derive.NewJudge(p.Site), site.Indexes(p.Plan.Groups), map[*message]derive.Verdict{}}
	}
	return p.planned
}

// placed returns where the plan has a group, or nil.
func (p *pass) placed(g *site.Group) *site.PlanGroup {
	if plan := p.plan(); plan != nil {
		if i, placed := plan.groups[g.Name]; placed {
			return &p.Plan.Groups[i]
		}
	}
	return nil
}

func (p *pass) derived(g *site.Group) bool {
	return p.placed(g) != nil && p.placed(g).Source == site.Derived
}

func eachPlanGroup(run func(*pass, *site.PlanGroup)) func(*pass) {
	return func(p *pass) {
		for i := 0; p.plan() != nil && i < len(p.Plan.Groups); i++ {
			run(p, &p.Plan.Groups[i])
		}
	}
}

// eachVerdict visits each message of the written groups that the plan places.
func eachVerdict(run func(*pass, *site.Group, *message, derive.Verdict)) func(*pass) {
	return func(p *pass) {
		for _, r := range p.readings() {
			g := p.placed(r.group)
			if g == nil || g.Source != site.Written {
				continue
			}
			r.switchings = r.switchings[:min(1, len(r.switchings))] // not-in-plan names any other
			for m := range r.messages {
				v, judged := p.planned.verdicts[m]
				if !judged && !m.partial {
					v = p.planned.Message(g, m.choice.Aspect.Name, m.choice.When, m.permits)
					p.planned.verdicts[m] = v
				}
				run(p, r.group, m, v)
			}
		}
	}
}

func planPermits(p *pass, g *site.Group, m *message, v derive.Verdict) {
	if v.Permits != nil {
		p.report(m.line, "correct the telegram or the plan; or remove the group here, and have it derived", "group %s, telegram %s permits more than the plan: %s", g.Name, m.name, strings.Join(v.Permits, ", "))
	}
}

func planLinking(p *pass, g *site.Group, m *message, v derive.Verdict) {
	if v.Links != nil {
		p.report(m.line, "correct packet 5 or the plan; distances count between the balises with N_PIG 0", "group %s, telegram %s: %s", g.Name, m.name, strings.Join(v.Links, "; "))
	}
}

func stopSection(p *pass, w *switching) {
	g, stop := p.placed(w.group), w.signal.StopAspect()
	if g == nil || g.Source != site.Written || g.Signal.Name != w.signal.Name || stop == nil || p.planned.Target(g) == nil {
		return
	}
	way, _ := p.planned.Approach(g)
	for _, m := range w.aspects[stop.Name] {
		for _, permit := range m.permits {
			if permit.Stops() && (derive.Length(permit.Main.Distance)-way.Length()).Abs() > site.Metre {
				p.report(m.line, "give that as L_ENDSECTION (SUBSET-026 3.8.3.7)", "%s has a section of %s, but signal %s stands %s from the group", w.about(m), permit.Main.Distance, w.signal.Name, way.Length())
			}
		}
	}
}

// runIn returns how far a train runs in some seconds.
func runIn(seconds float64, kmh int) site.Length {
	return site.Length(seconds * float64(kmh) / 3.6 * float64(site.Metre))
}

// leastSpacing is that of reduced-size balises, with straight lines between the speeds that SUBSET-036 5.6.3 gives.
func leastSpacing(kmh int) site.Length {
	if kmh <= 300 {
		return 2300 + site.Length(max(0, kmh-180))*700/120
	}
	return 3000 + site.Length(kmh-300)*10
}

func baliseSpacing(p *pass, g *site.PlanGroup) {
	const widest, most, longestGroup = 12 * site.Metre, 8, 84 * site.Metre
	speed := p.planned.Track(g.Track.Name).Speed
	if g.Balises > 1 && (g.Spacing > widest || g.Spacing < leastSpacing(speed)) {
		p.report(g.Line, "correct spacing_m (SUBSET-040 4.1.1.2, SUBSET-036 5.6.3)", "the balises of group %s are %s apart, but at %d km/h must be from %s to %s", g.Name, g.Spacing, speed, leastSpacing(speed), widest)
		return
	}
	for _, from := range []site.Place{g.Place, g.Reversed()} {
		ways, _ := p.planned.Onward(from, 2*longestGroup+runIn(0.8, speed))
		own := track.Passing{PlanGroup: g, Nominal: from == g.Place}.Distances()
		for _, way := range ways {
			all := slices.Clone(own)
			for _, other := range p.planned.Groups(way.Path) {
				if other.PlanGroup == g {
					continue
				}
				theirs := other.Distances()
				if gap := slices.Min(theirs) - slices.Max(own); gap < leastSpacing(speed) && (other.Line < g.Line || other.Line == g.Line && other.Name < g.Name) {
					p.report(g.Line, "move one of them (SUBSET-036 5.6.3)", "groups %s and %s lie %s apart, but at %d km/h any two balises need %s", other.Name, g.Name, max(0, gap), speed, leastSpacing(speed))
					return
				}
				all = append(all, theirs...)
			}
			slices.Sort(all)
			for i := 0; i < len(own) && i+most < len(all); i++ {
				if span := all[i+most] - all[i]; span <= runIn(0.8, speed) {
					p.report(g.Line, "move the groups further apart (SUBSET-040 4.1.1.6)", "from group %s on, %d balises lie within %s, which a train runs in less than 0.8 s", g.Name, most+1, span)
					return
				}
			}
		}
	}
}

// inRear returns a group's main signal if it lies at one, and how far in rear of that each of its balises is.
func (p *pass) inRear(g *site.PlanGroup) (s *site.PlanSignal, distances []site.Length) {
	if s = p.planned.Signal(g.Signal.Name); s == nil || s.Role != site.MainSignal || g.Infill {
		return nil, nil
	}
	way, _ := p.planned.Approach(g)
	for _, at := range (track.Passing{PlanGroup: g, Nominal: way[0].Direction == g.Direction}).Distances() {
		distances = append(distances, way.Length()-at)
	}
	return s, distances
}

func groupAtSignal(p *pass, g *site.PlanGroup) {
	s, inRear := p.inRear(g)
	if s == nil {
		return
	}
	// The train must have read the group before its antenna passes the end of authority. The time for that is 100 ms up to 80 km/h.
	// Where a derived authority ends at one of the encoder's own signals, it does so at the release speed.
	speed := min(80, p.planned.Track(g.Track.Name).Speed)
	if g.Source == site.Derived && s.Release >= 0 {
		speed = s.Release
	}
	if least := 1300 + runIn(0.1, speed); slices.Min(inRear) < least {
		p.report(g.Line, "move the group back (SUBSET-040 4.1.1.4)", "the last balise of group %s lies %s in rear of signal %s, and needs %s", g.Name, slices.Min(inRear), s.Name, least)
	}
	r := p.byIdentity(etcs.GroupID{Country: g.Country, Number: g.Number})
	for i := 0; r != nil && r.group.Name == g.Name && i < len(r.group.Balises); i++ {
		switch b := &r.group.Balises[i]; {
		case !b.Switched():
		case s.Detection != nil && inRear[i]+*s.Detection < 13_800:
			p.report(g.Line, "move the group back (SUBSET-040 4.1.1.5)", "balise %s lies %s in rear of where a train puts signal %s back to stop, and needs 13.8 m, or the train trips itself", b.Name, inRear[i]+*s.Detection, s.Name)
		case s.Stopping != nil && inRear[i]+*s.Stopping > 700:
			p.report(g.Line, "move the group on (SUBSET-040 4.1.1.3)", "balise %s lies %s behind the antenna of a train that waits at signal %s, so that never reads it again", b.Name, inRear[i]+*s.Stopping, s.Name)
		}
	}
}

func groupFarFromSignal(p *pass, g *site.PlanGroup) {
	if s, inRear := p.inRear(g); s != nil && s.Stopping == nil && slices.Max(inRear) > 50*site.Metre {
		p.report(g.Line, "move it to the signal, write infill in place of signal, or give the signal its stopping_km", "group %s lies %s in rear of signal %s, so a train that draws up to a stop aspect is tripped", g.Name, slices.Max(inRear), s.Name)
	}
}

func groupShape(p *pass, g *site.PlanGroup) {
	if !g.Linked && g.Balises == 1 {
		p.report(g.Line, "give it a second balise, or link it (SUBSET-026 3.4.4.3.2)", "group %s is unlinked and has one balise, so a train cannot tell that it has missed it", g.Name)
	}
	if s, _ := p.inRear(g); s != nil && g.Source == site.Derived && g.Balises == 1 {
		p.report(g.Line, "give it balises: 2 (SUBSET-026 3.6.3.1.4)", "group %s has one balise, so a train without linking cannot tell its direction, and ignores its order to stop", g.Name)
	}
	r := p.byIdentity(etcs.GroupID{Country: g.Country, Number: g.Number})
	if r != nil && g.Linked && r.header.Header.Get("M_DUP").Value != 0 && site.Length(g.Accuracy)*site.Metre < g.Spacing {
		p.report(g.Line, "raise accuracy_m (SUBSET-026 3.4.4.2.1)", "the twin of group %s's first balise may stand in for it from %s away, but its accuracy is %d m", g.Name, g.Spacing, g.Accuracy)
	}
}

func dangerPastPoint(p *pass) {
	for i := 0; p.plan() != nil && i < len(p.Plan.Signals); i++ {
		s := &p.Plan.Signals[i]
		if s.Danger == 0 {
			continue
		}
		ways, _ := p.planned.Onward(s.Place, s.Danger)
		for _, w := range ways {
			if k := slices.IndexFunc(w.Points, func(at track.Passage) bool { return !at.Facing }); k >= 0 {
				p.report(s.Line, "end it before the point's fouling mark; track that is locked with the route is an overlap, overlap_km",
					"the danger point of %s lies beyond trailing point %s, where a train from the other track may be", s.Name, w.Points[k].Name)
				break
			}
		}
	}
}

func idleSpeeds(p *pass) {
	for i := 0; p.plan() != nil && i < len(p.Plan.Tracks); i++ {
		t := &p.Plan.Tracks[i]
		for _, l := range t.Limits {
			if l.Speed > t.Speed {
				p.report(l.Line, "give the track its highest speed, and list the lower ones under speeds", "%d km/h is above the %d km/h of track %s, and the lowest speed counts", l.Speed, t.Speed, t.Name)
			}
		}
	}
}

func notInPlan(p *pass) {
	if p.plan() == nil {
		return
	}
	for _, s := range p.Signals {
		if p.planned.Signal(s.Name) == nil {
			p.report(s.Line, "add it to the plan's signals", "signal %s is not in the plan, so authorities may lead past it", s.Name)
		} else if p.planned.RoutesFrom(s.Name) != nil && p.planned.GroupAt(s.Name) == nil {
			p.report(s.Line, "add one to the plan's groups, with signal: "+s.Name, "signal %s has routes but no group, so no train gets an authority there", s.Name)
		}
	}
	for _, r := range p.readings() {
		if g := r.group; p.placed(g) == nil {
			p.report(g.Line, "add its name and km to the plan's groups", "group %s is not in the plan, so it is neither checked against it nor announced", g.Name)
		} else if len(r.switchings) > 1 {
			p.report(g.Line, "give each signal a group of its own", "the plan knows one signal for group %s, so its telegrams for %s are not checked against it", g.Name, r.switchings[1].signal.Name)
		}
	}
}

func routesAlike(p *pass) {
	for i := 0; p.plan() != nil && i < len(p.Plan.Routes); i++ {
		r := &p.Plan.Routes[i]
		for _, other := range p.planned.RoutesFrom(r.From.Name) {
			shared := slices.IndexFunc(r.Aspects, func(a site.Ref) bool { return site.Index(other.Aspects, a.Name) >= 0 })
			short := track.Path(r.Legs).Length() - track.Path(other.Legs).Length()
			if shared >= 0 && short > site.Metre && !exclusive(&site.Choice{When: r.When}, &site.Choice{When: other.When}) {
				p.report(r.Line, "add an input with the name of the point where they part, or give each a when",
					"%s serves routes %s and %s alike, so its authority ends %s short of %s", r.Aspects[shared].Name, r.Name, other.Name, short, r.To.Name)
				break
			}
		}
	}
}

func proposed(p *pass) {
	var groups []site.PlanGroup
	eachPlanGroup(func(_ *pass, g *site.PlanGroup) {
		if g.Proposed {
			groups = append(groups, *g)
		}
	})(p)
	if groups != nil {
		p.report(groups[0].Line, "confirm the place and identity of each, and remove its proposed", "groups that are only proposed: %s", strings.Join(site.Names(groups), ", "))
	}
}
