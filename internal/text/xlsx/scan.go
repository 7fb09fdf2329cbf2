package xlsx

import (
	"bytes"
	"html"
	"iter"
	"regexp"
	"strconv"
)

// A tag begins or ends an XML element; an empty element gives one of each.
// A sheet may have millions of empty cells, for which encoding/xml takes a quarter of a minute.
type tag struct {
	name   []byte // without its prefix
	attrs  []byte
	closes bool
	before []byte // the text since the last tag, as it is written
}

// tags yields those of a part. It ends early, with *whole unset, if the part is cut short.
func tags(data []byte, whole *bool) iter.Seq[*tag] {
	return func(yield func(*tag) bool) {
		var t tag
		depth, from := 0, 0
		for at := 0; at < len(data); at++ {
			if data[at] != '<' {
				continue
			}
			end := tagEnd(data, at)
			if end < 0 {
				return
			}
			if body := data[at+1 : end]; len(body) > 0 && body[0] != '!' && body[0] != '?' {
				empty := t.parse(body)
				if t.before, from = data[from:at], end+1; !yield(&t) {
					return
				}
				switch {
				case empty:
					if t.closes, t.before = true, nil; !yield(&t) {
						return
					}
				case t.closes:
					depth--
				default:
					depth++
				}
			}
			at = end
		}
		*whole = depth == 0 && from > 0
	}
}

// tagEnd returns the place of the ">" that ends the markup which begins at data[at], or -1.
func tagEnd(data []byte, at int) int {
	if at+2 < len(data) && data[at+1] == '!' && (data[at+2] == '-' || data[at+2] == '[') {
		end := "-->"
		if data[at+2] == '[' {
			end = "]]>"
		}
		if i := bytes.Index(data[at:], []byte(end)); i >= 0 {
			return at + i + 2
		}
		return -1
	}
	for quote := byte(0); at < len(data); at++ {
		switch b := data[at]; {
		case b == quote:
			quote = 0
		case quote != 0:
		case b == '>':
			return at
		case b == '"' || b == '\'':
			quote = b
		}
	}
	return -1
}

// parse takes what stands between the angle brackets, and reports whether the element is empty.
func (t *tag) parse(body []byte) (empty bool) {
	if t.closes = body[0] == '/'; t.closes {
		body = body[1:]
	} else if empty = body[len(body)-1] == '/'; empty {
		body = body[:len(body)-1]
	}
	start, end := 0, 0
	for ; end < len(body) && body[end] > ' '; end++ {
		if body[end] == ':' {
			start = end + 1
		}
	}
	t.name, t.attrs = body[start:end], body[end:]
	return empty
}

func (t *tag) opens(name string) bool { return !t.closes && string(t.name) == name }
func (t *tag) ends(name string) bool  { return t.closes && string(t.name) == name }

// raw returns an attribute's value as it is written, whatever the prefix of its name.
func (t *tag) raw(name string) []byte {
	for rest := t.attrs; len(rest) > 0; {
		open := bytes.IndexAny(rest, `"'`)
		if open < 0 {
			break
		}
		key := bytes.Trim(rest[:open], " \t\r\n=")
		var value []byte
		if value, rest, _ = bytes.Cut(rest[open+1:], rest[open:open+1]); string(key[bytes.IndexByte(key, ':')+1:]) == name {
			return value
		}
	}
	return nil
}

func (t *tag) attr(name string) string { return html.UnescapeString(string(t.raw(name))) }

func (t *tag) number(name string) int {
	raw := t.raw(name)
	if raw == nil {
		return 0
	}
	n, _ := strconv.Atoi(string(raw))
	return n
}

func (t *tag) isSet(name string) bool {
	value := string(t.raw(name))
	return value == "1" || value == "true"
}

// isTiny reports whether a height or a width is given, and too small to show anything.
func (t *tag) isTiny(name string, least float64) bool {
	raw := t.raw(name)
	if raw == nil {
		return false
	}
	size, err := strconv.ParseFloat(string(raw), 64)
	return err == nil && size < least
}

var escapes = regexp.MustCompile(`(?s)<!\[CDATA\[.*?\]\]>|<!--.*?-->|&#?\w+;|_x[0-9A-Fa-f]{4}_`)

// text returns what comes before the tag.
func (t *tag) text() string {
	const longestEscape = len("&#x10FFFF;")
	t.before = t.before[:min(len(t.before), longestEscape*maxText)] // no cell shows more
	if !bytes.ContainsAny(t.before, "<&") && !bytes.Contains(t.before, []byte("_x")) {
		return string(t.before)
	}
	if !bytes.Contains(t.before, []byte("<")) && !bytes.Contains(t.before, []byte("_x")) {
		return html.UnescapeString(string(t.before))
	}
	return escapes.ReplaceAllStringFunc(string(t.before), func(escape string) string {
		switch {
		case escape[0] == '&':
			return html.UnescapeString(escape)
		case escape[0] == '_':
			code, _ := strconv.ParseUint(escape[2:6], 16, 16)
			return string(rune(code))
		case escape[2] == '[':
			return escape[len("<![CDATA[") : len(escape)-len("]]>")]
		}
		return ""
	})
}
