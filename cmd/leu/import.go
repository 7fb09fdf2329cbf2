package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/site/imx"
	"github.com/leu/leu/internal/site/sheet"
	"github.com/leu/leu/internal/text/textfile"
)

func init() { commands = append(commands, newImportCommand) }

func newImportCommand() *cobra.Command {
	var (
		output newFile
		opts   sheet.Options
		book   string
		into   string
		dryRun bool
	)
	cmd := &cobra.Command{
		Use:     "import TABLE|DESIGN",
		GroupID: groupDesign,
		Short:   "Make a configuration from a truth table, or from a design in IMX 12",
		Long: `Import reads a table of chambers by aspects in XLSX or CSV, either way round, with
ON, OFF and FLASH in its cells, and writes a commented configuration around it.

Beside the chambers, the table may have the headings "stop", "degrades to", "next",
"speed" and "next speed". A rule book gives what it leaves out. An aspect whose
speed neither of them gives gets a stop telegram.

With --into it changes a configuration instead: it brings back what was changed in
the workbook of 'leu export', keeps the comments and all else, and prints the changes.

From a design in ProRail's IMX 12, zipped or not, it writes a track plan with its
signals and routes, and lists what it has left out, assumed and proposed.`,
		Example: `  leu import table.xlsx -o signal.yaml
  leu import table.csv --rule-book pl-main -o signal.yaml
  leu import imx-container.zip -o line.yaml
  leu import workbook.xlsx --into signal.yaml`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case opts.Aspects != "" && opts.Aspects != "rows" && opts.Aspects != "columns":
				return fmt.Errorf("--aspects is rows or columns, not %q", opts.Aspects)
			case into != "":
				return importInto(cmd, args[0], into, opts, &output, dryRun)
			case dryRun:
				return errors.New("--dry-run needs --into")
			}
			if info, err := os.Stat(args[0]); err == nil && info.IsDir() {
				args[0] = filepath.Join(args[0], imx.CoreFile)
			}
			data, err := textfile.Read(args[0], max(sheet.MaxBytes, imx.MaxBytes))
			switch {
			case err != nil:
			case imx.Is(data):
				return importDesign(cmd, args[0], data, &output)
			case len(data) > sheet.MaxBytes:
				err = fmt.Errorf("%s is larger than the limit of %d MB for a table; save the table alone", args[0], sheet.MaxBytes>>20)
			}
			if err == nil && book != "" {
				opts.Book, err = findBook(book)
			}
			if err != nil {
				return err
			}
			d, notes, err := sheet.Read(args[0], data, opts)
			if err != nil {
				return err
			}
			printNotes(cmd, notes)
			return writeDraft(cmd, d, &output, args[0])
		},
	}
	output.flags(cmd, "the configuration")
	cmd.Flags().StringVar(&book, "rule-book", "", "hold the table to this `BOOK`, and take the speeds from it; 'leu init' lists them")
	cmd.Flags().StringVar(&opts.Signal, "signal", "", "the signal's `NAME` (default: from a title such as \"Signal B\", or A)")
	cmd.Flags().StringVar(&opts.Stop, "stop", "", "the `NAME` of the stop aspect")
	cmd.Flags().StringVar(&opts.Aspects, "aspects", "", "where the aspects are: rows or columns (default: worked out)")
	cmd.Flags().StringVar(&opts.Sheet, "sheet", "", "the `NAME` of the sheet, if several have a truth table")
	cmd.Flags().StringVar(&opts.Encoding, "encoding", "", "the code `PAGE` of a CSV file that is not Unicode, such as windows-1250")
	cmd.Flags().StringVar(&into, "into", "", "bring the changes of a workbook or a table into this `CONFIG`, and print them; with -o, that stays as it is")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "with --into, print the changes and write nothing")
	cmd.MarkFlagsMutuallyExclusive("into", "rule-book")
	cmd.MarkFlagsMutuallyExclusive("into", "stop")
	return cmd
}

func importDesign(cmd *cobra.Command, name string, data []byte, output *newFile) error {
	for _, flag := range []string{"rule-book", "signal", "stop", "aspects", "sheet", "encoding"} {
		if cmd.Flags().Changed(flag) {
			return fmt.Errorf("--%s is for a truth table, and %s is not one; leave it out", flag, name)
		}
	}
	design, err := imx.Read(name, data)
	if err != nil {
		return err
	}
	printNotes(cmd, design.Notes)
	return writeDraft(cmd, design, output, name)
}

func printNotes(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "leu: note:", note)
	}
}
