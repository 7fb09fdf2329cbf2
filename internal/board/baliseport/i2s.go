package baliseport

import (
	"encoding/binary"
	"io"

	"github.com/leu/leu/internal/board/alsa"
)

// At 88200 frames of 64 bits a second, a half-cell is exactly five bits of the
// I2S data line. Words are sent from their top bit, and stored little-endian:
//
//	half-cells  1     0     1     1     0     0     1
//	word        11111 00000 11111 11111 00000 00000 11   F83FF003, stored 03 F0 3F F8
const (
	frameRate   = 88200
	bitsPerCell = 5
	maxQueue    = frameRate / 50 // 20 ms
)

// stretched holds the 40 bits of each byte of half-cells.
var stretched = func() (table [256]uint64) {
	for cells := range table {
		for i := range 8 {
			table[cells] |= uint64(cells>>i&1) * (1<<bitsPerCell - 1) << (bitsPerCell * i)
		}
	}
	return table
}()

type i2s struct {
	io.WriteCloser
	words []byte
}

// I2S turns half-cells, written eight bytes at a time, into frames for pcm.
func I2S(pcm io.WriteCloser) io.WriteCloser { return &i2s{WriteCloser: pcm} }

func (d *i2s) Write(cells []byte) (int, error) {
	if len(cells)%8 != 0 {
		return 0, io.ErrShortWrite
	}
	words := d.words[:0]
	var bits uint64
	have := 0
	for _, b := range cells {
		// Up to 24 bits are left over, so 40 more fit.
		bits, have = bits<<(8*bitsPerCell)|stretched[b], have+8*bitsPerCell
		for have >= 32 {
			have -= 32
			words = binary.LittleEndian.AppendUint32(words, uint32(bits>>have))
		}
	}
	d.words = words
	n, err := d.WriteCloser.Write(words)
	return n / bitsPerCell, err
}

func openSound(name string) (io.WriteCloser, error) {
	pcm, err := alsa.Open(name, alsa.Params{Rate: frameRate, MinPeriod: chunkBytes * bitsPerCell / alsa.FrameBytes, MaxQueue: maxQueue})
	if err != nil {
		return nil, err
	}
	return I2S(pcm), nil
}
