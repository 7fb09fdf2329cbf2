package draft

import (
	"cmp"
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
)

// MaxTracks is the most that a first station has.
const MaxTracks = 8

// A Station is a first track plan: an entry signal, any distant signal of it, and an exit signal on each track.
type Station struct {
	Book      *rulebook.Book
	LoopSpeed int
	Signals   []StationSignal // the distant first, if there is one
	Entry     *StationSignal
	Exits     []StationSignal // of the main track, and then of each loop

	Straight, Diverging []string // the aspects of the entry signal's routes
}

// A StationSignal is one of a station's, with the identity of its group.
type StationSignal struct {
	Name    string
	Book    *rulebook.Book
	Aspects []string // with the stop aspect first
	Routed  []string // those that let a train pass
	Number  int
	Track   int // from 1
}

// Examples, in km/h: the speed of the loops where no aspect gives one.
const loopSpeed = 40

// NewStation returns a station with some of a book's aspects, or with a few usual ones.
func NewStation(book *rulebook.Book, entry string, tracks int, aspects []string) (*Station, error) {
	if book.Kind != rulebook.Main {
		return nil, fmt.Errorf("a station needs main signals, and %s is for %s ones; name its main book, such as pl-main", book.Name, book.Kind)
	}
	if tracks < 1 || tracks > MaxTracks {
		return nil, fmt.Errorf("a first station has 1 to %d tracks, not %d; add further ones by hand", MaxTracks, tracks)
	}
	d, err := FromBook(book, entry, aspects)
	if err != nil {
		return nil, err
	}
	s := &Station{Book: book}
	pool := slices.DeleteFunc(meant(book, site.Names(d.Signal.Aspects)), func(a rulebook.Aspect) bool { return a.Stop || a.Shunts || a.Interim })
	for _, a := range pool {
		if a.Speed > 0 && !a.OnSight && (s.LoopSpeed == 0 || int(a.Speed) < s.LoopSpeed) {
			s.LoopSpeed = int(a.Speed)
		}
	}
	if s.LoopSpeed = cmp.Or(s.LoopSpeed, loopSpeed); aspects == nil {
		pool = s.usual(pool)
	}
	fast := names(pool, func(a rulebook.Aspect) bool {
		return !a.OnSight && (a.Speed == rulebook.LineSpeed || int(a.Speed) > s.LoopSpeed)
	})
	slow := names(pool, func(a rulebook.Aspect) bool { return !a.OnSight && !slices.Contains(fast, a.Name) })
	if fast == nil && slow == nil {
		return nil, fmt.Errorf("a station needs a proceed aspect; 'leu init %s --list' shows them", book.Name)
	}
	if !slices.ContainsFunc(meant(book, slow), func(a rulebook.Aspect) bool { return a.NextSpeed == rulebook.Halt }) {
		// The book has no way to slow a train and to announce a stop at once, so the plan's speed does the slowing.
		slow = append(slow, names(pool, func(a rulebook.Aspect) bool { return slices.Contains(fast, a.Name) && a.NextSpeed == rulebook.Halt })...)
	}
	if fast == nil {
		fast = slow
	} else if slow == nil {
		slow = fast
	}
	onSight := names(pool, func(a rulebook.Aspect) bool { return a.OnSight })
	if s.Straight = slices.Concat(fast, onSight); tracks > 1 {
		s.Diverging = slices.Concat(slow, onSight)
	}
	s.place(entry, tracks, fast, slow)
	return s, nil
}

func meant(book *rulebook.Book, names []string) (aspects []rulebook.Aspect) {
	for _, name := range names {
		a, _ := book.Aspect(name) // FromBook has found it
		aspects = append(aspects, a)
	}
	return aspects
}

func names(aspects []rulebook.Aspect, wanted func(rulebook.Aspect) bool) (names []string) {
	for _, a := range aspects {
		if wanted(a) {
			names = append(names, a.Name)
		}
	}
	return names
}

// usual keeps one aspect for each meaning that the station has a use for.
func (s *Station) usual(pool []rulebook.Aspect) []rulebook.Aspect {
	seen := map[rulebook.Meaning]bool{}
	useful := func(speed rulebook.Speed) bool { return speed <= rulebook.LineSpeed || int(speed) == s.LoopSpeed }
	return slices.DeleteFunc(pool, func(a rulebook.Aspect) bool {
		meaning := rulebook.Meaning{Speed: a.Speed, NextSpeed: a.NextSpeed, Sections: a.Sections, OnSight: a.OnSight}
		again := seen[meaning]
		seen[meaning] = true
		return again || !a.OnSight && (!useful(a.Speed) || !useful(a.NextSpeed))
	})
}

func (s *Station) place(entry string, tracks int, fast, slow []string) {
	add := func(name string, book *rulebook.Book, track int, routed []string) {
		signal := StationSignal{Name: name, Book: book, Aspects: []string{book.Aspects[0].Name}, Routed: routed, Number: exampleGroup + 1 + len(s.Signals), Track: track}
		for _, aspect := range slices.Concat(routed, book.Interims(routed)) {
			if !slices.Contains(signal.Aspects, aspect) {
				signal.Aspects = append(signal.Aspects, aspect)
			}
		}
		s.Signals = append(s.Signals, signal)
	}
	if distant := rulebook.Find(s.Book.Distant); distant != nil {
		add("V"+entry, distant, 1, names(s.usual(slices.Clone(distant.Aspects)), func(a rulebook.Aspect) bool { return !a.Stop }))
	}
	add(entry, s.Book, 1, slices.Concat(s.Straight, s.Diverging))
	first, exit := len(s.Signals), "N"
	if strings.HasPrefix(strings.ToUpper(entry), exit) {
		exit = "P"
	}
	for track, aspects := 1, fast; track <= tracks; track, aspects = track+1, slow {
		add(fmt.Sprint(exit, track), s.Book, track, aspects)
	}
	s.Entry, s.Exits = &s.Signals[first-1], s.Signals[first:]
}

// Loops returns the exit signals of all tracks but the main one.
func (s *Station) Loops() []StationSignal { return s.Exits[1:] }

// Kms returns where the signal's loop leaves the main track, and where it comes back.
func (s StationSignal) Kms() [2]string {
	const apart = 0.04
	return [2]string{fmt.Sprintf("%.3f", 103.3+apart*float64(s.Track-2)), fmt.Sprintf("%.3f", 104.75-apart*float64(s.Track-2))}
}

//go:embed station.tmpl
var stationSource string

// Write writes the configuration.
func (s *Station) Write(w io.Writer) error { return execute(w, stationSource, s) }
