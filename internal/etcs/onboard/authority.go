package onboard

import (
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs"
)

// An authority is packet 12, with the mode profile that came with it (3.8).
type authority struct {
	sections        []section
	endSpeed        float64
	endSpeedTimer   *timer
	endTimer        *timer
	danger, overlap *beyond
	areas           []area
}

type section struct {
	start, end float64
	timer      *timer // which stops at its place
}

// beyond is a danger point or an overlap.
type beyond struct {
	length  float64
	release float64
	timer   *timer // which starts at its place
}

// The release speeds that are no number.
const (
	calculatedRelease = -1
	nationalRelease   = -2
)

// A timer has a place at which it starts or stops. A nil timer never runs.
type timer struct {
	place, seconds float64
	due            float64 // infinite while it does not run
}

func newTimer(place, seconds, start float64) *timer {
	if math.IsInf(seconds, 1) {
		return nil
	}
	return &timer{place, seconds, start + seconds}
}

func (t *timer) expired(now float64) bool { return t != nil && now >= t.due }

func (t *timer) running() bool { return t != nil && !math.IsInf(t.due, 1) }

func (t *timer) startAt(front, now float64) {
	if t != nil && !t.running() && front >= t.place {
		t.due = now + t.seconds
	}
}

func readAuthority(f etcs.Fields, at, now float64) *authority {
	a := &authority{endSpeed: speed(f, "V_EMA"), endSpeedTimer: newTimer(0, seconds(f, "T_EMA"), now)}
	add := func(f etcs.Fields, key string) {
		stop := at + length(f, "D_SECTIONTIMERSTOPLOC")
		a.sections = append(a.sections, section{at, at + length(f, key), newTimer(stop, seconds(f, "T_SECTIONTIMER"), now)})
		at += length(f, key)
	}
	for _, item := range f.Get("sections").Items {
		add(item, "L_SECTION")
	}
	add(f, "L_ENDSECTION")
	later := math.Inf(1)
	a.endTimer = newTimer(at-length(f, "D_ENDTIMERSTARTLOC"), seconds(f, "T_ENDTIMER"), later)
	if f.Get("D_DP").Present() {
		a.danger = &beyond{length: length(f, "D_DP"), release: releaseSpeed(f, "V_RELEASEDP")}
	}
	if f.Get("D_OL").Present() {
		a.overlap = &beyond{length(f, "D_OL"), releaseSpeed(f, "V_RELEASEOL"), newTimer(at-length(f, "D_STARTOL"), seconds(f, "T_OL"), later)}
	}
	return a
}

func releaseSpeed(f etcs.Fields, key string) float64 {
	switch number(f, key) {
	case 126:
		return calculatedRelease
	case 127:
		return nationalRelease
	}
	return speed(f, key)
}

func (a *authority) end() float64 { return a.sections[len(a.sections)-1].end }

// farthest returns the overlap, or else the danger point, or else nil. A limit of authority has neither (3.8.4.5).
func (a *authority) farthest() *beyond {
	switch {
	case a.endSpeed > 0:
		return nil
	case a.overlap != nil:
		return a.overlap
	}
	return a.danger
}

func (a *authority) supervised() float64 {
	if b := a.farthest(); b != nil {
		return a.end() + b.length
	}
	return a.end()
}

// reposition gives the section that holds a place a new remaining length, and moves all beyond it (3.8.5.2).
func (a *authority) reposition(at, remaining float64) {
	if a == nil {
		return
	}
	if i := slices.IndexFunc(a.sections, func(s section) bool { return s.end >= at }); i >= 0 {
		by := at + remaining - a.sections[i].end
		a.sections[i].end += by
		for i++; i < len(a.sections); i++ {
			a.sections[i].start += by
			a.sections[i].end += by
		}
	}
}

// cutBack ends the authority at a place.
func (u *Unit) cutBack(end float64, danger *beyond) {
	a := u.track.authority
	*a = authority{sections: []section{{start: end, end: min(end, a.end())}}, danger: danger, areas: a.areas}
	u.supervision = nil
}

// runTimers is 3.8.4.1 to 3.8.4.4.
func (u *Unit) runTimers() {
	a, which := u.track.authority, ""
	for i := range a.sections {
		s := &a.sections[i]
		if s.timer != nil && u.front-u.doubt() > s.timer.place {
			s.timer = nil
		}
		if s.timer.expired(u.now) {
			u.cutBack(s.start, &beyond{release: nationalRelease})
			which = "a section"
			break
		}
	}
	if a.endTimer.startAt(u.front+u.doubt(), u.now); a.endTimer.expired(u.now) {
		u.cutBack(u.front, nil)
		which = "the end section"
	}
	if a.endSpeedTimer.expired(u.now) && a.endSpeed > 0 {
		a.endSpeed, which = 0, "the speed at the end of authority"
	}
	if o := a.overlap; o != nil {
		if o.timer.startAt(u.front+u.doubt(), u.now); o.timer.expired(u.now) || o.timer.running() && u.speed == 0 {
			a.overlap, which = nil, "the overlap"
		}
	}
	if which != "" {
		u.supervision = nil
		u.report(Event{Kind: TimedOut, Group: u.latest, Why: "the timer of " + which + " has run out"})
	}
}

// An area is a stretch of a mode profile (3.12.4).
type area struct {
	from, to, speed  float64
	mode             Mode
	acknowledgeFrom  float64
	startsSupervised bool // its start is the supervised location too
}

func (u *Unit) readAreas(f etcs.Fields, at float64) (areas []area) {
	for _, item := range f.Get("areas").Items {
		at += length(item, "D_MAMODE")
		a := area{
			from: at, to: at + length(item, "L_MAMODE"), speed: speed(item, "V_MAMODE"),
			mode:            []Mode{OnSight, Shunting, LimitedSupervision}[number(item, "M_MAMODE")],
			acknowledgeFrom: at - length(item, "L_ACKMAMODE"), startsSupervised: number(item, "Q_MAMODE") == 1,
		}
		if item.Get("V_MAMODE").Special() {
			a.speed = u.national.Speeds[a.mode]
		}
		areas = append(areas, a)
	}
	return areas
}

func (a *authority) areasBefore(x float64) []area {
	if a == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(a.areas), func(r area) bool { return r.from >= x })
}

// followModeProfile enters an area's mode with the max front, or on acknowledgement, and leaves it with the min front (5.9).
func (u *Unit) followModeProfile() {
	a, mode := u.track.authority, FullSupervision
	for len(a.areas) > 0 && a.areas[0].mode != Shunting && u.front-u.doubt() > a.areas[0].to {
		a.areas, u.supervision = a.areas[1:], nil
	}
	if len(a.areas) > 0 {
		if r := &a.areas[0]; u.front+u.doubt() >= r.from || u.front >= r.acknowledgeFrom && u.speed <= r.speed {
			r.from, mode = min(r.from, u.front), r.mode
		}
	}
	u.enter(mode)
}
