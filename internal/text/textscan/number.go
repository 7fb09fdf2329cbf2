package textscan

import (
	"bytes"
	"math"
	"strconv"
)

// exact holds the powers of ten that a float64 has without rounding.
var exact = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// Number reads the decimal number that begins at text[at], with mark as its
// decimal mark, and returns where it ends: at itself if there is none. The value
// is that of [strconv.ParseFloat].
func Number(text []byte, at int, mark byte) (value float64, end int) {
	i, sign := at, uint64(0)
	if i < len(text) {
		// The signs of a waveform's samples cannot be predicted, so this does not branch on them.
		minus, plus := bit(text[i] == '-'), bit(text[i] == '+')
		i, sign = i+minus+plus, uint64(minus)<<63
	}
	first, whole, power := i, int64(0), 0
	for ; uint(i) < uint(len(text)) && text[i]-'0' < 10; i++ {
		whole = whole*10 + int64(text[i]-'0')
	}
	digits := i - first
	if uint(i) < uint(len(text)) && text[i] == mark {
		i++
		first = i
		for ; uint(i) < uint(len(text)) && text[i]-'0' < 10; i++ {
			whole = whole*10 + int64(text[i]-'0')
		}
		power, digits = first-i, digits+i-first
	}
	if digits == 0 {
		return 0, at
	}
	if uint(i) < uint(len(text)) && text[i]|0x20 == 'e' {
		var e int
		e, i = exponent(text, i)
		power += e
	}
	switch {
	case digits > 18 || whole >= 1<<53 || power <= -len(exact) || power >= len(exact):
		return longNumber(text[at:i], mark), i
	case power <= 0:
		value = float64(whole) / exact[-power]
	default:
		value = float64(whole) * exact[power]
	}
	return math.Float64frombits(math.Float64bits(value) | sign), i
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// exponent reads what follows the letter E at text[at].
func exponent(text []byte, at int) (e, end int) {
	i, sign := at+1, 1
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		i, sign = i+1, 1-2*bit(text[i] == '-')
	}
	first := i
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		e = min(e*10+int(text[i]-'0'), 1e7)
	}
	if i == first {
		return 0, at
	}
	return sign * e, i
}

func longNumber(text []byte, mark byte) float64 {
	var buf [32]byte
	plain := append(buf[:0], text...)
	if i := bytes.IndexByte(plain, mark); i >= 0 {
		plain[i] = '.'
	}
	value, _ := strconv.ParseFloat(string(plain), 64) // well formed; beyond the range it is infinite
	return value
}

// A Precision learns how finely a column is printed. One number cannot tell: 0.5 may be short for 0.5000.
type Precision struct {
	finest      int // the lowest power of ten that has had a digit
	significant int // the most digits that a number has had
}

// Resolution returns the worth of the last digit that number, in this column, could have had.
func (p *Precision) Resolution(number []byte) float64 {
	last, digits, fraction := 0, 0, false
	for i, b := range number {
		if b|0x20 == 'e' {
			e, _ := exponent(number, i)
			last += e
			break
		}
		if b-'0' < 10 {
			digits += bit(digits > 0 || b != '0')
			last -= bit(fraction)
		}
		fraction = fraction || b == '.' || b == ','
	}
	p.finest, p.significant = min(p.finest, last), max(p.significant, min(digits, 15))
	if digits == 0 {
		return math.Pow10(p.finest)
	}
	return math.Pow10(max(p.finest, last+digits-p.significant))
}
