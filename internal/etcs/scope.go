package etcs

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/yamlfile"
)

// An entry is one key of a YAML map, under today's name for it.
type entry struct {
	key  string
	node yamlfile.Node
	used bool
}

// A scope is where the variables of a header, packet or item are looked up:
// in its own map, and then in what the telegram's row gives.
type scope struct {
	node    yamlfile.Node
	what    fmt.Stringer
	entries []entry
	row     *scope
	missing []string
}

type label string

func (l label) String() string { return string(l) }

// entries reads a map. Variables take any letter case and their old names.
func entries(n yamlfile.Node) []entry {
	nodes := n.Entries()
	all := make([]entry, 0, len(nodes))
	for _, node := range nodes {
		key := currentName(node.Key())
		if variablesByName[strings.TrimSuffix(key, secondSuffix)] == nil {
			key = strings.ToLower(key)
		}
		if key == "NID_PACKET" {
			key = "packet"
		}
		if i := slices.IndexFunc(all, func(e entry) bool { return e.key == key }); i >= 0 {
			node.Fail(fmt.Sprintf("%s is given twice, first as %s on line %d", key, all[i].node.Key(), all[i].node.Line()), "remove one")
			continue
		}
		if all = append(all, entry{key: key, node: node}); len(all) > maxKeys {
			n.Fail(fmt.Sprintf("%s has more than %d keys", n.Key(), maxKeys), "no packet has so many; check the indentation")
			break
		}
	}
	return all
}

const maxKeys = 100

// IsVariable reports whether a key names a variable.
func IsVariable(key string) bool {
	return variablesByName[strings.TrimSuffix(currentName(key), secondSuffix)] != nil
}

func (s *scope) find(key string) *entry {
	for ; s != nil; s = s.row {
		for i := range s.entries {
			if s.entries[i].key == key {
				return &s.entries[i]
			}
		}
	}
	return nil
}

func (s *scope) take(key string) (yamlfile.Node, bool) {
	e := s.find(key)
	if e == nil {
		return yamlfile.Node{}, false
	}
	e.used = true
	return e.node, true
}

// gives reports whether any variable of l is written.
func (s *scope) gives(l layout) bool {
	return slices.ContainsFunc(l, func(st step) bool { return st.form != formBlock && s.find(st.key) != nil })
}

// close reports the keys that l had no place for, and those that it lacked.
func (b *builder) close(s *scope, l layout) {
	for _, e := range s.entries {
		if e.used {
			continue
		}
		known := l.keys()
		switch {
		case e.key == "L_PACKET" || e.key == "N_ITER" || e.key == "L_TEXT":
			b.fail(e.node, e.key+" is worked out", "remove it")
		case !slices.Contains(known, e.key):
			known = slices.DeleteFunc(known, func(key string) bool { return key == "NID_PACKET" || key == "L_PACKET" })
			remedy := "remove it"
			if inner := l.listWith(e.key); inner != "" {
				remedy = fmt.Sprintf("put it in an item of %s: [{%s: ...}]", inner, e.key)
				s.missing = slices.DeleteFunc(s.missing, func(key string) bool { return key == inner })
			} else if len(known) > 0 {
				remedy = suggest.Remedy(e.node.Key(), known)
				nearest := suggest.Nearest(e.node.Key(), known)
				s.missing = slices.DeleteFunc(s.missing, func(key string) bool { return key == nearest })
			}
			b.fail(e.node, fmt.Sprintf("unknown key %q in %s", e.node.Key(), s.what), remedy)
		case !b.failed: // else its qualifier may be what failed
			b.fail(e.node, fmt.Sprintf("%s has no place in %s with this %s", e.key, s.what, l.qualifierOf(e.key)), "remove it, or change the qualifier")
		}
	}
	if len(s.missing) == 0 {
		return
	}
	at, what := s.node, s.what.String()
	if s.row != nil && s.row.node.Line() > at.Line() {
		// The packet comes from a set, which may leave this open on purpose.
		at, what = s.row.node, fmt.Sprintf("%s of line %d", what, s.node.Line())
	}
	b.fail(at, fmt.Sprintf("%s lacks %s", what, strings.Join(s.missing, ", ")), "give each variable a value; docs/etcs-reference.md lists them")
}

// listWith returns the key of the list whose items have a key, or "".
func (l layout) listWith(key string) string {
	for _, s := range l {
		if s.form == formList && slices.Contains(s.body.keys(), key) {
			return s.key
		}
		if inner := s.body.listWith(key); s.form == formBlock && inner != "" {
			return inner
		}
	}
	return ""
}

// qualifierOf returns the variables that a key's presence depends on.
func (l layout) qualifierOf(key string) string {
	for _, s := range l {
		if s.form == formBlock && slices.Contains(s.body.keys(), key) {
			if inner := s.body.qualifierOf(key); inner != "" {
				return s.name + " and " + inner
			}
			return s.name
		}
	}
	return ""
}

// builder makes a telegram from YAML, and records each mistake in the file.
type builder struct {
	failed  bool
	seen    qualifiers
	sources map[qualifier]yamlfile.Node // where each distance of the packet stands
	id      uint8                       // of the packet
	noted   *Sources                    // may be nil
}

func (b *builder) fail(n yamlfile.Node, message, remedy string) {
	b.failed = true
	n.Fail(message, remedy)
}

func (b *builder) fields(l layout, s *scope, fields Fields) Fields {
	for i := range l {
		st := &l[i]
		f := Field{Variable: st.variable}
		if st.form == formBlock {
			if b.seen.admit(st) {
				fields = b.fields(st.body, s, fields)
			}
			continue
		}
		if st.name == "NID_PACKET" || st.name == "L_PACKET" {
			f.step = st
			fields = append(fields, f)
			continue
		}
		n, given := s.take(st.key)
		switch {
		case given && st.form == formVariable:
			f = b.value(st.variable, n)
		case given && st.form == formList:
			f.Items, f.Value = b.list(st, n)
		case given && st.form == formText:
			f.Items, f.Value = b.text(st, n)
		case given:
			f.Data = b.bits(n)
		case f.kind == kindPresence:
			if next := &l[i+1]; next.values[0] == 1 && s.gives(next.body) {
				f.Value = 1
			}
		case st.name == "Q_SCALE", st.form == formRest, st.form == formList && !st.leading:
		default:
			s.missing = append(s.missing, st.key)
			b.failed = true
		}
		f.step = st
		b.seen.note(f)
		fields = append(fields, f)
	}
	return fields
}

func (b *builder) value(v *Variable, n yamlfile.Node) Field {
	text := n.Name()
	if text == "" {
		b.failed = true
		return Field{Variable: v}
	}
	f, err := v.parse(text)
	if err != nil {
		b.fail(n, err.message, err.remedy)
		return Field{Variable: v}
	}
	if f.scale != 0 {
		b.sources[qualifier{v, f.Value}] = n
	}
	if b.noted != nil {
		*b.noted = append(*b.noted, notedValue{v, uint32(f.Value), int32(n.Line()), b.id})
	}
	return f
}

func (b *builder) list(st *step, n yamlfile.Node) (items []Fields, count uint64) {
	nodes, least := n.List(), 0
	if st.leading {
		least = 1
	}
	if most := least + int(st.variable.max); len(nodes) < least || len(nodes) > most {
		b.fail(n, fmt.Sprintf("%s has %d items", st.key, len(nodes)), fmt.Sprintf("give %d to %d", least, most))
		return nil, 0
	}
	for _, node := range nodes {
		s := &scope{node: node, what: label("an item of " + st.key)}
		if len(st.body) == 1 && !node.IsMap() {
			s.entries = []entry{{key: st.body[0].key, node: node}}
		} else {
			s.entries = entries(node)
		}
		items = append(items, b.fields(st.body, s, make(Fields, 0, len(st.body))))
		b.close(s, st.body)
	}
	return items, uint64(len(items) - least)
}

func (b *builder) text(st *step, n yamlfile.Node) (items []Fields, count uint64) {
	character := &st.body[0]
	for _, r := range n.Text() {
		if r > unicode.MaxLatin1 {
			b.fail(n, fmt.Sprintf("X_TEXT has %q, which ISO 8859-1 lacks", r), "write the nearest Western European letter")
			return nil, 0
		}
		if len(items) == int(st.variable.max) {
			b.fail(n, fmt.Sprintf("X_TEXT has more than %d characters", len(items)), "shorten it")
			return nil, 0
		}
		items = append(items, Fields{{Variable: character.variable, Value: uint64(r), step: character}})
	}
	return items, uint64(len(items))
}

func (b *builder) bits(n yamlfile.Node) string {
	text := strings.Join(strings.Fields(n.Text()), "")
	if !isBits(text) {
		b.fail(n, fmt.Sprintf("%s %.40q is not bits", n.Key(), text), "write zeros and ones")
		return ""
	}
	return text
}
