package configs

import (
	"math"
	"time"

	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/sinterface/emulator"
)

// readCircuit takes what is not given from the typical circuit, less the parts that cannot be there.
func readCircuit(n yamlfile.Node) *emulator.Circuit {
	if !n.Present() {
		return nil
	}
	m := n.Map("supply_v", "night_v", "supply_hz", "source_ohm", "cable_m", "cable_mm2", "insulation_kohm", "induced_v",
		"transformer_ratio", "winding_ohm", "no_load_ma", "lamp_v", "lamp_w", "reserve_w", "heating_ms", "led_knee_v",
		"rectifier_deg", "proving_w", "dim_percent", "test_pulse_ms", "test_every_ms", "side", "resistor_ohm")
	c := emulator.Typical()
	read := func(value *float64, key string, scale, low, high float64) {
		if n := m.Get(key); n.Present() {
			*value = n.FloatIn(low, high, *value/scale) * scale
		}
	}
	read(&c.Volts, "supply_v", 1, 1, 1000)
	read(&c.NightVolts, "night_v", 1, 1, 1000)
	read(&c.Hertz, "supply_hz", 1, 0, 400)
	read(&c.SourceOhms, "source_ohm", 1, 0, 1e4)
	read(&c.CableMetres, "cable_m", 1, 0, 1e5)
	read(&c.CableSquareMM, "cable_mm2", 1, 0.1, 100)
	read(&c.InsulationOhms, "insulation_kohm", 1000, 0.001, 1e9)
	read(&c.InducedVolts, "induced_v", 1, 0, 1000)

	if c.Hertz == 0 {
		c.Ratio = 1
	}
	if read(&c.Ratio, "transformer_ratio", 1, 0.01, 100); c.Ratio == 1 {
		c.WindingOhms, c.NoLoadAmperes = 0, 0
	} else if c.Hertz == 0 {
		m.Get("transformer_ratio").Fail("a transformer passes no direct current", "remove transformer_ratio, or give supply_hz a frequency")
	}
	read(&c.WindingOhms, "winding_ohm", 1, 0, 1e4)
	read(&c.NoLoadAmperes, "no_load_ma", 0.001, 0, 1e4)

	read(&c.LampVolts, "lamp_v", 1, 1, 1000)
	read(&c.LampWatts, "lamp_w", 1, 0.01, 1e4)
	read(&c.ReserveWatts, "reserve_w", 1, 0, 1e4)
	c.Heating = time.Duration(m.Get("heating_ms").FloatIn(20, 5000, float64(c.Heating.Milliseconds()))) * time.Millisecond
	if read(&c.KneeVolts, "led_knee_v", 1, 0, 0.95*c.LampVolts); m.Get("led_knee_v").Present() {
		c.Heating, c.ReserveWatts = 0, 0
	}
	readLED(m, &c)

	if c.Secondary = m.Get("side").OneOf("primary", "secondary") == "secondary"; c.Secondary {
		c.ResistorOhms /= c.Ratio * c.Ratio
	}
	read(&c.ResistorOhms, "resistor_ohm", 1, 0, 1e4)
	return &c
}

func readLED(m yamlfile.Map, c *emulator.Circuit) {
	if n := m.Get("rectifier_deg"); n.Present() {
		if m.Get("led_knee_v").Present() || c.Hertz == 0 {
			n.Fail("rectifier_deg needs an alternating supply, and sets the knee itself", "remove it, or led_knee_v")
		}
		c.KneeVolts = math.Sqrt2 * c.LampVolts * math.Cos(n.FloatIn(20, 170, 90)/2*math.Pi/180)
		c.Heating, c.ReserveWatts = 0, 0
	}
	if c.ProvingWatts = m.Get("proving_w").FloatIn(0.01, 1e4, 0); c.ProvingWatts > 0 && c.Heating > 0 {
		m.Get("proving_w").Fail("only an LED insert has a proving load", "add led_knee_v or rectifier_deg, or remove it")
	}
	c.Dim = m.Get("dim_percent").FloatIn(0, 95, 0) / 100
	if m.Get("test_pulse_ms").Present() || m.Get("test_every_ms").Present() {
		c.TestPulse = time.Duration(m.Need("test_pulse_ms").FloatIn(0.1, 20, 1) * float64(time.Millisecond))
		c.TestEvery = time.Duration(m.Need("test_every_ms").FloatIn(25, 3_600_000, 100) * float64(time.Millisecond))
	}
}
