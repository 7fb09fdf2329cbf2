package restrictions

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/site"
)

// A Plan is a site's telegrams under a file's entries, shaped and verified. It does not change.
type Plan struct {
	Entries      []Entry
	Misfits      []Misfit
	Replacements []leu.Replacement

	site    *site.Site
	groups  map[string]amended
	cursors map[string]int // by group: the message counter that was last given out
}

// A Misfit is an entry that a group cannot carry.
type Misfit struct {
	Entry int // among the plan's
	Group string
	Why   string
}

// An item is an entry at one of its places.
type item struct {
	*Entry
	Place
	index int
}

func (i item) same(other item) bool {
	return i.ID == other.ID && i.Name == other.Name && i.Revokes == other.Revokes && i.Speed == other.Speed && i.Place == other.Place
}

// amended is the outcome for one group.
type amended struct {
	items        []item
	misfits      map[int]error // by item
	replacements []leu.Replacement
}

// Load returns the plan for a file.
func Load(path string, at *site.Site) (*Plan, error) {
	data, err := Read(path)
	if err != nil {
		return nil, err
	}
	entries, err := Parse(path, data, at)
	if err != nil {
		return nil, err
	}
	return NewPlan(at, entries, nil)
}

// Replacements returns the telegrams under a file's content.
func Replacements(at *site.Site, file []byte) ([]leu.Replacement, error) {
	entries, err := Parse("restrictions", file, at)
	if err != nil {
		return nil, err
	}
	plan, err := NewPlan(at, entries, nil)
	if err != nil {
		return nil, err
	}
	return plan.Replacements, nil
}

// NewPlan works entries from [Parse] into the telegrams. Given the plan before it,
// a group whose entries are the same keeps its bits, and any other gets fresh counters.
func NewPlan(at *site.Site, entries []Entry, before *Plan) (*Plan, error) {
	if before == nil {
		before = &Plan{}
	}
	p := &Plan{Entries: entries, site: at, groups: map[string]amended{}, cursors: map[string]int{}}
	maps.Copy(p.cursors, before.cursors)
	items := map[string][]item{}
	for i := range entries {
		for _, place := range entries[i].Places {
			items[place.Group] = append(items[place.Group], item{&entries[i], place, i})
		}
	}
	for _, g := range at.Groups {
		if items[g.Name] == nil {
			continue
		}
		a := before.groups[g.Name]
		if before.site != at || !slices.EqualFunc(a.items, items[g.Name], item.same) {
			var err error
			if a, p.cursors[g.Name], err = amendGroup(g, items[g.Name], p.cursors[g.Name]); err != nil {
				return nil, fmt.Errorf("group %s: %w", g.Name, err)
			}
		}
		p.groups[g.Name] = a
		for _, k := range slices.Sorted(maps.Keys(a.misfits)) {
			p.Misfits = append(p.Misfits, Misfit{items[g.Name][k].index, g.Name, a.misfits[k].Error()})
		}
	}
	p.gather(items)
	return p, p.holdSignals()
}

// gather takes the groups' replacements. An entry goes out from all its groups, or they all send the fallback.
func (p *Plan) gather(items map[string][]item) {
	misfitAt := map[int]string{}
	for _, m := range slices.Backward(p.Misfits) {
		misfitAt[m.Entry] = m.Group
	}
	for _, g := range p.site.Groups {
		misfit := slices.IndexFunc(items[g.Name], func(it item) bool { return misfitAt[it.index] != "" })
		for _, r := range p.groups[g.Name].replacements {
			if misfit >= 0 {
				it := items[g.Name][misfit]
				r.Telegrams, r.Why = nil, fmt.Sprintf("%s does not fit group %s", it, misfitAt[it.index])
			}
			p.Replacements = append(p.Replacements, r)
		}
	}
}

// Complaints has a line for each misfit.
func (p *Plan) Complaints() (lines []string) {
	for _, m := range p.Misfits {
		lines = append(lines, fmt.Sprintf("%s does not fit group %s: %s; until it is withdrawn, the fallback goes to %s, and to the signal's other groups if that stops no train",
			p.Entries[m.Entry], m.Group, m.Why, strings.Join(p.Entries[m.Entry].Groups(), ", ")))
	}
	return lines
}

// String lists the entries.
func (p *Plan) String() string {
	var parts []string
	for _, e := range p.Entries {
		part := e.String()
		if !e.Revokes {
			part += fmt.Sprintf(", %d km/h for %s", e.Speed, e.Places[0].Length)
		}
		parts = append(parts, part+", at "+strings.Join(e.Groups(), ", "))
	}
	if parts == nil {
		return "none"
	}
	return strings.Join(parts, "; ")
}

// Groups returns the names of those that carry the entry.
func (e Entry) Groups() (names []string) {
	for _, p := range e.Places {
		names = append(names, p.Group)
	}
	return slices.Compact(names)
}
