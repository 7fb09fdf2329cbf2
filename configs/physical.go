package configs

import (
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/sinterface"
)

func readChannel(n yamlfile.Node) site.Channel {
	m := n.Map("name", "unit", "full_scale", "gain", "offset", "sign", "skew_us", "live_zero")
	c := site.Channel{
		ID:        readID(m),
		Unit:      m.Need("unit").OneOf("V", "A", "digital"),
		FullScale: m.Get("full_scale").FloatIn(1/largest, largest, 0),
		Gain:      m.Get("gain").FloatIn(-largest, largest, 1),
		Offset:    readNumber(m.Get("offset")),
		LiveZero:  readNumber(m.Get("live_zero")),
		Skew:      time.Duration(m.Get("skew_us").FloatIn(-5000, 5000, 0) * float64(time.Microsecond)),
	}
	switch c.Unit {
	case "":
		c.Unit = site.UnknownUnit
	case "digital":
		c.Unit = ""
	}
	if c.Unit == "" && c.LiveZero != 0 {
		m.Get("live_zero").Fail("a digital channel has no live zero", "remove it, and wire the contact as an antivalent pair")
	}
	if c.Gain == 0 {
		m.Get("gain").Fail("a gain of 0 would make the channel read nothing", "give the sensor's gain, or leave it out for 1")
	}
	if sign := m.Get("sign").OneOf("1", "+1", "+", "-1", "-"); sign != "" && sign[0] == '-' {
		c.Gain = -c.Gain
	}
	return c
}

func readLampType(n yamlfile.Node) site.LampType {
	m := n.Map(slices.Concat([]string{"name"}, site.QuantityKeys[:], []string{"inrush_ms", "agreement_percent", "lit_states", "dim", "test_pulses", "circuit"})...)
	t := site.LampType{
		ID:        readID(m),
		Inrush:    readMilliseconds(m.Get("inrush_ms"), 5000, 0),
		Agreement: m.Get("agreement_percent").FloatIn(0, 100, 5) / 100,
		Circuit:   readCircuit(m.Get("circuit")),
	}
	normal := site.LitState{ID: site.ID{Line: m.Line()}}
	for i, key := range site.QuantityKeys {
		q, windows := sinterface.Quantity(i), m.Get(key).Map("dark", "lit")
		dark := windows.Get("dark")
		switch {
		case q < sinterface.Frequency:
			dark = windows.Need("dark")
		case q == sinterface.Phase && dark.Present():
			dark.Fail("a dark lamp has no phase", "remove the dark window of phase_deg")
			continue
		}
		t.Dark = withLimit(t.Dark, q, dark)
		normal.Window = withLimit(normal.Window, q, windows.Need("lit"))
	}
	others := readList(m.Get("lit_states"), maxLitStates, func(n yamlfile.Node) site.LitState { return readLitState(n, normal) })
	if slices.ContainsFunc(others, func(s site.LitState) bool { return s.Luminosity == sinterface.Night }) {
		normal.Luminosity = sinterface.Day
	}
	t.Lit = append([]site.LitState{normal}, others...)
	t.Dim, t.TestPulses = readDim(m.Get("dim"), t.Dark), readTestPulses(m.Get("test_pulses"))
	return t
}

// readDim needs a limit on each of voltage, current and power that the dark window has one on.
func readDim(n yamlfile.Node, dark site.Window) (dim site.Window) {
	if !n.Present() {
		return nil
	}
	keys := site.QuantityKeys[:sinterface.Frequency]
	m := n.Map(keys...)
	for i, key := range keys {
		q := sinterface.Quantity(i)
		if _, limited := dark.Limit(q); limited {
			dim = withLimit(dim, q, m.Need(key))
		} else if given := m.Get(key); given.Present() {
			given.Fail(fmt.Sprintf("dim limits %s, but its lamp type does not", key), "give the lamp type "+key+" too")
		}
	}
	return dim
}

func readTestPulses(n yamlfile.Node) sinterface.TestPulses {
	if !n.Present() {
		return sinterface.TestPulses{}
	}
	m := n.Map("longest_ms", "apart_ms")
	milliseconds := func(key string, low, high float64) time.Duration {
		return time.Duration(m.Need(key).FloatIn(low, high, low) * float64(time.Millisecond))
	}
	// Closer pulses could be the crests of a supply that feeds the lamp.
	return sinterface.TestPulses{Longest: milliseconds("longest_ms", 0.1, 5), Apart: milliseconds("apart_ms", 50, 3_600_000)}
}

// readLitState takes from the normal state the limits that are not given.
func readLitState(n yamlfile.Node, normal site.LitState) site.LitState {
	m := n.Map(slices.Concat([]string{"name"}, site.QuantityKeys[:], []string{"luminosity", "warning"})...)
	s := site.LitState{ID: readID(m), Warning: m.Get("warning").Name()}
	s.Luminosity = map[string]sinterface.Luminosity{"day": sinterface.Day, "night": sinterface.Night}[m.Get("luminosity").OneOf("day", "night", "any")]
	for i, key := range site.QuantityKeys {
		q := sinterface.Quantity(i)
		inherited, limited := normal.Window.Limit(q)
		switch given := m.Get(key); {
		case given.Present() && !limited:
			given.Fail(fmt.Sprintf("lit state %s limits %s, but its lamp type does not", s.Name, key), "give the lamp type "+key+" too")
		case given.Present():
			s.Window = withLimit(s.Window, q, given)
		case limited:
			s.Window = append(s.Window, inherited)
		}
	}
	return s
}

func withLimit(w site.Window, q sinterface.Quantity, n yamlfile.Node) site.Window {
	low, high, ok := readRange(n, readNumber)
	if !ok {
		return w
	}
	if q == sinterface.Current {
		low, high = low/1000, high/1000
	}
	return append(w, site.Limit{Limit: sinterface.Limit{Quantity: q, Min: low, Max: high}, Line: n.Line()})
}

func readContact(n yamlfile.Node) *site.Contact {
	if !n.Present() {
		return nil
	}
	m := n.Map("wiring", "reference", "validation", "inverted", "open_v", "closed_v")
	c := &site.Contact{
		Line:       n.Line(),
		Reference:  readRef(m.Need("reference")),
		Validation: readRef(m.Get("validation")),
		Inverted:   m.Get("inverted").Bool(),
		Closed:     sinterface.Limit{Min: 1, Max: 1},
	}
	switch wiring := m.Get("wiring").OneOf("single", "antivalent", "equivalent"); {
	case wiring == "antivalent":
		c.Wiring = sinterface.Antivalent
	case wiring == "equivalent":
		c.Wiring = sinterface.Equivalent
	case c.Validation.Name != "":
		m.Fail("a single contact has no validation contact", "write wiring: antivalent or wiring: equivalent")
	}
	if c.Wiring != sinterface.Single {
		m.Need("validation")
	}
	if m.Get("open_v").Present() || m.Get("closed_v").Present() {
		c.Analog = true
		c.Open.Min, c.Open.Max, _ = readRange(m.Need("open_v"), readNumber)
		c.Closed.Min, c.Closed.Max, _ = readRange(m.Need("closed_v"), readNumber)
	}
	return c
}
