package interfacec

import (
	"bufio"
	"io"
	"time"

	"github.com/leu/leu/telegrams/subset036"
)

// Reception is a telegram found in a stream. Times count from the stream's first half-cell.
type Reception struct {
	subset036.Reception
	Start    time.Duration // of the first bit that went into its proof
	Accepted time.Duration // when the proof was complete
}

// Receiver finds the telegrams in a stream of half-cells, which may have either
// polarity and begin at any half-cell.
type Receiver struct {
	in   *bufio.Reader
	bits subset036.Receiver

	cells   byte  // the byte being read
	left    uint  // half-cells of it still to read
	count   int64 // half-cells read
	first   byte  // the first half of the bit being read
	halfway bool  // first is set
	before  byte  // the first half of the previous bit
	locked  bool  // before is set
}

// NewReceiver returns a receiver that reads from r.
func NewReceiver(r io.Reader) *Receiver { return &Receiver{in: bufio.NewReader(r)} }

// Next returns the next telegram, or io.EOF at the end of the stream. A telegram
// is returned once when it begins, and again after each fault that interrupts it.
func (r *Receiver) Next() (Reception, error) {
	for {
		if r.left == 0 {
			cells, err := r.in.ReadByte()
			if err != nil {
				return Reception{}, err
			}
			r.cells, r.left = cells, 8
		}
		r.left--
		r.count++
		if got := r.halfCell(r.cells >> r.left & 1); got != nil {
			return Reception{*got, duration(r.count - 2*int64(got.Window)), duration(r.count)}, nil
		}
	}
}

// Elapsed returns the length of the stream read so far.
func (r *Receiver) Elapsed() time.Duration { return duration(r.count) }

func (r *Receiver) halfCell(level byte) *subset036.Reception {
	switch {
	case !r.halfway:
		r.first, r.halfway = level, true
	case level == r.first:
		// The level changes in the middle of every bit, so this was a boundary or
		// a fault. Trust nothing before it, and take this half-cell as a first half.
		r.locked = false
		r.bits.Reset()
	default:
		bit, known := r.first == r.before, r.locked
		r.before, r.halfway, r.locked = r.first, false, true
		if known {
			return r.bits.Receive(bit)
		}
	}
	return nil
}

func duration(halfCells int64) time.Duration {
	const perSecond = 8 * BytesPerSecond
	return time.Duration(halfCells/perSecond)*time.Second + time.Duration(halfCells%perSecond)*time.Second/perSecond
}
