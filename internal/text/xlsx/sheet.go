package xlsx

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// The size of a sheet in Excel.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// ColumnName returns "A" for column 0.
func ColumnName(column int) string {
	if column < 26 {
		return string(rune('A' + column))
	}
	return ColumnName(column/26-1) + ColumnName(column%26)
}

// parsePlace reads "C7" as row 7 and column 2.
func parsePlace(text []byte) (row, column int) {
	for _, c := range text {
		if c >= '0' && c <= '9' {
			row = min(row*10+int(c-'0'), maxRows)
		} else if c |= 0x20; c >= 'a' && c <= 'z' {
			column = min(column*26+int(c-'a')+1, maxColumns)
		}
	}
	return row, max(column-1, 0)
}

// An area is the cells from one corner to the other.
type area struct{ top, left, bottom, right int }

func parseArea(text string) area {
	first, last, _ := strings.Cut(text, ":")
	last = cmp.Or(last, first)
	top, left := parsePlace([]byte(first))
	bottom, right := parsePlace([]byte(last))
	if bottom == 0 { // whole columns
		top, bottom = 1, maxRows
	} else if strings.Trim(last, "$0123456789") == "" {
		right = maxColumns - 1
	}
	return area{min(top, bottom), min(left, right), max(top, bottom), max(left, right)}
}

// A doubtfulArea has a conditional format.
type doubtfulArea struct {
	area
	doubt string
}

// A sheetReader gathers the cells of one sheet.
type sheetReader struct {
	*book
	rows          map[int][]Cell
	hiddenRows    map[int]bool
	hiddenColumns map[int]bool
	merged        []area
	conditional   string // the areas of the current conditional format
	doubtful      []doubtfulArea
	extended      *condition // a format that stands in the sheet itself, before its areas
	extendedDoubt string
	flat          bool // rows have no height unless they give one

	row, column int
	cell        tag // that began the current one
	inCell      bool
	value       string
	hasValue    bool
	formula     bool
	inline      richText
}

func (b *book) readSheet(name, part string) (rows []Row) {
	if part == "" && b.err == nil {
		b.err = unreadable("it lacks sheet " + name)
	}
	s := sheetReader{book: b, rows: map[int][]Cell{}, hiddenRows: map[int]bool{}, hiddenColumns: map[int]bool{}}
	for t := range b.part(part) {
		switch {
		case len(t.name) == 1 && t.name[0] == 'c':
			s.takeCellTag(t)
		case s.inCell:
			s.takeContent(t)
		case s.extended != nil:
			if s.extended.take(t); t.ends("dxf") {
				s.extended, s.extendedDoubt = nil, cmp.Or(s.extendedDoubt, s.extended.doubt())
			}
		case t.ends("sqref"):
			s.doubtAreas(t.text(), s.extendedDoubt)
			s.extendedDoubt = ""
		case !t.closes:
			s.takeLayout(t)
		}
	}
	s.markHidden()
	s.merge()
	for _, number := range slices.Sorted(maps.Keys(s.rows)) {
		rows = append(rows, Row{number, s.rows[number]})
	}
	return rows
}

func (s *sheetReader) takeLayout(t *tag) {
	const leastHeight = 4 // points
	switch string(t.name) {
	case "sheetFormatPr":
		s.flat = t.isTiny("defaultRowHeight", leastHeight) && t.isSet("customHeight")
	case "dxf":
		s.extended = &condition{}
	case "row":
		s.row, s.column = cmp.Or(t.number("r"), s.row+1), -1
		if s.row > maxRows {
			s.fail("more than the limit of %d rows", maxRows)
		} else if t.isSet("hidden") || t.isTiny("ht", leastHeight) || s.flat && t.raw("ht") == nil {
			s.hiddenRows[s.row] = true
		}
	case "col":
		if t.isSet("hidden") || t.isTiny("width", 0.5) {
			for c, last := max(t.number("min"), 1), min(t.number("max"), maxColumns); c <= last && s.spend(1); c++ {
				s.hiddenColumns[c-1] = true
			}
		}
	case "mergeCell":
		if s.spend(1) {
			s.merged = append(s.merged, parseArea(t.attr("ref")))
		}
	case "conditionalFormatting":
		s.conditional = t.attr("sqref")
	case "cfRule":
		if c := item(s.conditions, t.number("dxfId")); t.raw("dxfId") != nil {
			s.doubtAreas(s.conditional, c.doubt())
		}
	}
}

func (s *sheetReader) doubtAreas(areas, doubt string) {
	for text := range strings.FieldsSeq(areas) {
		if doubt == "" || !s.spend(2) {
			return
		}
		s.doubtful = append(s.doubtful, doubtfulArea{parseArea(text), doubt})
	}
}

func (s *sheetReader) takeCellTag(t *tag) {
	if s.inCell = !t.closes; s.inCell {
		s.cell.attrs = t.attrs
		if s.column++; len(t.attrs) > 0 && t.raw("r") != nil {
			s.row, s.column = parsePlace(t.raw("r"))
		}
	} else if s.hasValue || s.formula || s.inline.text != nil {
		s.set(s.row, s.column, s.shown())
		s.value, s.hasValue, s.formula, s.inline = "", false, false, richText{}
	}
}

func (s *sheetReader) takeContent(t *tag) {
	switch {
	case t.ends("v"):
		s.value, s.hasValue = t.text(), true
	case t.ends("f"):
		s.formula = true
	default:
		s.inline.take(t)
	}
}

// shown returns the current cell.
func (s *sheetReader) shown() Cell {
	style, kind := item(s.list, s.cell.number("s")), string(s.cell.raw("t"))
	t, isText := text{value: s.value}, kind != "" && kind != "n"
	switch {
	// A library that cannot work a formula out leaves nothing, or else 0 and a note to the spreadsheet program.
	case s.formula && s.inline.text == nil && (s.value == "" && (!s.hasValue || kind != "str" || s.unsolved) || s.value == "0" && s.unsolved):
		return Cell{Text: "=", Doubt: "has a formula whose result was not saved; open the workbook in a spreadsheet program and save it, or type the value"}
	case kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(s.value))
		if t = item(s.texts, i); err != nil || i < 0 || i >= len(s.texts) {
			s.err = unreadable("a cell's text is missing")
		}
	case s.inline.text != nil:
		t, isText = s.inline.whole(), true
	case kind == "b":
		t.value = strings.ToUpper(strconv.FormatBool(s.value == "1" || s.value == "true"))
	case kind == "e":
		t.doubt = "has a formula that fails; mend it, or type the value"
	case !isText:
		if t.value = s.show(s.value, style); strings.TrimSpace(t.value) == "" {
			t = text{value: s.value, doubt: invisible}
		}
	}
	c := t.on(style)
	if c.Doubt = cmp.Or(c.Doubt, style.doubt); isText && style.reworded {
		c.Doubt = cmp.Or(c.Doubt, reworded)
	}
	if strings.ContainsAny(c.Text, "\u0335\u0336\u0337\u0338") { // strokes that combine with a letter
		c.Doubt = cmp.Or(c.Doubt, struck)
	}
	return c
}

// A row takes the memory of so many cells.
const rowCost = 8

func (s *sheetReader) set(row, column int, c Cell) {
	cells := s.rows[row]
	if c.Text == "" {
		c = Cell{}
	}
	if column >= len(cells) {
		if c.Text == "" || !s.spend(column+1-len(cells)) || cells == nil && !s.spend(rowCost) {
			return
		}
		cells = append(cells, make([]Cell, column+1-len(cells))...)
	}
	if len(c.Text) > 256 && !s.spend(len(c.Text)/64) { // one long text may be shared by many cells
		return
	}
	cells[column], s.rows[row] = c, cells
}

func (s *sheetReader) doubtOfPlace(row, column int) string {
	switch {
	case s.hiddenRows[row]:
		return fmt.Sprintf("is in the hidden row %d; show the row, or delete it", row)
	case s.hiddenColumns[column]:
		return fmt.Sprintf("is in the hidden column %s; show the column, or delete it", ColumnName(column))
	}
	return ""
}

func (s *sheetReader) markHidden() {
	for row, cells := range s.rows {
		for column := range cells {
			if c := &cells[column]; c.Text != "" {
				c.Doubt = cmp.Or(s.doubtOfPlace(row, column), c.Doubt)
			}
		}
	}
	for _, a := range s.doubtful {
		for row, cells := range s.rows {
			if !s.spend(1 + len(cells)/16) {
				return
			}
			for column := a.left; column <= min(a.right, len(cells)-1) && row >= a.top && row <= a.bottom; column++ {
				if c := &cells[column]; c.Text != "" {
					c.Doubt = cmp.Or(c.Doubt, a.doubt)
				}
			}
		}
	}
}

// merge gives every cell of a merged area what its first one shows.
func (s *sheetReader) merge() {
	for _, a := range s.merged {
		first := item(s.rows[a.top], a.left)
		for row := a.top; row <= a.bottom; row++ {
			for column := a.left; column <= a.right; column++ {
				if !s.spend(1) {
					return
				}
				s.set(row, column, Cell{first.Text, cmp.Or(first.Doubt, s.doubtOfPlace(row, column)), column > a.left, row > a.top})
			}
		}
	}
}
