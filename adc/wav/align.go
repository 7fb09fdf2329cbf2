package wav

import (
	"encoding/binary"
	"fmt"
)

// An alignment is what has been seen of 24 bits in four bytes. They belong in the upper three, but
// ALSA's S24_LE has them in the lower three, with the sign or zero in the top one.
type alignment struct {
	low      bool
	evidence int    // samples, not 0, that only the upper three bytes explain; it stops at enoughEvidence
	used     uint32 // of a stream that declares 32 bits: those that have been set, or 0 once a sample needs the top byte

	high, spare bool // of other sizes: a sample has needed the top bits; one has used the lowest, which should be 0
}

// So many samples with an empty lowest byte are no chance.
const enoughEvidence = 16

// fitsLow reports whether the top byte is empty, or repeats the sign of the other three.
func fitsLow(sample uint32) bool { return sample>>24 == 0 || sample>>23 == 0x1FF }

// align moves 24 bits that lie low in their four bytes to the top.
func (r *Reader) align(data []byte) error {
	a := &r.alignment
	for at := 0; at < len(data) && !a.low && a.evidence < enoughEvidence; at += 4 {
		switch sample := binary.LittleEndian.Uint32(data[at:]); {
		case !fitsLow(sample):
			a.evidence, a.used = enoughEvidence, 0
		case r.header.bits != 24:
			a.used |= sample ^ uint32(int32(sample)>>31)
		case byte(sample) != 0:
			a.low = true
			r.log.Warnf("the 24 bits of each sample lie low in their four bytes, as 'arecord -f S24_LE' writes them, and are read so")
		case sample != 0:
			a.evidence++
		}
	}
	for at := 0; at < len(data) && a.low; at += 4 {
		sample := binary.LittleEndian.Uint32(data[at:])
		if !fitsLow(sample) {
			return fmt.Errorf("frame %d uses all four bytes of a 24-bit sample, so its level is unknown; save the recording again, as 24 or 32 bits",
				r.frames+int64(at/4/r.header.channels)+1)
		}
		binary.LittleEndian.PutUint32(data[at:], sample<<8)
	}
	return nil
}

// watchSpareBits follows other samples that do not fill their bytes, up to the first that needs the top bits.
// They are read as declared: low bits in use may also be a converter's noise.
func (r *Reader) watchSpareBits(data []byte) {
	a, width, bits := &r.alignment, r.header.width, r.header.bits
	for at := 0; at < len(data) && !a.high; at += width {
		var bytes [4]byte
		copy(bytes[:], data[at:at+width])
		sample := binary.LittleEndian.Uint32(bytes[:])
		a.high = sample>>bits != 0 && sample>>(bits-1) != 1<<(8*width-bits+1)-1
		a.spare = a.spare || sample&(1<<(8*width-bits)-1) != 0
	}
}

// checkTopByte warns of a stream that declares 32 bits, and nearly fills the lower 24 but no more; or whose other bits seem to lie low.
func (r *Reader) checkTopByte() {
	if spare := 8*r.header.width - r.header.bits; r.alignment.spare && !r.alignment.high {
		r.log.Warnf("the %d bits of each sample seem to lie low in their %d bytes; if so, they are read %d times too small, which --gain mends", r.header.bits, r.header.width, 1<<spare)
	}
	if r.alignment.used >= 1<<19 {
		r.log.Warnf("no sample uses the top byte of its 32 bits; if they are 24 bits as 'arecord -f S24_LE' writes them, they are read 256 times too small")
	}
}
