// Package site is a configuration as it was written: with its names still
// unresolved, and the line of everything, so that the checker can point at it.
//
// The JSON form of a [Site] is its meaning, and gives the fingerprint. So
// whatever is mere layout is tagged "-", and a new field must be "omitzero"
// or "omitempty", lest it change the fingerprint of files that do not use it.
package site

import (
	"slices"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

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

// UnknownUnit stands for one that could not be read. A site with it has an error.
const UnknownUnit = "?"

// A Channel is one input of the converter.
type Channel struct {
	ID
	Unit      string        // "V" or "A"; empty for a digital channel
	FullScale float64       `json:",omitzero"`
	Gain      float64       // with its sign
	Offset    float64       `json:",omitzero"`
	Skew      time.Duration `json:",omitzero"`
}

// Input returns the channel as a source is asked for it.
func (c Channel) Input() adc.Input {
	return adc.Input{Name: c.Name, Unit: c.Unit, FullScale: c.FullScale, Gain: c.Gain, Offset: c.Offset, Skew: c.Skew}
}

// A LampType is the windows of one kind of lamp circuit.
type LampType struct {
	ID
	Dark      Window
	Lit       []LitState // the first is the normal one, and has no name
	Inrush    time.Duration
	Agreement float64 // a fraction

	// Circuit is for the emulator, and means nothing to the encoder. It may be nil.
	Circuit *emulator.Circuit `json:"-"`
}

// A LitState is one way of being lit. It has a limit on each quantity that the normal state limits.
type LitState struct {
	ID
	Window     Window
	Luminosity sinterface.Luminosity `json:",omitzero"`
	Warning    string                `json:",omitzero"`
}

// A Window is limits in SI units, in the order of their quantities.
type Window []Limit

// A Limit is the range of one quantity.
type Limit struct {
	sinterface.Limit
	Line int `json:"-"`
}

// Limit returns the window's limit on q, if it has one.
func (w Window) Limit(q sinterface.Quantity) (Limit, bool) {
	if i := slices.IndexFunc(w, func(l Limit) bool { return l.Quantity == q }); i >= 0 {
		return w[i], true
	}
	return Limit{}, false
}

// Limits reports whether any of the lamp type's windows limits q.
func (t *LampType) Limits(q sinterface.Quantity) bool {
	_, limited := t.Dark.Limit(q)
	for _, state := range t.Lit {
		_, lit := state.Window.Limit(q)
		limited = limited || lit
	}
	return limited
}
