package etcs

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A Variable is a named, unsigned run of bits.
type Variable struct {
	Name  string
	Title string
	Bits  int

	kind   kind
	only   family // 0 if it is the same in 1.x and 2.x
	max    uint64 // the largest ordinary value; what is above it and has no name is spare
	unit   string
	step   int64 // in thousandths of the unit
	names  names
	byName map[string]uint64
	place  place
}

type names map[uint64]string

type kind uint8

const (
	kindNumber   kind = iota
	kindQuantity      // steps of a unit
	kindDistance      // steps of its packet's Q_SCALE
	kindCode          // only the named values exist
	kindPresence      // one bit, which says whether a block follows
	kindDigits        // binary-coded decimal from the left, padded with F
	kindVersion
	kindBits // opaque, of any length
)

// place says how a distance moves along the track.
type place uint8

const (
	onward  place = iota + 1 // from the previous item's start to this one's
	section                  // the length of a section that follows the previous one
	extent                   // the length of what has just started
	beyond                   // from the end of the last section
)

// Spare reports whether the language leaves a value undefined. A train rejects
// the whole message for one such value (3.16.1.1).
func (v *Variable) Spare(value uint64) bool {
	if _, named := v.names[value]; named {
		return false
	}
	switch v.kind {
	case kindCode, kindPresence:
		return true
	case kindDigits:
		return strings.ContainsAny(v.digits(value), "abcdef")
	case kindVersion:
		return Version(value) > Version11 && Version(value) < Version20
	default:
		return value > v.max
	}
}

func (v *Variable) digits(value uint64) string {
	return strings.TrimRight(fmt.Sprintf("%0*x", v.Bits/4, value), "f")
}

func (v *Variable) allOnes() uint64 { return 1<<v.Bits - 1 }

// text words a value so that parse reads it back. scale is the step of a distance.
func (v *Variable) text(value uint64, scale Distance) string {
	if name, named := v.names[value]; named {
		return name
	}
	switch {
	case v.Spare(value):
		return fmt.Sprintf("spare value %d", value)
	case v.kind == kindQuantity:
		return decimal(int64(value)*v.step) + " " + v.unit
	case v.kind == kindDistance && scale == 0:
		return fmt.Sprintf("%d steps of an undefined scale", value)
	case v.kind == kindDistance:
		return (Distance(value) * scale).String()
	case v.kind == kindDigits:
		return v.digits(value)
	case v.kind == kindVersion:
		return Version(value).String()
	}
	return strconv.FormatUint(value, 10)
}

// values lists what may be written for v.
func (v *Variable) values() string {
	var all []string
	switch v.kind {
	case kindNumber:
		all = append(all, fmt.Sprintf("0 to %d", v.max))
	case kindQuantity:
		all = append(all, fmt.Sprintf("0 to %s %s in steps of %s", decimal(int64(v.max)*v.step), v.unit, decimal(v.step)))
	case kindDistance:
		all = append(all, "a distance in m or km")
	case kindDigits:
		all = append(all, fmt.Sprintf("1 to %d decimal digits", v.Bits/4))
	case kindVersion:
		all = append(all, "1.0, 1.1, 2.0 or 2.1")
	case kindBits:
		all = append(all, "zeros and ones")
	default:
	}
	for _, value := range slices.Sorted(maps.Keys(v.names)) {
		all = append(all, fmt.Sprintf("%s (%d)", v.names[value], value))
	}
	return strings.Join(all, ", ")
}

// decimal writes thousandths without trailing zeros.
func decimal(thousandths int64) string {
	return strconv.FormatFloat(float64(thousandths)/1000, 'f', -1, 64)
}

// A Distance is a length of track in steps of 10 cm, the finest that ETCS has.
type Distance int64

// Metre is the unit in which distances are shown.
const Metre Distance = 10

func (d Distance) String() string { return decimal(int64(d)*100) + " m" }

// scales holds the step for each Q_SCALE.
var scales = [4]Distance{Metre / 10, Metre, 10 * Metre}

// Version is M_VERSION: X in the top three bits, Y in the low four.
type Version uint8

// The system versions whose layouts are known.
const (
	Version10 Version = 0x10
	Version11 Version = 0x11
	Version20 Version = 0x20
	Version21 Version = 0x21
)

// Major returns X, which decides the layouts.
func (v Version) Major() int { return int(v >> 4) }

func (v Version) String() string { return fmt.Sprintf("%d.%d", v>>4, v&15) }

// family is a version's X where its layouts are known, and otherwise 0.
type family uint8

const (
	v1 family = 1
	v2 family = 2
)

func (v Version) family() family {
	if x := family(v.Major()); x <= v2 {
		return x
	}
	return 0
}

// Direction is Q_DIR: for which trains a packet is meant.
type Direction uint8

// Nominal is the direction in which N_PIG rises.
const (
	Reverse Direction = iota
	Nominal
	Both
)

// Covers reports whether a packet for d is meant for a train that runs in direction train.
func (d Direction) Covers(train Direction) bool { return d == train || d == Both }

func (d Direction) String() string { return variable("Q_DIR", v2).text(uint64(d), 0) }
