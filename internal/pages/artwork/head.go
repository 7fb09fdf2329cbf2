package artwork

import (
	"html/template"
	"strings"
	"unicode"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
)

// Signal colours, which CSS's own of the same names are too dull for.
var lenses = map[string]string{
	"red": "#f0322b", "green": "#12c46b", "orange": "#ff9a1f", "amber": "#ffb000",
	"yellow": "#ffd60a", "white": "#fffbea", "blue": "#3b82f6", "violet": "#a56bff",
}

// Colour returns a chamber's CSS colour: its own, or else one that its name mentions, or else white.
func Colour(c *site.Chamber) string {
	if lens, known := lenses[c.Colour]; known {
		return lens
	} else if c.Colour != "" {
		return c.Colour
	}
	for _, word := range strings.FieldsFunc(strings.ToLower(c.Name), func(r rune) bool { return !unicode.IsLetter(r) }) {
		if lens, known := lenses[word]; known {
			return lens
		}
	}
	return lenses["white"]
}

// Head draws a signal's chambers from top to bottom, with their names. Without cells, all are dark.
func Head(s *site.Signal, cells logic.Pattern) template.HTML {
	const pitch, margin, housing = 44.0, 8.0, 56.0
	var c canvas
	height, width := 2*margin+pitch*float64(len(s.Lamps())), housing
	c.draw(`<rect class="housing" width="%g" height="%g" rx="%g"/>`, housing, height, housing/2)
	for i := range s.Lamps() {
		chamber, state, y := &s.Chambers[i], logic.Off, margin+pitch*(float64(i)+0.5)
		if i < len(cells) {
			state = cells[i].State
		}
		c.draw(`<g class="lamp %s" data-chamber="%d" transform="translate(%g %g)">`, class(state), i, housing/2, y)
		c.lens(chamber)
		c.draw(`<text x="%g" dy=".35em">%s</text></g>`, housing/2+10, chamber.Name)
		width = max(width, housing+14+textWidth(chamber.Name))
	}
	return c.svg("head", "signal "+s.Name, width, height)
}

// Lamp draws one chamber, as small as a letter of a table.
func Lamp(chamber *site.Chamber, state logic.State) template.HTML {
	var c canvas
	c.draw(`<g class="lamp %s" transform="translate(13 13) scale(.58)">`, class(state))
	c.lens(chamber)
	c.draw(`</g>`)
	return c.svg("cell", chamber.Name+" "+state.String(), 26, 26)
}

func class(state logic.State) string { return strings.ToLower(state.String()) }

// lens has a shape for each state, so that none depends on colour or on animation.
func (c *canvas) lens(chamber *site.Chamber) {
	c.draw(`<circle class="glass" r="15"/><circle class="light" r="15" fill="%s"/>`, Colour(chamber))
	c.draw(`<path class="rays" d="M13-13l6-6M13 13l6 6M-13 13l-6 6M-13-13l-6-6"/><path class="cross" d="M-8-8L8 8M8-8L-8 8"/>`)
}
