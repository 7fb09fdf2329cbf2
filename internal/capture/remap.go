package capture

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/textscan"
)

// A Mapping makes a channel from a column of a capture: Gain × column + Offset,
// with the column in volts or amperes if it has such a unit.
type Mapping struct {
	Name   string
	Column string  // its name or number; Name itself if empty
	Gain   float64 // 0 if not given
	Unit   string  // of the result; if empty, that of the input, or else of the column
	Offset float64
	Skew   time.Duration
}

// Map makes the capture look as if it had been recorded for a configuration's
// inputs, which may be none. Columns that no mapping mentions stay as they are.
func (c *Capture) Map(mappings []Mapping, inputs []adc.Input) error {
	columns := slices.Clone(c.format.Channels)
	if c.unnamed && !slices.ContainsFunc(inputs, func(in adc.Input) bool { return adc.Find(columns, in.Name) != nil }) {
		if err := c.nameByPosition(columns, mappings, inputs); err != nil {
			return c.named(err)
		}
	}
	if len(mappings) > 0 {
		if err := c.remap(columns, mappings, inputs); err != nil {
			return err
		}
	} else if len(columns) >= len(inputs) { // or else the selection will explain that they go by order
		c.format.Channels = columns
	}
	c.tellGuesses(inputs)
	return nil
}

// Explain says what [Capture.Map] would of a capture without mappings, and changes nothing.
func (c *Capture) Explain(inputs []adc.Input) error {
	trial := *c
	return trial.Map(nil, inputs)
}

func (c *Capture) remap(columns []adc.Channel, mappings []Mapping, inputs []adc.Input) error {
	known := make([]adc.Channel, len(inputs))
	for i, in := range inputs {
		known[i].Name = in.Name
	}
	m := &mapped{Source: c.src}
	made := make([][]term, len(columns))
	var named []adc.Channel
	for _, mapping := range mappings {
		column, err := FindChannel(columns, cmp.Or(mapping.Column, mapping.Name))
		if err != nil && mapping.Column != "" {
			column, err = FindChannel(c.format.Channels, mapping.Column)
		}
		if err != nil {
			return c.named(err)
		}
		if mapping.Column == "" {
			mapping.Name = inputFor(columns, column, inputs)
			if _, unit := textscan.SplitMeasure(columns[column].Name); mapping.Name != columns[column].Name {
				columns[column].Unit = cmp.Or(columns[column].Unit, unit)
			}
		}
		var in adc.Input
		if found := adc.Find(known, mapping.Name); found != nil {
			in, mapping.Name = inputs[found[0]], inputs[found[0]].Name
		} else if len(inputs) > 0 {
			return fmt.Errorf("the configuration has no channel %s; %s", mapping.Name, suggest.Remedy(mapping.Name, names(known)))
		}
		t := newTerm(column, columns[column], mapping, in)
		made[column], named = append(made[column], t), append(named, t.channel)
	}
	for column, terms := range made {
		if terms == nil && adc.Find(named, columns[column].Name) == nil {
			terms = []term{{channel: columns[column], column: column, gain: 1}}
		}
		m.terms = append(m.terms, terms...)
	}
	c.src, c.format.Channels = m, nil
	for _, t := range m.terms {
		c.format.Channels = append(c.format.Channels, t.channel)
	}
	return nil
}

// inputFor returns the name of the input that a column is found for, or else the column's own.
func inputFor(columns []adc.Channel, column int, inputs []adc.Input) string {
	for _, in := range inputs {
		if slices.Equal(adc.Find(columns, in.Name), []int{column}) {
			return in.Name
		}
	}
	return timebase.Name(columns, column)
}

// Mismatch words an error of [adc.Select] on the capture, with the flags that mend it.
func (c *Capture) Mismatch(err error) error {
	return c.named(fmt.Errorf("%w\n'leu measure' shows what the capture holds; --map and --gain say which column is which channel", err))
}

// FindChannel returns the index of a channel that a user gave by name, or as 3, #3 or ch3.
func FindChannel(channels []adc.Channel, text string) (int, error) {
	found := adc.Find(channels, text)
	if len(found) > 1 {
		return 0, fmt.Errorf("channels %d and %d are both called %s; give the number, as #%[1]d", found[0]+1, found[1]+1, text)
	} else if len(found) == 1 {
		return found[0], nil
	}
	digits, short := strings.CutPrefix(strings.ToLower(text), "ch")
	if n, err := strconv.Atoi(strings.TrimPrefix(digits, "#")); err == nil && n >= 1 && n <= len(channels) && (!short || channels[n-1].Name == "") {
		return n - 1, nil
	}
	return 0, fmt.Errorf("none of its %d channels is called %q; %s", len(channels), text, suggest.Remedy(text, names(channels)))
}

func names(channels []adc.Channel) []string {
	all := make([]string, len(channels))
	for c := range channels {
		all[c] = timebase.Name(channels, c)
	}
	return all
}

// A term is one channel of a mapped capture.
type term struct {
	channel      adc.Channel
	column       int
	gain, offset float64
	samples      []float64
}

func newTerm(column int, channel adc.Channel, m Mapping, in adc.Input) term {
	t := term{column: column, gain: 1}
	if m.Gain != 0 || m.Offset != 0 {
		if base, scale := textscan.Unit(channel.Unit); base != "" {
			channel.Unit, t.gain = base, scale
		}
		if channel.Normalised && in.FullScale != 0 {
			channel.Unit, channel.Normalised, t.gain = in.Unit, false, in.FullScale
		}
		if unit := cmp.Or(m.Unit, in.Unit); unit != "" && m.Gain != 0 && (m.Gain != -1 || m.Unit != "") { // a sign alone converts nothing
			channel.Unit, channel.Normalised = unit, false
		}
		t.gain, t.offset = t.gain*cmp.Or(m.Gain, 1), m.Offset
		low, high := t.value(channel.Min), t.value(channel.Max)
		channel.Min, channel.Max, channel.FullScale = min(low, high), max(low, high), 0
	}
	channel.Name, channel.Skew = m.Name, channel.Skew+m.Skew
	t.channel = channel
	return t
}

// value rounds twice on every processor, so that a sample at a limit stays at it.
func (t *term) value(x float64) float64 { return float64(t.gain*x) + t.offset }

type mapped struct {
	adc.Source
	terms []term
	view  adc.Block
}

func (m *mapped) Read() (adc.Block, error) {
	block, err := m.Source.Read()
	if err != nil {
		return nil, err
	}
	m.view = m.view[:0]
	for i := range m.terms {
		t := &m.terms[i]
		samples := block[t.column]
		if t.gain != 1 || t.offset != 0 {
			t.samples = t.samples[:0]
			for _, x := range samples {
				t.samples = append(t.samples, t.value(x))
			}
			samples = t.samples
		}
		m.view = append(m.view, samples)
	}
	return m.view, nil
}
