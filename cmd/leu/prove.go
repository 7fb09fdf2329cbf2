package main

import (
	"encoding/json"
	"fmt"
	"io"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/lab/prove"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/progress"
)

func init() { commands = append(commands, newProveCommand) }

type proveFlags struct {
	config, format, counterexample string
	signals                        []string
	maxStates                      int
}

func newProveCommand() *cobra.Command {
	var f proveFlags
	cmd := &cobra.Command{
		Use:     "prove -c CONFIG",
		GroupID: groupTry,
		Short:   "Search every state of the guard with a configuration's tables",
		Long: `Prove runs the guard's own code against a signal that moves its relays at any
moment of the changeover and flashes in any way within the limits, and then with
disturbances and with a defective lamp. It shows that the guard's bound never rises
above the signal, and gives the longest time in which it falls.

With a counterexample, or if the search was cut short, the status is 1.`,
		Example: `  leu prove -c configs/pl-entry-signal.yaml
  leu prove -c signal.yaml --counterexample story.yaml || leu emulate -c signal.yaml story.yaml`,
		Args: cobra.NoArgs,
		RunE: f.run,
	}
	configFlag(cmd, &f.config)
	cmd.Flags().StringVar(&f.format, "format", "text", "text or json")
	cmd.Flags().StringArrayVar(&f.signals, "signal", nil, "prove only the signal of this `NAME`; may be repeated")
	cmd.Flags().IntVar(&f.maxStates, "max-states", prove.MaxStates, "give up a search at so many; two run at once, and a state takes some 30 bytes")
	cmd.Flags().StringVar(&f.counterexample, "counterexample", "", "write the first one to this `FILE` as a scenario, instead of printing it")
	return withOutput(cmd, "json")
}

func (f *proveFlags) run(cmd *cobra.Command, _ []string) error {
	if f.format != "text" && f.format != "json" {
		return fmt.Errorf("unknown format %q; use text or json", f.format)
	}
	if f.maxStates < 1 || f.maxStates > 1e9 {
		return fmt.Errorf("--max-states is %d; use 1 to 1000000000", f.maxStates)
	}
	config, err := loadConfig(f.config)
	if err != nil {
		return err
	}
	if err := allKnown("signal", f.signals, site.Names(site.Of(config).Signals)); err != nil {
		return err
	}
	defer debug.SetGCPercent(debug.SetGCPercent(20)) // nearly all that a search allocates, it keeps
	bar := progress.New(cmd.ErrOrStderr(), "states", 0)
	report, err := prove.Run(cmd.Context(), config, f.signals, f.maxStates, func(states int) { bar.Add(int64(states)) })
	if bar.Close(); err != nil {
		return err
	}
	if f.format == "json" {
		err = json.NewEncoder(cmd.OutOrStdout()).Encode(report)
	} else {
		_, err = io.WriteString(cmd.OutOrStdout(), report.Text())
	}
	if err == nil && len(report.Counterexamples) > 0 && (f.format == "text" || f.counterexample != "") {
		err = writeDocument(cmd, f.counterexample, f.config, func(w io.Writer) error {
			_, err := io.WriteString(w, report.Counterexamples[0].Scenario)
			return err
		})
	}
	if err == nil && report.Failed() {
		return errWrong
	}
	return err
}
