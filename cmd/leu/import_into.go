package main

import (
	"cmp"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/sheet"
	"github.com/leu/leu/internal/text/textfile"
)

// withInto gives import the flag that makes it change a configuration, and not write a new one.
func withInto(cmd *cobra.Command, opts *sheet.Options, output *newFile) *cobra.Command {
	into := cmd.Flags().String("into", "", "bring the changes of a workbook or a table into this `CONFIG`, and print them; with -o, that stays as it is")
	dryRun := cmd.Flags().Bool("dry-run", false, "with --into, print the changes and write nothing")
	cmd.MarkFlagsMutuallyExclusive("into", "rule-book")
	cmd.MarkFlagsMutuallyExclusive("into", "stop")
	cmd.Example += "\n  leu import workbook.xlsx --into signal.yaml"
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case *into == "" && *dryRun:
			return errors.New("--dry-run needs --into")
		case *into == "":
			return run(cmd, args)
		case *into == "-" || output.path == "-":
			return errors.New("--into prints the changes, so the configuration must be a file")
		}
		return importInto(cmd, args[0], *into, *opts, output, *dryRun)
	}
	return cmd
}

// importInto writes nothing unless the result loads.
func importInto(cmd *cobra.Command, table, path string, opts sheet.Options, output *newFile, dryRun bool) error {
	before, text, err := loadConfigText(path)
	if err != nil {
		return err
	}
	data, err := textfile.Read(table, sheet.MaxBytes)
	if err != nil {
		return err
	}
	merged, notes, err := sheet.Merge(table, data, opts, before, text)
	if err != nil {
		return err
	}
	printNotes(cmd, notes)
	target := cmp.Or(output.path, path)
	after, err := configs.Parse(target, merged)
	if err != nil {
		cmd.PrintErrf("leu: nothing is written, since %s would have errors:\n%v\n", target, err)
		return errWrong
	}
	write := func(w io.Writer) error { _, err := w.Write(merged); return err }
	switch changed := string(merged) != string(text); {
	case dryRun:
	case output.path != "":
		err = output.write(cmd, table, write)
	case changed:
		err = writeDocument(cmd, path, table, write)
	}
	if err != nil {
		return err
	}
	if err := printDiff(cmd, "text", before, after); err != nil && !errors.Is(err, errWrong) {
		return err
	}
	if later := site.LaterErrors(after); later != nil && site.LaterErrors(before) == nil {
		cmd.PrintErrf("leu: 'leu check' finds errors in the result:\n%v\n", later)
		return errWrong
	}
	return nil
}
