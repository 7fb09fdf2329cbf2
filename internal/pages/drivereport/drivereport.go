// Package drivereport shows the runs of the reference trains as one page, which needs no script and no other file.
package drivereport

import (
	"bufio"
	_ "embed"
	"html/template"
	"io"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/site"
)

//go:embed report.html
var text string

var page = template.Must(template.New("report").Funcs(template.FuncMap{"style": artwork.Style, "key": artwork.RunKey}).Parse(text))

type report struct {
	*drive.Report
	Version string
	signals map[string]int
}

// HTML writes the findings, each with the run that showed it, and a chart for each route and aspect.
func HTML(w io.Writer, r *drive.Report, version string) error {
	out := bufio.NewWriter(w)
	if err := page.Execute(out, report{r, version, site.Indexes(r.Site.Signals)}); err != nil {
		return err
	}
	return out.Flush()
}

func (r report) Failed() bool { return r.Count(site.Error) > 0 }

// ErrorsFirst returns the findings so that the one whose run is unfolded is among the worst.
func (r report) ErrorsFirst() []drive.Finding {
	rank := func(f drive.Finding) int { return etcs.Bit(f.Severity != site.Error) }
	return slices.SortedStableFunc(slices.Values(r.Findings), func(a, b drive.Finding) int { return rank(a) - rank(b) })
}

func (r report) Draw(chart drive.Chart) template.HTML {
	return artwork.Run(chart, func(name string) *site.Signal {
		if i, known := r.signals[name]; known {
			return &r.Site.Signals[i]
		}
		return nil
	})
}
