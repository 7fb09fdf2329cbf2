// Package checkreport writes what the checker found, for people and for programs.
package checkreport

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/site"
)

// Text writes the findings as a compiler would, and a summary. Many of one kind are listed in brief, under the first.
func Text(w io.Writer, c *site.Config) error { return text(w, c, grouped(c.Findings())) }

// FullText is [Text] with every finding in full.
func FullText(w io.Writer, c *site.Config) error {
	var groups []group
	for _, f := range c.Findings() {
		groups = append(groups, group{f})
	}
	return text(w, c, groups)
}

func text(w io.Writer, c *site.Config, groups []group) error {
	out, file := bufio.NewWriter(w), site.Of(c).File
	for _, g := range groups {
		f := g[0]
		fmt.Fprintf(out, "%s:%d: %s: %s [%s]\n    %s\n", file, f.Line, f.Severity, f.Message, f.Rule, f.Remedy)
		if len(g) == 1 {
			continue
		}
		fmt.Fprintf(out, "    and %d more of this kind, which --all gives in full:\n", len(g)-1)
		for _, f := range g[1:min(len(g), 1+mostInBrief)] {
			fmt.Fprintf(out, "      line %d: %s\n", f.Line, brief(f.Message))
		}
		if len(g) > 1+mostInBrief {
			fmt.Fprintln(out, "      ...")
		}
	}
	fmt.Fprintf(out, "%s: %s\n", file, summary(c))
	if c.Err() == nil {
		fmt.Fprintln(out, "fingerprint", c.Fingerprint())
	}
	return out.Flush()
}

// A group is findings of one rule and severity.
type group []site.Finding

const (
	fewestGrouped = 4
	mostInBrief   = 24
)

// grouped keeps the order of each group's first finding. Errors are not grouped, since each must be mended.
func grouped(findings []site.Finding) (groups []group) {
	counts, places := map[[2]string]int{}, map[[2]string]int{}
	kind := func(f site.Finding) [2]string { return [2]string{f.Rule, string(f.Severity)} }
	for _, f := range findings {
		counts[kind(f)]++
	}
	for _, f := range findings {
		if i, begun := places[kind(f)]; begun && f.Severity != site.Error && counts[kind(f)] >= fewestGrouped {
			groups[i] = append(groups[i], f)
		} else {
			places[kind(f)], groups = len(groups), append(groups, group{f})
		}
	}
	return groups
}

// brief returns a message up to where it begins to explain.
func brief(message string) string {
	message, _, _ = strings.Cut(message, "; ")
	message, _, _ = strings.Cut(message, ", which ")
	return message
}

// hasExamples reports whether the file still has values that were only meant to be replaced.
func hasExamples(c *site.Config) bool {
	return slices.ContainsFunc(c.Findings(), func(f site.Finding) bool { return f.Rule == "example-values" })
}

func summary(c *site.Config) string {
	counts := map[site.Severity]int{}
	for _, f := range c.Findings() {
		counts[f.Severity]++
	}
	var words []string
	for _, severity := range []site.Severity{site.Error, site.Warning, site.Note} {
		word := fmt.Sprintf("%d %s", counts[severity], severity)
		if counts[severity] != 1 {
			word += "s"
		}
		words = append(words, word)
	}
	if hasExamples(c) {
		return strings.Join(words, ", ") + "; example values are left"
	}
	return strings.Join(words, ", ")
}

// JSON writes one object. It has no fingerprint if there is an error, since what could not be read has no meaning.
func JSON(w io.Writer, c *site.Config) error {
	report := struct {
		File        string         `json:"file"`
		Fingerprint string         `json:"fingerprint,omitempty"`
		Findings    []site.Finding `json:"findings"`
	}{File: site.Of(c).File, Findings: append([]site.Finding{}, c.Findings()...)}
	if c.Err() == nil {
		report.Fingerprint = c.Fingerprint()
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

// DOT writes the automata as one Graphviz graph, with a cluster for each signal.
func DOT(w io.Writer, c *site.Config) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "digraph %s {\n  node [shape=box, style=rounded];\n", quote(c.Name()))
	for n, s := range site.Of(c).Signals {
		fmt.Fprintf(out, "  subgraph cluster_%d {\n    label=%s;\n", n, quote("Signal "+s.Name))
		for from, following := range artwork.Steps(&s) {
			style := ""
			if s.Aspects[from].Restricts() {
				style = ", peripheries=2"
			}
			fmt.Fprintf(out, "    s%d_%d [label=%s%s];\n", n, from, quote(s.Aspects[from].Name), style)
			for _, to := range following {
				fmt.Fprintf(out, "    s%d_%d -> s%[1]d_%[3]d;\n", n, from, to)
			}
			for to := range s.Aspects {
				if to != from && s.Aspects[to].Restricts() {
					fmt.Fprintf(out, "    s%d_%d -> s%[1]d_%[3]d [style=dashed, constraint=false];\n", n, from, to)
				}
			}
		}
		fmt.Fprintln(out, "  }")
	}
	fmt.Fprintln(out, "}")
	return out.Flush()
}

// Graphviz takes HTML entities even in plain labels.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func quote(text string) string { return `"` + escaper.Replace(text) + `"` }
