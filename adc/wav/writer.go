package wav

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
)

// An Encoding is the form in which samples are written.
type Encoding int

const (
	// Float32 keeps missing and clipped samples as they are.
	Float32 Encoding = iota

	// Int16 takes half the room. It has no mark for a missing sample, which is
	// written as a clipped one, and so stays defective. A contact may not be missing.
	Int16
)

// Write writes src as fractions of each channel's FullScale. On a file it then
// completes the header, as RF64 beyond 4 GiB. On a stream it leaves the length
// open, and passes on each block as it comes.
func Write(w io.Writer, src adc.Source, encoding Encoding) error {
	return WriteWithNote(w, src, encoding, "")
}

// WriteWithNote is [Write] with up to 28 bytes of text in the header's spare room, which RF64 has not. See [Reader.Note].
func WriteWithNote(w io.Writer, src adc.Source, encoding Encoding, note string) error {
	format := src.Format()
	gains, err := gainsOf(format)
	if err != nil {
		return err
	}
	h := header{tag: tagFloat, channels: len(gains), rate: format.Rate, width: 4, size: unknown, note: note}
	if encoding == Int16 {
		h.tag, h.width = tagInteger, 2
	}
	rewind, out := timebase.Rewinder(w), bufio.NewWriterSize(w, 64<<10)
	if _, err := out.Write(h.encode()); err != nil {
		return err
	}
	if rewind == nil {
		src = flushing{src, out}
	}
	h.size = 0
	var record []byte
	err = timebase.Drain(src, func(frame []float64) error {
		record = record[:0]
		for c, x := range frame {
			switch x *= gains[c]; {
			case encoding == Float32:
				record = binary.LittleEndian.AppendUint32(record, math.Float32bits(float32(x)))
			case !math.IsNaN(x):
				record = binary.LittleEndian.AppendUint16(record, uint16(int16(math.RoundToEven(min(max(x*(1<<15), math.MinInt16), math.MaxInt16)))))
			case format.Channels[c].Digital:
				return fmt.Errorf("contact %s has a missing sample, which 16-bit WAV cannot hold", timebase.Name(format.Channels, c))
			default:
				record = append(record, 0x00, 0x80)
			}
		}
		h.size += int64(len(record))
		_, err := out.Write(record)
		return err
	})
	if flushErr := out.Flush(); err == nil {
		err = flushErr
	}
	if rewind != nil {
		err = errors.Join(err, rewind(h.encode()))
	}
	return err
}

func gainsOf(format adc.Format) ([]float64, error) {
	if err := timebase.CheckFormat(format); err != nil {
		return nil, err
	}
	if format.Rate != math.Round(format.Rate) || format.Rate > math.MaxUint32 {
		return nil, fmt.Errorf("WAV cannot hold a rate of %g samples a second, only a whole number; use COMTRADE or CSV", format.Rate)
	}
	gains := make([]float64, len(format.Channels))
	for c, channel := range format.Channels {
		switch {
		case channel.Digital || channel.Normalised:
			gains[c] = 1
		case channel.FullScale > 0:
			gains[c] = 1 / channel.FullScale
		default:
			return nil, fmt.Errorf("WAV carries no units, so channel %s needs a full_scale; or use COMTRADE or CSV", timebase.Name(format.Channels, c))
		}
	}
	return gains, nil
}

// flushing writes out what is buffered before it waits for more.
type flushing struct {
	adc.Source
	out *bufio.Writer
}

func (f flushing) Read() (adc.Block, error) {
	if err := f.out.Flush(); err != nil {
		return nil, err
	}
	return f.Source.Read()
}

// encode returns a header whose length does not depend on the size: a JUNK
// chunk keeps the room for RF64's ds64 (EBU Tech 3306).
func (h *header) encode() []byte {
	const length = 12 + 8 + 28 + 8 + 18 + 8
	le, frame := binary.LittleEndian, h.channels*h.width
	container, spare := "RIFF", "JUNK"
	total, size, ds64 := uint32(length-8+h.size), uint32(h.size), make([]byte, 28)
	large := h.size > 0 && placeholder(h.size)
	if large || h.size == unknown {
		total, size = math.MaxUint32, math.MaxUint32
	}
	if large {
		container, spare = "RF64", "ds64"
		le.PutUint64(ds64, uint64(length-8+h.size))
		le.PutUint64(ds64[8:], uint64(h.size))
		le.PutUint64(ds64[16:], uint64(h.size)/uint64(frame))
	} else {
		copy(ds64, h.note)
	}
	b := append(le.AppendUint32([]byte(container), total), "WAVE"+spare...)
	b = append(le.AppendUint32(b, 28), ds64...)
	b = le.AppendUint32(append(b, "fmt "...), 18)
	b = le.AppendUint16(le.AppendUint16(b, uint16(h.tag)), uint16(h.channels))
	b = le.AppendUint32(le.AppendUint32(b, uint32(h.rate)), uint32(int64(h.rate)*int64(frame)))
	b = le.AppendUint16(le.AppendUint16(le.AppendUint16(b, uint16(frame)), uint16(8*h.width)), 0)
	return le.AppendUint32(append(b, "data"...), size)
}
