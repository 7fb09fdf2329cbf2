package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/commission"
	"github.com/leu/leu/internal/lineside/settings"
	"github.com/leu/leu/internal/pages/commissionreport"
)

// lead asks for the steps one by one. An interrupt ends it with the report so far.
func (f *commissionFlags) lead(cmd *cobra.Command, config *configs.Config, steps []commission.Step, usual string, origin *commissionreport.Origin) (*commission.Report, error) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt)
	defer stop()
	src, name, err := f.openLive(cmd, config, origin)
	if err != nil {
		return nil, err
	}
	if closer, is := src.(io.Closer); is {
		defer closer.Close()
	}
	session, err := commission.NewSession(config, steps, src)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	origin.How, origin.Begins = "live", time.Now().Format(time.DateTime)
	readErr := session.Lead(ctx, prompter{cmd.ErrOrStderr(), commission.Plan(config, steps, usual).Steps}, time.Duration(f.wait))
	report, err := session.Report(name, usual, 0)
	return report, errors.Join(readErr, err)
}

func (f *commissionFlags) openLive(cmd *cobra.Command, config *configs.Config, origin *commissionreport.Origin) (adc.Source, string, error) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	settings.AddFlags(flags)
	for _, name := range []string{"source", "settings", "rate"} {
		if given := cmd.Flags().Lookup(name); given.Changed {
			_ = flags.Set(name, given.Value.String()) // they take any text
		}
	}
	set, err := settings.Load(flags)
	if err != nil {
		return nil, "", err
	}
	if emulation, err := liveEmulation(set, config); err != nil {
		return nil, "", err
	} else if emulation != nil {
		origin.Simulated = true
		return emulation.Player, emulation.Name, nil
	}
	source, err := liveSource(set, config, config.Inputs(), func(text string) { cmd.PrintErrln("leu: warning:", text) })
	if err != nil {
		return nil, "", err
	}
	src, err := source.Open()
	return src, source.Name, err
}

// A prompter tells the tester what to do.
type prompter struct {
	out   io.Writer
	steps []commission.StepResult
}

func (p prompter) Ask(step int) {
	fmt.Fprintf(p.out, "Step %d of %d: set %s (%s)\n", step+1, len(p.steps), p.steps[step].Step, p.steps[step].Lamps)
}

func (p prompter) Seen(differs string) {
	if differs == "" {
		fmt.Fprintln(p.out, "    ok")
	} else {
		fmt.Fprintln(p.out, "    DIFFERS:", differs)
	}
}
