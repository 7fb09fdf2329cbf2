// Package xlsx reads a workbook as it is shown, and writes plain tables as one.
//
// A cell holds more than it shows: a value under a merged neighbour, struck digits, a hidden row.
// The reader gives what is shown, and marks each cell that a person may read otherwise than a program.
package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/leu/leu/internal/text/textfile"
)

// Limits on a workbook.
const (
	maxUnzipped = 64 << 20
	maxCells    = 1 << 20 // that are not empty, counting the gaps between them in a row; or texts; or styles
	maxSheets   = 4096
	maxFormats  = 20_000 // numbers that need a format applied
	maxCode     = 255    // characters of a number format, as in Excel
	maxText     = 32767  // characters of a cell, as in Excel
)

// A Cell is what a sheet shows in one place.
type Cell struct {
	Text   string
	Doubt  string // why it may not be meant, with the remedy; or empty
	Across bool   // the text is that of a merged cell further left
	Down   bool   // or further up
}

// A Row is one that is not empty.
type Row struct {
	Number int
	Cells  []Cell // from column A
}

// A Sheet is a worksheet.
type Sheet struct {
	Name   string
	Hidden bool
	Rows   []Row
}

// Detect reports whether data begins as a workbook does.
func Detect(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// A book is a workbook while it is read. It keeps its first error, after which all its parts are empty.
type book struct {
	files    map[string]*zip.File
	unzipped int
	cells    int
	texts    []text
	unsolved bool // its formulas are yet to be worked out
	styles
	err error
}

// Read returns the worksheets in their order.
func Read(data []byte) ([]Sheet, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked to a path
		return nil, unreadable(err.Error())
	}
	b := &book{files: map[string]*zip.File{}}
	defer b.close()
	for _, f := range archive.File {
		b.files[partKey(f.Name)] = f
	}
	_, mains := b.relations("")
	main := mains["officeDocument"]
	if !strings.HasSuffix(main, ".xml") {
		return nil, unreadable("it is a zip archive of something else, such as .ods or .xlsb")
	}
	targets, kinds := b.relations(main)
	b.readStyles(kinds["styles"])
	b.readTexts(kinds["sharedStrings"])
	var sheets []Sheet
	var parts []string
	for t := range b.part(main) {
		switch {
		case t.opens("calcPr"):
			b.unsolved = t.isSet("fullCalcOnLoad")
		case !t.opens("sheet"):
		case len(sheets) == maxSheets:
			b.fail("more than the limit of %d sheets", maxSheets)
		default:
			state := t.attr("state")
			sheets, parts = append(sheets, Sheet{Name: t.attr("name"), Hidden: state != "" && state != "visible"}), append(parts, targets[t.attr("id")])
		}
	}
	for i, part := range parts {
		sheets[i].Rows = b.readSheet(sheets[i].Name, part)
	}
	return sheets, b.err
}

func unreadable(why string) error {
	return fmt.Errorf("not a workbook that can be read (%s); save it as .xlsx or as CSV", why)
}

func (b *book) fail(format string, args ...any) {
	if b.err == nil {
		b.err = fmt.Errorf(format+"; copy the tables to a new workbook", args...)
	}
}

// spend counts what is kept in memory, and reports whether it is within the limit.
func (b *book) spend(cells int) bool {
	if b.cells += cells; b.cells > maxCells {
		b.fail("more than the limit of %d cells, texts and styles", maxCells)
	}
	return b.err == nil
}

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// part yields the tags of a file in the archive. The empty name has none.
func (b *book) part(name string) iter.Seq[*tag] {
	return func(yield func(*tag) bool) {
		if name == "" || b.err != nil {
			return
		}
		data, whole := b.unzip(name), false
		for t := range tags(data, &whole) {
			if b.err != nil || !yield(t) {
				return
			}
		}
		if !whole && b.err == nil {
			b.err = unreadable(name + " is cut short")
		}
	}
}

func (b *book) unzip(name string) []byte {
	f := b.files[partKey(name)]
	if f == nil {
		b.err = unreadable("it lacks " + name)
		return nil
	}
	if b.unzipped += int(min(f.UncompressedSize64, maxUnzipped+1)); b.unzipped > maxUnzipped {
		b.fail("more than the limit of %d MB when unpacked", maxUnzipped>>20)
		return nil
	}
	data := bytes.NewBuffer(make([]byte, 0, f.UncompressedSize64+bytes.MinRead))
	in, err := f.Open() // it fails on more than the declared size
	if err == nil {
		_, err = io.Copy(data, in)
	}
	if err != nil {
		b.err = unreadable(err.Error())
	}
	return textfile.Decode(data.Bytes())
}

// relations returns the parts that one refers to, by their ids and by their kinds.
func (b *book) relations(of string) (byID, byKind map[string]string) {
	byID, byKind = map[string]string{}, map[string]string{}
	dir, file := path.Split(of)
	name := dir + "_rels/" + file + ".rels"
	if b.files[partKey(name)] == nil {
		return byID, byKind
	}
	for t := range b.part(name) {
		if t.opens("Relationship") && b.spend(4) {
			target := t.attr("Target")
			if !strings.HasPrefix(target, "/") {
				target = path.Join(dir, target)
			}
			byID[t.attr("Id")], byKind[path.Base(t.attr("Type"))] = target, target
		}
	}
	return byID, byKind
}

func (b *book) readTexts(part string) {
	var r richText
	for t := range b.part(part) {
		if r.take(t); t.ends("si") && b.spend(2+len(r.inks)) {
			b.texts, r = append(b.texts, r.whole()), richText{}
		}
	}
}

// A text is a cell's, before its style is known.
type text struct {
	value, doubt string
	inks         []string // the colours of its runs; "" is the cell's own
}

// on returns the cell that shows the text in a style.
func (t text) on(s style) Cell {
	c := Cell{Text: t.value, Doubt: t.doubt}
	ink, ground := cmp.Or(s.ink, black), cmp.Or(s.ground, white)
	if t.inks == nil && ink == ground || slices.ContainsFunc(t.inks, func(own string) bool { return cmp.Or(own, ink) == ground }) {
		c.Doubt = cmp.Or(c.Doubt, invisible)
	}
	return c
}

// A richText gathers the runs of a text.
type richText struct {
	text     []byte
	font     font // of the current run
	doubt    string
	inks     []string
	phonetic bool // a reading aid, which is not shown in the cell
}

func (r *richText) take(t *tag) {
	const mostInks = 16
	switch r.font.take(t); {
	case t.opens("r"):
		r.font = font{}
	case string(t.name) == "rPh":
		r.phonetic = !t.closes
	case t.ends("t") && !r.phonetic && len(r.text) <= maxText:
		run := t.text()
		if r.text = append(r.text, run...); strings.TrimSpace(run) == "" {
			return
		}
		if r.inks == nil && r.font.colour != "" && len(r.text) > len(run) {
			r.inks = []string{""}
		}
		if (r.inks != nil || r.font.colour != "") && !slices.Contains(r.inks, r.font.colour) && len(r.inks) < mostInks {
			r.inks = append(r.inks, r.font.colour)
		}
		r.doubt = cmp.Or(r.font.doubt, r.doubt)
	}
}

func (r *richText) whole() text { return text{string(r.text), r.doubt, r.inks} }
