package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/suggest"
)

var ruleBookRules = []Rule{
	{"rule-book-aspect", site.Error, "an aspect that the signal's rule book lacks, or gives other lamps, or does not take for stop", eachBook(bookAspects)},
	{"rule-book-chamber", site.Error, "a `serves` that names no chamber of the rule book, or one that another chamber serves", eachSignal(bookChambers)},
	{"rule-book-flash", site.Error, "flash limits wider than those of the rule book, where it has a source for them", eachBook(bookFlash)},
	{"rule-book-speed", site.Error, "a telegram that permits more than its aspect means in the rule book", eachSwitching(bookSpeeds)},
}

func eachBook(run func(*pass, *site.Signal, *rulebook.Book)) func(*pass) {
	return eachSignal(func(p *pass, s *site.Signal) {
		if book := rulebook.Find(s.RuleBook.Name); book != nil {
			run(p, s, book)
		}
	})
}

func bookAspects(p *pass, s *site.Signal, book *rulebook.Book) {
	for _, a := range s.Aspects {
		meant, wrong := book.Aspect(a.Name)
		if wrong != nil {
			if a.Name != "" && !a.Dark {
				p.report(a.Line, wrong.Remedy, "signal %s: %s", s.Name, wrong.Message)
			}
			continue
		}
		if a.Restricts() != meant.Stop || a.Stop && book.Kind != rulebook.Main || a.MostRestrictive && book.Kind == rulebook.Main {
			p.report(a.Line, "leave stop and most_restrictive to the book", "signal %s: %s is marked otherwise than in rule book %s, where it means: %s", s.Name, a.Name, book.Name, meant.Means)
		}
		valid := []string{lampsOf(s, meant.On(s, 0))}
		for _, optional := range meant.Optional {
			valid = append(valid, lampsOf(s, optional.On(s, 0)))
		}
		for _, pattern := range a.Patterns {
			if lamps := lampsOf(s, pattern); !slices.Contains(valid, lamps) && s.Drive != site.ByCommand {
				p.report(pattern.Line, "leave the lamps to the book; a chamber of another name needs serves: [NAME IN THE BOOK]",
					"signal %s shows %s as %s, but rule book %s has %s", s.Name, a.Name, lamps, book.Name, strings.Join(valid, ", or "))
			}
		}
	}
}

// lampsOf words a pattern, and names no flash rate if the signal has only one.
func lampsOf(s *site.Signal, p site.Pattern) string {
	if p.Flashing = slices.Clone(p.Flashing); len(s.Flashes) == 1 {
		for i := range p.Flashing {
			p.Flashing[i].Rate = site.Ref{}
		}
	}
	return p.String()
}

func bookChambers(p *pass, s *site.Signal) {
	var known []string
	book := rulebook.Find(s.RuleBook.Name)
	for _, c := range cmp.Or(book, &rulebook.Book{}).Chambers {
		known = append(known, c.Name)
	}
	for _, c := range s.Chambers {
		for _, lamp := range c.Serves {
			switch first := rulebook.Serving(s, lamp.Name); {
			case s.RuleBook.Name == "":
				p.report(lamp.Line, "name its rule_book, or remove serves", "chamber %s serves %s, but signal %s has no rule book", c.Name, lamp.Name, s.Name)
			case book != nil && !slices.Contains(known, lamp.Name):
				p.report(lamp.Line, suggest.Remedy(lamp.Name, known), "rule book %s has no chamber %q", book.Name, lamp.Name)
			case first != c.Name:
				p.report(lamp.Line, "remove one", "signal %s: both %s and %s serve as %s", s.Name, first, c.Name, lamp.Name)
			}
		}
	}
}

func bookFlash(p *pass, s *site.Signal, book *rulebook.Book) {
	const rounding = 1e-9
	for _, f := range s.Flashes {
		for _, rate := range book.Flashes {
			limits := rate.Limits()
			beyond := max(limits.MinHertz-f.MinHertz, f.MaxHertz-limits.MaxHertz, limits.MinFill-f.MinFill, f.MaxFill-limits.MaxFill)
			if !rate.Example && (rate.Name == f.Name || rate.Name == "") && beyond > rounding {
				p.report(f.Line, "narrow them, or leave flash to the book", "signal %s accepts flashing at %s, but rule book %s allows %s", s.Name, f.Flash, book.Name, limits)
			}
		}
	}
}

func bookSpeeds(p *pass, w *switching) {
	book := rulebook.Find(w.signal.RuleBook.Name)
	if book == nil {
		return
	}
	for a, m := range w.messages {
		if meant, wrong := book.Aspect(a.Name); wrong == nil && !a.Stop && m.beyondMeaning(meant, book.Kind) {
			p.report(m.line, "correct the telegram", "%s says: %s; but in rule book %s, %s means: %s", w.about(m), m, book.Name, a.Name, meant.Means)
		}
	}
}

func (m *message) beyondMeaning(meant rulebook.Aspect, kind rulebook.Kind) bool {
	return !meant.Example && slices.ContainsFunc(m.permits[:], func(permit etcs.Permit) bool { return beyondMeaning(permit, meant.Meaning, kind) })
}

// beyondMeaning does not compare a speed at the end with a number: the authority may end elsewhere than at the next signal.
func beyondMeaning(permit etcs.Permit, meant rulebook.Meaning, kind rulebook.Kind) bool {
	faster := func(a etcs.Authority, limit rulebook.Speed) bool {
		return a.Order == etcs.Proceed && limit != rulebook.LineSpeed && a.Speed > int(limit)
	}
	runsOn := func(a etcs.Authority) bool {
		return a.Order == etcs.Proceed && (meant.NextSpeed == rulebook.Halt && a.EndSpeed > 0 || meant.Shunts && a.Mode != "shunting")
	}
	if kind == rulebook.Distant {
		// 40 may stand for "40 or 60", so only a stop ahead is held to.
		return runsOn(permit.Main) || meant.NextSpeed == rulebook.Halt && permit.Infill.Order == etcs.Proceed
	}
	return faster(permit.Main, meant.Speed) || faster(permit.Infill, meant.Speed) || runsOn(permit.Main) || runsOn(permit.Infill)
}
