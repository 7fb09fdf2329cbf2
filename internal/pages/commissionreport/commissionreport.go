// Package commissionreport writes the steps of a commissioning and what they showed, as text or as a record to sign.
package commissionreport

import (
	_ "embed"
	"encoding/csv"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"
	"text/tabwriter"
	"unicode"

	"github.com/leu/leu/internal/lab/commission"
	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/site"
)

//go:embed record.html
var source string

var layout = sync.OnceValue(func() *template.Template {
	functions := template.FuncMap{"style": artwork.Style, "join": strings.Join, "number": func(i int) int { return i + 1 }, "verdict": verdict}
	return template.Must(template.New("record").Funcs(functions).Parse(source))
})

// An Origin says where the samples are from.
type Origin struct {
	Version   string // of leu
	How       string // the recording is read
	Begins    string // its date and time, if it has one
	Simulated bool
}

// HTML writes one page that needs no other file. Without a recording it is a list to tick off.
func HTML(w io.Writer, r *commission.Report, origin Origin) error {
	return layout().Execute(w, struct {
		*commission.Report
		Origin
		File             string
		Errors, Warnings int
	}{r, origin, site.Of(r.Config).File, r.Count(site.Error), r.Count(site.Warning)})
}

func verdict(s commission.StepResult) string {
	switch {
	case !s.Found:
		return "NOT FOUND"
	case s.Seen != "":
		return "DIFFERS: " + s.Seen
	case !s.Proved:
		return "as configured, but not proved"
	}
	return "ok"
}

// Text writes the steps and the findings.
func Text(w io.Writer, r *commission.Report) error {
	out, file := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), site.Of(r.Config).File
	if r.Recording == "" {
		fmt.Fprintf(out, "Show these %d steps in order, each for %g s or more, and record the lamps:\n\n", len(r.Steps), r.Hold)
	}
	for i, s := range r.Steps {
		switch fmt.Fprintf(out, "%3d\t%s\t", i+1, s.Step); {
		case r.Recording == "":
			fmt.Fprintln(out, s.Lamps)
		case s.Found:
			fmt.Fprintf(out, "%.1f to %.1f s\t%s\t%s\n", s.From, s.To, strings.Join(s.Telegrams, ", "), verdict(s))
		default:
			fmt.Fprintf(out, "\t\t%s\n", verdict(s))
		}
	}
	fmt.Fprintln(out)
	for _, f := range r.Findings {
		where := file
		if f.Line > 0 {
			where = fmt.Sprint(file, ":", f.Line)
		}
		fmt.Fprintf(out, "%s: %s: %s [%s]\n    %s\n", where, f.Severity, f.Message, f.Rule, f.Remedy)
	}
	if r.Recording == "" {
		fmt.Fprintln(out, "--shown", shellWord(csvLine(r.Sequence)))
	} else {
		fmt.Fprintf(out, "%s: errors: %d, warnings: %d\n", r.Recording, r.Count(site.Error), r.Count(site.Warning))
	}
	return out.Flush()
}

func csvLine(words []string) string {
	var line strings.Builder
	_ = csv.NewWriter(&line).WriteAll([][]string{words}) // a builder takes all
	return strings.TrimSuffix(line.String(), "\n")
}

// shellWord quotes what a shell would take apart.
func shellWord(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(",=_.+-", r)
	}) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
