package csv

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/leu/leu/internal/text/textscan"
)

// labVIEWTitle begins the title row of a LabVIEW file.
const labVIEWTitle = "X_Value"

// The keys under which instruments state things, in lower case and without blanks or underscores.
var (
	rateKeys = []string{"samplerate", "samplingrate", "samplingfrequency", "rate", "abtastrate"}
	stepKeys = []string{"sampleinterval", "samplinginterval", "deltax", "hresolution", "increment", "xincrement", "deltat", "dt"}
	unitKeys = []string{"verticalunits", "yunitlabel", "vunit", "units", "unit"}
	nameKeys = []string{"tracename", "source"}
)

var squeeze = strings.NewReplacer(" ", "", "_", "").Replace

func keyOf(text string) string { return squeeze(strings.ToLower(text)) }

// A column is one that holds values.
type column struct {
	index      int
	name, unit string
	sparse     bool   // no number at first, so it may be for remarks
	cellUnit   string // "V", "A" or "s" if the cells carry their units, which they are brought to
}

// columns returns the columns that hold values, with the names and units that stand above them.
func (t *table) columns() []column {
	if columns := t.tektronixColumns(); columns != nil {
		return columns
	}
	width := 0
	for _, r := range t.data {
		width = max(width, len(r.cells))
	}
	var all, filled []column
	for i := range width {
		numbers := t.count(i, kindNumber) + t.count(i, kindClock) + t.count(i, kindWord)
		if t.count(i, kindText) > numbers || i < t.lead && t.lead >= 3 && t.data[0].keyed {
			continue
		}
		c := column{index: i, sparse: numbers*2 < len(t.data)}
		if all = append(all, c); numbers > 0 {
			filled = append(filled, c)
		}
	}
	names, unitRow := t.titles(filled)
	t.titleRows = []row{names, unitRow}
	usual := t.width()
	var columns []column
	for _, c := range all {
		c.name, c.unit = strings.ReplaceAll(names.text(c.index), `""`, `"`), strings.Trim(unitRow.text(c.index), "()[] ")
		notes := slices.Contains([]string{"", "comment", "start", "increment", "xvalue"}, keyOf(c.name))
		if c.name == "" && c.index >= usual || notes && !slices.ContainsFunc(filled, func(f column) bool { return f.index == c.index }) {
			continue
		}
		if c.cellUnit = t.cellUnit(c.index); c.cellUnit != "" {
			c.name, _ = textscan.SplitUnit(c.name)
			c.unit = c.cellUnit
		}
		columns = append(columns, c)
	}
	return columns
}

// cellUnit returns the base of the unit that most cells of a column end in, or "".
func (t *table) cellUnit(column int) string {
	counts := map[string]int{}
	for _, r := range t.data {
		if _, base, _ := cutUnit([]byte(r.text(column))); base != "" {
			if counts[base]++; counts[base]*2 > len(t.data) {
				return base
			}
		}
	}
	return ""
}

// tektronixColumns knows the layout in which each channel has five columns: a setting's key, its value, its unit, the time and the sample.
func (t *table) tektronixColumns() (columns []column) {
	first := t.data[0]
	for at := range first.cells {
		if keyOf(first.text(at)) != "recordlength" || first.kind(at+3) != kindNumber || first.kind(at+4) == kindEmpty {
			continue
		}
		settings := map[string]string{}
		for _, r := range t.data {
			settings[keyOf(r.text(at))] = r.text(at + 1)
		}
		if columns == nil {
			columns = append(columns, column{index: at + 3, name: "time", unit: "s"})
		}
		columns, t.beside = append(columns, column{index: at + 4, name: settings["source"], unit: settings["verticalunits"]}), true
	}
	return columns
}

// width returns how many cells most rows have.
func (t *table) width() int { return commonest(t.data, func(r row) int { return len(r.cells) }) }

// settingRows returns the rows that may hold settings: Tektronix keeps them beside the first samples.
func (t *table) settingRows() []row {
	rows := slices.Clone(t.preamble)
	for _, r := range t.data[:min(len(t.data), 20)] {
		if r.keyed && t.lead >= 2 || t.beside {
			r.cells = r.cells[:min(len(r.cells), 2)]
			rows = append(rows, r)
		}
	}
	return rows
}

// setting returns the row that begins with one of the keys.
func (t *table) setting(keys []string) (row, bool) {
	for _, r := range t.settingRows() {
		if len(r.cells) > 1 && slices.Contains(keys, keyOf(r.text(0))) {
			return r, true
		}
	}
	return row{}, false
}

var channelsLine = regexp.MustCompile(`^Channels \(\d+/\d+\): (.*)`) // sigrok

// describe completes the channels' names and units from the settings and the titles.
func (t *table) describe(channels []column) {
	unitRow, _ := t.setting(unitKeys)
	nameRow, _ := t.setting(nameKeys)
	var listed []string
	for _, r := range t.preamble {
		if m := channelsLine.FindStringSubmatch(r.line()); m != nil {
			listed = strings.Fields(m[1])
		}
	}
	stated := slices.DeleteFunc(strings.Split(unitRow.joined("\n"), "\n")[1:], func(s string) bool { return s == "" })
	for i := range channels {
		c := &channels[i]
		if name, unit := textscan.SplitUnit(c.name); unit != "" && c.unit == "-" {
			c.name, c.unit = name, unit
		}
		switch {
		case c.unit != "":
		case len(stated) == len(channels):
			c.unit = stated[i]
		case unitRow.text(c.index) != "" && c.index > 0:
			c.unit = unitRow.text(c.index)
		default:
			c.name, c.unit = textscan.SplitUnit(c.name)
		}
		if name, unit := textscan.SplitUnit(c.name); unit == c.unit && !t.labVIEW() {
			c.name = name
		}
		switch {
		case c.name != "":
		case len(listed) == len(channels):
			c.name = listed[i]
		case len(channels) == 1:
			c.name = nameRow.text(1)
		}
	}
}

func (t *table) labVIEW() bool {
	return slices.ContainsFunc(t.preamble, func(r row) bool { return r.text(0) == labVIEWTitle })
}

func (r row) line() string { return r.joined(" ") }

// filled returns the cells without the empty ones at the end.
func (r row) filled() string { return strings.TrimRight(r.joined("\n"), "\n") }

func (r row) joined(by string) string {
	texts := make([]string, len(r.cells))
	for i := range texts {
		texts[i] = r.text(i)
	}
	return strings.Join(texts, by)
}

// statement matches "Samplerate: 12 MHz", "Sample Interval CH1:0.000002", "Sample rate (Hz) 2000" and the like.
var statement = regexp.MustCompile(`^([\pL_ ]+?)\s*(?:[(\[]([^)\]]*)[)\]])?\s*[:= ]\s*(?:\pL\w*:)?([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([\pL/]*)`)

var rateUnits = []string{"", "hz", "s/s", "sa/s", "sps"}

// declaredRate returns the rate that the settings state, or 0.
func (t *table) declaredRate() float64 {
	var lines []string
	for i, r := range t.settingRows() {
		if at := slices.IndexFunc(r.cells, func(c []byte) bool { return string(c) == "Increment" }); at > 0 && i+1 < len(t.preamble) {
			lines = append(lines, "Increment "+t.preamble[i+1].text(at)) // Rigol
		} else if r.comment {
			lines = append(lines, r.joined(string(rune(t.separator))))
		} else if r.kind(0) == kindText {
			lines = append(lines, r.line())
		}
	}
	for _, line := range lines {
		m := statement.FindStringSubmatch(line)
		if m == nil {
			continue
		}
		x, _ := parseNumber([]byte(strings.ReplaceAll(strings.TrimRight(m[3], ","), ",", ".")), '.')
		key, unit := keyOf(m[1]), m[2]+m[4]
		if _, scale := textscan.Unit(unit); x > 0 && slices.Contains(stepKeys, key) {
			return roundRate(1 / (x * scale))
		}
		if x > 0 && slices.Contains(rateKeys, key) {
			for prefix, scale := range map[string]float64{"k": 1e3, "m": 1e6, "g": 1e9} {
				if rest, ok := strings.CutPrefix(strings.ToLower(unit), prefix); ok && slices.Contains(rateUnits, rest) {
					x *= scale
				}
			}
			return x
		}
	}
	return 0
}

// roundRate removes what dividing adds to the last bits.
func roundRate(rate float64) float64 {
	rate, _ = strconv.ParseFloat(strconv.FormatFloat(rate, 'e', 13, 64), 64)
	return rate
}

// doubts words what the lines before the samples leave open, and that could change a value.
func (t *table) doubts(channels []column) (doubts []string) {
	named := slices.ContainsFunc(channels, func(c column) bool { return c.name != "" })
	if i := slices.IndexFunc(channels, func(c column) bool { return c.name == "" }); named && i >= 0 {
		doubts = append(doubts, fmt.Sprintf("column %d has samples but no name; do the names stand above the right columns?", channels[i].index+1))
	}
	if r, stated := t.setting([]string{"ratio"}); stated {
		for _, c := range channels {
			if x, ok := parseNumber([]byte(r.text(c.index)), cmp.Or(t.mark, '.')); ok && x != 1 {
				doubts = append(doubts, fmt.Sprintf("column %d has a ratio of %g, which is not applied; if the samples lack it, give it with --gain", c.index+1, x))
			}
		}
	}
	return doubts
}
