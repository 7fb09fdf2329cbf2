package checkreport

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// A windowTable has a row for each state of a lamp type, and a column for each quantity that it limits.
type windowTable struct {
	*site.LampType
	Quantities []sinterface.Quantity
	Rows       []windowRow
	Tolerances string
}

type windowRow struct {
	State, Remark string
	Limits        []string
}

func windowTables(s *site.Site) (tables []windowTable) {
	for i := range s.LampTypes {
		lamp := &s.LampTypes[i]
		t := windowTable{LampType: lamp, Tolerances: fmt.Sprintf("inrush %d ms", lamp.Inrush.Milliseconds())}
		for q := range sinterface.Phase + 1 {
			if lamp.Limits(q) {
				t.Quantities = append(t.Quantities, q)
			}
		}
		t.add("dark", "", lamp.Dark)
		if len(lamp.Dim) > 0 {
			t.add("dim", "counts as dark for a flash phase", lamp.Dim)
		}
		for _, state := range lamp.Lit {
			when := map[sinterface.Luminosity]string{sinterface.Day: "by day", sinterface.Night: "by night"}[state.Luminosity]
			t.add(cmp.Or(state.Name, "lit"), strings.Trim(when+"; "+state.Warning, "; "), state.Window)
		}
		if p := lamp.TestPulses; p.Longest > 0 {
			t.Tolerances += fmt.Sprintf("; test pulses of up to %v, %v or more apart", p.Longest, p.Apart)
		}
		tables = append(tables, t)
	}
	return tables
}

func (t *windowTable) add(state, remark string, window site.Window) {
	row := windowRow{State: state, Remark: remark}
	for _, q := range t.Quantities {
		text := "any"
		if l, limited := window.Limit(q); limited {
			text = l.String()
		}
		row.Limits = append(row.Limits, text)
	}
	t.Rows = append(t.Rows, row)
}

// A wire is one channel of a chamber or an input.
type wire struct {
	Of, Type     string // empty on all but the first of its chamber
	Use, Channel string
	Number       int // of the converter's input, from 1; 0 for an unknown channel
	Scaling      string
}

func wiresOf(s *site.Site, signal *site.Signal) (wires []wire) {
	for _, c := range signal.Chambers {
		own := slices.Concat(wireOf(s, "voltage", c.Voltage), wireOf(s, "current", c.Current), wireOf(s, "second current", c.SecondCurrent), contactWires(s, c.Contact))
		if lamp := site.Find(s.LampTypes, c.Type.Name); lamp != nil && c.SecondCurrent.Name != "" {
			own[len(own)-1-len(c.Contact.Channels())].Use += fmt.Sprintf(", within %g %%", 100*lamp.Agreement)
		}
		if len(own) > 0 {
			if own[0].Of, own[0].Type = c.Name, c.Type.Name; c.Relay {
				own[0].Type = "relay"
			}
		}
		wires = append(wires, own...)
	}
	return wires
}

func inputWires(s *site.Site) (wires []wire) {
	for _, in := range s.Inputs {
		own := contactWires(s, in.Contact)
		if len(own) > 0 {
			own[0].Of = in.Name
			own[0].Type = fmt.Sprintf("%s, or picked up %s; disturbance %d ms, recovery %d ms",
				in.Positions[0], in.Positions[1], in.Timing.Disturbance.Milliseconds(), in.Timing.Recovery.Milliseconds())
		}
		wires = append(wires, own...)
	}
	return wires
}

func contactWires(s *site.Site, c *site.Contact) []wire {
	if c == nil {
		return nil
	}
	use := map[bool]string{false: "contact", true: "back contact"}[c.Inverted]
	if c.Analog {
		use += fmt.Sprintf(", open %s, closed %s", c.Open, c.Closed)
	}
	second := map[sinterface.Wiring]string{sinterface.Antivalent: "antivalent contact", sinterface.Equivalent: "equivalent contact"}[c.Wiring]
	return append(wireOf(s, use, c.Reference), wireOf(s, second, c.Validation)...)
}

// wireOf returns none for a channel that is left out.
func wireOf(s *site.Site, use string, channel site.Ref) []wire {
	w := wire{Use: use, Channel: channel.Name, Number: site.Index(s.Channels, channel.Name) + 1}
	if channel.Name == "" {
		return nil
	}
	if w.Number > 0 {
		c := s.Channels[w.Number-1]
		var parts []string
		for _, part := range []struct {
			name         string
			value, usual float64
			unit         string
		}{
			{"full scale", c.FullScale, 0, c.Unit}, {"gain", c.Gain, 1, ""}, {"offset", c.Offset, 0, c.Unit},
			{"live zero", c.LiveZero, 0, c.Unit}, {"skew", float64(c.Skew.Nanoseconds()) / 1000, 0, "µs"},
		} {
			if part.value != part.usual {
				parts = append(parts, strings.TrimSpace(fmt.Sprintf("%s %g %s", part.name, part.value, part.unit)))
			}
		}
		w.Scaling = strings.Join(parts, ", ")
	}
	return []wire{w}
}
