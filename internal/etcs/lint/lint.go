// Package lint holds telegrams against the engineering rules of SUBSET-026 and
// SUBSET-040. A clause with "040" is of SUBSET-040 3.4.0, any other of SUBSET-026.
package lint

import (
	"fmt"
	"slices"

	"github.com/leu/leu/internal/etcs"
)

// Severity says how sure a finding is to be a mistake.
type Severity string

// An Error breaks a rule. A Warning may be right, given what the train already knows.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	Note    Severity = "note"
)

// A Finding is one rule that one telegram does not keep.
type Finding struct {
	Severity Severity `json:"severity"`
	Rule     string   `json:"rule"`
	Message  string   `json:"message"`
	Clause   string   `json:"clause,omitempty"` // empty where the rule is this project's inference
	Telegram int      `json:"-"`                // index of the telegram among those given
}

func (f Finding) String() string {
	if f.Clause == "" {
		return fmt.Sprintf("%s: %s [%s]", f.Severity, f.Message, f.Rule)
	}
	return fmt.Sprintf("%s: %s [%s, %s]", f.Severity, f.Message, f.Rule, f.Clause)
}

// Telegram applies the rules that one telegram can decide. It misses no packet
// that another balise of the group might carry.
func Telegram(t *etcs.Telegram) []Finding {
	var l linter
	l.message([]*etcs.Telegram{t}, value(t.Header, "N_TOTAL") == 0)
	return l.sorted()
}

// Group applies all rules to what a train reads in one passage: a telegram from each balise.
func Group(telegrams []*etcs.Telegram) []Finding {
	if len(telegrams) == 0 {
		return nil
	}
	var l linter
	l.message(telegrams, l.group(telegrams))
	return l.sorted()
}

type linter struct {
	findings []Finding
	telegram int // which one is being looked at
}

func (l *linter) report(severity Severity, rule, clause, format string, args ...any) {
	// A packet for both directions is looked at twice.
	if f := (Finding{severity, rule, fmt.Sprintf(format, args...), clause, l.telegram}); !slices.Contains(l.findings, f) {
		l.findings = append(l.findings, f)
	}
}

func (l *linter) sorted() []Finding {
	slices.SortStableFunc(l.findings, func(a, b Finding) int { return a.Telegram - b.Telegram })
	return l.findings
}

func value(fields etcs.Fields, key string) uint64 { return fields.Get(key).Value }
