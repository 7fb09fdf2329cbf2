package iio

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/leu/leu/adc"
)

// A field is one channel's place in a scan.
type field struct {
	bigEndian, signed bool
	bits, shift       int
	offset, size      int // in bytes
}

var typePattern = regexp.MustCompile(`^(be|le):([su])(\d\d?)/(8|16|32|64)(?:>>(\d\d?))?$`)

// parseType reads a description such as "be:s24/32>>8".
func parseType(text string) (field, error) {
	m := typePattern.FindStringSubmatch(text)
	if m == nil {
		return field{}, fmt.Errorf("cannot read samples of type %q", text)
	}
	number := func(digits string) int {
		n, _ := strconv.Atoi(digits) // an absent shift is 0
		return n
	}
	f := field{bigEndian: m[1] == "be", signed: m[2] == "s", bits: number(m[3]), size: number(m[4]) / 8, shift: number(m[5])}
	if f.bits < 2 || f.bits > 32 || f.bits+f.shift > 8*f.size {
		return field{}, fmt.Errorf("cannot read samples of type %q", text)
	}
	return f, nil
}

// value returns the field as a fraction of full scale, or ±Inf at a rail.
func (f field) value(scan []byte) float64 {
	var word uint64
	for i, b := range scan[f.offset:][:f.size] {
		if f.bigEndian {
			word = word<<8 | uint64(b)
		} else {
			word |= uint64(b) << (8 * i)
		}
	}
	half := int64(1) << (f.bits - 1)
	code := int64(word>>f.shift) & (2*half - 1)
	if f.signed {
		code ^= half
	}
	if code == 0 || code == 2*half-1 {
		return math.Inf(cmp.Compare(code, half))
	}
	return float64(code-half) / float64(half)
}

// A layout is a scan: each field aligned to its own size, and the whole padded to the largest.
type layout struct {
	fields []field
	size   int
}

func newLayout(fields []field) layout {
	roundUp := func(n, step int) int { return (n + step - 1) / step * step }
	end, largest := 0, 1
	for i, f := range fields {
		fields[i].offset = roundUp(end, f.size)
		end, largest = fields[i].offset+f.size, max(largest, f.size)
	}
	return layout{fields, roundUp(end, largest)}
}

func (l layout) decode(dst adc.Block, scans []byte) {
	for i, f := range l.fields {
		dst[i] = dst[i][:0]
		for at := 0; at < len(scans); at += l.size {
			dst[i] = append(dst[i], f.value(scans[at:]))
		}
	}
}
