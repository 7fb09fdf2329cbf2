package main

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/pages/drivereport"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/progress"
)

func init() { commands = append(commands, newDriveCommand) }

var driveFormats = map[string]func(io.Writer, *drive.Report) error{
	"text": func(w io.Writer, r *drive.Report) error { _, err := io.WriteString(w, r.Text()); return err },
	"json": func(w io.Writer, r *drive.Report) error { return json.NewEncoder(w).Encode(r) },
	"html": func(w io.Writer, r *drive.Report) error { return drivereport.HTML(w, r, buildVersion()) },
}

type driveFlags struct {
	config, format  string
	signals, trains []string
}

func newDriveCommand() *cobra.Command {
	var f driveFlags
	cmd := &cobra.Command{
		Use:     "drive -c CONFIG",
		GroupID: groupTry,
		Short:   "Run trains over the balise groups, and report what is unsafe or unusable",
		Long: `Drive lets a reference train read the groups' bits on every route and aspect, and
holds what it then believes against the track plan. It also runs against each
signal, misses each balise, and meets each group at its fallback and its default.
Without a plan it lays the track out from the telegrams, and says what it assumed.

With any error the status is 1.`,
		Example: `  leu drive -c configs/station.yaml
  leu drive -c configs/station.yaml -o runs.html
  leu drive -c configs/station.yaml --signal A --train freight-g,70,700,80`,
		Args: cobra.NoArgs,
		RunE: f.run,
	}
	configFlag(cmd, &f.config)
	cmd.Flags().StringVar(&f.format, "format", "text", "text, json or html")
	cmd.Flags().StringArrayVar(&f.signals, "signal", nil, "start only at the signal of this `NAME`; may be repeated")
	cmd.Flags().StringArrayVar(&f.trains, "train", nil, "drive this train instead of the two usual ones: `BRAKE,LAMBDA,METRES,KMH`; may be repeated")
	return withOutput(cmd, "json", "html")
}

func (f *driveFlags) run(cmd *cobra.Command, _ []string) error {
	write := driveFormats[f.format]
	if write == nil {
		return fmt.Errorf("unknown format %q; use text, json or html", f.format)
	}
	var trains []drive.Train
	for _, text := range f.trains {
		train, err := drive.ParseTrain(text)
		if err != nil {
			return err
		}
		trains = append(trains, train)
	}
	if trains == nil {
		trains = drive.DefaultTrains()
	}
	config, err := loadConfig(f.config)
	if err != nil {
		return err
	}
	if err := allKnown("signal", f.signals, site.Names(site.Of(config).Signals)); err != nil {
		return err
	}
	runs := drive.New(config, trains, f.signals)
	bar := progress.New(cmd.ErrOrStderr(), "routes and groups", int64(runs.Parts()))
	report, err := runs.Run(cmd.Context(), func() { bar.Add(1) })
	if bar.Close(); err != nil {
		return err
	}
	if err := write(cmd.OutOrStdout(), report); err != nil || report.Count(site.Error) == 0 {
		return err
	}
	if f.format == "html" || cmd.Flags().Changed("output") {
		fmt.Fprintln(cmd.ErrOrStderr(), report.Summary())
	}
	return errWrong
}
