package emulator

import (
	"math"
	"time"
)

// A Circuit is the electrical path of one lamp. The encoder measures on the primary side, or on the secondary:
//
//	supply - source - relay -+- resistor - cable -+---------+- winding -)(-+- resistor - lamp
//	                         |            induced |         |              |
//	                      primary            insulation  no-load       secondary
type Circuit struct {
	Volts, NightVolts float64 // RMS of the supply; without NightVolts it is not dimmed
	Hertz             float64 // 0 for direct current
	SourceOhms        float64 // of the supply, and its feeder up to the encoder

	CableMetres, CableSquareMM float64 // copper, two cores
	InsulationOhms             float64 // between them; 0 for perfect
	InducedVolts               float64 // in their loop, from neighbouring cores

	Ratio         float64 // of the signal transformer; 1 without one
	WindingOhms   float64 // both windings, seen from the primary
	NoLoadAmperes float64 // at Volts and Hertz

	LampVolts, LampWatts float64       // the rating of the main bulb, or of an LED insert
	ReserveWatts         float64       // of a reserve bulb that burns beside it
	Heating              time.Duration // in which a filament's rated power would heat it, if it lost none; 0 for a plain resistor
	KneeVolts            float64       // below which an LED insert draws nothing; 0 for a bulb

	ProvingWatts         float64       // of a load beside an LED insert, which that switches off for good when it fails
	Dim                  float64       // the share of the supply that a flashing lamp keeps in its "off" phase
	TestPulse, TestEvery time.Duration // in which the controller feeds a dark lamp, to try it

	Secondary    bool    // the encoder measures at the lamp
	ResistorOhms float64 // all its measuring resistors together
}

// Typical returns a Polish main signal's circuit: a 12 V, 24 W bulb behind a signal transformer and 300 m of cable.
// The bulb is sourced; the other values are examples, chosen to draw 210 mA at 122 V.
func Typical() Circuit {
	return Circuit{
		Volts: 122.5, Hertz: 50, SourceOhms: 3,
		CableMetres: 300, CableSquareMM: 1, InducedVolts: 3,
		Ratio: 9.75, WindingOhms: 15, NoLoadAmperes: 0.018,
		LampVolts: 12, LampWatts: 24, Heating: 200 * time.Millisecond,
		ResistorOhms: 1,
	}
}

const (
	copperOhms = 0.0175 // of a metre of 1 mm², at 20 °C

	// The no-load current's share that is core loss; the rest magnetises.
	coreLoss = 0.3

	// A filament's temperature is in units of its rated one. Tungsten's resistance then
	// goes nearly as T(0.7+0.3T), and it loses nine tenths of its power by radiation.
	ambient = 0.11
)

func resistance(t float64) float64 { return t * (0.7 + 0.3*t) }

func cooling(t float64) float64 {
	const rest = 0.9*ambient*ambient*ambient*ambient + 0.1*ambient
	return (0.9*t*t*t*t + 0.1*t - rest) / (1 - rest)
}

// A condition is what the relays and the faults make of a circuit.
type condition struct {
	volts, hertz float64 // that feed it; no volts is an open relay
	sourceOhms   float64
	leak         float64 // a further conductance across the cable
	short        bool    // across the lamp
	open         [2]bool // the main bulb, and the reserve bulb or the proving load
}

// A loop is a circuit in motion. All its values are seen from the primary side.
type loop struct {
	*Circuit
	condition
	dt float64

	temperature [2]float64 // of the main and the reserve filament
	magnetising float64    // current
	across      float64    // voltage at the transformer, at the last sample
}

func newLoop(c *Circuit, rate float64) loop {
	return loop{Circuit: c, dt: 1 / rate, temperature: [2]float64{ambient, ambient}}
}

// idle reports whether nothing flows, so that only the filaments need following.
func (l *loop) idle() bool {
	return l.volts == 0 && math.Abs(l.magnetising) < 1e-7
}

// run solves the circuit for each sample of the mains' wave, whose RMS is 1, and writes what the encoder is offered.
// It returns the mean power in the lamp as a share of its rating.
func (l *loop) run(wave, volts, amperes []float64) (glow float64) {
	if l.idle() {
		l.rest(wave, volts, amperes)
		return 0
	}
	n := l.network()
	ac, dc := l.volts, 0.0
	if l.hertz == 0 {
		ac, dc = 0, l.volts
	}
	for k, w := range wave {
		supply, induced := ac*w+dc, l.InducedVolts*w
		main, reserve := n.bulbs[0], n.bulbs[1]
		if n.heating > 0 {
			main, reserve = main/resistance(l.temperature[0]), reserve/resistance(l.temperature[1])
		}
		// The trapezoidal rule turns the inductance into a conductance and a known current.
		held := l.magnetising + n.inductance*l.across
		fed := n.feed*(supply+induced) - held
		lamp := main + reserve + n.short
		branch := lamp / (1 + lamp*n.winding)
		knee := math.Copysign(n.knee, fed)
		if math.Abs(fed) <= n.knee*n.shunt {
			branch = 0
		}
		l.across = (fed + branch*knee) / (n.shunt + branch)
		l.magnetising = held + n.inductance*l.across
		current := branch * (l.across - knee)
		atLamp := l.across - current*n.winding

		glow += atLamp * (current - atLamp*n.short) * n.shining
		if n.heating > 0 {
			l.temperature[0] += n.heating * (atLamp*atLamp*main*n.perWatt[0] - cooling(l.temperature[0]))
			l.temperature[1] += n.heating * (atLamp*atLamp*reserve*n.perWatt[1] - cooling(l.temperature[1]))
		}
		switch line := n.feed * (supply + induced - l.across); {
		case l.Secondary:
			volts[k], amperes[k] = (atLamp+current*n.resistor)/l.Ratio, current*l.Ratio
		case l.volts == 0:
			volts[k], amperes[k] = l.across-induced, 0
		default:
			volts[k], amperes[k] = supply-line*l.sourceOhms, line
		}
	}
	return glow / float64(len(wave)) / l.LampWatts
}

func (l *loop) rest(wave, volts, amperes []float64) {
	l.magnetising, l.across = 0, 0
	pickedUp := -l.InducedVolts
	if l.Secondary {
		pickedUp = 0
	}
	for k, w := range wave {
		volts[k], amperes[k] = pickedUp*w, 0
	}
	for i, t := range l.temperature {
		for k := 0; k < len(wave) && t > ambient+0.01; k++ {
			t -= l.dt / l.Heating.Seconds() * cooling(t)
		}
		l.temperature[i] = t
	}
}

// A network is a loop's constants under one condition. Conductances are in siemens.
type network struct {
	feed, shunt, inductance float64 // shunt is all that is across the transformer, feed included
	winding, resistor       float64 // ohms in the lamp's branch; the resistor is part of winding
	bulbs                   [2]float64
	perWatt                 [2]float64
	short, knee, heating    float64
	shining                 float64 // the share of the lamp's current that gives light
}

func (l *loop) network() network {
	squared := l.Ratio * l.Ratio
	n := network{winding: l.WindingOhms, shunt: l.leak + 1e-9, knee: l.KneeVolts * l.Ratio}
	line := l.sourceOhms + 2*copperOhms*l.CableMetres/l.CableSquareMM
	if l.Secondary {
		n.resistor = l.ResistorOhms * squared
		n.winding += n.resistor
	} else {
		line += l.ResistorOhms
	}
	if l.volts != 0 {
		n.feed = 1 / max(line, 1e-3)
	}
	if l.InsulationOhms > 0 {
		n.shunt += 1 / l.InsulationOhms
	}
	if l.Hertz > 0 {
		noLoad := l.NoLoadAmperes / l.Volts
		n.inductance = noLoad * math.Sqrt(1-coreLoss*coreLoss) * math.Pi * l.Hertz * l.dt
		n.shunt += noLoad * coreLoss
	}
	n.shunt += n.feed + n.inductance
	for i, watts := range [2]float64{l.LampWatts, l.ReserveWatts + l.ProvingWatts} {
		if watts > 0 && !l.open[i] {
			n.bulbs[i], n.perWatt[i] = watts/l.ratedSquare()/squared, 1/watts
		}
	}
	if n.shining = 1; l.ProvingWatts > 0 && n.bulbs[1] > 0 {
		n.shining = n.bulbs[0] / (n.bulbs[0] + n.bulbs[1])
	}
	if l.short {
		n.short, n.knee = 1000*l.LampWatts/l.ratedSquare()/squared, 0
	}
	if l.Heating > 0 {
		n.heating = l.dt / l.Heating.Seconds()
	}
	return n
}

// crest is the highest voltage at a lamp that is fed as rated. With a knee just below it, as behind a rectifier and its capacitor, the current comes in peaks.
func (c *Circuit) crest() float64 {
	if c.Hertz == 0 {
		return c.LampVolts
	}
	return math.Sqrt2 * c.LampVolts
}

// ratedSquare is the lamp's power at its rated voltage, for each siemens: the square of that voltage, less what a knee cuts off.
func (c *Circuit) ratedSquare() float64 {
	v, knee := c.LampVolts, c.KneeVolts
	if c.Hertz == 0 || knee == 0 {
		return v * (v - knee)
	}
	angle := math.Acos(knee / (math.Sqrt2 * v))
	return v * v * (2*angle - math.Sin(2*angle)) / math.Pi
}
