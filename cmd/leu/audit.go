package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lab/audit"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lineside/journal"
	"github.com/leu/leu/internal/pages/incident"
	"github.com/leu/leu/internal/site/guarded"
	"github.com/leu/leu/internal/text/progress"
	"github.com/leu/leu/sinterface"
)

func init() { commands = append(commands, newAuditCommand) }

type auditFlags struct {
	captureFlags
	config, format, restrictions string
	sent                         []string
	shift                        time.Duration

	source, enableLine string
	contacts           []string
}

func newAuditCommand() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:     "audit -c CONFIG --sent BALISE=FILE CAPTURE",
		GroupID: groupSite,
		Short:   "Hold any encoder to the guard's bound, from a capture or live",
		Long: `Audit takes a capture of the lamps and what an encoder sent meanwhile, and reports
each telegram that permitted more than the lamps justified, and the reaction times.
FILE is a bit stream of interface C, a table with the columns t and telegram (a name
or hex), the JSON Lines of replay or run, or a journal. With any finding the status is 1.

With --source in place of the capture it runs live on tapped bit streams, and
pulses --enable-line only while it agrees.`,
		Example: `  leu audit -c signal.yaml --sent A1=sent.csv lamps.wav
  leu audit -c signal.yaml --sent A1=tap.bin --sent-offset -1.25 lamps.cfg -o audit.html
  leu audit -c signal.yaml --sent A1=/run/tap-a1 --source ads131m08:SPI0.0,SPI0.1 --enable-line GPIO23`,
		RunE: f.run,
	}
	configFlag(cmd, &f.config)
	f.register(cmd)
	restrictionsFlag(cmd, &f.restrictions)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.sent, "sent", nil, "what a balise was sent, as `BALISE=FILE`; may be repeated")
	flags.Func("sent-offset", "add this `TIME` to those of --sent to get the capture's, such as -1.25 or 300ms", func(text string) (err error) {
		if _, plain := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); plain == nil {
			text += "s"
		}
		f.shift, err = time.ParseDuration(strings.Replace(text, ",", ".", 1))
		return err
	})
	flags.StringVar(&f.format, "format", "text", "text, json, or html for an incident report; live, text or jsonl")
	flags.StringVar(&f.source, "source", "", "run live on this `SOURCE`, as 'leu run' takes it")
	flags.StringArrayVar(&f.contacts, "contact", nil, "live, a digital channel on a GPIO line, as `CHANNEL=LINE`; may be repeated")
	flags.StringVar(&f.enableLine, "enable-line", "", "live, a GPIO `LINE` that pulses while the audit agrees")
	return withOutput(cmd, "json", "html")
}

// files returns the file of each balise, in the order given.
func (f *auditFlags) files(catalogue *audit.Catalogue) (balises, paths []string, err error) {
	if len(f.sent) == 0 {
		return nil, nil, errors.New("say what was sent, with --sent BALISE=FILE")
	}
	for _, flag := range f.sent {
		name, path, _ := strings.Cut(flag, "=")
		if path == "" {
			return nil, nil, fmt.Errorf("--sent %s names no file; write --sent BALISE=FILE", flag)
		}
		if name, err = catalogue.Balise(name); err != nil {
			return nil, nil, fmt.Errorf("--sent: %w", err)
		}
		if slices.Contains(balises, name) {
			return nil, nil, fmt.Errorf("--sent names balise %s twice; give each balise one file", name)
		}
		balises, paths = append(balises, name), append(paths, path)
	}
	return balises, paths, nil
}

func (f *auditFlags) run(cmd *cobra.Command, args []string) error {
	config, err := loadConfig(f.config)
	if err != nil {
		return err
	}
	replacements, err := loadRestrictions(cmd, f.restrictions, config)
	if err != nil {
		return err
	}
	catalogue := audit.NewCatalogue(config, replacements)
	balises, files, err := f.files(catalogue)
	switch {
	case err != nil:
		return err
	case len(config.Inputs()) == 0:
		return errors.New("the configuration has no channels, so there are no lamps to hold telegrams to")
	case f.source != "" && len(args) == 0:
		return f.live(cmd, config, catalogue, balises, files)
	case f.source != "" || f.enableLine != "" || len(f.contacts) > 0:
		return errors.New("--source, --contact and --enable-line are for a live audit, which takes a source and no capture")
	case f.format != "text" && f.format != "json" && f.format != "html":
		return fmt.Errorf("unknown format %q; use text, json or html", f.format)
	}
	paths, err := f.only(args)
	if err != nil {
		return err
	}
	bar := progress.New(cmd.ErrOrStderr(), "audit", capture.Size(paths...))
	defer bar.Close()
	recording, first, err := f.open(paths, config.Inputs(), captureOptions(cmd, bar))
	if err != nil {
		return err
	}
	defer recording.Close()
	src, err := adc.Select(recording, config.Inputs())
	if err != nil {
		return recording.Mismatch(err)
	} else if rate := src.Format().Rate; rate < sinterface.MinRate {
		return fmt.Errorf("%s has %g samples a second, and the guard needs %d", recording.Name, rate, sinterface.MinRate)
	}
	var sent []guarded.Sent
	for i, balise := range balises {
		start := src.Format().Start
		if cmd.Flags().Changed("sent-offset") || first > 0 {
			start = time.Time{}
		}
		more, err := readSent(cmd, catalogue, balise, files[i], start)
		if err != nil {
			return fmt.Errorf("%s: %w", files[i], err)
		}
		for _, s := range more {
			s.At += f.shift
			sent = append(sent, s)
		}
	}
	a, out := audit.New(catalogue, sent, first), bar.Writer(cmd.OutOrStdout())
	if f.format == "html" {
		origin := incident.Origin{Capture: recording.Name, How: recording.How, First: first, Audit: a}
		err = explainAudit(out, config, origin, src, replacements)
	} else {
		for src = a.Watch(src); err == nil; {
			_, err = src.Read()
		}
	}
	bar.Close()
	return f.report(cmd, a.Report(), err)
}

// report prints what was found, also if the capture could not be read to its end.
func (f *auditFlags) report(cmd *cobra.Command, report *audit.Report, failure error) (err error) {
	if errors.Is(failure, io.EOF) {
		failure = nil
	}
	if len(report.Changes) == 0 && failure == nil {
		return errors.New("nothing was sent during the capture; look at the times, and at --sent-offset")
	}
	switch f.format {
	case "json":
		err = json.NewEncoder(cmd.OutOrStdout()).Encode(report)
	case "text":
		_, err = io.WriteString(cmd.OutOrStdout(), report.Text())
	default:
		fmt.Fprintln(cmd.ErrOrStderr(), report.Summary())
	}
	if err = cmp.Or(failure, err); err == nil && len(report.Findings) > 0 {
		return errWrong
	}
	return err
}

// explainAudit writes the incident page, on which our own encoder explains the lamps.
func explainAudit(out io.Writer, config *configs.Config, origin incident.Origin, src adc.Source, replacements []leu.Replacement) error {
	opts := leu.Options{MidStory: true, NoCommands: true, Replacements: replacements}
	page, src := reporting(out, config)(origin, &opts), origin.Audit.Watch(src)
	encoder, err := leu.NewEncoder(config, src.Format().Rate, opts)
	if err != nil {
		return err
	}
	return replay.Run(encoder, src, page)
}

func readSent(cmd *cobra.Command, catalogue *audit.Catalogue, balise, path string, start time.Time) ([]guarded.Sent, error) {
	if path == "-" {
		return catalogue.Read(cmd.InOrStdin(), balise, start)
	}
	if path == journal.Files(filepath.Dir(path))[0] {
		path = filepath.Dir(path)
	}
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		file, err := os.Open(path)
		if err != nil {
			return nil, errors.Unwrap(err)
		}
		defer file.Close()
		return catalogue.Read(file, balise, start)
	}
	reader, err := journal.NewReader(path)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	var lines bytes.Buffer
	for entry, err := range reader.Entries(cmd.Context(), journal.Filter{Events: []string{"telegram", "start", "stop"}}) {
		if err == nil {
			err = json.NewEncoder(&lines).Encode(entry)
		}
		if err != nil {
			return nil, err
		}
	}
	return catalogue.Read(&lines, balise, start)
}
