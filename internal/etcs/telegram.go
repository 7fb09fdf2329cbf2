package etcs

import (
	"fmt"
	"iter"
	"strings"
)

// A Telegram is the header and the packets of one balise.
type Telegram struct {
	Header  Fields
	Packets []Packet // without the end packet
	Size    Size
	Fill    string // the bits after the end packet, as zeros and ones; empty if they are all ones
}

// Size is a telegram's format.
type Size uint8

// Smallest is Short if the packets fit in that, and otherwise Long.
const (
	Smallest Size = iota
	Short
	Long
)

func (s Size) String() string { return [...]string{"smallest", "short", "long"}[s] }

// Values of M_MCOUNT that are not counts (3.16.2.4.7).
const (
	NeverMatches  = 254
	AlwaysMatches = 255
)

// Version returns M_VERSION.
func (t *Telegram) Version() Version { return Version(t.Header.Get("M_VERSION").Value) }

// Counter returns M_MCOUNT.
func (t *Telegram) Counter() int { return int(t.Header.Get("M_MCOUNT").Value) }

// Bits returns how many bits the header and the packets take, with the end packet.
func (t *Telegram) Bits() int {
	n := t.Header.bits() + endFields.bits()
	for _, p := range t.Packets {
		n += p.Fields.bits()
	}
	return n
}

// add appends a packet. What follows packet 136 for the same direction is in-fill (8.4.1.3).
func (t *Telegram) add(p Packet) {
	for _, before := range t.Packets {
		if before.ID == infillPacket && p.ID != infillPacket {
			for _, train := range []Direction{Reverse, Nominal} {
				p.infill[train] = p.infill[train] || before.Direction().Covers(train) && p.Direction().Covers(train)
			}
		}
	}
	t.Packets = append(t.Packets, p)
}

var endFields = Fields{{Variable: variable("NID_PACKET", v2), Value: endPacket}}

// wire yields every variable in the order of sending, through the end packet.
func (t *Telegram) wire(yield func(*Field) bool) {
	if !t.Header.walk(yield) {
		return
	}
	for _, p := range t.Packets {
		if !p.Fields.walk(yield) {
			return
		}
	}
	endFields.walk(yield)
}

// A Packet is one packet, from NID_PACKET on.
type Packet struct {
	ID     int
	Fields Fields

	definition *definition
	infill     [2]bool // for each direction of the train
}

// Name returns what the packet is called.
func (p Packet) Name() string { return p.definition.name }

// Known reports whether the packet has a layout in its telegram's version. If not, it is opaque.
func (p Packet) Known() bool { return p.definition != unknownPacket }

// Since returns the first version that has this layout.
func (p Packet) Since() Version { return p.definition.since }

// Direction returns Q_DIR, or Both for packet 0, which has none.
func (p Packet) Direction() Direction {
	if f := p.Fields.Get("Q_DIR"); f.Present() {
		return Direction(f.Value)
	}
	return Both
}

// Infill reports whether a train that runs in that direction takes the packet as
// in-fill, and so measures it from the next main signal. Both asks for either direction.
func (p Packet) Infill(train Direction) bool {
	return train.Covers(Reverse) && p.infill[Reverse] || train.Covers(Nominal) && p.infill[Nominal]
}

func (p Packet) String() string { return fmt.Sprintf("packet %d (%s)", p.ID, p.Name()) }

// Fields is a header, a packet, or an item of a list.
type Fields []Field

// A Field is a variable with its value. A list is its counter, with the items.
// The zero Field stands for one that is absent.
type Field struct {
	*Variable
	Value uint64
	Items []Fields
	Data  string // opaque bits, as zeros and ones

	step  *step
	scale Distance // the step of a distance
}

// Present reports whether the field is in the telegram.
func (f Field) Present() bool { return f.Variable != nil }

// Key returns the field's name in YAML.
func (f Field) Key() string { return f.step.key }

// Special reports whether the value has a name, such as infinite, and is no amount.
func (f Field) Special() bool { return f.Present() && f.Value > f.max && f.names[f.Value] != "" }

// Distance returns the value of a distance.
func (f Field) Distance() Distance { return Distance(f.Value) * f.scale }

// Speed returns the value of a speed, in km/h.
func (f Field) Speed() int { return int(f.Value) * 5 }

// String returns the value with its unit, or its name.
func (f Field) String() string {
	switch {
	case !f.Present():
		return "absent"
	case f.kind == kindBits:
		return f.Data
	case f.step != nil && f.step.form == formText:
		var text strings.Builder
		for _, character := range f.Items {
			text.WriteRune(rune(character[0].Value))
		}
		return text.String()
	}
	return f.text(f.Value, f.scale)
}

// Get returns the field with a key, such as V_MAIN or sections, without looking into lists.
func (fields Fields) Get(key string) Field {
	for i := range fields {
		if fields[i].step.key == key {
			return fields[i]
		}
	}
	return Field{}
}

// All yields every variable in the order of sending, those in lists too.
func (fields Fields) All() iter.Seq[*Field] {
	return func(yield func(*Field) bool) { fields.walk(yield) }
}

func (fields Fields) walk(yield func(*Field) bool) bool {
	for i := range fields {
		items := fields[i].Items
		if len(items) > 0 && fields[i].step.leading {
			if !items[0].walk(yield) {
				return false
			}
			items = items[1:]
		}
		if !yield(&fields[i]) {
			return false
		}
		for _, item := range items {
			if !item.walk(yield) {
				return false
			}
		}
	}
	return true
}

func (fields Fields) bits() (n int) {
	for f := range fields.All() {
		n += f.Bits + len(f.Data)
	}
	return n
}

func (fields Fields) set(key string, value uint64) {
	for i := range fields {
		if fields[i].step.key == key {
			fields[i].Value = value
		}
	}
}
