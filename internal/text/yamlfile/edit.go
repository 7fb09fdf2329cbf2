package yamlfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/leu/leu/internal/text/textfile"
)

// maxPassBytes bounds the work of an edit: each pass parses the whole text.
const maxPassBytes = 256 << 20

// Edit returns the text of a file changed as little as will make it say want. Comments and layout stay.
//
// It works in passes, each of which adds or removes at most one item of each list or mapping. So a value that an
// alias took from a changed anchor is put right by the next pass, and the last pass proves the result.
func Edit(name string, data []byte, want *Value) ([]byte, error) {
	text := bytes.Clone(textfile.Decode(data))
	for spent := 0; spent < maxPassBytes; spent += max(len(text), 64<<10) {
		f, err := Parse(name, asASCIIWhereInvalid(text))
		if err != nil {
			return nil, fmt.Errorf("the change cannot be made in the file's layout, as when it removes an anchor that is in use; make it by hand (%w)", err)
		}
		if f.Root().Value().Equal(want) {
			if mark := []byte("\uFEFF"); bytes.HasPrefix(data, mark) {
				return append(mark, text...), nil
			}
			return text, nil
		}
		e := editor{file: f, text: text, lines: lineStarts(text), newline: "\n"}
		if bytes.Contains(text, []byte("\r\n")) {
			e.newline = "\r\n"
		}
		e.change(f.root, want, nil)
		text = e.apply()
	}
	return nil, errors.New("too many rows are added or removed at once; do it in parts")
}

// asASCIIWhereInvalid lets a comment in a code page be parsed, and keeps every byte in its place.
func asASCIIWhereInvalid(text []byte) []byte {
	text = bytes.Clone(text)
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			text[at] = '?'
		}
		at += size
	}
	return text
}

func lineStarts(text []byte) []int {
	starts := []int{0}
	for i, c := range text {
		if c == '\n' || c == '\r' && !bytes.HasPrefix(text[i+1:], []byte("\n")) {
			starts = append(starts, i+1)
		}
	}
	return starts
}

// An editor gathers the splices of one pass.
type editor struct {
	file    *File
	text    []byte
	lines   []int
	newline string
	splices []splice
}

type splice struct {
	from, to int
	text     string
}

func (e *editor) splice(from, to int, text string) {
	e.splices = append(e.splices, splice{from, to, text})
}

func (e *editor) apply() (text []byte) {
	slices.SortStableFunc(e.splices, func(a, b splice) int { return cmp.Compare(a.from, b.from) })
	done := 0
	for _, s := range e.splices {
		if s.from >= done { // or else it waits for the next pass
			text, done = append(append(text, e.text[done:s.from]...), s.text...), s.to
		}
	}
	return append(text, e.text[done:]...)
}

// change makes n say want. The key is that of n, if it is a mapping's value.
func (e *editor) change(n *yaml.Node, want *Value, key *yaml.Node) {
	now := e.file.node("", n).Value()
	switch filled := len(n.Content) > 0 && len(want.Items) > 0 && now.Kind == want.Kind; {
	case now.Equal(want):
	case filled && n.Kind == yaml.SequenceNode:
		e.changeList(n, now, want)
	case filled && n.Kind == yaml.MappingNode && e.changeMap(n, now, want):
	case key != nil && (isBlock(n) || n.Kind == yaml.ScalarNode && n.Value == ""):
		e.splice(e.end(key), max(e.end(n), e.end(key)+1), ": "+want.flow())
	case n.Kind == yaml.AliasNode:
		e.splice(e.start(n), e.end(n), want.flow())
	default:
		e.splice(e.body(n), e.end(n), want.flow())
	}
}

func isBlock(n *yaml.Node) bool { return len(n.Content) > 0 && n.Style&yaml.FlowStyle == 0 }

// isSame reports whether two items of a list are one thing, though it may have changed.
func isSame(a, b *Value) bool {
	if a.Get("name") != nil || a.Get("aspect") != nil {
		return a.Get("name").String() == b.Get("name").String() && a.Get("aspect").String() == b.Get("aspect").String()
	}
	return a.Equal(b) || a.Kind == Scalar && a.Text == b.Get("name").String()
}

func (e *editor) changeList(n *yaml.Node, now, want *Value) {
	i := 0
	for i < min(len(now.Items), len(want.Items)) && isSame(now.Items[i], want.Items[i]) {
		i++
	}
	switch {
	case len(now.Items) > len(want.Items):
		e.remove(n, i, 1)
	case len(now.Items) < len(want.Items):
		e.insert(n, i, want.Items[i].flow())
	default:
		for i, item := range n.Content {
			e.change(item, want.Items[i], nil)
		}
	}
}

// changeMap reports false if it would have to take away what "<<" merges in.
func (e *editor) changeMap(n *yaml.Node, now, want *Value) bool {
	written := map[string]int{}
	for i := 0; i < len(n.Content); i += 2 {
		written[n.Content[i].Value] = i
	}
	for _, key := range now.Keys {
		if i, is := written[key]; want.Get(key) == nil {
			if is && len(n.Content) > 2 {
				e.remove(n, i, 2)
			}
			return is && len(n.Content) > 2
		}
	}
	for k, key := range want.Keys {
		if i, is := written[key]; is {
			e.change(n.Content[i+1], want.Items[k], n.Content[i])
		} else if !want.Items[k].Equal(now.Get(key)) {
			e.insert(n, len(n.Content), Quote(key)+": "+want.Items[k].flow())
		}
	}
	return true
}

// remove takes out so many nodes of a collection, which has more.
func (e *editor) remove(n *yaml.Node, i, count int) {
	from, to := e.start(n.Content[i]), e.end(n.Content[i+count-1])
	ownLine := n.Kind == yaml.SequenceNode || len(bytes.TrimSpace(e.text[e.lineStart(from):from])) == 0
	switch {
	case isBlock(n) && ownLine:
		e.splice(e.lineStart(e.itemStart(n, i)), e.nextLine(to), "")
	case i+count < len(n.Content):
		e.splice(from, e.start(n.Content[i+count]), "")
	default:
		e.splice(e.end(n.Content[i-1]), to, "")
	}
}

// insert puts an item before node i of a collection, which is not empty.
func (e *editor) insert(n *yaml.Node, i int, item string) {
	switch first := e.itemStart(n, 0); {
	case !isBlock(n) && i == 0:
		e.splice(first, first, item+", ")
	case !isBlock(n):
		e.splice(e.end(n.Content[i-1]), e.end(n.Content[i-1]), ", "+item)
	default:
		line := strings.Repeat(" ", utf8.RuneCount(e.text[e.lineStart(first):first]))
		if n.Kind == yaml.SequenceNode {
			line += "- "
		}
		at := e.lineStart(first)
		if i > 0 {
			at = e.nextLine(e.end(n.Content[i-1]))
		}
		if at == len(e.text) && at != e.lineStart(at) {
			line = e.newline + line
		}
		e.splice(at, at, line+item+e.newline)
	}
}

// itemStart is where an item begins, with its dash if it has one.
func (e *editor) itemStart(n *yaml.Node, i int) int {
	at := e.start(n.Content[i])
	if n.Kind == yaml.SequenceNode && isBlock(n) {
		return max(bytes.LastIndexByte(e.text[:at], '-'), 0)
	}
	return at
}

func (e *editor) lineStart(at int) int {
	i, found := slices.BinarySearch(e.lines, at)
	if found {
		return at
	}
	return e.lines[i-1]
}

func (e *editor) nextLine(at int) int {
	if i, _ := slices.BinarySearch(e.lines, at+1); i < len(e.lines) {
		return e.lines[i]
	}
	return len(e.text)
}

// start returns the place of a node's first byte. The parser counts columns in characters.
func (e *editor) start(n *yaml.Node) int {
	at := e.lines[min(n.Line, len(e.lines))-1]
	for range n.Column - 1 {
		_, size := utf8.DecodeRune(e.text[at:])
		at += size
	}
	return at
}

// body is start, after any anchor.
func (e *editor) body(n *yaml.Node) int {
	at := e.start(n)
	if n.Anchor != "" {
		at = len(e.text) - len(bytes.TrimLeft(e.text[min(at+1+len(n.Anchor), len(e.text)):], " \t\r\n"))
	}
	return at
}

// end returns the place after a node's last byte, which the parser does not keep.
func (e *editor) end(n *yaml.Node) int {
	switch {
	case n.Kind == yaml.AliasNode:
		return e.start(n) + 1 + len(n.Value)
	case isBlock(n):
		return e.end(n.Content[len(n.Content)-1])
	case n.Kind != yaml.ScalarNode:
		return e.closingBracket(n) + 1
	case n.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0:
		return e.closingQuote(e.body(n)) + 1
	}
	at := e.body(n)
	for word := range strings.FieldsSeq(n.Value) { // it may run over several lines
		at += max(bytes.Index(e.text[at:], []byte(word)), 0) + len(word)
	}
	return min(at, len(e.text))
}

func (e *editor) closingBracket(n *yaml.Node) int {
	at := e.body(n)
	if len(n.Content) > 0 {
		at = e.end(n.Content[len(n.Content)-1])
	}
	for ; at < len(e.text)-1 && e.text[at] != ']' && e.text[at] != '}'; at++ {
		if e.text[at] == '#' {
			at = e.nextLine(at) - 1
		}
	}
	return min(at, len(e.text)-1)
}

func (e *editor) closingQuote(open int) int {
	quote := e.text[open]
	for at := open + 1; at < len(e.text)-1; at++ {
		if c := e.text[at]; quote == '"' && c == '\\' || quote == '\'' && c == quote && e.text[at+1] == quote {
			at++
		} else if c == quote {
			return at
		}
	}
	return len(e.text) - 1
}
