package main

import (
	"errors"
	"fmt"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/pages/incident"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface/emulator"
)

func init() { commands = append(commands, newEmulateCommand) }

type emulateFlags struct {
	config, format, output string
	restrictions           string
	coldStart, faults      bool
}

func newEmulateCommand() *cobra.Command {
	var f emulateFlags
	cmd := &cobra.Command{
		Use:     "emulate -c CONFIG SCENARIO",
		GroupID: groupTry,
		Short:   "Run a scenario on emulated signals, or write it as a simulated capture",
		Long: `Emulate plays a scenario on a digital twin of the configuration's signals, and
prints what replay would. If the scenario expects telegrams that are not sent, the
status is 1. With -o it writes the samples as a simulated capture instead.`,
		Example: `  leu emulate -c configs/pl-entry-signal.yaml scenarios/blown-fuse.yaml
  leu emulate -c configs/pl-entry-signal.yaml scenarios/blown-fuse.yaml -o fuse.cfg
  leu emulate --faults`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	configFlag(cmd, &f.config)
	restrictionsFlag(cmd, &f.restrictions)
	cmd.Flags().StringVar(&f.format, "format", "text", "text, csv, jsonl, or html for an incident report")
	cmd.Flags().StringVarP(&f.output, "output", "o", "",
		"write the samples to this `FILE`: .csv, .wav, .cfg or .cff; with --format, or as .txt, .jsonl or .html, the events")
	cmd.Flags().BoolVar(&f.coldStart, "cold-start", false, "wait for a proved stop aspect first, as the lineside service does after a start")
	cmd.Flags().BoolVar(&f.faults, "faults", false, "list the kinds of fault, and run nothing")
	return cmd
}

func (f *emulateFlags) run(cmd *cobra.Command, args []string) error {
	if f.faults {
		return listFaults(cmd)
	}
	if len(args) == 0 {
		return errors.New("no scenario is given; name its file after the flags")
	}
	if chooseFormat(cmd, f.output, "text", "jsonl", "html"); f.output != "" && cmd.Flags().Changed("format") {
		path := f.output
		f.output = ""
		return redirect(cmd, path, args, f.run)
	}
	config, err := loadConfig(f.config)
	if err != nil {
		return err
	}
	story, err := scenario.Load(args[0], config)
	if err != nil {
		return err
	}
	printCircuitNotes(cmd, config)
	player, err := story.Play(config)
	if err != nil {
		return err
	}
	if player.Block = 100 * time.Millisecond; f.output != "" {
		if len(config.Inputs()) == 0 {
			return errors.New("the configuration has no channels, so there are no samples to write; leave out -o")
		}
		opts := capture.WriteOptions{}
		opts.Record.Station, opts.Record.Device = config.Name(), "simulated"
		return capture.WriteWith(f.output, player, opts)
	}

	if err := checkEventFormat(f.format); err != nil {
		return err
	}
	replacements, err := loadRestrictions(cmd, f.restrictions, config)
	if err != nil {
		return err
	}
	present := reporting(cmd.OutOrStdout(), config)
	if !isHTML(f.format) {
		printer, _ := replay.NewPrinter(cmd.OutOrStdout(), f.format) // the format has been tried
		present = printing(printer)
	}
	encoding := leu.Options{MidStory: !f.coldStart, Replacements: replacements}
	sink := present(incident.Origin{Capture: story.File, How: "simulated, from a scenario"}, &encoding)
	expected := replay.NewExpectations(story.File, story.Expect)
	if err := player.Replay(config, encoding, sink, expected); err != nil || expected.Len() == 0 {
		return err
	}
	return reportMisses(cmd.ErrOrStderr(), expected)
}

func printCircuitNotes(cmd *cobra.Command, config *configs.Config) {
	for _, note := range scenario.Notes(site.Of(config)) {
		fmt.Fprintln(cmd.ErrOrStderr(), "leu: note:", note)
	}
}

func listFaults(cmd *cobra.Command) error {
	w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "fault\tat a\tmeaning\tusual value")
	for _, k := range emulator.Kinds() {
		value := "-"
		if k.Unit != "" {
			value = fmt.Sprintf("%g %s", k.Usual, k.Unit)
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", k.Kind, k.Place, k.Meaning, value)
	}
	return w.Flush()
}
