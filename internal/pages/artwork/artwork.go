// Package artwork is what leu's pages have in common: the style sheet, and
// drawings of a signal and of a train's run as inline SVG. It bears a signal with mistakes.
//
// A live page animates a drawing by setting classes. A lamp is
// .lamp[data-chamber=INDEX], with one of off, on, flash and faulty. An aspect
// is .state[data-aspect=INDEX], which may get current or possible.
package artwork

import (
	_ "embed"
	"fmt"
	"html"
	"html/template"
	"strings"
	"unicode/utf8"
)

//go:embed style.css
var style string

// Style returns the style sheet, for screen and print.
func Style() template.CSS { return template.CSS(style) }

// A canvas collects SVG. It escapes every string that it is given to format.
type canvas struct{ strings.Builder }

func (c *canvas) draw(format string, args ...any) {
	for i, arg := range args {
		if text, is := arg.(string); is {
			args[i] = html.EscapeString(text)
		}
	}
	fmt.Fprintf(c, format, args...)
}

func (c *canvas) svg(class, label string, width, height float64) template.HTML {
	var whole canvas
	whole.draw(`<svg class="%s" role="img" aria-label="%s" viewBox="0 0 %.0[3]f %.0[4]f" width="%.0[3]f" height="%.0[4]f">`, class, label, width, height)
	return template.HTML(whole.String() + c.String() + "</svg>")
}

// textWidth is enough for a label in the drawings' 13 px type.
func textWidth(text string) float64 { return 7.6 * float64(utf8.RuneCountInString(text)) }
