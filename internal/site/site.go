// Package site is a configuration as it was written: with its names still
// unresolved, and the line of everything, so that the checker can point at it.
//
// The JSON form of a [Site] is its meaning, and gives the fingerprint. So
// whatever is mere layout is tagged "-", and a new field must be "omitzero"
// or "omitempty", lest it change the fingerprint of files that do not use it.
package site

import "slices"

// A Site is everything that one encoder senses and drives.
type Site struct {
	File      string `json:"-"`
	Name      string
	Channels  []Channel
	LampTypes []LampType
	Inputs    []Input `json:",omitempty"`
	Signals   []Signal
	Groups    []Group
	Encoder   *Encoder `json:",omitzero"`
	Plan      *Plan    `json:",omitzero"`
}

// A Ref is a name and the line on which it stands. The zero Ref is a name left out.
type Ref struct {
	Name string
	Line int
}

// MarshalText gives the name alone.
func (r Ref) MarshalText() ([]byte, error) { return []byte(r.Name), nil }

// ID is the name that something is given, and the line on which it is defined.
type ID struct {
	Name string
	Line int `json:"-"`
}

// Ref returns the name and line.
func (id ID) Ref() Ref { return Ref(id) }

// Named is anything that has an [ID], and a [Ref].
type Named interface{ Ref() Ref }

// Ref returns r, so that a list of them is [Named].
func (r Ref) Ref() Ref { return r }

// Index returns the place of the first item of a name, or -1.
func Index[T Named](items []T, name string) int {
	return slices.IndexFunc(items, func(item T) bool { return item.Ref().Name == name })
}

// Find returns the first item of a name, or nil.
func Find[T Named](items []T, name string) *T {
	if i := Index(items, name); i >= 0 {
		return &items[i]
	}
	return nil
}

// Indexes returns the place of the first item of each name, for many look-ups.
func Indexes[T Named](items []T) map[string]int {
	indexes := make(map[string]int, len(items))
	for i, item := range slices.Backward(items) {
		indexes[item.Ref().Name] = i
	}
	return indexes
}

// Names returns the items' names.
func Names[T Named](items []T) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = item.Ref().Name
	}
	return names
}
