// Package wav reads and writes WAV files and streams: integers of 8 to 32 bits
// and floating point, plain, extensible or RF64, of known or unknown length.
//
// WAV carries no names and no units. Its samples are fractions of full scale.
package wav

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/pcm"
	"github.com/leu/leu/internal/sampling/timebase"
)

// A Reader is an [adc.Source]. It hands over whole frames as soon as they
// arrive, so it suits a live stream.
type Reader struct {
	// Warn, if set, is told what is odd about a stream that can still be read.
	Warn func(string)

	in     *bufio.Reader
	header header
	format adc.Format
	codes  *pcm.Decoder // nil unless the samples have two bytes

	frames      int64 // read so far
	block, view adc.Block
	alignment   alignment
	log         timebase.Log
	watch       func(adc.Block, func(int) int64)
	place       func(int) int64
	err         error
}

// NewReader reads the header of a WAV stream.
func NewReader(r io.Reader) (*Reader, error) {
	in := bufio.NewReaderSize(r, 128<<10)
	h, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	channel := adc.Channel{Normalised: true}
	if h.tag == tagInteger {
		channel.Max = 1 - math.Ldexp(1, 1-h.bits)
		channel.Min = -channel.Max // many recorders clip evenly, one step short of -1
	}
	w := &Reader{
		in: in, header: h,
		format: adc.Format{Rate: h.rate, Channels: slices.Repeat([]adc.Channel{channel}, h.channels)},
		block:  timebase.NewBlock(h.channels, timebase.BlockLen(h.channels)),
	}
	if h.width == 2 {
		w.codes = pcm.NewDecoder(slices.Repeat([]pcm.Line{{Gain: 0x1p-15}}, h.channels))
	}
	w.log = timebase.Log{Place: "frame", Warn: func(text string) {
		if w.Warn != nil {
			w.Warn(text)
		}
	}}
	w.watch, w.place = w.log.Watch(w.format.Channels), func(k int) int64 { return w.frames + int64(k) + 1 }
	return w, nil
}

// Format describes the samples.
func (r *Reader) Format() adc.Format { return r.format }

// Prescale is for [adc.Select] alone, which leaves its scaling to the reader's own pass over the samples.
func (r *Reader) Prescale(scalings []*pcm.Scaling) {
	if r.codes != nil {
		r.codes.Prescale(scalings)
	}
}

// Note returns what [WriteWithNote] was given.
func (r *Reader) Note() string { return r.header.note }

// String says how the stream is read.
func (r *Reader) String() string {
	kind := "integer"
	if r.header.tag == tagFloat {
		kind = "floating point"
	}
	return fmt.Sprintf("WAV (%s), %d-bit %s", r.header.container, r.header.bits, kind)
}

// Read returns the frames that have arrived, and waits only if there is none.
func (r *Reader) Read() (adc.Block, error) {
	if r.err != nil {
		return nil, r.err
	}
	frame := r.header.width * r.header.channels
	n := int64(r.block.Len())
	if r.header.size != unknown {
		n = min(n, r.header.size/int64(frame)-r.frames)
	}
	if n == 0 {
		r.checkTail(frame)
		r.checkTopByte()
		r.err = io.EOF
		return nil, r.err
	}
	if part, err := r.in.Peek(frame); err != nil {
		r.err = r.endedEarly(err, len(part), frame)
		return nil, r.err
	}
	n = min(n, int64(r.in.Buffered()/frame))
	data, _ := r.in.Peek(int(n) * frame)
	r.view = timebase.Slice(r.view, r.block, 0, int(n))
	if r.header.order == binary.BigEndian {
		for sample := range slices.Chunk(data, r.header.width) {
			slices.Reverse(sample)
		}
	}
	if h := &r.header; h.tag == tagInteger && h.width == 4 && (h.bits == 24 || h.bits == 32) {
		if r.err = r.align(data); r.err != nil {
			return nil, r.err
		}
	} else if h.tag == tagInteger && h.width > 1 && h.bits < 8*h.width {
		r.watchSpareBits(data)
	}
	if r.codes != nil {
		r.codes.Decode(r.view, data, frame, false)
	} else {
		r.header.decode(r.view, data)
	}
	_, _ = r.in.Discard(len(data)) // they are in the buffer
	if r.header.tag == tagFloat {
		r.watch(r.view, r.place)
	}
	r.frames += n
	return r.view, nil
}

func (r *Reader) endedEarly(err error, stray, frame int) error {
	padding := stray == 1 && r.header.size == unknown && r.frames*int64(frame)%2 == 1
	switch {
	case !errors.Is(err, io.EOF):
		return fmt.Errorf("after frame %d: %w", r.frames, err)
	case stray > 0 && !padding:
		return fmt.Errorf("the file is cut short in mid-record: frame %d has %d of its %d bytes", r.frames+1, stray, frame)
	case r.header.size != unknown:
		r.log.Warnf("the header declares %d frames, but the file ends after %d", r.header.size/int64(frame), r.frames)
	}
	r.checkTopByte()
	return io.EOF
}

// dosEOF pads a file to a whole block.
const dosEOF = 0x1A

// checkTail warns if what follows the declared samples is not a chunk. It looks only at what has already arrived.
func (r *Reader) checkTail(frame int) {
	rest := int(r.header.size%int64(frame) + r.header.size%2)
	tail, _ := r.in.Peek(min(r.in.Buffered(), rest+8))
	if len(tail) == rest+8 && tail[rest+1] != dosEOF && slices.ContainsFunc(tail[rest+1:rest+4], func(b byte) bool { return b < ' ' || b > '~' }) {
		r.log.Warnf("more data follows the %d frames that the header declares, and is not read; was the recorder stopped before it finished the header?", r.frames)
	}
}

// decode spreads the frames of data over the channels of block, for samples of any size but two bytes.
func (h *header) decode(block adc.Block, data []byte) {
	le, frame := binary.LittleEndian, h.width*h.channels
	for c, samples := range block {
		in := data[c*h.width:]
		switch {
		case h.width == 1:
			for k := range samples {
				samples[k] = float64(int(in[k*frame])-128) / (1 << 7)
			}
		case h.width == 3:
			for k := range samples {
				b := in[k*frame : k*frame+3]
				samples[k] = float64(int32(b[0])<<8|int32(b[1])<<16|int32(b[2])<<24) / (1 << 31)
			}
		case h.tag == tagInteger:
			for k := range samples {
				samples[k] = float64(int32(le.Uint32(in[k*frame:]))) / (1 << 31)
			}
		case h.width == 4:
			for k := range samples {
				samples[k] = float64(math.Float32frombits(le.Uint32(in[k*frame:])))
			}
		default:
			for k := range samples {
				samples[k] = math.Float64frombits(le.Uint64(in[k*frame:]))
			}
		}
	}
}
