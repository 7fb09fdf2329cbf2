package campaign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

// MaxCases is the most that one campaign may have.
const MaxCases = 2_000_000

// Options say how far a campaign goes.
type Options struct {
	Signals []string // none for all
	Seed    uint64   // draws the flash phases and the moments
	Rounds  int      // each draws them anew; 0 is 1
	Pairs   bool     // lays a second fault over each first one that stays hidden

	// Restrict works a file of speed restrictions into a site's telegrams. Without it, none are tried.
	Restrict func(at *site.Site, file []byte) ([]leu.Replacement, error)
}

// Plan returns the cases for a configuration.
func Plan(config *configs.Config, opts Options) ([]Case, error) {
	whole := newStation(site.Of(config))
	p := planner{Options: opts, random: rand.New(rand.NewPCG(opts.Seed, 0))}
	for i := range whole.Signals {
		if s := &whole.Signals[i]; len(opts.Signals) == 0 || slices.Contains(opts.Signals, s.Name) {
			for range max(1, opts.Rounds) {
				if err := p.plan(whole, s); err != nil {
					return nil, err
				}
			}
		}
	}
	return p.cases, nil
}

type planner struct {
	Options
	*subject
	random *rand.Rand
	mains  []emulator.Mains // its corners
	noisy  bool             // the emulated converter is, so a repeated buffer can be told
	cases  []Case
}

func (p *planner) plan(whole *station, s *site.Signal) error {
	if s.Drive != site.ByCommand {
		p.subject = whole.subject(s, false)
		if err := p.findMains(); err != nil {
			return err
		}
		p.transitions()
		p.faults()
		p.faultsInChanges()
		p.hurry()
		if p.Pairs {
			if err := p.pairs(); err != nil {
				return err
			}
		}
	}
	p.subject = whole.subject(s, true)
	if s.Drive != site.ByLamps || len(p.site.Signals)+len(p.site.Inputs) > 1 {
		p.station()
	}
	if err := p.restrictions(); err != nil {
		return err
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
		p.noisy = twin.Noisy() && len(p.site.LampTypes) > 0
		for i, c := range twin.Truth(0).Chambers {
			chamber, v := &p.signal.Chambers[i], c.Fed
			switch {
			case c.Fill < 1 && p.level(chamber, c.Unfed) != oracle.Dark && p.dim(chamber, c.Unfed) != inside:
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
	sortSteps(s.Steps)
	p.cases = append(p.cases, Case{Number: len(p.cases) + 1, What: what, Scenario: s, subject: p.subject, fault: what})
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
