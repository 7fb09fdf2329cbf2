package subset036

const (
	checkBits = 85
	lowBits   = 4 * wordBits
	highBits  = checkBits - lowBits
)

// remainder is a polynomial over GF(2) modulo f(x)g(x). It is split at a word
// boundary, so that as check bits its words are cheap to take out.
type remainder struct{ high, low uint64 }

func monomial(exponent int) remainder {
	if exponent < lowBits {
		return remainder{low: 1 << exponent}
	}
	return remainder{high: 1 << (exponent - lowBits)}
}

func (r remainder) plus(s remainder) remainder { return remainder{r.high ^ s.high, r.low ^ s.low} }

// shift multiplies by x^n, and returns apart the terms from x^85 up.
func (r remainder) shift(n uint) (shifted remainder, overflow uint64) {
	return remainder{
		high: (r.high<<n | r.low>>(lowBits-n)) & (1<<highBits - 1),
		low:  r.low << n & (1<<lowBits - 1),
	}, r.high >> (highBits - n)
}

// reduction holds p(x) x^85 mod f(x)g(x) for every 11-bit p. That divides a
// word at a time, and is also the share of extra shaping bits p in the check bits.
type reduction [1 << wordBits]remainder

// newReduction takes f(x)g(x) without its leading term.
func newReduction(divisor remainder) *reduction {
	table := &reduction{1: divisor}
	for p := 2; p < len(table); p++ {
		table[p] = table.timesX(table[p/2]).plus(table[p%2])
	}
	return table
}

func (t *reduction) timesX(r remainder) remainder {
	r, overflow := r.shift(1)
	return r.plus(t[overflow])
}

// of returns the remainder of the polynomial whose coefficients are the words' bits.
func (t *reduction) of(words []uint16) remainder {
	var r remainder
	for _, word := range words {
		shifted, overflow := r.shift(wordBits)
		r = shifted.plus(t[overflow&wordMask])
		r.low ^= uint64(word)
	}
	return r
}
