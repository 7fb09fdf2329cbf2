package subset036

import "slices"

// The oracle follows the standard's text a bit at a time, and shares only the
// list of valid words with the package.

// plain holds b(i) at index i.
type plain []uint8

var isWord = func() (is [2048]bool) {
	for _, word := range alphabet {
		is[word] = true
	}
	return is
}()

func plainOf(data []byte, n int) plain {
	b := make(plain, n)
	for i := range n {
		b[n-1-i] = data[i/8] >> (7 - i%8) & 1
	}
	return b
}

func (b plain) telegram() Telegram {
	t := Telegram{bits: len(b)}
	for i := range b {
		t.data[i/8] |= b[len(b)-1-i] << (7 - i%8)
	}
	return t
}

func (b plain) at(i int) uint8 { return b[(i%len(b)+len(b))%len(b)] }

// get returns b(i-1) ... b(i-width).
func (b plain) get(i, width int) (v int) {
	for k := 1; k <= width; k++ {
		v = v<<1 | int(b.at(i-k))
	}
	return v
}

func (b plain) set(i, width, v int) {
	for k := 1; k <= width; k++ {
		b[i-k] = uint8(v >> (width - k) & 1)
	}
}

func (b plain) runAbove(i, limit int) bool {
	for k := 0; k <= limit; k++ {
		if !isWord[b.get(i-11*k, 11)] {
			return false
		}
	}
	return true
}

func (b plain) alphabet() bool {
	for i := 11; i <= len(b); i += 11 {
		if !isWord[b.get(i, 11)] {
			return false
		}
	}
	return true
}

func (b plain) offSynch() bool {
	for i := range b {
		limit := 6
		if (i+1)%11 == 0 || (i-1)%11 == 0 {
			limit = 2
		} else if len(b) == 1023 {
			limit = 10
		}
		if i%11 != 0 && b.runAbove(i, limit) {
			return false
		}
	}
	return true
}

func (b plain) aperiodic() bool {
	for i := 0; len(b) == 1023 && i < len(b); i += 11 {
		for k := -3; k <= 3; k++ {
			distance := 0
			for j := 1; j <= 22; j++ {
				distance += int(b.at(i-j) ^ b.at(i-j-341-k))
			}
			if distance < 2 || k == 0 && distance < 3 {
				return false
			}
		}
	}
	return true
}

func (b plain) underSampling() bool {
	for k := 1; k <= 4; k++ {
		v := make(plain, len(b))
		for j := range v {
			v[j] = b.at(j << k)
		}
		for i := range v {
			if v.runAbove(i, 30) {
				return false
			}
		}
	}
	return true
}

// polynomials returns f(x)g(x) and g(x), from coefficients written highest first.
func polynomials(n int) (fg, g plain) {
	parse := func(s string) (p plain) {
		for _, c := range s {
			p = append(p, uint8(c-'0'))
		}
		slices.Reverse(p)
		return p
	}
	f, g := parse("11011011111"), parse("1011100010000111001110011010011110100010111011010101001000111011101000010011")
	if n == 341 {
		f, g = parse("10110101011"), parse("1001111101111001000011000010111111101111011111001010010010100011110001001011")
	}
	fg = make(plain, 86)
	for i := range f {
		for j := range g {
			fg[i+j] ^= f[i] & g[j]
		}
	}
	return fg, g
}

func (b plain) checkBits(fg, g plain) plain {
	rest := slices.Clone(b)
	clear(rest[:85])
	for i := len(rest) - 1; i >= 85; i-- {
		if rest[i] == 1 {
			for j, c := range fg {
				rest[i-85+j] ^= c
			}
		}
	}
	for j, c := range g {
		rest[j] ^= c
	}
	return rest[:85]
}

func (b plain) broken() (rules []Rule) {
	holds := []bool{b.alphabet(), b.offSynch(), b.aperiodic(), b.underSampling(),
		b.get(110, 3) == 1, slices.Equal(b[:85], b.checkBits(polynomials(len(b))))}
	for i, rule := range []Rule{Alphabet, OffSynch, Aperiodicity, UnderSampling, ControlBits, CheckBits} {
		if !holds[i] {
			rules = append(rules, rule)
		}
	}
	return rules
}

func plainShape(u UserData) Telegram {
	m := u.Len()
	user, b := plainOf(u.Bytes(), m), make(plain, m/10*11+110)
	total := 0
	for i := m; i > 0; i -= 10 {
		total += user.get(i, 10)
	}
	user.set(m, 10, total%1024)
	fg, g := polynomials(len(b))

	for sb := range 4096 {
		register, scrambled := uint32(2801775573)*uint32(sb), make(plain, m)
		for i := m - 1; i >= 0; i-- {
			scrambled[i] = user[i] ^ uint8(register>>31)
			register <<= 1
			if scrambled[i] == 1 {
				register ^= 0xEA000001
			}
		}
		for k := range m / 10 {
			b.set(len(b)-11*k, 11, int(alphabet[scrambled.get(m-10*k, 10)]))
		}
		b.set(110, 3, 1)
		b.set(107, 12, sb)
		for esb := range 1024 {
			b.set(95, 10, esb)
			if !isWord[b.get(110, 11)] || !isWord[b.get(99, 11)] {
				continue
			}
			copy(b, b.checkBits(fg, g))
			if b.alphabet() && b.offSynch() && b.aperiodic() && b.underSampling() {
				return b.telegram()
			}
		}
	}
	return Telegram{}
}
