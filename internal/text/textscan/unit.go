package textscan

import (
	"regexp"
	"strings"
)

var bases = map[string]string{
	"v": "V", "volt": "V", "volts": "V", "vac": "V", "vdc": "V", "v ac": "V", "v dc": "V", "в": "V", "wolt": "V",
	"a": "A", "amp": "A", "amps": "A", "ampere": "A", "amperes": "A", "ampère": "A", "amper": "A",
	"aac": "A", "a ac": "A", "a dc": "A", "а": "A",
	"s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s", "sek": "s", "sekunde": "s", "sekunden": "s",
	"sekundy": "s", "с": "s",
}

// A capital M is milli, as in a file saved in upper case: no lamp sees megavolts.
var prefixes = []struct {
	text  string
	scale float64
}{
	{"", 1}, {"m", 1e-3}, {"milli", 1e-3}, {"м", 1e-3}, {"k", 1e3}, {"kilo", 1e3}, {"к", 1e3},
	{"u", 1e-6}, {"µ", 1e-6}, {"μ", 1e-6}, {"micro", 1e-6}, {"n", 1e-9}, {"nano", 1e-9}, {"p", 1e-12},
}

// Unit knows how instruments spell volts, amperes and seconds. It returns "V", "A" or "s", and how many of them the unit is.
// The base is empty for any other unit.
func Unit(unit string) (base string, scale float64) {
	unit = strings.TrimSpace(unit)
	if unit == "Pa" { // pascals, not picoamperes
		return "", 1
	}
	unit = strings.ToLower(unit)
	if unit == "min" {
		return "s", 60
	}
	for _, p := range prefixes {
		if rest, ok := strings.CutPrefix(unit, p.text); ok && bases[rest] != "" {
			return bases[rest], p.scale
		}
	}
	return "", 1
}

// NoUnit reports whether unit is a way of saying that there is none.
func NoUnit(unit string) bool {
	switch strings.ToLower(strings.TrimSpace(unit)) {
	case "", "-", "none", "1", "count", "counts", "raw", "lsb", "adc":
		return true
	}
	return false
}

var (
	bracketed = regexp.MustCompile(`^(.*?)[\s_]*(?:\[([^\[\]]*)\]|\(([^()]*)\)|(?:/| in )\s*(\pL+))$`)
	unitLabel = regexp.MustCompile(`(?i)^(?:(?:units?|einheit|jednostka|jednotka|eenheid|unité)\s*[:= ]|in )\s*`)
)

// SplitUnit takes the unit out of a title such as "red_u [V]", "Channel 1 (Unit: V)" or "U / mV".
func SplitUnit(title string) (name, unit string) {
	m := bracketed.FindStringSubmatch(title)
	if m == nil {
		return title, ""
	}
	unit = unitLabel.ReplaceAllString(strings.TrimSpace(m[2]+m[3]+m[4]), "")
	if base, _ := Unit(unit); base == "" && (m[4] != "" || m[3] != "" && len(unit) > 5) || strings.Trim(unit, "0123456789") == "" && unit != "" {
		return title, ""
	}
	return m[1], unit
}

// SplitMeasure is [SplitUnit] for volts and amperes alone, which may also be the last word, as in "red_i_mA".
func SplitMeasure(title string) (name, unit string) {
	name, unit = SplitUnit(strings.TrimSpace(title))
	if at := strings.LastIndexAny(name, " _,"); unit == "" && at > 0 {
		name, unit = strings.TrimRight(name[:at], " _,"), name[at+1:]
	}
	if base, _ := Unit(unit); base != "V" && base != "A" {
		return title, ""
	}
	return name, unit
}
