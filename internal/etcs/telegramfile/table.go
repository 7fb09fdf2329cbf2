package telegramfile

import (
	"encoding/csv"
	"errors"
	"slices"
	"strings"
)

// bitHeadings stand above columns of telegrams.
var bitHeadings = []string{"user_data", "user data", "user", "shaped", "deshaped", "unshaped"}

// columns are those of a table that says whose telegrams it has, as "leu telegram export" writes one.
type columns struct {
	separator rune
	headings  []string
}

// findColumns returns nil unless the headings name a column of balises and one of telegrams.
func findColumns(line string) *columns {
	for _, separator := range ",;\t|" {
		c := &columns{separator: separator}
		c.headings = c.split(strings.ToLower(line))
		if slices.Contains(c.headings, "balise") && slices.ContainsFunc(c.headings, func(h string) bool { return slices.Contains(bitHeadings, h) }) {
			return c
		}
	}
	return nil
}

func (c *columns) split(line string) []string {
	in := csv.NewReader(strings.NewReader(line))
	in.Comma, in.LazyQuotes = c.separator, true
	cells, _ := in.Read() // it fails only on an empty line
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells
}

func (c *columns) parse(line string) (e Entry) {
	cells := c.split(line)
	for i, cell := range cells[:min(len(cells), len(c.headings))] {
		if len(cell) > 1 && cell[0] == '\'' { // which kept it from being a formula or a number
			cell = cell[1:]
		}
		switch heading := c.headings[i]; {
		case cell == "" || e.Err != nil:
		case heading == "balise":
			e.Balise = strings.ToValidUTF8(cell, "?")
		case heading == "telegram" || heading == "name":
			e.Name = strings.ToValidUTF8(cell, "?")
		case heading == "kind" && e.Name == "" && cell != "switched": // a balise has one of each other kind
			e.Name = strings.ToValidUTF8(cell, "?")
		case slices.Contains(bitHeadings, heading):
			e.Err = e.take(cell)
		}
	}
	if e.Err == nil && e.isEmpty() {
		e.Err = errors.New("the row has no telegram under user_data or shaped")
	}
	return e
}

func (e *Entry) isEmpty() bool { return e.User.Len()+e.Shaped.Len() == 0 }
