package csv

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/text/textscan"
)

// rows reads the samples of a file whose layout is known.
type rows struct {
	*layout
	lines     *textscan.Lines
	head      [][]byte // lines that were read to find the layout
	afterHead error
	log       *timebase.Log

	number    int64 // of the current line
	precision textscan.Precision
	clock     wallClock
	footer    error // why a line was no row; it matters only if rows follow
	skipped   int64 // a line since the last row that was blank or a heading, in a file without times
	empties   int64 // rows without values, in a file without times; they are samples if rows follow
	idle      int   // lines since the last row
	cells     [][]byte
	out       timebase.Rows
	view      adc.Block
	err       error
}

func (r *rows) begin(l *layout) {
	r.layout, r.head, r.number = l, r.head[l.firstLine-1:], int64(l.firstLine-1)
	r.out = timebase.NewRows(len(l.channels))
}

func (r *rows) next() (line []byte, err error) {
	r.number++
	switch {
	case len(r.head) > 0:
		line, r.head = r.head[0], r.head[1:]
		return line, nil
	case r.afterHead != nil:
		return nil, r.afterHead
	}
	return r.lines.Next()
}

func (r *rows) read() (timebase.Rows, error) {
	r.out.Stamps = r.out.Stamps[:0]
	for r.err == nil && len(r.out.Stamps) < cap(r.out.Stamps) {
		line, err := r.next()
		if r.wrapped {
			line = unwrap(line)
		}
		last := r.lines.Unterminated && len(r.head) == 0
		switch {
		case errors.Is(err, io.EOF) && r.footer != nil:
			r.log.Warnf("the text after the samples is ignored: %v", r.footer)
			r.err = err
		case err != nil:
			r.err = err
		case last || r.withUnits || r.footer != nil || r.skipped != 0 || r.empties > 0 || !r.readPlain(line):
			r.err = r.readCells(line, last)
		}
	}
	if len(r.out.Stamps) == 0 {
		return timebase.Rows{}, r.err
	}
	r.view = timebase.Slice(r.view, r.out.Values, 0, len(r.out.Stamps))
	return timebase.Rows{Values: r.view, Stamps: r.out.Stamps}, nil
}

// readPlain reads an ordinary row in one pass. It reports false for any other line.
func (r *rows) readPlain(line []byte) bool {
	row, at := len(r.out.Stamps), 0
	separator, mark, values := r.separator, cmp.Or(r.mark, '\n'), r.out.Values
	if mark == separator || separator == blanks && bytes.IndexByte(line, '\t') >= 0 {
		return false
	}
	stamp := timebase.Stamp{Place: r.number}
	for _, role := range r.roles {
		for at < len(line) && line[at] == ' ' {
			at++
		}
		if at >= len(line) {
			return false
		}
		quoted := line[at] == '"'
		if quoted {
			at++
		}
		var end int
		switch {
		case role >= 0:
			if values[role][row], end = textscan.Number(line, at, mark); end == at {
				return false
			}
		case role == roleTime && r.timing != timedByClock:
			if stamp.Time, end = textscan.Number(line, at, mark); end == at || math.IsInf(stamp.Time, 0) {
				return false
			}
			stamp.Time, stamp.Resolution = stamp.Time*r.scale, r.precision.Resolution(line[at:end])*r.scale
		default:
			if end = cellEnd(line, at, separator, quoted); role == roleTime && !r.parseTime(line[at:end], &stamp) || isComment(line, separator) {
				return false
			}
		}
		if quoted {
			if end == len(line) || line[end] != '"' {
				return false
			}
			end++
		}
		if end < len(line) && line[end] != separator {
			return false
		}
		at = end + 1
	}
	if at < len(line) && r.width <= len(r.roles) {
		return false
	}
	r.out.Stamps, r.idle = append(r.out.Stamps, stamp), 0
	return true
}

func cellEnd(line []byte, at int, separator byte, quoted bool) int {
	if quoted {
		separator = '"'
	}
	if i := bytes.IndexByte(line[at:], separator); i >= 0 {
		return at + i
	}
	return len(line)
}

// readCells reads any line. The last one is the file's, and has no end.
func (r *rows) readCells(line []byte, last bool) error {
	r.cells = split(r.cells[:0], line, r.separator)
	filled := len(r.cells)
	for filled > 0 && len(r.cells[filled-1]) == 0 {
		filled--
	}
	if r.idle++; r.idle > timebase.MaxIdleLines {
		return fmt.Errorf("line %d: more than the limit of %d lines in a row hold no samples", r.number, timebase.MaxIdleLines)
	}
	if filled == 0 || isComment(line, r.separator) || r.headings[string(r.cells[0])] {
		switch {
		case filled > 1 && r.retitles(line):
			return fmt.Errorf("line %d gives the columns other names or units than they had; split the file there", r.number)
		case r.timing != untimed:
		case filled == 0 && len(r.cells) >= len(r.roles):
			r.empties++
		default:
			r.skipped, r.empties = cmp.Or(r.skipped, r.number), 0
		}
		return nil
	}
	stamp, err := r.parseCells(filled)
	switch {
	case err != nil && r.isText():
		r.footer = cmp.Or(r.footer, err)
		return nil
	case r.footer != nil:
		return r.footer
	case r.empties > 0:
		r.head, r.number = slices.Insert(r.head, 0, line), r.number-1 // it is read again after them
		stamp.Place, r.empties = stamp.Place-r.empties, r.empties-1
		for _, samples := range r.out.Values {
			samples[len(r.out.Stamps)] = math.NaN()
		}
	case last && (err != nil || r.cutInLastCell()):
		return fmt.Errorf("the file is cut short in mid-record: line %d has no end", r.number)
	case err != nil:
		return err
	case r.skipped != 0:
		r.log.Warnf("line %d holds no samples; the file has no times, so the rows on both sides are taken to follow each other", r.skipped)
		r.skipped = 0
	}
	r.out.Stamps, r.idle = append(r.out.Stamps, stamp), 0
	return nil
}

// retitles reports whether a line begins like the names or the units, and goes on otherwise.
func (r *rows) retitles(line []byte) bool {
	again := newRow(line, r.separator)
	title := r.titles[again.text(0)]
	return title != "" && title != again.filled()
}

// isText reports whether the line begins with a word, as a remark or a row of totals does.
func (r *rows) isText() bool {
	first := r.cells[slices.IndexFunc(r.cells, func(c []byte) bool { return len(c) > 0 })]
	return kindOf(first) == kindText && !bytes.ContainsAny(first[:1], "0123456789+-.,\x00") && !bytes.HasPrefix(first, []byte(`"`))
}

func (r *rows) cutInLastCell() bool {
	cell := r.cells[min(len(r.roles), len(r.cells))-1]
	return len(r.cells) <= len(r.roles) && r.decimals > 0 && kindOf(cell) != kindWord && decimalsOf(string(cell)) < r.decimals ||
		r.decimals > 0 && string(cell) == "-"
}

func (r *rows) parseCells(filled int) (timebase.Stamp, error) {
	stamp := timebase.Stamp{Place: r.number}
	if filled > r.width && filled > len(r.roles) && kindOf(r.cells[filled-1]) == kindNumber {
		return stamp, fmt.Errorf("line %d has %d columns, but the rows before it have %d", r.number, filled, r.width)
	}
	for i, role := range r.roles {
		if role == roleIgnored {
			continue
		}
		var cell []byte
		sparse := role >= 0 && r.channels[role].sparse
		if i < len(r.cells) {
			cell = r.cells[i]
		} else if !sparse {
			return stamp, fmt.Errorf("line %d has %d of the %d columns; is the file cut short?", r.number, len(r.cells), len(r.roles))
		}
		if role == roleTime {
			if !r.parseTime(cell, &stamp) {
				return stamp, r.badCell(i, "a time")
			}
			continue
		}
		x, _, ok := r.parseValue(cell, r.channels[role].cellUnit)
		if !ok {
			x, ok = parseWord(cell)
		}
		if !ok && !sparse {
			return stamp, r.badCell(i, "a number")
		} else if !ok {
			x = math.NaN()
		}
		r.out.Values[role][len(r.out.Stamps)] = x
	}
	return stamp, nil
}

// parseValue reads a number, which ends in a unit of the given base unless that is empty, and returns what that unit is worth.
// The first decimal mark that the file shows is its own.
func (r *rows) parseValue(cell []byte, unit string) (x, scale float64, ok bool) {
	if i := bytes.LastIndexAny(cell, ".,"); r.mark == 0 && i >= 0 && kindOf(cell) == kindNumber {
		r.mark = cell[i]
	}
	base, scale := "", 1.0
	if unit != "" {
		cell, base, scale = cutUnit(cell)
	}
	x, ok = parseNumber(cell, cmp.Or(r.mark, '.'))
	return x * scale, scale, ok && (base == unit || x == 0)
}

func (r *rows) parseTime(cell []byte, stamp *timebase.Stamp) bool {
	if r.timing == timedByClock {
		reading, ok := parseClock(cell)
		if ok {
			stamp.Time, stamp.Resolution = r.clock.seconds(reading), reading.resolution
		}
		return ok
	}
	x, scale, ok := r.parseValue(cell, r.time.cellUnit)
	if ok {
		number, _, _ := cutUnit(cell)
		stamp.Time, stamp.Resolution = x*r.scale, r.precision.Resolution(number)*r.scale*scale
	}
	return ok && !math.IsInf(x, 0)
}

func (r *rows) badCell(i int, wanted string) error {
	if _, ok := parseNumber(r.cells[i], otherMark(cmp.Or(r.mark, '.'))); ok && r.mark != 0 && bytes.ContainsAny(r.cells[i], ".,") {
		return fmt.Errorf("line %d, column %d: %.40q is ambiguous, since the file's decimal mark is %q; save it with one mark and no thousands separator",
			r.number, i+1, r.cells[i], r.mark)
	}
	return fmt.Errorf("line %d, column %d: %.40q is not %s; mend or delete it", r.number, i+1, r.cells[i], wanted)
}
