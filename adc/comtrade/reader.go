// Package comtrade reads and writes the fault records of IEEE C37.111, in its
// editions of 1991, 1999 and 2013: a .cfg file with its .dat, or one .cff file.
//
// Values are a × raw + b, in the channel's unit. No transformer ratio is applied.
package comtrade

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/pcm"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/text/textscan"
)

// A Reader is an [adc.Source]. A record with several rates comes at the highest of them.
type Reader struct {
	format        adc.Format
	how, recorder string
	read          func() (adc.Block, error)
	codes         *pcm.Decoder   // nil unless its blocks are passed on as they are
	fitted        *timebase.Grid // nil unless the timestamps give the rate
}

// NewReader reads a .cfg file, and prepares to read its .dat file.
func NewReader(cfg, dat io.Reader, opts adc.ReadOptions) (*Reader, error) {
	text, _, err := readSection(textscan.NewLines(textscan.Open(cfg), 0))
	if err != nil {
		return nil, err
	}
	c, err := decodeConfig(text, 0, opts)
	if err != nil {
		return nil, err
	}
	if c.encoding == ASCII {
		return newReader(c, textscan.Open(dat), 0, opts)
	}
	return newReader(c, bufio.NewReaderSize(dat, 128<<10), 0, opts)
}

// heading begins a section of a .cff file. Some writers leave out the colon or a dash.
var heading = regexp.MustCompile(`(?i)^\s*-+\s*file type\s*:?\s*(CFG|INF|HDR|DAT)\s*\w*\s*(?::\s*(\d+))?\s*-+\s*$`)

// DetectCFF reports whether head, the start of a file, is that of a .cff file.
func DetectCFF(head []byte) bool {
	line, _, _ := bytes.Cut(bytes.TrimLeft(head, "\uFEFF\r\n "), []byte("\n"))
	return heading.Match(line)
}

// NewCFFReader reads the sections of a .cff file up to its data.
func NewCFFReader(r io.Reader, opts adc.ReadOptions) (*Reader, error) {
	in := textscan.Open(r)
	lines := textscan.NewLines(in, 0)
	var c *config
	for section, sections := "", 0; ; {
		before := lines.Number
		text, next, err := readSection(lines)
		if err == nil && section == "CFG" {
			c, err = decodeConfig(text, before, opts)
		}
		if err != nil {
			return nil, err
		}
		if next == nil {
			return nil, errors.New(`the .cff file ends before a line such as "--- file type: DAT ASCII ---"`)
		}
		if sections++; sections > maxSections {
			return nil, fmt.Errorf("line %d: more than the limit of %d sections", lines.Number, maxSections)
		}
		if section = strings.ToUpper(next[1]); section != "DAT" {
			continue
		}
		if c == nil {
			return nil, fmt.Errorf("line %d: the DAT section comes before the CFG section", lines.Number)
		}
		lines.Release()
		if size, _ := strconv.ParseInt(next[2], 10, 64); size > 0 && c.encoding != ASCII {
			in = bufio.NewReaderSize(io.LimitReader(in, size), 128<<10)
		}
		return newReader(c, in, lines.Number, opts)
	}
}

// readSection returns the lines up to the end of the file or a heading, and that heading's parts.
func readSection(lines *textscan.Lines) (text []byte, next []string, err error) {
	for len(text) <= maxConfig {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return text, nil, nil
		} else if err != nil {
			return nil, nil, err
		}
		if heading.Match(line) {
			return text, heading.FindStringSubmatch(string(line)), nil
		}
		text = append(append(text, line...), '\n')
	}
	return nil, nil, fmt.Errorf("line %d: the configuration is beyond the limit of %d MiB", lines.Number, maxConfig>>20)
}

func decodeConfig(text []byte, before int64, opts adc.ReadOptions) (*config, error) {
	page, err := textscan.FindCodePage(opts.Encoding, text)
	if err != nil {
		return nil, err
	}
	c, err := parseConfig(page.Decode(text), before)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, channel := range c.channels {
		names = append(names, channel.Name)
	}
	if doubt := page.Doubt(names); doubt != "" && opts.Warn != nil {
		opts.Warn(doubt)
	}
	if c.ratio != "" && opts.Warn != nil {
		opts.Warn(fmt.Sprintf("the transformer ratio of %s is not applied, nor any other; for the other side's values, use --gain", c.ratio))
	}
	return c, nil
}

func newReader(c *config, dat *bufio.Reader, linesBefore int64, opts adc.ReadOptions) (*Reader, error) {
	log := &timebase.Log{Warn: opts.Warn, Place: "record"}
	records := newRecords(c, dat, linesBefore, log)
	read := timebase.Observe(records.read, c.channels, log, opts.Recorded)
	r := &Reader{recorder: c.recorder, format: adc.Format{Start: c.start, Channels: c.channels}, how: fmt.Sprintf("COMTRADE %.4s, %s", c.year, c.encoding)}
	var rates []float64
	for _, s := range c.segments {
		rates = append(rates, s.rate)
	}
	var grid *timebase.Grid
	var err error
	switch {
	case len(rates) == 0:
		r.how += ", timed by its timestamps"
		grid, err = timebase.Fitted(read, 0, opts.Rate, log)
		r.fitted = grid
	case slices.Min(rates) == slices.Max(rates):
		if grid, err = timebase.Timed(read, rates[0], log); opts.Recorded == nil {
			r.codes = records.codes
		}
	default:
		r.how += fmt.Sprintf(", rates from %.7g to %.7g brought to the highest", slices.Min(rates), slices.Max(rates))
		r.format.Rate = slices.Max(rates)
		r.read = timebase.Resample(read, c.channels, r.format.Rate, log).Read
	}
	if err != nil {
		return nil, err
	}
	if grid != nil {
		r.format.Rate, r.read = grid.Rate, grid.Read
	}
	if opts.Rate != 0 {
		r.format.Rate = opts.Rate
	}
	return r, timebase.CheckRate(r.format.Rate)
}

// Format describes the samples: the analog channels, then the digital ones.
func (r *Reader) Format() adc.Format { return r.format }

// Read returns the next samples.
func (r *Reader) Read() (adc.Block, error) { return r.read() }

// MeanRate returns the rate over the records read so far. It differs from the
// format's, which the first records fix, if the recorder's clock drifts.
func (r *Reader) MeanRate() float64 {
	if r.fitted == nil {
		return r.format.Rate
	}
	return r.fitted.MeanRate()
}

// Prescale is for [adc.Select] alone, which leaves its scaling to the reader's own pass over the samples.
func (r *Reader) Prescale(scalings []*pcm.Scaling) {
	if r.codes != nil {
		r.codes.Prescale(scalings)
	}
}

// Recorder returns the station and the device, as the record names them.
func (r *Reader) Recorder() string { return r.recorder }

// String says how the record is read.
func (r *Reader) String() string { return r.how }
