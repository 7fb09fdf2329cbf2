package wav

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/leu/leu/internal/sampling/timebase"
)

// Format tags.
const (
	tagInteger    = 1
	tagFloat      = 3
	tagExtensible = 0xFFFE
)

// maxHeader is the most that may come before the samples, in bytes.
const maxHeader = 64 << 20

// unknown is the size of samples that run to the end of the stream.
const unknown = -1

// A header is what the chunks before the samples say.
type header struct {
	container string // RIFF, RIFX, RF64 or BW64
	order     binary.ByteOrder
	tag       int
	channels  int
	rate      float64
	width     int   // bytes a sample
	bits      int   // of them in use
	size      int64 // bytes of samples, or unknown
	note      string
}

func readHeader(r *bufio.Reader) (header, error) {
	h, err := walkChunks(r)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return h, errors.New("the WAV header is cut short: it ends before the samples begin")
	}
	return h, err
}

func walkChunks(r *bufio.Reader) (header, error) {
	var buf [40]byte
	if _, err := io.ReadFull(r, buf[:12]); err != nil {
		return header{}, err
	}
	if !Detect(buf[:12]) {
		return header{}, errors.New("not a WAV stream: it does not begin with RIFF or RF64, and WAVE")
	}
	h := header{container: string(buf[:4]), order: binary.LittleEndian, size: unknown}
	if h.container == "RIFX" {
		h.order = binary.BigEndian
	}
	for offset := int64(12); ; {
		if _, err := io.ReadFull(r, buf[:8]); err != nil {
			return h, err
		}
		id, size := string(buf[:4]), int64(h.order.Uint32(buf[4:]))
		if id == "data" {
			if h.channels == 0 {
				return h, errors.New("the WAV samples come before their format chunk")
			}
			if !placeholder(size) {
				h.size = size
			}
			return h, nil
		}
		if offset += 8 + size; offset > maxHeader {
			return h, fmt.Errorf("WAV chunk %q declares %d bytes; the limit is %d MiB before the samples", id, size, maxHeader>>20)
		}
		body := buf[:min(size, int64(len(buf)))]
		if _, err := io.ReadFull(r, body); err != nil {
			return h, err
		}
		if err := h.parseChunk(id, body); err != nil {
			return h, err
		}
		if _, err := r.Discard(int(size) - len(body)); err != nil {
			return h, err
		}
		if size%2 == 1 && isPadded(r) {
			_, _ = r.Discard(1)
		}
	}
}

// isPadded reports whether the byte that should follow a chunk of odd size is there. Some writers leave it out.
func isPadded(r *bufio.Reader) bool {
	next, _ := r.Peek(5)
	return len(next) < 5 || next[0] <= ' ' || next[0] > '~' || slices.Contains([]string{"data", "fmt ", "fact", "LIST"}, string(next[1:]))
}

// placeholder reports whether size is what a recorder writes before it knows the
// length: 0, or about 2 or 4 GiB.
func placeholder(size int64) bool {
	return size == 0 || size >= 0x7FFF0000 && size <= 0x80000000 || size >= 0xFFFF0000
}

func (h *header) parseChunk(id string, body []byte) error {
	switch {
	case id == "fmt ":
		return h.parseFormat(body)
	case id == "JUNK":
		h.note = strings.TrimRight(string(body), "\x00")
	case id == "ds64" && len(body) >= 16: // EBU Tech 3306
		if size := h.order.Uint64(body[8:]); size > 0 && size < math.MaxInt64 {
			h.size = int64(size)
		}
	}
	return nil
}

func (h *header) parseFormat(body []byte) error {
	if len(body) < 16 {
		return fmt.Errorf("the WAV format chunk has %d bytes, and needs 16", len(body))
	}
	u16 := func(at int) int { return int(h.order.Uint16(body[at:])) }
	h.tag, h.channels, h.rate, h.bits = u16(0), u16(2), float64(h.order.Uint32(body[4:])), u16(14)
	frame := u16(12)
	if h.tag == tagExtensible && len(body) >= 26 {
		h.tag = u16(24)
		if valid := u16(18); valid > 1 && valid < h.bits {
			h.bits = valid
		}
	}
	if h.channels == 0 || h.channels > timebase.MaxChannels {
		return fmt.Errorf("the WAV header declares %d channels; the limits are 1 to %d", h.channels, timebase.MaxChannels)
	}
	h.width = frame / h.channels
	switch {
	case h.tag != tagInteger && h.tag != tagFloat:
		return fmt.Errorf("WAV encoding %#04x is compressed or unknown; save the recording as PCM or floating point", h.tag)
	case frame%h.channels != 0 || h.bits < 2 || h.bits > 8*h.width:
		return fmt.Errorf("the WAV header contradicts itself: %d channels of %d bits in frames of %d bytes", h.channels, h.bits, frame)
	case h.tag == tagInteger && h.width > 4, h.tag == tagFloat && h.width != 4 && h.width != 8:
		return fmt.Errorf("WAV samples of %d bits cannot be read: integers have 8 to 32, floating point 32 or 64", 8*h.width)
	}
	return timebase.CheckRate(h.rate)
}

// Detect reports whether head, the first 12 bytes of a file or more, begins a WAV file.
func Detect(head []byte) bool {
	if len(head) < 12 || string(head[8:12]) != "WAVE" {
		return false
	}
	id := string(head[:4])
	return id == "RIFF" || id == "RIFX" || id == "RF64" || id == "BW64"
}
