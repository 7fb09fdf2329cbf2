package etcs

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/telegrams/subset036"
)

// A Template is what telegrams written in YAML have in common: variables of the
// header, a size, and named sets of packets. The zero value has none of them.
type Template struct {
	header []entry
	size   Size
	sets   *sets
	noted  *Sources
}

// sets is one packet_sets map, and those around it.
type sets struct {
	byName map[string][]writtenPacket
	outer  *sets
}

type writtenPacket struct {
	node    yamlfile.Node
	entries []entry
}

// maxPackets is more than the bits of a telegram can hold.
const maxPackets = 64

// TemplateKeys are the keys that [Template.With] reads.
var TemplateKeys = []string{"header", "size", "packet_sets"}

// With returns t with the header, size and packet_sets of m laid over it.
func (t Template) With(m yamlfile.Map) Template {
	if n := m.Get("header"); n.Present() {
		own := entries(n)
		for _, e := range own {
			if known := headerLayout.keys(); !slices.Contains(known, e.key) {
				e.node.Fail(fmt.Sprintf("unknown key %q in header", e.node.Key()), suggest.Remedy(e.node.Key(), known))
			}
		}
		t.header = append(own, t.header...)
	}
	switch m.Get("size").OneOf(Short.String(), Long.String()) {
	case Short.String():
		t.size = Short
	case Long.String():
		t.size = Long
	}
	if n := m.Get("packet_sets"); n.Present() {
		t.sets = &sets{byName: map[string][]writtenPacket{}, outer: t.sets}
		for _, set := range n.Entries() {
			t.sets.byName[set.Key()], _ = t.packets(set)
		}
	}
	return t
}

// packets reads a list of packets and names of sets. A set may name earlier ones.
func (t Template) packets(n yamlfile.Node) (all []writtenPacket, ok bool) {
	items := n.List()
	if ok = len(items) > 0 || n.IsList(); !ok && n.Present() {
		n.Fail(n.Key()+" has no value", "list the packets, or write [] for none")
	}
	for _, item := range items {
		if item.IsMap() {
			all = append(all, writtenPacket{item, entries(item)})
		} else if set, found := t.set(item); found {
			all = append(all, set...)
		} else {
			ok = false
		}
		if len(all) > maxPackets {
			n.Fail(fmt.Sprintf("%s has more than %d packets", n.Key(), maxPackets), "no telegram holds so many; spread them over the group")
			return nil, false
		}
	}
	return all, ok
}

func (t Template) set(n yamlfile.Node) ([]writtenPacket, bool) {
	name := n.Name()
	for s := t.sets; s != nil; s = s.outer {
		if set, found := s.byName[name]; found {
			return set, true
		}
	}
	var known []string
	for s := t.sets; s != nil; s = s.outer {
		known = append(known, slices.Sorted(maps.Keys(s.byName))...)
	}
	remedy := "write a packet as {packet: 12, ...}, or define the set under packet_sets"
	if len(known) > 0 {
		remedy = suggest.Remedy(name, known)
	}
	if name != "" {
		n.Fail(fmt.Sprintf("no packet set is named %q", name), remedy)
	}
	return nil, false
}

// A Position gives the header's variables that YAML may leave out.
type Position struct {
	Index   int // in the group, from 0
	Balises int // in the group
	Counter int
}

// Alone is the position of a fixed balise that is a group by itself.
var Alone = Position{Balises: 1, Counter: AlwaysMatches}

// Row reads the map of one telegram. It may have the given keys, those of a
// telegram in packets, and variables.
func Row(n yamlfile.Node, keys ...string) yamlfile.Map {
	known := append(slices.Clip(keys), "packets", "header", "size", "fill")
	for _, e := range n.Entries() {
		if key := e.Key(); IsVariable(key) {
			known = append(known, key)
		} else if strings.Contains(key, "_") && key == strings.ToUpper(key) {
			known = append(known, suggest.Nearest(key, slices.Sorted(maps.Keys(variablesByName))))
		}
	}
	return n.Map(known...)
}

// Read encodes the packets of a [Row]. The row's variables fill in those that
// its packets leave open, so that a table of aspects need only list what differs.
// Mistakes are recorded in the file, and give false.
func (t Template) Read(row yamlfile.Map, at Position) (subset036.UserData, bool) {
	t = t.With(row)
	b := &builder{sources: map[qualifier]yamlfile.Node{}}
	columns := &scope{node: row.Node}
	columns.entries = slices.DeleteFunc(entries(row.Node), func(e entry) bool { return !IsVariable(e.key) })

	telegram := &Telegram{Header: b.header(t.header, columns, at), Size: t.size}
	if b.failed {
		return subset036.UserData{}, false // the layouts depend on M_VERSION
	}
	b.noted = t.noted
	packets, ok := t.packets(row.Need("packets"))
	for i, written := range packets {
		b.failed = false
		p := b.packet(telegram.Version(), written, columns)
		switch {
		case b.failed:
			ok = false
		case p.ID != endPacket:
			telegram.add(p)
		case i < len(packets)-1:
			written.node.Fail("packet 255 ends the telegram, but more packets follow", "remove it: it is added by itself")
			ok = false
		}
	}
	for _, e := range columns.entries {
		if ok && !e.used {
			b.fail(e.node, fmt.Sprintf("no packet of this telegram leaves %s open", e.key), "remove it here or in the packet; a variable in a list's item cannot be left open")
		}
	}
	zeros := strings.EqualFold(row.Get("fill").Text(), "zeros")
	if fill := row.Get("fill"); !zeros && !strings.EqualFold(fill.Text(), "ones") {
		telegram.Fill = b.bits(fill)
	}
	if !ok || b.failed {
		return subset036.UserData{}, false
	}
	if zeros {
		telegram.Fill = strings.Repeat("0", max(0, telegram.room()-telegram.Bits()))
	}
	user, err := telegram.Encode()
	if wrong, is := errors.AsType[*valueError](err); is {
		row.Fail(wrong.message, wrong.remedy)
	}
	return user, err == nil
}

func (b *builder) header(given []entry, columns *scope, at Position) Fields {
	s := scope{entries: given}
	fields := make(Fields, len(headerLayout))
	var missing []string
	for i := range headerLayout {
		st := &headerLayout[i]
		e := s.find(st.key)
		if column := columns.find(st.key); column != nil && st.key == "M_MCOUNT" {
			e, column.used = column, true
		}
		f := Field{Variable: st.variable}
		switch {
		case e != nil:
			f = b.value(st.variable, e.node)
		case st.key == "Q_UPDOWN":
			f.Value = 1
		case st.key == "N_PIG":
			f.Value = uint64(at.Index)
		case st.key == "N_TOTAL":
			f.Value = uint64(at.Balises - 1)
		case st.key == "M_MCOUNT":
			f.Value = uint64(at.Counter)
		case st.key != "Q_MEDIA" && st.key != "M_DUP":
			missing = append(missing, st.key)
		}
		f.step = st
		fields[i] = f
	}
	if missing != nil {
		n := columns.node
		if len(given) > 0 {
			n = given[len(given)-1].node // once for all the telegrams that share it
		}
		b.fail(n, "the header lacks "+strings.Join(missing, ", "), "give header: {M_VERSION: 2.0, NID_C: ..., NID_BG: ..., Q_LINK: linked}")
	}
	return fields
}

func (b *builder) packet(version Version, written writtenPacket, columns *scope) Packet {
	s := &scope{node: written.node, entries: slices.Clone(written.entries), row: columns}
	p := b.identify(version, s)
	if b.failed {
		return p
	}
	s.what, b.seen, b.id = p, b.seen[:0], uint8(p.ID)
	p.Fields = b.fields(p.definition.layout, s, make(Fields, 0, len(p.definition.layout)))
	b.close(s, p.definition.layout)
	if b.failed {
		return p
	}
	p.Fields[0].Value = uint64(p.ID)
	choices := scalePreference
	if scale := p.Fields.Get("Q_SCALE"); scale.Present() && s.find("Q_SCALE") != nil {
		choices = []uint64{scale.Value}
	}
	if f, err := p.finish(choices); err != nil {
		b.fail(b.sources[qualifier{f.Variable, f.Value}], err.message, err.remedy)
	}
	return p
}

// identify finds a packet by its number or name.
func (b *builder) identify(version Version, s *scope) Packet {
	n, given := s.take("packet")
	if !given {
		b.fail(s.node, "the packet does not say which it is", "add its number or name, as in packet: 12")
		return Packet{}
	}
	text := n.Name()
	if id, err := strconv.ParseUint(text, 10, 8); err == nil {
		d := define(version, uint8(id))
		if d == unknownPacket && s.find("DATA") == nil {
			b.fail(n, fmt.Sprintf("version %s has no packet %d for balises", version, id), "check the number and M_VERSION, or give its bits as DATA")
		}
		return Packet{ID: int(id), definition: d}
	}
	for _, id := range packetsByName[fold(text)] {
		if d := definitions[version.family()][id]; d != nil {
			return Packet{ID: id, definition: d}
		}
	}
	var known []string
	for _, d := range definitions[version.family()] {
		if d != nil {
			known = append(known, d.name)
		}
	}
	b.fail(n, fmt.Sprintf("version %s has no packet %q", version, text), suggest.Remedy(text, known))
	return Packet{}
}
