// Package yamlfile reads YAML strictly, keeps line numbers, and collects every mistake.
//
// A reader walks the [Node] tree and asks for the types that it expects. A node
// of another type records a [Mistake] and gives a zero value, so that reading
// goes on. Scalars are taken as written: 010 is ten, and ON is a word.
package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/leu/leu/internal/text/textfile"
)

// Limits on a file. Values and depth are counted with every alias expanded.
const (
	MaxBytes  = 16 << 20
	MaxValues = 4_000_000
	MaxDepth  = 64

	// MaxWritten limits the values as they stand in the text. The parser takes 200 bytes for each.
	MaxWritten = 1_200_000

	maxMistakes = 1000
	maxKeys     = 20_000  // of one map
	maxItems    = 200_000 // of one list
)

// A Mistake is something wrong in a file that parses as YAML.
type Mistake struct {
	Line    int
	Message string
	Remedy  string
}

// An Error is why a file could not be read as YAML at all.
type Error struct {
	File   string
	Line   int // 0 if unknown
	Reason string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Reason
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Reason)
}

// A File is one YAML document and the mistakes found in it so far.
type File struct {
	Name     string
	root     *yaml.Node
	mistakes []Mistake
	seen     map[Mistake]bool // an alias repeats its anchor's mistakes
	failures int
}

// Load reads and parses a file. The path "-" is standard input.
func Load(path string) (*File, error) {
	data, err := textfile.Read(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse fails with an [Error] if data is not one YAML document within the limits.
func Parse(name string, data []byte) (*File, error) {
	if len(data) > MaxBytes {
		return nil, &Error{name, 0, fmt.Sprintf("larger than the limit of %d MB; split it", MaxBytes>>20)}
	}
	// A code page does no harm in a comment. Text reports it in a value.
	text := textfile.Decode(data)
	if !utf8.Valid(text) {
		text = bytes.ToValidUTF8(text, []byte(string(utf8.RuneError)))
	}
	if line := lineBeyond(text, MaxWritten); line > 0 {
		return nil, &Error{name, line, fmt.Sprintf("more than the limit of %d values; split the file", MaxWritten)}
	}
	first, second, err := decode(text)
	if err != nil {
		return nil, syntaxError(name, text, err)
	}
	f := &File{Name: name, root: &yaml.Node{Kind: yaml.MappingNode, Line: 1}, seen: map[Mistake]bool{}}
	if !isEmpty(&first) {
		f.root = first.Content[0]
	}
	if !isEmpty(&second) {
		f.add(Mistake{second.Line, "a second YAML document begins here", "remove the --- line, or move what follows it to its own file"})
	}
	budget := MaxValues
	if err := checkSize(f.root, 0, &budget); err != nil {
		err.File = name
		return nil, err
	}
	return f, nil
}

// decode reads the first two documents.
func decode(text []byte) (first, second yaml.Node, err error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	if err = decoder.Decode(&first); err == nil {
		err = decoder.Decode(&second)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return first, second, err
}

func isEmpty(document *yaml.Node) bool {
	return len(document.Content) == 0 || document.Content[0].Tag == "!!null"
}

var parserPrefix = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// The search for a syntax error's line parses the text some twenty times, so a larger one gets the parser's line.
const maxSearched = 256 << 10

// failingLine returns the first line up to which the text fails as the whole does.
// The parser's own line is where the enclosing list or map begins, which may be far above.
func failingLine(text []byte, whole error) int {
	ends := []int{0}
	for line := range bytes.Lines(text) {
		ends = append(ends, ends[len(ends)-1]+len(line))
	}
	return sort.Search(len(ends), func(lines int) bool {
		_, _, err := decode(text[:ends[lines]])
		return err != nil && err.Error() == whole.Error()
	})
}

func syntaxError(file string, text []byte, err error) error {
	if line, name := oddBlank(text); line > 0 {
		return &Error{file, line, "not valid YAML: " + name + " stands where YAML needs a plain blank; type the blank again"}
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return &Error{file, 0, "not valid YAML, nor any other text; is it the right file?"}
	}
	message, line := err.Error(), 0
	if match := parserPrefix.FindStringSubmatch(message); match != nil { // the parser's errors have no fields
		message = message[len(match[0]):]
		line, _ = strconv.Atoi(match[1])
	}
	if len(text) <= maxSearched && bytes.IndexByte(text, '\n') >= 0 {
		line = failingLine(text, err)
	}
	if lines := bytes.SplitN(text, []byte("\n"), line+1); line > 0 && line <= len(lines) && bytes.HasPrefix(bytes.TrimLeft(lines[line-1], " "), []byte("\t")) {
		return &Error{file, line, "not valid YAML: the line is indented with a tab; use blanks, not tabs"}
	}
	return &Error{file, line, "not valid YAML: " + message + "; check the brackets, quotes and indentation (blanks, not tabs) at or near that place"}
}

func checkSize(n *yaml.Node, depth int, budget *int) *Error {
	if *budget--; *budget < 0 {
		return &Error{Line: n.Line, Reason: fmt.Sprintf("more than the limit of %d values once aliases are expanded; use fewer aliases, or split the file", MaxValues)}
	}
	if depth > MaxDepth {
		return &Error{Line: n.Line, Reason: fmt.Sprintf("nested deeper than the limit of %d; does an alias contain itself?", MaxDepth)}
	}
	if n.Alias != nil {
		return checkSize(n.Alias, depth+1, budget)
	}
	for _, child := range n.Content {
		if err := checkSize(child, depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

// Root returns the top of the document. That of an empty file is an empty map.
func (f *File) Root() Node {
	return f.node("the file", f.root)
}

// Mistakes returns what was found so far, by line.
func (f *File) Mistakes() []Mistake {
	slices.SortStableFunc(f.mistakes, func(a, b Mistake) int { return a.Line - b.Line })
	return f.mistakes
}

// Err returns every mistake, one a line, or nil.
func (f *File) Err() error {
	var lines []string
	for _, m := range f.Mistakes() {
		lines = append(lines, fmt.Sprintf("%s:%d: %s; %s", f.Name, m.Line, m.Message, m.Remedy))
	}
	if lines == nil {
		return nil
	}
	return errors.New(strings.Join(lines, "\n"))
}

// Failures counts the mistakes so far, repeated ones too. It tells whether one part of a file was read cleanly.
func (f *File) Failures() int { return f.failures }

func (f *File) add(m Mistake) {
	f.failures++
	if f.full() || f.seen[m] {
		return
	}
	if f.seen[m] = true; len(f.mistakes) == maxMistakes {
		m.Message, m.Remedy = fmt.Sprintf("there are more mistakes than these %d", maxMistakes), "is it the right file?"
	}
	f.mistakes = append(f.mistakes, m)
}

// full reports whether no more mistakes are kept. Lists and maps are then empty, so that a reader ends soon.
func (f *File) full() bool { return len(f.mistakes) > maxMistakes || f.failures > 100*maxMistakes }
