package subset036

import (
	"errors"
	"math/bits"
	"strings"
)

// Rule names a coding rule that a telegram may break.
type Rule string

// The rules, in the order in which [Verify] lists them.
const (
	Alphabet      Rule = "alphabet"       // every word is one of the 1024 valid ones (4.3.2.5.2)
	OffSynch      Rule = "off-synch"      // read off the word boundaries, runs of valid words are short (4.3.2.5.3)
	Aperiodicity  Rule = "aperiodicity"   // no part of a long telegram looks like a short one (4.3.2.5.4)
	UnderSampling Rule = "under-sampling" // every 2nd, 4th, 8th or 16th bit does not look like a telegram (4.3.2.5.5)
	ControlBits   Rule = "control-bits"   // b109, b108 and b107 are 0, 0 and 1 (4.3.1.2)
	CheckBits     Rule = "check-bits"     // the check bits fit the rest (4.3.2.4)
)

// InvalidError lists the rules that a telegram breaks.
type InvalidError struct{ Broken []Rule }

func (e *InvalidError) Error() string {
	names := make([]string, len(e.Broken))
	for i, rule := range e.Broken {
		names[i] = string(rule)
	}
	return "the telegram breaks these coding rules: " + strings.Join(names, ", ")
}

// Verify returns the rules that t breaks: none for a valid telegram.
// The empty telegram has no check bits, and so breaks that rule.
func Verify(t Telegram) []Rule {
	if t.bits == 0 {
		return []Rule{CheckBits}
	}
	var w words
	return w.load(&t).broken(&w)
}

// Unshape returns the user data of t, or an [*InvalidError] if t breaks any rule.
func Unshape(t Telegram) (UserData, error) {
	if t.bits == 0 {
		return UserData{}, errors.New("no telegram to unshape")
	}
	var w words
	f := w.load(&t)
	if broken := f.broken(&w); broken != nil {
		return UserData{}, &InvalidError{broken}
	}
	return f.userData(&w), nil
}

func (f *format) broken(w *words) (rules []Rule) {
	check := func(rule Rule, holds bool) {
		if !holds {
			rules = append(rules, rule)
		}
	}
	f.wrap(w)
	check(Alphabet, allValid(w[:f.words]))
	check(OffSynch, f.offSynchHolds(w[:f.words+f.offSynch+1]))
	check(Aperiodicity, f.aperiodic(w))
	check(UnderSampling, f.underSamplingHolds(w))
	check(ControlBits, f.control(w) == controlBits)
	check(CheckBits, f.reduce.of(w[:f.words]) == f.g)
	return rules
}

func allValid(words []uint16) bool {
	all := uint8(1)
	for _, word := range words {
		all &= valid[word&wordMask]
	}
	return all != 0
}

// offSynchHolds tests a stretch of words, without wrapping round.
func (f *format) offSynchHolds(words []uint16) bool {
	if hasRun(words, 1, 2) || hasRun(words, wordBits-1, 2) {
		return false
	}
	for offset := uint(2); offset < wordBits-1; offset++ {
		if hasRun(words, offset, f.offSynch) {
			return false
		}
	}
	return true
}

// hasRun reports whether more than limit words in a row are valid when read
// offset bits late. It tests each stretch from its far end: an invalid word
// there rules out every run through it, so most words are never looked at.
func hasRun(words []uint16, offset uint, limit int) bool {
	shift := (wordBits - offset) & 15
	for start := 0; start+limit+1 < len(words); {
		i := start + limit
		for valid[pair(words, i)>>shift&wordMask] != 0 {
			if i == start {
				return true
			}
			i--
		}
		start = i + 1
	}
	return false
}

// pair returns the 22 bits of words i and i+1.
func pair(words []uint16, i int) uint32 { return uint32(words[i])<<wordBits | uint32(words[i+1]) }

// aperiodic compares each pair of words with the bits 341 further on, and with
// those up to three bits earlier and later. w is wrapped.
func (f *format) aperiodic(w *words) bool {
	if f != long {
		return true
	}
	const ahead, mask = ShortBits / wordBits, 1<<(2*wordBits) - 1
	for i := range f.words {
		here := pair(w[:], i)
		there := uint64(pair(w[:], i+ahead-1))<<(2*wordBits) | uint64(pair(w[:], i+ahead+1))
		distance := func(slip int) int { return bits.OnesCount32(here ^ uint32(there>>(wordBits-slip))&mask) }
		if distance(0) < 3 || min(distance(-3), distance(-2), distance(-1), distance(1), distance(2), distance(3)) < 2 {
			return false
		}
	}
	return true
}

func (f *format) underSamplingHolds(w *words) bool {
	const limit = 30
	sampled := *w
	for range 4 {
		f.halve(&sampled)
		for offset := range uint(wordBits) {
			if hasRun(sampled[:f.words+limit+1], offset, limit) {
				return false
			}
		}
	}
	return true
}

// halve replaces b(j) by b(2j mod n). Each new word is every second bit of two
// old ones, and the whole takes two rounds of the telegram.
func (f *format) halve(w *words) {
	var twice [2 * maxWords]uint16
	copy(twice[:], w[:f.words])
	copy(twice[f.words:], w[:f.words])
	for i := range f.words {
		w[i] = uint16(evenBits[twice[2*i]>>1&wordMask])<<6 | uint16(evenBits[twice[2*i+1]&wordMask])
	}
	f.wrap(w)
}

// evenBits packs bits 0, 2, ... 10 of a word.
var evenBits = func() (table [1 << wordBits]uint8) {
	for word := 1; word < len(table); word++ {
		table[word] = table[word>>2]<<1 | uint8(word&1)
	}
	return table
}()
