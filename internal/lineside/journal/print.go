package journal

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/leu/leu/internal/text/textscan"
)

// Fields are the parts of an event that tables show.
type Fields struct {
	T                              float64
	Event, Signal, Chamber, Balise string
	State, Aspect, Telegram, Hash  string
	Fingerprint, File, Reason      string
	Input, Position                string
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
		p.Print = p.csv
		_, err := p.WriteString("id,time,t,event,signal,chamber,state,aspect,balise,telegram,hash,fingerprint,file,reason,input,position\n")
		return p, err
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
	what := []string{f.Signal, f.Chamber, f.State, f.Aspect, f.Input, f.Position, f.Fingerprint, f.File}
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

func (p *Printer) csv(e Entry) error {
	f, err := e.Fields()
	if err != nil {
		return err
	}
	cells := []string{f.Event, f.Signal, f.Chamber, f.State, f.Aspect, f.Balise, f.Telegram, f.Hash, f.Fingerprint, f.File, f.Reason, f.Input, f.Position}
	for i := range cells {
		cells[i] = textscan.Cell(cells[i])
	}
	_, err = fmt.Fprintf(p, "%d,%s,%.3f,%s\n", e.ID, e.Time.UTC().Format(timeLayout), f.T, strings.Join(cells, ","))
	return err
}
