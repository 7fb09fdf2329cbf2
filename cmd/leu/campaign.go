package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/lab/campaign"
	"github.com/leu/leu/internal/lineside/restrictions"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/progress"
	"github.com/leu/leu/internal/text/suggest"
)

func init() { commands = append(commands, newCampaignCommand) }

type campaignFlags struct {
	config, format string
	signals        []string
	seed           uint64
	rounds, number int
	list, pairs    bool
}

func newCampaignCommand() *cobra.Command {
	var f campaignFlags
	cmd := &cobra.Command{
		Use:     "campaign -c CONFIG",
		GroupID: groupTry,
		Short:   "Try every permitted transition and every single fault, and judge the telegrams",
		Long: `Campaign runs every permitted transition, at any pace, through the emulator and
the encoder, and every single fault: in every aspect, and before, in and just after
the change to it. Lamps fail, and so do the converter, inputs, commands and speed
restrictions. It judges each case from the emulator's truth, and each group as a
train reads it. With an unsafe telegram, a missed deadline or a needless stop the
status is 1. It also lists the faults that nothing can detect.`,
		Example: `  leu campaign -c configs/pl-entry-signal.yaml
  leu campaign -c configs/pl-entry-signal.yaml --case 1700 > case.yaml`,
		Args: cobra.NoArgs,
		RunE: f.run,
	}
	configFlag(cmd, &f.config)
	cmd.Flags().StringVar(&f.format, "format", "text", "text or json")
	cmd.Flags().StringArrayVar(&f.signals, "signal", nil, "try only the signal of this `NAME`; may be repeated")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "draws the flash phases and the moments")
	cmd.Flags().IntVar(&f.rounds, "rounds", 1, "run every case so many times, drawn anew")
	cmd.Flags().BoolVar(&f.pairs, "pairs", false, "also lay a second fault over each first one that stays hidden")
	cmd.Flags().IntVar(&f.number, "case", 0, "print the case of this `NUMBER` as a scenario, and run no other")
	cmd.Flags().BoolVar(&f.list, "list", false, "list the cases, and run none")
	return withOutput(cmd, "json")
}

func (f *campaignFlags) run(cmd *cobra.Command, _ []string) error {
	if f.format != "text" && f.format != "json" {
		return fmt.Errorf("unknown format %q; use text or json", f.format)
	}
	cases, err := f.plan(cmd)
	if err != nil {
		return err
	}
	switch out := cmd.OutOrStdout(); {
	case f.list:
		for _, c := range cases {
			fmt.Fprintf(out, "%6d  signal %s, %s\n", c.Number, c.Scenario.Signal, c.What)
		}
		return nil
	case cmd.Flags().Changed("case"):
		if f.number < 1 || f.number > len(cases) {
			return fmt.Errorf("there is no case %d; the numbers go from 1 to %d", f.number, len(cases))
		}
		text, err := cases[f.number-1].Written()
		if err == nil {
			_, err = out.Write(text)
		}
		return err
	}
	bar := progress.New(cmd.ErrOrStderr(), "cases", int64(len(cases)))
	report, err := campaign.Run(cmd.Context(), cases, func() { bar.Add(1) })
	if bar.Close(); err != nil {
		return err
	}
	if f.format == "json" {
		err = json.NewEncoder(cmd.OutOrStdout()).Encode(report)
	} else {
		_, err = io.WriteString(cmd.OutOrStdout(), report.Text())
	}
	if err == nil && report.Failed() {
		return errWrong
	}
	return err
}

func (f *campaignFlags) plan(cmd *cobra.Command) ([]campaign.Case, error) {
	if f.rounds < 1 {
		return nil, errors.New("--rounds must be 1 or more")
	}
	config, err := loadConfig(f.config)
	if err != nil {
		return nil, err
	}
	known := site.Names(site.Of(config).Signals)
	for _, name := range f.signals {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("unknown signal %q; %s", name, suggest.Remedy(name, known))
		}
	}
	printCircuitNotes(cmd, config)
	return campaign.Plan(config, campaign.Options{Signals: f.signals, Seed: f.seed, Rounds: f.rounds, Pairs: f.pairs, Restrict: restrictions.Replacements})
}
