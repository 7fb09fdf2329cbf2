package etcs

import (
	"slices"
	"strings"
)

// A layout is the order of variables on the wire.
type layout []step

// A step is one variable, a block that depends on an earlier one, or a list.
type step struct {
	form     form
	name     string    // of the variable, or of the one that the block depends on
	variable *Variable // for a list, its counter
	key      string    // in YAML
	body     layout
	values   []uint64 // for which the block is present
	negated  bool     // or absent
	leading  bool     // the list's first item comes before the counter, and is not counted
}

type form uint8

const (
	formVariable form = iota
	formBlock
	formList
	formText // a list of characters
	formRest // opaque bits up to L_PACKET
)

// secondSuffix ends the key of a variable that stands twice in one packet or item.
const secondSuffix = "_2"

func vars(names string) (l layout) {
	for name := range strings.FieldsSeq(names) {
		l = append(l, step{name: name})
	}
	return l
}

func join(parts ...layout) layout { return slices.Concat(parts...) }

// when is a block that is present if the latest variable of that name has the value.
func when(name string, value uint64, body ...layout) layout {
	return whenAny(name, []uint64{value}, body...)
}

func whenAny(name string, values []uint64, body ...layout) layout {
	return layout{{form: formBlock, name: name, values: values, body: join(body...)}}
}

func unless(name string, value uint64, body ...layout) layout {
	l := when(name, value, body...)
	l[0].negated = true
	return l
}

// optional is a qualifier, and the block that follows if it is 1.
func optional(qualifier string, body ...layout) layout {
	return join(vars(qualifier), when(qualifier, 1, body...))
}

// list is N_ITER and then that many items.
func list(key string, item ...layout) layout {
	return layout{{form: formList, name: "N_ITER", key: key, body: join(item...)}}
}

// list1 is one item, N_ITER, and then that many more.
func list1(key string, item ...layout) layout {
	l := list(key, item...)
	l[0].leading = true
	return l
}

var (
	characters = layout{{form: formText, name: "L_TEXT", key: "X_TEXT", body: vars("X_TEXT")}}
	rest       = layout{{form: formRest, name: "DATA"}}
)

// bind returns a copy of l with the variables of a family, and a key for each.
func (l layout) bind(f family, taken map[string]bool) layout {
	bound := slices.Clone(l)
	for i := range bound {
		s := &bound[i]
		s.variable = variable(s.name, f)
		switch s.form {
		case formBlock:
			s.body = s.body.bind(f, taken)
		case formList, formText:
			s.body = s.body.bind(f, map[string]bool{})
		default:
			if s.key = s.name; taken[s.name] {
				s.key += secondSuffix
			}
			taken[s.name] = true
		}
	}
	return bound
}

// keys returns the keys that may stand side by side in YAML.
func (l layout) keys() (keys []string) {
	for _, s := range l {
		if s.form == formBlock {
			keys = append(keys, s.body.keys()...)
		} else {
			keys = append(keys, s.key)
		}
	}
	return keys
}

// qualifiers remembers the variables read so far, for the blocks that depend on them.
type qualifiers []qualifier

type qualifier struct {
	variable *Variable
	value    uint64
}

func (q *qualifiers) note(f Field) { *q = append(*q, qualifier{f.Variable, f.Value}) }

func (q qualifiers) admit(block *step) bool {
	for _, latest := range slices.Backward(q) {
		if latest.variable == block.variable {
			return slices.Contains(block.values, latest.value) != block.negated
		}
	}
	return false
}
