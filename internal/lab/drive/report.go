package drive

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
)

// A Report is what the runs have shown.
type Report struct {
	File     string     `json:"file"`
	Site     *site.Site `json:"-"`
	Runs     int        `json:"runs"`
	Trains   []Train    `json:"trains"`
	Routes   []Route    `json:"routes"`
	Assumed  []string   `json:"assumed"`
	Findings []Finding  `json:"findings"`

	Drawn []Series `json:"-"`

	line *line
}

// A Route leads from one signal to the next.
type Route struct {
	From   string  `json:"from"`
	To     string  `json:"to"`
	Length float64 `json:"length_m"`
}

// A Finding is one of the checker's kind, with the first run that showed it.
type Finding struct {
	site.Finding
	Run  string `json:"run,omitempty"`
	Runs int    `json:"runs"` // that showed it

	trial *trial
	key   key
}

// A finding is what one run has to say. Those with the same severity, rule, line and subject are one.
type finding struct {
	severity                 site.Severity
	rule                     string
	line                     int
	subject, remedy, message string
}

type key struct {
	severity      site.Severity
	rule, subject string
	line          int
}

type findings struct {
	list  []Finding
	index map[key]int
}

func (all *findings) add(t *trial, found ...finding) {
	var seen []key
	for _, f := range found {
		k := key{f.severity, f.rule, f.subject, f.line}
		if slices.Contains(seen, k) {
			continue
		}
		seen = append(seen, k)
		one := Finding{Finding: site.Finding{Severity: f.severity, Rule: f.rule, Line: f.line, Message: f.message, Remedy: f.remedy}, Runs: 1, key: k}
		if t != nil {
			one.trial, one.Run = new(*t), t.train.Name+" train on "+t.title
		}
		all.merge(findings{list: []Finding{one}})
	}
}

func (all *findings) merge(more findings) {
	for _, f := range more.list {
		if i, known := all.index[f.key]; known {
			all.list[i].Runs += f.Runs
			continue
		}
		if all.index == nil {
			all.index = map[key]int{}
		}
		all.index[f.key], all.list = len(all.list), append(all.list, f)
	}
}

// Count returns how many findings have a severity.
func (r *Report) Count(severity site.Severity) (n int) {
	for _, f := range r.Findings {
		if f.Severity == severity {
			n++
		}
	}
	return n
}

// Summary words the counts.
func (r *Report) Summary() string {
	return fmt.Sprintf("%s over %s: %s, %s", counted(r.Runs, "run"), counted(len(r.Routes), "route"),
		counted(r.Count(site.Error), "error"), counted(r.Count(site.Warning), "warning"))
}

func counted(n int, what string) string {
	if n != 1 {
		what += "s"
	}
	return fmt.Sprintf("%d %s", n, what)
}

// Seen words the runs that showed a finding.
func (f Finding) Seen() string {
	if f.Run == "" || f.Runs == 1 {
		return f.Run
	}
	return fmt.Sprintf("%s (and %s)", f.Run, counted(f.Runs-1, "other run"))
}

// Text gives the findings as a compiler would, each remedy once, and a summary.
func (r *Report) Text() string {
	var b strings.Builder
	for _, assumption := range r.Assumed {
		fmt.Fprintln(&b, "assumed:", assumption)
	}
	advised := map[string]bool{}
	for _, f := range r.Findings {
		fmt.Fprintf(&b, "%s:%d: %s: %s [%s]\n", r.File, f.Line, f.Severity, f.Message, f.Rule)
		if f.Run != "" {
			fmt.Fprintf(&b, "    seen: %s\n", f.Seen())
		}
		if !advised[f.Remedy] {
			fmt.Fprintf(&b, "    %s\n", f.Remedy)
		}
		advised[f.Remedy] = true
	}
	fmt.Fprintf(&b, "%s: %s\n", r.File, r.Summary())
	return b.String()
}
