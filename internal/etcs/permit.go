package etcs

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Permit is what a telegram lets a train do that runs in one direction.
type Permit struct {
	Direction             Direction
	Rejected              bool      // M_MCOUNT is 254 or a value is spare, so the train acts on none of it
	Main                  Authority // from this group on
	Infill                Authority // from the next main signal on
	StopsShunting         bool
	StopsStaffResponsible bool
}

// Order is what packet 12 tells a train.
type Order uint8

// NoAuthority leaves the train with the authority that it has.
const (
	NoAuthority Order = iota
	Stop
	Proceed
)

// An Authority is packet 12, with the profiles sent beside it.
type Authority struct {
	Order    Order
	Speed    int      // V_MAIN, in km/h
	EndSpeed int      // V_EMA, in km/h; 0 is a stop at the end
	Distance Distance // to the end of authority
	Mode     string   // the first mode of packet 80, such as "on sight"; empty without one

	profile      []stretch // packet 27
	restrictions []stretch // packets 65 and 80
	modes        []stretch
}

type stretch struct {
	from, to Distance
	speed    int
	mode     string
}

const endless Distance = math.MaxInt64

// Permit returns what t permits in the direction of its signal: that of its
// first packet 12, or nominal. See [Telegram.PermitFor].
func (t *Telegram) Permit() Permit {
	if i := slices.IndexFunc(t.Packets, func(p Packet) bool { return p.ID == 12 }); i >= 0 && t.Packets[i].Direction() == Reverse {
		return t.PermitFor(Reverse)
	}
	return t.PermitFor(Nominal)
}

// PermitFor returns what t permits a train that runs in nominal or in reverse direction.
func (t *Telegram) PermitFor(train Direction) Permit {
	permit := Permit{Direction: train, Rejected: t.Counter() == NeverMatches}
	for f := range t.wire {
		permit.Rejected = permit.Rejected || f.Spare(f.Value)
	}
	if permit.Rejected {
		return permit
	}
	for _, p := range t.Packets {
		switch {
		case !p.Known() || !p.Direction().Covers(train):
		case p.Infill(train):
			permit.Infill.take(p)
		case p.ID == 132:
			permit.StopsShunting = p.Fields.Get("Q_ASPECT").Value == 0
		case p.ID == 137:
			permit.StopsStaffResponsible = p.Fields.Get("Q_SRSTOP").Value == 0
		default:
			permit.Main.take(p)
		}
	}
	if permit.Infill.Order == Stop {
		permit.Infill = Authority{} // a train ignores it (3.11.6.5)
	}
	return permit
}

func (a *Authority) take(p Packet) {
	var at Distance
	switch p.ID {
	case 12:
		a.Order, a.Speed, a.EndSpeed = Proceed, p.Fields.Get("V_MAIN").Speed(), p.Fields.Get("V_EMA").Speed()
		if a.Speed == 0 {
			a.Order = Stop
		}
		a.Distance = p.Fields.Get("L_ENDSECTION").Distance()
		for _, item := range p.Fields.Get("sections").Items {
			a.Distance += item.Get("L_SECTION").Distance()
		}
	case 27:
		for _, item := range p.Fields.Get("segments").Items {
			at += item.Get("D_STATIC").Distance()
			if n := len(a.profile); n > 0 {
				a.profile[n-1].to = at
			}
			if item.Get("V_STATIC").Special() {
				break
			}
			a.profile = append(a.profile, stretch{from: at, to: endless, speed: item.Get("V_STATIC").Speed()})
		}
	case 65:
		at = p.Fields.Get("D_TSR").Distance()
		a.restrictions = append(a.restrictions, stretch{from: at, to: at + p.Fields.Get("L_TSR").Distance(), speed: p.Fields.Get("V_TSR").Speed()})
	case 80:
		for _, item := range p.Fields.Get("areas").Items {
			at += item.Get("D_MAMODE").Distance()
			area := stretch{at, at + item.Get("L_MAMODE").Distance(), item.Get("V_MAMODE").Speed(), item.Get("M_MAMODE").String()}
			if item.Get("L_MAMODE").Special() || area.mode == "shunting" {
				area.to = endless
			}
			if a.modes = append(a.modes, area); !item.Get("V_MAMODE").Special() {
				a.restrictions = append(a.restrictions, area)
			}
		}
		a.Mode = a.modes[0].mode
	}
}

// Stops reports whether the telegram trips a train under Full Supervision.
func (p Permit) Stops() bool { return p.Main.Order == Stop }

// GivesAuthority reports whether the telegram lets a train go on, here or by in-fill.
func (p Permit) GivesAuthority() bool { return p.Main.Order == Proceed || p.Infill.Order == Proceed }

// String words the permit: "100 km/h, stop in 1400 m".
func (p Permit) String() string {
	switch {
	case p.Rejected:
		return "no authority: the train rejects the message"
	case p.Infill.Order == Proceed && p.Main.Order == NoAuthority:
		return "in-fill: " + p.Infill.String()
	case p.Infill.Order == Proceed:
		return p.Main.String() + "; in-fill: " + p.Infill.String()
	case p.Stops() && !p.StopsShunting:
		return "stop, but not for shunting"
	case p.Main.Order == NoAuthority && p.StopsShunting:
		return "no authority, stop for shunting"
	}
	return p.Main.String()
}

func (a Authority) String() string {
	if a.Order != Proceed {
		return map[Order]string{NoAuthority: "no authority", Stop: "stop"}[a.Order]
	}
	return strings.TrimSpace(fmt.Sprintf("%d km/h %s", a.Speed, a.Mode)) + fmt.Sprintf(", %s in %s", speedWords(a.EndSpeed), a.Distance)
}

func speedWords(speed int) string {
	if speed == 0 {
		return "stop"
	}
	return fmt.Sprintf("%d km/h", speed)
}

// Exceeds lists the ways in which t permits more than limit, in either direction.
// If there is none, t is safe in its place.
func (t *Telegram) Exceeds(limit *Telegram) []string {
	ways := t.PermitFor(Nominal).Exceeds(limit.PermitFor(Nominal))
	for _, way := range t.PermitFor(Reverse).Exceeds(limit.PermitFor(Reverse)) {
		ways = append(ways, way+" in reverse direction")
	}
	return ways
}

// Exceeds lists the ways in which p permits more than limit, such as "100 km/h
// instead of 60 km/h". It knows no braking curves, so a higher end speed always
// counts, and it does not compare timers, overlaps or speeds of train categories.
func (p Permit) Exceeds(limit Permit) []string {
	ways := p.Main.exceeds(limit.Main)
	for _, way := range p.Infill.exceeds(limit.Infill) {
		ways = append(ways, "in-fill with "+way)
	}
	if limit.StopsShunting && !p.StopsShunting {
		ways = append(ways, "no stop for shunting")
	}
	if limit.StopsStaffResponsible && !p.StopsStaffResponsible {
		ways = append(ways, "no stop in Staff Responsible")
	}
	return ways
}

func (a Authority) exceeds(limit Authority) (ways []string) {
	switch {
	case a.Order == NoAuthority && limit.Order == Stop:
		return []string{"no order to stop"}
	case a.Order != Proceed:
		return nil
	case limit.Order != Proceed:
		return []string{fmt.Sprintf("%s instead of %s", a, limit)}
	}
	if a.Speed > limit.Speed {
		ways = append(ways, fmt.Sprintf("%d km/h instead of %d km/h", a.Speed, limit.Speed))
	}
	if a.Distance > limit.Distance {
		ways = append(ways, fmt.Sprintf("an authority of %s instead of %s", a.Distance, limit.Distance))
	}
	if a.EndSpeed > limit.EndSpeed {
		ways = append(ways, fmt.Sprintf("%d km/h at the end instead of %s", a.EndSpeed, speedWords(limit.EndSpeed)))
	}

	// Without its own packet 27 a telegram relies on a profile that cannot be seen from here.
	profiles := len(a.profile) > 0 && len(limit.profile) > 0
	places := []Distance{0}
	for _, s := range slices.Concat(a.profile, a.restrictions, a.modes, limit.profile, limit.restrictions, limit.modes) {
		places = append(places, s.from, s.to)
	}
	slices.Sort(places)
	faster, freer := a.Speed > limit.Speed, false
	for _, at := range places {
		if at >= min(a.Distance, limit.Distance) {
			break
		}
		if own, other := a.speedAt(at, profiles), limit.speedAt(at, profiles); own > other && !faster {
			ways, faster = append(ways, fmt.Sprintf("%d km/h instead of %d km/h at %s", own, other, at)), true
		}
		if other := limit.modeAt(at); other != "" && a.modeAt(at) != other && !freer {
			ways, freer = append(ways, fmt.Sprintf("no %s mode at %s", other, at)), true
		}
	}
	return ways
}

func (s stretch) holds(at Distance) bool { return s.from <= at && at < s.to }

func (a Authority) speedAt(at Distance, withProfile bool) int {
	speed, stretches := a.Speed, a.restrictions
	if withProfile {
		stretches = slices.Concat(stretches, a.profile)
	}
	for _, s := range stretches {
		if s.holds(at) {
			speed = min(speed, s.speed)
		}
	}
	return speed
}

func (a Authority) modeAt(at Distance) string {
	for _, s := range a.modes {
		if s.holds(at) {
			return s.mode
		}
	}
	return ""
}
