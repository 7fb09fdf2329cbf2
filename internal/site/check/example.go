package check

import (
	"slices"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
)

var exampleRules = []Rule{
	{"example-values", site.Warning, "lamp windows, identities, distances or kilometres that are still the examples of `leu init`", exampleValues},
}

func exampleValues(p *pass) {
	const remedy = "put in the values of your own signal and line"
	eachLampType(func(p *pass, t *site.LampType) {
		if draft.IsExampleLamp(t) {
			p.report(t.Line, "measure the lamps; 'leu calibrate' proposes windows from a capture", "the windows of lamp type %s are still the example's", t.Name)
		}
	})(p)
	var identities, kms []site.ID
	for _, r := range p.readings() {
		drafted := false
		for m := range r.messages {
			if !p.derived(r.group) && slices.ContainsFunc(slices.Collect(m.authorities), draft.IsExampleAuthority) {
				p.report(m.line, remedy, "the distances and profiles of group %s are still the example's", r.group.Name)
				drafted = true
				break
			}
		}
		drafted = drafted || slices.ContainsFunc(r.switchings, func(w *switching) bool { return w.signal.RuleBook.Name != "" })
		if drafted && r.header != nil && draft.IsExampleGroup(r.header.Group()) {
			identities = append(identities, r.group.ID)
		}
	}
	eachPlanGroup(func(_ *pass, g *site.PlanGroup) {
		if g.Source == site.Foreign && identities != nil && draft.IsExampleGroup(etcs.GroupID{Country: g.Country, Number: g.Number}) {
			identities = append(identities, g.ID)
		}
		if draft.IsExampleKm(g.Km) {
			kms = append(kms, site.ID{Name: "group " + g.Name, Line: g.Line})
		}
	})(p)
	for i := 0; p.plan() != nil && i < len(p.Plan.Signals); i++ {
		if s := p.Plan.Signals[i]; draft.IsExampleKm(s.Km) {
			kms = append(kms, site.ID{Name: "signal " + s.Name, Line: s.Line})
		}
	}
	if identities != nil {
		p.report(identities[0].Line, "give the NID_C and NID_BG that are assigned to your line", "the identity is still the example's in group %s", strings.Join(site.Names(identities), ", "))
	}
	if len(kms) > 1 { // one may be chance
		p.report(kms[0].Line, remedy, "the kilometre is still the example's for %s", strings.Join(site.Names(kms), ", "))
	}
}
