package telegramfile

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

const (
	maxXML      = 16 << 20 // bytes
	maxXMLDepth = 64
	maxSpoilt   = 1000
	maxXMLTags  = 1 << 20 // with their attributes
)

var (
	// What has such a name may be hex, and is no telegram.
	checksumName = regexp.MustCompile(`(?i)hash|crc|check(sum|bits|$)|md[45]|sha(\d|$)|guid|uuid|signature|digest|fingerprint`)
	telegramName = regexp.MustCompile(`(?i)(telegram|tgm|user_?data|shaped)(_?(data|hex|bits))?$`)
	labelName    = regexp.MustCompile(`(?i)^((balise|telegram|tgm)_?)?(name|id|label|aspect)$`)
)

// An element is one that is open.
type element struct {
	name, label string
	line        int
	text        []byte
	last        *Entry // the latest telegram directly within it, if it still lacks its other form
	lastName    string // of the element or attribute that held it
}

// An xmlReader knows no schema, since each tool has its own: any text or attribute that looks like a telegram is one.
// It is named by the name or id of its element, or of the nearest one around it.
type xmlReader struct {
	open  []element
	found []*Entry

	holders map[string]bool   // the names that have held a sound telegram
	unclear map[*Entry]string // what is a damaged telegram only if it has such a name
	spoilt  int
}

func readXML(in io.Reader, yield func(Entry) bool) {
	r := xmlReader{open: []element{{}}, holders: map[string]bool{}, unclear: map[*Entry]string{}}
	line, err := r.read(in)
	if err != nil {
		r.found = append(r.found, &Entry{Line: line, Err: err})
	}
	for _, e := range r.found {
		if name, unclear := r.unclear[e]; unclear && !r.holders[name] && !telegramName.MatchString(name) {
			continue
		}
		if !yield(*e) {
			return
		}
	}
}

func (r *xmlReader) read(in io.Reader) (line int, err error) {
	data, err := io.ReadAll(io.LimitReader(in, maxXML+1))
	if err != nil {
		return 0, err
	}
	if len(data) > maxXML || bytes.Count(data, []byte("<"))+bytes.Count(data, []byte("=")) > maxXMLTags {
		return 0, fmt.Errorf("more than the limit of %d MB, or of %d tags and attributes, for XML; split the file", maxXML>>20, maxXMLTags)
	}
	decoder := xml.NewDecoder(bytes.NewReader(bytes.ToValidUTF8(bytes.TrimRight(data, "\x1a"), []byte("?"))))
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil } // telegrams are ASCII in any
	decoder.Entity = xml.HTMLEntity
	for {
		token, err := decoder.Token()
		line, _ = decoder.InputPos()
		if syntax, is := errors.AsType[*xml.SyntaxError](err); is {
			return syntax.Line, fmt.Errorf("not well-formed XML: %s", syntax.Msg)
		} else if errors.Is(err, io.EOF) {
			return 0, nil
		} else if err != nil {
			return line, err
		}
		if r.spoilt > maxSpoilt {
			return line, fmt.Errorf("the rest is not read, after %d texts that look like telegrams and are none; is it the right file?", maxSpoilt)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(r.open) > maxXMLDepth {
				return line, fmt.Errorf("nested deeper than the limit of %d", maxXMLDepth)
			}
			r.start(token, line)
		case xml.CharData:
			top := &r.open[len(r.open)-1]
			top.text = append(top.text, token[:min(len(token), MaxLine+1-len(top.text))]...)
		case xml.EndElement:
			r.end()
		}
	}
}

func (r *xmlReader) start(tag xml.StartElement, line int) {
	e := element{name: tag.Name.Local, line: line}
	for _, a := range tag.Attr {
		if labelName.MatchString(a.Name.Local) {
			e.label = cmp.Or(e.label, a.Value)
		}
	}
	r.open = append(r.open, e)
	for _, a := range tag.Attr {
		r.take(&r.open[len(r.open)-1], a.Name.Local, a.Value, line)
	}
}

func (r *xmlReader) end() {
	e, parent := r.open[len(r.open)-1], &r.open[len(r.open)-2]
	if text := strings.TrimSpace(string(e.text)); labelName.MatchString(e.name) {
		parent.label = cmp.Or(parent.label, text)
	} else {
		r.take(parent, e.name, text, e.line)
	}
	r.open = r.open[:len(r.open)-1]
}

// take adds a telegram, or gives the one before it its other form.
func (r *xmlReader) take(within *element, name, text string, line int) {
	const fewestDigits, surestDigits = 16, 42 // an identifier or a short hash has fewer than the second
	if len(text) < fewestDigits || checksumName.MatchString(name) {
		return
	}
	text = strings.Join(strings.FieldsFunc(text[:min(len(text), MaxLine)], func(r rune) bool { return r <= ' ' || r == ',' }), " ")
	e := &Entry{Line: line}
	switch e.Err = e.take(text); {
	case e.Err == nil:
		r.holders[name] = true
	case len(text) >= surestDigits && mostlyHex(text):
		r.spoilt++
	case len(r.unclear) < maxSpoilt && notHex(text) <= len(text)/4:
		r.unclear[e] = name
	default:
		return
	}
	if last := within.last; last != nil && e.Err == nil && within.lastName != name && (last.User.Len() == 0) != (e.User.Len() == 0) {
		last.User, last.Shaped, within.last = cmp.Or(last.User, e.User), cmp.Or(last.Shaped, e.Shaped), nil
		return
	}
	for _, around := range r.open {
		if kind := strings.ToLower(around.name); around.label != "" && strings.HasSuffix(kind, "balise") {
			e.Balise, e.Name = around.label, ""
		} else {
			e.Name = cmp.Or(around.label, e.Name)
		}
	}
	if r.found = append(r.found, e); e.Err == nil {
		within.last, within.lastName = e, name
	} else if _, unclear := r.unclear[e]; !unclear {
		within.last = nil
	}
}
