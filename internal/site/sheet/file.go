// Package sheet reads and writes truth tables as engineers keep them: in XLSX or CSV, with ON, OFF and FLASH in the cells.
package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/textfile"
	"github.com/leu/leu/internal/text/textscan"
	"github.com/leu/leu/internal/text/xlsx"
)

// Limits on a file, and on the rows and columns of a truth table that are not empty.
const (
	MaxBytes = 16 << 20
	maxCSV   = 1 << 20
	maxLines = 1000
)

var errTooLarge = fmt.Errorf("more than the limit of %d rows or columns; keep the truth table on a sheet of its own", maxLines)

// A grid is a sheet without its empty rows. Its rows may differ in length.
type grid struct {
	name   string // of the sheet; empty for CSV
	hidden bool
	titled bool // it is known to be a truth table, though it may have no lamps
	rows   []xlsx.Row
}

// add leaves out a row that only carries on the merged cells above it.
func (g *grid) add(row xlsx.Row) {
	last, own := -1, false
	for i := range row.Cells {
		c := &row.Cells[i]
		if c.Text = clean(c.Text); c.Text != "" {
			last, own = i, own || !c.Down
		}
	}
	if own {
		g.rows = append(g.rows, xlsx.Row{Number: row.Number, Cells: row.Cells[:last+1]})
	}
}

// cell returns the one in a column of the grid's row i.
func (g *grid) cell(i, column int) cell {
	row := g.rows[i]
	c := cell{name: fmt.Sprint(xlsx.ColumnName(column), row.Number)}
	if column < len(row.Cells) {
		c.text, c.doubt, c.merged = row.Cells[column].Text, row.Cells[column].Doubt, row.Cells[column].Across
	}
	return c
}

// clean drops what cannot be seen in a cell.
func clean(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), r == '\u200B', r == '\uFEFF':
			return -1
		}
		return r
	}, text))
}

func looksLikeFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	return text != "" && strings.ContainsAny(text[:1], "=+-@")
}

func (g *grid) states() (count int) {
	for _, row := range g.rows {
		for _, c := range row.Cells {
			if isState(c.Text) {
				count++
			}
		}
	}
	return count
}

// readGrids tells the kind of file by its content.
func readGrids(data []byte, opts Options) (grids []*grid, page textscan.CodePage, err error) {
	switch {
	case xlsx.Detect(data):
		sheets, err := xlsx.Read(data)
		for _, s := range sheets {
			g := &grid{name: s.Name, hidden: s.Hidden}
			for _, row := range s.Rows {
				g.add(row)
			}
			grids = append(grids, g)
		}
		return grids, page, err
	case bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		return nil, page, errors.New("this is an old .xls file, or one with a password; save it as .xlsx without one")
	case len(data) > maxCSV:
		return nil, page, fmt.Errorf("larger than the limit of %d MB for a table in CSV; is it the right file?", maxCSV>>20)
	}
	var g *grid
	text := textfile.Decode(data)
	if page, err = textscan.FindCodePage(opts.Encoding, text); err != nil {
		return nil, page, err
	}
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(page.Decode(text)))
	for _, separator := range ",;\t|" {
		if other, otherErr := readCSV(lines, separator); g == nil || other.states() > g.states() {
			g, err = other, otherErr
		}
	}
	return []*grid{g}, page, err
}

func readCSV(text string, separator rune) (*grid, error) {
	g, in := &grid{}, csv.NewReader(strings.NewReader(text))
	in.Comma, in.FieldsPerRecord, in.LazyQuotes, in.TrimLeadingSpace = separator, -1, true, separator != '\t'
	for breaks := 0; ; {
		cells, err := in.Read()
		if errors.Is(err, io.EOF) {
			return g, nil
		} else if err != nil {
			return g, err
		}
		line, _ := in.FieldPos(0)
		number := line - breaks // a line break within a cell begins no row
		breaks += strings.Count(strings.Join(cells, ""), "\n")
		row := xlsx.Row{Number: number}
		for i, text := range cells {
			if looksLikeFormula(text) {
				text = strings.TrimPrefix(text, "'") // which kept it from being one
			}
			if i < maxLines {
				row.Cells = append(row.Cells, xlsx.Cell{Text: text})
			} else if clean(text) != "" {
				return g, errTooLarge
			}
		}
		if g.add(row); len(g.rows) > maxLines {
			return g, errTooLarge
		}
	}
}

// truthTables returns the sheet that is wanted, or else all that have a truth table. None of them may be hidden.
func truthTables(grids []*grid, wanted string) (tables []*grid, err error) {
	var names []string
	for _, g := range grids {
		names = append(names, g.name)
		switch {
		case wanted != "" && g.name != "" && !strings.EqualFold(g.name, wanted), wanted == "" && !g.isTruthTable():
		case g.hidden:
			return nil, fmt.Errorf("the hidden sheet %q has a truth table; show it or delete it, or name another with --sheet", g.name)
		default:
			tables = append(tables, g)
		}
	}
	if tables == nil && wanted != "" {
		return nil, fmt.Errorf("there is no sheet %q; %s", wanted, suggest.Remedy(wanted, names))
	}
	return tables, nil
}

func (g *grid) isTruthTable() bool { return g.titled || g.states() > 0 }

// FirstAsCSV returns the first visible sheet of a workbook, with each row on the line of its number.
func FirstAsCSV(path string) ([]byte, error) {
	data, err := textfile.Read(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	grids, _, err := readGrids(data, Options{})
	grids = slices.DeleteFunc(grids, func(g *grid) bool { return g.hidden })
	if err != nil || len(grids) == 0 {
		return nil, err
	}
	var text bytes.Buffer
	out, g, line := csv.NewWriter(&text), grids[0], 1
	for i, row := range g.rows {
		text.WriteString(strings.Repeat("\n", max(row.Number-line, 0)))
		texts := make([]string, len(row.Cells))
		for column := range texts {
			c := g.cell(i, column)
			if texts[column] = c.text; c.doubt != "" {
				return nil, fmt.Errorf("cell %s %s", c.name, c.doubt)
			}
		}
		_ = out.WriteAll([][]string{texts}) // a buffer takes all
		line = row.Number + 1
	}
	return text.Bytes(), nil
}
