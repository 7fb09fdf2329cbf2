package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/atomicfile"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/replay"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/suggest"
)

func init() { commands = append(commands, newReplayCommand) }

type replayFlags struct {
	config, format, expect string
	c1                     []string
	coldStart              bool
}

func newReplayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay -c CONFIG CAPTURE",
		Short: "Show what a signal showed in a capture, and what its balises were sent",
		Long: `Replay runs a capture (COMTRADE, WAV or CSV; - is standard input) through the
encoder, and prints what the signal showed and what each balise was sent.`,
		Example: "  leu replay -c configs/pl-entry-signal.yaml testdata/lamp-faults.cfg",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	configFlag(cmd, &f.config)
	cmd.Flags().StringVar(&f.format, "format", "text", "text, csv or jsonl")
	cmd.Flags().StringVar(&f.expect, "expect", "", "compare the telegrams with the intervals in this CSV `FILE`; status 1 on a miss")
	cmd.Flags().StringArrayVar(&f.c1, "c1", nil, "write a balise's bit stream to a file, as `BALISE=FILE`; may be repeated")
	cmd.Flags().BoolVar(&f.coldStart, "cold-start", false, "wait for a proved stop aspect first, as the lineside service does after a start")
	return cmd
}

func (f *replayFlags) run(cmd *cobra.Command, path string) error {
	config, err := loadConfig(f.config)
	if err != nil {
		return err
	}
	printer, err := replay.NewPrinter(cmd.OutOrStdout(), f.format)
	if err != nil {
		return err
	}
	sinks := []replay.Sink{printer}
	var expected *replay.Expectations
	if f.expect != "" {
		if expected, err = replay.LoadExpectations(f.expect, config); err != nil {
			return err
		}
		sinks = append(sinks, expected)
	}

	recording, err := capture.Open(path, capture.Options{Warn: func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), "leu: warning:", text) }})
	if err != nil {
		return err
	}
	defer recording.Close()
	src, err := adc.Select(recording, config.Inputs())
	if err != nil {
		return fmt.Errorf("%s: %w", recording.Name, err)
	}
	encoder, err := leu.NewEncoder(config, src.Format().Rate, leu.Options{MidStory: !f.coldStart})
	if err != nil {
		return fmt.Errorf("%s: %w", recording.Name, err)
	}

	var files []*atomicfile.File
	for _, flag := range f.c1 {
		balise, file, err := createBitStream(flag, config)
		if err != nil {
			return err
		}
		defer file.Discard()
		files, sinks = append(files, file), append(sinks, replay.NewBitStream(file, balise))
	}
	err = replay.Run(encoder, src, sinks...)
	for _, file := range files {
		err = errors.Join(err, file.Commit())
	}
	if err != nil || expected == nil {
		return err
	}
	return reportMisses(cmd.ErrOrStderr(), expected)
}

func createBitStream(flag string, config *configs.Config) (string, *atomicfile.File, error) {
	balise, path, _ := strings.Cut(flag, "=")
	if path == "" || path == "-" {
		return "", nil, fmt.Errorf("--c1 %s names no file; write --c1 BALISE=FILE", flag)
	}
	if switched := site.Of(config).SwitchedBalises(); site.Index(switched, balise) < 0 {
		return "", nil, fmt.Errorf("--c1: %q is not a switched balise; %s", balise, suggest.Remedy(balise, site.Names(switched)))
	}
	file, err := atomicfile.Create(path)
	return balise, file, err
}

func reportMisses(w io.Writer, expected *replay.Expectations) error {
	misses := expected.Misses()
	for _, miss := range misses {
		fmt.Fprintln(w, miss)
	}
	fmt.Fprintf(w, "%d of %d intervals as expected\n", expected.Len()-len(misses), expected.Len())
	if len(misses) > 0 {
		return errWrong
	}
	return nil
}
