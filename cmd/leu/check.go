package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/pages/checkreport"
	"github.com/leu/leu/internal/site"
)

func init() { commands = append(commands, newCheckCommand) }

var checkFormats = map[string]func(io.Writer, *configs.Config) error{
	"text": checkreport.Text,
	"json": checkreport.JSON,
	"dot":  checkreport.DOT,
	"html": func(w io.Writer, c *configs.Config) error { return checkreport.HTML(w, c, buildVersion()) },
}

func newCheckCommand() *cobra.Command {
	var path, format, output string
	cmd := &cobra.Command{
		Use:     "check -c CONFIG",
		GroupID: groupDesign,
		Short:   "Find the mistakes in a configuration, and what single faults would do",
		Long: `Check holds a configuration to every rule: the windows and the connection, the
truth table and its automaton, the rule book, and the telegrams. It also works out
what each single lamp fault would read as, and the worst reaction time.

With any error the status is 1. Warnings and notes leave it 0.`,
		Example: `  leu check -c configs/pl-entry-signal.yaml
  leu check -c configs/pl-entry-signal.yaml --format html -o report.html
  leu check -c configs/pl-entry-signal.yaml --format dot | dot -Tsvg > automaton.svg`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			chooseFormat(cmd, output, "json", "html", "dot")
			write, known := checkFormats[format]
			switch {
			case !known:
				return fmt.Errorf("unknown format %q; use text, json, html or dot", format)
			case (path == "") == (len(args) == 0):
				return errors.New("name one configuration, with -c FILE")
			case path == "":
				path = args[0]
			}
			config, err := configs.Examine(path)
			if err != nil {
				return err
			}
			if err := writeDocument(cmd, output, path, func(w io.Writer) error { return write(w, config) }); err != nil || site.Errors(config) == nil {
				return err
			}
			if output != "" || format == "html" || format == "dot" {
				fmt.Fprintln(cmd.ErrOrStderr(), site.Errors(config))
			}
			return errWrong
		},
	}
	configFlag(cmd, &path)
	cmd.Flags().StringVar(&format, "format", "text", "text, json, html, or dot for the automaton")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the report to this `FILE`; without --format, an ending .html, .json or .dot chooses it")
	return cmd
}
