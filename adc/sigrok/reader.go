// Package sigrok reads the session files of sigrok and PulseView (.sr).
//
// One is a zip archive with the text "metadata", and the samples in numbered chunks: analog-1-CHANNEL-CHUNK
// as little-endian float32, and logic-1-CHUNK with a bit for each logic channel. It holds no units.
package sigrok

import (
	"archive/zip"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
)

const (
	maxChannels = 512 // each analog one needs a decompressor
	maxMetadata = 1 << 20
)

// ErrNoSession is a zip archive of something else.
var ErrNoSession = errors.New("the zip archive has no sigrok session")

// A Reader is an [adc.Source]. Its analog channels come first, and then the logic ones.
type Reader struct {
	metadata
	format adc.Format
	tracks []*track // one for each analog channel, and then one for all logic channels
	log    timebase.Log
	watch  func(adc.Block, func(int) int64)
	see    func(adc.Block)

	count, length int64
	raw           []byte
	block, view   adc.Block
}

// NewReader reads the metadata of an archive of so many bytes.
func NewReader(r io.ReaderAt, size int64, opts adc.ReadOptions) (*Reader, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked to a path
		return nil, fmt.Errorf("the zip archive is cut short or damaged: %w", err)
	}
	files := map[string]*zip.File{}
	for _, f := range archive.File {
		files[f.Name] = f
	}
	if files["metadata"] == nil {
		return nil, ErrNoSession
	}
	text, err := io.ReadAll(io.LimitReader(&track{chunks: []*zip.File{files["metadata"]}}, maxMetadata+1))
	if err != nil || len(text) > maxMetadata {
		return nil, cmp.Or(err, fmt.Errorf("the metadata is beyond the limit of %d MiB", maxMetadata>>20))
	}
	s := &Reader{log: timebase.Log{Warn: opts.Warn, Place: "sample"}, see: opts.Recorded}
	if s.metadata, err = parseMetadata(string(text)); err != nil {
		return nil, err
	}
	if s.format.Rate = cmp.Or(opts.Rate, s.rate); s.format.Rate == 0 {
		return nil, errors.New("the session states no sample rate; give it with --rate")
	}
	if err := s.findTracks(files); err != nil {
		return nil, err
	}
	channels := len(s.format.Channels)
	s.block, s.watch = timebase.NewBlock(channels, timebase.BlockLen(channels)), s.log.Watch(s.format.Channels)
	s.raw = make([]byte, s.block.Len()*max(4, min(s.unitSize, maxChannels)))
	return s, timebase.CheckRate(s.format.Rate)
}

func (r *Reader) findTracks(files map[string]*zip.File) error {
	for _, p := range r.analog {
		r.format.Channels = append(r.format.Channels, adc.Channel{Name: p.name})
		r.tracks = append(r.tracks, &track{name: fmt.Sprintf("analog-1-%d", p.number), width: 4})
	}
	for i, p := range r.logic {
		if r.format.Channels = append(r.format.Channels, adc.Channel{Name: p.name, Digital: true}); i == 0 {
			r.tracks = append(r.tracks, &track{name: cmp.Or(r.logicFile, "logic-1"), width: r.unitSize})
		}
	}
	var lengths []int64
	numbered := map[string]int{}
	for name := range files {
		numbered[name[:max(strings.LastIndexByte(name, '-'), 0)]]++
	}
	for _, t := range r.tracks {
		length, err := t.find(files, numbered[t.name])
		if err != nil {
			return err
		}
		lengths = append(lengths, length)
	}
	if r.length = slices.Min(lengths); r.length != slices.Max(lengths) {
		r.log.Warnf("the channels have %d to %d samples; only the first %[1]d are read", r.length, slices.Max(lengths))
	}
	return nil
}

// Format describes the samples.
func (r *Reader) Format() adc.Format { return r.format }

// String says how the file is read.
func (r *Reader) String() string { return "a sigrok session" }

// Read returns the next samples.
func (r *Reader) Read() (adc.Block, error) {
	n := int(min(int64(r.block.Len()), r.length-r.count))
	if n == 0 {
		return nil, r.finish()
	}
	r.view = timebase.Slice(r.view, r.block, 0, n)
	for c, t := range r.tracks {
		raw := r.raw[:n*t.width]
		if _, err := io.ReadFull(t, raw); err != nil {
			return nil, fmt.Errorf("after sample %d: %w", r.count, t.damaged(err))
		}
		if c < len(r.analog) {
			for k := range r.view[c] {
				r.view[c][k] = float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[4*k:])))
			}
			continue
		}
		for i, p := range r.logic {
			for k := range n {
				r.view[c+i][k] = float64(raw[k*t.width+(p.number-1)/8] >> ((p.number - 1) % 8) & 1)
			}
		}
	}
	r.watch(r.view, func(k int) int64 { return r.count + int64(k) + 1 })
	if r.count += int64(n); r.see != nil {
		r.see(r.view)
	}
	return r.view, nil
}

// finish reads on to the end of each last chunk, where its checksum is tested.
func (r *Reader) finish() error {
	for _, t := range r.tracks {
		if _, err := t.Read(r.raw); err != nil && !errors.Is(err, io.EOF) {
			return t.damaged(err)
		}
	}
	return io.EOF
}
