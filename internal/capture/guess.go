package capture

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/csv"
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
	if line := slices.IndexFunc(preamble, func(line string) bool { return namesLamps(line, inputs) }); line >= 0 && len(taken) == len(inputs) {
		return fmt.Errorf("line %d seems to name the columns, but not as the configuration does; "+
			"put each channel's name above its column, or say which is which with --map", line+1)
	}
	order := "it names no channels, so its columns of samples are taken by position: " + list(taken)
	if len(columns) > len(inputs) {
		c.tell(c.opts.Warn, fmt.Sprintf("%s; it has %d, and the last %d are ignored", order, len(columns), len(columns)-len(inputs)))
	} else {
		c.tell(c.opts.Note, order)
	}
	return nil
}

// namesLamps reports whether the [words] of a line are few, and two of them begin the names of inputs, as "green red" does.
func namesLamps(line string, inputs []adc.Input) bool {
	all, stems := strings.Fields(line), map[string]bool{}
	for _, in := range inputs {
		if stem, _, _ := strings.Cut(strings.TrimSpace(words(in.Name)), " "); len(stem) > 2 && len(all) <= 2*len(inputs)+2 && slices.Contains(all, stem) {
			stems[stem] = true
		}
	}
	return len(stems) > 1
}

// words returns the letters and digits of a text in lower case, with one blank around each run of them.
func words(text string) string {
	runs := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return " " + strings.Join(runs, " ") + " "
}

// tellGuesses says where an input's column has more than its name, lacks a unit, or is analog and read as a contact.
func (c *Capture) tellGuesses(inputs []adc.Input) {
	var renamed, unitless []string
	spare := slices.Clone(c.format.Channels)
	for _, in := range inputs {
		found := adc.Find(c.format.Channels, in.Name)
		if len(found) != 1 {
			return // the selection will refuse it
		}
		column := c.format.Channels[found[0]]
		spare[found[0]].Name = ""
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
	c.tellTwins(spare, inputs)
	if _, isText := c.reader.(*csv.Reader); isText && len(inputs) > 0 && c.format.Rate < slowestSeconds && c.opts.Rate == 0 {
		c.tell(c.opts.Note, fmt.Sprintf(`it is read as %s; if its times are in another unit, title them as "time [ms]", or give --rate`, c.How))
	}
	if renamed != nil {
		c.tell(c.opts.Note, "it has no column of the very name, and takes "+list(renamed))
	}
	if unitless != nil {
		c.tell(c.opts.Note, "it states no unit, and is taken to have "+list(unitless))
	}
}

// Below so many samples a second, the times are likelier to be in another unit than seconds.
const slowestSeconds = 100

// copyNumber is what spreadsheets and pandas put behind a name that comes twice.
var copyNumber = regexp.MustCompile(`(\.\d+| ?\(\d+\))$`)

// tellTwins warns of a column that no input takes, and that would have been taken for one, had it been alone.
func (c *Capture) tellTwins(spare []adc.Channel, inputs []adc.Input) {
	spare = slices.DeleteFunc(spare, func(column adc.Channel) bool { return column.Name == "" })
	bare := slices.Clone(spare)
	for i := range bare {
		bare[i].Name = copyNumber.ReplaceAllString(bare[i].Name, "")
	}
	for _, in := range inputs {
		if found := adc.Find(bare, in.Name); found != nil {
			c.tell(c.opts.Warn, fmt.Sprintf("%q could be %s too, and is ignored; if it is the right one, say so with --map", spare[found[0]].Name, in.Name))
		}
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
