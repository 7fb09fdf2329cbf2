package check

import (
	"slices"
	"strings"
	"unicode"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

var plausibleRules = []Rule{
	{"window-implausible", site.Warning, "a lit window that no signal lamp has, as when amperes are written for milliamperes", eachLampType(implausibleWindows)},
	{"window-hides-filament", site.Warning, "a lit current window so wide that a transformer without its bulb falls inside it", eachLampType(wideWindows)},
	{"channel-name", site.Warning, "a channel that is named after another chamber, signal or input than the one that uses it", channelNames},
}

// plausible are generous bounds on the top of a lit window, in SI units: from a small LED unit to a cluster of bulbs.
var plausible = map[sinterface.Quantity]site.Range{
	sinterface.Voltage: {Min: 2, Max: 500}, sinterface.Current: {Min: 0.005, Max: 20}, sinterface.Power: {Min: 0.2, Max: 500},
}

func implausibleWindows(p *pass, t *site.LampType) {
	said := map[int]bool{} // a further lit state takes from the first what it leaves out
	for _, state := range t.Lit {
		for _, l := range state.Window {
			if bounds, bounded := plausible[l.Quantity]; bounded && l.Min <= l.Max && !bounds.Contains(l.Max) && !said[l.Line] {
				said[l.Line] = true
				p.report(l.Line, "check the unit, which is in the key's name: "+site.QuantityKeys[l.Quantity], "lamp type %s is lit at %s, which no signal lamp is", t.Name, l.Limit)
			}
		}
	}
}

// hidingWindow returns a lit current window in which the circuit stays when its filament breaks.
// A signal transformer then still draws its no-load current, which is taken as up to a fifth of the lamp's where no circuit gives it.
func hidingWindow(t *site.LampType) (site.Limit, bool) {
	const noLoadShare = 0.2
	for _, state := range t.Lit {
		current, sensed := state.Window.Limit(sinterface.Current)
		power, metered := state.Window.Limit(sinterface.Power)
		noLoad := noLoadShare * current.Max
		if t.Circuit != nil {
			noLoad = 1.2 * t.Circuit.NoLoadAmperes // it rises with the voltage
		}
		if sensed && current.Min <= noLoad && (!metered || power.Min <= noLoadShare*power.Max) {
			return current, true
		}
	}
	return site.Limit{}, false
}

func hidesBrokenFilament(s *site.Site, c *site.Chamber) bool {
	t := site.Find(s.LampTypes, c.Type.Name)
	if t == nil {
		return false
	}
	_, hides := hidingWindow(t)
	return hides
}

func wideWindows(p *pass, t *site.LampType) {
	if l, hides := hidingWindow(t); hides {
		p.report(l.Line, "raise its lower limit to near the lamp's current; 'leu calibrate' proposes one from a capture",
			"lamp type %s is lit at %s, so with its filament broken the transformer's own current may still read as lit", t.Name, l.Limit)
	}
}

// words spells a name so that one is found in another only as whole words: " upper orange ".
func words(name string) string {
	return " " + strings.Join(strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), " ") + " "
}

func channelNames(p *pass) {
	lampChannels(p)
	inputChannels(p)
}

func inputChannels(p *pass) {
	const remedy = "check the wiring, and correct the input or rename the channel"
	names := make([]string, len(p.Inputs))
	for i, input := range p.Inputs {
		names[i] = words(input.Name)
	}
	endsIn := func(channel site.Ref, roles ...string) bool {
		return slices.ContainsFunc(roles, func(role string) bool { return strings.HasSuffix(words(channel.Name), words(role)) })
	}
	for i, input := range p.Inputs {
		c := input.Contact
		if c != nil && endsIn(c.Reference, "val", "validation") && endsIn(c.Validation, "ref", "reference") {
			p.report(c.Reference.Line, remedy, "input %s has %s as its reference and %s as its validation, which are named the other way round", input.Name, c.Reference.Name, c.Validation.Name)
			continue
		}
		for _, channel := range c.Channels() {
			name := words(channel.Name)
			if strings.Contains(name, names[i]) {
				continue
			}
			if other := slices.IndexFunc(names, func(input string) bool { return strings.HasPrefix(name, input) }); other >= 0 {
				p.report(channel.Line, remedy, "input %s uses channel %s, which is named after input %s", input.Name, channel.Name, p.Inputs[other].Name)
				break
			}
		}
	}
}

func lampChannels(p *pass) {
	const remedy = "check the wiring, and correct the chamber or rename the channel"
	signals := map[string]string{}
	for _, s := range p.Signals {
		signals[words(s.Name)] = s.Name
	}
	for _, s := range p.Signals {
		for _, c := range s.Chambers {
			for _, channel := range c.Channels() {
				name := words(channel.Name)
				first, _, _ := strings.Cut(name[1:], " ")
				namesake := slices.IndexFunc(s.Chambers, func(other site.Chamber) bool {
					return strings.Contains(name, words(other.Name)) && (!strings.Contains(name, words(c.Name)) || len(other.Name) > len(c.Name) && strings.Contains(words(other.Name), words(c.Name)))
				})
				if namesake >= 0 {
					p.report(channel.Line, remedy, "signal %s: chamber %s uses channel %s, which is named after chamber %s", s.Name, c.Name, channel.Name, s.Chambers[namesake].Name)
					break
				}
				if other := signals[" "+first+" "]; other != "" && !strings.Contains(name, words(s.Name)) && !strings.HasPrefix(words(c.Name), " "+first+" ") {
					p.report(channel.Line, remedy, "signal %s: chamber %s uses channel %s, which is named after signal %s", s.Name, c.Name, channel.Name, other)
					break
				}
			}
		}
	}
}
