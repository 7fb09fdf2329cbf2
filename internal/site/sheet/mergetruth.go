package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/yamlfile"
)

// mergeTruthTables returns how many there are. With hasTelegrams, the speeds are on another sheet.
func (m *merger) mergeTruthTables(file string, grids []*grid, opts Options, hasTelegrams bool) (count int, err error) {
	for _, g := range grids {
		g.titled = len(g.rows) > 2 && m.titled(g.cell(0, 0).text) != nil
	}
	tables, err := truthTables(grids, opts.Sheet)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", file, err)
	}
	var errs []error
	merged := map[string]bool{}
	for _, g := range grids {
		if !slices.Contains(tables, g) {
			if opts.Sheet == "" && len(g.rows) > 0 && g.name != "" {
				m.notes = append(m.notes, fmt.Sprintf("sheet %q is not read: it is no truth table, and none that 'leu export' writes", g.name))
			}
			continue
		}
		where := strings.TrimSuffix(file+": sheet "+g.name, ": sheet ")
		r, err := readTruthTable(where, g, opts)
		if err != nil {
			errs = append(errs, err)
			continue
		}
		signal, err := m.signalOf(r, opts.Signal)
		switch {
		case err != nil:
		case merged[signal.Name]:
			err = fmt.Errorf("it is a second truth table of signal %s; delete one, or choose with --sheet", signal.Name)
		case len(r.Meanings) > 0 && hasTelegrams:
			err = fmt.Errorf("the speeds are on the sheet %s; change them there, and remove them here", telegramsSheet)
		default:
			merged[signal.Name], err = true, cmp.Or(m.mergeAspects(signal, r), m.mergeSpeeds(signal, r))
		}
		if err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", where, err))
		}
	}
	return len(tables), errors.Join(errs...)
}

// titled returns the signal that a title such as "Signal B" names, or nil.
func (m *merger) titled(title string) *site.Signal {
	if name, is := strings.CutPrefix(title, "Signal "); is {
		return site.Find(m.site.Signals, name)
	}
	return nil
}

func (m *merger) signalOf(r *reader, given string) (*site.Signal, error) {
	names := site.Names(m.site.Signals)
	switch signal := m.titled(r.title); {
	case given != "" && !slices.Contains(names, given):
		return nil, fmt.Errorf("unknown signal %q; %s", given, suggest.Remedy(given, names))
	case given != "" && signal == nil:
		return site.Find(m.site.Signals, given), nil
	case signal != nil:
		return signal, nil
	case len(names) == 1 && (r.title == "" || r.title != "Signal "+r.Signal.Name):
		return &m.site.Signals[0], nil
	}
	return nil, fmt.Errorf("its title %.40q names no signal of %s; write one such as \"Signal %s\" above it, or give --signal", r.title, m.site.File, names[0])
}

func named(list *yamlfile.Value, name string) *yamlfile.Value {
	for _, v := range itemsOf(list) {
		if strings.TrimSpace(cmp.Or(v.Get("name").String(), v.Text)) == name {
			return v
		}
	}
	return nil
}

// mergeAspects changes, in the file's own order, what the table has a column for.
func (m *merger) mergeAspects(old *site.Signal, r *reader) error {
	for _, c := range old.Lamps() {
		if site.Index(r.Signal.Chambers, c.Name) < 0 {
			return fmt.Errorf("it lacks the chamber %s; give that a column, with OFF where it is dark", c.Name)
		}
	}
	signal := named(m.root.Get("signals"), old.Name)
	list := &yamlfile.Value{Kind: yamlfile.Sequence}
	for _, a := range old.Aspects {
		if v := named(signal.Get("aspects"), a.Name); v != nil && site.Index(r.Signal.Aspects, a.Name) >= 0 {
			list.Items = append(list.Items, v)
		}
	}
	for _, now := range r.Signal.Aspects {
		was, v := site.Find(old.Aspects, now.Name), named(signal.Get("aspects"), now.Name)
		if was == nil {
			was, v = &site.Aspect{}, &yamlfile.Value{Text: now.Name}
			list.Items = append(list.Items, v)
		}
		set := func(key string, to *yamlfile.Value) {
			if v != nil { // or else the rule book has added the aspect
				v.Set(&yamlfile.Value{Text: now.Name}, "name")
				v.Set(to, key)
			}
		}
		if lamps := patternValues(now.Patterns, old); !lamps.Equal(patternValues(was.Patterns, old)) {
			set("steady", lamps.Items[0].Get("steady"))
			set("flashing", lamps.Items[0].Get("flashing"))
			if lamps.Items = lamps.Items[1:]; len(lamps.Items) == 0 {
				lamps = nil
			}
			set("also", lamps)
		}
		if r.has(stopHeading) && stopCell(&now) != stopCell(was) {
			for cell, key := range map[string]string{"yes": "stop", mostRestrictive: "most_restrictive", interim: interim, darkOnPurpose: darkOnPurpose} {
				set(key, map[bool]*yamlfile.Value{true: {Text: "true"}}[cell == stopCell(&now)])
			}
		}
		if r.has(degradesHeading) && now.DegradesTo.Name != was.DegradesTo.Name {
			set("degrades_to", &yamlfile.Value{Text: cmp.Or(now.DegradesTo.Name, old.StopAspect().Name)})
		}
		if next := site.Names(now.Next); r.has(nextHeading) && !slices.Equal(slices.Sorted(slices.Values(next)), site.Names(was.Next)) {
			set("next", yamlfile.List(next...))
		}
	}
	if before := signal.Get("aspects"); len(list.Items) != 1 || list.Items[0] != before {
		signal.Set(list, "aspects")
	}
	return nil
}

func (r *reader) has(heading string) bool {
	return r.countColumns(func(i int) bool { return r.heading(i) == heading }) > 0
}

// patternValues returns patterns as a file has them, with the chambers in order, and the flash rates spelt as the signal does.
func patternValues(patterns []site.Pattern, s *site.Signal) *yamlfile.Value {
	all := yamlfile.List()
	for _, p := range patterns {
		v, rates := &yamlfile.Value{Kind: yamlfile.Mapping}, &yamlfile.Value{Kind: yamlfile.Mapping}
		if len(p.Steady) > 0 {
			v.Set(yamlfile.List(slices.Sorted(slices.Values(site.Names(p.Steady)))...), "steady")
		}
		for _, f := range p.Flashing {
			rate := f.Rate.Name
			if i := slices.IndexFunc(s.Flashes, func(known site.Flash) bool { return rate == "" || strings.EqualFold(known.Name, rate) }); i >= 0 {
				rate = s.Flashes[i].Name
			}
			rates.Set(&yamlfile.Value{Text: rate}, f.Chamber.Name)
		}
		if len(s.Flashes) > 1 && rates.Keys != nil {
			v.Set(rates, "flashing")
		} else if rates.Keys != nil {
			v.Set(yamlfile.List(slices.Sorted(slices.Values(rates.Keys))...), "flashing")
		}
		all.Items = append(all.Items, v)
	}
	return all
}

// mergeSpeeds takes the columns "speed" and "next speed" of a person's own table to V_MAIN and V_EMA.
func (m *merger) mergeSpeeds(signal *site.Signal, r *reader) error {
	telegrams := m.items[slices.IndexFunc(listings, func(l listing) bool { return l.name == telegramsSheet })]
	for _, a := range r.Signal.Aspects {
		meant, given := r.Meanings[a.Name]
		if !given || a.Restricts() {
			continue
		}
		rows := slices.DeleteFunc(slices.Clone(telegrams), func(it item) bool {
			return it.owner.Get("signal").String() != signal.Name || it.Get("aspect").String() != a.Name
		})
		if len(rows) != 1 || rows[0].Get("V_MAIN") == nil && meant.Speed != rulebook.Halt {
			return fmt.Errorf("the speeds of %s have no single row with V_MAIN to go to; change them in the workbook of 'leu export'", a.Name)
		}
		for _, column := range []struct {
			heading, key, halt string
			speed              rulebook.Speed
		}{{speedHeading, "V_MAIN", "stop", meant.Speed}, {nextSpeedHeading, "V_EMA", "0 km/h", meant.NextSpeed}} {
			text := fmt.Sprintf("%d km/h", column.speed)
			if column.speed == rulebook.Halt {
				text = column.halt
			}
			// "line" says no number, so the configuration's own stays.
			if r.has(column.heading) && column.speed != 0 && (column.speed != rulebook.Halt || rows[0].Get(column.key) != nil) {
				rows[0].Set(&yamlfile.Value{Text: text}, column.key)
			}
		}
	}
	return nil
}
