// Package checkreport writes what the checker found, for people and for programs.
package checkreport

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/site"
)

// Text writes the findings as a compiler would, and a summary.
func Text(w io.Writer, c *site.Config) error {
	out, file := bufio.NewWriter(w), site.Of(c).File
	for _, f := range c.Findings() {
		fmt.Fprintf(out, "%s:%d: %s: %s [%s]\n    %s\n", file, f.Line, f.Severity, f.Message, f.Rule, f.Remedy)
	}
	fmt.Fprintf(out, "%s: %s\n", file, summary(c))
	if c.Err() == nil {
		fmt.Fprintln(out, "fingerprint", c.Fingerprint())
	}
	return out.Flush()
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
