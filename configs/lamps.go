package configs

import (
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/text/yamlfile"
)

// readLamps gives a signal a chamber of one type for each lamp that its aspects light in its rule book.
func readLamps(signal yamlfile.Map) (chambers []site.Chamber) {
	n := signal.Get("lamps")
	book := rulebook.Find(signal.Need("rule_book").Name())
	if own := signal.Get("chambers"); own.Present() || readDrive(signal.Get("drive")) == site.ByCommand {
		n.Fail("lamps makes the chambers of a signal that is measured and lists none", "remove either lamps, or chambers and drive: command")
	}
	if book == nil {
		return nil
	}
	name, lampType := signal.Get("name").Name(), readRef(n)
	for _, lamp := range book.Lamps(site.Names(readList(signal.Get("aspects"), maxAspects, readAspect))) {
		channel := func(suffix string) site.Ref { return site.Ref{Name: name + "_" + lamp + suffix, Line: n.Line()} }
		chambers = append(chambers, site.Chamber{ID: site.ID{Name: lamp, Line: n.Line()}, Type: lampType, Voltage: channel("_u"), Current: channel("_i")})
	}
	return chambers
}

// addImpliedChannels defines those of the chambers from [readLamps] that the file does not, after its own.
func addImpliedChannels(s *site.Site, root yamlfile.Map) {
	m, listed := root.Get("full_scale").Map("voltage_v", "current_a"), map[string]bool{}
	volts, amperes := readAmount(m.Get("voltage_v")), readAmount(m.Get("current_a"))
	for _, c := range s.Channels {
		listed[strings.ToLower(c.Name)] = true
	}
	implied := map[string]bool{}
	add := func(channel *site.Ref, unit string, fullScale float64) {
		// A distant signal f may belong to a main signal F, but captures name their channels in any letter case.
		if implied[strings.ToLower(channel.Name)] {
			channel.Name += "_2"
		}
		if implied[strings.ToLower(channel.Name)] = true; !listed[strings.ToLower(channel.Name)] {
			s.Channels = append(s.Channels, site.Channel{ID: site.ID(*channel), Unit: unit, FullScale: fullScale, Gain: 1})
		}
	}
	written := root.Get("signals").List()
	for i, signal := range s.Signals {
		if slices.ContainsFunc(written[i].Entries(), func(n yamlfile.Node) bool { return n.Key() == "lamps" }) {
			for c := range signal.Lamps() {
				add(&signal.Chambers[c].Voltage, "V", volts)
				add(&signal.Chambers[c].Current, "A", amperes)
			}
		}
	}
}
