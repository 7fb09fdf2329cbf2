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

// checkTopByte warns of a stream that declares 32 bits, and nearly fills the lower 24 but no more.
func (r *Reader) checkTopByte() {
	if r.alignment.used >= 1<<19 {
		r.log.Warnf("no sample uses the top byte of its 32 bits; if they are 24 bits as 'arecord -f S24_LE' writes them, they are read 256 times too small")
	}
}
