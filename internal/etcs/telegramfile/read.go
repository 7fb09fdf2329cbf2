// Package telegramfile reads telegrams as they are passed around: lines of hex, bits, base64 or
// fields, tables of them, packets in YAML, and the .tgm, .udf and XML files of industry's tools.
package telegramfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"

	"github.com/leu/leu/internal/text/textfile"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/telegrams/subset036"
)

// MaxLine is the length of the longest line, in bytes.
const MaxLine = 64 << 10

// An Entry is one telegram, in one form or both, or why there is none.
type Entry struct {
	Line   int // 0 for a fault of the whole file
	Name   string
	Balise string // where the file says whose telegram it is
	User   subset036.UserData
	Shaped subset036.Telegram
	Err    error
}

// Format is how a file is written.
type Format string

// Auto tells YAML from lines by the first line that is no comment, and fields from hex line by line.
const (
	Auto   Format = "auto"
	YAML   Format = "yaml"
	Fields Format = "fields"
)

var yamlStart = regexp.MustCompile(`^(---|%YAML|\{|- |"?[A-Za-z_]+"? *:)`)

// Read yields the telegrams of r as they arrive. A bad line gives an entry with an error, and reading goes on.
func Read(r io.Reader, format Format) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		in := newLineReader(r)
		if in.startsLikeXML() && format == Auto {
			readXML(in.in, yield)
			return
		}
		var table *columns
		for number, first := 1, true; ; number++ {
			raw, err := in.next()
			if errors.Is(err, errTooLong) {
				if !yield(Entry{Line: number, Err: err}) {
					return
				}
				continue
			}
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(Entry{Err: err})
				}
				return
			}
			raw = strings.TrimPrefix(raw, "\uFEFF") // on any line: files get joined
			line := uncomment(raw)
			switch {
			case strings.Trim(line, ";,\"\t \x1a") == "", first && isRemark(line):
				continue
			case format == Auto && line[0] == '.' && (first || strings.HasPrefix(strings.ToUpper(line), ".FILETYPE")):
				readKeywords(in, line, number, yield)
				return
			case isHeading(line) && !yamlStart.MatchString(line):
				table = findColumns(raw)
				continue
			case first && (format == YAML || format == Auto && yamlStart.MatchString(line) && !partedBytes.MatchString(line)):
				readYAML(io.MultiReader(strings.NewReader(strings.Repeat("\n", min(number-1, yamlfile.MaxBytes))+raw+in.end), in.in), yield)
				return
			}
			first = false
			var e Entry
			switch {
			case format == Fields:
				e = parseFields(line)
			case table != nil:
				e = table.parse(raw)
			default:
				e = ParseLine(line)
			}
			if e.Line = number; !yield(e) {
				return
			}
		}
	}
}

var (
	errTooLong = fmt.Errorf("the line is longer than the limit of %d kB; give each telegram its own line", MaxLine>>10)
	errBinary  = errors.New("this is not a text file; save a workbook as CSV and raw bytes as hex, and for a stream of half-cells use 'leu telegram receive'")
)

// lineReader takes the line ends of Unix, Windows and the old Mac.
type lineReader struct {
	in   *bufio.Reader
	end  string // of the latest line
	line []byte
}

func newLineReader(r io.Reader) *lineReader {
	in := bufio.NewReaderSize(r, MaxLine)
	start, _ := in.Peek(4)
	if wide := textfile.WideEncoding(start); wide != nil {
		in = bufio.NewReaderSize(wide.NewDecoder().Reader(in), MaxLine)
	}
	return &lineReader{in: in}
}

// startsLikeXML looks only at what has arrived, so that a pipe is not kept waiting.
func (r *lineReader) startsLikeXML() bool {
	_, _ = r.in.Peek(1) // an error comes again with the first line
	start, _ := r.in.Peek(r.in.Buffered())
	return bytes.HasPrefix(bytes.TrimLeft(start, "\uFEFF \t\r\n"), []byte("<"))
}

func (r *lineReader) next() (string, error) {
	r.line = r.line[:0]
	for {
		if _, err := r.in.Peek(1); err != nil {
			if r.end = ""; len(r.line) == 0 || !errors.Is(err, io.EOF) {
				return "", err
			}
			break
		}
		chunk, _ := r.in.Peek(r.in.Buffered())
		afterReturn := r.end == "\r"
		if r.end = ""; afterReturn && chunk[0] == '\n' {
			_, _ = r.in.Discard(1)
			continue
		}
		n := bytes.IndexAny(chunk, "\r\n")
		if n >= 0 {
			r.end, chunk = string(chunk[n:n+1]), chunk[:n]
		}
		if bytes.IndexByte(chunk, 0) >= 0 {
			return "", errBinary
		}
		if len(r.line) <= MaxLine {
			r.line = append(r.line, chunk...)
		}
		if _, _ = r.in.Discard(len(chunk) + len(r.end)); n >= 0 {
			break
		}
	}
	if len(r.line) > MaxLine {
		return "", errTooLong
	}
	return string(r.line), nil
}
