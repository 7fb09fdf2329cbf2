package configs

import (
	"fmt"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/yamlfile"
)

func readEncoder(n yamlfile.Node) *site.Encoder {
	if !n.Present() {
		return nil
	}
	m := n.Map("adc_bits", "sample_rate_hz", "chambers", "terminals_per_chamber", "cables", "wire_mm2", "cable_diameter_mm", "shield",
		"spare_cable_m", "insulation_kohm", "current_ma", "drop_v", "disturbance_ms", "phase_deg")
	return &site.Encoder{
		Line:        n.Line(),
		Bits:        readCount(m.Get("adc_bits"), 32),
		Rate:        readAmount(m.Get("sample_rate_hz")),
		Chambers:    readCount(m.Get("chambers"), 100_000),
		Terminals:   readCount(m.Get("terminals_per_chamber"), 100),
		Cables:      readCount(m.Get("cables"), 100_000),
		Wire:        readSpan(m.Get("wire_mm2"), readAmount),
		Cable:       readSpan(m.Get("cable_diameter_mm"), readAmount),
		Shield:      m.Get("shield").OneOf("required", "optional", "none"),
		Spare:       m.Get("spare_cable_m").FloatIn(0, largest, 0),
		Insulation:  readAmount(m.Get("insulation_kohm")),
		Current:     readAmount(m.Get("current_ma")),
		Drop:        m.Get("drop_v").FloatIn(0, largest, 0),
		Disturbance: readAmount(m.Get("disturbance_ms")),
		Phase:       readSpan(m.Get("phase_deg"), readNumber),
	}
}

func readConnection(n yamlfile.Node) *site.Connection {
	if !n.Present() {
		return nil
	}
	keys := []string{"wires_per_chamber", "cables", "wire_mm2", "cable_diameter_mm", "shielded", "spare_cable_m",
		"impedance_ohm", "leakage_ma", "drop_v", "disturbance_ms", "phase_deg"}
	m := n.Map(keys...)
	c := &site.Connection{
		Lines:       map[string]int{},
		Wires:       readCount(m.Get("wires_per_chamber"), 100),
		Cables:      readCount(m.Get("cables"), 100),
		Wire:        readAmount(m.Get("wire_mm2")),
		Cable:       readAmount(m.Get("cable_diameter_mm")),
		Impedance:   readSpan(m.Get("impedance_ohm"), readAmount),
		Leakage:     readAmount(m.Get("leakage_ma")),
		Drop:        readAmount(m.Get("drop_v")),
		Disturbance: m.Get("disturbance_ms").FloatIn(0, largest, 0),
		Phase:       readSpan(m.Get("phase_deg"), readNumber),
	}
	if n := m.Get("shielded"); n.Present() {
		c.Shielded = new(n.Bool())
	}
	if n := m.Get("spare_cable_m"); n.Present() {
		c.Spare = new(n.FloatIn(0, largest, largest))
	}
	for _, key := range keys {
		c.Lines[key] = m.Get(key).Line()
	}
	return c
}

// readAmount returns a number above 0, or 0 if there is none.
func readAmount(n yamlfile.Node) float64 { return n.FloatIn(1/largest, largest, 0) }

func readCount(n yamlfile.Node, limit float64) int {
	x := n.FloatIn(1, limit, 0)
	if x != float64(int(x)) {
		return n.Int()
	}
	return int(x)
}

// readSpan returns nil for a range that is absent or wrong.
func readSpan(n yamlfile.Node, read func(yamlfile.Node) float64) *site.Range {
	low, high, ok := readRange(n, read)
	if low > high {
		n.Fail(fmt.Sprintf("%s [%g, %g] is reversed", n.Key(), low, high), "write the lowest value first")
	}
	if !ok || low > high {
		return nil
	}
	return &site.Range{Min: low, Max: high}
}
