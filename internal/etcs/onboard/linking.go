package onboard

import (
	"fmt"
	"slices"

	"github.com/leu/leu/internal/etcs"
)

// linking is the groups that are announced, in order.
type linking struct {
	links  []link
	missed int // in a row
}

// A Link is a group that is announced: where, and in which direction it will be passed.
type Link struct {
	Identity
	At        float64
	Direction etcs.Direction
}

type link struct {
	Link
	from     Identity
	accuracy float64
	reaction Reaction
}

// Announced returns the groups that the unit expects.
func (u *Unit) Announced() (links []Link) {
	for _, l := range u.linking.links {
		links = append(links, l.Link)
	}
	return links
}

func (u *Unit) linkingInUse() bool { return u.mode.Authorised() && len(u.linking.links) > 0 }

func (k *linking) index(id Identity) int {
	return slices.IndexFunc(k.links, func(l link) bool { return l.Identity == id })
}

// announce stores a packet's links after the first so many of the old ones (3.7.3.1).
func (k *linking) announce(p etcs.Packet, from Identity, at float64, keep int) {
	k.links = k.links[:keep]
	for _, item := range p.Fields.Get("links").Items {
		at += length(item, "D_LINK")
		k.links = append(k.links, link{
			Link: Link{named(item, from.Country), at, []etcs.Direction{etcs.Reverse, etcs.Nominal}[number(item, "Q_LINKORIENTATION")]},
			from: from, accuracy: float64(number(item, "Q_LOCACC")),
			reaction: []Reaction{Trip, ServiceBrake, NoReaction}[number(item, "Q_LINKREACTION")],
		})
	}
}

// watchWindow gives up a group whose window has closed (3.4.4.4.3).
func (u *Unit) watchWindow() {
	for k := &u.linking; len(k.links) > 0 && u.antenna()-u.doubt() > k.links[0].At+k.links[0].accuracy; {
		if u.linkingInUse() {
			u.miss("it was not found where linking announces it")
		} else {
			k.links = k.links[1:]
		}
	}
}

// miss gives up the next announced group. The second in a row always brakes the train (3.16.2.7.1.1).
func (u *Unit) miss(why string) {
	k := &u.linking
	l := k.links[0]
	k.links = k.links[1:]
	if k.missed++; k.missed == 2 {
		k.missed, l.reaction = 0, max(l.reaction, ServiceBrake)
	}
	u.react(Event{Kind: LinkingFailed, Group: l.Identity, From: l.from, Reaction: l.reaction, Why: why})
}

// expected holds a linked group to what was announced, and returns its link if its message may be used (3.16.2.3).
func (u *Unit) expected(g *group) (link, bool) {
	k, id := &u.linking, g.read[0].Identity
	i := k.index(id)
	if here, _ := g.message(g.direction()); i < 0 && k.links[0].Group == unknownGroup && g.direction() != etcs.Both && hasPacket(here, repositioningPacket) {
		l := k.links[0]
		k.links, k.missed = k.links[1:], 0
		return l, true
	}
	if i < 0 {
		u.report(Event{Kind: Unannounced, Group: id, From: k.links[0].from, Why: "linking is in use, and does not announce it"})
		return link{}, false
	}
	for range i {
		if u.miss(fmt.Sprintf("group %s, which is announced later, came in its place", id)); u.mode == Tripped {
			return link{}, false
		}
	}
	l, at := k.links[0], g.location()
	switch way := g.direction(); {
	case at+u.doubtAt(at) < l.At-l.accuracy:
		u.miss("it came " + metres(l.At-at) + " before the place that linking announces")
	case way != etcs.Both && way != l.Direction:
		u.react(Event{Kind: LinkingFailed, Group: id, From: l.from, Reaction: Trip, Why: "it is passed in the other direction than linking announces"})
	default:
		k.links, k.missed = k.links[1:], 0
		return l, true
	}
	return link{}, false
}
