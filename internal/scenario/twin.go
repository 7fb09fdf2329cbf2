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
	site *site.Site
}

// NewTwin returns a twin whose signals show their stop aspects.
func NewTwin(config *configs.Config, setup Setup) (*Twin, error) {
	at := site.Of(config)
	e, err := emulator.New(plant(at, setup))
	if err != nil {
		return nil, fmt.Errorf("%s cannot be emulated: %w", at.File, err)
	}
	for i := range at.Signals {
		s := &at.Signals[i]
		e.Command(i, site.Index(s.Aspects, s.StopAspect().Name), 0)
	}
	return &Twin{e, at}, nil
}

// Do takes a step now, whatever its times say. A fault lasts until [Twin.Mend].
func (t *Twin) Do(step Step) error {
	signal := site.Index(t.site.Signals, step.Signal)
	switch {
	case step.Fault != "":
		return t.Inject(t.fault(step))
	case signal < 0:
		return fmt.Errorf("unknown signal %q", step.Signal)
	case step.Luminosity != "":
		t.Dim(signal, step.Luminosity == "night")
	default:
		aspect := site.Index(t.site.Signals[signal].Aspects, step.Show)
		if aspect < 0 {
			return fmt.Errorf("signal %s has no aspect %q", step.Signal, step.Show)
		}
		t.Command(signal, aspect, step.Hint)
	}
	return nil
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
