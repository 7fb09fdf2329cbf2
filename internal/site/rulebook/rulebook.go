// Package rulebook holds the national rule books: which lamps show which aspect, and what it means.
//
// The books are data, in books/*.yaml. A book names each aspect's route rather
// than its successors, so that the automaton of any subset can be worked out.
package rulebook

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/leu/leu/internal/site"
)

// A Book is the aspects of one kind of signal.
type Book struct {
	Name       string `yaml:"-"`
	Title      string
	Kind       Kind
	Distant    string   // the book of the distant signal that goes with a main one
	Notes      []string // sources and doubts
	Flashes    []Flash  `yaml:"flash"`
	Chambers   []Chamber
	Aspects    []Aspect // the first is the most restrictive
	Indicators []Indicator
	Start      []string // the aspects of a first configuration; all plain ones if empty
}

// Kind says what a signal can order.
type Kind string

// Only a Main signal can stop a train.
const (
	Main     Kind = "main"
	Distant  Kind = "distant"
	Shunting Kind = "shunting"
)

// A Flash is the limits of one flash rate.
type Flash struct {
	Name    string
	Hertz   [2]float64 `yaml:"frequency_hz"`
	Percent [2]float64 `yaml:"lit_percent"`
	Example bool       // no source gives the limits
}

// A Chamber is one lamp, or one indicator.
type Chamber struct{ Name, Colour string }

// A Pattern is the chambers that are lit. Each flashing one has the name of its rate.
type Pattern struct {
	Steady   []string
	Flashing map[string]string
}

// An Aspect is one of a book's, perhaps with indicators.
type Aspect struct {
	Name       string
	Pattern    `yaml:",inline"`
	Optional   []Pattern // valid too, but believed only where a signal lists them
	Stop       bool      // or the most restrictive, if the book is not for main signals
	Interim    bool      // it is never shown, only degraded to
	DegradesTo string    `yaml:"degrades_to"`
	Route      string    // aspects of one route may follow each other
	Vector     string    // EULYNX, in hex, without trailing FF
	Meaning    `yaml:",inline"`

	base       string
	indicators []*Indicator
}

// Meaning is what an aspect tells the driver.
type Meaning struct {
	Means     string
	Speed     Speed // from this signal on
	NextSpeed Speed `yaml:"next_speed"`
	Sections  int   // of the authority, where aspects count them
	OnSight   bool  `yaml:"on_sight"`
	Shunts    bool  // it lets shunting movements pass, and no train
	Example   bool  // no source gives the speeds
}

// A Speed is in km/h.
type Speed int

// The speeds that are no number.
const (
	LineSpeed Speed = site.LineSpeed
	Halt      Speed = site.Halt
)

// UnmarshalText reads "stop", "line" or a number.
func (s *Speed) UnmarshalText(text []byte) error {
	n, err := strconv.Atoi(string(text))
	switch word := strings.ToLower(string(text)); {
	case word == "stop", err == nil && n == 0:
		*s = Halt
	case word == "line", word == "max":
		*s = LineSpeed
	case err != nil || n < 0 || n > 600 || n%5 != 0:
		return fmt.Errorf("%q is not a speed; write stop, line, or km/h in steps of 5", text)
	default:
		*s = Speed(n)
	}
	return nil
}

//go:embed books/*.yaml
var files embed.FS

// shelf reads each book when it is first asked for, since most commands need one at most.
var shelf = func() map[string]func() *Book {
	books := map[string]func() *Book{}
	paths, _ := fs.Glob(files, "books/*.yaml") // the pattern is sound
	for _, path := range paths {
		name := strings.TrimSuffix(strings.TrimPrefix(path, "books/"), ".yaml")
		books[name] = sync.OnceValue(func() *Book {
			data, _ := files.ReadFile(path)
			book, decoder := &Book{Name: name}, yaml.NewDecoder(bytes.NewReader(data))
			decoder.KnownFields(true)
			if err := decoder.Decode(book); err != nil {
				panic(fmt.Errorf("embedded %s: %w", path, err))
			}
			return book
		})
	}
	return books
}()

// All returns the books by name. They must not be changed.
func All() (books []*Book) {
	for _, name := range Names() {
		books = append(books, Find(name))
	}
	return books
}

// Names returns those of all books.
func Names() []string { return slices.Sorted(maps.Keys(shelf)) }

// Find returns the book of a name, or nil.
func Find(name string) *Book {
	if book := shelf[strings.ToLower(name)]; book != nil {
		return book()
	}
	return nil
}

// AspectNames returns those of the aspects without indicators.
func (b *Book) AspectNames() (names []string) {
	for _, a := range b.Aspects {
		names = append(names, a.Name)
	}
	return names
}

// Lamps returns the chambers that some aspects light, in the order of the head.
func (b *Book) Lamps(aspects []string) (lamps []string) {
	lit := map[string]bool{}
	for _, name := range aspects {
		a, _ := b.Aspect(name) // an unknown one lights none
		for _, lamp := range slices.AppendSeq(slices.Clip(a.Steady), maps.Keys(a.Flashing)) {
			lit[lamp] = true
		}
	}
	for _, c := range b.Chambers {
		if lit[c.Name] {
			lamps = append(lamps, c.Name)
		}
	}
	return lamps
}

// Interims returns the interim aspects that some aspects need: those in which the degradations of two of them meet.
func (b *Book) Interims(aspects []string) (needed []string) {
	from := map[string]map[string]bool{}
	for _, name := range aspects {
		shown, _ := b.Aspect(name)
		for a := b.plain(shown.base); a != nil; a = b.plain(a.DegradesTo) {
			if from[a.DegradesTo] == nil {
				from[a.DegradesTo] = map[string]bool{}
			}
			from[a.DegradesTo][a.Name] = true
		}
	}
	for _, a := range b.Aspects {
		if a.Interim && len(from[a.Name]) > 1 && !slices.Contains(aspects, a.Name) {
			needed = append(needed, a.Name)
		}
	}
	return needed
}

func (b *Book) plain(name string) *Aspect {
	if i := slices.IndexFunc(b.Aspects, func(a Aspect) bool { return a.Name == name }); i >= 0 {
		return &b.Aspects[i]
	}
	return nil
}
