package sheet

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/suggest"
)

func (r *reader) id(c cell, kind string, taken []string) site.ID {
	switch {
	case c.text == "" || isState(c.text):
		r.fail(c, "the %s has no name; give it one, or remove its cells", kind)
	case utf8.RuneCountInString(c.text) > maxName:
		r.fail(c, "the name is longer than %d characters; shorten it, or remove it if it is a remark", maxName)
	case kind == "aspect" && slices.Contains(taken, c.text):
		r.fail(c, "aspect %s comes twice; correct the name, or write %q for another way of showing it", c.text, c.text+also)
	case kind == "chamber" && slices.ContainsFunc(taken, func(name string) bool { return strings.EqualFold(name, c.text) }):
		r.fail(c, "chamber %s comes twice; rename one", c.text)
	}
	return site.ID{Name: c.text}
}

func (r *reader) lamp(a *site.Aspect, chamber string, c cell) {
	p, match := &a.Patterns[len(a.Patterns)-1], statePattern().FindStringSubmatch(c.text)
	switch {
	case c.text == "":
		if r.blanks = append(r.blanks, c.name); len(r.blanks) == 1 {
			r.fail(c, "%.40s of %.40s is empty; write ON, OFF or FLASH", chamber, a.Name)
		}
	case match == nil:
		r.fail(c, "%.40s of %.40s is %.40q; write ON, OFF or FLASH", chamber, a.Name, c.text)
	case strings.EqualFold(match[1], "on"):
		p.Steady = append(p.Steady, site.Ref{Name: chamber})
	case match[1] == "":
		rate, rates := strings.ToLower(match[2]), &r.Signal.Flashes
		p.Flashing = append(p.Flashing, site.Flashing{Chamber: site.Ref{Name: chamber}, Rate: site.Ref{Name: rate}})
		if len(*rates) > 0 && ((*rates)[0].Name == "") != (rate == "") {
			r.fail(c, "some cells name a flash rate and some do not; write FLASH everywhere, or FLASH slow and FLASH fast")
		} else if site.Index(*rates, rate) < 0 {
			*rates = append(*rates, site.Flash{ID: site.ID{Name: rate}})
		}
	}
}

func (r *reader) property(a *site.Aspect, heading string, c cell) {
	switch text := strings.ToLower(c.text); {
	case heading == nextHeading:
		a.Next = []site.Ref{}
		for _, name := range splitNames(c.text) {
			a.Next = append(a.Next, r.aspect(c, name))
		}
	case text == "" && heading == speedHeading:
		r.noSpeed[a.Name] = c.name
	case text == "":
	case heading == degradesHeading:
		a.DegradesTo = r.aspect(c, c.text)
	case heading == stopHeading:
		a.Stop, a.MostRestrictive = a.Stop || slices.Contains([]string{"yes", "true", "x", "stop"}, text), text == mostRestrictive
		if a.Interim, a.Dark = text == interim, text == interim || text == darkOnPurpose; !a.Restricts() && !a.Dark && text != "no" && text != "false" {
			r.fail(c, "stop of %.40s is %.40q; write yes, no or %s", a.Name, c.text, mostRestrictive)
		}
	case heading == speedHeading, heading == nextSpeedHeading:
		var speed rulebook.Speed
		if err := speed.UnmarshalText(fmt.Appendf(nil, "%.40s", plainSpeed(text))); err != nil {
			r.fail(c, "%v", err)
		}
		// What the table does not give permits nothing.
		m, known := r.Meanings[a.Name]
		if !known {
			m = rulebook.Meaning{Speed: rulebook.Halt, NextSpeed: rulebook.Halt}
		}
		if heading == speedHeading {
			m.Speed = speed
		} else {
			m.NextSpeed = speed
		}
		r.Meanings[a.Name] = m
	}
}

// What the column "stop" may say of an aspect that is none.
const (
	mostRestrictive = "most restrictive"
	interim         = "interim"
	darkOnPurpose   = "dark"
)

// A speed may have its unit, an exponent, and the zero decimals of a cell's format. Three of those could be thousands.
var speedPattern = regexp.MustCompile(`^(\d+(?:[.,]00?)?|\d(?:[.,]\d+)?e[-+]?\d{1,3}) *(?:km/h)?$`)

func plainSpeed(text string) string {
	if match := speedPattern.FindStringSubmatch(text); match != nil {
		x, _ := strconv.ParseFloat(strings.Replace(match[1], ",", ".", 1), 64) // the pattern has made sure
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return text
}

// aspect takes a name in another letter case, unless that could be two aspects.
func (r *reader) aspect(c cell, name string) site.Ref {
	var alike []string
	for _, row := range r.table[1:] {
		if row[0].text == name {
			return site.Ref{Name: name}
		} else if strings.EqualFold(row[0].text, name) {
			alike = append(alike, row[0].text)
		}
	}
	if len(alike) == 1 {
		return site.Ref{Name: alike[0]}
	}
	if len(r.mistakes) <= maxListed {
		var known []string
		for _, row := range r.table[1:] {
			known = append(known, row[0].text)
		}
		r.fail(c, "there is no aspect %.40q; %s", name, suggest.Remedy(name, known))
	}
	return site.Ref{Name: name}
}

// splitNames reads a list with commas or semicolons. A name that has one stands in double quotes.
func splitNames(text string) (names []string) {
	if !strings.Contains(text, `"`) {
		text = strings.ReplaceAll(text, ";", ",")
	}
	in := csv.NewReader(strings.NewReader(text))
	in.LazyQuotes, in.TrimLeadingSpace = true, true
	fields, _ := in.Read() // it fails only on an empty text
	for _, name := range fields {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}
