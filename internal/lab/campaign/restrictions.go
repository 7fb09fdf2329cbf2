package campaign

import (
	"fmt"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/text/yamlfile"
)

// So many restrictions fit one balise beside an authority, only beside a fallback, and nowhere.
var restrictionCounts = []int{1, 7, 100}

// restrictions has each group carry some speed restrictions while the signal clears.
func (p *planner) restrictions() error {
	if p.Restrict == nil {
		return nil
	}
	states := p.beginnings()
	for _, g := range p.site.Groups {
		for _, count := range restrictionCounts {
			file, stretches := restrictionsFile(g.Name, count)
			replacements, err := p.Restrict(p.site, file)
			if err != nil {
				return fmt.Errorf("speed restrictions at group %s: %w", g.Name, err)
			}
			for _, st := range states {
				c := p.stationStory(st, fmt.Sprintf("%d speed restrictions at group %s", count, g.Name))
				c.restricted, c.restrictions, c.replacements, c.restrictionsFile = g.Name, stretches, replacements, file
				p.cases = append(p.cases, c)
			}
		}
	}
	return nil
}

func restrictionsFile(group string, count int) (file []byte, stretches []etcs.Stretch) {
	const length, apart = 50, 60
	file = []byte("format: 1\nrestrictions:\n")
	for i := range count {
		start, speed := 100+apart*i, 40-5*(i%3)
		file = fmt.Appendf(file, "  - {id: %d, speed_kmh: %d, length_m: %d, groups: [{name: %s, start_m: %d}]}\n", i+1, speed, length, yamlfile.Quote(group), start)
		stretches = append(stretches, etcs.Stretch{From: etcs.Distance(start) * etcs.Metre, To: etcs.Distance(start+length) * etcs.Metre, Value: speed})
	}
	return file, stretches
}

// unwarned returns a restriction over which a message lets a train go without a word.
func unwarned(p etcs.Permit, restrictions []etcs.Stretch) (etcs.Stretch, bool) {
	for _, r := range restrictions {
		covers := func(s etcs.Stretch) bool { return s.From <= r.From && r.To <= s.To && s.Value <= r.Value }
		if !p.Stops() && !slices.ContainsFunc(p.Main.Restrictions, covers) {
			return r, true
		}
	}
	return etcs.Stretch{}, false
}
