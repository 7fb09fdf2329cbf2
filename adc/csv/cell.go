package csv

import (
	"bytes"
	"math"
	"regexp"

	"github.com/leu/leu/internal/text/textscan"
)

// blanks, as a separator, stands for any run of blanks and tabs.
const blanks = ' '

// split appends the cells of a line to dst, trimmed and without their quotes.
func split(dst [][]byte, line []byte, separator byte) [][]byte {
	pad, ends := " \t", string(rune(separator))
	switch separator {
	case '\t':
		pad = " "
	case blanks:
		line, ends = bytes.TrimRight(line, pad), pad
	}
	for {
		line = bytes.TrimLeft(line, pad)
		from := 0
		if len(line) > 0 && line[0] == '"' {
			from = closingQuote(line)
		}
		end := len(line)
		if i := bytes.IndexAny(line[from:], ends); i >= 0 {
			end = from + i
		}
		cell := bytes.TrimSpace(line[:end])
		if from > 0 && from == len(cell)-1 {
			cell = bytes.TrimSpace(cell[1:from])
		}
		if dst = append(dst, cell); end == len(line) {
			return dst
		}
		line = line[end+1:]
	}
}

// closingQuote returns the index of the quote that ends the one at the start of text, or 0.
func closingQuote(text []byte) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return 0
}

// words are what instruments and spreadsheets write where there is no number.
var words = map[string]float64{
	"": math.NaN(), "nan": math.NaN(), "-nan": math.NaN(), "na": math.NaN(), "n/a": math.NaN(), "null": math.NaN(),
	"#n/a": math.NaN(), "#nv": math.NaN(), "#n/d": math.NaN(), "#n/d!": math.NaN(), "-": math.NaN(), "---": math.NaN(),
	"inf": math.Inf(1), "+inf": math.Inf(1), "infinity": math.Inf(1), "∞": math.Inf(1), "+∞": math.Inf(1),
	"-inf": math.Inf(-1), "-infinity": math.Inf(-1), "-∞": math.Inf(-1),
	"over": math.Inf(1), "+over": math.Inf(1), "-over": math.Inf(-1), "overload": math.Inf(1), "overflow": math.Inf(1), "overrange": math.Inf(1),
	"ovld": math.Inf(1), "ol": math.Inf(1), "+ol": math.Inf(1), "-ol": math.Inf(-1),
	"+overflow": math.Inf(1), "-overflow": math.Inf(-1), "o.l": math.Inf(1), "+++++++": math.Inf(1), "-------": math.Inf(-1), "burnout": math.NaN(),
	"1.#inf": math.Inf(1), "-1.#inf": math.Inf(-1), "1.#qnan": math.NaN(), "-1.#ind": math.NaN(), // of Microsoft's C library
	"true": 1, "false": 0,
}

// grouped matches a number with its thousands set apart, if that is beyond doubt: 1.234 alone is not.
var grouped = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?\d{1,3}(?:(?:,\d{3})+\.\d+|(?:['’\x{A0}\x{202F}]\d{3})+(?:\.\d+)?)$`),
	',': regexp.MustCompile(`^[-+]?\d{1,3}(?:(?:[. ]\d{3})+,\d+|(?:['’\x{A0}\x{202F}]\d{3})+(?:,\d+)?)$`),
}

// parseNumber reads a whole cell as a number with the given decimal mark.
func parseNumber(cell []byte, mark byte) (float64, bool) {
	if x, end := textscan.Number(cell, 0, mark); end == len(cell) {
		return x, end > 0
	}
	if rest, ok := bytes.CutPrefix(cell, []byte("−")); ok {
		cell = append([]byte("-"), rest...)
	}
	if len(cell) > 4 && cell[len(cell)-1]-'0' < 10 && grouped[mark].Match(cell) {
		cell = bytes.Map(func(r rune) rune {
			if r == '-' || r == rune(mark) || r >= '0' && r <= '9' {
				return r
			}
			return -1
		}, cell)
	}
	x, end := textscan.Number(cell, 0, mark)
	return x, end == len(cell)
}

// cutUnit parts a cell such as "0.5 ms" into its number and what [textscan.Unit] gives. The base is empty if there is no such unit.
func cutUnit(cell []byte) (number []byte, base string, scale float64) {
	end := bytes.LastIndexAny(cell, "0123456789") + 1
	if end == 0 || end == len(cell) {
		return cell, "", 1
	}
	if base, scale = textscan.Unit(string(cell[end:])); base == "" {
		return cell, "", 1
	}
	return cell[:end], base, scale
}

// parseWord reads a cell that stands for a missing value, one beyond the range, or a contact's state.
func parseWord(cell []byte) (float64, bool) {
	var lower [len("-infinity")]byte
	if len(cell) > len(lower) {
		return 0, false
	}
	for i, b := range cell {
		if lower[i] = b; b >= 'A' && b <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	x, ok := words[string(lower[:len(cell)])]
	return x, ok
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// A kind is what a cell looks like.
type kind int

const (
	kindEmpty kind = iota
	kindText
	kindWord
	kindNumber
	kindClock
)

func kindOf(cell []byte) kind {
	if len(cell) == 0 {
		return kindEmpty
	}
	number, _, _ := cutUnit(cell)
	for _, mark := range []byte(".,") {
		if _, ok := parseNumber(number, mark); ok {
			return kindNumber
		}
	}
	if _, ok := parseWord(cell); ok {
		return kindWord
	}
	if _, ok := parseClock(cell); ok {
		return kindClock
	}
	return kindText
}
