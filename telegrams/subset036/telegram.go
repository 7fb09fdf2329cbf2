package subset036

import (
	"encoding/hex"
	"fmt"
	"strings"
)

// Lengths in bits of the two formats (4.3.1.2).
const (
	LongBits      = 1023
	ShortBits     = 341
	LongUserBits  = 830
	ShortUserBits = 210
)

// UserData is the content of a telegram: 830 or 210 bits.
// Values are comparable. The zero value is empty and cannot be shaped.
type UserData struct {
	bits int
	data [(LongUserBits + 7) / 8]byte
}

// NewUserData takes 104 or 27 bytes. The bits that pad the last byte must be
// zeros, or ones where a tool let its fill run on.
func NewUserData(data []byte) (UserData, error) {
	var u UserData
	switch len(data) {
	case byteLen(LongUserBits):
		u.bits = LongUserBits
	case byteLen(ShortUserBits):
		u.bits = ShortUserBits
	default:
		return UserData{}, userDataLengthError(2 * len(data))
	}
	mask := padding(u.bits)
	if pad := data[len(data)-1] & mask; pad != 0 && pad != mask {
		return UserData{}, fmt.Errorf("user data has bits set after its %d: align it to the left and pad it with zeros", u.bits)
	}
	u.data[copy(u.data[:], data)-1] &^= mask
	return u, nil
}

// ParseUserData reads 208 or 54 hex digits in either case, with any blanks and 0x.
func ParseUserData(text string) (UserData, error) {
	data, err := parseHex(text, userDataLengthError)
	if err != nil {
		return UserData{}, err
	}
	return NewUserData(data)
}

// Len returns the number of bits.
func (u UserData) Len() int { return u.bits }

// Bytes returns a copy of the bits.
func (u UserData) Bytes() []byte { return u.data[:byteLen(u.bits)] }

// String returns the bits in upper-case hex.
func (u UserData) String() string { return upperHex(u.Bytes()) }

// Telegram is 1023 or 341 bits as a balise sends them. Only [Verify] tells
// whether they obey the coding rules. Values are comparable. The zero value is empty.
type Telegram struct {
	bits int
	data [(LongBits + 7) / 8]byte
}

// NewTelegram takes 128 or 43 bytes, and ignores the bits that pad the last one.
func NewTelegram(data []byte) (Telegram, error) {
	var t Telegram
	switch len(data) {
	case byteLen(LongBits):
		t.bits = LongBits
	case byteLen(ShortBits):
		t.bits = ShortBits
	default:
		return Telegram{}, telegramLengthError(2 * len(data))
	}
	t.data[copy(t.data[:], data)-1] &^= padding(t.bits)
	return t, nil
}

// ParseTelegram reads 256 or 86 hex digits in either case, with any blanks and 0x.
func ParseTelegram(text string) (Telegram, error) {
	data, err := parseHex(text, telegramLengthError)
	if err != nil {
		return Telegram{}, err
	}
	return NewTelegram(data)
}

// Len returns the number of bits.
func (t Telegram) Len() int { return t.bits }

// Bytes returns a copy of the bits.
func (t Telegram) Bytes() []byte { return t.data[:byteLen(t.bits)] }

// String returns the bits in upper-case hex.
func (t Telegram) String() string { return upperHex(t.Bytes()) }

// ShapingBits returns the scrambling bits and the extra shaping bits.
func (t Telegram) ShapingBits() (sb, esb int) {
	if t.bits == 0 {
		return 0, 0
	}
	var w words
	f := w.load(&t)
	return int(f.sb(&w)), int(f.esb(&w))
}

func userDataLengthError(digits int) error {
	return fmt.Errorf("user data has %d hex digits, want 208 (long) or 54 (short)", digits)
}

func telegramLengthError(digits int) error {
	return fmt.Errorf("shaped telegram has %d hex digits, want 256 (long) or 86 (short)", digits)
}

func byteLen(bits int) int { return (bits + 7) / 8 }

// padding is the mask of the unused bits in the last byte.
func padding(bits int) byte { return 0xFF >> (bits % 8) }

func parseHex(text string, lengthError func(digits int) error) ([]byte, error) {
	digits := make([]byte, 0, len(text))
	for group := range strings.FieldsSeq(text) {
		for _, c := range strings.TrimPrefix(strings.TrimPrefix(group, "0x"), "0X") {
			if !strings.ContainsRune("0123456789ABCDEFabcdef", c) {
				return nil, fmt.Errorf("%q after %d digits is not a hex digit", c, len(digits))
			}
			digits = append(digits, byte(c))
		}
	}
	if len(digits)%2 != 0 {
		return nil, lengthError(len(digits))
	}
	return hex.AppendDecode(nil, digits)
}

func upperHex(data []byte) string {
	const digits = "0123456789ABCDEF"
	var text [2 * len(Telegram{}.data)]byte
	for i, b := range data {
		text[2*i], text[2*i+1] = digits[b>>4], digits[b&15]
	}
	return string(text[:2*len(data)])
}

// split fills dst with the leading groups of width bits in data.
func split(dst []uint16, data []byte, width uint) {
	var acc uint32
	var have uint
	for i := range dst {
		for have < width {
			acc, have, data = acc<<8|uint32(data[0]), have+8, data[1:]
		}
		have -= width
		dst[i] = uint16(acc>>have) & (1<<width - 1)
	}
}

// join is the inverse of split.
func join(dst []byte, groups []uint16, width uint) {
	var acc uint32
	var have uint
	for _, g := range groups {
		for acc, have = acc<<width|uint32(g), have+width; have >= 8; dst = dst[1:] {
			have -= 8
			dst[0] = byte(acc >> have)
		}
	}
	if have > 0 {
		dst[0] = byte(acc << (8 - have))
	}
}
