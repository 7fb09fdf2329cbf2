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

// importInto changes a configuration by a table. It writes nothing unless the result loads.
func importInto(cmd *cobra.Command, table, path string, opts sheet.Options, output *newFile, dryRun bool) error {
	if path == "-" || output.path == "-" {
		return errors.New("--into prints the changes, so the configuration must be a file")
	}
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
