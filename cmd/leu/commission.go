package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lab/commission"
	"github.com/leu/leu/internal/pages/commissionreport"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/progress"
)

func init() { commands = append(commands, newCommissionCommand) }

type commissionFlags struct {
	captureFlags
	config, signal   string
	shown            []string
	source, settings string
	wait             seconds
	format           *choiceFlag
}

func newCommissionCommand() *cobra.Command {
	f := commissionFlags{wait: seconds(time.Minute)}
	cmd := &cobra.Command{
		Use:     "commission -c CONFIG [CAPTURE]",
		GroupID: groupSite,
		Short:   "Find crossed, reversed and dead wires, and make a record to sign",
		Long: `Without a capture, commission prints the shortest sequence of permitted steps that
tells every channel from every other, and shows every telegram.

With a capture of those steps, or of the ones in --shown, it finds them in order and
says which chambers, voltages or currents are crossed, reversed or dead, which margins
are thin, and what was never shown. With any error the status is 1.

With --source or --settings it does the same live, and asks for each step in turn.
The service must not be running, and no balise is driven.`,
		Example: `  leu commission -c signal.yaml
  leu commission -c signal.yaml --shown S1,S2,S1 lamps.wav -o record.html
  leu commission -c signal.yaml --settings /etc/leu/settings.yaml -o record.html`,
		RunE: f.run,
	}
	configFlag(cmd, &f.config)
	f.register(cmd)
	f.format = addFormat(cmd, "what to print; yaml is the steps as a scenario", "text", "json", "html", "yaml")
	flags := cmd.Flags()
	flags.StringSliceVar(&f.shown, "shown", nil, "the `STEPS` in their order, such as S1,S2,S1 or A=Ks1,point_1=diverging (default: the printed sequence)")
	flags.StringVar(&f.signal, "signal", "", "only the signal of this `NAME`")
	flags.StringVar(&f.source, "source", "", "take live samples from this `SOURCE`, as 'leu run' does")
	flags.StringVar(&f.settings, "settings", "", "take the source and its converter's settings from this `FILE` of 'leu run'")
	flags.Var(&f.wait, "wait", "live, go on after so long if a step changes nothing")
	return withOutput(cmd, "json", "html", "yaml")
}

func (f *commissionFlags) run(cmd *cobra.Command, args []string) error {
	config, err := loadConfig(f.config)
	if err != nil {
		return err
	}
	steps, usual, err := f.steps(site.Of(config))
	if err != nil {
		return err
	}
	report, origin := commission.Plan(config, steps, usual), commissionreport.Origin{Version: buildVersion()}
	switch live := f.source != "" || f.settings != ""; {
	case live && len(args) > 0:
		return errors.New("give either a capture or a live source")
	case f.format.chosen == "yaml" && (live || len(args) > 0):
		return errors.New("a scenario has only the steps; leave out the samples, or choose another format")
	case f.format.chosen == "yaml":
		_, err = cmd.OutOrStdout().Write(commission.Rehearsal(site.Of(config), steps, commission.Hold(site.Of(config))).YAML())
		return err
	case live:
		report, err = f.lead(cmd, config, steps, usual, &origin)
	case len(args) > 0:
		report, err = f.examine(cmd, args, config, steps, usual, &origin)
	}
	if report == nil {
		return err
	}
	if err = errors.Join(err, writeCommission(cmd.OutOrStdout(), f.format.chosen, report, origin)); err == nil && report.Count(site.Error) > 0 {
		return errWrong
	}
	return err
}

// steps also returns the signal whose aspects go by their bare names, or "".
func (f *commissionFlags) steps(s *site.Site) (steps []commission.Step, usual string, err error) {
	signals := commission.LampSignals(s)
	if signals == nil {
		return nil, "", errors.New("the configuration has no signal with lamps, so there is no wiring to try")
	}
	if f.signal != "" {
		if err := allKnown("signal with lamps", []string{f.signal}, signals); err != nil {
			return nil, "", err
		}
		signals = []string{f.signal}
	}
	if len(signals) == 1 {
		usual = signals[0]
	}
	if f.shown == nil {
		return commission.Sequence(s, signals, f.signal == ""), usual, nil
	}
	if steps, err = commission.ParseSteps(s, f.shown, usual); err != nil || steps == nil {
		return nil, "", fmt.Errorf("--shown: %w", cmp.Or(err, errors.New("it names no step")))
	}
	return steps, usual, nil
}

// examine returns the report on what it could read, with the error that stopped it.
func (f *commissionFlags) examine(cmd *cobra.Command, args []string, config *configs.Config, steps []commission.Step, usual string,
	origin *commissionreport.Origin,
) (*commission.Report, error) {
	paths, err := f.only(args)
	if err != nil {
		return nil, err
	}
	bar := progress.New(cmd.ErrOrStderr(), "commission", capture.Size(paths...))
	defer bar.Close()
	recording, first, err := f.open(paths, config.Inputs(), captureOptions(cmd, bar))
	if err != nil {
		return nil, err
	}
	defer recording.Close()
	session, err := commission.NewSession(config, steps, recording)
	if err != nil {
		return nil, recording.Mismatch(err)
	}
	var readErr error
	for readErr == nil {
		readErr = session.Read()
	}
	if errors.Is(readErr, io.EOF) {
		readErr = nil
	}
	report, err := session.Report(recording.Name, usual, first)
	if origin.How, origin.Simulated = recording.How, recording.Simulated; !recording.Format().Start.IsZero() && !origin.Simulated {
		origin.Begins = recording.Format().Start.Format(time.DateTime)
	}
	return report, errors.Join(readErr, err)
}

func writeCommission(w io.Writer, format string, report *commission.Report, origin commissionreport.Origin) error {
	switch format {
	case "json":
		out := json.NewEncoder(w)
		out.SetIndent("", "  ")
		return out.Encode(report)
	case "html":
		return commissionreport.HTML(w, report, origin)
	}
	return commissionreport.Text(w, report)
}
