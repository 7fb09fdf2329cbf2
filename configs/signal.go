package configs

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/logic"
)

func readSignal(n yamlfile.Node) site.Signal {
	m := n.Map("name", "drive", "timing", "flash", "transitions", "start", "chambers", "lamps", "relays", "aspects", "rule_book", "line_speed_kmh", "connection")
	timing := m.Get("timing").Map("disturbance_ms", "changeover_ms", "recovery_ms")
	s := site.Signal{
		ID:    readID(m),
		Drive: readDrive(m.Get("drive")),
		Timing: logic.Timing{
			Disturbance: readMilliseconds(timing.Get("disturbance_ms"), 10_000, 60),
			Changeover:  readMilliseconds(timing.Get("changeover_ms"), 10_000, 200),
			Recovery:    readMilliseconds(timing.Get("recovery_ms"), 600_000, 3000),
		},
		TimingLine: timing.Line(),
		Flashes:    slices.Concat(readList(m.Get("flash"), maxFlashes, readFlash)...),
		StartAny:   m.Get("start").OneOf("stop", "any") == "any",
		Chambers:   readChambers(m),
		Aspects:    readList(needItems(m, "aspects"), maxAspects, readAspect),
		LineSpeed:  m.Get("line_speed_kmh").FloatIn(5, 600, 0),
		Connection: readConnection(m.Get("connection")),
	}
	applyRuleBook(&s, m)
	addRelays(&s, m.Get("relays"))
	switch m.Get("transitions").OneOf("enforce", "warn", "off") {
	case "warn":
		s.Transitions = logic.Warn
	case "off":
		s.Transitions = logic.Ignore
	case "":
		if !s.ListsTransitions() {
			s.Transitions = logic.Ignore
		}
	}
	return s
}

// readFlash returns the flash rate, or none if it cannot be read.
func readFlash(n yamlfile.Node) []site.Flash {
	m := n.Map("name", "frequency_hz", "fill_factor")
	f := site.Flash{ID: site.ID{Name: m.Get("name").Name(), Line: n.Line()}}
	var rate, fill bool
	f.MinHertz, f.MaxHertz, rate = readRange(m.Need("frequency_hz"), func(n yamlfile.Node) float64 { return n.FloatIn(0.05, 50, 1) })
	f.MinFill, f.MaxFill, fill = readRange(m.Need("fill_factor"), readFill)
	if !rate || !fill {
		return nil
	}
	return []site.Flash{f}
}

var fillFactor = regexp.MustCompile(`^(\d{1,6}(?:[.,]\d{1,6})?) *(?:: *(\d{1,6}(?:[.,]\d{1,6})?)|%)$`)

// readFill returns the lit share of a period. A bare number is refused: 0.67 may be a ratio or a share.
func readFill(n yamlfile.Node) float64 {
	if match := fillFactor.FindStringSubmatch(strings.TrimSpace(n.Text())); match != nil {
		lit, _ := strconv.ParseFloat(strings.Replace(match[1], ",", ".", 1), 64)
		dark, err := strconv.ParseFloat(strings.Replace(match[2], ",", ".", 1), 64)
		if err != nil {
			dark = 100 - lit
		}
		if lit > 0 && dark > 0 {
			return lit / (lit + dark)
		}
	}
	n.Fail(fmt.Sprintf("fill_factor %q is not a ratio of lit to dark, or a percentage lit", n.Text()), `write it as "2:3" or "40%"`)
	return 0.5
}

var cssColour = regexp.MustCompile(`^(#([0-9a-f]{3}){1,2}|[a-z]{3,20})$`)

func readChamber(n yamlfile.Node) site.Chamber {
	m := n.Map("name", "type", "voltage", "current", "second_current", "contact", "colour", "serves")
	c := site.Chamber{
		ID:            readID(m),
		Type:          readRef(m.Get("type")),
		Voltage:       readRef(m.Get("voltage")),
		Current:       readRef(m.Get("current")),
		SecondCurrent: readRef(m.Get("second_current")),
		Contact:       readContact(m.Get("contact")),
		Serves:        readSet(m.Get("serves"), logic.MaxChambers),
		Colour:        strings.ToLower(m.Get("colour").Text()),
	}
	if c.Colour != "" && !cssColour.MatchString(c.Colour) {
		m.Get("colour").Fail(fmt.Sprintf("colour %q is not a colour", c.Colour), `write a word such as orange, or "#ff8c00" in quotes`)
		c.Colour = ""
	}
	return c
}

func readAspect(n yamlfile.Node) site.Aspect {
	if !n.IsMap() { // the rule book has the rest
		return site.Aspect{ID: site.ID{Name: n.Name(), Line: n.Line()}, Patterns: []site.Pattern{{Line: n.Line()}}}
	}
	m := n.Map("name", "steady", "flashing", "also", "stop", "most_restrictive", "dark", "interim", "vector", "degrades_to", "on_failure", "next")
	others := readList(m.Get("also"), maxPatterns-1, func(n yamlfile.Node) site.Pattern { return readPattern(n.Map("steady", "flashing")) })
	a := site.Aspect{
		ID:              readID(m),
		Patterns:        append([]site.Pattern{readPattern(m)}, others...),
		Stop:            m.Get("stop").Bool(),
		MostRestrictive: m.Get("most_restrictive").Bool(),
		Dark:            m.Get("dark").Bool() || m.Get("interim").Bool(),
		Interim:         m.Get("interim").Bool(),
		Vector:          readVector(m.Get("vector")),
		OnFailure:       readList(m.Get("on_failure"), maxFailures, readLampFailure),
		DegradesTo:      readRef(m.Get("degrades_to")),
		Next:            readSet(m.Get("next"), maxAspects),
	}
	if m.Get("next").Present() && a.Next == nil {
		a.Next = []site.Ref{} // none, whatever the rule book allows
	}
	return a
}

// readPattern takes flashing chambers as a list, or as a map from each to its flash rate.
func readPattern(m yamlfile.Map) site.Pattern {
	p := site.Pattern{Line: m.Line(), Steady: readSet(m.Get("steady"), logic.MaxChambers)}
	if flashing := m.Get("flashing"); flashing.IsMap() {
		for _, entry := range flashing.Entries() {
			p.Flashing = append(p.Flashing, site.Flashing{Chamber: site.Ref{Name: entry.Key(), Line: entry.Line()}, Rate: readRef(entry)})
		}
		slices.SortFunc(p.Flashing, func(a, b site.Flashing) int { return strings.Compare(a.Chamber.Name, b.Chamber.Name) })
	} else {
		for _, chamber := range readSet(flashing, logic.MaxChambers) {
			p.Flashing = append(p.Flashing, site.Flashing{Chamber: chamber})
		}
	}
	return p
}
