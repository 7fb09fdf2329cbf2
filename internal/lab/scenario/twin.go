package scenario

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface/emulator"
)

// A Twin is the emulator of a site, driven by the site's names. It never ends.
// Its samples are a capture's: [adc.Select] turns them into an encoder's inputs.
type Twin struct {
	*emulator.Emulator
	site     *site.Site
	noise    float64
	commands []Step
}

// NewTwin returns a twin whose signals show their stop aspects, and whose inputs are in their first
// positions, but for read-back inputs, which say that all is well.
func NewTwin(config *configs.Config, setup Setup) (*Twin, error) {
	at := site.Of(config)
	e, err := emulator.New(plant(at, setup))
	if err != nil {
		return nil, fmt.Errorf("%s cannot be emulated: %w", at.File, err)
	}
	t := &Twin{Emulator: e, site: at, noise: setup.Converter.Noise}
	for i := range at.Signals {
		t.command(i, Step{Signal: at.Signals[i].Name, Show: at.Signals[i].StopAspect().Name})
	}
	for _, b := range at.SwitchedBalises() {
		if i := site.Index(at.Inputs, b.ReadBack.Name); i >= 0 {
			e.SetInput(i, true)
		}
	}
	return t, nil
}

// Noisy reports whether the samples have a converter's noise, which takes a full scale on every analog channel.
func (t *Twin) Noisy() bool {
	return t.noise >= 1 && !slices.ContainsFunc(t.site.Channels, func(c site.Channel) bool { return c.Unit != "" && c.FullScale == 0 })
}

// Do takes a step now, whatever its times say. A fault lasts until [Twin.Mend].
func (t *Twin) Do(step Step) error {
	signal := site.Index(t.site.Signals, step.Signal)
	switch {
	case step.Fault != "":
		return t.Inject(t.fault(step))
	case step.Input != "":
		input := site.Index(t.site.Inputs, step.Input)
		if input < 0 || !slices.Contains(t.site.Values(step.Input), step.Position) {
			return fmt.Errorf("there is no input %q with a position %q", step.Input, step.Position)
		}
		t.SetInput(input, step.Position == t.site.Inputs[input].Positions[1])
	case signal < 0:
		return fmt.Errorf("unknown signal %q", step.Signal)
	case step.Luminosity == "" && !step.Disconnect && site.Index(t.site.Signals[signal].Aspects, step.Show) < 0:
		return fmt.Errorf("signal %s has no aspect %q", step.Signal, step.Show)
	default:
		t.command(signal, step)
	}
	return nil
}

// A twin whose commands nobody fetches keeps only so many.
const maxCommands = 10_000

func (t *Twin) command(signal int, step Step) {
	s := &t.site.Signals[signal]
	if step.Luminosity != "" {
		t.Dim(signal, step.Luminosity == "night")
	} else if !step.Disconnect {
		t.Command(signal, site.Index(s.Aspects, step.Show), step.Hint)
	}
	if s.Drive != site.ByLamps {
		t.commands = append(t.commands[max(0, len(t.commands)-maxCommands):], step)
	}
}

// Mend ends a step's fault.
func (t *Twin) Mend(step Step) { t.Clear(t.fault(step)) }

func (t *Twin) fault(step Step) emulator.Fault {
	f := emulator.Fault{Kind: step.Fault, Value: step.Value, Signal: site.Index(t.site.Signals, step.Signal), Channel: site.Index(t.site.Channels, step.Channel)}
	if f.Signal >= 0 {
		f.Chamber = site.Index(t.site.Signals[f.Signal].Chambers, step.Chamber)
	}
	return f
}

// A Player is a twin that follows a scenario, and ends with it.
type Player struct {
	*Twin

	// Block is the most time that one Read covers. The usual 10 ms suit a live service.
	Block time.Duration

	actions []action // to come
	end     time.Duration
}

type action struct {
	at   time.Duration
	step Step
	mend bool
}

// Play returns the scenario's samples.
func (s *Scenario) Play(config *configs.Config) (*Player, error) {
	twin, err := NewTwin(config, s.Setup)
	if err != nil {
		return nil, err
	}
	p := &Player{Twin: twin, Block: 10 * time.Millisecond, end: s.Duration}
	for _, step := range s.Steps {
		if p.actions = append(p.actions, action{at: step.At, step: step}); step.Until > 0 {
			p.actions = append(p.actions, action{step.Until, step, true})
		}
	}
	slices.SortStableFunc(p.actions, func(a, b action) int { return cmp.Compare(a.at, b.at) })
	return p, nil
}

// Read returns the next samples.
func (p *Player) Read() (adc.Block, error) {
	now := p.Now()
	if now >= p.end {
		return nil, io.EOF
	}
	for ; len(p.actions) > 0 && p.actions[0].at <= now; p.actions = p.actions[1:] {
		if a := p.actions[0]; a.mend {
			p.Mend(a.step)
		} else if err := p.Do(a.step); err != nil {
			return nil, err
		}
	}
	until := min(now+p.Block, p.end)
	if len(p.actions) > 0 {
		until = min(until, p.actions[0].at)
	}
	return p.Run(until), nil
}
