// Package restrictions reads a file of temporary speed restrictions, and works them into a site's telegrams.
package restrictions

import (
	"fmt"
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/textfile"
	"github.com/leu/leu/internal/text/yamlfile"
)

const (
	format      = 1
	maxBytes    = 1 << 20
	maxEntries  = 1000 // of each kind
	maxID       = 126  // the others belong to radio block centres
	irrevocable = 255
	maxMetres   = 32767
)

// An Entry is a restriction or a revocation.
type Entry struct {
	Name    string
	ID      int
	Revokes bool
	Speed   int // km/h
	Places  []Place
}

// A Place is what one balise group says of an entry.
type Place struct {
	Group         string
	Direction     etcs.Direction
	Start, Length etcs.Distance
}

// Read returns a file's bytes, for [Parse].
func Read(path string) ([]byte, error) { return textfile.Read(path, maxBytes) }

// Parse reports every mistake at once. A file that is empty, as while an editor saves it, is a mistake too.
func Parse(name string, data []byte, at *site.Site) ([]Entry, error) {
	file, err := yamlfile.Parse(name, data)
	if err != nil {
		return nil, err
	}
	root := file.Root().Map("format", "restrictions", "revocations")
	if version := root.Need("format"); version.Present() && version.Int() != format {
		version.Fail(fmt.Sprintf("this leu reads format %d of the speed restrictions", format), "use a newer leu")
	}
	r := reader{site: at, groups: site.Indexes(at.Groups), used: map[use]int{}}
	entries := slices.Concat(r.list(root.Need("restrictions"), false), r.list(root.Get("revocations"), true))
	if err := file.Err(); err != nil {
		return nil, err
	}
	return entries, nil
}

type reader struct {
	site   *site.Site
	groups map[string]int
	used   map[use]int // the line of the entry
}

// A use is an identity in the telegrams of a group; without a group, on the whole site.
type use struct {
	id    int
	group string
	train etcs.Direction
}

func (r *reader) list(n yamlfile.Node, revokes bool) (entries []Entry) {
	if n.Present() && !n.IsList() {
		n.Fail(n.Key()+" must be a list", "begin each entry with a dash, or write [] for none")
		return nil
	}
	if len(n.List()) > maxEntries {
		n.Fail(fmt.Sprintf("%d %s are more than the limit of %d", len(n.List()), n.Key(), maxEntries), "remove those that have ended")
		return nil
	}
	for _, item := range n.List() {
		entries = append(entries, r.entry(item, revokes))
	}
	return entries
}

func (r *reader) entry(n yamlfile.Node, revokes bool) Entry {
	keys := []string{"id", "name", "groups", "speed_kmh", "length_m"}
	if revokes {
		keys = keys[:3]
	}
	m := n.Map(keys...)
	id := m.Need("id")
	e := Entry{Name: m.Get("name").Name(), ID: id.Int(), Revokes: revokes}
	if e.ID < 0 || e.ID > maxID && (e.ID != irrevocable || revokes) {
		id.Fail(fmt.Sprintf("id %d is not for balises", e.ID), fmt.Sprintf("use 0 to %d, or %d for a restriction that cannot be revoked", maxID, irrevocable))
	}
	// A train keeps one restriction for each identity, wherever it has read it.
	if first, twice := r.used[use{id: e.ID}]; twice && e.ID != irrevocable {
		id.Fail(fmt.Sprintf("id %d is used on line %d too, so a train would drop one for the other", e.ID, first), "use another id, or remove the restriction that has ended")
	}
	r.used[use{id: e.ID}] = m.Line()
	var length etcs.Distance
	if !revokes {
		speed := m.Need("speed_kmh")
		kmh := speed.FloatIn(0, 600, 0)
		if e.Speed, length = int(kmh), metres(m.Need("length_m"), 1); math.Mod(kmh, 5) != 0 {
			speed.Fail(fmt.Sprintf("speed_kmh %g is no multiple of 5", kmh), "round it down")
		}
	}
	groups := m.Need("groups")
	if groups.Present() && len(groups.List()) == 0 {
		groups.Fail("no group would tell a train of this", "name one")
	}
	for _, item := range groups.List() {
		p := r.place(item, revokes)
		p.Length = length
		for _, train := range []etcs.Direction{etcs.Nominal, etcs.Reverse} {
			if u := (use{e.ID, p.Group, train}); p.Group != "" && p.Direction.Covers(train) {
				if r.used[u] == m.Line() && e.ID != irrevocable {
					item.Fail("group "+p.Group+" is named twice for one direction", "remove one")
				}
				r.used[u] = m.Line()
			}
		}
		e.Places = append(e.Places, p)
	}
	return e
}

func (r *reader) place(n yamlfile.Node, revokes bool) Place {
	p := Place{Direction: etcs.Nominal}
	keys := []string{"name", "direction", "start_m"}
	if revokes {
		keys = keys[:2]
	}
	if n.IsMap() {
		m := n.Map(keys...)
		if n = m.Need("name"); !revokes {
			p.Start = metres(m.Need("start_m"), 0)
		}
		switch m.Get("direction").OneOf("nominal", "reverse", "both") {
		case "reverse":
			p.Direction = etcs.Reverse
		case "both":
			p.Direction = etcs.Both
		}
	} else if !revokes {
		n.Fail("a restriction needs its distance from each group", "write {name: GROUP, start_m: METRES}")
	}
	p.Group = n.Name()
	switch i, known := r.groups[p.Group]; {
	case p.Group == "":
	case !known:
		n.Fail(fmt.Sprintf("the configuration has no balise group %q", p.Group), suggest.Remedy(p.Group, site.Names(r.site.Groups)))
	case !slices.ContainsFunc(r.site.Groups[i].Balises, func(b site.Balise) bool { return b.Switched() }):
		n.Fail("group "+p.Group+" has only fixed balises", "name a group that the encoder switches")
	}
	return p
}

func metres(n yamlfile.Node, least float64) etcs.Distance {
	m := n.FloatIn(least, maxMetres, least)
	if m != math.Trunc(m) {
		n.Fail(fmt.Sprintf("%s %g is not whole metres", n.Key(), m), "round the start down and the length up")
	}
	return etcs.Distance(m) * etcs.Metre
}

func (e Entry) String() string {
	text := fmt.Sprintf("speed restriction %d", e.ID)
	if e.Revokes {
		text = fmt.Sprintf("revocation %d", e.ID)
	}
	if e.Name != "" {
		text += " (" + e.Name + ")"
	}
	return text
}
