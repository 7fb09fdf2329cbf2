package xlsx

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

const (
	struck    = "has struck-through text; delete it, or take the line off"
	crossed   = "is crossed out by a diagonal border; delete it, or take the line off"
	raised    = "has raised or lowered text, such as the mark of a footnote; move that to a column of remarks"
	invisible = "has a value that its format or its colour hides; delete it, or let it show"
	reworded  = "has a format that shows other text than it holds; type the text, and format the cell as General"
)

type font struct {
	doubt  string
	colour string // "" if it gives none
}

func (f *font) take(t *tag) {
	const leastPoints = 4
	switch {
	case t.opens("strike") && (t.raw("val") == nil || t.isSet("val")):
		f.doubt = struck
	case t.opens("vertAlign") && t.attr("val") != "baseline":
		f.doubt = cmp.Or(f.doubt, raised)
	case t.opens("sz") && t.isTiny("val", leastPoints):
		f.doubt = cmp.Or(f.doubt, invisible)
	case t.opens("color"):
		f.colour = colourOf(t)
	}
}

const white, black = "FFFFFF", "000000"

// colourOf returns a text that is equal for equal colours.
func colourOf(t *tag) string {
	theme, indexed := string(t.raw("theme")), string(t.raw("indexed"))
	if t.raw("tint") != nil && !t.isZero("tint") {
		return string(t.attrs)
	}
	switch rgb := t.raw("rgb"); {
	case len(rgb) >= 6:
		return strings.ToUpper(string(rgb[len(rgb)-6:]))
	case theme == "0", indexed == "1", indexed == "9", indexed == "65":
		return white
	case theme == "1", indexed == "0", indexed == "8", indexed == "64", t.isSet("auto"):
		return black
	}
	return string(t.attrs)
}

// A style is what a cell's format does to its value.
type style struct {
	doubt       string
	ink, ground string
	format      int    // the id of its number format
	code        string // that format, unless it is built in
	reworded    bool   // it changes a text
}

var (
	colourCode = regexp.MustCompile(`(?i)\[(white|color ?2)\]`)
	quotedCode = regexp.MustCompile(`"[^"]*"|\\.|[_*].|\[[^\]]*\]`)
)

// isWhite reports whether the number format may write in white.
func (s style) isWhite() bool { return colourCode.MatchString(s.code) }

// rewords reports whether the number format shows a text otherwise than it is: its last section is for texts, if it is the fourth or has an @.
func (s style) rewords() bool {
	sections := strings.Split(quotedCode.ReplaceAllStringFunc(s.code, func(part string) string {
		if part[0] == '"' && strings.Trim(part, `" `) != "" || part[0] == '\\' && part != `\ ` {
			return "x"
		}
		return ""
	}), ";")
	last := strings.TrimSpace(sections[len(sections)-1])
	return last != "@" && (len(sections) == 4 || strings.Contains(last, "@"))
}

// A condition is what a conditional format does when it applies, which the file does not say.
type condition struct {
	font
	ground string
	format bool
}

func (c *condition) take(t *tag) {
	switch c.font.take(t); {
	case t.opens("bgColor"):
		c.ground = colourOf(t)
	case t.opens("numFmt"):
		code := t.attr("formatCode")
		c.format = !strings.ContainsAny(code, "0#@") && !strings.EqualFold(code, "General")
	}
}

func (c *condition) doubt() string {
	switch {
	case c.font.doubt == struck:
		return "has a conditional format that may strike it through; remove that format"
	case c.format, c.colour == cmp.Or(c.ground, white):
		return "has a conditional format that may hide it; remove that format"
	}
	return ""
}

// isZero reports whether a number is given, and is 0.
func (t *tag) isZero(name string) bool {
	x, err := strconv.ParseFloat(string(t.raw(name)), 64)
	return err == nil && x == 0
}
