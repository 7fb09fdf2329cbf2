package csv

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/leu/leu/internal/sampling/timebase"
)

// A row is one of the first lines of a file, in cells.
type row struct {
	cells   [][]byte
	kinds   []kind
	comment bool
	values  int // cells with a number or a time of day
	texts   int
	lead    int  // the first cell with a value
	keyed   bool // text comes before it
}

func newRow(line []byte, separator byte) row {
	r := row{comment: isComment(line, separator), lead: -1}
	if r.comment {
		line = bytes.TrimLeft(line, "#;%/ ")
	}
	r.cells = split(nil, line, separator)
	r.cells = r.cells[:min(len(r.cells), 2*timebase.MaxChannels+1)]
	for i, cell := range r.cells {
		k := kindOf(cell)
		r.kinds = append(r.kinds, k)
		switch {
		case k == kindText:
			r.texts++
		case k >= kindNumber && !r.comment:
			if r.values++; r.lead < 0 {
				r.lead, r.keyed = i, r.texts > 0
			}
		}
	}
	return r
}

// spreadsheetError matches #N/A, #DIV/0! and their like.
var spreadsheetError = regexp.MustCompile(`^#(?:N/[AD]|NV\b|[A-Z/0]+[!?])`)

func isComment(line []byte, separator byte) bool {
	if len(line) < 2 || line[0] == separator || line[1] == separator && separator != blanks {
		return false
	}
	return line[0] == '#' && !spreadsheetError.Match(line) || line[0] == ';' || line[0] == '%' || bytes.HasPrefix(line, []byte("//"))
}

func (r row) text(i int) string {
	if i >= len(r.cells) {
		return ""
	}
	return string(r.cells[i])
}

func (r row) kind(i int) kind {
	if i >= len(r.kinds) {
		return kindEmpty
	}
	return r.kinds[i]
}

func (r row) empty() bool {
	return !slices.ContainsFunc(r.kinds, func(k kind) bool { return k != kindEmpty })
}

// A table is the first lines of a file, parted into what comes before the samples and the samples.
type table struct {
	wrapped   bool
	separator byte
	mark      byte // 0 if no number has had one
	preamble  []row
	data      []row // without empty rows and comments
	lead      int   // the first column of values
	beside    bool  // settings stand beside the first samples
	titleRows []row // the names and the units; either may be empty
}

func findTable(lines [][]byte) (*table, error) {
	t := &table{wrapped: wrapped(lines)}
	if t.wrapped {
		lines = slices.Clone(lines)
		for i := range lines {
			lines[i] = unwrap(lines[i])
		}
	}
	t.separator = findSeparator(lines)
	var rows []row
	for _, line := range lines {
		rows = append(rows, newRow(line, t.separator))
	}
	start := t.findStart(rows)
	if start < 0 {
		if len(lines) == 0 {
			return nil, errors.New("the file is empty")
		}
		return nil, fmt.Errorf("no rows of numbers in the first %d lines, and the file is neither WAV nor COMTRADE; if it is an instrument's binary file, save the waveform as CSV", len(lines))
	}
	t.preamble = rows[:start]
	t.data = slices.DeleteFunc(rows[start:], func(r row) bool { return r.values == 0 })
	marks := map[byte]int{}
	for _, r := range t.data {
		for i, cell := range r.cells {
			if at := bytes.LastIndexAny(cell, ".,"); at >= 0 && r.kinds[i] == kindNumber {
				marks[cell[at]]++
			}
		}
	}
	if marks[','] > marks['.'] {
		t.mark = ','
	} else if marks['.'] > 0 {
		t.mark = '.'
	}
	return t, nil
}

// wrapped reports whether a spreadsheet that expects semicolons has saved each row of a file with commas as one cell.
func wrapped(lines [][]byte) bool {
	if len(lines) < 2 {
		return false
	}
	line := lines[len(lines)-2] // the last may be cut
	row := unwrap(line)
	return len(row) < len(line) && !bytes.ContainsAny(row, `;"`) && bytes.Contains(row, []byte(",")) && bytes.Contains(row, []byte("."))
}

func unwrap(line []byte) []byte {
	line = bytes.TrimRight(line, ";")
	if len(line) > 1 && line[0] == '"' && closingQuote(line) == len(line)-1 {
		return line[1 : len(line)-1]
	}
	return line
}

// findSeparator returns the separator that turns the most digits into values.
// The earlier ones are preferred, since a comma may be a decimal mark and a blank mere padding.
func findSeparator(lines [][]byte) byte {
	const sample = 64 // lines from the end, where the samples are
	last := slices.DeleteFunc(slices.Clone(lines), func(line []byte) bool { return !bytes.ContainsAny(line, "0123456789") })
	last = last[max(len(last)-sample, 0):]
	best, most := byte(0), 0
	for _, separator := range []byte{'\t', ';', ',', '|', blanks, oneColumn} {
		score := 0
		for _, line := range last {
			r := newRow(line, separator)
			if len(r.cells) == 1 && separator != oneColumn {
				continue
			}
			weight := 8
			if r.texts > r.values { // more likely a sentence than samples
				weight = 1
			}
			for i, cell := range r.cells {
				if r.kinds[i] >= kindNumber && !r.comment {
					score += weight * (len(cell) - bytes.Count(cell, []byte(",")))
				}
			}
		}
		if score > most+most/4 {
			best, most = separator, score
		}
	}
	if best == ',' && oneColumnOfCommas(lines) {
		return oneColumn
	}
	return best
}

// oneColumn is the separator of a file that has none.
const oneColumn = '\n'

// oneColumnOfCommas reports whether lines such as 1,5 stand under a single title.
func oneColumnOfCommas(lines [][]byte) bool {
	titles := 0
	for _, line := range lines {
		switch r := newRow(line, oneColumn); {
		case r.comment || r.empty():
		case r.texts > 0 && bytes.Contains(line, []byte(",")):
			return false
		default:
			titles += r.texts
		}
	}
	return titles > 0
}

// findStart returns the index of the first row of samples, or -1.
func (t *table) findStart(rows []row) int {
	if i := slices.IndexFunc(rows, func(r row) bool { return r.text(0) == labVIEWTitle }); i >= 0 {
		if j := slices.IndexFunc(rows[i:], func(r row) bool { return r.values > 0 }); j >= 0 {
			t.lead = rows[i+j].lead
			return i + j
		}
		return -1
	}
	if i := slices.IndexFunc(rows, func(r row) bool { return keyOf(r.text(0)) == "recordlength" && r.kind(3) == kindNumber }); i >= 0 {
		t.lead = 3
		return i
	}
	// Settings are keyed rows, and so are samples that follow a date or a label.
	plain := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.values == 0 || r.keyed })
	keyed := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !r.keyed })
	labelled := len(plain) == 0 || len(keyed) > 50*len(plain)
	if labelled {
		plain = keyed
	}
	if len(plain) == 0 {
		return -1
	}
	t.lead = commonest(plain, func(r row) int { return r.lead })
	values := commonest(plain, func(r row) int { return r.values })
	texts := commonest(plain, func(r row) int { return r.texts })
	for i, r := range rows {
		switch {
		case r.comment || r.kind(t.lead) < kindNumber:
		case r.keyed && !labelled && t.lead < 3: // further right, Tektronix keeps settings beside the samples
		case r.values < values && (r.texts > texts+r.values || len(r.cells) < t.lead+values):
		case (labelled || r.values < values) && titleFollows(rows[i+1:], t.lead):
		default:
			for i > 0 && t.lead == 0 && rows[i-1].spoilt(len(r.cells)) {
				i--
			}
			return i
		}
	}
	return -1
}

// spoilt reports whether a row that could pass for titles is so many cells of samples, with no number in the first.
func (r row) spoilt(cells int) bool {
	if len(r.cells) != cells || r.comment || r.empty() || slices.Contains(r.kinds[1:], kindText) {
		return false
	}
	if r.kinds[0] == kindWord {
		return r.text(0) != "-" || r.values > 0
	}
	fractions := r.values > 0 && strings.ContainsAny(r.joined(" ")[len(r.cells[0]):], ".,")
	return fractions && (r.kinds[0] == kindEmpty || r.cells[0][0] == '#' || strings.ContainsFunc(r.text(0), unicode.IsDigit))
}

// titleFollows reports whether one of the next few rows has text in the given column, and no value anywhere.
func titleFollows(rows []row, column int) bool {
	return slices.ContainsFunc(rows[:min(len(rows), 8)], func(r row) bool {
		return r.values == 0 && !r.comment && r.kind(column) == kindText
	})
}

func commonest(rows []row, of func(row) int) int {
	counts, best := map[int]int{}, of(rows[0])
	for _, r := range rows {
		x := of(r)
		if counts[x]++; counts[x] > counts[best] {
			best = x
		}
	}
	return best
}

// count returns how many of the first samples have a cell of kind k in a column.
func (t *table) count(column int, k kind) (n int) {
	for _, r := range t.data {
		if r.kind(column) == k {
			n++
		}
	}
	return n
}
