package onboard

import (
	"fmt"
	"math"

	"github.com/leu/leu/internal/etcs"
)

// take acts on a consistent message, whose distances count from a place.
func (u *Unit) take(from Identity, at float64, here, infill []etcs.Packet) {
	u.latest, u.supervision = from, nil
	for _, p := range here {
		if why := u.stopOrder(p); why != "" {
			u.react(Event{Kind: StopOrdered, Group: from, Reaction: Trip, Why: why})
			return
		}
		if p.ID == nationalValuesPacket || p.ID == nationalCurvesPacket {
			u.takeNational(p, at)
		}
	}
	if u.mode == Shunting {
		return
	}
	u.store(here, at, math.Inf(-1), 0)
	if len(infill) > 0 {
		u.takeInfill(infill)
	}
	if u.mode.Authorised() {
		u.followModeProfile()
	}
	u.report(Event{Kind: Taken, Group: from})
}

// stopOrder words the order of a packet that trips the train in its present mode (4.6.3).
func (u *Unit) stopOrder(p etcs.Packet) string {
	switch {
	case p.ID == authorityPacket && u.mode != Shunting && number(p.Fields, "V_MAIN") == 0:
		return "V_MAIN is 0"
	case p.ID == stopInSRPacket && u.mode == StaffResponsible && number(p.Fields, "Q_SRSTOP") == 0:
		return "it orders a stop in Staff Responsible"
	case p.ID == shuntingDangerPacket && u.mode == Shunting && number(p.Fields, "Q_ASPECT") == 0:
		return "it orders a stop in Shunting"
	}
	return ""
}

// takeInfill stores what counts from the group of the next main signal (3.8.4.6).
func (u *Unit) takeInfill(packets []etcs.Packet) {
	main := named(packets[0].Fields, u.latest.Country)
	ignored := Event{Kind: InfillIgnored, Group: u.latest}
	switch i := u.linking.index(main); {
	case u.mode != FullSupervision && u.mode != LimitedSupervision:
		return
	case i < 0:
		ignored.Why = fmt.Sprintf("no linking announces group %s, from which it counts", main)
	case u.linking.links[i].At > u.track.authority.end():
		ignored.Why = fmt.Sprintf("group %s, from which it counts, lies %s beyond the end of authority", main, metres(u.linking.links[i].At-u.track.authority.end()))
	default:
		u.store(packets, u.linking.links[i].At, u.linking.links[i].At, i+1)
		return
	}
	u.report(ignored)
}

// store takes packets whose distances count from at. What is stored in rear of from stays, and so do the first links.
func (u *Unit) store(packets []etcs.Packet, at, from float64, links int) {
	t := &u.track
	var movement etcs.Fields
	var areas []area
	for _, p := range packets {
		switch p.ID {
		case linkingPacket:
			u.linking.announce(p, u.latest, at, links)
		case gradientPacket:
			t.setGradients(p.Fields, at)
		case staticSpeedPacket:
			t.setStatic(p.Fields, at, u.train.Brake)
		case restrictionPacket:
			t.restrict(p.Fields, at)
		case revocationPacket:
			t.revoke(number(p.Fields, "NID_TSR"))
		case defaultGradientPacket:
			t.defaultGradient = gradient(p.Fields, "G_TSR")
		case repositioningPacket:
			t.authority.reposition(at, length(p.Fields, "L_SECTION"))
		case modeProfilePacket:
			areas = u.readAreas(p.Fields, at)
		case authorityPacket:
			movement = p.Fields
		}
	}
	if movement == nil || number(movement, "V_MAIN") == 0 { // which only in-fill gets this far with (3.11.6.5)
		return
	}
	t.signalled = append(t.signalled.before(from), restriction{from: from, to: math.Inf(1), speed: speed(movement, "V_MAIN")})
	a := readAuthority(movement, at, u.now)
	if why := t.lacks(u.front, a.supervised()); why != "" {
		u.report(Event{Kind: Refused, Group: u.latest, Why: why})
		return
	}
	a.areas = append(t.authority.areasBefore(from), areas...)
	t.authority = a
	if u.mode == StaffResponsible {
		u.enter(FullSupervision)
	}
}
