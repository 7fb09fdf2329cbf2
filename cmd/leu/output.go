package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/text/atomicfile"
)

// withOutput gives -o to a command that prints its results to cmd.OutOrStdout.
// The formats are those values of its --format that the file's ending may choose.
func withOutput(cmd *cobra.Command, formats ...string) *cobra.Command {
	usage := "write the results to this `FILE`"
	if len(formats) > 0 && cmd.Flags().Lookup("format") != nil {
		usage += "; without --format, its ending may choose one"
	}
	path, run := cmd.Flags().StringP("output", "o", "", usage), cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		chooseFormat(cmd, *path, formats...)
		return redirect(cmd, *path, args, run)
	}
	return cmd
}

// chooseFormat sets --format, unless it is given, to the one among formats that path ends in.
func chooseFormat(cmd *cobra.Command, path string, formats ...string) {
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if ending == "txt" {
		ending = "text"
	}
	if slices.Contains(formats, ending) && !cmd.Flags().Changed("format") {
		_ = cmd.Flags().Set("format", ending) // a command without that format keeps its own
	}
}

// redirect runs a command with its results going to path. What a failed run has written is kept, but replaces no file.
func redirect(cmd *cobra.Command, path string, args []string, run func(*cobra.Command, []string) error) error {
	if path == "" || path == "-" {
		return run(cmd, args)
	}
	if err := checkNotSource(path, filesNamed(cmd, args)...); err != nil {
		return err
	}
	file, err := atomicfile.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	cmd.SetOut(file)
	defer cmd.SetOut(nil)
	err = run(cmd, args)
	if err != nil && !errors.Is(err, errWrong) {
		if written, statErr := file.Stat(); statErr != nil || written.Size() == 0 {
			return err
		}
		if _, statErr := os.Stat(path); statErr == nil {
			file.Retarget(path + ".partial")
			err = fmt.Errorf("%w\n%s is unchanged; the results so far are in %[2]s.partial", err, path)
		}
	}
	if commitErr := file.Commit(); commitErr != nil {
		return commitErr
	}
	return err
}

// filesNamed returns all that a command's arguments and flags may name as input.
func filesNamed(cmd *cobra.Command, args []string) []string {
	names := capture.Files(args...)
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, is := flag.Value.(pflag.SliceValue); is {
			values = list.GetSlice()
		}
		for _, value := range values {
			if _, file, _ := strings.Cut(value, "="); flag.Name != "output" {
				names = append(names, value, file)
			}
		}
	})
	return names
}
