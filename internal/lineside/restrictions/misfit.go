package restrictions

import (
	"fmt"
	"slices"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
)

// A group that cannot carry an entry sends its fallback. But that of an in-fill group stops no
// train, and none stops one in the other direction. This file sees to it that they are still warned.

// warning returns the configured fallback with every restriction, or else with a cover for them, if need be in place of its other packets.
func (d draft) warning(items []item) draft {
	if d.decoded == nil {
		return d
	}
	d.user = d.source.UserData
	items = slices.DeleteFunc(slices.Clone(items), func(it item) bool { return it.Revokes })
	bare := *d.decoded
	bare.Packets = slices.DeleteFunc(slices.Clone(bare.Packets), func(p etcs.Packet) bool { return !slices.Contains(stopPackets, p.ID) })
	stripped := d
	if user, err := bare.Encode(); err == nil {
		stripped.user = user
	}
	for _, attempt := range []struct {
		draft
		items []item
	}{{d, items}, {d, covers(items)}, {stripped, covers(items)}} {
		if !slices.ContainsFunc(attempt.items, func(it item) bool { return attempt.add(it) != nil }) {
			return attempt.draft
		}
	}
	return d
}

// stopPackets are the movement authority, and the orders for shunting and for Staff Responsible.
var stopPackets = []int{12, 132, 137}

// covers returns for each direction one restriction that lies over all of its own, at their lowest speed.
// It is irrevocable, since no revocation of a part may lift it.
func covers(items []item) (covers []item) {
	for _, it := range items {
		i := slices.IndexFunc(covers, func(c item) bool { return c.Direction == it.Direction })
		if i < 0 {
			covers = append(covers, item{Entry: &Entry{ID: irrevocable, Speed: it.Speed}, Place: it.Place})
			continue
		}
		c := &covers[i]
		end := max(c.Start+c.Length, it.Start+it.Length)
		c.Speed, c.Start = min(c.Speed, it.Speed), min(c.Start, it.Start)
		// Beyond 32767 m, distances come in tens of metres.
		if c.Length = end - c.Start; c.Length > 32767*etcs.Metre {
			const ten = 10 * etcs.Metre
			c.Start -= c.Start % ten
			c.Length = (end - c.Start + ten - 1) / ten * ten
		}
	}
	return covers
}

// holdSignals gives the fallback to all groups of a signal, one of whose groups has a misfit and stops no train.
// A train has then been warned, but the signal must not seem to work as usual.
func (p *Plan) holdSignals() error {
	held := map[string]string{}
	for _, m := range p.Misfits {
		switched := site.Find(p.site.Groups, m.Group).Switched()
		if entry := p.Entries[m.Entry]; !entry.Revokes && !slices.ContainsFunc(switched, stopsInDoubt) {
			for _, b := range switched {
				held[b.Signal.Name] = fmt.Sprintf("%s does not fit group %s", entry, m.Group)
			}
		}
	}
	for _, b := range p.site.SwitchedBalises() {
		why, is := held[b.Signal.Name]
		if !is {
			continue
		}
		if i := slices.IndexFunc(p.Replacements, func(r leu.Replacement) bool { return r.Balise == b.Name }); i >= 0 {
			p.Replacements[i].Telegrams, p.Replacements[i].Why = nil, why
			continue
		}
		fallback, err := telegrams.New(telegrams.FallbackName, b.Fallback.Shaped)
		if err != nil {
			return fmt.Errorf("balise %s: %w", b.Name, err)
		}
		p.Replacements = append(p.Replacements, leu.Replacement{Balise: b.Name, Fallback: fallback, Why: why})
	}
	return nil
}

func stopsInDoubt(b *site.Balise) bool {
	t, err := etcs.Decode(b.Fallback.UserData)
	return err == nil && t.Permit().Stops()
}
