package telegramfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// cutKeyword parts a line that begins with one. A .tgm file has shaped telegrams, and a .udf file user data. No specification of either was at hand.
//
//	.FILETYPE ERTMS_Encoded_Telegrams     or ERTMS_User_Data
//	.NROFTGMS 1
//	.TGMID name
//	.TGMS A6 08 69 7A ...                 or .DATAS; the bytes go on in the following lines
func cutKeyword(line string) (keyword, rest string) {
	word, dotted := strings.CutPrefix(line, ".")
	if rest = strings.TrimLeftFunc(word, unicode.IsLetter); !dotted || rest == word {
		return "", line
	}
	return strings.ToUpper(word[:len(word)-len(rest)]), strings.TrimLeft(rest, " \t=:")
}

// maxKeywordBytes is the most that may follow one keyword.
const maxKeywordBytes = 1 << 20

func isRemark(line string) bool {
	return strings.IndexByte(";!*%", line[0]) >= 0 && !strings.HasPrefix(line, "%YAML") && !slices.ContainsFunc(splitCells(line), looksLikeBits)
}

// A keywordReader gathers the bytes after a keyword, and parts them into telegrams.
type keywordReader struct {
	found    []Entry
	name     string
	declared int // by .NROFTGMS; -1 without one
	count    int

	open  bool // bytes may follow
	data  []byte
	lines []byteLine
}

// A byteLine is a line of the file, and where its bytes end.
type byteLine struct{ number, end int }

func readKeywords(in *lineReader, line string, number int, yield func(Entry) bool) {
	r := keywordReader{declared: -1}
	var err error
	for ; err == nil; number++ {
		r.take(strings.Trim(uncomment(line), "\uFEFF\x1a"), number)
		if line, err = in.next(); err != nil {
			r.finish(err, number)
		}
		for _, e := range r.found {
			if !yield(e) {
				return
			}
		}
		r.found = r.found[:0]
	}
}

func (r *keywordReader) finish(err error, number int) {
	switch r.close(); {
	case !errors.Is(err, io.EOF):
		r.found = append(r.found, Entry{Line: number + 1, Err: err})
	case r.declared >= 0 && r.declared != r.count:
		r.found = append(r.found, Entry{Err: fmt.Errorf(".NROFTGMS declares %d telegrams, but the file has %d; is it cut short?", r.declared, r.count)})
	}
}

func (r *keywordReader) take(line string, number int) {
	keyword, line := cutKeyword(line)
	if keyword != "" {
		r.close()
		switch keyword {
		case "TGMS", "TGM", "DATAS", "DATA":
			r.open, r.lines = true, []byteLine{{number, 0}}
		case "TGMID":
			r.name = strings.ToValidUTF8(strings.Trim(line, `"`), "?")
		case "NROFTGMS":
			if n, err := strconv.Atoi(line); err == nil && n >= 0 {
				r.declared = max(r.declared, 0) + n // files get joined
			}
		}
	}
	switch {
	case line == "" || isRemark(line):
	case r.open:
		r.add(line, number)
	case keyword == "" && len(line) >= 2*shortUserBytes && mostlyHex(line):
		r.found = append(r.found, Entry{Line: number, Err: errors.New("hex that follows neither .TGMS nor .DATAS")})
	}
}

func (r *keywordReader) add(line string, number int) {
	data, err := decodeHex(strings.ReplaceAll(strings.TrimSuffix(line, ";"), ",", " "))
	if bits := bitString(line); isBitLength(len(bits)) {
		data, err = packBits(bits)
	}
	if errors.Is(err, errLength) {
		err = errors.New("a byte lacks one of its two hex digits")
	} else if len(r.data) > maxKeywordBytes {
		err = fmt.Errorf("more than the limit of %d kB after one keyword", maxKeywordBytes>>10)
	}
	if err != nil {
		r.open, r.data, r.count = false, nil, r.count+1
		r.found = append(r.found, Entry{Line: number, Err: err})
		return
	}
	r.data = append(r.data, data...)
	r.lines = append(r.lines, byteLine{number, len(r.data)})
}

// close parts the bytes at the ends of lines, so that each part has the length of a telegram.
func (r *keywordReader) close() {
	if !r.open {
		return
	}
	// after[i] is the line with which the telegram that follows line i ends, or 0.
	last, after := len(r.lines)-1, make([]int, len(r.lines))
	for i := last - 1; i >= 0; i-- {
		for j := i + 1; j <= last && r.lines[j].end-r.lines[i].end <= longBytes; j++ {
			if isLength(r.lines[j].end-r.lines[i].end) && (j == last || after[j] != 0) {
				after[i] = j
			}
		}
	}
	if after[0] == 0 {
		r.count++
		r.found = append(r.found, Entry{Line: r.lines[0].number, Name: r.name, Err: fmt.Errorf(
			"%d bytes, but user data has %d or %d and a shaped telegram %d or %d", len(r.data), longUserBytes, shortUserBytes, longBytes, shortBytes)})
	}
	for i := 0; after[i] != 0; i = after[i] {
		e := Entry{Line: r.lines[i+1].number, Name: r.name}
		e.Err = e.takeBytes(r.data[r.lines[i].end:r.lines[after[i]].end])
		r.found, r.count, r.name = append(r.found, e), r.count+1, ""
	}
	r.open, r.data, r.name = false, nil, ""
}

// WriteTGM writes the shaped telegrams of the entries as a .tgm file.
func WriteTGM(w io.Writer, entries []Entry) error {
	return writeKeywords(w, "ERTMS_Encoded_Telegrams\r\n.KEYWORD BALISE", "TGMS", entries, func(e Entry) []byte { return e.Shaped.Bytes() })
}

// WriteUDF writes the user data of the entries as a .udf file.
func WriteUDF(w io.Writer, entries []Entry) error {
	return writeKeywords(w, "ERTMS_User_Data", "DATAS", entries, func(e Entry) []byte { return e.User.Bytes() })
}

func writeKeywords(w io.Writer, fileType, key string, entries []Entry, bits func(Entry) []byte) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, ".FILETYPE %s\r\n.NROFTGMS %d\r\n", fileType, len(entries))
	for _, e := range entries {
		fmt.Fprintf(out, ".TGMID %s\r\n.%s ", e.Label(), key)
		for line := range slices.Chunk(bits(e), 16) {
			fmt.Fprintf(out, "% X\r\n", line)
		}
	}
	return out.Flush()
}

// Label returns the balise and the name, as far as they are known: "A1/S2".
func (e Entry) Label() string {
	if e.Balise != "" && e.Name != "" {
		return e.Balise + "/" + e.Name
	}
	return cmp.Or(e.Balise, e.Name)
}
