// Package imx makes a configuration from a signalling design in ProRail's IMX 12.
package imx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html/charset"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/textfile"
)

// Limits on a design. A line of 80 km has 3.5 MB and 40,000 elements, 12 deep.
const (
	MaxBytes      = 64 << 20 // of the archive, and of the XML in it
	maxElements   = 500_000
	maxAttributes = 1_000_000
	maxDepth      = 64
	maxEntries    = 10_000
)

// CoreFile is the one of a container that holds the design.
const CoreFile = "SignalingDesign.xml"

// Is reports whether a file is XML, or an archive that is no workbook.
func Is(data []byte) bool {
	if archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data))); err == nil || errors.Is(err, zip.ErrInsecurePath) {
		return !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "[Content_Types].xml" || f.Name == "mimetype" })
	}
	if bytes.HasPrefix(data, []byte("PK")) { // cut short
		return bytes.Contains(data, []byte(CoreFile))
	}
	head := bytes.TrimSpace(textfile.Decode(data[:min(len(data), 4096)]))
	return bytes.HasPrefix(head, []byte("<")) && (bytes.Contains(head, []byte("IMSpoor")) || bytes.HasPrefix(head, []byte("<?xml")) && !bytes.Contains(head, []byte("urn:schemas-microsoft-com")))
}

// unpack returns the design's XML from a container, or the data itself if that is none.
func unpack(data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte("PK")) {
		return data, nil
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written by its path
		return nil, fmt.Errorf("%w; get the archive again", err)
	}
	if len(archive.File) > maxEntries {
		return nil, fmt.Errorf("the archive has %d files, more than the limit of %d; give its %s alone", len(archive.File), maxEntries, CoreFile)
	}
	cores := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool {
		return !strings.HasSuffix(strings.ToLower(f.Name), strings.ToLower(CoreFile)) || strings.HasPrefix(path.Base(f.Name), "._")
	})
	if len(cores) != 1 {
		return nil, fmt.Errorf("the archive has %d files called %s, and an IMX 12 container has one; unpack it, and give the design's XML file", len(cores), CoreFile)
	}
	// The reader fails as soon as there is more than the size that the archive states.
	if size := cores[0].UncompressedSize64; size > MaxBytes {
		return nil, fmt.Errorf("%q unpacks to %d MB, more than the limit of %d MB; export a smaller area", cores[0].Name, size>>20, MaxBytes>>20)
	}
	r, err := cores[0].Open()
	if err == nil {
		defer r.Close()
		data, err = io.ReadAll(r)
	}
	if err != nil {
		return nil, fmt.Errorf("%q: %w; get the archive again", cores[0].Name, err)
	}
	return data, nil
}

// An element is one of the XML. A nil element has nothing in it.
type element struct {
	tag      string
	line     int
	attrs    []xml.Attr
	text     string
	children []*element
}

// A document is the design's elements, indexed.
type document struct {
	root   *element
	byTag  map[string][]*element
	byPUIC map[string]*element
	wrong  error // the first value that could not be read
}

func parse(data []byte) (*document, error) {
	wide := textfile.WideEncoding(data) != nil
	if wide {
		data = textfile.Decode(data)
	}
	// The decoder keeps all of an element's attributes before it tells of one, so they are counted first.
	if bytes.Count(data, []byte("=")) > maxAttributes {
		return nil, fmt.Errorf("line 1: past the limit of %d attributes; export a smaller area", maxAttributes)
	}
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimPrefix(data, []byte("\xEF\xBB\xBF"))))
	decoder.CharsetReader = func(label string, r io.Reader) (io.Reader, error) {
		if wide {
			return r, nil
		}
		return charset.NewReaderLabel(label, r)
	}
	d := &document{byTag: map[string][]*element{}, byPUIC: map[string]*element{}}
	open := []*element{{}}
	for count := 0; ; {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) && d.root != nil {
			return d, nil
		} else if err != nil {
			return nil, fmt.Errorf("line %d: not whole XML (%w); export the design again", line, err)
		}
		switch parent := open[len(open)-1]; token := token.(type) {
		case xml.StartElement:
			if count++; count > maxElements || len(open) > maxDepth {
				return nil, fmt.Errorf("line %d: past the limit of %d elements, %d deep; export a smaller area", line, maxElements, maxDepth)
			}
			e := &element{tag: token.Name.Local, line: line, attrs: token.Attr}
			if err := d.add(e); err != nil {
				return nil, err
			}
			parent.children, open = append(parent.children, e), append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if text := bytes.TrimSpace(token); parent.text == "" && parent.tag != "coordinates" {
				parent.text = string(text)
			}
		}
	}
}

func (d *document) add(e *element) error {
	if version := e.attr("imxVersion"); d.root == nil {
		if d.root = e; e.tag != "SignalingDesign" || !strings.HasPrefix(version, "12.") {
			return fmt.Errorf("line %d: this is %.40q of version %.20q, and only a SignalingDesign of IMX 12 can be read; export that", e.line, e.tag, version)
		}
	}
	if d.byTag[e.tag] = append(d.byTag[e.tag], e); e.attr("puic") != "" {
		d.byPUIC[e.attr("puic")] = e
	}
	return nil
}

func (e *element) attr(name string) string {
	for i := 0; e != nil && i < len(e.attrs); i++ {
		if e.attrs[i].Name.Local == name {
			return strings.TrimSpace(e.attrs[i].Value)
		}
	}
	return ""
}

// is reads a flag.
func (e *element) is(name string) bool { return strings.EqualFold(e.attr(name), "true") }

// all returns the elements of a tag beneath e, at any depth.
func (e *element) all(tag string) (found []*element) {
	for i := 0; e != nil && i < len(e.children); i++ {
		if child := e.children[i]; child.tag == tag {
			found = append(found, child)
		} else {
			found = append(found, child.all(tag)...)
		}
	}
	return found
}

// child returns the first of a tag, or nil.
func (e *element) child(tag string) *element {
	for i := 0; e != nil && i < len(e.children); i++ {
		if e.children[i].tag == tag {
			return e.children[i]
		}
	}
	return nil
}

// value returns the text of a child, or else an attribute.
func (e *element) value(name string) string {
	if child := e.child(name); child != nil {
		return child.text
	}
	return e.attr(name)
}

// ref returns the element that an attribute names, or nil.
func (d *document) ref(e *element, attr string) *element { return d.byPUIC[e.attr(attr)] }

// No measure, speed or code in a design is larger.
const largest = 1e7

// number reads a value that must be there. One that is no number makes the import fail.
func (d *document) number(e *element, name string) float64 {
	return d.parseNumber(e, name, e.value(name))
}

func (d *document) parseNumber(e *element, name, text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err == nil && math.Abs(x) <= largest {
		return x
	}
	if d.wrong == nil {
		d.wrong = fmt.Errorf("line %d: %s of %s is %.40q, and not a number in range; correct the design", e.line, name, e.tag, text)
	}
	return 0
}

func (d *document) metres(e *element, name string) site.Length {
	return site.Length(math.Round(d.number(e, name) * float64(site.Metre)))
}
