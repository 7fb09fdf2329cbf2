package check

import (
	"cmp"
	"slices"
	"time"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// These hold the encoder's limits against the signal's circuit, after Karolak (2021). Each needs both of its sides described.
var connectionRules = []Rule{
	{"connection-chambers", site.Error, "more chambers than the encoder has inputs for", connectedChambers},
	{"connection-terminals", site.Error, "more wires for a chamber than the encoder has terminals", eachLink(terminals)},
	{"connection-sizes", site.Error, "a wire that does not fit the terminals, or a cable that does not fit the glands", eachLink(sizes)},
	{"connection-cables", site.Error, "more cables than the encoder takes", cables},
	{"connection-shield", site.Error, "a shield that is required and missing, or that has no terminal", eachLink(shield)},
	{"connection-spare-cable", site.Error, "less spare cable than the encoder needs", eachLink(spareCable)},
	{"connection-leakage", site.Error, "an insulation resistance that lets more current past a lamp than the signal permits", eachLink(leakage)},
	{"connection-current", site.Error, "a circuit that can draw more than the encoder's greatest current", eachLink(greatestCurrent)},
	{"connection-impedance", site.Error, "a circuit whose impedance cannot give a current in the lit window", eachLink(impedance)},
	{"connection-drop", site.Error, "a voltage drop in the encoder above what the signal permits", eachLink(drop)},
	{"connection-disturbance", site.Error, "a switching disturbance longer than the encoder tolerates, or than `disturbance_ms`", eachLink(disturbance)},
	{"connection-phase", site.Error, "a phase angle outside the encoder's range", eachLink(phase)},
}

// A link is one signal's connection to the encoder. A side that is not described is empty.
type link struct {
	*site.Signal
	encoder *site.Encoder
	circuit *site.Connection
	lamps   []*site.LampType
}

func eachLink(run func(*pass, link)) func(*pass) {
	return eachSignal(func(p *pass, s *site.Signal) {
		if p.Encoder == nil && s.Connection == nil {
			return
		}
		l := link{Signal: s, encoder: cmp.Or(p.Encoder, &site.Encoder{}), circuit: cmp.Or(s.Connection, &site.Connection{})}
		for _, c := range s.Chambers {
			if t := site.Find(p.LampTypes, c.Type.Name); t != nil && !slices.Contains(l.lamps, t) {
				l.lamps = append(l.lamps, t)
			}
		}
		run(p, l)
	})
}

// above reports whether both a value and its limit are described, and the limit is passed.
func above[T int | float64](value, limit T) bool { return limit > 0 && value > limit }

func connectedChambers(p *pass) {
	total := 0
	for _, s := range p.Signals {
		total += len(s.Chambers)
	}
	if e := p.Encoder; e != nil && above(total, e.Chambers) {
		p.report(e.Line, "use a larger encoder, or two", "the signals have %d chambers, but the encoder takes %d", total, e.Chambers)
	}
}

func cables(p *pass) {
	total := 0
	eachLink(func(_ *pass, l link) { total += l.circuit.Cables })(p)
	if e := p.Encoder; e != nil && above(total, e.Cables) {
		p.report(e.Line, "join them in a junction box first", "the signals have %d cables, but the encoder takes %d", total, e.Cables)
	}
}

func terminals(p *pass, l link) {
	if above(l.circuit.Wires, l.encoder.Terminals) {
		p.report(l.circuit.Lines["wires_per_chamber"], "join the others outside the encoder", "signal %s has %d wires for each chamber, but the encoder has %d terminals", l.Name, l.circuit.Wires, l.encoder.Terminals)
	}
}

func sizes(p *pass, l link) {
	if fits, size := l.encoder.Wire, l.circuit.Wire; fits != nil && size > 0 && !fits.Contains(size) {
		p.report(l.circuit.Lines["wire_mm2"], "use another wire", "signal %s has wires of %g mm², but the terminals take %g to %g mm²", l.Name, size, fits.Min, fits.Max)
	}
	if fits, size := l.encoder.Cable, l.circuit.Cable; fits != nil && size > 0 && !fits.Contains(size) {
		p.report(l.circuit.Lines["cable_diameter_mm"], "use another cable or gland", "signal %s has a cable of %g mm, but the glands take %g to %g mm", l.Name, size, fits.Min, fits.Max)
	}
}

func shield(p *pass, l link) {
	switch shielded, line := l.circuit.Shielded, l.circuit.Lines["shielded"]; {
	case shielded == nil:
	case !*shielded && l.encoder.Shield == "required":
		p.report(line, "use a shielded cable", "the cable of signal %s has no shield, but the encoder requires one", l.Name)
	case *shielded && l.encoder.Shield == "none":
		p.report(line, "use a cable without one, or an encoder that earths it", "the cable of signal %s has a shield, but the encoder has no terminal for it", l.Name)
	}
}

func spareCable(p *pass, l link) {
	if spare := l.circuit.Spare; spare != nil && *spare < l.encoder.Spare {
		p.report(l.circuit.Lines["spare_cable_m"], "lay a longer cable", "signal %s has %g m of spare cable, but the encoder needs %g m", l.Name, *spare, l.encoder.Spare)
	}
}

// highest returns the top of the signal's lit windows for a quantity, or 0.
func (l link) highest(q sinterface.Quantity) (top float64) {
	for _, t := range l.lamps {
		lit, _ := litRange(t, q)
		top = max(top, lit.Max)
	}
	return top
}

func leakage(p *pass, l link) {
	if volts, kilohms := l.highest(sinterface.Voltage), l.encoder.Insulation; kilohms > 0 && above(volts/kilohms, l.circuit.Leakage) {
		p.report(l.circuit.Lines["leakage_ma"], "use an encoder with better insulation", "signal %s permits a leakage of %g mA, but the encoder's %g kΩ pass %.3g mA at %g V",
			l.Name, l.circuit.Leakage, kilohms, volts/kilohms, volts)
	}
}

func greatestCurrent(p *pass, l link) {
	amperes, line := l.highest(sinterface.Current), l.Line
	if z := l.circuit.Impedance; z != nil && z.Min > 0 && l.highest(sinterface.Voltage)/z.Min > amperes {
		amperes, line = l.highest(sinterface.Voltage)/z.Min, l.circuit.Lines["impedance_ohm"]
	}
	if above(amperes, l.encoder.Current/1000) {
		p.report(line, "measure on the primary side, or use a stronger input", "a lamp of signal %s can draw %s, but the encoder takes %g mA", l.Name, sinterface.Current.Format(amperes), l.encoder.Current)
	}
}

func impedance(p *pass, l link) {
	z := l.circuit.Impedance
	for _, t := range l.lamps {
		volts, fed := litRange(t, sinterface.Voltage)
		amperes, measured := litRange(t, sinterface.Current)
		if z == nil || z.Min == 0 || !fed || !measured || volts.Min > volts.Max || amperes.Min > amperes.Max {
			continue
		}
		if drawn := (sinterface.Limit{Quantity: sinterface.Current, Min: volts.Min / z.Max, Max: volts.Max / z.Min}); !overlap(drawn, amperes.Limit) {
			p.report(l.circuit.Lines["impedance_ohm"], "correct the impedance or the window", "signal %s: %g to %g Ω draw %s to %s, but lamp type %s is lit at %s",
				l.Name, z.Min, z.Max, sinterface.Current.Format(drawn.Min), sinterface.Current.Format(drawn.Max), t.Name, amperes.Limit)
		}
	}
}

func drop(p *pass, l link) {
	if above(l.encoder.Drop, l.circuit.Drop) {
		p.report(l.circuit.Lines["drop_v"], "use a smaller measuring resistor", "signal %s permits a drop of %g V, but the encoder causes %g V", l.Name, l.circuit.Drop, l.encoder.Drop)
	}
}

func disturbance(p *pass, l link) {
	lasts, line := l.circuit.Disturbance, l.circuit.Lines["disturbance_ms"]
	if above(lasts, l.encoder.Disturbance) {
		p.report(line, "use an encoder that tolerates more", "switching disturbs signal %s for %g ms, but the encoder tolerates %g ms", l.Name, lasts, l.encoder.Disturbance)
	} else if ignored := float64(l.Timing.Disturbance) / float64(time.Millisecond); lasts > ignored {
		p.report(line, "raise disturbance_ms under timing", "switching disturbs signal %s for %g ms, but its timing ignores only %g ms", l.Name, lasts, ignored)
	}
}

func phase(p *pass, l link) {
	const remedy = "use an encoder with a wider range"
	works := l.encoder.Phase
	if works == nil {
		return
	}
	if r := l.circuit.Phase; r != nil && (!works.Contains(r.Min) || !works.Contains(r.Max)) {
		p.report(l.circuit.Lines["phase_deg"], remedy, "signal %s has a phase of %g° to %g°, but the encoder works from %g° to %g°", l.Name, r.Min, r.Max, works.Min, works.Max)
	}
	for _, t := range l.lamps {
		if r, limited := litRange(t, sinterface.Phase); limited && (!works.Contains(r.Min) || !works.Contains(r.Max)) {
			p.report(r.Line, remedy, "signal %s: lamp type %s is lit at %s, but the encoder works from %g° to %g°", l.Name, t.Name, r.Limit, works.Min, works.Max)
		}
	}
}
