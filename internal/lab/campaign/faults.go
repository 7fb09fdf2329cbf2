package campaign

import (
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface/emulator"
)

// faults lays each single fault over each aspect, once that is proved.
func (p *planner) faults() {
	for _, aspect := range p.showable() {
		for _, step := range p.singleFaults() {
			// A fault that touches a flashing lamp is tried at each corner of the flasher.
			corners, first := 1, p.random.IntN(flasherCorners)
			if p.touchesFlashing(aspect, step) {
				corners = flasherCorners
			}
			for n := range corners {
				setup := p.setup(first+n, p.random.IntN(relayCorners), p.random.IntN(mainsCorners))
				for _, step.Value = range p.values(step.Fault, setup, aspect) {
					s := p.begin(setup, aspect)
					step.At = s.Duration
					p.comesAndGoes(&s, aspect, step)
					p.add(s, p.signal.Aspects[aspect].Name+": "+describe(step))
				}
			}
		}
	}
}

// showable returns the aspects that the signal can show.
func (p *planner) showable() (aspects []int) {
	for i, a := range p.signal.Aspects {
		if !a.Interim {
			aspects = append(aspects, i)
		}
	}
	return aspects
}

// singleFaults returns every kind of fault at every place that it can befall.
func (p *planner) singleFaults() (steps []scenario.Step) {
	for _, info := range emulator.Kinds() {
		step := scenario.Step{Signal: p.signal.Name, Fault: info.Kind}
		switch info.Place {
		case emulator.AtChamber:
			for i := range p.signal.Chambers {
				if step.Chamber = p.signal.Chambers[i].Name; p.befalls(info.Kind, &p.signal.Chambers[i]) {
					steps = append(steps, step)
				}
			}
		case emulator.AtChannel:
			for _, c := range p.site.Channels {
				steps = append(steps, scenario.Step{Fault: info.Kind, Channel: c.Name})
			}
		case emulator.AtConverter:
			if info.Kind != emulator.FrozenConverter || p.noisy {
				steps = append(steps, scenario.Step{Fault: info.Kind})
			}
		default:
			steps = append(steps, step)
		}
	}
	return steps
}

func (p *planner) befalls(kind emulator.Kind, c *site.Chamber) bool {
	t := site.Find(p.site.LampTypes, c.Type.Name)
	switch {
	case c.Relay:
		return kind == emulator.WeldedRelay || kind == emulator.LooseContact
	case kind == emulator.CrossedFlasher:
		return len(p.signal.Flashes) > 0
	case kind == emulator.ProvingLoadOff:
		return t != nil && t.Circuit != nil && t.Circuit.ProvingWatts > 0
	}
	return kind != emulator.Unplugged || t != nil
}

func describe(step scenario.Step) string {
	if place := step.Chamber + step.Channel; place != "" {
		return fmt.Sprintf("%s at %s", step.Fault, place)
	}
	return string(step.Fault)
}

func (p *planner) touchesFlashing(aspect int, step scenario.Step) bool {
	return slices.ContainsFunc(p.signal.Aspects[aspect].Patterns[0].Flashing, func(f site.Flashing) bool {
		return step.Channel == "" && (step.Chamber == "" || step.Chamber == f.Chamber.Name || step.Fault == emulator.WeldedRelay)
	})
}

// lasts returns how long a fault must last in an aspect until the fallback is due.
func (p *planner) lasts(setup scenario.Setup, aspect int, step scenario.Step) time.Duration {
	proof := p.proofTime(aspect, setup.Flashers)
	switch step.Fault {
	case emulator.FlasherSlow:
		return 3 * time.Duration(float64(proof)*100/step.Value)
	case emulator.FlasherFast, emulator.FlasherLopsided:
		return 3 * proof
	case emulator.CrossedFlasher:
		return 2 * p.oracle.ProofTime(setup.Flashers[int(step.Value)-1].Hertz)
	case emulator.FrozenConverter:
		proof += 2 * time.Duration(step.Value*float64(time.Millisecond))
	}
	return max(p.oracle.ProofTime(0), time.Second) + proof
}

// comesAndGoes adds a fault that lasts from the later of its start and the story's end until the fallback is due, and then the recovery.
func (p *planner) comesAndGoes(s *scenario.Scenario, aspect int, step scenario.Step) {
	lasts := p.lasts(s.Setup, aspect, step)
	// In half of the cases the interlocking notices a failed lamp, and falls back.
	if p.random.IntN(2) == 0 {
		s.Supervision = p.after(lasts, 0)
		lasts = s.Supervision + p.signal.Timing.Changeover + 200*time.Millisecond
	}
	step.Until = p.after(max(step.At, s.Duration), lasts)
	s.Steps = append(s.Steps, step)
	s.Duration = p.after(step.Until, p.signal.Timing.Recovery+p.inrush+p.proofTime(aspect, s.Flashers))
}

// values returns the sizes in which a fault is tried: beyond the limits, wherever within them the corner lies.
func (p *planner) values(kind emulator.Kind, setup scenario.Setup, aspect int) []float64 {
	var limits site.Flash
	var actual emulator.Flasher
	if flashing := p.signal.Aspects[aspect].Patterns[0].Flashing; len(flashing) > 0 {
		rate := max(0, site.Index(p.signal.Flashes, flashing[0].Rate.Name))
		limits, actual = p.signal.Flashes[rate], setup.Flashers[rate]
	}
	percent := func(x float64) float64 { return float64(int(100 * x)) }
	switch flashes := actual.Hertz > 0; {
	case kind == emulator.Dips:
		return []float64{min(900, max(1, float64(p.signal.Timing.Disturbance.Milliseconds())))}
	case kind == emulator.FrozenConverter: // one sample, a period of the mains, buffers of a driver, and seconds
		return []float64{[]float64{0.001, 20, 100}[p.random.IntN(3)], []float64{512, 1024, 3000}[p.random.IntN(3)]}
	case kind == emulator.LostSamples:
		return []float64{4, 40}
	case kind == emulator.SampleGap:
		return []float64{4.5, 500}
	case kind == emulator.CrossedFlasher:
		var rates []float64
		for i := range setup.Flashers {
			rates = append(rates, float64(i+1))
		}
		return rates
	case kind == emulator.OffFrequency:
		return []float64{[]float64{42, 70}[p.random.IntN(2)]}
	case kind == emulator.FlasherFast && flashes:
		return []float64{min(2000, percent(1.25*limits.MaxHertz/actual.Hertz))}
	case kind == emulator.FlasherSlow && flashes:
		return []float64{max(5, percent(0.85*limits.MinHertz/actual.Hertz)), max(5, percent(0.45*limits.MinHertz/actual.Hertz))}
	case kind == emulator.FlasherSlow:
		return []float64{60}
	case kind == emulator.FlasherLopsided && flashes:
		return []float64{min(99, percent(limits.MaxFill+0.15)), max(1, percent(limits.MinFill-0.15))}
	}
	return []float64{0}
}
