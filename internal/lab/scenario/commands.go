package scenario

import (
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/sinterface"
)

// Commands returns the steps taken since the last call that an interlocking also tells the encoder: those
// of signals that take commands. Each is for [Step.Tell], before the samples that came with it are fed.
func (t *Twin) Commands() []Step {
	commands := t.commands
	t.commands = nil
	return commands
}

// Tell gives an encoder a step that [Twin.Commands] returned.
func (step Step) Tell(encoder *leu.Encoder) ([]leu.Event, error) {
	switch {
	case step.Luminosity == "night":
		return nil, encoder.SetLuminosity(step.Signal, sinterface.Night)
	case step.Luminosity == "day":
		return nil, encoder.SetLuminosity(step.Signal, sinterface.Day)
	case step.Disconnect:
		return encoder.Withdraw(step.Signal, "the connection to the interlocking is lost")
	}
	return encoder.Command(step.Signal, step.Show)
}

// Replay runs the rest of the scenario through a new encoder, commands and all.
func (p *Player) Replay(config *configs.Config, opts leu.Options, sinks ...replay.Sink) error {
	opts.Measured = opts.Measured || p.Noisy()
	encoder, err := leu.NewEncoder(config, p.Format().Rate, opts)
	if err != nil {
		return err
	}
	var src adc.Source = p
	if inputs := config.Inputs(); len(inputs) > 0 {
		if src, err = adc.Select(p, inputs); err != nil {
			return err
		}
	}
	p.Block = 100 * time.Millisecond
	return replay.RunWith(encoder, src, func(block adc.Block, take func([]leu.Event, error)) {
		for _, step := range p.Commands() {
			take(step.Tell(encoder))
		}
		if len(block) == 0 {
			take(encoder.Stall(p.Now()-encoder.Elapsed()), nil)
		}
	}, sinks...)
}
