package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/text/atomicfile"
)

// writeDocument writes to a file, or without one to standard output. It never replaces the file that it was made from.
func writeDocument(cmd *cobra.Command, path, source string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(cmd.OutOrStdout())
	}
	if err := checkNotSource(path, source); err != nil {
		return err
	}
	return atomicfile.Write(path, write)
}

// checkNotSource fails if writing to path would replace one of the files being read.
func checkNotSource(path string, sources ...string) error {
	to, _ := os.Stat(path) // what is not there is not the same
	for _, source := range sources {
		if from, err := os.Stat(source); err == nil && os.SameFile(from, to) {
			return fmt.Errorf("%s is the file being read; write to another", path)
		}
	}
	return nil
}

// A newFile is one that people go on to edit, and that is therefore replaced only on request.
type newFile struct {
	path  string
	force bool
}

func (f *newFile) flags(cmd *cobra.Command, what string) {
	cmd.Flags().StringVarP(&f.path, "output", "o", "", "write "+what+" to this `FILE`")
	cmd.Flags().BoolVar(&f.force, "force", false, "replace that file if it exists")
}

func (f *newFile) write(cmd *cobra.Command, source string, write func(io.Writer) error) error {
	if info, err := os.Stat(f.path); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !f.force {
		return fmt.Errorf("%s exists; name another file, or replace it with --force", f.path)
	}
	return writeDocument(cmd, f.path, source, write)
}
