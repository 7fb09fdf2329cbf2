package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/xlsx"
	"github.com/leu/leu/internal/text/yamlfile"
)

// A merger brings the sheets of a file into a configuration. It touches only what differs from that configuration's own workbook.
type merger struct {
	*view
	complaints
	site  *site.Site
	notes []string

	// renamed gives an item's new name, by its list's key and its old id.
	renamed map[string]string
}

// Merge returns the text of a configuration with the changes that a workbook or a truth table has.
// The notes say what was assumed or left out. The error names every wrong cell.
func Merge(file string, data []byte, opts Options, config *site.Config, text []byte) (merged []byte, notes []string, err error) {
	grids, _, err := readGrids(data, opts)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", file, err)
	}
	m := merger{site: site.Of(config), renamed: map[string]string{}}
	if m.view, err = newView(m.site.File, text); err != nil {
		return nil, nil, err
	}
	if said := about(grids); said != nil && said["leu workbook"] != workbookFormat {
		return nil, nil, fmt.Errorf("%s: workbook format %q is not one that this leu reads; use a newer leu", file, said["leu workbook"])
	} else if said != nil && said["fingerprint"] != config.Fingerprint() {
		m.notes = append(m.notes, fmt.Sprintf("%s has changed since the workbook was exported; where they differ, the workbook now undoes that", m.site.File))
	}
	others, own := splitOwn(grids)
	if opts.Sheet != "" {
		clear(own)
	}
	read := 0
	take := func(name string, merge func(*grid)) {
		if g := own[strings.ToLower(name)]; g != nil {
			if m.file, read = fmt.Sprintf("%s: sheet %s", file, g.name), read+1; g.hidden {
				m.mistakes = append(m.mistakes, fmt.Errorf("%s is hidden; show it, or delete it", m.file))
			} else {
				merge(g)
			}
		}
	}
	take(valuesSheet, m.mergeValues)
	tables, err := m.mergeTruthTables(file, others, opts, own[strings.ToLower(telegramsSheet)] != nil)
	for i := range listings {
		take(listings[i].name, func(g *grid) { m.mergeListing(&listings[i], m.items[i], g) })
	}
	if err = errors.Join(append(m.mistakes, err)...); err != nil {
		return nil, nil, err
	}
	if read+tables == 0 {
		return nil, nil, fmt.Errorf("%s: %w", file, errNoTable)
	}
	merged, err = yamlfile.Edit(m.site.File, text, m.root)
	return merged, m.notes, err
}

// headed returns the rows beneath the first one that has all the wanted headings, and the column of each of those.
// The other columns, but for remarks, follow them.
func (m *merger) headed(g *grid, wanted []string) (headings []cell, rows [][]cell) {
	for top, row := range g.rows {
		var columns []int
		for _, heading := range wanted {
			columns = append(columns, slices.IndexFunc(row.Cells, func(c xlsx.Cell) bool { return strings.EqualFold(c.Text, heading) }))
		}
		if slices.Contains(columns, -1) {
			continue
		}
		width := 0
		for _, below := range g.rows[top:] {
			width = max(width, len(below.Cells))
		}
		if width > maxLines {
			break
		}
		for column := range width {
			if !slices.Contains(columns, column) && !slices.Contains(remarkHeadings, strings.ToLower(g.cell(top, column).text)) {
				columns = append(columns, column)
			}
		}
		for i := top; i < len(g.rows); i++ {
			var cells []cell
			for _, column := range columns {
				cells = append(cells, g.cell(i, column))
			}
			if m.trust(cells) && slices.ContainsFunc(cells, func(c cell) bool { return c.text != "" }) {
				rows = append(rows, cells)
			} else if i == top {
				return nil, nil
			}
		}
		return rows[0], rows[1:]
	}
	m.mistakes = append(m.mistakes, fmt.Errorf("%s: no row of up to %d columns has the headings %s; put them back, or delete the sheet", m.file, maxLines, strings.Join(wanted, ", ")))
	return nil, nil
}

func (m *merger) mergeValues(g *grid) {
	_, rows := m.headed(g, valuesHeadings)
	leaves, seen := map[[2]string]leaf{}, map[[2]string]bool{}
	for _, l := range m.leaves {
		leaves[[2]string{clean(l.place), clean(l.key)}] = l
	}
	for _, row := range rows {
		id := [2]string{row[0].text, row[1].text}
		l, known := leaves[id]
		switch {
		case seen[id]:
			m.fail(row[1], "%.40s of this place comes twice; delete one", id[1])
		case known:
			if value, unit := l.cells(); !isSameCell(value, row[2].text) || unit != row[3].text {
				m.places[l.place].Set(valueOf(row[2].text, row[3].text, l.Value), l.key)
			}
		case m.places[id[0]] == nil || id[1] == "":
			m.fail(row[0], "the configuration has no place %.80q, or the row has no key; here a row can only add a key to a place that has one", id[0])
		default:
			m.places[id[0]].Set(valueOf(row[2].text, row[3].text, nil), id[1])
		}
		seen[id] = true
	}
	if rows != nil && len(seen) < len(leaves) {
		m.notes = append(m.notes, fmt.Sprintf("the values that sheet %s lacks are kept; to remove one, empty its cell", g.name))
	}
}

func join(id []string) string { return strings.Join(id, "\x00") }

// A line is a row of a sheet, and the item that it is.
type line struct {
	cells []cell
	id    []string
	item  *item // nil for a new one
}

func (m *merger) mergeListing(l *listing, items []item, g *grid) {
	before := len(m.mistakes)
	headings, rows := m.headed(g, l.idHeadings())
	if len(m.mistakes) > before {
		return
	}
	owners := map[string]owner{}
	for _, o := range l.owners(m.root) {
		owners[join(cleaned(o.names))] = o
	}
	lines, gone := m.pair(l, items, rows)
	var previous *line
	for i := range lines {
		ln := &lines[i]
		o, known := owners[join(ln.id[:len(l.names)])]
		if !known {
			m.fail(ln.cells[0], "the configuration has no %s %.80q to put the row in", cmp.Or(strings.Join(l.names, " and "), "part"), cmp.Or(strings.Join(ln.id[:len(l.names)], " "), l.path[0]))
			continue
		}
		if ln.item == nil {
			ln.item = l.add(o, ln.id, previous)
		}
		m.mergeRow(l, ln, headings)
		previous = ln
	}
	for _, it := range gone {
		if list := it.owner.Get(l.key()); it.kind != "" {
			it.owner.Set(nil, it.kind)
		} else if list == it.Value || len(list.Items) == 1 {
			it.owner.Set(nil, l.key())
		} else {
			list.Items = slices.DeleteFunc(list.Items, func(v *yamlfile.Value) bool { return v == it.Value })
		}
	}
}

func cleaned(texts []string) (all []string) {
	for _, text := range texts {
		all = append(all, clean(text))
	}
	return all
}

// present returns an id with the names that its owners have now.
func (m *merger) present(l *listing, id []string) []string {
	id = cleaned(id)
	for n := range l.names {
		if name, is := m.renamed[l.path[n]+join(id[:n+1])]; is {
			id[n] = name
		}
	}
	return id
}

// pair finds each row's item. A new row that stands where one is gone is that one, renamed.
func (m *merger) pair(l *listing, items []item, rows [][]cell) (lines []line, gone []*item) {
	places, taken := map[string]int{}, map[int]bool{}
	for i, it := range items {
		places[join(m.present(l, it.id))] = i
	}
	seen, at := map[string]bool{}, make([]int, len(rows))
	for k, row := range rows {
		var id []string
		for _, c := range row[:len(l.idHeadings())] {
			id = append(id, c.text)
		}
		id = m.present(l, id)
		i, known := places[join(id)]
		if at[k], lines = -1, append(lines, line{cells: row, id: id}); seen[join(id)] && (known || l.keys != nil) {
			m.fail(row[len(l.names)], "%.80q comes twice; delete one, or give it another %s", strings.TrimSpace(strings.Join(id, " ")), l.idHeadings()[len(id)-1])
		} else if known {
			at[k], taken[i], lines[k].item = i, true, &items[i]
		}
		seen[join(id)] = true
	}
	for k := range lines {
		i, ln := 0, &lines[k]
		if k > 0 {
			i = at[k-1] + 1
		}
		if ln.item != nil || l.keys == nil || k > 0 && i == 0 || i >= len(items) || taken[i] || items[i].kind != "" || l.storedKind(ln.id) != "" {
			continue
		}
		if old := m.present(l, items[i].id); slices.Equal(old[:len(l.names)], ln.id[:len(l.names)]) {
			at[k], taken[i], ln.item = i, true, &items[i]
			m.renamed[l.key()+join(old)] = ln.id[len(l.names)]
			l.identify(ln.item.Value, ln.id)
		}
	}
	for i := range items {
		if !taken[i] {
			gone = append(gone, &items[i])
		}
	}
	return lines, gone
}

// storedKind returns the key of a row that is a balise's fallback, default or fixed telegram, and otherwise "".
func (l *listing) storedKind(id []string) string {
	if kind := id[len(l.names)]; l.name == telegramsSheet && slices.Contains(storedKinds, kind) {
		return kind
	}
	return ""
}

// identify gives an item the keys that tell it from the others.
func (l *listing) identify(v *yamlfile.Value, id []string) {
	for i, key := range l.keys {
		if name := id[len(l.names)+i]; name == "" {
			v.Set(nil, key)
		} else {
			v.Set(&yamlfile.Value{Text: name}, key)
		}
	}
}

// add puts a new item after that of the row above, if that is in the same list, or else at the start.
func (l *listing) add(o owner, id []string, above *line) *item {
	it := &item{Value: &yamlfile.Value{Kind: yamlfile.Mapping}, owner: o, kind: l.storedKind(id)}
	if it.kind != "" {
		o.Set(it.Value, it.kind)
		return it
	}
	l.identify(it.Value, id)
	items := itemsOf(o.Get(l.key()))
	at := len(items)
	if above == nil {
		at = 0
	} else if i := slices.Index(items, above.item.Value); i >= 0 {
		at = i + 1
	}
	o.Set(&yamlfile.Value{Kind: yamlfile.Sequence, Items: slices.Insert(items, at, it.Value)}, l.key())
	return it
}

// mergeRow sets the keys whose cells differ from the item's own.
func (m *merger) mergeRow(l *listing, ln *line, headings []cell) {
	taken := map[string]bool{}
	for column := len(ln.id); column < len(headings); column++ {
		c, heading, unit := ln.cells[column], headings[column].text, ""
		if match := unitBehind.FindStringSubmatch(heading); match != nil {
			heading, unit = match[1], match[2]
		}
		f := fieldUnder(heading, ln.item.fields)
		switch {
		case heading == "" && c.text == "":
		case heading == "" || taken[heading] || l.leavesOut(f.path[0]):
			m.fail(c, "the column's heading %.40q is missing, comes twice, or belongs to another sheet; if it holds remarks, call it so", heading)
		case isSameCell(withoutUnit(f.text, unit), c.text):
		case f.end == 0:
			ln.item.Set(valueOf(c.text, unit, ln.item.Get(f.path...)), f.path...)
		default:
			setEnd(ln.item.Value, f, valueOf(c.text, unit, nil).String())
		}
		taken[heading] = true
	}
}

// fieldUnder returns the item's field of a heading, or else the empty one that the heading means.
func fieldUnder(heading string, fields []field) field {
	if i := slices.IndexFunc(fields, func(f field) bool { return clean(f.heading()) == heading }); i >= 0 {
		return fields[i]
	}
	for end := len(rangeEnds) - 1; ; end-- {
		if keys, is := strings.CutSuffix(heading, rangeEnds[end]); is {
			if input, is := strings.CutPrefix(keys, "when "); is { // a name may have blanks
				return field{path: []string{"when", input + rangeEnds[end]}}
			}
			return field{path: strings.Split(keys, " "), end: end}
		}
	}
}

// setEnd changes one end of a range, and removes a range that has none left.
func setEnd(v *yamlfile.Value, f field, text string) {
	ends := []string{"", ""}
	if old := v.Get(f.path...); old != nil && len(old.Items) == 2 {
		ends = []string{old.Items[0].Text, old.Items[1].Text}
	}
	if ends[f.end-1] = text; ends[0]+ends[1] == "" {
		v.Set(nil, f.path...)
	} else {
		v.Set(yamlfile.List(ends...), f.path...)
	}
}
