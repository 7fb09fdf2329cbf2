// Package interfacec is the signal from an LEU to its balise: interface C1 of
// UNISIG SUBSET-036, sections 4.3.3 and 5.3.2.
//
// The line code is differential bi-phase level. Each bit is two half-cells of
// opposite level; a 1 repeats the previous bit's pair and a 0 inverts it. Here
// a half-cell is one bit of a byte, 1 for high, the first in the top bit:
//
//	bits            1  0  1  1   0  0  0  1
//	half-cells  10 10 01 01 01  10 01 10 10
package interfacec

import "github.com/leu/leu/telegrams/subset036"

// BytesPerSecond is the rate of a stream: 564.48 kbit/s, at four bits a byte.
const BytesPerSecond = 141120

const (
	bitsPerByte = 4

	// The standard asks for 75 to 128 equal bits between telegrams. 96 stays
	// inside that even when counted with equal bits of both neighbours.
	separatorBytes = 96 / bitsPerByte

	highLow = 0b10
)

// Stream is the endless signal for one balise. It is not safe for concurrent use.
type Stream struct {
	telegram  subset036.Telegram
	separator [separatorBytes]byte
	// Eight rounds of the telegram end on a whole byte and on the pair they began with.
	rounds [2 * subset036.LongBits]byte

	separating int  // bytes of the separator still to send
	next       int  // index into rounds
	begun      bool // some of the telegram has been sent
	pair       byte // the last two half-cells before rounds, or in it once begun
	fill       byte // the bit of the latest separator
}

// NewStream returns a stream that begins with the first bit of first.
// An empty telegram gives a constant level, which a balise takes for silence.
func NewStream(first subset036.Telegram) *Stream {
	s := &Stream{pair: highLow}
	s.load(first)
	return s
}

// Switch breaks off the telegram being sent, and sends a separator and then t.
// If none of that telegram has gone out yet, t takes its place after the same
// separator. Switching to the telegram being sent does nothing.
func (s *Stream) Switch(t subset036.Telegram) {
	if t == s.telegram {
		return
	}
	if s.begun {
		// Zeros and ones take turns, so that close separators cannot merge into one too long.
		s.fill ^= 1
		s.pair = encode(s.separator[:], []byte{s.fill << 7}, 1, s.pair)
		s.separating = separatorBytes
	}
	s.load(t)
}

func (s *Stream) load(t subset036.Telegram) {
	s.telegram, s.next, s.begun = t, 0, false
	if t.Len() > 0 {
		encode(s.rounds[:2*t.Len()], t.Bytes(), t.Len(), s.pair)
	}
}

// Read fills p with the next half-cells. It always returns len(p) and nil.
func (s *Stream) Read(p []byte) (int, error) {
	n := copy(p, s.separator[separatorBytes-s.separating:])
	s.separating -= n
	rounds := s.rounds[:2*s.telegram.Len()]
	if len(rounds) == 0 {
		clear(p[n:])
		return len(p), nil
	}
	for n < len(p) {
		copied := copy(p[n:], rounds[s.next:])
		n += copied
		s.next = (s.next + copied) % len(rounds)
		s.begun, s.pair = true, p[n-1]&0b11
	}
	return n, nil
}

// encode fills dst with the first n bits of data, round and round, following
// the given pair of half-cells. It returns the last pair.
func encode(dst, data []byte, n int, pair byte) byte {
	at := 0
	for i := range dst {
		var cells byte
		for range bitsPerByte {
			zero := ^data[at/8] >> (7 - at%8) & 1
			pair ^= zero * 0b11
			cells = cells<<2 | pair
			if at++; at == n {
				at = 0
			}
		}
		dst[i] = cells
	}
	return pair
}
