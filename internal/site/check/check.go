// Package check finds the mistakes in a configuration that would otherwise be found on the track.
//
// Each rule is a small named analyzer. It must bear a site with any other
// mistake, and say nothing that merely follows from one.
package check

import (
	"fmt"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
)

// A Rule looks for one kind of mistake.
type Rule struct {
	Name     string
	Severity site.Severity
	Finds    string // what it reports, for the manual
	run      func(*pass)
}

// Rules are in the order of the layers.
var Rules = slices.Concat(nameRules, physicalRules, plausibleRules, converterRules, connectionRules, logicRules, timingRules, automatonRules,
	ruleBookRules, faultRules, dataRules, telegramRules, meaningRules, valueRules, linkingRules, planRules, exampleRules)

// Run applies every rule.
func Run(s *site.Site) []site.Finding { return run(s, false) }

// Errors returns only the errors, the later ones too, which takes less time.
func Errors(s *site.Site) []site.Finding {
	return slices.DeleteFunc(run(s, true), func(f site.Finding) bool { return !isError(f.Severity) })
}

func isError(s site.Severity) bool { return s == site.Error || s == site.LaterError }

func run(s *site.Site, errorsOnly bool) []site.Finding {
	p := newPass(s)
	for _, p.rule = range Rules {
		if p.rule.Severity == site.LaterError && s.Plan != nil { // no earlier release has accepted it
			p.rule.Severity = site.Error
		}
		if isError(p.rule.Severity) || !errorsOnly {
			p.rule.run(p)
		}
	}
	return p.findings
}

// A pass is one rule's look at a site.
type pass struct {
	*site.Site
	rule     Rule
	findings []site.Finding

	signals    map[string]int
	read       []reading
	values     map[string][]string
	identities map[etcs.GroupID]*reading
	planned    *planned
	switchings map[*site.Signal][]*switching
}

func newPass(s *site.Site) *pass { return &pass{Site: s, signals: site.Indexes(s.Signals)} }

// signal returns the one of a name, or nil.
func (p *pass) signal(name string) *site.Signal {
	if i, known := p.signals[name]; known && name != "" {
		return &p.Signals[i]
	}
	return nil
}

// Values is [site.Site.Values] for many look-ups.
func (p *pass) Values(name string) []string {
	if p.values == nil {
		p.values = p.AllValues()
	}
	return p.values[name]
}

func (p *pass) report(line int, remedy, format string, args ...any) {
	p.findings = append(p.findings, site.Finding{Severity: p.rule.Severity, Rule: p.rule.Name, Line: line, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

func eachSignal(run func(*pass, *site.Signal)) func(*pass) {
	return func(p *pass) {
		for i := range p.Signals {
			run(p, &p.Signals[i])
		}
	}
}

func eachLampType(run func(*pass, *site.LampType)) func(*pass) {
	return func(p *pass) {
		for i := range p.LampTypes {
			run(p, &p.LampTypes[i])
		}
	}
}

// eachWrittenBalise leaves out those whose telegrams are derived.
func eachWrittenBalise(run func(*pass, *site.Balise)) func(*pass) {
	return func(p *pass) {
		for g, group := range p.Groups {
			for i := 0; i < len(group.Balises) && !p.derived(&p.Groups[g]); i++ {
				run(p, &group.Balises[i])
			}
		}
	}
}

func eachBalise(run func(*pass, *site.Balise)) func(*pass) {
	return func(p *pass) {
		for _, group := range p.Groups {
			for i := range group.Balises {
				run(p, &group.Balises[i])
			}
		}
	}
}
