package sheet

import (
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/xlsx"
	"github.com/leu/leu/logic"
)

// rows returns a title, the headings, and a row for each pattern.
func rows(s *site.Signal) [][]string {
	headings := append(append([]string{"aspect"}, site.Names(s.Lamps())...), stopHeading, degradesHeading, nextHeading)
	rows := [][]string{{"Signal " + s.Name}, headings}
	for _, a := range s.Aspects {
		for i, pattern := range a.Patterns {
			row := []string{a.Name}
			for _, c := range s.Cells(pattern)[:len(s.Lamps())] {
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
	case a.Interim:
		return interim
	case a.Dark:
		return darkOnPurpose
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

// WriteCSV writes a signal's truth table.
func WriteCSV(w io.Writer, s *site.Signal) error { return WriteRows(w, rows(s)) }

// WriteRows writes CSV in UTF-8, with a byte-order mark where Excel needs one. It changes each cell that would be a formula.
func WriteRows(w io.Writer, all [][]string) error {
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
	return xlsx.Write(w, signalSheets(signals))
}

func signalSheets(signals []site.Signal) (tables []xlsx.Table) {
	sheetName, taken := regexp.MustCompile(`^[\pL\pN][\pL\pN _.+-]{0,14}$`), map[string]bool{}
	for i := range signals {
		name := signals[i].Name
		if !sheetName.MatchString(name) || taken[strings.ToLower(name)] || isOwnSheet(name) {
			name = fmt.Sprintf("(%d)", i+1) // Excel is particular about the names of sheets
		}
		taken[strings.ToLower(name)] = true
		tables = append(tables, xlsx.Table{Name: name, Rows: rows(&signals[i]), Headings: 2, Names: 1, AllText: true, Colour: lampColour})
	}
	return tables
}

func lampColour(text string) string {
	if state, _, _ := strings.Cut(text, " "); isState(text) {
		return map[string]string{"ON": "FFE08A", "FLASH": "BFE3FF"}[state]
	}
	return ""
}
