package audit

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leu/leu/internal/site/guarded"
	"github.com/leu/leu/internal/text/textfile"
	"github.com/leu/leu/internal/text/textscan"
	"github.com/leu/leu/telegrams/interfacec"
)

// The limits of a table or a list of events. A bit stream may have any size.
const (
	maxText    = 32 << 20
	maxLines   = 500_000
	maxChanges = 100_000 // which is one a second for over a day
)

// Read returns what a balise was sent, from a bit stream of interface C, a table, or JSON Lines of events.
// Events that bear the time of day count from start, if that is not zero and they reach over it. An error begins with its line.
func (c *Catalogue) Read(r io.Reader, baliseName string, start time.Time) (sent []guarded.Sent, err error) {
	b, in := c.balises[baliseName], bufio.NewReader(r)
	if head, _ := in.Peek(1024); isStream(head) {
		end, err := b.receive(in, func(s guarded.Sent) { sent = append(sent, s) }, func() {})
		if err == nil && !slices.ContainsFunc(sent, func(s guarded.Sent) bool { return s.Bits.Len() > 0 }) {
			err = errors.New("it has no lines of text, and as a bit stream of interface C it has no telegram")
		}
		return append(sent, guarded.Sent{At: end, Balise: b.Name}), err
	}
	data, err := io.ReadAll(io.LimitReader(in, maxText+1))
	if err != nil {
		return nil, err
	} else if len(data) > maxText {
		return nil, fmt.Errorf("it is larger than %d MB; cut out the time of the capture", maxText>>20)
	}
	text := textfile.Decode(data)
	if page, err := textscan.FindCodePage("", text); err == nil {
		text = page.Decode(text)
	}
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	if bytes.Count(text, []byte("\n")) > maxLines {
		return nil, fmt.Errorf("it has more than %d lines; cut out the time of the capture", maxLines)
	}
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		sent, err = b.readEvents(text, start)
	} else {
		sent, err = b.readTable(text)
	}
	if err == nil && sent == nil {
		err = fmt.Errorf("it has no telegram of balise %s, so nothing would be judged", b.Name)
	}
	return sent, err
}

// isStream tells half-cells from text: no byte of them, in any alignment, ends a line or opens an object.
func isStream(head []byte) bool {
	return len(head) > 0 && bytes.Count(head, []byte("\n"))+bytes.Count(head, []byte("\r")) == 0 && !bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) && len(head) >= 256
}

// A tap hands a receiver a millisecond of half-cells at a time, and notices when they stand still.
type tap struct {
	io.Reader
	bytes  int64
	silent bool
	chunk  func(at time.Duration, fellSilent bool)
}

func (t *tap) Read(p []byte) (int, error) {
	n, err := io.ReadFull(t.Reader, p[:min(len(p), interfacec.BytesPerSecond/1000)])
	if n > 0 {
		silent := (p[0] == 0 || p[0] == 0xFF) && bytes.Count(p[:n], p[:1]) == n && n > 16
		t.chunk(t.elapsed(), silent && !t.silent)
		t.bytes, t.silent = t.bytes+int64(n), silent
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	return n, err
}

func (t *tap) elapsed() time.Duration {
	return time.Duration(float64(t.bytes) / interfacec.BytesPerSecond * float64(time.Second))
}

// receive yields each telegram of a bit stream, and each silence, and returns the stream's length. It calls alive while bits arrive.
func (b *balise) receive(r io.Reader, yield func(guarded.Sent), alive func()) (time.Duration, error) {
	t := &tap{Reader: r, chunk: func(at time.Duration, fellSilent bool) {
		if alive(); fellSilent {
			yield(guarded.Sent{At: at, Balise: b.Name})
		}
	}}
	for receiver := interfacec.NewReceiver(t); ; {
		got, err := receiver.Next()
		if errors.Is(err, io.EOF) {
			return t.elapsed(), nil
		} else if err != nil {
			return t.elapsed(), err
		}
		yield(guarded.Sent{At: got.Start, Balise: b.Name, Bits: b.ours(got.UserData, got.Telegram)})
	}
}

// A log is the changes in what a balise was sent.
type log struct {
	*balise
	sent []guarded.Sent
	at   time.Duration // of the last row
	text string        // and its telegram
}

// add takes a row. Its time must not be before that of the last.
func (l *log) add(seconds float64, telegram string) error {
	if !(math.Abs(seconds) <= 1e9) {
		return errors.New("t is no time; write seconds from the capture's first sample, such as 1.25")
	}
	at := time.Duration(math.Round(seconds*1e6)) * time.Microsecond
	if l.sent != nil && at < l.at {
		return fmt.Errorf("the time goes back to %g s; sort the rows, or keep only the run in which the capture was taken", seconds)
	}
	if l.at = at; l.sent != nil && telegram == l.text {
		return nil
	} else if len(l.sent) == maxChanges {
		return fmt.Errorf("the telegram has changed %d times, which is the limit; cut out the time of the capture", maxChanges)
	}
	bits, err := l.resolve(telegram)
	l.sent, l.text = append(l.sent, guarded.Sent{At: at, Balise: l.Name, Bits: bits}), telegram
	return err
}

func (b *balise) readEvents(text []byte, start time.Time) ([]guarded.Sent, error) {
	type event struct {
		line                          int
		T                             float64
		Time                          time.Time
		Event, Balise, Telegram, Hash string
	}
	var events []event
	var earliest, latest time.Time
	e := event{}
	for line := range bytes.Lines(text) {
		if e = (event{line: e.line + 1, T: math.NaN()}); len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		if err := json.Unmarshal(line, &e); err != nil {
			return nil, fmt.Errorf("line %d: %w; each line must be one event", e.line, err)
		}
		earliest, latest = cmp.Or(earliest, e.Time), e.Time
		if e.Event == "telegram" && e.Balise == b.Name {
			events = append(events, e)
		}
	}
	byClock := !start.IsZero() && !earliest.IsZero() && start.Add(time.Minute).After(earliest) && start.Before(latest)
	rows := log{balise: b}
	for _, e := range events {
		if byClock {
			e.T = e.Time.Sub(start).Seconds()
		}
		if err := rows.add(e.T, cmp.Or(e.Hash, e.Telegram)); err != nil {
			return nil, fmt.Errorf("line %d: %w", e.line, err)
		}
	}
	return rows.sent, nil
}

func (b *balise) readTable(text []byte) ([]guarded.Sent, error) {
	table, columns := textscan.FindTable(text, "t", "telegram")
	if table == nil {
		return nil, errors.New("line 1: there is no header row; begin the table with t,telegram")
	}
	rows := log{balise: b}
	for {
		cells, err := table.Read()
		if parse, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf("line %d: %w; check the row's quotes", parse.StartLine, parse.Err)
		} else if err != nil {
			return rows.sent, nil
		}
		cell := func(name string) string {
			if i := slices.Index(columns, name); i >= 0 && i < len(cells) {
				return strings.TrimSpace(cells[i])
			}
			return ""
		}
		line, _ := table.FieldPos(0)
		switch {
		case strings.TrimSpace(strings.Join(cells, "")) == "", cell("event") != "" && cell("event") != "telegram":
			continue
		case cell("balise") != "" && !strings.EqualFold(cell("balise"), b.Name):
			continue
		case len(cells) > len(columns) && strings.Join(cells[len(columns):], "") != "":
			return nil, fmt.Errorf("line %d: it has more cells than the header; with decimal commas, part the cells by semicolons", line)
		}
		seconds, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(strings.TrimSuffix(cell("t"), "s")), ",", ".", 1), 64)
		if err != nil {
			seconds = math.NaN()
		}
		if err := rows.add(seconds, cell("telegram")); err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}
