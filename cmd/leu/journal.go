package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/lineside/journal"
)

func init() { commands = append(commands, newJournalCommand) }

func newJournalCommand() *cobra.Command {
	var (
		filter               journal.Filter
		format, since, until string
		follow               bool
	)
	cmd := &cobra.Command{
		Use:     "journal DIR",
		GroupID: groupOperate,
		Short:   "Print the journal of 'leu run'",
		Long: `Print the journal that 'leu run --journal DIR' keeps, also while it runs.

A time is a date (2026-05-01), a date and time (2026-05-01T14:30, local unless
it names a zone), or how long ago (90m, 12h, 7d).`,
		Example: `  leu journal --since 12h --event telegram /var/lib/leu
  leu journal --format csv /var/lib/leu > journal.csv`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if filter.Since, err = parseMoment(since); err != nil {
				return fmt.Errorf("--since: %w", err)
			}
			if filter.Until, err = parseMoment(until); err != nil {
				return fmt.Errorf("--until: %w", err)
			}
			if filter.Last < 0 {
				return errors.New("--last cannot be negative")
			}
			printer, err := journal.NewPrinter(cmd.OutOrStdout(), format)
			if err != nil {
				return err
			}
			reader, err := journal.NewReader(args[0])
			if err != nil {
				return err
			}
			defer reader.Close()
			reader.Warn = func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), "leu: warning:", text) }
			printed, err := printJournal(cmd.Context(), printer, reader, filter, follow)
			if err == nil && !printed && (len(filter.Events) > 0 || filter.Signal != "" || filter.Balise != "") {
				fmt.Fprintln(cmd.ErrOrStderr(), "leu: note: no entry matches; check the spelling of --event, --signal and --balise")
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&format, "format", "text", "text, csv or jsonl")
	flags.StringVar(&since, "since", "", "only entries from this `time` on")
	flags.StringVar(&until, "until", "", "only entries before this `time`")
	flags.StringSliceVar(&filter.Events, "event", nil, "only these `kinds` of event, such as telegram,start")
	flags.StringVar(&filter.Signal, "signal", "", "only events that name this `signal`")
	flags.StringVar(&filter.Balise, "balise", "", "only events that name this `balise`")
	flags.IntVarP(&filter.Last, "last", "n", 0, "only the last `N` entries")
	flags.BoolVarP(&follow, "follow", "f", false, "go on printing new entries")
	withOutput(cmd, "csv", "jsonl").MarkFlagsMutuallyExclusive("follow", "output")
	return cmd
}

func printJournal(ctx context.Context, printer *journal.Printer, reader *journal.Reader, filter journal.Filter, follow bool) (printed bool, _ error) {
	for {
		for entry, err := range reader.Entries(ctx, filter) {
			if err == nil {
				err = printer.Print(entry)
			}
			if err != nil {
				_ = printer.Flush() // the first error tells more
				return printed, err
			}
			filter.AfterID, filter.Since, printed = entry.ID, time.Time{}, true
		}
		if err := printer.Flush(); err != nil || !follow {
			return printed, err
		}
		filter.Last = 0
		time.Sleep(250 * time.Millisecond)
	}
}

// parseMoment reads a time, or a duration that counts back from now. No text gives the zero time.
func parseMoment(text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	if ago, err := time.ParseDuration(text); err == nil {
		return time.Now().Add(-ago.Abs()), nil
	}
	if days, err := strconv.ParseUint(strings.TrimSuffix(text, "d"), 10, 16); err == nil && strings.HasSuffix(text, "d") {
		return time.Now().AddDate(0, 0, -int(days)), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), time.Local); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a time; write 2026-05-01, 2026-05-01T14:30 or 12h", text)
}
