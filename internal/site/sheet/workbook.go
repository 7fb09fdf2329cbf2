package sheet

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/xlsx"
	"github.com/leu/leu/internal/text/yamlfile"
)

// workbookFormat is the version of the sheets beside the truth tables.
const workbookFormat = "1"

// A view is a configuration's file as its workbook has it.
type view struct {
	root   *yamlfile.Value
	items  [][]item // by listing
	leaves []leaf
	places map[string]*yamlfile.Value // the mappings that have leaves
}

// A leaf is a value that no listing has.
type leaf struct {
	place, key string
	*yamlfile.Value
}

// truthKeys are those of an aspect that its truth table has.
var truthKeys = []string{"name", "steady", "flashing", "also", "stop", "most_restrictive", "dark", "interim", "degrades_to", "next"}

func newView(name string, text []byte) (*view, error) {
	file, err := yamlfile.Parse(name, text)
	if err != nil {
		return nil, err
	}
	v := &view{root: file.Root().Value(), places: map[string]*yamlfile.Value{}}
	shown := map[*yamlfile.Value]bool{v.root.Get("format"): true}
	for i := range listings {
		v.items = append(v.items, listings[i].items(v.root, shown))
	}
	for _, signal := range itemsOf(v.root.Get("signals")) {
		aspects := signal.Get("aspects")
		shown[aspects] = aspects != nil && isFlat(aspects)
		for _, aspect := range itemsOf(aspects) {
			for _, key := range truthKeys {
				shown[aspect.Get(key)] = true
			}
		}
	}
	v.gather(v.root, nil, shown)
	return v, nil
}

// gather finds the leaves beneath a value.
func (v *view) gather(parent *yamlfile.Value, path []string, shown map[*yamlfile.Value]bool) {
	place := cmp.Or(strings.Join(path, " / "), "top")
	for i, value := range parent.Items {
		step := fmt.Sprint(i + 1)
		switch name, packet := value.Get("name").String(), value.Get("packet").String(); {
		case parent.Kind == yamlfile.Mapping:
			step = parent.Keys[i]
		case value.Get("aspect") != nil:
			step = strings.TrimSpace(value.Get("aspect").String() + " " + name)
		case name != "":
			step = name
		case packet != "":
			step += " (" + packet + ")"
		}
		switch {
		case shown[value]:
		case !isFlat(value):
			v.gather(value, append(slices.Clone(path), step), shown)
		case parent.Kind == yamlfile.Mapping:
			v.leaves, v.places[place] = append(v.leaves, leaf{place, step, value}), parent
		}
	}
}

// cells returns a leaf's value, and its unit if it is a quantity.
func (l leaf) cells() (value, unit string) {
	if m := quantity.FindStringSubmatch(cellOf(l.Value)); m != nil {
		return m[1], m[2]
	}
	return cellOf(l.Value), ""
}

var valuesHeadings = []string{"place", "key", "value", "unit"}

// WriteWorkbook writes the truth tables of a configuration, and then all else that its file says.
func WriteWorkbook(w io.Writer, config *site.Config, text []byte) error {
	s := site.Of(config)
	v, err := newView(s.File, text)
	if err != nil {
		return err
	}
	tables := signalSheets(s.Signals)
	for i, items := range v.items {
		if l := &listings[i]; l.name == telegramsSheet && items != nil { // the speeds come next to the aspects
			tables = slices.Insert(tables, len(s.Signals), l.table(items))
		} else if items != nil {
			tables = append(tables, l.table(items))
		}
	}
	values := xlsx.Table{Name: valuesSheet, Headings: 1, Names: 2, Rows: [][]string{valuesHeadings}}
	for _, l := range v.leaves {
		value, unit := l.cells()
		values.Rows = append(values.Rows, []string{l.place, l.key, value, unit})
	}
	return xlsx.Write(w, append(tables, values, xlsx.Table{Name: aboutSheet, Names: 1, AllText: true, Rows: [][]string{
		{"leu workbook", workbookFormat},
		{"site", s.Name},
		{"fingerprint", config.Fingerprint()},
		{"to bring changes back", "leu import THIS.xlsx --into CONFIG"},
		{"an empty cell", "leaves its key out"},
		{"a new or deleted row", "adds or removes the item"},
		{"a deleted column or sheet", "changes nothing"},
	}}))
}

// about returns what the sheet of that name says, or nil if the file is no workbook of [WriteWorkbook].
func about(grids []*grid) map[string]string {
	for _, g := range grids {
		if len(g.rows) > 0 && g.cell(0, 0).text == "leu workbook" {
			said := map[string]string{}
			for i := range g.rows {
				said[g.cell(i, 0).text] = g.cell(i, 1).text
			}
			return said
		}
	}
	return nil
}

// isOwnSheet reports whether a name is that of a sheet beside the truth tables.
func isOwnSheet(name string) bool {
	return strings.EqualFold(name, valuesSheet) || strings.EqualFold(name, aboutSheet) ||
		slices.ContainsFunc(listings, func(l listing) bool { return strings.EqualFold(name, l.name) })
}

// splitOwn parts a file's sheets into those that may be truth tables, and those beside them by their names in lower case.
func splitOwn(grids []*grid) (others []*grid, own map[string]*grid) {
	own = map[string]*grid{}
	for _, g := range grids {
		// A released workbook may have a signal of any name, and a person's a truth table.
		if isOwnSheet(g.name) && (about(grids) != nil || !g.isTruthTable()) {
			own[strings.ToLower(g.name)] = g
		} else {
			others = append(others, g)
		}
	}
	return others, own
}
