package yamlfile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// MaxName is the length of the longest name, in characters.
const MaxName = 100

// Text returns a single value as it is written.
func (n Node) Text() string {
	text, _ := n.scalar()
	return text
}

func (n Node) scalar() (string, bool) {
	switch {
	case !n.Present():
	case !n.is(yaml.ScalarNode):
		n.Fail(n.key+" must be a single value", "remove the brackets, or put the value in quotes")
	case n.isNull() && n.value.Value == "":
		n.Fail(n.key+" has no value", "give one, or remove the key")
	case strings.ContainsRune(n.value.Value, utf8.RuneError):
		n.Fail(fmt.Sprintf("%s %q has a character in an unknown code page", n.key, n.value.Value), "save the file as UTF-8")
	default:
		return n.value.Value, true
	}
	return "", false
}

// Name returns a text that is fit to name something: short, not blank, and on one line.
func (n Node) Name() string {
	text, ok := n.scalar()
	text = strings.TrimSpace(text)
	if ok && (text == "" || utf8.RuneCountInString(text) > MaxName || strings.ContainsFunc(text, unicode.IsControl)) {
		n.Fail(fmt.Sprintf("%s %.40q is not a usable name", n.key, text), fmt.Sprintf("use 1 to %d characters on one line", MaxName))
		return ""
	}
	return text
}

// A comma before exactly three digits may separate thousands.
var thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

// Float returns a finite number, written with a decimal point or an unambiguous decimal comma.
func (n Node) Float() float64 {
	text, ok := n.scalar()
	if !ok {
		return 0
	}
	if thousands.MatchString(text) {
		n.Fail(fmt.Sprintf("the comma in %s %q may mark decimals or thousands", n.key, text), "use a decimal point and no separator of thousands")
		return 0
	}
	x, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		n.Fail(fmt.Sprintf("%s %q is not a number", n.key, text), "write digits and a decimal point, without a unit")
		return 0
	}
	return x
}

// FloatIn returns a number from low to high, or fallback if the value is absent or wrong.
func (n Node) FloatIn(low, high, fallback float64) float64 {
	before := len(n.file.mistakes)
	x := n.Float()
	if !n.Present() || len(n.file.mistakes) > before {
		return fallback
	}
	if x < low || x > high {
		n.Fail(fmt.Sprintf("%s %s is out of range", n.key, n.value.Value), fmt.Sprintf("use %g to %g", low, high))
		return fallback
	}
	return x
}

// Int returns a whole decimal number.
func (n Node) Int() int {
	text, ok := n.scalar()
	if !ok {
		return 0
	}
	x, err := strconv.Atoi(text)
	if err != nil {
		n.Fail(fmt.Sprintf("%s %q is not a whole number", n.key, text), "write decimal digits only")
		return 0
	}
	return x
}

// Bool returns true for true, yes and on, and false for false, no and off.
func (n Node) Bool() bool {
	text, ok := n.scalar()
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		if ok {
			n.Fail(fmt.Sprintf("%s %q is neither true nor false", n.key, text), "write true or false")
		}
	}
	return false
}

// OneOf returns the choice that the value spells in any letter case, or "".
func (n Node) OneOf(choices ...string) string {
	text, ok := n.scalar()
	if !ok {
		return ""
	}
	for _, choice := range choices {
		if strings.EqualFold(text, choice) {
			return choice
		}
	}
	n.Fail(fmt.Sprintf("unknown %s %q", n.key, text), "the choices are "+strings.Join(choices, ", "))
	return ""
}

var plainText = regexp.MustCompile(`^\pL([\pL\pN_+() /.-]*[\pL\pN_+()/.-])?$`)

// Quote returns text as a YAML value that stays text wherever it stands. YAML's double quotes have all of Go's escapes.
func Quote(text string) string {
	if plainText.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strconv.Quote(text)
}
