package etcs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/leu/leu/telegrams/subset036"
)

// Values are the variables of a header, a packet or an item, as they stand in the bits, but distances as a [Distance].
// One that is left out is 0, or its qualifier says that it is absent.
type Values map[string]int

// Topmost stands for the value of a distance that has a name, such as infinite.
const Topmost = -1

// An Item is values, and the items of lists.
type Item struct {
	Values
	Lists map[string][]Item
}

// NewPacket makes a packet for trains in one direction. It fails if a list is too long, or no Q_SCALE holds the distances.
func NewPacket(version Version, id uint8, train Direction, item Item) (Packet, error) {
	p := Packet{ID: int(id), definition: define(version, id)}
	var b itemBuilder
	p.Fields = b.fields(p.definition.layout, item, nil)
	if b.err != nil {
		return p, fmt.Errorf("%s %w", p, b.err)
	}
	p.Fields.set("NID_PACKET", uint64(id))
	p.Fields.set("Q_DIR", uint64(train))
	if _, err := p.finish(scalePreference); err != nil {
		return p, errors.New(err.message)
	}
	return p, nil
}

type itemBuilder struct {
	seen qualifiers
	err  error
}

func (b *itemBuilder) fields(l layout, item Item, fields Fields) Fields {
	for i := range l {
		st := &l[i]
		if st.form == formBlock {
			if b.seen.admit(st) {
				fields = b.fields(st.body, item, fields)
			}
			continue
		}
		f := Field{Variable: st.variable, Value: uint64(item.Values[st.key]), step: st}
		switch {
		case st.form == formList:
			for _, inner := range item.Lists[st.key] {
				f.Items = append(f.Items, b.fields(st.body, inner, nil))
			}
			if f.Value = uint64(len(f.Items)); st.leading {
				f.Value--
			}
			if f.Value > f.max {
				b.err = fmt.Errorf("cannot hold %d %s", len(f.Items), st.key)
			}
		case f.kind == kindDistance && item.Values[st.key] == Topmost:
			f.Value = f.allOnes()
		case f.kind == kindDistance:
			f.scale = 1
		case f.kind == kindPresence && slices.ContainsFunc(l[i+1].body, item.gives):
			f.Value = 1
		}
		b.seen.note(f)
		fields = append(fields, f)
	}
	return fields
}

func (item Item) gives(st step) bool {
	_, given := item.Values[st.key]
	return given || item.Lists[st.key] != nil
}

// Bits returns how many the packet takes.
func (p Packet) Bits() int { return p.Fields.bits() }

// Room is how many bits a long telegram has for packets, between its header and its end packet.
const Room = subset036.LongUserBits - 50 - 8

// NewTelegram makes a telegram from track to train.
func NewTelegram(header Values, size Size, packets ...Packet) *Telegram {
	t := &Telegram{Header: new(itemBuilder).fields(headerLayout, Item{Values: header}, nil), Size: size}
	t.Header.set("Q_UPDOWN", 1)
	for _, p := range packets {
		t.add(p)
	}
	return t
}

// An Outline is a packet that is still to be made.
type Outline struct {
	ID uint8
	Item
}

// Values of the variables that mean "for ever" or "the end".
const (
	noTimer      = 1023
	gradientsEnd = 255
	speedsEnd    = 127
)

// Outlines is the reverse of reading an authority: the packets that say it, when sent by a group in some country.
// Profiles must have no gaps. Restrictions are left out.
func (a Authority) Outlines(country int) (all []Outline) {
	list := func(id uint8, key string, items []Item) {
		if items != nil {
			all = append(all, Outline{id, Item{Lists: map[string][]Item{key: items}}})
		}
	}
	if a.Order != NoAuthority {
		all = append(all, Outline{12, Item{Values: a.values()}})
	}
	list(80, "areas", increments(a.Modes, "D_MAMODE", nil, func(s Stretch) Values {
		return Values{"M_MAMODE": int(variable("M_MAMODE", v2).byName[fold(s.Mode)]), "V_MAMODE": s.Value / 5, "L_MAMODE": int(s.To - s.From)}
	}))
	list(27, "segments", increments(a.Profile, "D_STATIC", Values{"V_STATIC": speedsEnd}, func(s Stretch) Values { return Values{"V_STATIC": s.Value / 5} }))
	list(21, "segments", increments(a.Gradients, "D_GRADIENT", Values{"G_A": gradientsEnd}, func(s Stretch) Values {
		return Values{"Q_GDIR": Bit(s.Value >= 0), "G_A": max(s.Value, -s.Value)}
	}))
	var links []Item
	var at Distance
	for _, l := range a.Links {
		values := l.Group.Values(country)
		values["D_LINK"], values["Q_LINKORIENTATION"], values["Q_LINKREACTION"], values["Q_LOCACC"] = int(l.Distance-at), Bit(l.Nominal), int(l.Reaction), l.Accuracy
		links, at, country = append(links, Item{Values: values}), l.Distance, l.Group.Country
	}
	list(5, "links", links)
	return all
}

// Values names the group for a train that has just been told of one in some country.
func (id GroupID) Values(country int) Values {
	if id.Country == country {
		return Values{"NID_BG": id.Number}
	}
	return Values{"NID_C": id.Country, "NID_BG": id.Number}
}

// Bit returns 1 for true.
func Bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

func (a Authority) values() Values {
	v := Values{"V_MAIN": a.Speed / 5, "V_EMA": a.EndSpeed / 5, "T_EMA": noTimer, "L_ENDSECTION": int(a.Distance)}
	if d := a.Danger; d != nil {
		v["D_DP"], v["V_RELEASEDP"] = int(d.Distance), int(d.Release/5)
	}
	if o := a.Overlap; o != nil {
		v["D_STARTOL"], v["T_OL"], v["D_OL"], v["V_RELEASEOL"] = int(o.Start), cmp.Or(o.Seconds, noTimer), int(o.Distance), int(o.Release/5)
	}
	return v
}

// increments returns an item for each stretch, with its distance from the one before, and then any end mark.
func increments(profile []Stretch, distance string, end Values, values func(Stretch) Values) (items []Item) {
	var at Distance
	for _, s := range profile {
		v := values(s)
		v[distance], at = int(s.From-at), s.From
		items = append(items, Item{Values: v})
	}
	if items != nil && end != nil {
		end[distance] = int(profile[len(profile)-1].To - at)
		items = append(items, Item{Values: end})
	}
	return items
}
