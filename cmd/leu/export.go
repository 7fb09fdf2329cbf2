package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/sheet"
	"github.com/leu/leu/internal/text/suggest"
)

func init() { commands = append(commands, newExportCommand) }

func newExportCommand() *cobra.Command {
	var (
		output               newFile
		path, format, signal string
	)
	cmd := &cobra.Command{
		Use:     "export -c CONFIG",
		GroupID: groupDesign,
		Short:   "Write a configuration as a workbook, or its truth table as CSV",
		Long: `Export writes a workbook with each signal's truth table, and the speeds, distances,
conditions, windows, wiring and track plan. 'leu import --into' brings its changes back.

CSV, and a workbook with --signal, hold one truth table and nothing else.`,
		Example: `  leu export -c signal.yaml -o table.xlsx
  leu export -c station.yaml --signal B > b.csv`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			format = strings.ToLower(cmp.Or(format, strings.TrimPrefix(filepath.Ext(output.path), "."), "csv"))
			if format != "csv" && format != "xlsx" {
				return fmt.Errorf("unknown format %q; use csv or xlsx, as the file's ending or with --format", format)
			}
			config, text, err := loadConfigText(path)
			if err != nil {
				return err
			}
			signals := site.Of(config).Signals
			if i := site.Index(signals, signal); i >= 0 {
				signals = signals[i : i+1]
			} else if signal != "" {
				return fmt.Errorf("unknown signal %q; %s", signal, suggest.Remedy(signal, site.Names(signals)))
			}
			if format == "xlsx" && signal == "" {
				return output.write(cmd, path, func(w io.Writer) error { return sheet.WriteWorkbook(w, config, text) })
			}
			if format == "xlsx" {
				return output.write(cmd, path, func(w io.Writer) error { return sheet.WriteXLSX(w, signals) })
			}
			if len(signals) > 1 {
				return errors.New("CSV holds one signal; choose it with --signal, or write a .xlsx file")
			}
			return output.write(cmd, path, func(w io.Writer) error { return sheet.WriteCSV(w, &signals[0]) })
		},
	}
	configFlag(cmd, &path)
	output.flags(cmd, "the table")
	cmd.Flags().StringVar(&format, "format", "", "csv or xlsx (default: by the file's ending, or csv)")
	cmd.Flags().StringVar(&signal, "signal", "", "only the signal of this `NAME`")
	return cmd
}
