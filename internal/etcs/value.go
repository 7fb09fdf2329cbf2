package etcs

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// A valueError is a value that cannot be encoded, and what to write instead.
type valueError struct{ message, remedy string }

func (e *valueError) Error() string { return e.message + "; " + e.remedy }

func (v *Variable) refuse(text, why string) *valueError {
	return &valueError{fmt.Sprintf("%s %q %s", v.Name, text, why), "use " + v.values()}
}

// fold makes spellings of a name comparable: "On Sight", "on-sight" and "on_sight".
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
}

// parse reads a value as people write it. A distance comes back in steps of
// 10 cm, however many, for [Packet.finish] to fit into its bits.
func (v *Variable) parse(text string) (Field, *valueError) {
	if strings.HasPrefix(text, "-") {
		return Field{}, v.refuse(text, "is negative")
	}
	if value, named := v.byName[fold(text)]; named {
		return Field{Variable: v, Value: value}, nil
	}
	switch v.kind {
	case kindQuantity, kindDistance:
		return v.parseQuantity(text)
	case kindDigits:
		digits := strings.ReplaceAll(text, " ", "")
		if !isDigits(digits) || len(digits) > v.Bits/4 {
			return Field{}, v.refuse(text, "is not a number that fits")
		}
		value, _ := strconv.ParseUint(digits+strings.Repeat("f", v.Bits/4-len(digits)), 16, 64)
		return Field{Variable: v, Value: value}, nil
	case kindVersion:
		return v.parseVersion(text)
	default:
	}
	value, err := strconv.ParseUint(text, 10, 64)
	switch {
	case !isDigits(text):
		return Field{}, v.refuse(text, "is not one of its values")
	case v.unit != "" && value != 0:
		return Field{}, v.refuse(text, "has no unit")
	case err != nil:
		return Field{}, v.refuse(text, "is too large")
	}
	return v.field(value)
}

// field checks a value as it stands in the bits.
func (v *Variable) field(value uint64) (Field, *valueError) {
	switch {
	case value > v.allOnes():
		return Field{}, &valueError{fmt.Sprintf("%s %d does not fit in %d bits", v.Name, value, v.Bits), "use " + v.values()}
	case v.Spare(value):
		return Field{}, &valueError{fmt.Sprintf("%s %d is a spare value", v.Name, value), "use " + v.values()}
	}
	return Field{Variable: v, Value: value}, nil
}

func (v *Variable) parseVersion(text string) (Field, *valueError) {
	if value, err := strconv.ParseUint(text, 10, 64); err == nil && value >= uint64(Version10) {
		return v.field(value)
	}
	major, minor, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	x, errX := strconv.ParseUint(major, 10, 3)
	y, errY := strconv.ParseUint(minor, 10, 4)
	if errX != nil || errY != nil {
		return Field{}, v.refuse(text, "is not a system version")
	}
	return v.field(x<<4 | y)
}

// spellings gives, for each unit, how many millionths of it another spelling is.
var spellings = map[string]map[string]int64{
	"m":         {"m": 1e6, "km": 1e9, "cm": 1e4},
	"km/h":      {"km/h": 1e6, "kmh": 1e6, "kph": 1e6},
	"s":         {"s": 1e6, "min": 60e6},
	"days":      {"days": 1e6, "day": 1e6, "d": 1e6},
	"per mille": {"permille": 1e6, "‰": 1e6, "mm/m": 1e6},
	"m/s2":      {"m/s2": 1e6, "m/s²": 1e6, "m/s^2": 1e6},
	"A":         {"a": 1e6, "ka": 1e9},
	"t":         {"t": 1e6},
	"%":         {"%": 1e6},
}

// parseQuantity works in whole numbers, so that nothing is ever rounded.
func (v *Variable) parseQuantity(text string) (Field, *valueError) {
	unit := strings.TrimLeft(text, "0123456789.,")
	number := text[:len(text)-len(unit)]
	whole, fraction, _ := strings.Cut(strings.Replace(number, ",", ".", 1), ".")
	if strings.Contains(number, ",") && len(fraction) == 3 && whole != "0" {
		return Field{}, &valueError{fmt.Sprintf("the comma in %s %q may mark decimals or thousands", v.Name, text),
			"use a decimal point and no separator of thousands"}
	}
	if v.unit == "m" && fold(unit) == "m" && len(fraction) == 3 && whole != "0" {
		return Field{}, &valueError{fmt.Sprintf("the point in %s %q may mark decimals or thousands", v.Name, text),
			"write at most one decimal and no separator of thousands"}
	}
	if !isDigits(whole + fraction) {
		return Field{}, v.refuse(text, "is not one of its values")
	}
	const decimals = 4 // 0.0001 km is the finest step of all
	fraction = strings.TrimRight(fraction, "0")
	if len(strings.TrimLeft(whole, "0")) > 8 {
		return Field{}, v.refuse(text, "is too large")
	}
	if len(fraction) > decimals {
		return Field{}, v.refuse(text, "falls between two steps")
	}
	amount, _ := strconv.ParseInt(whole+fraction+"0000"[len(fraction):], 10, 64)

	millionths, known := spellings[v.unit][fold(unit)]
	switch {
	case unit == "" && (amount == 0 || v.step == 1000):
		millionths = 1e6 // the amount and the bits are the same number
	case unit == "":
		return Field{}, &valueError{fmt.Sprintf("%s %q has no unit", v.Name, text), fmt.Sprintf("write %s %s if that is meant", text, v.unit)}
	case !known:
		return Field{}, v.refuse(text, "is not in "+v.unit)
	}
	amount *= millionths / 1e4
	step := v.step * 1000
	value := uint64(amount / step)
	switch {
	case amount%step != 0:
		return Field{}, &valueError{fmt.Sprintf("%s %q falls between two steps", v.Name, text),
			fmt.Sprintf("use %s or %s %s", decimal(int64(value)*v.step), decimal(int64(value+1)*v.step), v.unit)}
	case v.kind == kindDistance:
		return Field{Variable: v, Value: value, scale: 1}, nil
	case value > v.max:
		return Field{}, v.refuse(text, "is too large")
	}
	return Field{Variable: v, Value: value}, nil
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
