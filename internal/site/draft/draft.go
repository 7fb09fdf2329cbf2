// Package draft writes a first configuration for one signal, with comments that say what to change.
package draft

import (
	"cmp"
	_ "embed"
	"fmt"
	"io"
	"math"
	"strings"
	"text/template"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/yamlfile"
)

// A Draft is a truth table, and what is known of its meaning.
type Draft struct {
	Title    string
	Signal   site.Signal                 // its chambers need only names, and its flash rates too
	Book     *rulebook.Book              // may be nil
	Meanings map[string]rulebook.Meaning // by aspect; one without gets the most restrictive telegram
}

// FromBook returns a draft with some of a book's aspects, or with its usual ones.
func FromBook(book *rulebook.Book, signal string, aspects []string) (*Draft, error) {
	if aspects == nil {
		aspects = book.Start
	}
	if aspects == nil {
		aspects = book.AspectNames()
	}
	d := &Draft{Title: book.Title, Signal: site.Signal{ID: site.ID{Name: signal}}}
	// The stop aspect comes first, whether or not it was asked for.
	for _, name := range append([]string{book.Aspects[0].Name}, aspects...) {
		a, wrong := book.Aspect(strings.TrimSpace(name))
		if wrong != nil {
			return nil, fmt.Errorf("%s; %s", wrong.Message, wrong.Remedy)
		}
		if site.Index(d.Signal.Aspects, a.Name) < 0 {
			d.Signal.Aspects = append(d.Signal.Aspects, site.Aspect{ID: site.ID{Name: a.Name}})
		}
	}
	for _, name := range book.Interims(site.Names(d.Signal.Aspects)) {
		d.Signal.Aspects = append(d.Signal.Aspects, site.Aspect{ID: site.ID{Name: name}})
	}
	for _, lamp := range book.Lamps(site.Names(d.Signal.Aspects)) {
		d.Signal.Chambers = append(d.Signal.Chambers, site.Chamber{ID: site.ID{Name: lamp}})
	}
	d.Follow(book)
	return d, nil
}

// Follow names a rule book, and takes from it the meanings that the draft lacks.
func (d *Draft) Follow(book *rulebook.Book) {
	if d.Book = book; d.Meanings == nil {
		d.Meanings = map[string]rulebook.Meaning{}
	}
	for _, a := range d.Signal.Aspects {
		meant, wrong := book.Aspect(a.Name)
		if _, own := d.Meanings[a.Name]; wrong == nil && !own {
			d.Meanings[a.Name] = meant.Meaning
		}
	}
	plain := strings.NewReplacer(" ", "", "_", "", "-", "").Replace
	for i := range d.Signal.Chambers {
		c := &d.Signal.Chambers[i]
		for _, lamp := range book.Chambers {
			if c.Name != lamp.Name && strings.EqualFold(plain(c.Name), plain(lamp.Name)) {
				c.Serves = []site.Ref{{Name: lamp.Name}}
			}
		}
	}
}

//go:embed draft.tmpl
var source string

// Write writes the configuration.
func (d *Draft) Write(w io.Writer) error { return execute(w, source, view{d}) }

func execute[T view | *Station](w io.Writer, source string, data T) error {
	functions := template.FuncMap{
		"quote": yamlfile.Quote, "list": list, "names": List, "comment": comment, "join": strings.Join, "lampTypes": func() string { return LampTypes },
	}
	return template.Must(template.New("draft").Funcs(functions).Parse(source)).Execute(w, data)
}

// view is a draft, with what its template asks of it.
type view struct{ *Draft }

func (v view) Kind() rulebook.Kind {
	switch {
	case v.Book != nil:
		return v.Book.Kind
	case v.Signal.CannotStop():
		return rulebook.Distant
	}
	return rulebook.Main
}

// Enforced reports whether there is an automaton.
func (v view) Enforced() bool {
	return v.Book != nil || v.Signal.ListsTransitions()
}

// Flashes returns the signal's own rates, each twice as fast as the one before, or else the book's.
func (v view) Flashes() (rates []rulebook.Flash) {
	if v.Book != nil {
		return v.Book.Flashes
	}
	for i, f := range v.Signal.Flashes {
		rate := rulebook.Flash{Name: f.Name, Hertz: [2]float64{0.8, 1.25}, Percent: [2]float64{40, 60}, Example: true}
		if len(v.Signal.Flashes) > 1 {
			rate.Hertz, rate.Percent = [2]float64{math.Ldexp(0.85, i), math.Ldexp(0.95, i)}, [2]float64{45, 55}
		}
		rates = append(rates, rate)
	}
	return rates
}

// Aspects returns a line of YAML for each.
func (v view) Aspects() (lines []string) {
	width := 0
	for _, a := range v.Signal.Aspects {
		width = max(width, len([]rune(yamlfile.Quote(a.Name))))
	}
	for _, a := range v.Signal.Aspects {
		if a.Patterns != nil {
			lines = append(lines, v.ownAspect(a))
			continue
		}
		meant, _ := v.Book.Aspect(a.Name) // FromBook has found it
		lit := meant.On(&v.Signal, 0).String() + ": "
		if meant.Interim {
			lit = ""
		}
		lines = append(lines, fmt.Sprintf("%-*s  # %s%s", width, yamlfile.Quote(a.Name), lit, meant.Means))
	}
	return lines
}

func (v view) ownAspect(a site.Aspect) string {
	keys := append([]string{"name: " + yamlfile.Quote(a.Name)}, lamps(a.Patterns[0])...)
	var others []string
	for _, p := range a.Patterns[1:] {
		others = append(others, "{"+strings.Join(lamps(p), ", ")+"}")
	}
	add := func(given bool, key string) {
		if given {
			keys = append(keys, key)
		}
	}
	add(others != nil, "also: ["+strings.Join(others, ", ")+"]")
	add(a.Stop, "stop: true")
	add(a.Interim, "interim: true")
	add(a.MostRestrictive, "most_restrictive: true")
	add(a.DegradesTo.Name != "", "degrades_to: "+yamlfile.Quote(a.DegradesTo.Name))
	add(len(a.Next) > 0 || a.Next != nil && v.Book != nil, "next: "+list(a.Next))
	return "{" + strings.Join(keys, ", ") + "}"
}

func lamps(p site.Pattern) (keys []string) {
	if p.Steady != nil {
		keys = append(keys, "steady: "+list(p.Steady))
	}
	var flashing []string
	brackets := "[]"
	for _, f := range p.Flashing {
		if flashing = append(flashing, yamlfile.Quote(f.Chamber.Name)); f.Rate.Name != "" {
			flashing[len(flashing)-1], brackets = yamlfile.Quote(f.Chamber.Name)+": "+yamlfile.Quote(f.Rate.Name), "{}"
		}
	}
	if flashing != nil {
		keys = append(keys, "flashing: "+brackets[:1]+strings.Join(flashing, ", ")+brackets[1:])
	}
	return keys
}

// Examples, for an invented line.
const (
	lineSpeed = 160
	section   = 1400 // metres
)

func (view) LineSpeed() int { return lineSpeed }

// Reach is how far the profiles go: a section beyond the longest authority.
func (v view) Reach() int {
	sections := 1
	for _, m := range v.Meanings {
		sections = max(sections, m.Sections)
	}
	return (sections + 1) * section
}

// Telegrams returns a line of YAML for each aspect.
func (v view) Telegrams() (lines []string) {
	for i, a := range v.Signal.Aspects {
		m, known := v.Meanings[a.Name]
		stop := a.Restricts()
		if v.Book != nil {
			meant, _ := v.Book.Aspect(a.Name) // an unknown one is no stop aspect
			stop = stop || meant.Stop
		}
		line := fmt.Sprintf("{aspect: %s, packets: %s}", yamlfile.Quote(a.Name), v.packets(m, stop || !known))
		if i+1 >= firstReservedCounter {
			line = strings.TrimSuffix(line, "}") + fmt.Sprintf(", M_MCOUNT: %d}", i+2-firstReservedCounter)
		}
		if !stop && !known {
			line += "  # its speeds are still to be given"
		} else if m.Example {
			line += "  # example"
		}
		lines = append(lines, line)
	}
	return lines
}

// The loader numbers the aspects' telegrams only below the counter of the default telegram.
const firstReservedCounter = 252

func (v view) packets(m rulebook.Meaning, stop bool) string {
	kmh := func(s rulebook.Speed) int { return max(0, int(cmp.Or(s, lineSpeed))) }
	switch kind := v.Kind(); {
	case kind == rulebook.Distant && (stop || m.NextSpeed == rulebook.Halt):
		return "[]"
	case kind == rulebook.Distant:
		return fmt.Sprintf("infill, V_MAIN: %d km/h, V_EMA: 0 km/h, L_ENDSECTION: %d m", kmh(m.NextSpeed), section)
	case stop || m.Speed == rulebook.Halt:
		return "stop, Q_ASPECT: stop"
	case m.Shunts || kind == rulebook.Shunting:
		return "stop, Q_ASPECT: go"
	}
	set := "proceed"
	if m.OnSight {
		set = "on_sight"
	}
	return fmt.Sprintf("%s, V_MAIN: %d km/h, V_EMA: %d km/h, L_ENDSECTION: %d m", set, kmh(m.Speed), kmh(m.NextSpeed), max(1, m.Sections)*section)
}

func list(refs []site.Ref) string { return List(site.Names(refs)) }

// List returns names as a YAML list.
func List(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = yamlfile.Quote(name)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// comment breaks a text into comment lines, the first of which is already indented.
func comment(indent int, text string) string {
	lines := []string{"#"}
	for word := range strings.FieldsSeq(text) {
		if indent+len(lines[len(lines)-1])+len(word) > 110 {
			lines = append(lines, "#")
		}
		lines[len(lines)-1] += " " + word
	}
	return strings.Join(lines, "\n"+strings.Repeat(" ", indent))
}
