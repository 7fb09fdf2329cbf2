package configs

import (
	"fmt"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/yamlfile"
)

// applyRuleBook gives a signal what it leaves to its rule book, if it names one.
func applyRuleBook(s *site.Signal, m yamlfile.Map) {
	n := m.Get("rule_book")
	if s.RuleBook = readRef(n); s.RuleBook.Name == "" {
		return
	}
	book := rulebook.Find(s.RuleBook.Name)
	if book == nil {
		n.Fail(fmt.Sprintf("unknown rule book %q", s.RuleBook.Name), suggest.Remedy(s.RuleBook.Name, rulebook.Names()))
		s.Aspects = nil // nothing can be said about them
		return
	}
	s.RuleBook.Name = book.Name
	book.Complete(s)
}
