package rulebook

import (
	"cmp"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
)

// Limits returns the flash rate for the logic layer.
func (f Flash) Limits() logic.Flash {
	return logic.Flash{MinHertz: f.Hertz[0], MaxHertz: f.Hertz[1], MinFill: f.Percent[0] / 100, MaxFill: f.Percent[1] / 100}
}

// Complete gives a signal what it leaves to the book. A nil Next is left out; an empty one is not.
// Aspects that the book lacks stay as they are, for the checker to find.
func (b *Book) Complete(s *site.Signal) {
	if s.Flashes == nil && s.Drive != site.ByCommand {
		for _, f := range b.Flashes {
			s.Flashes = append(s.Flashes, site.Flash{ID: site.ID{Name: f.Name, Line: s.RuleBook.Line}, Flash: f.Limits()})
		}
	}
	for _, lamp := range b.Chambers {
		if c := site.Find(s.Chambers, Serving(s, lamp.Name)); c != nil {
			c.Colour = cmp.Or(c.Colour, lamp.Colour)
		}
	}
	var listed []Aspect
	var own []*site.Aspect
	for i := range s.Aspects {
		if a, wrong := b.Aspect(s.Aspects[i].Name); wrong == nil {
			listed, own = append(listed, a), append(own, &s.Aspects[i])
		}
	}
	for i, a := range own {
		b.complete(s, a, &listed[i], listed)
	}
}

func (b *Book) complete(s *site.Signal, a *site.Aspect, from *Aspect, listed []Aspect) {
	if first := &a.Patterns[0]; len(first.Steady)+len(first.Flashing) == 0 && s.Drive != site.ByCommand {
		*first = from.On(s, a.Line)
	}
	if from.Interim {
		a.Interim, a.Dark = true, true
	}
	if a.Vector == nil {
		a.Vector = from.vector()
	}
	if from.Stop && !a.Restricts() {
		a.Stop, a.MostRestrictive = b.Kind == Main, b.Kind != Main
	}
	if a.DegradesTo.Name == "" {
		if to := b.degraded(from, listed); to != "" {
			a.DegradesTo = site.Ref{Name: to, Line: a.Line}
		}
	}
	if a.Next == nil {
		for i := range listed {
			if from.leadsTo(&listed[i]) {
				a.Next = append(a.Next, site.Ref{Name: listed[i].Name, Line: a.Line})
			}
		}
		for _, other := range s.Aspects {
			if other.Dark && !other.Interim && from.Stop {
				a.Next = append(a.Next, site.Ref{Name: other.Name, Line: a.Line})
			}
		}
		slices.SortFunc(a.Next, byName)
	}
}

// vector returns nil if the book has none for the aspect.
func (a *Aspect) vector() *site.Vector {
	code, _ := hex.DecodeString(strings.Join(a.vectorBytes(), "")) // the books' tests see to it
	if len(code) != len(site.Vector{}) {
		return nil
	}
	return (*site.Vector)(code)
}

func byName(a, b site.Ref) int { return strings.Compare(a.Name, b.Name) }

// Serving returns the name of the signal's chamber that takes the place of one of the book's.
func Serving(s *site.Signal, lamp string) string {
	for _, c := range s.Chambers {
		if site.Index(c.Serves, lamp) >= 0 {
			return c.Name
		}
	}
	return lamp
}

// On returns the pattern in the chambers of a signal, as if it were written on a line.
func (p Pattern) On(s *site.Signal, line int) site.Pattern {
	on := site.Pattern{Line: line}
	for _, lamp := range p.Steady {
		on.Steady = append(on.Steady, site.Ref{Name: Serving(s, lamp), Line: line})
	}
	for lamp, rate := range p.Flashing {
		f := site.Flashing{Chamber: site.Ref{Name: Serving(s, lamp), Line: line}}
		if rate != "" {
			f.Rate = site.Ref{Name: rate, Line: line}
		}
		on.Flashing = append(on.Flashing, f)
	}
	slices.SortFunc(on.Steady, byName)
	slices.SortFunc(on.Flashing, func(a, b site.Flashing) int { return byName(a.Chamber, b.Chamber) })
	return on
}

// MeaningOf returns what one of a signal's aspects means, if its rule book or its marks tell.
func MeaningOf(s *site.Signal, a *site.Aspect) (site.Meaning, bool) {
	stop := site.Meaning{Speed: site.Halt, Next: site.Halt, Sections: 1, Dark: a.Dark && !a.Interim}
	if a.Restricts() || stop.Dark {
		return stop, true
	}
	book := Find(s.RuleBook.Name)
	if book == nil {
		return site.Meaning{}, false
	}
	meant, wrong := book.Aspect(a.Name)
	if stop.Shunts = meant.Shunts; meant.Shunts || meant.Stop {
		return stop, true
	}
	return site.Meaning{Speed: int(meant.Speed), Next: int(meant.NextSpeed), Sections: max(1, meant.Sections), OnSight: meant.OnSight}, wrong == nil
}
