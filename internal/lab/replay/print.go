package replay

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/text/textscan"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/telegrams"
)

// Formats are those of [NewPrinter].
var Formats = []string{"text", "csv", "jsonl"}

// NewPrinter returns a sink that writes events as they come. Text ends with a summary.
func NewPrinter(w io.Writer, format string) (Sink, error) { return NewPrinterOf(w, format, "", true) }

// NewPrinterOf is [NewPrinter] for one of several captures, whose name it adds. Only the first prints the titles of a CSV.
func NewPrinterOf(w io.Writer, format, capture string, first bool) (Sink, error) {
	p := &printer{out: bufio.NewWriter(w)}
	switch strings.ToLower(format) {
	case "text":
		p.print, p.summary = printText, &Summary{}
		if capture != "" {
			fmt.Fprintf(p.out, "==> %s <==\n", capture)
		}
	case "csv":
		titles, last := "t,event,signal,chamber,state,aspect,balise,telegram,hash,reason,input,position", ""
		if capture != "" {
			titles, last = titles+",capture", ","+textscan.Cell(capture)
		}
		if p.print = func(w *bufio.Writer, events []leu.Event) error { return printCSV(w, events, last) }; first {
			fmt.Fprintln(p.out, titles)
		}
	case "jsonl":
		last := ""
		if name, _ := json.Marshal(capture); capture != "" { // text always has a JSON form
			last = `,"capture":` + string(name)
		}
		p.print = func(w *bufio.Writer, events []leu.Event) error { return printJSON(w, events, last) }
	default:
		return nil, fmt.Errorf("unknown format %q; use %s", format, strings.Join(Formats, ", "))
	}
	return p, nil
}

type printer struct {
	out     *bufio.Writer // it keeps its first error for Flush
	print   func(*bufio.Writer, []leu.Event) error
	summary *Summary
}

func (p *printer) Take(events []leu.Event) error {
	if p.summary != nil {
		p.summary.add(events)
	}
	if err := p.print(p.out, events); err != nil {
		return err
	}
	return p.out.Flush()
}

func (p *printer) End(elapsed time.Duration) error {
	if p.summary != nil {
		p.summary.Elapsed = elapsed
		fmt.Fprintf(p.out, "\n%s", p.summary)
	}
	return p.out.Flush()
}

func printJSON(w *bufio.Writer, events []leu.Event, lastField string) error {
	for i := range events {
		object, err := events[i].MarshalJSON()
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "%s%s}\n", object[:len(object)-1], lastField)
	}
	return nil
}

func printCSV(w *bufio.Writer, events []leu.Event, lastCell string) error {
	for _, e := range events {
		var state, telegram, hash string
		switch {
		case e.Kind == leu.ChamberEvent:
			state = e.State.String()
		case e.Kind == leu.RestrictionEvent:
			e.Aspect = cmp.Or(e.Aspect, telegrams.FallbackName)
		case e.Telegram != nil:
			telegram, hash = e.Telegram.Name(), e.Telegram.Hash()
		}
		fmt.Fprintf(w, "%.3f", e.Time.Seconds())
		for _, cell := range []string{string(e.Kind), e.Signal, e.Chamber, state, e.Aspect, e.Balise, telegram, hash, e.Reason.String(), e.Input, e.Position} {
			fmt.Fprint(w, ",", textscan.Cell(cell))
		}
		fmt.Fprintln(w, lastCell)
	}
	return nil
}

func printText(w *bufio.Writer, events []leu.Event) error {
	for i, e := range events {
		if !toldByATelegram(events[i:]) {
			fmt.Fprintf(w, "%9.3f  %s\n", e.Time.Seconds(), Describe(e))
		}
	}
	return nil
}

// toldByATelegram reports whether the first event is a restriction whose reason a telegram of the same moment gives.
func toldByATelegram(events []leu.Event) bool {
	first := events[0]
	for _, e := range events[1:] {
		if first.Kind != leu.RestrictionEvent || e.Time != first.Time {
			break
		}
		if e.Kind == leu.TelegramEvent && e.Reason.String() == first.Reason.String() {
			return true
		}
	}
	return false
}

// Describe words an event for the timeline, without its time. What a balise is sent stands out to the left.
func Describe(e leu.Event) string {
	const indent = "                  "
	signal := indent + "signal " + e.Signal
	switch {
	case e.Kind == leu.TelegramEvent:
		return fmt.Sprintf("%-*s  %s", len(indent)-2, e.Balise+" <- "+e.Telegram.Name(), e.Reason)
	case e.Kind == leu.InputEvent:
		return indent + cmp.Or(e.Reason.String(), e.Input+" is "+e.Position)
	case e.Kind == leu.AspectEvent:
		return signal + " shows " + e.Aspect
	case e.Kind == leu.RestrictionEvent:
		return fmt.Sprintf("%s held at %s: %s", signal, cmp.Or(e.Aspect, telegrams.FallbackName), e.Reason)
	case e.Kind == leu.WarningEvent:
		return fmt.Sprintf("%s warning: %s", signal, e.Reason)
	case e.Kind != leu.ChamberEvent, e.State == logic.Faulty:
		return fmt.Sprintf("%s: %s", signal, e.Reason)
	case e.State == logic.Flashing:
		return fmt.Sprintf("%s: %s FLASH, %.2f Hz and %.0f %% lit", signal, e.Chamber, e.FlashHertz, 100*e.FlashFill)
	}
	return fmt.Sprintf("%s: %s %s", signal, e.Chamber, e.State)
}
