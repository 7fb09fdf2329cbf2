package journal

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
)

// Fields are the parts of an event that tables show.
type Fields struct {
	T                              float64
	Event, Signal, Chamber, Balise string
	State, Aspect, Telegram, Hash  string
	Fingerprint, File, Reason      string
}

// Fields decodes the entry.
func (e Entry) Fields() (f Fields, err error) {
	if err := json.Unmarshal(e.JSON, &f); err != nil {
		return f, fmt.Errorf("entry %d: %w", e.ID, err)
	}
	return f, nil
}

// A Printer writes entries in one format.
type Printer struct {
	*bufio.Writer
	Print func(Entry) error
}

// NewPrinter returns a printer of "text", "csv" or "jsonl". It needs a Flush at the end.
func NewPrinter(w io.Writer, format string) (*Printer, error) {
	p := &Printer{Writer: bufio.NewWriter(w)}
	switch strings.ToLower(format) {
	case "text":
		p.Print = p.text
	case "jsonl":
		p.Print = p.jsonl
	case "csv":
		table := csv.NewWriter(p.Writer) // shares the buffer
		p.Print = func(e Entry) error { return printRow(table, e) }
		return p, table.Write(strings.Fields("id time t event signal chamber balise state aspect telegram hash fingerprint file reason"))
	default:
		return nil, fmt.Errorf("unknown format %q; use text, csv or jsonl", format)
	}
	return p, nil
}

func (p *Printer) jsonl(e Entry) error {
	line, err := e.MarshalJSON()
	if err == nil {
		_, err = p.Write(append(line, '\n'))
	}
	return err
}

func (p *Printer) text(e Entry) error {
	f, err := e.Fields()
	if err != nil {
		return err
	}
	what := []string{f.Signal, f.Chamber, f.State, f.Aspect, f.Fingerprint, f.File}
	if f.Balise != "" {
		what = []string{f.Balise, f.Telegram}
	}
	line := strings.Join(strings.Fields(strings.Join(what, " ")), " ")
	if line != "" && f.Reason != "" {
		line += ": "
	}
	line = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, line+f.Reason)
	_, err = fmt.Fprintf(p, "%s %10.3f  %-9s %s\n", e.Time.Local().Format("2006-01-02 15:04:05.000Z07:00"), f.T, f.Event, line)
	return err
}

func printRow(table *csv.Writer, e Entry) error {
	f, err := e.Fields()
	if err != nil {
		return err
	}
	row := []string{
		strconv.FormatInt(e.ID, 10), e.Time.UTC().Format(timeLayout), strconv.FormatFloat(f.T, 'f', -1, 64),
		f.Event, f.Signal, f.Chamber, f.Balise, f.State, f.Aspect, f.Telegram, f.Hash, f.Fingerprint, f.File, f.Reason,
	}
	for i, cell := range row {
		if cell != "" && strings.ContainsAny(cell[:1], "=+-@\t\r") {
			row[i] = "'" + cell // or a spreadsheet would run it
		}
	}
	return table.Write(row)
}
