package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/sci/interlocking"
	"github.com/leu/leu/internal/text/textscan"
)

func init() { commands = append(commands, newSCICommand) }

func newSCICommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "sci",
		GroupID: groupTelegrams,
		Short:   "Decode EULYNX light-signal telegrams, or stand in for an interlocking",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newSCIDecodeCommand(), newInterlockingCommand())
	return cmd
}

func newSCIDecodeCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:   "decode [FILE...]",
		Short: "Explain SCI-LS telegrams",
		Long: `Decode reads a telegram in hex from each line, of either dialect, bare or in a
RaSTA frame. Without a file it reads standard input. A bad line is reported with
its number, and the others are still done.`,
		Example: `  leu sci decode --format jsonl telegrams.txt`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			if format = strings.ToLower(format); format != "text" && format != "jsonl" {
				return fmt.Errorf("unknown format %q; use text or jsonl", format)
			}
			if len(paths) == 0 {
				paths = []string{"-"}
			}
			d := sciDecoder{out: bufio.NewWriter(cmd.OutOrStdout()), log: cmd.ErrOrStderr(), json: format == "jsonl"}
			var err error
			for _, path := range paths {
				err = errors.Join(err, eachLine(path, d.out, d.line))
			}
			switch err = errors.Join(err, d.out.Flush()); {
			case err != nil:
				return err
			case d.unusable > 0:
				return fmt.Errorf("lines that are not hex: %d", d.unusable)
			case d.wrong > 0:
				return errWrong
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "text or jsonl")
	return withOutput(cmd, "jsonl")
}

// eachLine yields a file's lines in any encoding, and flushes out before it waits for more. It gives up after many that yield does not take.
func eachLine(path string, out *bufio.Writer, yield func(where, line string) bool) error {
	in, name := os.Stdin, "standard input"
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		in, name = f, path
	}
	lines := textscan.NewLines(textscan.Open(flushFirst{in, out}), 0)
	for bad := 0; bad < maxBadLines; bad++ {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if yield(fmt.Sprintf("%s:%d", name, lines.Number), string(bytes.TrimSpace(line))) {
			bad = -1
		}
	}
	return fmt.Errorf("%s: the rest is not read, after %d bad lines in a row; is it the right file?", name, maxBadLines)
}

type sciDecoder struct {
	out             *bufio.Writer
	log             io.Writer
	json            bool
	unusable, wrong int
}

func (d *sciDecoder) line(where, line string) bool {
	report := func(count *int, err error) {
		if err != nil {
			*count++
			_ = d.out.Flush() // it keeps its error for the end
			fmt.Fprintf(d.log, "leu: %s: %v\n", where, err)
		}
	}
	line, _, _ = strings.Cut(line, "#")
	data, err := interlocking.ParseHex(line)
	if report(&d.unusable, err); len(data) == 0 {
		return err == nil
	}
	found, err := sci.Unframe(data)
	if found == nil && err == nil && !d.json {
		fmt.Fprintln(d.out, "RaSTA      a frame without a telegram")
	}
	for _, data := range found {
		t, err := sci.Decode(data)
		if report(&d.wrong, err); err == nil && d.json {
			object, _ := t.MarshalJSON() // it is text and numbers
			fmt.Fprintf(d.out, "%s\n", object)
		} else if err == nil {
			fmt.Fprintf(d.out, "%-9s  %s\n", t.Dialect, t)
		}
	}
	report(&d.wrong, err)
	return true
}
