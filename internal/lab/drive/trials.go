package drive

import (
	"fmt"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
)

// worstDrift is the odometer's largest error, as a share of the distance (SUBSET-041 5.3.1.1).
const worstDrift = 0.05

// A tester does one job, and keeps what it finds.
type tester struct {
	*line
	runs   int
	routes []Route
	found  findings
	drawn  []*course
}

// tryAll runs each train over the courses of one route and aspect. The first, and the first on which the next signal is clear, get every fault.
func (t *tester) tryAll(courses []*course) {
	tried := map[bool]bool{}
	for i, c := range courses {
		trials := []trial{{course: c}}
		if halts := c.post(c.next).halts; !tried[halts] {
			tried[halts] = true
			trials = append(trials, t.variations(c)...)
		}
		if i == 0 {
			t.drawn = append(t.drawn, c)
		}
		for _, trial := range trials {
			for k := range t.trains {
				trial.train = &t.trains[k]
				t.runs++
				t.found.add(&trial, t.judge(trial, nil)...)
			}
		}
	}
}

// variations returns the trials in which one thing goes wrong on a course's first route.
func (t *tester) variations(c *course) []trial {
	trials := []trial{
		{course: c.variant("the odometer counts 5 %% too much"), drift: worstDrift},
		{course: c.variant("the odometer counts 5 %% too little"), drift: -worstDrift},
	}
	next := c.post(c.next)
	atNext := c.groupAt(next)
	// stopping returns a trial in which a group's message must stop the train, if it is the next signal's.
	stopping := func(v *course, g *placed, severity site.Severity) trial {
		if g != atNext {
			return trial{course: v, fault: true}
		}
		return trial{course: v, fault: true, mustStop: next, severity: severity}
	}
	if next.halts && atNext != nil && next.role != site.End {
		trials = append(trials, trial{course: c.variant("the driver overlooks %s", next.Name), mustStop: next, severity: site.Error})
	}
	for i := range c.groups {
		g := &c.groups[i]
		if g.at > next.at {
			break
		}
		for balise := 1; balise <= g.balises; balise++ {
			v := c.variant("balise %d of %s is missed", balise, g)
			if v.groups[i].missed = balise; next.halts && g.own != nil {
				trials = append(trials, stopping(v, g, site.Error))
			} else {
				trials = append(trials, trial{course: v, fault: true})
			}
		}
		if g.own == nil {
			continue
		}
		for _, m := range g.own.faults() {
			v := c.variant("group %s sends its %s", g.name, m.name)
			v.groups[i].message = m
			trials = append(trials, stopping(v, g, site.Error))
		}
		if g != atNext || next.halts {
			continue
		}
		for _, stop := range t.cases(g.own, state{next.Name: {t.stopAspect(next.Name)}}) {
			for balise := range g.balises + 1 {
				v, severity := c.variant("%s is put back to stop before the train", next.Name), site.Error
				if balise > 0 {
					v, severity = v.variant("balise %d of its group is missed", balise), site.Warning
				}
				v.groups[i].message, v.groups[i].missed = stop.message, balise
				trials = append(trials, stopping(v, g, severity))
			}
		}
	}
	return trials
}

// alone tries each message of a group by itself: against its direction, and where it must order a stop.
func (t *tester) alone(g *group) {
	stop := t.stopAspect(g.signal.Name)
	for _, c := range t.cases(g, state{}) {
		t.against(g, c.message)
		if c.Aspect.Name == stop {
			t.stops(g, c.message, true)
		} else if s := t.planned(g.signal.Name); s != nil && s.Meanings[c.Aspect.Name].Speed == site.Halt {
			t.stops(g, c.message, !s.Meanings[c.Aspect.Name].Shunts)
		}
	}
	for _, m := range g.faults() {
		t.against(g, m)
		t.stops(g, m, true)
	}
}

func (t *tester) against(g *group, m message) {
	for _, b := range g.Balises {
		if b.Switched() && b.Signal.Name != g.signal.Name {
			return // it may serve a signal of the other direction too
		}
	}
	way := etcs.Reverse
	if g.facing == etcs.Reverse {
		way = etcs.Nominal
	}
	t.runs++
	const remedy = "give its packets the Q_DIR of its signal"
	switch r := t.read(m, way, onboard.StaffResponsible, 0); {
	case r.authorised:
		t.found.add(nil, finding{site.Error, "wrong-direction", m.line, "", remedy, fmt.Sprintf("telegram %s of group %s gives an authority to a train that runs against its signal", m.name, g.Name)})
	case r.mode == onboard.Tripped:
		t.found.add(nil, finding{site.Warning, "wrong-direction", m.line, "", remedy, fmt.Sprintf("telegram %s of group %s trips a train that runs against its signal", m.name, g.Name)})
	}
}

// stops expects a message to stop a train, also with a balise missed, and perhaps a shunting movement.
func (t *tester) stops(g *group, m message, shunting bool) {
	fails := func(severity site.Severity, mode onboard.Mode, how, remedy string) {
		t.found.add(nil, finding{severity, "stop-dropped", m.line, string(mode), remedy, fmt.Sprintf("telegram %s of group %s does not stop a train in %s%s", m.name, g.Name, mode, how)})
	}
	if shunting && g.role != site.DistantSignal {
		if t.runs++; t.read(m, g.facing, onboard.Shunting, 0).brake == onboard.NoReaction {
			fails(site.Warning, onboard.Shunting, "", "add packet 132 with Q_ASPECT: stop")
		}
	}
	if g.role != site.MainSignal {
		return
	}
	for _, mode := range []onboard.Mode{onboard.StaffResponsible, onboard.FullSupervision} {
		t.runs++
		if r := t.read(m, g.facing, mode, 0); r.brake == onboard.NoReaction {
			fails(site.Error, mode, "", "send packet 12 with V_MAIN: stop for the signal's direction, in a group of two balises or more")
		} else if r.mode != onboard.Tripped {
			fails(site.Warning, mode, " but by the service brake: "+r.events[0].Why, "give the group's telegrams counters that match")
		}
	}
	for balise := 1; balise <= len(m.telegrams); balise++ {
		if t.runs++; t.read(m, g.facing, onboard.StaffResponsible, balise).brake == onboard.NoReaction {
			fails(site.Warning, onboard.StaffResponsible, fmt.Sprintf(" that misses balise %d", balise), "give the group two balises or more, and no packet 145")
		}
	}
}
