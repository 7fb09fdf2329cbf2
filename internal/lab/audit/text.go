package audit

import (
	"fmt"
	"strings"
)

// Summary words the outcome in a line.
func (r *Report) Summary() string {
	outcome := "none permitted more than the lamps justified"
	if len(r.Findings) > 0 {
		outcome = fmt.Sprintf("%d PERMITTED MORE than the lamps justified", len(r.Findings))
	}
	return fmt.Sprintf("%d telegrams in %.1f s: %s", r.Telegrams, r.Seconds, outcome)
}

// Slowest words the longest reactions.
func (r *Report) Slowest() (words []string) {
	for _, restricts := range []bool{true, false} {
		var slowest *Reaction
		for i := range r.Reactions {
			if x := &r.Reactions[i]; x.Restricts == restricts && (slowest == nil || x.MS > slowest.MS) {
				slowest = x
			}
		}
		if slowest != nil {
			words = append(words, fmt.Sprintf("the slowest to %s: %s to %s after %d ms, at %.2f s", slowest.Verb(), slowest.From, slowest.Telegram, slowest.MS, slowest.T))
		}
	}
	return words
}

// Verb says which way the telegram went.
func (x Reaction) Verb() string {
	if x.Restricts {
		return "restrict"
	}
	return "permit"
}

func (f Finding) String() string { return fmt.Sprintf("%9.3f s  %s", f.T, f.Message) }

// Text returns the report for people.
func (r *Report) Text() string {
	var b strings.Builder
	if len(r.Reactions) > 0 {
		b.WriteString("Reactions, from the first change at the lamps:\n")
	}
	for _, x := range r.Reactions {
		fmt.Fprintf(&b, "%9.3f s  %s  %5d ms  %s to %s\n", x.T, x.Balise, x.MS, x.From, x.Telegram)
	}
	for _, line := range r.Slowest() {
		fmt.Fprintln(&b, line)
	}
	if len(r.Findings) > 0 {
		b.WriteString("Findings:\n")
	}
	for _, f := range r.Findings {
		fmt.Fprintln(&b, f)
	}
	for _, note := range r.Notes {
		fmt.Fprintln(&b, "note:", note)
	}
	fmt.Fprintln(&b, r.Summary())
	return b.String()
}
