package configs

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/logic"
)

const (
	maxInputs     = 4000
	maxConditions = 32
	maxFailures   = 128
)

func readDrive(n yamlfile.Node) site.Drive {
	if drive := n.OneOf("lamps", "command", "both"); drive != "lamps" {
		return site.Drive(drive)
	}
	return site.ByLamps
}

func readChambers(signal yamlfile.Map) []site.Chamber {
	if signal.Get("lamps").Present() {
		return readLamps(signal)
	}
	if readDrive(signal.Get("drive")) != site.ByCommand {
		return readList(needItems(signal, "chambers"), logic.MaxChambers, readChamber)
	}
	if n := signal.Get("chambers"); n.Present() {
		n.Fail("a signal that is driven by command alone has no chambers to measure", "remove them, or write drive: both")
	}
	return nil
}

// addRelays makes each relay a further column of the truth table.
func addRelays(s *site.Signal, n yamlfile.Node) {
	if n.Present() && s.Drive == site.ByCommand {
		n.Fail("relays bear witness to lamps, and a signal that is driven by command alone has none", "remove them, or write drive: both")
		return
	}
	for _, relay := range readList(n, logic.MaxChambers-len(s.Chambers), readRelay) {
		s.Chambers = append(s.Chambers, relay)
		for i := range s.Aspects {
			a := &s.Aspects[i]
			for k := 0; k < len(a.Patterns) && site.Index(relay.PickedAt, a.Name) >= 0; k++ {
				a.Patterns[k].Picked = append(a.Patterns[k].Picked, relay.Ref())
			}
		}
	}
}

func readRelay(n yamlfile.Node) site.Chamber {
	m := n.Map("name", "contact", "picked_at")
	return site.Chamber{ID: readID(m), Relay: true, Contact: readContact(m.Need("contact")), PickedAt: readSet(needItems(m, "picked_at"), maxAspects)}
}

// readVector takes the bytes that are left out at the end as dark.
func readVector(n yamlfile.Node) *site.Vector {
	if !n.Present() {
		return nil
	}
	v := site.Vector{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}
	given, err := hex.DecodeString(strings.Join(strings.Fields(n.Text()), ""))
	if err != nil || len(given) == 0 || len(given) > len(v) {
		n.Fail(fmt.Sprintf("vector %q is not one to six bytes in hex", n.Text()), `write it as "04 FF 06"; bytes left out at the end are FF`)
		return nil
	}
	copy(v[:], given)
	return &v
}

func readLampFailure(n yamlfile.Node) site.LampFailure {
	m := n.Map("lamp", "hint", "show")
	return site.LampFailure{Line: n.Line(), Lamp: readRef(m.Get("lamp")), Hint: int(m.Get("hint").FloatIn(1, 254, 0)), Show: readRef(m.Need("show"))}
}

func readInput(n yamlfile.Node) site.Input {
	m := n.Map("name", "positions", "contact", "disturbance_ms", "recovery_ms")
	in := site.Input{
		ID:      readID(m),
		Contact: readContact(m.Need("contact")),
		Timing:  logic.Timing{Disturbance: readMilliseconds(m.Get("disturbance_ms"), 10_000, 60), Recovery: readMilliseconds(m.Get("recovery_ms"), 600_000, 0)},
	}
	positions := m.Need("positions")
	names := site.Names(readList(positions, 2, readRef))
	if copy(in.Positions[:], names); positions.Present() && in.Positions[0] == in.Positions[1] || len(names) == 1 {
		positions.Fail("positions needs two different names", "write that with the relay dropped and then that with it picked up, such as [occupied, clear]")
	}
	return in
}

func readConditions(n yamlfile.Node) []site.Condition {
	entries := n.Entries()
	if len(entries) > maxConditions {
		n.Fail(fmt.Sprintf("%d conditions are more than the limit of %d", len(entries), maxConditions), "use fewer")
		return nil
	}
	var conditions []site.Condition
	for _, entry := range entries {
		if len(entry.List()) == 0 {
			entry.Fail("the condition on "+entry.Key()+" can never hold", "name an aspect or a position")
		}
		conditions = append(conditions, site.Condition{Of: site.Ref{Name: entry.Key(), Line: entry.Line()}, Is: readSet(entry, maxAspects)})
	}
	slices.SortFunc(conditions, func(a, b site.Condition) int { return strings.Compare(a.Of.Name, b.Of.Name) })
	return conditions
}

// routeCounters numbers the second and further telegrams of an aspect, after the aspects and alike throughout a group.
type routeCounters struct {
	first   map[string]string // the name of each aspect's first telegram
	further [][2]string       // aspect and name
}

func (r *routeCounters) counter(aspects []site.Aspect, c site.Choice) int {
	if r.first == nil {
		r.first = map[string]string{}
	}
	if _, seen := r.first[c.Aspect.Name]; !seen {
		r.first[c.Aspect.Name] = c.Name
	}
	if r.first[c.Aspect.Name] == c.Name || len(c.When) == 0 {
		return site.Index(aspects, c.Aspect.Name) + 1
	}
	key := [2]string{c.Aspect.Name, c.Name}
	if !slices.Contains(r.further, key) {
		r.further = append(r.further, key)
	}
	return len(aspects) + 1 + slices.Index(r.further, key)
}
