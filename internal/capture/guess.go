package capture

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/text/textscan"
)

// nameByPosition gives the columns of a file without names those of the inputs, and says so.
// A file that mentions an input before its samples does have names, which its reader could not place.
func (c *Capture) nameByPosition(columns []adc.Channel, mappings []Mapping, inputs []adc.Input) error {
	var taken []string
	preamble := make([]string, len(c.preamble))
	for i, line := range c.preamble {
		preamble[i] = words(line)
	}
	for i, in := range inputs[:min(len(inputs), len(columns))] {
		columns[i].Name = in.Name
		if slices.ContainsFunc(mappings, func(m Mapping) bool { return m.Column != "" && words(m.Name) == words(in.Name) }) {
			continue
		}
		name := words(in.Name)
		if line := slices.IndexFunc(preamble, func(line string) bool { return strings.Contains(line, name) }); line >= 0 && len(columns) > 1 {
			return fmt.Errorf("line %d mentions %s, but its names cannot be matched with the %d columns of samples; "+
				"put one name above each column, with the same separator, or say which is which with --map", line+1, in.Name, len(columns))
		}
		taken = append(taken, fmt.Sprintf("%d as %s", i+1, in.Name))
	}
	if taken == nil || len(columns) < len(inputs) {
		return nil
	}
	order := "it names no channels, so its columns of samples are taken by position: " + list(taken)
	if len(columns) > len(inputs) {
		c.tell(c.opts.Warn, fmt.Sprintf("%s; it has %d, and the last %d are ignored", order, len(columns), len(columns)-len(inputs)))
	} else {
		c.tell(c.opts.Note, order)
	}
	return nil
}

// words returns the letters and digits of a text in lower case, with one blank around each run of them.
func words(text string) string {
	runs := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return " " + strings.Join(runs, " ") + " "
}

// tellGuesses says where an input's column has more than its name, lacks a unit, or is analog and read as a contact.
func (c *Capture) tellGuesses(inputs []adc.Input) {
	var renamed, unitless []string
	for _, in := range inputs {
		found := adc.Find(c.format.Channels, in.Name)
		if len(found) != 1 {
			return // the selection will refuse it
		}
		column := c.format.Channels[found[0]]
		base, _ := textscan.Unit(column.Unit)
		_, titled := textscan.SplitMeasure(column.Name)
		if words(column.Name) != words(in.Name) {
			renamed = append(renamed, fmt.Sprintf("%q as %s", column.Name, in.Name))
		} else {
			titled = ""
		}
		switch {
		case in.Unit == "" && base != "":
			c.tell(c.opts.Warn, fmt.Sprintf("%s is in %s, but the configuration has it as digital, so it counts as 1 from 0.5 up", column.Name, column.Unit))
		case in.Unit != "" && !column.Normalised && !column.Digital && titled == "" && textscan.NoUnit(column.Unit):
			unitless = append(unitless, in.Name+" in "+in.Unit)
		}
	}
	if renamed != nil {
		c.tell(c.opts.Note, "it has no column of the very name, and takes "+list(renamed))
	}
	if unitless != nil {
		c.tell(c.opts.Note, "it states no unit, and is taken to have "+list(unitless))
	}
}

func (c *Capture) tell(to func(string), text string) {
	if to != nil {
		to(c.Name + ": " + text)
	}
}

func list(items []string) string {
	const most = 64
	if len(items) > most {
		return fmt.Sprintf("%s, and %d more in the same way", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
