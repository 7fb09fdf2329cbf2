package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/pages/incident"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/atomicfile"
	"github.com/leu/leu/internal/text/progress"
	"github.com/leu/leu/internal/text/suggest"
)

func init() { commands = append(commands, newReplayCommand) }

type replayFlags struct {
	captureFlags
	config, format, expect string
	c1                     []string
	restrictions           string
	replacements           []leu.Replacement
	coldStart, measured    bool
}

func newReplayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:     "replay -c CONFIG CAPTURE...",
		GroupID: groupSite,
		Short:   "Show what a signal showed in a capture, and what its balises were sent",
		Long: `Replay runs a capture (COMTRADE, WAV or CSV; - is standard input) through the
encoder, and prints what the signal showed and what each balise was sent.

Several captures run on all cores, each from a fresh start, and print in the order given.`,
		Example: `  leu replay -c configs/pl-entry-signal.yaml testdata/lamp-faults.cfg
  leu replay -c configs/pl-entry-signal.yaml --expect {}.expect.csv testdata/*.cfg
  leu replay -c configs/pl-entry-signal.yaml --format html testdata/lamp-faults.cfg > report.html
  leu replay -c signal.yaml --map red_u=CH1 --map red_i=CH2 --gain red_i=-0.1A --from 12 scope.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	configFlag(cmd, &f.config)
	f.register(cmd)
	restrictionsFlag(cmd, &f.restrictions)
	cmd.Flags().StringVar(&f.format, "format", "text", "text, csv, jsonl, or html for an incident report")
	cmd.Flags().StringVar(&f.expect, "expect", "",
		"compare the telegrams with the intervals in this CSV `FILE`, where {} is the capture without its extension; status 1 on a miss")
	cmd.Flags().StringArrayVar(&f.c1, "c1", nil, "write a balise's bit stream to a file, as `BALISE=FILE`; may be repeated")
	cmd.Flags().BoolVar(&f.coldStart, "cold-start", false, "wait for a proved stop aspect first, as the lineside service does after a start")
	cmd.Flags().BoolVar(&f.measured, "measured", false, "the samples come from a converter, so a stretch that comes twice is a fault even if no noise is seen")
	return withOutput(cmd, "csv", "jsonl", "html")
}

// A replayJob is one recording on its way through an encoder.
type replayJob struct {
	paths    []string
	summary  replay.Summary
	expected *replay.Expectations // nil without --expect
	err      error
}

func (j *replayJob) name() string { return strings.Join(j.paths, " + ") }

func (f *replayFlags) run(cmd *cobra.Command, args []string) error {
	config, err := loadConfig(f.config)
	if err != nil {
		return err
	}
	if f.replacements, err = loadRestrictions(cmd, f.restrictions, config); err != nil {
		return err
	}
	recordings, err := f.recordings(args)
	if err != nil {
		return err
	}
	if len(recordings) > 1 && len(f.c1) > 0 {
		return errors.New("--c1 writes the bit stream of one capture; replay them one at a time")
	}
	if len(recordings) > 1 && isHTML(f.format) {
		return errors.New("an incident report is of one capture; replay them one at a time, or give --join")
	}
	if err := checkEventFormat(f.format); err != nil {
		return err
	}
	bar := progress.New(cmd.ErrOrStderr(), "replay", capture.Size(args...))
	defer bar.Close()
	opts := captureOptions(cmd, bar)
	jobs := make([]replayJob, len(recordings))
	err = replay.InOrder(bar.Writer(cmd.OutOrStdout()), len(jobs), func(i int, out io.Writer) {
		job, label := &jobs[i], ""
		if job.paths = recordings[i]; len(jobs) > 1 {
			label = job.name()
		}
		if isHTML(f.format) {
			job.err = f.replay(job, config, opts, reporting(out, config))
			return
		}
		printer, _ := replay.NewPrinterOf(out, f.format, label, i == 0) // the format has been tried
		if len(jobs) > 1 {
			job.err = printer.Take(nil) // its heading stands even if the capture cannot be read
			defer f.part(out)
		}
		job.err = cmp.Or(job.err, f.replay(job, config, opts, printing(printer)))
	})
	switch bar.Close(); {
	case err != nil:
		return err
	case len(jobs) > 1:
		return f.reportSeveral(cmd, jobs)
	case jobs[0].err != nil || jobs[0].expected == nil:
		return jobs[0].err
	}
	return reportMisses(cmd.ErrOrStderr(), jobs[0].expected)
}

func (f *replayFlags) text() bool { return strings.EqualFold(f.format, "text") }

// part sets one capture's timeline apart from what follows.
func (f *replayFlags) part(out io.Writer) {
	if f.text() {
		fmt.Fprintln(out)
	}
}

func (f *replayFlags) replay(job *replayJob, config *configs.Config, opts capture.Options, present presenter) (err error) {
	recording, first, err := f.open(job.paths, config.Inputs(), opts)
	if err != nil {
		return err
	}
	defer recording.Close()
	encoding := leu.Options{MidStory: !f.coldStart, NoCommands: true, Measured: f.measured, Replacements: f.replacements}
	sinks := []replay.Sink{replay.Later(first, &job.summary)}
	expect := strings.ReplaceAll(f.expect, "{}", capture.Stem(job.paths[0]))
	if expect != "" {
		if job.expected, err = replay.LoadExpectations(expect, config); err != nil {
			return err
		}
		if err := job.expected.Within(time.Duration(f.from), time.Duration(f.to)); err != nil {
			return err
		}
		sinks = append(sinks, replay.Later(first, job.expected))
	}
	origin := incident.Origin{Capture: recording.Name, How: recording.How, First: first, Simulated: recording.Simulated, Expected: job.expected}
	sinks = append(sinks, present(origin, &encoding))
	src, err := adc.Select(recording, config.Inputs())
	if err != nil {
		return recording.Mismatch(err)
	}
	encoder, err := leu.NewEncoder(config, src.Format().Rate, encoding)
	if err != nil {
		return fmt.Errorf("%s: %w", recording.Name, err)
	}

	var files []*atomicfile.File
	for _, flag := range f.c1 {
		balise, file, err := createBitStream(flag, config, append(capture.Files(job.paths...), f.config, f.restrictions, expect))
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
	return err
}

// reportSeveral gives a line for each capture, and the worst of their results.
func (f *replayFlags) reportSeveral(cmd *cobra.Command, jobs []replayJob) (result error) {
	w := cmd.ErrOrStderr()
	if f.text() {
		w = cmd.OutOrStdout()
	}
	table, failed := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), 0
	for i := range jobs {
		job := &jobs[i]
		line := job.summary.Line()
		if job.err != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), "leu:", job.err)
			if failed++; job.summary.Elapsed == 0 {
				line = "FAILED"
			} else {
				line = "FAILED after " + line
			}
		} else if job.expected != nil {
			misses := job.expected.Misses()
			for _, miss := range misses {
				fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", job.name(), miss)
				result = errWrong
			}
			line += fmt.Sprintf("; %d of %d intervals as expected", job.expected.Len()-len(misses), job.expected.Len())
		}
		fmt.Fprintf(table, "%s\t%s\n", job.name(), line)
	}
	if failed > 0 {
		result = fmt.Errorf("%d of %d captures could not be replayed to their end", failed, len(jobs))
	}
	return cmp.Or(table.Flush(), result)
}

func createBitStream(flag string, config *configs.Config, sources []string) (string, *atomicfile.File, error) {
	balise, path, _ := strings.Cut(flag, "=")
	if path == "" || path == "-" {
		return "", nil, fmt.Errorf("--c1 %s names no file; write --c1 BALISE=FILE", flag)
	}
	if switched := site.Of(config).SwitchedBalises(); site.Index(switched, balise) < 0 {
		return "", nil, fmt.Errorf("--c1: %q is not a switched balise; %s", balise, suggest.Remedy(balise, site.Names(switched)))
	}
	if err := checkNotSource(path, sources...); err != nil {
		return "", nil, fmt.Errorf("--c1: %w", err)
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
