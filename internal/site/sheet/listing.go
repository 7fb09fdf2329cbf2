package sheet

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/xlsx"
	"github.com/leu/leu/internal/text/yamlfile"
)

// A workbook shows the configuration's file, and not what is worked out from it, so that each cell has one place to go
// back to. Its sheets know lists by their paths, and take the keys as they come: a new key needs nothing here.

// A listing is a sheet with a row for each item of some lists.
type listing struct {
	name  string
	path  []string // the keys that lead to the lists, by way of the named items of other lists
	names []string // headings of those items' names
	keys  []string // that tell the rows of a list apart; without any, they are numbered
}

var byName = []string{"name"}

// listings are in an order in which each comes after those that it lies within.
var listings = []listing{
	{"Balise groups", []string{"balise_groups"}, nil, byName},
	{"Balises", []string{"balise_groups", "balises"}, []string{"group"}, byName},
	{telegramsSheet, []string{"balise_groups", "balises", "telegrams"}, []string{"group", "balise"}, []string{"aspect", "name"}},
	{"Windows", []string{"lamp_types"}, nil, byName},
	{"Lit states", []string{"lamp_types", "lit_states"}, []string{"lamp type"}, byName},
	{"Signals", []string{"signals"}, nil, byName},
	{"Wiring", []string{"signals", "chambers"}, []string{"signal"}, byName},
	{"Relays", []string{"signals", "relays"}, []string{"signal"}, byName},
	{"Channels", []string{"channels"}, nil, byName},
	{"Inputs", []string{"inputs"}, nil, byName},
	{"Plan tracks", []string{"plan", "tracks"}, nil, byName},
	{"Plan points", []string{"plan", "points"}, nil, byName},
	{"Plan joins", []string{"plan", "joins"}, nil, nil},
	{"Plan speeds", []string{"plan", "speeds"}, nil, nil},
	{"Plan gradients", []string{"plan", "gradients"}, nil, nil},
	{"Plan signals", []string{"plan", "signals"}, nil, byName},
	{"Plan groups", []string{"plan", "groups"}, nil, byName},
	{"Plan routes", []string{"plan", "routes"}, nil, nil},
}

// The sheets that are no listing, and the one that has the speeds.
const (
	telegramsSheet = "Telegrams"
	valuesSheet    = "Packets and the rest"
	aboutSheet     = "About"
	numberHeading  = "no."
)

// storedKinds are the telegrams that stand beside a balise's list, and are rows under these names.
var storedKinds = []string{site.KindFallback, site.KindDefault, site.KindFixed}

// An owner is a mapping that has a listing's list, or could have.
type owner struct {
	*yamlfile.Value
	names []string
}

func (l *listing) owners(root *yamlfile.Value) []owner {
	owners := []owner{{root, nil}}
	for _, key := range l.path[:len(l.path)-1] {
		var inner []owner
		for _, o := range owners {
			switch v := o.Get(key); {
			case v == nil:
			case len(l.names) == 0:
				inner = append(inner, owner{v, nil})
			default:
				for _, item := range itemsOf(v) {
					inner = append(inner, owner{item, append(slices.Clone(o.names), item.Get("name").String())})
				}
			}
		}
		owners = inner
	}
	return owners
}

// itemsOf takes a lone mapping for a list of one, as the loader does.
func itemsOf(v *yamlfile.Value) []*yamlfile.Value {
	switch {
	case v == nil:
		return nil
	case v.Kind == yamlfile.Mapping:
		return []*yamlfile.Value{v}
	}
	return v.Items
}

func (l *listing) key() string { return l.path[len(l.path)-1] }

func (l *listing) idHeadings() []string {
	if l.keys == nil {
		return append(slices.Clone(l.names), numberHeading)
	}
	return slices.Concat(l.names, l.keys)
}

// An item is one row of a listing.
type item struct {
	*yamlfile.Value
	owner  owner
	kind   string   // the key that it stands under, if it is in no list
	id     []string // under the idHeadings
	fields []field
}

// A field is one cell's worth of an item.
type field struct {
	path []string
	end  int // 1 or 2 for the ends of a range
	text string
}

var rangeEnds = []string{"", " min", " max"}

func (f field) heading() string { return strings.Join(f.path, " ") + rangeEnds[f.end] }

// items returns the rows, and notes in shown each value that they hold.
func (l *listing) items(root *yamlfile.Value, shown map[*yamlfile.Value]bool) (items []item) {
	for _, o := range l.owners(root) {
		add := func(v *yamlfile.Value, kind string, number int) {
			it := item{Value: v, owner: o, kind: kind, id: slices.Clone(o.names)}
			for _, key := range l.keys {
				it.id, shown[v.Get(key)] = append(it.id, v.Get(key).String()), true
			}
			if l.keys == nil {
				it.id = append(it.id, strconv.Itoa(number))
			} else if kind != "" {
				it.id[len(o.names)] = kind
			}
			for i, key := range v.Keys {
				if !l.leavesOut(key) {
					it.fields = append(it.fields, fieldsOf(v.Items[i], []string{key}, shown)...)
				}
			}
			items = append(items, it)
		}
		for i, v := range itemsOf(o.Get(l.key())) {
			if v.Kind == yamlfile.Mapping {
				add(v, "", i+1)
			}
		}
		for _, kind := range storedKinds {
			if v := o.Get(kind); v != nil && l.name == telegramsSheet {
				add(v, kind, 0)
			}
		}
	}
	return items
}

// leavesOut reports whether a key of the items is for another sheet, or tells the rows apart.
func (l *listing) leavesOut(key string) bool {
	return slices.Contains(l.keys, key) || key == "packet_sets" || key == "aspects" && l.name == "Signals" || l.name == "Balises" && slices.Contains(storedKinds, key) ||
		slices.ContainsFunc(listings, func(inner listing) bool { return slices.Equal(inner.path, append(slices.Clone(l.path), key)) })
}

var rangeEnd = regexp.MustCompile(`^[-+]?[\d.]+([:%][\d.]*)?$`)

// fieldsOf leaves out lists of anything but scalars.
func fieldsOf(v *yamlfile.Value, path []string, shown map[*yamlfile.Value]bool) (fields []field) {
	switch {
	case v.Kind == yamlfile.Mapping:
		for i, key := range v.Keys {
			fields = append(fields, fieldsOf(v.Items[i], append(slices.Clone(path), key), shown)...)
		}
		return fields
	case !isFlat(v):
		return nil
	}
	if shown[v] = true; len(v.Items) == 2 && rangeEnd.MatchString(v.Items[0].Text) && rangeEnd.MatchString(v.Items[1].Text) && path[0] != "when" {
		return []field{{path, 1, v.Items[0].Text}, {path, 2, v.Items[1].Text}}
	}
	return []field{{path, 0, cellOf(v)}}
}

func isFlat(v *yamlfile.Value) bool {
	return v.Kind != yamlfile.Mapping && !slices.ContainsFunc(v.Items, func(item *yamlfile.Value) bool { return item.Kind != yamlfile.Scalar })
}

// emptyList is the cell of a list without items, since an empty cell is a key left out.
const emptyList = "[]"

// cellOf words a scalar, or a list of them.
func cellOf(v *yamlfile.Value) string {
	var names []site.Ref
	for _, item := range v.Items {
		names = append(names, site.Ref{Name: item.Text})
	}
	switch {
	case v.Kind == yamlfile.Scalar && decimalComma.MatchString(v.Text):
		return v.Text
	case v.Kind == yamlfile.Scalar:
		names = []site.Ref{{Name: v.Text}}
	case names == nil:
		return emptyList
	}
	return joinNames(names)
}

var (
	decimalComma = regexp.MustCompile(`^([-+]?\d+),(\d+(?: *[\pL%][\pL/]*)?)$`)
	quantity     = regexp.MustCompile(`^([-+]?[\d.]+) +(km/h|km|m|cm|s|min)$`)
	unitBehind   = regexp.MustCompile(`^(.*?) *\[(.*)\]$`)
)

// valueOf is the reverse of [cellOf], for a cell under a unit, which may be "". It is nil for an empty one.
func valueOf(text, unit string, old *yamlfile.Value) *yamlfile.Value {
	if decimalComma.MatchString(text) && !thousands.MatchString(text) {
		text = strings.Replace(text, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(text, 64)
	names := splitNames(text)
	switch {
	case text == "":
		return nil
	case text == emptyList:
		return yamlfile.List()
	case thousands.MatchString(text): // the loader will name the ambiguity
		return &yamlfile.Value{Text: strings.TrimSpace(text + " " + unit)}
	case err == nil && unit != "":
		return &yamlfile.Value{Text: strconv.FormatFloat(x, 'f', -1, 64) + " " + unit}
	case len(names) == 1 && (old == nil || old.Kind != yamlfile.Sequence):
		return &yamlfile.Value{Text: names[0]}
	}
	return yamlfile.List(names...)
}

var thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}\b`)

// isSameCell does not mind how a number is written.
func isSameCell(a, b string) bool {
	const mostDigits = 15 // more are a telegram in hex
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return clean(a) == clean(b) || errA == nil && errB == nil && x == y && max(len(a), len(b)) <= mostDigits
}

// withoutUnit returns the number of a quantity in the given unit, and any other text as it is.
func withoutUnit(text, unit string) string {
	if m := quantity.FindStringSubmatch(text); m != nil && m[2] == unit {
		return m[1]
	}
	return text
}

// table returns the sheet. A column's commonest unit goes to its heading, so that its cells are numbers.
func (l *listing) table(items []item) xlsx.Table {
	var headings []string
	units := map[string]map[string]int{}
	for _, it := range items {
		for _, f := range it.fields {
			if units[f.heading()] == nil {
				headings, units[f.heading()] = append(headings, f.heading()), map[string]int{}
			}
			if m := quantity.FindStringSubmatch(f.text); m != nil {
				units[f.heading()][m[2]]++
			}
		}
	}
	ids := len(l.idHeadings())
	t := xlsx.Table{Name: l.name, Headings: 1, Names: ids, Rows: [][]string{l.idHeadings()}}
	unitOf := map[string]string{}
	for _, heading := range headings {
		counts := units[heading]
		if len(counts) > 0 {
			unitOf[heading] = slices.MaxFunc(slices.Sorted(maps.Keys(counts)), func(a, b string) int { return cmp.Compare(counts[a], counts[b]) })
			heading += fmt.Sprintf(" [%s]", unitOf[heading])
		}
		t.Rows[0] = append(t.Rows[0], heading)
	}
	for _, it := range items {
		row := append(slices.Clone(it.id), make([]string, len(headings))...)
		for _, f := range it.fields {
			row[ids+slices.Index(headings, f.heading())] = withoutUnit(f.text, unitOf[f.heading()])
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
