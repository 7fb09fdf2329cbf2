package telegramfile

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/telegrams/subset036"
)

// ParseLine reads one line: a telegram in hex, bits or base64, user data and its
// shaped form side by side, or the fields form. Other columns give its name.
func ParseLine(line string) Entry {
	line = uncomment(line)
	if isFields(line) {
		return parseFields(line)
	}
	var e Entry
	if data, err := hex.DecodeString(line); err == nil && isLength(len(data)) { // most lines, at a fraction of the cost
		e.Err = e.takeBytes(data)
		return e
	}
	cells := splitCells(line)
	if m := namedHex.FindStringSubmatch(line); m != nil && isLength((len(m[2])+1)/2) {
		cells = m[1:]
	}
	if !slices.ContainsFunc(cells, looksLikeBits) {
		cells = []string{strings.Join(cells, " ")} // the commas stood between bytes, if anything
	}
	for _, cell := range cells {
		if len(cells) > 1 && !looksLikeBits(cell) {
			if e.Name == "" && e.isEmpty() {
				e.Name = strings.ToValidUTF8(cell, "?")
			}
		} else if e.Err = e.take(cell); e.Err != nil {
			break
		}
	}
	if e.Err != nil && !slices.ContainsFunc(cells, looksLikeBits) && !mostlyHex(line) {
		e.Err = fmt.Errorf("%w; if this is a title or a comment, begin it with #", e.Err)
	}
	return e
}

var (
	namedHex    = regexp.MustCompile(`^([^\s,;:"]{1,40}):? +([[:xdigit:]]{53,})$`)
	partedBytes = regexp.MustCompile(`^[[:xdigit:]]{2}(?:[-:] ?[[:xdigit:]]{2}){8,}$`)
)

func uncomment(line string) string {
	line, _, _ = strings.Cut(line, "#")
	if line = strings.TrimSpace(line); strings.HasPrefix(line, "// ") { // without the blank it may be base64
		return ""
	}
	return line
}

func splitCells(line string) (cells []string) {
	for cell := range strings.FieldsFuncSeq(line, func(r rune) bool { return r == ';' || r == ',' || r == '\t' }) {
		if cell = strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), `"'`)); cell != "" {
			cells = append(cells, cell)
		}
	}
	return cells
}

func isFields(line string) bool {
	name, _, found := strings.Cut(line, "=")
	return found && len(name) < 30 && etcs.IsVariable(name)
}

func parseFields(line string) (e Entry) {
	var t *etcs.Telegram
	if t, e.Err = etcs.ParseFields(line); e.Err == nil {
		e.User, e.Err = t.Encode()
	}
	return e
}

var headings = append([]string{"telegram", "hex", "fields", "sep="}, bitHeadings...)

// isHeading reports whether a line names the columns of a table.
func isHeading(line string) bool {
	if mostlyHex(line) {
		return false
	}
	cells := splitCells(strings.ToLower(line))
	return !slices.ContainsFunc(cells, looksLikeBits) &&
		slices.ContainsFunc(cells, func(cell string) bool { return slices.Contains(headings, cell) })
}

var hexDigit = func() (is [256]bool) {
	for _, c := range "0123456789abcdefABCDEFxX" { // x for 0x
		is[c] = true
	}
	return is
}()

// mostlyHex tells hex, even with a slip of the finger, from base64 and from words.
func mostlyHex(text string) bool { return notHex(text) <= len(text)/20 }

func notHex(text string) (other int) {
	for _, c := range []byte(text) {
		if !hexDigit[c] && c != ' ' {
			other++
		}
	}
	return other
}

// looksLikeBits tells a column with a telegram, whole or damaged, from one with a name or a number.
func looksLikeBits(cell string) bool {
	return len(cell) >= 12 && mostlyHex(cell) || len(cell) >= 36 && !strings.ContainsAny(cell, " _-")
}

const (
	longUserBytes  = (subset036.LongUserBits + 7) / 8
	shortUserBytes = (subset036.ShortUserBits + 7) / 8
	longBytes      = (subset036.LongBits + 7) / 8
	shortBytes     = (subset036.ShortBits + 7) / 8
)

func isLength(bytes int) bool {
	return bytes == longUserBytes || bytes == shortUserBytes || bytes == longBytes || bytes == shortBytes
}

var errLength = errors.New("user data has 208 or 54 and a shaped telegram 256 or 86")

// take reads a telegram into the place that its length says.
func (e *Entry) take(text string) error {
	data, err := decodeBits(text)
	if err != nil {
		return err
	}
	return e.takeBytes(data)
}

func (e *Entry) takeBytes(data []byte) (err error) {
	switch len(data) {
	case longUserBytes, shortUserBytes:
		if e.User.Len() == 0 {
			e.User, err = subset036.NewUserData(data)
			return err
		}
	case longBytes, shortBytes:
		if e.Shaped.Len() == 0 {
			e.Shaped, err = subset036.NewTelegram(data)
			return err
		}
	case 16, 32:
		return fmt.Errorf("%d hex digits, but %w; if it goes on in the next line, join the lines", 2*len(data), errLength)
	default:
		return fmt.Errorf("%d hex digits, but %w", 2*len(data), errLength)
	}
	return errors.New("two telegrams of the same kind; give each its own line")
}

func decodeBits(text string) ([]byte, error) {
	if bits := bitString(text); bits != "" {
		return packBits(bits)
	}
	if partedBytes.MatchString(text) {
		return decodeHex(strings.NewReplacer("-", "", ":", "").Replace(text))
	}
	padded := strings.HasSuffix(text, "=")
	if !padded && mostlyHex(text) {
		return decodeHex(text)
	}
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
	if err == nil && isLength(len(data)) {
		return data, nil
	}
	if err == nil && (padded || len(data) > 20) {
		return nil, fmt.Errorf("base64 of %d bytes, but user data has 104 or 27 and a shaped telegram 128 or 43", len(data))
	}
	data, hexErr := decodeHex(text)
	if hexErr != nil {
		return nil, fmt.Errorf("neither base64 nor hex: %w", hexErr)
	}
	return data, nil
}

// bitString returns the ones and zeros of a text that has nothing else, and is too long to be hex by chance. Otherwise it returns "".
func bitString(text string) string {
	text = strings.TrimPrefix(text, "0b")
	if strings.Trim(text, "01 _") != "" {
		return ""
	}
	bits := strings.NewReplacer(" ", "", "_", "").Replace(text)
	if len(bits) <= 2*shortUserBytes || len(bits)%2 == 0 && isLength(len(bits)/2) {
		return ""
	}
	return bits
}

var bitLengths = []int{subset036.LongUserBits, subset036.ShortUserBits, subset036.LongBits, subset036.ShortBits}

func isBitLength(bits int) bool { return slices.Contains(bitLengths, bits) }

func packBits(bits string) ([]byte, error) {
	if !isBitLength(len(bits)) && (len(bits)%8 != 0 || !isLength(len(bits)/8)) {
		return nil, fmt.Errorf("%d bits, but user data has %d or %d and a shaped telegram %d or %d", len(bits), bitLengths[0], bitLengths[1], bitLengths[2], bitLengths[3])
	}
	data := make([]byte, (len(bits)+7)/8)
	for i, bit := range []byte(bits) {
		data[i/8] |= (bit - '0') << (7 - i%8)
	}
	return data, nil
}

func decodeHex(text string) ([]byte, error) {
	data, digits := make([]byte, (len(text)+1)/2), 0
	for group := range strings.FieldsSeq(text) {
		for _, r := range strings.TrimPrefix(strings.TrimPrefix(group, "0x"), "0X") {
			if r > 'f' || !hexDigit[r] || r == 'X' {
				return nil, fmt.Errorf("%q after %d digits is not a hex digit", r, digits)
			}
			data[digits/2] = data[digits/2]<<4 | (byte(r)&15 + byte(r)>>6*9)
			digits++
		}
	}
	if digits == 2*shortUserBytes-1 { // 210 bits need no more
		if data[0] < 0x40 {
			return nil, errors.New("53 hex digits that begin with two zero bits; user data begins with a one, so align it to the left")
		}
		last := &data[digits/2]
		*last, digits = *last<<4|(*last&1)*0xF, digits+1 // the padding goes on as it began
	}
	if digits%2 != 0 {
		return nil, fmt.Errorf("%d hex digits, but %w", digits, errLength)
	}
	return data[:digits/2], nil
}

// ErrMismatch is a line whose shaped telegram does not carry the user data beside it.
var ErrMismatch = errors.New("the shaped telegram does not carry the user data beside it")

// Content returns the user data. A shaped telegram is verified and unshaped,
// which may give a [*subset036.InvalidError] or [ErrMismatch].
func (e Entry) Content() (subset036.UserData, error) {
	if e.Shaped.Len() == 0 {
		return e.User, e.Err
	}
	user, err := subset036.Unshape(e.Shaped)
	if err == nil && e.User.Len() > 0 && e.User != user {
		err = ErrMismatch
	}
	return user, cmp.Or(e.Err, err)
}

// IsLiteral reports whether an argument was meant as a telegram, sound or not, and not as the name of a file.
func IsLiteral(argument string) bool {
	return isFields(argument) || !strings.Contains(argument, ".") && argument != "" && (mostlyHex(argument) || strings.HasSuffix(argument, "=") || len(argument) > 100)
}
