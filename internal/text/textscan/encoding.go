package textscan

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/transform"

	"github.com/leu/leu/internal/text/textfile"
)

// Open returns r without a byte-order mark, and as UTF-8 if it is UTF-16 or UTF-32.
func Open(r io.Reader) *bufio.Reader {
	in := bufio.NewReaderSize(r, MaxLine)
	head, _ := in.Peek(4) // an error comes again with the first line
	if wide := textfile.WideEncoding(head); wide != nil {
		return bufio.NewReaderSize(transform.NewReader(in, wide.NewDecoder()), MaxLine)
	}
	if bom := "\uFEFF"; bytes.HasPrefix(head, []byte(bom)) {
		_, _ = in.Discard(len(bom))
	}
	return in
}

// A CodePage turns the bytes of a header into text.
type CodePage struct {
	Name     string // empty for Unicode
	Guessed  bool
	encoding encoding.Encoding
}

// FindCodePage returns the named code page, or else the likeliest for text.
func FindCodePage(name string, text []byte) (CodePage, error) {
	page := CodePage{Name: name, Guessed: name == ""}
	if page.Guessed {
		page.Name = guessCodePage(text)
	}
	var err error
	if page.encoding, err = htmlindex.Get(page.Name); err != nil {
		return page, fmt.Errorf("unknown encoding %q; try windows-1250, windows-1251, windows-1252, iso-8859-2 or gbk", name)
	}
	if utf8.Valid(text) {
		return CodePage{}, nil
	}
	return page, nil
}

// Decode returns text as UTF-8.
func (p CodePage) Decode(text []byte) []byte {
	if p.encoding != nil {
		if decoded, err := p.encoding.NewDecoder().Bytes(text); err == nil {
			return decoded
		}
	}
	return text
}

// Doubt words the guess if it bears on one of names, and is empty otherwise.
func (p CodePage) Doubt(names []string) string {
	i := slices.IndexFunc(names, func(name string) bool { return utf8.RuneCountInString(name) < len(name) })
	if !p.Guessed || i < 0 {
		return ""
	}
	return fmt.Sprintf("the text is not UTF-8, and is read as %s; if %q is misspelt, name the code page with --encoding", p.Name, names[i])
}

// guessCodePage goes by the bytes above ASCII: they stand alone in Latin words,
// fill Cyrillic ones, and come in pairs in Chinese.
func guessCodePage(text []byte) string {
	var high, runs, odd, hanzi, western int
	for run := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r < utf8.RuneSelf }) {
		high, runs, odd = high+len(run), runs+1, odd+len(run)%2
		for i, b := range run {
			hanzi += bit(i%2 == 0 && b >= 0xA1 && b <= 0xD7)
			western += bit(b == 0xE0 || b == 0xE3 || b == 0xE5 || b == 0xE8 || b == 0xF5 || b == 0xF8 || b == 0xB2) // à ã å è õ ø ²
		}
	}
	switch {
	case high >= 3*runs && odd*10 <= runs && hanzi*5 >= high*2:
		return "gbk"
	case high >= 3*runs:
		return "windows-1251"
	case western > 0:
		return "windows-1252"
	default:
		return "windows-1250"
	}
}
