package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
)

func init() { commands = append(commands, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	var path, format, output string
	var report reportFlags
	cmd := &cobra.Command{
		Use:     "check -c CONFIG",
		GroupID: groupDesign,
		Short:   "Find the mistakes in a configuration, and what single faults would do",
		Long: `Check holds a configuration to every rule: the windows and the connection, the
truth table and its automaton, the rule book, and the telegrams. It also works out
what each single lamp fault would read as, and the worst reaction time.

With any error the status is 1. Warnings and notes leave it 0.`,
		Example: `  leu check -c configs/pl-entry-signal.yaml
  leu check -c configs/pl-entry-signal.yaml -o report.html --with campaign,drive --since old.yaml
  leu check -c configs/pl-entry-signal.yaml --format dot | dot -Tsvg > automaton.svg`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			chooseFormat(cmd, output, "json", "html", "dot")
			switch {
			case (path == "") == (len(args) == 0):
				return errors.New("name one configuration, with -c FILE")
			case path == "":
				path = args[0]
			}
			config, err := configs.Examine(path)
			if err != nil {
				return err
			}
			write, failed, err := report.writer(cmd, format, path, config)
			if err = cmp.Or(err, checkNotSource(output, report.since)); err == nil {
				err = writeDocument(cmd, output, path, write)
			}
			if err != nil || site.Errors(config) == nil && !failed {
				return err
			}
			if site.Errors(config) != nil && (output != "" || format == "html" || format == "dot") {
				fmt.Fprintln(cmd.ErrOrStderr(), site.Errors(config))
			}
			return errWrong
		},
	}
	configFlag(cmd, &path)
	report.register(cmd)
	cmd.Flags().StringVar(&format, "format", "text", "text, json, html, or dot for the automaton")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the report to this `FILE`; without --format, an ending .html, .json or .dot chooses it")
	return cmd
}
