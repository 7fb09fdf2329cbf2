package etcs

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Difference is one field that two telegrams disagree on. A side that lacks it is "absent".
type Difference struct {
	Where string `json:"where"` // "packet 27 nominal, segments 2, V_STATIC"
	A     string `json:"a"`
	B     string `json:"b"`
}

// Diff compares by meaning, and pairs packets by number and direction. It
// returns nothing only if the two have the same bits.
func Diff(a, b *Telegram) []Difference {
	var d differences
	d.add("size", a.Size.String(), b.Size.String())
	d.fields("header", a.Header, b.Header)

	namesA, namesB := packetNames(a), packetNames(b)
	var orderA, orderB []string
	for i, name := range namesA {
		if j := slices.Index(namesB, name); j >= 0 {
			d.fields(name, a.Packets[i].Fields, b.Packets[j].Fields)
			orderA = append(orderA, name)
		} else {
			d.add(name, a.Packets[i].Name(), "absent")
		}
	}
	for j, name := range namesB {
		if slices.Contains(namesA, name) {
			orderB = append(orderB, name)
		} else {
			d.add(name, "absent", b.Packets[j].Name())
		}
	}
	d.add("order of packets", strings.Join(orderA, ", "), strings.Join(orderB, ", "))
	if len(d) == 0 {
		d.add("fill", cmp.Or(a.Fill, "ones"), cmp.Or(b.Fill, "ones"))
	}
	return d
}

func packetNames(t *Telegram) (names []string) {
	count := map[string]int{}
	for _, p := range t.Packets {
		name := fmt.Sprintf("packet %d %s", p.ID, p.Direction())
		if p.Infill(Both) {
			name += " in-fill"
		}
		if count[name]++; count[name] > 1 {
			name += fmt.Sprintf(" #%d", count[name])
		}
		names = append(names, name)
	}
	return names
}

type differences []Difference

func (d *differences) add(where, a, b string) {
	if a != b {
		*d = append(*d, Difference{where, a, b})
	}
}

func (d *differences) fields(where string, a, b Fields) {
	for _, f := range a {
		d.field(where+", "+f.Key(), f, b.Get(f.Key()))
	}
	for _, f := range b {
		if !a.Get(f.Key()).Present() {
			d.field(where+", "+f.Key(), Field{}, f)
		}
	}
}

func (d *differences) field(where string, a, b Field) {
	some := a
	if !a.Present() {
		some = b
	}
	switch {
	case some.Name == "L_PACKET": // follows from the rest
	case some.step.form == formList:
		for i := range max(len(a.Items), len(b.Items)) {
			switch item := where + " " + strconv.Itoa(i+1); {
			case i >= len(a.Items):
				d.add(item, "absent", yamlItem(b.Items[i]))
			case i >= len(b.Items):
				d.add(item, yamlItem(a.Items[i]), "absent")
			default:
				d.fields(item, a.Items[i], b.Items[i])
			}
		}
	case some.step.form == formText && a.Present() && b.Present():
		d.add(where, yamlValue(a), yamlValue(b))
	default:
		d.add(where, a.String(), b.String())
	}
}
