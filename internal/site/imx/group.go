package imx

import (
	"cmp"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
)

const usualSpacing = 3 * site.Metre

// readGroups takes the ERTMS balise groups on the tracks, and returns the names of those with a switchable balise.
func (d *design) readGroups() (switchable map[string]bool) {
	switchable = map[string]bool{}
	for _, e := range d.byTag["ErtmsBaliseGroup"] {
		group := d.ref(e, "baliseGroupRef")
		at, placed := d.place(group)
		balises := group.all("Balise")
		if !placed || balises == nil {
			continue
		}
		g := site.PlanGroup{
			ID: site.ID{Name: d.name(group)}, Place: at, Balises: len(balises), Spacing: usualSpacing,
			Country: int(d.number(e, "NID_C")), Number: int(d.number(e, "NID_BG")), Linked: d.number(e, "Q_LINK") == 1,
		}
		if code := e.value("Q_LINKREACTION"); slices.Contains([]string{"0", "1", "2"}, code) {
			g.Reaction = etcs.Reaction(d.number(e, "Q_LINKREACTION")).String()
		}
		slices.SortStableFunc(balises, func(a, b *element) int { return cmp.Compare(a.attr("positionInGroup"), b.attr("positionInGroup")) })
		first, firstPlaced := d.place(balises[0])
		last, lastPlaced := d.place(balises[len(balises)-1])
		if firstPlaced && lastPlaced && first.Track == last.Track && first.Km != last.Km {
			g.Place, g.Direction = first, site.Direction(cmp.Compare(last.Km, first.Km))
			const step = site.Metre / 10
			g.Spacing = ((last.Km-first.Km).Abs()/site.Length(len(balises)-1) + step/2) / step * step
		}
		switchable[g.Name] = slices.ContainsFunc(balises, func(b *element) bool { return b.is("isSwitchable") })
		d.Groups, d.country = append(d.Groups, g), cmp.Or(d.country, g.Country)
	}
	return switchable
}

// switchGroups gives each main signal a group: the switchable one in rear of it, or else, as a proposal, the nearest fixed one or a new one.
func (d *design) switchGroups(switchable map[string]bool) {
	n := track.New(&d.Plan)
	var added []site.PlanGroup
	number, converted := 0, 0
	for _, g := range d.Groups {
		number = max(number, g.Number)
	}
	for _, s := range d.Signals {
		ways, _ := n.Onward(s.Reversed(), 2*nearSignal)
		if s.Role != site.MainSignal || ways == nil {
			continue
		}
		behind := n.Groups(ways[0].Path)
		free := slices.DeleteFunc(slices.Clone(behind), func(g track.Passing) bool {
			const nearest = 2 * site.Metre
			return g.Signal.Name != "" || !g.Linked || g.At > nearSignal || extent(g).From < nearest || len(ways) > 1 && g.Track != s.Track
		})
		if len(free) > 0 {
			g := free[max(0, slices.IndexFunc(free, func(g track.Passing) bool { return switchable[g.Name] }))]
			g.Signal, g.Proposed, g.Reaction = s.Ref(), !switchable[g.Name], ""
			converted += etcs.Bit(g.Proposed)
			continue
		}
		at := nearSignal / 2
		for _, g := range behind { // they come in order
			if taken := extent(g); taken.From-usualSpacing < at && at-usualSpacing < taken.To+usualSpacing {
				at = taken.To + 2*usualSpacing
			}
		}
		number++
		added = append(added, site.PlanGroup{
			ID: site.ID{Name: d.unique("G" + s.Name)}, Place: ways[0].At(at).Reversed(), Signal: s.Ref(),
			Balises: 2, Spacing: usualSpacing, Country: d.country, Number: number, Linked: true, Proposed: true,
		})
	}
	if d.Groups = append(d.Groups, added...); converted+len(added) > 0 {
		d.note("proposed: %d switched groups, each marked; %d are the design's fixed group at a signal, and %d are new, with identities to be assigned", converted+len(added), converted, len(added))
	}
}

// extent returns the distances along a way that a group takes up.
func extent(g track.Passing) site.Span {
	balises := g.Distances()
	return site.Span{From: slices.Min(balises), To: slices.Max(balises)}
}
