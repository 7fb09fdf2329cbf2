package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

// plant wires a site's signals to the emulator, with everything in the site's order.
func plant(at *site.Site, setup Setup) emulator.Plant {
	p := emulator.Plant{Rate: setup.Rate, Seed: setup.Seed, Converter: setup.Converter}
	for _, c := range at.Channels {
		p.Channels = append(p.Channels, c.Input())
	}
	w := wiring{site.Indexes(at.Channels), map[string]emulator.Circuit{"": emulator.Typical()}}
	for i := range at.LampTypes {
		w.circuits[at.LampTypes[i].Name], _ = circuit(&at.LampTypes[i])
	}
	for i := range at.Signals {
		p.Signals = append(p.Signals, w.signal(&at.Signals[i], setup))
	}
	for _, in := range at.Inputs {
		p.Inputs = append(p.Inputs, *w.contact(in.Contact))
	}
	return p
}

type wiring struct {
	channels map[string]int
	circuits map[string]emulator.Circuit // by lamp type
}

func (w wiring) channel(r site.Ref) int {
	if i, ok := w.channels[r.Name]; ok {
		return i
	}
	return emulator.Unwired
}

func (w wiring) contact(c *site.Contact) *emulator.Contact {
	if c == nil {
		return nil
	}
	return &emulator.Contact{
		Reference: w.channel(c.Reference), Validation: w.channel(c.Validation),
		Antivalent: c.Wiring == sinterface.Antivalent, Inverted: c.Inverted, Closed: middle(c.Closed),
	}
}

func (w wiring) signal(s *site.Signal, setup Setup) emulator.Signal {
	if setup.Signal != "" && setup.Signal != s.Name {
		setup.Flashers, setup.Relays = nil, Usual().Relays
	}
	if setup.Relays.Spread < 0 {
		setup.Relays.Spread = s.Timing.Changeover * 3 / 4
	}
	signal := emulator.Signal{Name: s.Name, Mains: setup.Mains, Relays: setup.Relays, Supervision: setup.Supervision}
	for _, c := range s.Chambers {
		signal.Chambers = append(signal.Chambers, emulator.Chamber{
			Circuit: w.circuits[c.Type.Name], Contact: w.contact(c.Contact),
			Voltage: w.channel(c.Voltage), Current: w.channel(c.Current), SecondCurrent: w.channel(c.SecondCurrent),
		})
	}
	for i, limits := range s.Flashes {
		var f emulator.Flasher
		if i < len(setup.Flashers) {
			f = setup.Flashers[i]
		}
		f.Hertz, f.Fill = cmp.Or(f.Hertz, math.Sqrt(limits.MinHertz*limits.MaxHertz)), cmp.Or(f.Fill, (limits.MinFill+limits.MaxFill)/2)
		signal.Flashers = append(signal.Flashers, f)
	}
	for i := range s.Aspects {
		signal.Aspects = append(signal.Aspects, aspect(s, &s.Aspects[i]))
	}
	return signal
}

// aspect is shown by its first pattern. When a lamp fails and on_failure has no step for it, the signal goes to stop.
func aspect(s *site.Signal, a *site.Aspect) emulator.Aspect {
	shown := emulator.Aspect{Feeds: make([]emulator.Feed, len(s.Chambers))}
	for i, cell := range s.Cells(a.Patterns[0]) {
		switch cell.State {
		case logic.On:
			shown.Feeds[i] = emulator.Steady
		case logic.Flashing:
			shown.Feeds[i] = emulator.Flashing + emulator.Feed(cell.Flash)
		}
	}
	for _, f := range a.OnFailure {
		d := emulator.Degradation{Chamber: emulator.AnyLamp, Hint: f.Hint, To: site.Index(s.Aspects, f.Show.Name)}
		if f.Lamp.Name != "" {
			d.Chamber = site.Index(s.Chambers, f.Lamp.Name)
		}
		shown.Degradations = append(shown.Degradations, d)
	}
	if stop := s.StopAspect(); a != stop {
		shown.Degradations = append(shown.Degradations, emulator.Degradation{Chamber: emulator.AnyLamp, To: site.Index(s.Aspects, stop.Name)})
	}
	return shown
}

func middle(l sinterface.Limit) float64 { return (l.Min + l.Max) / 2 }

// circuit returns a lamp type's own circuit, or the typical one if that suits
// it. Failing both it makes one up that lies in the middle of the windows.
func circuit(t *site.LampType) (c emulator.Circuit, madeUp bool) {
	if t.Circuit != nil {
		return *t.Circuit, false
	}
	c, lit := emulator.Typical(), t.Lit[0].Window
	wanted := func(q sinterface.Quantity, fallback float64) float64 {
		if l, ok := lit.Limit(q); ok {
			return middle(l.Limit)
		}
		return fallback
	}
	if night := slices.IndexFunc(t.Lit, func(s site.LitState) bool { return s.Luminosity == sinterface.Night }); night >= 0 {
		if l, ok := t.Lit[night].Window.Limit(sinterface.Voltage); ok {
			c.NightVolts = middle(l.Limit)
		}
	}
	if dark, ok := t.Dark.Limit(sinterface.Voltage); ok {
		c.InducedVolts = min(c.InducedVolts, dark.Max/4)
	}
	v := c.Sound()
	sound := sinterface.Measurement{Voltage: v.Volts, Current: v.Amperes, Power: v.Watts, Frequency: v.Hertz, Phase: v.Lag}
	bearsInrush := t.Inrush >= c.Heating || !t.Limits(sinterface.Current) && !t.Limits(sinterface.Power)
	if bearsInrush && !slices.ContainsFunc(lit, func(l site.Limit) bool { return !l.Contains(sound.Of(l.Quantity)) }) {
		return c, false
	}

	volts := wanted(sinterface.Voltage, wanted(sinterface.Power, v.Watts)/wanted(sinterface.Current, v.Amperes))
	watts := volts * wanted(sinterface.Current, wanted(sinterface.Power, v.Watts)/volts)
	plain := emulator.Circuit{
		Volts: volts, NightVolts: c.NightVolts, Hertz: c.Hertz, InducedVolts: c.InducedVolts,
		SourceOhms: 0.002 * volts * volts / watts, CableSquareMM: 1, Ratio: 1, LampVolts: volts, LampWatts: watts,
	}
	if l, ok := lit.Limit(sinterface.Frequency); ok && !l.Contains(c.Hertz) {
		if plain.Hertz = middle(l.Limit); l.Contains(0) {
			plain.Hertz, plain.InducedVolts = 0, 0
		}
	}
	if bearsInrush {
		plain.Heating = c.Heating
	}
	return plain, true
}

// Notes says which of a site's circuits the emulator has had to make up.
func Notes(at *site.Site) []string {
	var notes []string
	for i := range at.LampTypes {
		if _, madeUp := circuit(&at.LampTypes[i]); madeUp {
			t := &at.LampTypes[i]
			notes = append(notes, fmt.Sprintf("%s:%d: lamp type %s describes no circuit, and the typical one does not suit it, so one in the middle of its windows is emulated; add a circuit to test the windows too", at.File, t.Line, t.Name))
		}
	}
	return notes
}
