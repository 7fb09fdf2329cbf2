package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/xlsx"
)

// A cell has its name in the sheet, such as "C7".
type cell struct {
	text, name string
	doubt      string // why it may not be meant
	merged     bool   // with its left neighbour
}

// A table is a grid without titles and empty columns. Its first row and its first column are headings.
type table [][]cell

// A rate follows only the short word, since "Flashing yellow" is the name of an aspect.
// A counted run of letters takes milliseconds to compile, which the other commands need not spend.
var statePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(?:(on|off)|flashing|flash(?: +([\pL\pN_.-]{1,40}))?)$`)
})

func isState(text string) bool {
	return text != "" && strings.ContainsAny(text[:1], "OoFf") && statePattern().MatchString(text)
}

// findTable also returns the first title above the table.
func findTable(g *grid) (t table, title string, err error) {
	first := slices.IndexFunc(g.rows, func(row xlsx.Row) bool {
		return slices.ContainsFunc(row.Cells[1:], func(c xlsx.Cell) bool { return isState(c.Text) })
	})
	switch {
	case first < 0 && g.titled: // a signal that is only commanded
		return tableFrom(g, 2)
	case first < 0:
		return nil, "", errNoTable
	case first == 0:
		return nil, "", fmt.Errorf("row %d has lamps, but there are no names above it; add a row of headings", g.rows[0].Number)
	}
	return tableFrom(g, first)
}

var errNoTable = errors.New("no cell says ON, OFF or FLASH; a truth table has those, with the names of chambers and aspects along two edges")

// tableFrom is [findTable] with the first row below the headings known.
func tableFrom(g *grid, first int) (t table, title string, err error) {
	left, width := maxLines, 0
	for _, row := range g.rows[first:] {
		left = min(left, slices.IndexFunc(row.Cells, func(c xlsx.Cell) bool { return c.Text != "" }))
	}
	// The headings are the first of the fullest rows above the lamps.
	top, most := 0, -1
	for i, row := range g.rows[:first] {
		filled := 0
		for _, c := range row.Cells[min(len(row.Cells), left+1):] {
			if c.Text != "" && !c.Across {
				filled++
			}
		}
		if filled > most {
			top, most = i, filled
		}
	}
	for _, row := range slices.Backward(g.rows[:top]) {
		if last := row.Cells[len(row.Cells)-1]; !strings.HasPrefix(row.Cells[0].Text, "sep=") && last.Doubt == "" {
			title = last.Text
		}
	}
	for _, row := range g.rows[top:] {
		width = max(width, len(row.Cells))
	}
	if width > maxLines || len(g.rows) > maxLines {
		return nil, "", errTooLarge
	}
	for column := left; column < width; column++ {
		var cells []cell
		for i := top; i < len(g.rows); i++ {
			cells = append(cells, g.cell(i, column))
		}
		if slices.ContainsFunc(cells, func(c cell) bool { return c.text != "" && !c.merged }) {
			t = append(t, cells)
		}
	}
	// The names may stand in any column that is headed so.
	if i := slices.IndexFunc(t, func(column []cell) bool { return strings.EqualFold(column[0].text, "aspect") }); i > 0 && !isState(t[i][1].text) {
		t = slices.Concat(t[i:i+1], t[:i], t[i+1:])
	}
	return t.turned(), title, nil
}

func (t table) turned() table {
	turned := make(table, len(t[0]))
	for _, row := range t {
		for i, c := range row {
			turned[i] = append(turned[i], c)
		}
	}
	return turned
}

// Headings of what a table may say about an aspect beside its lamps.
const (
	stopHeading      = "stop"
	degradesHeading  = "degrades to"
	nextHeading      = "next"
	speedHeading     = "speed"
	nextSpeedHeading = "next speed"
)

var (
	remarkHeadings = []string{"meaning", "description", "note", "notes", "comment", "remarks"}
	otherHeadings  = append([]string{stopHeading, degradesHeading, nextHeading, speedHeading, nextSpeedHeading}, remarkHeadings...)
)

var unitOfSpeed = regexp.MustCompile(` *[(\[]?km/h[)\]]?$`)

// heading returns what a column is about, or "" for a chamber. One with lamps in it is a chamber, whatever its name.
func (t table) heading(column int) string {
	name := unitOfSpeed.ReplaceAllString(strings.ReplaceAll(strings.ToLower(t[0][column].text), "_", " "), "")
	if !slices.Contains(otherHeadings, name) || t.hasLamps(column) {
		return ""
	}
	return name
}

func (t table) hasLamps(column int) bool {
	return slices.ContainsFunc(t[1:], func(row []cell) bool { return isState(row[column].text) })
}

var lampWords = regexp.MustCompile(`(?i)(^|\PL)(red|green|yellow|orange|amber|white|blue|lamp|chamber|rot|grün|gelb|weiß|rood|groen|geel|czerwon|zielon|pomarańcz|biał|červen|zelen|žlut|bíl)`)

// A clue counts what speaks for aspects in rows. They are in the order of their weight.
var clues = []func(table, *rulebook.Book) int{
	func(t table, _ *rulebook.Book) int {
		return t.countColumns(func(i int) bool { return t.heading(i) != "" })
	},
	func(t table, book *rulebook.Book) int {
		return t.turned().countColumns(func(i int) bool { return book != nil && slices.Contains(book.AspectNames(), t[i][0].text) })
	},
	// Aspects may be named after colours too, but not so many of them.
	func(t table, _ *rulebook.Book) int {
		return 100 * t.countColumns(func(i int) bool { return lampWords.MatchString(t[0][i].text) }) / max(1, len(t[0])-1)
	},
	// No aspect is all dark, and no two are alike.
	func(t table, _ *rulebook.Book) int {
		seen := map[string]bool{strings.Repeat("OFF", len(t[0])-1): true}
		for _, row := range t[1:] {
			lamps := ""
			for _, c := range row[1:] {
				lamps += strings.ToUpper(c.text)
			}
			if seen[lamps] {
				return 0
			}
			seen[lamps] = true
		}
		return 1
	},
	func(t table, _ *rulebook.Book) int {
		if corner := strings.ToLower(t[0][0].text); corner == "chamber" || corner == "lamp" {
			return -1
		} else if corner == "aspect" {
			return 1
		}
		return 0
	},
	func(t table, _ *rulebook.Book) int { return len(t) },
}

func (t table) countColumns(counts func(column int) bool) (count int) {
	for i := 1; i < len(t[0]); i++ {
		if counts(i) {
			count++
		}
	}
	return count
}

// aspectsInRows works out which way round the table is.
func (t table) aspectsInRows(book *rulebook.Book) (bool, error) {
	turned := t.turned()
	turned[0] = slices.Clone(turned[0])
	turned[0][0].text = "" // the corner speaks of the first column
	for _, clue := range clues {
		if rows, columns := clue(t, book), clue(turned, book); rows != columns {
			return rows > columns, nil
		}
	}
	return false, errors.New("nothing tells the aspects from the chambers; say --aspects rows or --aspects columns")
}
