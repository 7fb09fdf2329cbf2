package onboard

import (
	"fmt"
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/telegrams/subset036"
)

// The packets that the unit acts on.
const (
	nationalValuesPacket  = 3
	linkingPacket         = 5
	authorityPacket       = 12
	repositioningPacket   = 16
	gradientPacket        = 21
	staticSpeedPacket     = 27
	restrictionPacket     = 65
	revocationPacket      = 66
	modeProfilePacket     = 80
	shuntingDangerPacket  = 132
	infillPacket          = 136
	stopInSRPacket        = 137
	defaultGradientPacket = 141
	noReactionPacket      = 145
	nationalCurvesPacket  = 203
	defaultPacket         = 254
)

// An Identity is a group's NID_C and NID_BG.
type Identity struct{ Country, Group int }

// unknownGroup is what linking announces where the route is not known.
const unknownGroup = 16383

func (id Identity) String() string { return fmt.Sprintf("%d/%d", id.Country, id.Group) }

// A Telegram is one balise's bits, decoded once for any number of trains.
type Telegram struct {
	Identity
	linked         bool
	place, total   int // N_PIG, and the number of balises
	copyOf         int // the place of its twin, or -1
	counter, major int
	packets        []etcs.Packet
	invalid        string // a value that is spare
}

// Decode returns what a train makes of a balise's bits: nil if they are unreadable.
func Decode(bits subset036.Telegram) *Telegram {
	user, err := subset036.Unshape(bits)
	if err != nil {
		return nil
	}
	decoded, err := etcs.Decode(user)
	if err != nil {
		return nil
	}
	h := decoded.Header
	t := &Telegram{
		Identity: Identity{number(h, "NID_C"), number(h, "NID_BG")},
		linked:   number(h, "Q_LINK") == 1, place: number(h, "N_PIG"), total: number(h, "N_TOTAL") + 1,
		counter: decoded.Counter(), major: decoded.Version().Major(), packets: decoded.Packets,
	}
	t.copyOf = []int{-1, t.place + 1, t.place - 1, -1}[number(h, "M_DUP")]
	for _, p := range decoded.Packets {
		if !p.Known() && decoded.Version() <= etcs.Version21 {
			t.invalid = fmt.Sprintf("packet %d is undefined", p.ID)
		}
		t.noteSpare(p.Fields)
	}
	t.noteSpare(h)
	return t
}

// Blank returns the telegrams of a group that says nothing, to stand in for one whose bits are not known.
func Blank(id Identity, balises int, linked bool) (telegrams []*Telegram) {
	for place := range balises {
		telegrams = append(telegrams, &Telegram{Identity: id, linked: linked, place: place, total: balises, copyOf: -1, major: 2})
	}
	return telegrams
}

// Infill returns the group from which the telegram's in-fill counts, and for which direction, if it has any.
func (t *Telegram) Infill() (Identity, etcs.Direction, bool) {
	for _, p := range t.packets {
		if p.ID == infillPacket {
			return named(p.Fields, t.Country), p.Direction(), true
		}
	}
	return Identity{}, etcs.Both, false
}

func (t *Telegram) noteSpare(fields etcs.Fields) {
	for f := range fields.All() {
		if f.Name != "M_VERSION" && f.Spare(f.Value) {
			t.invalid = fmt.Sprintf("%s has the spare value %d", f.Name, f.Value)
		}
	}
}

func (t *Telegram) has(packet int) bool { return hasPacket(t.packets, packet) }

func hasPacket(packets []etcs.Packet, id int) bool {
	return slices.ContainsFunc(packets, func(p etcs.Packet) bool { return p.ID == id })
}

func number(f etcs.Fields, key string) int { return int(f.Get(key).Value) }

func speed(f etcs.Fields, key string) float64 { return float64(f.Get(key).Speed()) / 3.6 }

// length returns a distance. One that has a name is infinite.
func length(f etcs.Fields, key string) float64 {
	if f.Get(key).Special() {
		return math.Inf(1)
	}
	return float64(f.Get(key).Distance()) / float64(etcs.Metre)
}

// seconds returns a timer's value, which is infinite if there is no timer.
func seconds(f etcs.Fields, key string) float64 {
	if field := f.Get(key); field.Present() && !field.Special() {
		return float64(field.Value)
	}
	return math.Inf(1)
}

// named returns the group that a packet names, which is in the given country unless it says otherwise.
func named(f etcs.Fields, country int) Identity {
	if f.Get("NID_C").Present() {
		country = number(f, "NID_C")
	}
	return Identity{country, number(f, "NID_BG")}
}
