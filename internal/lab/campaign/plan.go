package campaign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

// MaxCases is the most that one campaign may have.
const MaxCases = 2_000_000

// Plan returns the cases for some of a configuration's signals, or for all. The seed draws the flash phases and
// the moments; each round draws them anew.
func Plan(config *configs.Config, signals []string, seed uint64, rounds int) ([]Case, error) {
	whole := site.Of(config)
	p := planner{random: rand.New(rand.NewPCG(seed, 0))}
	for i := range whole.Signals {
		if s := &whole.Signals[i]; len(signals) == 0 || slices.Contains(signals, s.Name) {
			for range rounds {
				if err := p.plan(whole, s); err != nil {
					return nil, err
				}
			}
		}
	}
	return p.cases, nil
}

type planner struct {
	*subject
	random *rand.Rand
	mains  []emulator.Mains // its corners
	cases  []Case
}

func (p *planner) plan(whole *site.Site, s *site.Signal) error {
	if s.Drive != site.ByCommand {
		p.subject = newSubject(whole, s, false)
		if err := p.findMains(); err != nil {
			return err
		}
		p.transitions()
		p.faults()
	}
	if p.subject = newSubject(whole, s, true); s.Drive != site.ByLamps || len(p.site.Signals)+len(p.site.Inputs) > 1 {
		p.station()
	}
	if len(p.cases) > MaxCases {
		return fmt.Errorf("the campaign has more than the limit of %d cases; take fewer signals or rounds at a time", MaxCases)
	}
	return nil
}

// findMains goes as far from the rated supply, each way, as leaves every sound lamp clearly inside its windows.
func (p *planner) findMains() error {
	rated := scenario.Usual().Mains
	if err := p.sound(rated); err != nil {
		return err
	}
	p.mains = nil
	for _, hertz := range [][]float64{{46, 48, 49.5}, {64, 60, 55, 52, 50.5}} {
		for _, sign := range []float64{-1, 1} {
			corner := rated
			try := func(m emulator.Mains) bool {
				sound := p.sound(m) == nil
				if sound {
					corner = m
				}
				return sound
			}
			for _, h := range hertz {
				if try(emulator.Mains{Hertz: h, Level: 1, Harmonics: rated.Harmonics}) {
					break
				}
			}
			for percent := 10.0; percent > 0; percent-- {
				if try(emulator.Mains{Hertz: corner.Hertz, Level: (100 + sign*percent) / 100, Harmonics: rated.Harmonics}) {
					// Switching leaves a direct current in a transformer, for which the steady values leave no room.
					corner.Level = (100 + sign*max(0, percent-2)) / 100
					break
				}
			}
			p.mains = append(p.mains, corner)
		}
	}
	return nil
}

// sound fails unless each lamp without a fault reads as lit when it is fed, and as dark when it is not.
func (p *planner) sound(mains emulator.Mains) error {
	setup := scenario.Usual()
	setup.Mains = mains
	twin, err := scenario.NewTwin(p.config, setup)
	for aspect := 0; err == nil && aspect < len(p.signal.Aspects); aspect++ {
		twin.Command(0, aspect, 0)
		for i, c := range twin.Truth(0).Chambers {
			chamber, v := &p.signal.Chambers[i], c.Fed
			switch {
			case c.Fill < 1 && p.level(chamber, c.Unfed) != oracle.Dark:
				v = c.Unfed
			case c.Fill == 0 || p.level(chamber, c.Fed) == oracle.Steady:
				continue
			}
			return fmt.Errorf("%s:%d: without any fault, chamber %s of signal %s has %s and %s in the emulator, which is not clearly inside its windows; correct the windows of lamp type %s, or its circuit",
				p.site.File, chamber.Line, chamber.Name, p.signal.Name, sinterface.Voltage.Format(v.Volts), sinterface.Current.Format(v.Amperes), chamber.Type.Name)
		}
	}
	return err
}

// The corners: slow or fast by short or long lit; random, gap or overlap; low or high in frequency and in voltage.
const (
	flasherCorners = 4
	relayCorners   = 3
	mainsCorners   = 4
)

// setup returns a corner, with a flash phase drawn at random.
func (p *planner) setup(flasher, relays, mains int) scenario.Setup {
	s := scenario.Usual()
	s.Signal, s.Seed, s.Supervision = p.signal.Name, uint64(p.random.Uint32()), 0
	s.Rate = []float64{1000, 1000, 1280, 2000}[p.random.IntN(4)]
	s.Mains = p.mains[mains%mainsCorners]
	s.Relays.Order, s.Relays.Spread = emulator.Order(relays%relayCorners), p.signal.Timing.Changeover
	// A signal has one flasher, so its rates began together, so many seconds ago.
	ago := float64(p.random.IntN(20_000)) / 1000
	for _, f := range p.signal.Flashes {
		hertz := []float64{f.MinHertz, f.MaxHertz}[flasher%2]
		s.Flashers = append(s.Flashers, emulator.Flasher{Hertz: hertz, Fill: []float64{f.MinFill, f.MaxFill}[flasher/2%2], Phase: math.Round(1000*math.Mod(ago*hertz, 1)) / 1000})
	}
	return s
}

func (p *planner) flashes(aspect int) bool {
	return len(p.signal.Aspects[aspect].Patterns[0].Flashing) > 0
}

// begin returns a scenario in which an aspect has been shown for long enough to be due.
func (p *planner) begin(setup scenario.Setup, aspect int) scenario.Scenario {
	s := scenario.Scenario{Setup: setup, Steps: []scenario.Step{{Signal: p.signal.Name, Show: p.signal.Aspects[aspect].Name}}}
	s.Duration = p.after(0, p.inrush+p.proofTime(aspect, setup.Flashers))
	return s
}

// after returns a moment a little later than a time after another, at no particular phase of the mains or of a step.
func (p *planner) after(moment, d time.Duration) time.Duration {
	return (moment + d).Round(time.Millisecond) + time.Duration(50+p.random.IntN(40))*time.Millisecond
}

func (p *planner) add(s scenario.Scenario, what string) {
	p.cases = append(p.cases, Case{Number: len(p.cases) + 1, What: what, Scenario: s, subject: p.subject})
}

func (p *planner) transitions() {
	for from, a := range p.signal.Aspects {
		for to, b := range p.signal.Aspects {
			if from == to || !p.oracle.Permits(from, to) {
				continue
			}
			corners := relayCorners * mainsCorners / 2
			if p.flashes(from) || p.flashes(to) {
				corners *= flasherCorners
			}
			for n := range corners {
				s := p.begin(p.setup(n/(2*relayCorners), n, n+n/mainsCorners+from+to), from)
				s.Steps = append(s.Steps, scenario.Step{At: s.Duration, Signal: p.signal.Name, Show: b.Name})
				s.Duration = p.after(s.Duration, p.signal.Timing.Changeover+p.proofTime(to, s.Flashers)+500*time.Millisecond)
				p.add(s, a.Name+" to "+b.Name)
			}
		}
	}
}

func (p *planner) faults() {
	for aspect, a := range p.signal.Aspects {
		if a.Interim {
			continue
		}
		for _, info := range emulator.Kinds() {
			for _, step := range p.places(info) {
				// A fault that touches a flashing lamp is tried at each corner of the flasher.
				corners, first := 1, p.random.IntN(flasherCorners)
				if p.touchesFlashing(aspect, step) {
					corners = flasherCorners
				}
				for n := range corners {
					p.fault(p.setup(first+n, p.random.IntN(relayCorners), p.random.IntN(mainsCorners)), aspect, step)
				}
			}
		}
	}
}

func (p *planner) places(info emulator.KindInfo) (steps []scenario.Step) {
	step := scenario.Step{Signal: p.signal.Name, Fault: info.Kind}
	switch info.Place {
	case emulator.AtChamber:
		for _, c := range p.signal.Chambers {
			step.Chamber = c.Name
			steps = append(steps, step)
		}
	case emulator.AtChannel:
		for _, c := range p.site.Channels {
			steps = append(steps, scenario.Step{Fault: info.Kind, Channel: c.Name})
		}
	default:
		steps = append(steps, step)
	}
	return steps
}

func (p *planner) touchesFlashing(aspect int, step scenario.Step) bool {
	return slices.ContainsFunc(p.signal.Aspects[aspect].Patterns[0].Flashing, func(f site.Flashing) bool {
		return step.Channel == "" && (step.Chamber == "" || step.Chamber == f.Chamber.Name || step.Fault == emulator.WeldedRelay)
	})
}

// fault adds the cases in which a fault comes, lasts until the fallback is due, and goes.
func (p *planner) fault(setup scenario.Setup, aspect int, step scenario.Step) {
	proof := p.proofTime(aspect, setup.Flashers)
	for _, step.Value = range p.values(step.Fault, setup, aspect) {
		lasts := max(p.oracle.ProofTime(0), time.Second) + proof
		switch step.Fault {
		case emulator.FlasherSlow:
			lasts = 3 * time.Duration(float64(proof)*100/step.Value)
		case emulator.FlasherFast, emulator.FlasherLopsided:
			lasts = 3 * proof
		}
		s := p.begin(setup, aspect)
		// In half of the cases the interlocking notices a failed lamp, and falls back.
		if p.random.IntN(2) == 0 {
			s.Supervision = p.after(lasts, 0)
			lasts = s.Supervision + p.signal.Timing.Changeover + 200*time.Millisecond
		}
		step.At, step.Until = s.Duration, p.after(s.Duration, lasts)
		s.Steps = append(s.Steps, step)
		s.Duration = p.after(step.Until, p.signal.Timing.Recovery+p.inrush+proof)
		what := fmt.Sprintf("%s: %s", p.signal.Aspects[aspect].Name, step.Fault)
		if place := step.Chamber + step.Channel; place != "" {
			what += " at " + place
		}
		p.add(s, what)
	}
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
