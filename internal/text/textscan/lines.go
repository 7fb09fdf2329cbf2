// Package textscan reads the lines, numbers and units of large text files, without allocating.
package textscan

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxLine is the limit of a line's length, in bytes.
const MaxLine = 256 << 10

// dosEOF is the end-of-file mark of DOS.
const dosEOF = "\x1a"

// Lines reads lines that end in LF, CR LF or CR.
type Lines struct {
	Number       int64 // of the last line, from 1
	Unterminated bool  // the file ended before the last line did

	in      *bufio.Reader
	end     byte // of a line; 0 until the first has ended
	held    []byte
	size    int // of held, before lines were taken from it
	drained error
}

// NewLines returns the lines of in, whose buffer must hold MaxLine bytes. So many lines came before.
func NewLines(in *bufio.Reader, before int64) *Lines { return &Lines{in: in, Number: before} }

// Next returns a line without its end. It is valid until the next call.
func (l *Lines) Next() ([]byte, error) {
	for {
		if l.end == 0 {
			l.findEnd()
		}
		if i := bytes.IndexByte(l.held, l.end); i >= 0 && l.end != 0 {
			line := l.held[:i]
			l.held = l.held[i+1:]
			for len(line) > 0 && line[len(line)-1] == '\r' {
				line = line[:len(line)-1]
			}
			l.Number++
			return line, nil
		}
		if l.drained != nil {
			return l.last()
		}
		if len(l.held) >= MaxLine {
			return nil, fmt.Errorf("line %d is longer than the limit of %d KiB; is this a capture?", l.Number+1, MaxLine>>10)
		}
		want := len(l.held) + 1
		l.Release()
		_, l.drained = l.in.Peek(want)
		l.held, _ = l.in.Peek(l.in.Buffered())
		l.size = len(l.held)
	}
}

// Release leaves the underlying reader just after the last line.
func (l *Lines) Release() {
	_, _ = l.in.Discard(l.size - len(l.held)) // they are in the buffer
	l.held, l.size = nil, 0
}

func (l *Lines) findEnd() {
	if i := bytes.IndexAny(l.held, "\r\n"); i >= 0 {
		switch rest := bytes.TrimLeft(l.held[i:], "\r"); {
		case len(rest) == 0:
		case rest[0] == '\n':
			l.end = '\n'
		default:
			l.end = '\r'
		}
	}
}

func (l *Lines) last() ([]byte, error) {
	if !errors.Is(l.drained, io.EOF) {
		return nil, fmt.Errorf("after line %d: %w", l.Number, l.drained)
	}
	line := bytes.TrimRight(l.held, "\r\x00"+dosEOF)
	if len(line) == 0 {
		return nil, io.EOF
	}
	l.Unterminated, l.held = len(line) == len(l.held), nil
	l.Number++
	return line, nil
}
