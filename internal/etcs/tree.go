package etcs

import (
	"fmt"
	"strconv"
)

// A Node is one line of a decoded telegram, as people read it: the header, a
// packet or an item with its children, or a variable with its value.
type Node struct {
	Name     string  `json:"name"`               // "header", "packet 12", "segments 2", "V_MAIN"
	Title    string  `json:"title,omitempty"`    // what it is: "Movement authority"
	Value    *uint64 `json:"value,omitempty"`    // as in the bits
	Meaning  string  `json:"meaning,omitempty"`  // "100 km/h"
	Note     string  `json:"note,omitempty"`     // what follows from other fields: "at 1400 m"
	Spare    bool    `json:"spare,omitempty"`    // the value is undefined
	Infill   bool    `json:"infill,omitempty"`   // the packet is in-fill
	Children []Node  `json:"children,omitempty"` // in the order of sending, but a counter before all its items
}

// Tree returns the header and the packets, with meanings, units and running distances.
func (t *Telegram) Tree() []Node {
	tree := []Node{{Name: "header", Children: new(surveyor).nodes(t.Header)}}
	references := map[Direction]string{}
	for _, p := range t.Packets {
		s := surveyor{country: t.Header.Get("NID_C").Value, naming: p.Fields.Get("NID_RIU").Present()}
		node := Node{Name: fmt.Sprintf("packet %d", p.ID), Title: p.title(), Infill: p.Infill(Both), Children: s.nodes(p.Fields)}
		for _, train := range []Direction{Reverse, Nominal} {
			if p.Infill(train) {
				node.Note = "measured from " + references[train]
			} else if p.ID == infillPacket && p.Direction().Covers(train) {
				references[train] = s.group
			}
		}
		tree = append(tree, node)
	}
	return tree
}

// surveyor follows one packet along the track.
type surveyor struct {
	at      Distance
	country uint64 // of the header, until the packet names another
	naming  bool   // the packet names groups with their country
	group   string // the latest one named
}

func (s *surveyor) nodes(fields Fields) []Node {
	nodes := make([]Node, 0, len(fields))
	for i, f := range fields {
		node := Node{Name: f.Name, Title: f.Title, Value: &fields[i].Value, Meaning: f.String(), Note: s.note(f), Spare: f.Spare(f.Value)}
		switch f.step.form {
		case formRest:
			node.Value, node.Note = nil, fmt.Sprintf("%d bits", len(f.Data))
		case formText:
			nodes = append(nodes, Node{Name: f.Name, Title: f.Title, Value: node.Value, Meaning: strconv.Itoa(len(f.Items))})
			node = Node{Name: f.Key(), Title: "Text", Meaning: strconv.Quote(node.Meaning)}
		case formList:
			node.Title, node.Meaning = "Number of "+f.Key(), strconv.Itoa(len(f.Items))
			if f.step.leading {
				node.Title += ", less one"
			}
		default:
		}
		nodes = append(nodes, node)
		if f.step.form == formList {
			for n, item := range f.Items {
				nodes = append(nodes, Node{Name: fmt.Sprintf("%s %d", f.Key(), n+1), Children: s.nodes(item)})
			}
		}
	}
	return nodes
}

func (s *surveyor) note(f Field) string {
	switch {
	case f.Name == "Q_NEWCOUNTRY":
		s.naming = true
	case f.Name == "NID_C":
		s.country = f.Value
	case f.Name == "NID_BG" && s.naming:
		s.group = fmt.Sprintf("group %s of country %d", f, s.country)
		return s.group
	case f.Special() || f.scale == 0:
	case f.place == onward:
		s.at += f.Distance()
		return "at " + s.at.String()
	case f.place == section:
		s.at += f.Distance()
		return "ends at " + s.at.String()
	case f.place == extent:
		return "ends at " + (s.at + f.Distance()).String()
	case f.place == beyond:
		return "at " + (s.at + f.Distance()).String()
	}
	return ""
}
