package xlsx

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

type styles struct {
	list       []style
	conditions []condition

	scratch *excelize.File // applies number formats
	shown   map[formatted]string
}

type formatted struct {
	format      int
	code, value string
}

func (b *book) readStyles(part string) {
	var (
		section        string
		fonts          []font
		fills          []string
		borders        []bool // with a diagonal
		slanted, solid bool
		judged         = map[int][2]bool{}
		codes          = map[int]string{}
	)
	for t := range b.part(part) {
		switch name := string(t.name); {
		case name == "numFmts" || name == "fonts" || name == "fills" || name == "borders" || name == "cellXfs" || name == "dxfs":
			if section = name; t.closes {
				section = ""
			}
		case t.closes || !b.spend(1):
		case section == "numFmts":
			codes[t.number("numFmtId")] = fmt.Sprintf("%.*s", maxCode+1, t.attr("formatCode"))
		case section == "fonts" && name == "font":
			fonts = append(fonts, font{})
		case section == "fonts" && fonts != nil:
			fonts[len(fonts)-1].take(t)
		case section == "fills" && name == "fill":
			fills = append(fills, white)
		case section == "fills" && name == "patternFill":
			solid = t.attr("patternType") == "solid"
		case section == "fills" && fills != nil && (name == "fgColor" && solid || name == "color"):
			fills[len(fills)-1] = colourOf(t)
		case section == "borders" && name == "border":
			borders, slanted = append(borders, false), t.isSet("diagonalUp") || t.isSet("diagonalDown")
		case section == "borders" && slanted && name == "diagonal":
			borders[len(borders)-1] = cmp.Or(t.attr("style"), "none") != "none"
		case section == "cellXfs" && name == "xf":
			f, id := item(fonts, t.number("fontId")), t.number("numFmtId")
			s := style{f.doubt, cmp.Or(f.colour, black), cmp.Or(item(fills, t.number("fillId")), white), id, codes[id], false}
			if item(borders, t.number("borderId")) {
				s.doubt = cmp.Or(s.doubt, crossed)
			}
			if _, known := judged[id]; !known { // once for each format, as a file may have a million styles
				judged[id] = [2]bool{s.isWhite(), s.rewords()}
			}
			if s.reworded = judged[id][1]; judged[id][0] && s.ground == white || s.code != "" && strings.Trim(s.code, `;" `) == "" {
				s.doubt = cmp.Or(s.doubt, invisible)
			}
			b.list = append(b.list, s)
		case section == "dxfs" && name == "dxf":
			b.conditions = append(b.conditions, condition{})
		case section == "dxfs" && b.conditions != nil:
			b.conditions[len(b.conditions)-1].take(t)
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
	key := formatted{s.format, s.code, plain}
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
	if len(b.shown) == maxFormats || id > mostStyles || len(s.code) > maxCode {
		b.fail("more than the limit of %d formatted numbers, or of %d formats of %d characters", maxFormats, mostStyles, maxCode)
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
