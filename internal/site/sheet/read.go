package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/logic"
)

// Options say what a file may leave in doubt. All may be empty.
type Options struct {
	Sheet, Encoding string
	Aspects         string // "rows" or "columns"
	Signal, Stop    string // the names of the signal and of its stop aspect
	Book            *rulebook.Book
}

const (
	also       = " (also)" // after an aspect's name, it marks a further pattern
	maxName    = 90        // which leaves room for the names that are made from it
	maxAspects = 256
	maxListed  = 50 // mistakes
)

type reader struct {
	table
	draft.Draft
	complaints
	wasTurned bool
	title     string
	noSpeed   map[string]string // by aspect, its cell under "speed" if that is empty
	blanks    []string          // the lamps' cells that are empty
}

// Read reads a file's content. The notes say what was assumed. The error names every wrong cell.
func Read(file string, data []byte, opts Options) (d *draft.Draft, notes []string, err error) {
	grids, page, err := readGrids(data, opts)
	var tables []*grid
	others, own := splitOwn(grids)
	if err == nil {
		tables, err = truthTables(others, opts.Sheet)
	}
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("%s: %w", file, err)
	case len(tables) == 0:
		return nil, nil, fmt.Errorf("%s: %w", file, errNoTable)
	case len(tables) > 1:
		var names []string
		for _, g := range tables {
			names = append(names, g.name)
		}
		return nil, nil, fmt.Errorf("%s: the sheets %q all have truth tables; choose one with --sheet", file, names)
	}
	r, err := readTruthTable(file, tables[0], opts)
	if err != nil {
		return nil, nil, err
	}
	s, ways := &r.Signal, [2]string{"rows", "columns"}
	if r.wasTurned {
		ways = [2]string{"columns", "rows"}
	}
	notes = []string{fmt.Sprintf("read %d aspects from the %s and %d chambers from the %s", len(s.Aspects), ways[0], len(s.Chambers), ways[1])}
	if opts.Aspects == "" {
		notes[0] += "; if it is the other way round, say --aspects " + ways[1]
	}
	if about(grids) != nil && len(own) > 1 {
		notes = append(notes, "only the truth table is read, and not the workbook's speeds, windows, wiring or plan; to keep those and their changes, give --into CONFIG")
	}
	if doubt := page.Doubt(append(site.Names(s.Aspects), site.Names(s.Chambers)...)); doubt != "" {
		notes = append(notes, doubt)
	}
	switch stop := site.Find(s.Aspects, opts.Stop); {
	case stop != nil:
		stop.Stop = true
	case opts.Stop != "":
		return nil, nil, fmt.Errorf("%s has no aspect %q; %s", file, opts.Stop, suggest.Remedy(opts.Stop, site.Names(s.Aspects)))
	case s.StopAspect() == nil && opts.Book == nil:
		s.Aspects[0].Stop = true
		notes = append(notes, fmt.Sprintf("took the first aspect, %s, for the stop aspect; name another with --stop", s.Aspects[0].Name))
	}
	if opts.Book != nil {
		r.takeModes(opts.Book)
		r.Follow(opts.Book)
	}
	return &r.Draft, append(notes, r.speedNotes()...), nil
}

// speedNotes name the aspects whose telegram is to stop, though the table does not say so, or says otherwise.
func (r *reader) speedNotes() (notes []string) {
	for _, a := range r.Signal.Aspects {
		m, given := r.Meanings[a.Name]
		if a.Stop && given && m.Speed != rulebook.Halt {
			notes = append(notes, fmt.Sprintf("%s is the stop aspect, so its speed is not used", a.Name))
		} else if c, blank := r.noSpeed[a.Name]; blank && !a.Restricts() && (!given || m.Speed == rulebook.Halt) {
			notes = append(notes, fmt.Sprintf("cell %s gives %s no speed, so it gets a stop telegram", c, a.Name))
		}
	}
	return notes
}

// takeModes keeps what a book says of an aspect beside its speeds: with a speed of its own, calling-on is still on sight.
func (r *reader) takeModes(book *rulebook.Book) {
	for name, m := range r.Meanings {
		if meant, wrong := book.Aspect(name); wrong == nil {
			if m.OnSight, m.Shunts = meant.OnSight, meant.Shunts; m.NextSpeed == meant.NextSpeed {
				m.Sections = meant.Sections
			}
			r.Meanings[name] = m
		}
	}
}

func readTruthTable(file string, g *grid, opts Options) (*reader, error) {
	t, title, err := findTable(g)
	inRows := opts.Aspects == "rows"
	if err == nil && opts.Aspects == "" {
		inRows, err = t.aspectsInRows(opts.Book)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	r := &reader{table: t, complaints: complaints{file: file}, wasTurned: !inRows, title: title}
	if r.wasTurned {
		r.table = t.turned()
	}
	r.name(title, opts.Signal)
	return r, r.read()
}

// name takes the signal's from a title such as "Signal B".
func (r *reader) name(title, signal string) {
	if utf8.RuneCountInString(title) > maxName {
		title = ""
	}
	if name, found := strings.CutPrefix(title, "Signal "); found && !strings.Contains(name, " ") {
		signal = cmp.Or(signal, name)
	}
	r.Signal.Name = cmp.Or(signal, "A")
	r.Title = cmp.Or(title, "Signal "+r.Signal.Name)
}

// complaints are the mistakes in a file's cells.
type complaints struct {
	file     string
	mistakes []error
}

// trust reports whether none of the cells is in doubt. Of a row that is hidden or struck as a whole, it names one cell.
func (r *complaints) trust(row []cell) bool {
	doubted := slices.DeleteFunc(slices.Clone(row), func(c cell) bool { return c.doubt == "" })
	for i, c := range doubted {
		if i > 0 && c.doubt == doubted[i-1].doubt {
			continue
		}
		number := strings.TrimLeftFunc(c.name, unicode.IsLetter)
		if whole := len(doubted) > 1 && strings.HasSuffix(doubted[len(doubted)-1].name, number) && !strings.Contains(c.doubt, "hidden"); whole {
			r.fail(c, "row %s %s", number, c.doubt)
		} else {
			r.fail(c, "%.40q %s", c.text, c.doubt)
		}
	}
	return len(doubted) == 0
}

func (r *complaints) fail(c cell, format string, args ...any) {
	if len(r.mistakes) < maxListed {
		r.mistakes = append(r.mistakes, fmt.Errorf("%s: cell %s: %s", r.file, c.name, fmt.Sprintf(format, args...)))
	} else if len(r.mistakes) == maxListed {
		r.mistakes = append(r.mistakes, fmt.Errorf("%s: there are more mistakes than these %d", r.file, maxListed))
	}
}

func (r *reader) read() error {
	s, headings := &r.Signal, make([]string, len(r.table[0]))
	r.Meanings, r.noSpeed = map[string]rulebook.Meaning{}, map[string]string{}
	for _, row := range r.table {
		var used []cell
		for i, c := range row {
			if i == 0 || !slices.Contains(remarkHeadings, strings.ToLower(r.table[0][i].text)) || isState(c.text) {
				used = append(used, c)
			}
		}
		r.trust(used)
	}
	if r.mistakes != nil { // whatever else is wrong may follow from them
		return errors.Join(r.mistakes...)
	}
	stray := false
	for i := 1; i < len(headings); i++ {
		switch headings[i] = r.heading(i); {
		case slices.Contains(remarkHeadings, headings[i]):
		case headings[i] != "":
			if first := slices.Index(headings, headings[i]); first < i {
				r.fail(r.table[0][i], "%q comes twice, first in %s; remove one, or call it remarks", headings[i], r.table[0][first].name)
			}
		case r.hasLamps(i):
			s.Chambers = append(s.Chambers, site.Chamber{ID: r.id(r.table[0][i], "chamber", site.Names(s.Chambers))})
		default:
			r.failStray(i)
			stray = true
		}
	}
	if stray { // it may hold the names, and then nothing else can be judged
		return errors.Join(r.mistakes...)
	}
	if len(s.Chambers) > logic.MaxChambers {
		return fmt.Errorf("%s: %d chambers are more than the limit of %d; if those are the aspects, say so with --aspects", r.file, len(s.Chambers), logic.MaxChambers)
	}
	for _, row := range r.table[1:] {
		if len(s.Chambers) > 0 && !slices.ContainsFunc(row[1:], func(c cell) bool { return c.text != "" }) {
			r.fail(row[0], "%.40q has no lamps; remove it if it is a remark, or write ON, OFF or FLASH for each chamber", row[0].text)
			continue
		}
		name, further := strings.CutSuffix(row[0].text, also)
		a := site.Find(s.Aspects, name)
		if a == nil || !further {
			s.Aspects = append(s.Aspects, site.Aspect{ID: r.id(row[0], "aspect", site.Names(s.Aspects))})
			a, further = &s.Aspects[len(s.Aspects)-1], false
		}
		a.Patterns = append(a.Patterns, site.Pattern{})
		for i, c := range row {
			switch {
			case i == 0:
			case headings[i] == "":
				r.lamp(a, r.table[0][i].text, c)
			case !further:
				r.property(a, headings[i], c)
			case c.text != "" && !slices.Contains(remarkHeadings, headings[i]) && !strings.EqualFold(c.text, r.rowOf(name)[i].text):
				r.fail(c, "another way of showing %.40s cannot have another %s; empty the cell, or make it an aspect of its own", name, headings[i])
			}
		}
	}
	if len(r.blanks) > 1 {
		r.fail(cell{name: r.blanks[1]}, "it is empty too, which does not mean OFF; fill in all %d empty cells", len(r.blanks))
	}
	if len(s.Aspects) > maxAspects {
		return fmt.Errorf("%s: %d aspects are more than the limit of %d; keep one signal on a sheet", r.file, len(s.Aspects), maxAspects)
	}
	// Rates get ever faster limits, so those that say which they are go first and last.
	rank := map[string]int{"slow": -1, "fast": 1}
	slices.SortStableFunc(s.Flashes, func(a, b site.Flash) int { return rank[a.Name] - rank[b.Name] })
	return errors.Join(r.mistakes...)
}

// rowOf returns that of an aspect which has one.
func (r *reader) rowOf(aspect string) []cell {
	return r.table[1+slices.IndexFunc(r.table[1:], func(row []cell) bool { return row[0].text == aspect })]
}

// failStray reports a column that is no chamber, and has no known heading.
func (r *reader) failStray(column int) {
	c := r.table[0][column]
	r.fail(c, "%.40q has no cell with ON, OFF or FLASH; if it names the aspects, put it first, and if it is no chamber, remove it or call it one of: %s, remarks",
		c.text, strings.Join(otherHeadings[:slices.Index(otherHeadings, nextSpeedHeading)+1], ", "))
}
