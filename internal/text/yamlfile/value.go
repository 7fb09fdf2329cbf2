package yamlfile

import (
	"regexp"
	"slices"
	"strings"
)

// A Value is what a file says, without its layout, and with aliases expanded. It may be changed, and given to [Edit].
type Value struct {
	Kind  Kind
	Text  string   // of a Scalar
	Keys  []string // of a Mapping
	Items []*Value // of a Sequence, or the values of a Mapping
}

// A Kind is one of YAML's three.
type Kind int

// The kinds.
const (
	Scalar Kind = iota
	Sequence
	Mapping
)

// Value returns a copy of all that is in the node.
func (n Node) Value() *Value {
	switch {
	case n.IsMap():
		v := &Value{Kind: Mapping}
		for _, entry := range n.Entries() {
			v.Keys, v.Items = append(v.Keys, entry.key), append(v.Items, entry.Value())
		}
		return v
	case n.IsList():
		v := &Value{Kind: Sequence}
		for _, item := range n.List() {
			v.Items = append(v.Items, item.Value())
		}
		return v
	}
	return &Value{Text: n.value.Value}
}

// List returns a sequence of scalars.
func List(texts ...string) *Value {
	v := &Value{Kind: Sequence}
	for _, text := range texts {
		v.Items = append(v.Items, &Value{Text: text})
	}
	return v
}

// Get returns the value at the end of some keys, or nil. So does a nil Value.
func (v *Value) Get(keys ...string) *Value {
	for _, key := range keys {
		if v == nil || !slices.Contains(v.Keys, key) {
			return nil
		}
		v = v.Items[slices.Index(v.Keys, key)]
	}
	return v
}

// String returns a scalar's text, and "" for anything else or nil.
func (v *Value) String() string {
	if v == nil {
		return ""
	}
	return v.Text
}

// Set puts a value at the end of some keys, and makes the mappings on the way. Nil removes it, and the mappings that it leaves empty.
func (v *Value) Set(to *Value, keys ...string) {
	if v.Kind != Mapping {
		*v = Value{Kind: Mapping}
	}
	i := slices.Index(v.Keys, keys[0])
	if i < 0 {
		i, v.Keys, v.Items = len(v.Keys), append(v.Keys, keys[0]), append(v.Items, &Value{Kind: Mapping})
	}
	if len(keys) == 1 {
		v.Items[i] = to
	} else {
		v.Items[i].Set(to, keys[1:]...)
	}
	if v.Items[i] == nil || len(keys) > 1 && len(v.Items[i].Keys) == 0 {
		v.Keys, v.Items = slices.Delete(v.Keys, i, i+1), slices.Delete(v.Items, i, i+1)
	}
}

// Equal does not mind the order of keys.
func (v *Value) Equal(other *Value) bool {
	if other == nil || v.Kind != other.Kind || v.Text != other.Text || len(v.Items) != len(other.Items) {
		return false
	}
	for i, item := range v.Items {
		if v.Kind == Mapping && !item.Equal(other.Get(v.Keys[i])) || v.Kind == Sequence && !item.Equal(other.Items[i]) {
			return false
		}
	}
	return true
}

var amount = regexp.MustCompile(`^[-+]?\d[\w.+-]*( [\w/]+)?$`)

// flow returns the value on one line.
func (v *Value) flow() string {
	var items []string
	for i, item := range v.Items {
		if items = append(items, item.flow()); v.Kind == Mapping {
			items[i] = Quote(v.Keys[i]) + ": " + items[i]
		}
	}
	switch {
	case v.Kind == Mapping:
		return "{" + strings.Join(items, ", ") + "}"
	case v.Kind == Sequence:
		return "[" + strings.Join(items, ", ") + "]"
	case amount.MatchString(v.Text):
		return v.Text
	}
	return Quote(v.Text)
}
