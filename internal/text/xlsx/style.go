package xlsx

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	struck    = "has struck-through text; delete it, or take the line off"
	raised    = "has raised or lowered text, such as the mark of a footnote; move that to a column of remarks"
	invisible = "has a value that its format or its colour hides; delete it, or let it show"
)

type font struct {
	doubt  string
	colour string
}

func (f *font) take(t *tag) {
	switch {
	case t.opens("strike") && (t.raw("val") == nil || t.isSet("val")):
		f.doubt = struck
	case t.opens("vertAlign") && t.attr("val") != "baseline":
		f.doubt = cmp.Or(f.doubt, raised)
	case t.opens("color"):
		f.colour = colourOf(t)
	}
}

const white = "FFFFFF"

// colourOf returns a text that is equal for equal colours.
func colourOf(t *tag) string {
	switch rgb := strings.ToUpper(t.attr("rgb")); {
	case len(rgb) >= 6:
		return rgb[len(rgb)-6:]
	case t.attr("theme") == "0" && t.raw("tint") == nil, t.attr("indexed") == "9":
		return white
	}
	return string(t.attrs)
}

// A style is what a cell's format does to its value.
type style struct {
	doubt  string
	format int    // the id of its number format
	code   string // that format, unless it is built in
}

type styles struct {
	list    []style
	strikes []bool // by conditional format

	scratch *excelize.File // applies number formats
	shown   map[formatted]string
}

type formatted struct {
	style
	value string
}

func (b *book) readStyles(part string) {
	var (
		section string
		fonts   []font
		fills   []string
		codes   = map[int]string{}
	)
	for t := range b.part(part) {
		switch name := string(t.name); {
		case name == "numFmts" || name == "fonts" || name == "fills" || name == "cellXfs" || name == "dxfs":
			if section = name; t.closes {
				section = ""
			}
		case t.closes || !b.spend(1):
		case section == "numFmts":
			codes[t.number("numFmtId")] = t.attr("formatCode")
		case section == "fonts" && name == "font":
			fonts = append(fonts, font{})
		case section == "fonts" && fonts != nil:
			fonts[len(fonts)-1].take(t)
		case section == "fills" && name == "fill":
			fills = append(fills, white)
		case section == "fills" && fills != nil && (name == "fgColor" || name == "color"):
			fills[len(fills)-1] = colourOf(t)
		case section == "cellXfs" && name == "xf":
			f, id := item(fonts, t.number("fontId")), t.number("numFmtId")
			if f.colour == cmp.Or(item(fills, t.number("fillId")), white) || codes[id] != "" && strings.Trim(codes[id], `;" `) == "" {
				f.doubt = cmp.Or(f.doubt, invisible)
			}
			b.list = append(b.list, style{f.doubt, id, codes[id]})
		case section == "dxfs" && name == "dxf":
			b.strikes = append(b.strikes, false)
		case section == "dxfs" && b.strikes != nil:
			var f font
			f.take(t)
			b.strikes[len(b.strikes)-1] = b.strikes[len(b.strikes)-1] || f.doubt == struck
		}
	}
}

func item[T any](list []T, i int) (zero T) {
	if i < 0 || i >= len(list) {
		return zero
	}
	return list[i]
}

// The built-in number formats that show a number as it is.
const (
	generalFormat = 0
	textFormat    = 49
)

// show returns a number as its format shows it.
func (b *book) show(value string, s style) string {
	x, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return value
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64) // a spreadsheet shows 15 digits at most
	plain := strconv.FormatFloat(x, 'f', -1, 64)
	if s.code == "" && (s.format == generalFormat || s.format == textFormat) || s.code == "@" || strings.EqualFold(s.code, "General") {
		return plain
	}
	key := formatted{s, plain}
	if text, known := b.shown[key]; known {
		return text
	}
	if b.scratch == nil {
		b.scratch, b.shown = excelize.NewFile(), map[formatted]string{}
	}
	format := &excelize.Style{NumFmt: s.format}
	if s.code != "" {
		format = &excelize.Style{CustomNumFmt: &s.code}
	}
	const sheet, cell, mostStyles = "Sheet1", "A1", 256
	id, err := b.scratch.NewStyle(format)
	if len(b.shown) == maxFormats || id > mostStyles || len(s.code) > 255 {
		b.fail("more than the limit of %d formatted numbers, or of %d formats of 255 characters", maxFormats, mostStyles)
		return plain
	}
	text := plain
	if err == nil && b.scratch.SetCellFloat(sheet, cell, x, -1, 64) == nil && b.scratch.SetCellStyle(sheet, cell, cell, id) == nil {
		text, _ = b.scratch.GetCellValue(sheet, cell) // the cell has just been set
	}
	b.shown[key] = text
	return text
}

func (s *styles) close() {
	if s.scratch != nil {
		_ = s.scratch.Close()
	}
}
