package textscan

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
)

// FindTable returns a reader that stands after the row with some headings, whichever separator and title rows
// a small table has, and that row in lower case. Without such a row among the first hundred it returns nil.
func FindTable(text []byte, headings ...string) (*csv.Reader, []string) {
	for _, separator := range ",;\t" {
		table := csv.NewReader(bytes.NewReader(text))
		table.Comma, table.Comment, table.FieldsPerRecord, table.TrimLeadingSpace = separator, '#', -1, separator != '\t'
		for range 100 {
			cells, err := table.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			for i, cell := range cells {
				cells[i] = strings.ToLower(strings.TrimSpace(cell))
			}
			if !slices.ContainsFunc(headings, func(heading string) bool { return !slices.Contains(cells, heading) }) {
				return table, cells
			}
		}
	}
	return nil, nil
}
