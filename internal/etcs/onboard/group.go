package onboard

import (
	"fmt"
	"slices"

	"github.com/leu/leu/internal/etcs"
)

// widestGap is the most that lies between two balises of a group (SUBSET-040 4.1.1.2).
const widestGap = 12

// A group is the balises read so far.
type group struct {
	read   []balise // in the order of passing
	lastAt float64
}

type balise struct {
	*Telegram
	at float64
}

// Read tells the unit that its antenna is over a balise. A nil telegram is unreadable.
func (u *Unit) Read(t *Telegram) {
	if u.mode == Tripped || t != nil && t.major == 0 {
		return
	}
	if t != nil && u.passing != nil && len(u.passing.read) > 0 && u.passing.read[0].Identity != t.Identity {
		u.leaveGroup()
	}
	if u.passing == nil {
		u.passing = &group{}
	}
	g := u.passing
	g.lastAt = u.antenna()
	if t == nil {
		return
	}
	g.read = append(g.read, balise{t, u.antenna()})
	if way := g.direction(); t.total == 1 || way == etcs.Nominal && t.place == t.total-1 || way == etcs.Reverse && t.place == 0 {
		u.leaveGroup()
	}
}

// direction returns the one in which the group is passed, or Both if the balises do not tell (3.4.2.2).
func (g *group) direction() etcs.Direction {
	switch {
	case len(g.read) < 2:
		return etcs.Both
	case g.read[0].place < g.read[1].place:
		return etcs.Nominal
	}
	return etcs.Reverse
}

// find returns the index of the balise at a place in the group, or else of its duplicate, or -1.
func (g *group) find(place int) int {
	if i := slices.IndexFunc(g.read, func(b balise) bool { return b.place == place }); i >= 0 {
		return i
	}
	return slices.IndexFunc(g.read, func(b balise) bool { return b.copyOf == place })
}

// location returns that from which the group's distances count.
func (g *group) location() float64 { return g.read[max(g.find(0), 0)].at }

// missing words which balise was not read, if one was not (3.16.2.4.1-4).
func (g *group) missing(way etcs.Direction) string {
	total := g.read[0].total
	for place := range total {
		if g.find(place) < 0 {
			return fmt.Sprintf("balise %d of %d was not read", place+1, total)
		}
	}
	directed := slices.ContainsFunc(g.read[0].packets, func(p etcs.Packet) bool { return p.Direction() != etcs.Both })
	if total > 1 && way == etcs.Both && directed {
		return "one duplicate alone does not tell the direction"
	}
	return ""
}

// clash words what else makes the message inconsistent, if anything (3.16.2.4.7).
func (g *group) clash() string {
	counter := etcs.AlwaysMatches
	for _, b := range g.read {
		switch {
		case b.invalid != "":
			return b.invalid
		case b.counter == etcs.NeverMatches:
			return "a message counter is 254, which never matches"
		case b.counter == etcs.AlwaysMatches:
		case counter != etcs.AlwaysMatches && counter != b.counter:
			return fmt.Sprintf("the message counters %d and %d differ", counter, b.counter)
		default:
			counter = b.counter
		}
	}
	return ""
}

// message returns the packets for a direction: those for here, and those that are in-fill, from packet 136 on.
func (g *group) message(way etcs.Direction) (here, infill []etcs.Packet) {
	for i, b := range g.read {
		if twin := g.find(b.copyOf); twin >= 0 && g.read[twin].place == b.copyOf {
			// Of two duplicates the later counts, unless it alone is a default telegram (3.16.2.4.8).
			mine, its := b.has(defaultPacket), g.read[twin].has(defaultPacket)
			if mine && !its || mine == its && twin > i {
				continue
			}
		}
		into := &here
		for _, p := range b.packets {
			if p.Direction() != etcs.Both && p.Direction() != way {
				continue
			}
			if p.ID == infillPacket {
				into = &infill
			}
			*into = append(*into, p)
		}
	}
	return here, infill
}

// leaveGroup decides on the message of the group that has been passed (3.16.2.4, 3.16.2.5).
func (u *Unit) leaveGroup() {
	g := u.passing
	u.passing = nil
	if len(g.read) == 0 {
		u.react(Event{Kind: Inconsistent, Reaction: ServiceBrake, Why: "no balise was readable"})
		return
	}
	first, way, at := g.read[0], g.direction(), g.location()
	dropped := Event{Kind: Inconsistent, Group: first.Identity, Reaction: ServiceBrake}
	if first.major > 2 {
		dropped.Reaction, dropped.Why = Trip, fmt.Sprintf("its system version %d is above the train's", first.major)
		u.react(dropped)
		return
	}
	accuracy, announced := u.national.Accuracy, first.linked && u.linkingInUse()
	if announced {
		l, ok := u.expected(g)
		if !ok {
			return
		}
		way, accuracy, dropped.Reaction, dropped.From = l.Direction, l.accuracy, l.reaction, l.from
		if l.Group != unknownGroup && g.find(0) >= 0 {
			u.report(Event{Kind: Relocated, Group: l.Identity, From: l.from, Metres: at - l.At})
			u.front, at = u.front+l.At-at, l.At
		} else if l.Group == unknownGroup {
			way = g.direction()
		}
	}
	if first.linked && g.find(0) >= 0 {
		u.reference.at, u.reference.accuracy, u.supervision = at, accuracy, nil
	}
	here, infill := g.message(way)
	if dropped.Why = g.clash(); dropped.Why == "" {
		if dropped.Why = g.missing(way); !announced && hasPacket(here, noReactionPacket) {
			dropped.Reaction = NoReaction
		}
	}
	if dropped.Why != "" {
		u.react(dropped)
		return
	}
	u.take(first.Identity, at, here, infill)
}
