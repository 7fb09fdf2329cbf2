package yamlfile

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/leu/leu/internal/text/suggest"
)

// A Node is a value in a file, or the absence of one. An absent node gives
// zero values and records no mistake of type.
type Node struct {
	file  *File
	value *yaml.Node // nil if absent
	key   string
	line  int
}

func (f *File) node(key string, value *yaml.Node) Node {
	line := value.Line
	if value.Alias != nil {
		value = value.Alias
	}
	return Node{file: f, value: value, key: key, line: line}
}

// Present reports whether the file has this value.
func (n Node) Present() bool { return n.value != nil }

// Key returns the key that the value, or its list, stands under.
func (n Node) Key() string { return n.key }

// Line returns the line of the value's key; for an absent value, of the map that lacks it.
func (n Node) Line() int { return n.line }

// IsMap reports whether the value is keys and values.
func (n Node) IsMap() bool { return n.is(yaml.MappingNode) }

// IsList reports whether the value is a list.
func (n Node) IsList() bool { return n.is(yaml.SequenceNode) }

func (n Node) is(kind yaml.Kind) bool { return n.Present() && n.value.Kind == kind }

func (n Node) isNull() bool { return n.is(yaml.ScalarNode) && n.value.Tag == "!!null" }

// Fail records a mistake at this value.
func (n Node) Fail(message, remedy string) {
	n.file.add(Mistake{n.line, message, remedy})
}

// List returns the items of a list. Any other value is a list of one.
func (n Node) List() []Node {
	switch {
	case !n.Present() || n.isNull() || n.file.full():
		return nil
	case !n.IsList():
		return []Node{n}
	case len(n.value.Content) > maxItems:
		n.Fail(fmt.Sprintf("%d %s are more than the limit of %d items in a list", len(n.value.Content), n.key, maxItems), "is it the right file?")
		return nil
	}
	items := make([]Node, len(n.value.Content))
	for i, item := range n.value.Content {
		items[i] = n.file.node(n.key, item)
	}
	return items
}

// Entries returns the values of a map with any keys, in order, and then those merged in by "<<".
func (n Node) Entries() []Node {
	if !n.Present() || n.isNull() || n.file.full() {
		return nil
	}
	if n.IsMap() && len(n.value.Content) > 2*maxKeys {
		n.Fail(fmt.Sprintf("%s has more than the limit of %d keys", n.key, maxKeys), "is it the right file?")
		return nil
	}
	if !n.IsMap() {
		n.Fail(n.key+" must be keys and values", "write it as {key: value, ...}")
		return nil
	}
	var entries, merged []Node
	lines := map[string]int{}
	for pair := range slices.Chunk(n.rejoined(), 2) {
		entry := n.file.node(n.file.node("a key", pair[0]).Text(), pair[1])
		entry.line = pair[0].Line
		if pair[0].Tag == "!!merge" {
			for _, other := range entry.List() {
				merged = append(merged, other.Entries()...)
			}
		} else if first, twice := lines[entry.key]; twice {
			entry.Fail(fmt.Sprintf("key %q is given twice, first on line %d", entry.key, first), "remove one")
		} else {
			lines[entry.key] = entry.line
			entries = append(entries, entry)
		}
	}
	for _, entry := range merged {
		if _, overridden := lines[entry.key]; !overridden {
			lines[entry.key] = entry.line
			entries = append(entries, entry)
		}
	}
	return entries
}

// rejoined returns a map's keys and values. In {length: 1,4 km}, YAML takes "4 km" for a further key without
// a value; that is recorded as one mistake, and the value is put together again.
func (n Node) rejoined() []*yaml.Node {
	if n.value.Style&yaml.FlowStyle == 0 {
		return n.value.Content
	}
	content := make([]*yaml.Node, 0, len(n.value.Content))
	for pair := range slices.Chunk(n.value.Content, 2) {
		if last := len(content) - 1; last > 0 && pair[1].Tag == "!!null" && pair[1].Value == "" && cutAtComma(content[last], pair[0]) {
			whole := *content[last]
			whole.Value += "," + pair[0].Value
			content[last] = &whole
			n.file.add(Mistake{whole.Line, fmt.Sprintf("between braces, the comma in %s %.40q ends the value", content[last-1].Value, whole.Value),
				"use a decimal point and no separator of thousands"})
		} else {
			content = append(content, pair...)
		}
	}
	return content
}

func cutAtComma(value, rest *yaml.Node) bool {
	const digits = "0123456789"
	return len(value.Value) <= MaxName && value.Line == rest.Line && value.Column+len(value.Value)+1 == rest.Column &&
		strings.TrimRight(value.Value, digits) != value.Value && strings.TrimLeft(rest.Value, digits) != rest.Value
}

// A Map is a map whose keys are known in advance.
type Map struct {
	Node
	entries []Node
}

// Map reads a map and records a mistake for each key that is not one of known.
// A misspelt key's value is still read, so that nothing else is reported for the lack of it.
func (n Node) Map(known ...string) Map {
	m := Map{Node: n, entries: n.Entries()}
	for _, entry := range m.entries {
		if !slices.Contains(known, entry.key) {
			remedy := suggest.Remedy(entry.key, known)
			if _, blank := oddBlank([]byte(entry.key + ":")); blank != "" {
				remedy = "it has " + blank + "; type the blank again"
			}
			entry.Fail(fmt.Sprintf("unknown key %q in %s", entry.key, n.key), remedy)
			if entry.key = suggest.Likely(entry.key, known); entry.key != "" {
				m.entries = append(m.entries, entry) // after the key itself, if that is there too
			}
		}
	}
	return m
}

// Get returns the value of a key that may be left out.
func (m Map) Get(key string) Node {
	for _, entry := range m.entries {
		if entry.key == key {
			return entry
		}
	}
	return Node{file: m.file, key: key, line: m.line}
}

// Need returns the value of a key, and records a mistake if a map that is present lacks it.
func (m Map) Need(key string) Node {
	n := m.Get(key)
	if !n.Present() && (m.IsMap() || m.isNull()) {
		m.Fail(fmt.Sprintf("key %q is missing in %s", key, m.key), "add it")
	}
	return n
}

// NeedFormat records a mistake unless the key "format" has the version that this release reads.
func (m Map) NeedFormat(version int) {
	if n := m.Need("format"); n.Present() && n.Int() != version {
		n.Fail(fmt.Sprintf("format %s is not one that this leu reads", n.Text()), fmt.Sprintf("write format: %d, or use a newer leu", version))
	}
}
