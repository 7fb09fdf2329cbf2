// Package csv reads and writes samples as text.
//
// There is one reader for all instruments and spreadsheets. From the first lines
// it works out the encoding, the separator, the decimal mark, where the preamble
// ends, the columns' names and units, and which of them is the time.
package csv

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/text/textscan"
)

// The layout is worked out from so many lines, or bytes.
const (
	headLines = 512
	headBytes = 1 << 20
)

// A Reader is an [adc.Source].
type Reader struct {
	format   adc.Format
	how      string
	grid     *timebase.Grid
	preamble []string
}

// NewReader reads the first lines of r, and works out how to read the rest.
func NewReader(r io.Reader, opts adc.ReadOptions) (*Reader, error) {
	rows := &rows{lines: textscan.NewLines(textscan.Open(r), 0), log: &timebase.Log{Warn: opts.Warn, Place: "line"}}
	page, err := rows.readHead(opts.Encoding)
	if err != nil {
		return nil, err
	}
	t, err := findTable(rows.head)
	if err != nil {
		return nil, cmp.Or(rows.headError(), err)
	}
	l, err := findLayout(t, opts.Rate)
	if err != nil {
		return nil, err
	}
	rows.begin(l)

	reader := &Reader{format: adc.Format{Start: l.start}, how: l.String()}
	var names []string
	for _, c := range l.channels {
		names = append(names, c.name)
		reader.format.Channels = append(reader.format.Channels, adc.Channel{Name: c.name, Unit: c.unit})
	}
	for _, doubt := range append(l.doubts, page.Doubt(names)) {
		if doubt != "" {
			rows.log.Warnf("%s", doubt)
		}
	}
	for _, r := range t.preamble {
		reader.preamble = append(reader.preamble, r.line())
	}
	read := timebase.Observe(rows.read, reader.format.Channels, rows.log, opts.Recorded)
	if l.timing == untimed {
		reader.grid, err = timebase.Counted(read, cmp.Or(opts.Rate, l.declared))
	} else {
		reader.grid, err = timebase.Fitted(read, l.declared, opts.Rate, rows.log)
	}
	if err != nil {
		return nil, err
	}
	reader.format.Rate = reader.grid.Rate
	return reader, nil
}

// Format describes the samples.
func (r *Reader) Format() adc.Format { return r.format }

// Read returns the next samples.
func (r *Reader) Read() (adc.Block, error) { return r.grid.Read() }

// MeanRate returns the rate over the rows read so far. It differs from the
// format's, which the first rows fix, if the recorder's clock drifts.
func (r *Reader) MeanRate() float64 { return r.grid.MeanRate() }

// Preamble returns the lines before the samples, with blanks between their cells.
func (r *Reader) Preamble() []string { return r.preamble }

// String says how the file is read.
func (r *Reader) String() string { return r.how }

// readHead keeps the first lines, as UTF-8.
func (r *rows) readHead(encoding string) (textscan.CodePage, error) {
	for size := 0; len(r.head) < headLines && size < headBytes; {
		var line []byte
		if line, r.afterHead = r.lines.Next(); r.afterHead != nil {
			break
		}
		r.head, size = append(r.head, bytes.Clone(line)), size+len(line)
	}
	page, err := textscan.FindCodePage(encoding, bytes.Join(r.head, []byte("\n")))
	for i, line := range r.head {
		r.head[i] = page.Decode(line)
	}
	return page, err
}

func (r *rows) headError() error {
	if errors.Is(r.afterHead, io.EOF) {
		return nil
	}
	return r.afterHead
}
