package etcs

import (
	"cmp"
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
	Reference             *GroupID  // the group from which Infill is measured; nil without packet 136
	StopsShunting         bool
	StopsStaffResponsible bool
	FreesShunting         bool // packet 132 says go
	FreesStaffResponsible bool // packet 137 says go
}

// A GroupID is the identity of a balise group.
type GroupID struct{ Country, Number int }

func (id GroupID) String() string { return fmt.Sprintf("%d/%d", id.Country, id.Number) }

// Group returns the identity in the header.
func (t *Telegram) Group() GroupID { return GroupID{}.named(t.Header) }

// named returns the group that some fields name, in the country of id unless they give another.
func (id GroupID) named(fields Fields) GroupID {
	if country := fields.Get("NID_C"); country.Present() {
		id.Country = int(country.Value)
	}
	id.Number = int(fields.Get("NID_BG").Value)
	return id
}

// Message joins the telegrams of a group's balises, since a train acts on them together. It is not for encoding.
func Message(telegrams ...*Telegram) *Telegram {
	var joined Telegram
	for _, t := range telegrams {
		if joined.Packets = append(joined.Packets, t.Packets...); joined.Header == nil || t.Counter() == NeverMatches {
			joined.Header = t.Header
		}
	}
	return &joined
}

// Order is what packet 12 tells a train.
type Order uint8

// NoAuthority leaves the train with the authority that it has.
const (
	NoAuthority Order = iota
	Stop
	Proceed
)

// An Authority is packet 12, with the profiles and the linking sent beside it.
type Authority struct {
	Order    Order
	Speed    int      // V_MAIN, in km/h
	EndSpeed int      // V_EMA, in km/h; 0 is a stop at the end
	Distance Distance // to the end of authority
	Mode     string   // the first mode of packet 80, such as "on sight"; empty without one

	Danger, Overlap *Beyond // nil without one
	Links           []Link

	Profile      []Stretch // packet 27
	Gradients    []Stretch // packet 21
	Restrictions []Stretch // packets 65 and 80
	Modes        []Stretch

	timers  []timer
	revoked []uint64 // packet 66
}

// Beyond is a danger point, or the end of an overlap.
type Beyond struct {
	Distance Distance // from the end of authority
	Release  Release
	Seconds  int      // for which an overlap holds; 0 is for ever
	Start    Distance // in rear of the end of authority, where that time begins
}

// A Release is a release speed in km/h, or one of two that are no number.
type Release int

// These are V_RELEASEDP 126 and 127.
const (
	Calculated Release = 126 * 5
	National   Release = 127 * 5
)

func (r Release) String() string {
	return cmp.Or(map[Release]string{0: "none", Calculated: "calculated", National: "the national one"}[r], fmt.Sprintf("%d km/h", int(r)))
}

// A Link announces a group.
type Link struct {
	Group    GroupID
	Distance Distance // from where the authority is measured
	Nominal  bool     // the direction in which it will be passed
	Reaction Reaction
	Accuracy int // in m
}

// UnknownGroup is the NID_BG that announces whichever group comes.
const UnknownGroup = 16383

// A Reaction is what a train does when it misses an announced group. A higher one is milder.
type Reaction uint8

// The values of Q_LINKREACTION.
const (
	Trip Reaction = iota
	ServiceBrake
	NoReaction
)

func (r Reaction) String() string { return reactions[r] }

// ParseReaction is the reverse of [Reaction.String].
func ParseReaction(name string) (Reaction, bool) {
	i := slices.Index(reactions, name)
	return Reaction(max(i, 0)), i >= 0
}

// A Stretch is a part of a profile. The last one may have no end.
type Stretch struct {
	From, To Distance
	Value    int    // km/h, or per mille uphill
	Mode     string // of packet 80

	front      bool           // a speed ends for the train's front, and not its rear
	categories map[string]int // speeds that replace Value for some trains
}

// A timer takes something away from an authority.
type timer struct {
	name    string
	from    Distance // of what it takes
	seconds uint64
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
		case p.ID == infillPacket:
			permit.Reference = new(t.Group().named(p.Fields))
		case p.Infill(train):
			permit.Infill.take(p, t.Group())
		case p.ID == 132:
			permit.StopsShunting = p.Fields.Get("Q_ASPECT").Value == 0
			permit.FreesShunting = !permit.StopsShunting
		case p.ID == 137:
			permit.StopsStaffResponsible = p.Fields.Get("Q_SRSTOP").Value == 0
			permit.FreesStaffResponsible = !permit.StopsStaffResponsible
		default:
			permit.Main.take(p, t.Group())
		}
	}
	if permit.Infill.Order == Stop {
		permit.Infill = Authority{} // a train ignores it (3.11.6.5)
	}
	return permit
}

func (a *Authority) take(p Packet, group GroupID) {
	var at Distance
	switch p.ID {
	case 5:
		for _, item := range p.Fields.Get("links").Items {
			group, at = group.named(item), at+item.Get("D_LINK").Distance()
			a.Links = append(a.Links, Link{group, at, item.Get("Q_LINKORIENTATION").Value == 1, Reaction(item.Get("Q_LINKREACTION").Value), int(item.Get("Q_LOCACC").Value)})
		}
	case 12:
		a.takeAuthority(p.Fields)
	case 21:
		a.Gradients = append(a.Gradients, stretches(p, "D_GRADIENT", "G_A", func(item Fields) Stretch {
			return Stretch{Value: int(item.Get("G_A").Value) * (2*int(item.Get("Q_GDIR").Value) - 1)}
		})...)
	case 27:
		a.Profile = append(a.Profile, stretches(p, "D_STATIC", "V_STATIC", staticSpeed)...)
	case 65:
		at = p.Fields.Get("D_TSR").Distance()
		a.Restrictions = append(a.Restrictions, Stretch{From: at, To: at + p.Fields.Get("L_TSR").Distance(), Value: p.Fields.Get("V_TSR").Speed(), front: p.Fields.Get("Q_FRONT").Value == 1})
	case 66:
		a.revoked = append(a.revoked, p.Fields.Get("NID_TSR").Value)
	case 80:
		for _, item := range p.Fields.Get("areas").Items {
			at += item.Get("D_MAMODE").Distance()
			area := Stretch{From: at, To: at + item.Get("L_MAMODE").Distance(), Value: item.Get("V_MAMODE").Speed(), Mode: item.Get("M_MAMODE").String(), front: true}
			if item.Get("L_MAMODE").Special() || area.Mode == "shunting" {
				area.To = endless
			}
			if a.Modes = append(a.Modes, area); !item.Get("V_MAMODE").Special() {
				a.Restrictions = append(a.Restrictions, area)
			}
		}
		a.Mode = a.Modes[0].Mode
	}
}

func (a *Authority) takeAuthority(f Fields) {
	a.Order, a.Speed, a.EndSpeed, a.Distance = Proceed, f.Get("V_MAIN").Speed(), f.Get("V_EMA").Speed(), 0
	if a.Speed == 0 {
		a.Order = Stop
	}
	time := func(name string, t Field) {
		if t.Present() && !t.Special() {
			a.timers = append(a.timers, timer{name, a.Distance, t.Value})
		}
	}
	for _, item := range f.Get("sections").Items {
		time("section", item.Get("T_SECTIONTIMER"))
		a.Distance += item.Get("L_SECTION").Distance()
	}
	time("section", f.Get("T_SECTIONTIMER"))
	a.Distance += f.Get("L_ENDSECTION").Distance()
	time("end section", f.Get("T_ENDTIMER"))
	if a.EndSpeed > 0 {
		time("end speed", f.Get("T_EMA"))
	}
	beyond := func(distance, release Field) *Beyond {
		if !distance.Present() {
			return nil
		}
		return &Beyond{Distance: distance.Distance(), Release: Release(release.Speed())}
	}
	a.Danger, a.Overlap = beyond(f.Get("D_DP"), f.Get("V_RELEASEDP")), beyond(f.Get("D_OL"), f.Get("V_RELEASEOL"))
	if t := f.Get("T_OL"); t.Present() && !t.Special() {
		a.Overlap.Seconds, a.Overlap.Start = max(1, int(t.Value)), f.Get("D_STARTOL").Distance()
	}
}

// stretches reads a profile up to its end mark.
func stretches(p Packet, distance, value string, read func(Fields) Stretch) (all []Stretch) {
	var at Distance
	for _, item := range p.Fields.Get("segments").Items {
		if at += item.Get(distance).Distance(); all != nil {
			all[len(all)-1].To = at
		}
		if item.Get(value).Special() {
			break
		}
		s := read(item)
		s.From, s.To = at, endless
		all = append(all, s)
	}
	return all
}

func staticSpeed(item Fields) Stretch {
	s := Stretch{Value: item.Get("V_STATIC").Speed(), front: item.Get("Q_FRONT").Value == 1}
	for _, c := range item.Get("categories").Items {
		if s.categories == nil {
			s.categories = map[string]int{}
		}
		category := c.Get("NC_DIFF")
		if !category.Present() {
			category = c.Get("NC_CDDIFF")
		}
		s.categories[category.String()] = c.Get("V_DIFF").Speed()
	}
	return s
}

// Holds reports whether a distance lies in the stretch.
func (s Stretch) Holds(at Distance) bool { return s.From <= at && at < s.To }

// Supervised returns the distance to the supervised location, and the release speed towards it.
func (a Authority) Supervised() (Distance, Release) {
	b := cmp.Or(a.Overlap, a.Danger, &Beyond{})
	return a.Distance + b.Distance, b.Release
}

// Link returns that which announces a group, or nil.
func (a Authority) Link(group GroupID) *Link {
	if i := slices.IndexFunc(a.Links, func(l Link) bool { return l.Group == group }); i >= 0 {
		return &a.Links[i]
	}
	return nil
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
