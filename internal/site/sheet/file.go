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

	"github.com/xuri/excelize/v2"

	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/textfile"
	"github.com/leu/leu/internal/text/textscan"
)

// Limits on a file, and on the rows and columns of a sheet that are not empty.
const (
	MaxBytes    = 16 << 20
	maxUnzipped = 64 << 20
	maxLines    = 1000
)

var errTooLarge = fmt.Errorf("more than the limit of %d rows or columns; keep the truth table on a sheet of its own", maxLines)

// A grid is a sheet without its empty rows. Its rows may differ in length.
type grid struct {
	rows    [][]string
	numbers []int // of the rows in the sheet
}

func (g *grid) add(number int, cells []string) error {
	last := -1
	for i, text := range cells {
		if cells[i] = clean(text); cells[i] != "" {
			last = i
		}
	}
	if last >= maxLines || len(g.rows) > maxLines {
		return errTooLarge
	}
	if last >= 0 {
		g.rows, g.numbers = append(g.rows, slices.Clone(cells[:last+1])), append(g.numbers, number)
	}
	return nil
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
		for _, text := range row {
			if isState(text) {
				count++
			}
		}
	}
	return count
}

// readGrid tells the kind of file by its content.
func readGrid(data []byte, opts Options) (g *grid, page textscan.CodePage, err error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		g, err = readWorkbook(data, opts.Sheet)
		return g, page, err
	case bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		return nil, page, errors.New("this is an old .xls file, or one with a password; save it as .xlsx without one")
	}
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
	return g, page, err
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
		for i, text := range cells {
			if looksLikeFormula(text) {
				cells[i] = strings.TrimPrefix(text, "'") // which kept it from being one
			}
		}
		if err := g.add(number, cells); err != nil {
			return g, err
		}
	}
}

func readWorkbook(data []byte, wanted string) (*grid, error) {
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil {
		return nil, fmt.Errorf("not a workbook that can be read (%w); save it as .xlsx or as CSV", err)
	}
	defer book.Close()
	names := book.GetSheetList()
	if wanted != "" {
		if !slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) }) {
			return nil, fmt.Errorf("there is no sheet %q; %s", wanted, suggest.Remedy(wanted, names))
		}
		return readSheet(book, wanted)
	}
	found, tables := &grid{}, []string{}
	var failure error
	for _, name := range names {
		if g, err := readSheet(book, name); g.states() > 0 {
			found, failure, tables = g, err, append(tables, name)
		}
	}
	if len(tables) > 1 {
		return nil, fmt.Errorf("the sheets %q all have truth tables; choose one with --sheet", tables)
	}
	return found, failure
}

func readSheet(book *excelize.File, name string) (*grid, error) {
	g := &grid{}
	rows, err := book.Rows(name)
	if err != nil {
		return g, err
	}
	defer rows.Close()
	for number := 1; rows.Next(); number++ {
		cells, err := rows.Columns()
		if err == nil {
			err = g.add(number, cells)
		}
		if err != nil {
			return g, err
		}
	}
	return g, rows.Error()
}
