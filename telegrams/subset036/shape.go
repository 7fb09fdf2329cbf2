package subset036

import (
	"errors"
	"iter"
)

// Shape returns the valid telegram for u with the smallest scrambling bits, and
// among those the smallest extra shaping bits. The standard allows any valid
// pair; this choice is the one that other tools make.
func Shape(u UserData) (Telegram, error) {
	if u.bits == 0 {
		return Telegram{}, errors.New("no user data to shape")
	}
	for t := range Shapings(u) {
		return t, nil
	}
	return Telegram{}, errors.New("no scrambling and extra shaping bits give a valid telegram: change a bit of the fill")
}

// Shapings yields every valid telegram for u, some hundreds, by rising
// scrambling bits and then extra shaping bits.
func Shapings(u UserData) iter.Seq[Telegram] {
	return func(yield func(Telegram) bool) { shapings(&u, yield) }
}

func shapings(u *UserData, yield func(Telegram) bool) {
	if u.bits == 0 {
		return
	}
	f := long
	if u.bits == ShortUserBits {
		f = short
	}
	var buffer [maxBlocks]uint16
	blocks := buffer[:f.blocks]
	split(blocks, u.data[:], blockBits)
	blocks[0] = sum(blocks)

	var w words
	for sb := range uint16(1 << 12) {
		w[f.blocks] = controlBits<<8 | sb>>4
		if valid[w[f.blocks]] == 0 {
			continue
		}
		scramble(w[:], blocks, sb)
		// Most candidates fail within their data, where no extra shaping bits can help.
		if !f.offSynchHolds(w[:f.blocks+1]) {
			continue
		}
		if !f.complete(&w, sb, yield) {
			return
		}
	}
}

// complete tries all extra shaping bits after the data and control words in w.
// It returns false once yield does.
func (f *format) complete(w *words, sb uint16, yield func(Telegram) bool) bool {
	tail := (*[9]uint16)(w[f.blocks+1:])
	*tail = [9]uint16{sb & 15 << 7}
	base := f.reduce.of(w[:f.words]).plus(f.g)

	// Seven of the ten extra shaping bits end a word, which must be valid.
	for _, seven := range endings[sb&15] {
		for i, share := range (*[8]remainder)(f.reduce[seven<<3:]) {
			check := base.plus(share)
			if !fourValid(check.low) {
				continue
			}
			high := uint64(i)<<highBits | check.high
			if !fourValid(high) {
				continue
			}
			tail[0] = sb&15<<7 | seven
			putFour(tail[1:], high)
			putFour(tail[5:], check.low)
			f.wrap(w)
			if f.offSynchHolds(w[:f.words+f.offSynch+1]) && f.aperiodic(w) && f.underSamplingHolds(w) && !yield(f.telegram(w)) {
				return false
			}
		}
	}
	return true
}

// endings lists, for the first four bits of a valid word, its last seven.
var endings = func() (endings [16][]uint16) {
	for _, word := range alphabet {
		endings[word>>7] = append(endings[word>>7], word&0x7F)
	}
	return endings
}()

func fourValid(bits uint64) bool {
	return valid[bits>>33&wordMask]&valid[bits>>22&wordMask]&valid[bits>>11&wordMask]&valid[bits&wordMask] != 0
}

func putFour(dst []uint16, bits uint64) {
	for i := range 4 {
		dst[i] = uint16(bits>>(wordBits*(3-i))) & wordMask
	}
}
