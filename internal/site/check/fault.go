package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

var faultRules = []Rule{
	{"single-fault", site.Warning, "one lamp dark, stuck lit or wrongly flashing that reads as a less restrictive aspect", eachSignal(singleFaults)},
	{"second-witness", site.Note, "the fewest contacts of the interlocking's relays that would catch those faults", eachSignal(proposeRelays)},
	{"filament-unseen", site.Warning, "chambers in which a broken filament goes unnoticed, since no current is sensed", eachSignal(filamentsUnseen)},
}

// A Fault is one lamp misbehaving at one aspect, and what comes of it.
type Fault struct {
	Aspect  *site.Aspect
	Pattern *site.Pattern
	Chamber int          // its place; -1 for the flasher of several
	Does    string       // "dark", "lit" or "flashing", and the rate if there are several
	What    string       // "without lower_orange"
	ReadsAs *site.Aspect // nil if the lamps are no aspect's, which gives the fallback
	Permits []string     // the ways in which ReadsAs is less restrictive

	Window    bool // the current window catches it, if the cause is a broken filament
	Automaton bool // ReadsAs may not follow Aspect, and that is enforced
}

// Caught words what catches a fault that reads as another aspect, and what does not.
func (f Fault) Caught() string {
	var words []string
	if f.Window {
		words = append(words, "the current window catches a broken filament, but not a lost feed")
	} else if f.Does == "dark" {
		words = append(words, "no current window catches it")
	}
	if f.Automaton {
		return strings.Join(append(words, "the automaton catches it only once "+f.Aspect.Name+" has been proved"), "; ")
	}
	return strings.Join(append(words, "the automaton does not catch it"), "; ")
}

// A picture has a byte for each chamber: dark, steady, or flashing plus the rate.
type picture []byte

const (
	dark = iota
	steady
	flashing
)

func pictureOf(s *site.Signal, p site.Pattern) picture {
	lamps := make(picture, len(s.Chambers))
	for i, cell := range s.Cells(p) {
		switch cell.State {
		case logic.On:
			lamps[i] = steady
		case logic.Flashing:
			lamps[i] = flashing + byte(cell.Flash)
		}
	}
	return lamps
}

// A faultFinder analyses one signal.
type faultFinder struct {
	*site.Signal
	shows      map[string]*site.Aspect // by picture
	windows    []bool                  // for each chamber: a broken filament leaves it between its windows
	switchings []*switching
	harmless   bool // the faults that read as no aspect are wanted too
	faults     []Fault

	// Of the aspect being analysed.
	safe []*site.Aspect
	next []string
}

func (p *pass) faults(s *site.Signal, harmless bool) []Fault {
	f := faultFinder{Signal: s, shows: map[string]*site.Aspect{}, switchings: p.tellingSwitchings(s), harmless: harmless}
	for i := range s.Chambers {
		fed, drawn := p.senses(&s.Chambers[i])
		f.windows = append(f.windows, fed && drawn && !hidesBrokenFilament(p.Site, &s.Chambers[i]))
	}
	each := func(visit func(*site.Aspect, *site.Pattern, picture)) {
		for i := range s.Aspects {
			for j, pattern := range s.Aspects[i].Patterns {
				lamps := pictureOf(s, pattern)
				// One with an unknown chamber, or with none, is not what was meant.
				if lit := len(lamps) - strings.Count(string(lamps), "\x00"); lit > 0 && lit == len(pattern.Steady)+len(pattern.Flashing)+len(pattern.Picked) {
					visit(&s.Aspects[i], &s.Aspects[i].Patterns[j], lamps)
				}
			}
		}
	}
	each(func(a *site.Aspect, _ *site.Pattern, lamps picture) { f.shows[string(lamps)] = a })
	each(f.pattern)
	return f.faults
}

// senses reports whether it is seen that a chamber is fed, and that it draws current.
func (p *pass) senses(c *site.Chamber) (fed, drawn bool) {
	t := site.Find(p.LampTypes, c.Type.Name)
	if t == nil {
		return c.Contact != nil, false
	}
	return c.Contact != nil || t.Limits(sinterface.Voltage), t.Limits(sinterface.Current) || t.Limits(sinterface.Power)
}

func (f *faultFinder) pattern(a *site.Aspect, pattern *site.Pattern, lamps picture) {
	f.safe, f.next = f.Chain(a), f.Successors(a)
	stuck, flashes := slices.Clone(lamps), 0
	for i, was := range lamps {
		if was >= flashing {
			stuck[i], flashes = steady, flashes+1
		}
	}
	for i, was := range lamps {
		for lamps[i] = dark; int(lamps[i]) < flashing+max(1, len(f.Flashes)); lamps[i]++ {
			if seen := f.shows[string(lamps)]; lamps[i] != was && (lamps[i] < flashing || !f.Chambers[i].Relay) && (seen != nil || f.harmless) {
				f.add(Fault{Aspect: a, Pattern: pattern, Chamber: i, Does: f.does(lamps[i]), What: f.words(i, was, lamps[i], flashes), ReadsAs: seen, Window: lamps[i] == dark && f.windows[i]})
			}
		}
		lamps[i] = was
	}
	if flashes > 1 {
		f.add(Fault{Aspect: a, Pattern: pattern, Chamber: -1, Does: "lit", What: "with a stuck flasher", ReadsAs: f.shows[string(stuck)]})
	}
}

func (f *faultFinder) words(chamber int, was, is byte, flashes int) string {
	name := f.Chambers[chamber].Name
	switch {
	case f.Chambers[chamber].Relay:
		return "with relay " + name + map[byte]string{dark: " dropped", steady: " picked up"}[is]
	case is == dark:
		return "without " + name
	case is == steady && was >= flashing && flashes == 1:
		return "with a stuck flasher on " + name
	case is == steady:
		return "with " + name + " stuck lit"
	}
	return "with " + name + " wrongly " + f.does(is)
}

func (f *faultFinder) does(lamp byte) string {
	if lamp >= flashing && len(f.Flashes) > 1 {
		return "flashing " + f.Flashes[lamp-flashing].Name
	}
	return []string{dark: "dark", steady: "lit", flashing: "flashing"}[lamp]
}

func (f *faultFinder) add(fault Fault) {
	if a, seen := fault.Aspect, fault.ReadsAs; seen != nil && seen != a && !seen.Restricts() {
		fault.Automaton = f.Transitions == logic.Enforce && !slices.Contains(f.next, seen.Name)
		fault.Permits = f.permits(seen, a)
	}
	f.faults = append(f.faults, fault)
}

// permits goes by the telegrams, and without any by the order of degradation.
func (f *faultFinder) permits(seen, shown *site.Aspect) []string {
	for _, w := range f.switchings {
		if ways := w.exceeds(seen.Name, shown.Name); ways != nil {
			return ways
		}
	}
	if len(f.switchings) > 0 || slices.Contains(f.safe, seen) {
		return nil
	}
	return []string{fmt.Sprintf("%s does not degrade to it", shown.Name)}
}

func singleFaults(p *pass, s *site.Signal) {
	if s.Drive != site.ByLamps { // the telegram is never less restrictive than the command
		return
	}
	for _, f := range p.faults(s, false) {
		if f.Permits == nil {
			continue
		}
		remedy := "add the relays that rule second-witness proposes; or rely on the interlocking's lamp proving, and record that in the safety case"
		if s.Transitions != logic.Enforce {
			remedy = "list each aspect's next and enforce the transitions, and " + remedy
		}
		p.report(f.Pattern.Line, remedy, "signal %s: %s %s reads as %s, which is less restrictive (%s); %s", s.Name, f.Aspect.Name, f.What, f.ReadsAs.Name, f.Permits[0], f.Caught())
	}
}

func filamentsUnseen(p *pass, s *site.Signal) {
	var names []string
	for i := range s.Lamps() {
		if fed, drawn := p.senses(&s.Chambers[i]); fed && !drawn {
			names = append(names, s.Chambers[i].Name)
		}
	}
	if names != nil {
		p.report(s.Line, "measure their current, or take the contacts of lamp-proving relays",
			"signal %s: a broken filament goes unnoticed in %s, so the telegram stays that of an aspect which the driver cannot see", s.Name, strings.Join(names, ", "))
	}
}

// An Analysis is what the checker works out about a signal, beyond its findings.
type Analysis struct {
	Faults    []Fault
	Reactions []Reaction // the slowest last
	LineSpeed float64    // in km/h; 0 if nothing gives it
}

// Analyse returns an analysis for each signal.
func Analyse(s *site.Site) (all []Analysis) {
	p := newPass(s)
	eachSignal(func(p *pass, s *site.Signal) {
		lamps, flasher := reactions(s)
		if flasher != nil {
			lamps = append(lamps, *flasher)
		}
		all = append(all, Analysis{p.faults(s, true), lamps, p.lineSpeed(s)})
	})(p)
	return all
}
