package comtrade

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/pcm"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/text/textscan"
)

// What stands for a missing value. A 1991 file's 0xFFFF is also an ordinary -1, and is read as that.
const (
	missingASCII     = 99999
	missingASCII1991 = 999999
	missingStamp     = math.MaxUint32
)

// records reads a data file.
type records struct {
	*config
	in    *bufio.Reader
	lines *textscan.Lines // nil if the file is binary
	log   *timebase.Log
	clock clock
	codes *pcm.Decoder // of the analog channels; nil unless they have 16 bits

	count int64 // read so far
	idle  int   // blank lines since the last
	rows  timebase.Rows
	view  adc.Block
	err   error
}

func newRecords(c *config, in *bufio.Reader, linesBefore int64, log *timebase.Log) *records {
	r := &records{config: c, in: in, log: log, rows: timebase.NewRows(len(c.channels))}
	r.clock = clock{segments: c.segments, tick: c.tick, wraps: c.encoding != ASCII}
	if c.encoding == ASCII {
		r.lines = textscan.NewLines(in, linesBefore)
	}
	if c.encoding == Binary {
		lines := make([]pcm.Line, len(c.scales))
		for i, s := range c.scales {
			lines[i] = pcm.Line{Gain: s.a, Offset: s.b}
		}
		r.codes = pcm.NewDecoder(lines)
	}
	return r
}

// read gathers lines of text until the block is full. Binary records come as one piece, of what has arrived.
func (r *records) read() (timebase.Rows, error) {
	r.rows.Stamps = r.rows.Stamps[:0]
	for r.err == nil && (len(r.rows.Stamps) == 0 || r.lines != nil && len(r.rows.Stamps) < r.rows.Values.Len()) {
		switch {
		case r.count >= r.records && r.records > 0:
			r.err = r.skipSurplus()
		case r.lines != nil:
			r.err = r.readLine()
		default:
			r.err = r.readBinary()
		}
		if errors.Is(r.err, io.EOF) && r.count == 0 {
			r.err = errors.New("the data file holds no records")
		} else if errors.Is(r.err, io.EOF) && r.count+r.clock.skipped < r.records {
			r.log.Warnf("%d records are declared, but the data ends after %d", r.records, r.count)
		}
	}
	if len(r.rows.Stamps) == 0 {
		return timebase.Rows{}, r.err
	}
	r.view = timebase.Slice(r.view, r.rows.Values, 0, len(r.rows.Stamps))
	return timebase.Rows{Values: r.view, Stamps: r.rows.Stamps, Finite: r.rows.Finite, Even: r.rows.Even}, nil
}

// stamp completes a row. A missing timestamp is NaN.
func (r *records) stamp(number int64, timestamp float64) error {
	if len(r.segments) == 0 && math.IsNaN(timestamp) {
		return fmt.Errorf("record %d has no timestamp, and the configuration gives no rate", r.count+1)
	}
	r.count++
	wrapped := r.clock.wrapped
	t, jump := r.clock.time(number, timestamp)
	if r.clock.wrapped != wrapped {
		r.log.Warnf("record %d: the timestamps wrap around, while the records' numbers go on; the stated rate gives the time", r.count)
	}
	r.rows.Stamps = append(r.rows.Stamps, timebase.Stamp{Time: t, Resolution: r.clock.resolution(), Place: r.count, Jump: jump})
	return nil
}

// Only so much of what follows the declared records is counted.
const maxSurplus = 16 << 20 // bytes

// padding is what fills a file up to a block: the end-of-file mark of DOS, zeros, or erased flash memory.
const padding = "\x1a\x00\xff"

func isPadding(data []byte, fills string) bool {
	return len(data) == 0 || strings.IndexByte(fills, data[0]) >= 0 && bytes.Count(data, data[:1]) == len(data)
}

// skipSurplus reports what follows the declared records.
func (r *records) skipSurplus() (err error) {
	var surplus int64
	if r.lines != nil {
		for line, size := []byte(nil), 0; err == nil && size < maxSurplus; line, err = r.lines.Next() {
			if size += len(line) + 1; !blank(line) {
				surplus++
			}
		}
	} else {
		var left []byte
		if left, err = io.ReadAll(io.LimitReader(r.in, maxSurplus)); isPadding(left, padding) {
			left = nil
		}
		size := recordSize(r.encoding, len(r.scales), len(r.channels))
		if surplus = int64(len(left) / size); len(left)%size > 0 {
			r.log.Warnf("the data ends with %d stray bytes after its last record, which are ignored", len(left)%size)
		}
	}
	if surplus > 0 {
		r.log.Warnf("%d records are declared, but the data holds %d or more; to read the rest, raise the last sample's number in the configuration",
			r.records, r.records+surplus)
	}
	if err == nil {
		return io.EOF
	}
	return err
}

// recordSize counts the bytes of: number, timestamp, analog values, and 16 digital channels to a word.
func recordSize(e Encoding, analog, channels int) int {
	return 8 + analog*e.width() + (channels-analog+15)/16*2
}

func (r *records) readBinary() error {
	size := recordSize(r.encoding, len(r.scales), len(r.channels))
	if part, err := r.in.Peek(size); len(part) > 0 && isPadding(part, padding[:1]) {
		return r.skipSurplus()
	} else if errors.Is(err, io.EOF) && len(part) > 0 {
		return fmt.Errorf("the data is cut short in mid-record: record %d has %d of its %d bytes", r.count+1, len(part), size)
	} else if err != nil {
		return err
	}
	n := min(r.rows.Values.Len(), r.in.Buffered()/size)
	if r.records > 0 {
		n = int(min(int64(n), r.records-r.count))
	}
	data, _ := r.in.Peek(n * size)
	for ; n > 1 && isPadding(data[len(data)-size:], padding[:1]); n-- {
		data = data[:len(data)-size]
	}
	r.view = timebase.Slice(r.view, r.rows.Values, 0, n)
	r.rows.Finite = r.codes != nil && r.codes.Decode(r.view, data[8:], size, true)
	for c, samples := range r.view {
		if r.codes == nil || c >= len(r.scales) {
			r.decode(samples, c, data, size)
		}
	}
	r.rows.Even = r.stampEvenly(data, size)
	for at := 0; at < len(data) && !r.rows.Even; at += size {
		timestamp := float64(binary.LittleEndian.Uint32(data[at+4:]))
		if timestamp == missingStamp {
			timestamp = math.NaN()
		}
		if err := r.stamp(int64(binary.LittleEndian.Uint32(data[at:])), timestamp); err != nil {
			return err
		}
	}
	_, err := r.in.Discard(len(data))
	return err
}

// stampEvenly completes all the rows at once, if each record follows the last as it should. Most do.
func (r *records) stampEvenly(data []byte, size int) bool {
	n := len(data) / size
	fewest, most, regular := r.clock.usualTicks(n)
	number, timestamp := uint32(r.clock.number), uint32(r.clock.timestamp)
	if math.IsNaN(r.clock.timestamp) {
		timestamp, fewest, most = missingStamp, 0, 0
	}
	for at := 0; at < len(data) && regular; at += size {
		lead := binary.LittleEndian.Uint64(data[at:])
		ticks := uint32(lead>>32) - timestamp
		number, timestamp = number+1, timestamp+ticks
		regular = uint32(lead) == number && ticks >= fewest && ticks <= most
	}
	if !regular {
		return false
	}
	first, step := r.clock.pass(n, number, timestamp)
	r.rows.Stamps = r.rows.Stamps[:n]
	for k := range r.rows.Stamps {
		r.rows.Stamps[k] = timebase.Stamp{Time: first + float64(k)*step, Place: r.count + int64(k) + 1}
	}
	r.count += int64(n)
	return true
}

// decode takes channel c from binary records of the given size, unless it has 16 bits.
func (r *records) decode(samples []float64, c int, data []byte, size int) {
	le := binary.LittleEndian
	if bit := c - len(r.scales); bit >= 0 {
		data = data[8+len(r.scales)*r.encoding.width()+bit/8:]
		for k := range samples {
			samples[k] = float64(data[k*size] >> (bit % 8) & 1)
		}
		return
	}
	data, s := data[8+c*r.encoding.width():], r.scales[c]
	switch r.encoding {
	case Binary32:
		for k := range samples {
			raw := int32(le.Uint32(data[k*size:]))
			if samples[k] = s.value(float64(raw)); raw == math.MinInt32 {
				samples[k] = math.NaN()
			}
		}
	default:
		for k := range samples {
			samples[k] = s.value(float64(math.Float32frombits(le.Uint32(data[k*size:]))))
		}
	}
}

func blank(line []byte) bool { return len(bytes.Trim(line, " \t,\x00\x1a")) == 0 }

func (r *records) readLine() error {
	line, err := r.lines.Next()
	if r.idle++; r.idle > timebase.MaxIdleLines {
		return fmt.Errorf("line %d of the data: more than the limit of %d lines in a row are blank", r.lines.Number, timebase.MaxIdleLines)
	}
	if err != nil || blank(line) {
		return err
	}
	r.idle = 0
	fields, want := bytes.Count(line, []byte(","))+1, 2+len(r.channels)
	if r.lines.Unterminated && (fields < want || r.count+r.clock.skipped+1 < r.records) {
		return fmt.Errorf("the data is cut short in mid-record: line %d, record %d, has no end", r.lines.Number, r.count+1)
	}
	if fields < want || bytes.Count(bytes.TrimRight(line, ", \t"), []byte(",")) >= want {
		return fmt.Errorf("line %d of the data has %d fields, but a record of this configuration has %d", r.lines.Number, fields, want)
	}
	var lead [2]float64
	row := len(r.rows.Stamps)
	for i, at := 0, 0; i < want; i++ {
		x, end := textscan.Number(line, skipBlanks(line, at), '.')
		if end == skipBlanks(line, at) {
			x = math.NaN()
		}
		if end = skipBlanks(line, end); end < len(line) && line[end] != ',' {
			field, _, _ := bytes.Cut(line[at:], []byte(","))
			if !bytes.EqualFold(bytes.TrimSpace(field), []byte("nan")) {
				return fmt.Errorf("line %d of the data: field %d is %.40q, not a number", r.lines.Number, i+1, field)
			}
			end = at + len(field)
		}
		at = end + 1
		if i < len(lead) {
			lead[i] = x
		} else {
			r.rows.Values[i-2][row] = r.valueOf(i-2, x)
		}
	}
	return r.stamp(int64(lead[0]), lead[1])
}

func skipBlanks(line []byte, at int) int {
	for at < len(line) && (line[at] == ' ' || line[at] == '\t') {
		at++
	}
	return at
}

// valueOf scales what an ASCII record holds for channel c. A marker well inside the declared range is a value.
func (r *records) valueOf(c int, raw float64) float64 {
	switch {
	case c >= len(r.scales) && (raw == 0 || raw == 1):
		return raw
	case c >= len(r.scales), raw == missingASCII && r.scales[c].max <= raw+1, raw == missingASCII1991 && r.scales[c].max <= raw+1:
		return math.NaN()
	}
	return r.scales[c].value(raw)
}
