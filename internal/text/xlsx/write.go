package xlsx

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
)

// A Table is a sheet to write. No cell of it becomes a formula.
type Table struct {
	Name     string
	Rows     [][]string
	Headings int // so many rows, and
	Names    int // so many columns, are bold and stay in sight. They are text; a plain number elsewhere is a number

	AllText bool                     // no cell is a number
	Colour  func(text string) string // of a cell's ground, as RRGGBB or ""; may be nil
}

// Write writes a workbook.
func Write(w io.Writer, tables []Table) error {
	book := &writer{excelize.NewFile(), map[look]int{}}
	defer book.Close()
	for i, t := range tables {
		var err error
		if i == 0 {
			err = book.SetSheetName(book.GetSheetName(0), t.Name)
		} else {
			_, err = book.NewSheet(t.Name)
		}
		if err == nil {
			err = book.table(t)
		}
		if err != nil {
			return fmt.Errorf("sheet %s: %w", t.Name, err)
		}
	}
	return book.Write(w)
}

type writer struct {
	*excelize.File
	styles map[look]int
}

type look struct {
	heading, text bool
	colour        string
}

func (w *writer) style(l look) (id int, err error) {
	if id, known := w.styles[l]; known {
		return id, nil
	}
	style := &excelize.Style{Font: &excelize.Font{Bold: l.heading}, Alignment: &excelize.Alignment{Horizontal: "left"}}
	if l.text {
		style.NumFmt = textFormat // so that a name stays text when it is edited, too
	}
	if l.colour != "" {
		style.Fill = excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{l.colour}}
	}
	w.styles[l], err = w.NewStyle(style)
	return w.styles[l], err
}

func (w *writer) table(t Table) error {
	out, err := w.NewStreamWriter(t.Name)
	if err != nil {
		return err
	}
	var widths []int
	for _, row := range t.Rows[max(t.Headings-1, 0):] { // a title may run on over its neighbours
		widths = append(widths, make([]int, max(len(row)-len(widths), 0))...)
		for x, text := range row {
			widths[x] = max(widths[x], utf8.RuneCountInString(text))
		}
	}
	var errs []error
	for x, width := range widths {
		errs = append(errs, out.SetColWidth(x+1, x+1, float64(min(width+3, 60))))
	}
	if t.Headings > 0 && t.Names > 0 {
		corner := fmt.Sprint(ColumnName(t.Names), t.Headings+1)
		errs = append(errs, out.SetPanes(&excelize.Panes{Freeze: true, XSplit: t.Names, YSplit: t.Headings, TopLeftCell: corner, ActivePane: "bottomRight"}))
	}
	for y, row := range t.Rows {
		cells := make([]any, len(row))
		for x, text := range row {
			l, cell := look{heading: y < t.Headings || x < t.Names, text: true}, excelize.Cell{Value: text}
			number, err := strconv.ParseFloat(text, 64)
			switch {
			case l.heading:
				l.colour = "E3E8EE"
			case !t.AllText && err == nil && len(text) < 12 && number-number == 0 && strconv.FormatFloat(number, 'f', -1, 64) == text:
				l.text, cell.Value = false, number
			case t.Colour != nil:
				l.colour = t.Colour(text)
			}
			if text == "" {
				cell.Value = nil
			}
			cell.StyleID, err = w.style(l)
			cells[x], errs = cell, append(errs, err)
		}
		errs = append(errs, out.SetRow(fmt.Sprint("A", y+1), cells))
	}
	return errors.Join(append(errs, out.Flush())...)
}
