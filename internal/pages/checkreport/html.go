package checkreport

import (
	"bufio"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/check"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/site/sitediff"
	"github.com/leu/leu/logic"
)

//go:embed report.html
var source string

var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report").Funcs(template.FuncMap{"join": strings.Join, "names": site.Names[site.Ref], "wires": inputWires, "release": release}).Parse(source))
})

// Extras are what a report has on request.
type Extras struct {
	Trials []Trial
	Since  *site.Config // an earlier file
}

// A Trial is what another command made of the configuration.
type Trial struct {
	Command, Output string
	Failed          bool
}

type page struct {
	*site.Site
	Extras
	Style                         template.CSS
	Version, Summary, Fingerprint string // the last is empty if no encoder starts
	Failed, Examples              bool
	Findings                      []group
	Changes                       []sitediff.Change
	Loosening                     int // of those changes
	SinceFile                     string
	Windows                       []windowTable
	Signals                       []signalPage
	Groups                        []groupPage
}

type signalPage struct {
	*site.Signal
	check.Analysis
	Book            *rulebook.Book
	Head, Automaton template.HTML
	Transitions     string
	Vectors         bool
	Rows            []truthRow
	Hazards         []check.Fault
	Wiring          []wire
}

// A truthRow is one pattern of an aspect.
type truthRow struct {
	*site.Aspect
	Also              bool
	Means, DegradesTo string
	Cells             []truthCell
}

type truthCell struct {
	Lamp   template.HTML
	Rate   string
	Faults []check.Fault // those that read as an aspect
}

// HTML writes one page that needs no other file. The version is that of leu.
func HTML(w io.Writer, c *site.Config, version string) error {
	return HTMLWith(w, c, version, Extras{})
}

// HTMLWith is [HTML] with extras.
func HTMLWith(w io.Writer, c *site.Config, version string, extras Extras) error {
	s := site.Of(c)
	p := page{
		Site: s, Extras: extras, Style: artwork.Style(), Version: version, Summary: summary(c), Examples: hasExamples(c),
		Failed:   site.Errors(c) != nil || slices.ContainsFunc(extras.Trials, func(t Trial) bool { return t.Failed }),
		Findings: worstFirst(c.Findings()), Windows: windowTables(s), Groups: groupPages(s),
	}
	if extras.Since != nil {
		p.SinceFile, p.Changes = site.Of(extras.Since).File, sitediff.Compare(site.Of(extras.Since), s)
		p.Loosening = len(slices.DeleteFunc(slices.Clone(p.Changes), func(c sitediff.Change) bool { return c.PermitsMore == nil }))
	}
	if c.Err() == nil {
		p.Fingerprint = c.Fingerprint()
	}
	for i, analysis := range check.Analyse(s) {
		p.Signals = append(p.Signals, newSignalPage(&s.Signals[i], analysis))
		p.Signals[i].Wiring = wiresOf(s, &s.Signals[i])
	}
	out := bufio.NewWriter(w)
	if err := layout().Execute(out, p); err != nil {
		return err
	}
	return out.Flush()
}

// worstFirst makes one finding of the single faults, since each signal has a table of them.
func worstFirst(findings []site.Finding) []group {
	isFault := func(f site.Finding) bool { return f.Rule == "single-fault" }
	rest := slices.DeleteFunc(slices.Clone(findings), isFault)
	if i := slices.IndexFunc(findings, isFault); i >= 0 {
		all := findings[i]
		all.Line, all.Message = 0, fmt.Sprintf("Single faults that read as a less restrictive aspect: %d, listed under their signals", len(findings)-len(rest))
		rest = append(rest, all)
	}
	order := []site.Severity{site.Error, site.Warning, site.Note}
	slices.SortStableFunc(rest, func(a, b site.Finding) int { return slices.Index(order, a.Severity) - slices.Index(order, b.Severity) })
	return grouped(rest)
}

func newSignalPage(s *site.Signal, analysis check.Analysis) signalPage {
	p := signalPage{
		Signal: s, Analysis: analysis, Book: rulebook.Find(s.RuleBook.Name), Automaton: artwork.Automaton(s),
		Vectors: slices.ContainsFunc(s.Aspects, func(a site.Aspect) bool { return a.Vector != nil }),
		Head:    artwork.Head(s, slices.Repeat(logic.Pattern{{State: logic.On}}, len(s.Chambers))),
		Transitions: map[logic.Transitions]string{
			logic.Enforce: "enforced: any other step gives the fallback", logic.Warn: "only reported", logic.Ignore: "not looked at",
		}[s.Transitions],
	}
	rows := map[*site.Pattern]int{}
	for i := range s.Aspects {
		for j := range s.Aspects[i].Patterns {
			rows[&s.Aspects[i].Patterns[j]] = len(p.Rows)
			p.Rows = append(p.Rows, p.row(&s.Aspects[i], j))
		}
	}
	for _, f := range analysis.Faults {
		if f.Permits != nil {
			p.Hazards = append(p.Hazards, f)
		}
		if f.Chamber >= 0 && f.ReadsAs != nil {
			cell := &p.Rows[rows[f.Pattern]].Cells[f.Chamber]
			cell.Faults = append(cell.Faults, f)
		}
	}
	return p
}

func (p *signalPage) row(a *site.Aspect, pattern int) truthRow {
	row := truthRow{Aspect: a, Also: pattern > 0}
	if to := p.Degraded(a); to != nil {
		row.DegradesTo = to.Name
	}
	if p.Book != nil {
		meant, _ := p.Book.Aspect(a.Name) // an unknown one means nothing
		row.Means = meant.Means
	}
	for i, cell := range p.Cells(a.Patterns[pattern]) {
		drawn := truthCell{Lamp: artwork.Lamp(&p.Chambers[i], cell.State)}
		if cell.State == logic.Flashing && len(p.Flashes) > 1 {
			drawn.Rate = p.Flashes[cell.Flash].Name
		}
		row.Cells = append(row.Cells, drawn)
	}
	return row
}

func release(kmh int) string {
	return cmp.Or(map[int]string{0: "none", site.CalculatedRelease: "calculated", site.NationalRelease: "national"}[kmh], fmt.Sprint(kmh, " km/h"))
}
