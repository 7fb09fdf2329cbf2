package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
)

// rows returns a title, the headings, and a row for each pattern.
func rows(s *site.Signal) [][]string {
	headings := append(append([]string{"aspect"}, site.Names(s.Chambers)...), stopHeading, degradesHeading, nextHeading)
	rows := [][]string{{"Signal " + s.Name}, headings}
	for _, a := range s.Aspects {
		for i, pattern := range a.Patterns {
			row := []string{a.Name}
			for _, c := range s.Cells(pattern) {
				text := c.State.String()
				if c.State == logic.Flashing && len(s.Flashes) > 1 {
					text += " " + s.Flashes[c.Flash].Name
				}
				row = append(row, text)
			}
			if i > 0 {
				row[0] += also
				rows = append(rows, append(row, "", "", ""))
			} else {
				rows = append(rows, append(row, stopCell(&a), a.DegradesTo.Name, joinNames(a.Next)))
			}
		}
	}
	return rows
}

func stopCell(a *site.Aspect) string {
	switch {
	case a.Stop:
		return "yes"
	case a.MostRestrictive:
		return mostRestrictive
	}
	return ""
}

func joinNames(refs []site.Ref) string {
	names := site.Names(refs)
	for i, name := range names {
		if strings.ContainsAny(name, `,;"`) {
			names[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
	}
	return strings.Join(names, ", ")
}

// WriteCSV writes a signal's truth table in UTF-8, with a byte-order mark where Excel needs one.
func WriteCSV(w io.Writer, s *site.Signal) error {
	all := rows(s)
	for _, row := range all {
		for i, text := range row {
			if looksLikeFormula(text) {
				row[i] = "'" + text
			}
		}
	}
	var text strings.Builder
	if err := csv.NewWriter(&text).WriteAll(all); err != nil {
		return err
	}
	mark := ""
	if strings.ContainsFunc(text.String(), func(r rune) bool { return r > '~' }) {
		mark = "\uFEFF"
	}
	_, err := io.WriteString(w, mark+text.String())
	return err
}

// WriteXLSX writes a workbook with a sheet for each signal.
func WriteXLSX(w io.Writer, signals []site.Signal) error {
	book := excelize.NewFile()
	defer book.Close()
	styles, taken := map[string]int{}, map[string]bool{}
	const textFormat = 49 // so that a name stays text when it is edited, too
	for kind, colour := range map[string]string{"": "", "heading": "E3E8EE", "ON": "FFE08A", "FLASH": "BFE3FF"} {
		style := &excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: kind == "heading"}}
		if colour != "" {
			style.Fill = excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colour}}
		}
		var err error
		if styles[kind], err = book.NewStyle(style); err != nil {
			return err
		}
	}
	sheetName := regexp.MustCompile(`^[\pL\pN][\pL\pN _.+-]{0,14}$`)
	for i := range signals {
		name := signals[i].Name
		if !sheetName.MatchString(name) || taken[strings.ToLower(name)] {
			name = fmt.Sprintf("(%d)", i+1) // Excel is particular about the names of sheets
		}
		taken[strings.ToLower(name)] = true
		var err error
		if i == 0 {
			err = book.SetSheetName(book.GetSheetName(0), name)
		} else {
			_, err = book.NewSheet(name)
		}
		if err := errors.Join(err, writeSheet(book, name, rows(&signals[i]), styles)); err != nil {
			return err
		}
	}
	return book.Write(w)
}

func writeSheet(book *excelize.File, sheet string, rows [][]string, styles map[string]int) error {
	errs := []error{book.SetPanes(sheet, &excelize.Panes{Freeze: true, XSplit: 1, YSplit: 2, TopLeftCell: "B3", ActivePane: "bottomRight"})}
	for x := range rows[1] {
		column, _ := excelize.ColumnNumberToName(x + 1) // a signal has few chambers
		width := 0
		for y, row := range rows {
			if x >= len(row) {
				continue
			}
			kind, _, _ := strings.Cut(row[x], " ")
			if x == 0 || y < 2 {
				kind = "heading"
			} else if !isState(row[x]) || kind == "OFF" {
				kind = ""
			}
			at := fmt.Sprint(column, y+1)
			errs = append(errs, book.SetCellStr(sheet, at, row[x]), book.SetCellStyle(sheet, at, at, styles[kind]))
			width = max(width, len(row[x]))
		}
		errs = append(errs, book.SetColWidth(sheet, column, column, float64(min(width+3, 80))))
	}
	return errors.Join(errs...)
}
