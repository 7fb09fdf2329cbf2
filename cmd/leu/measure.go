package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture/calibrate"
	"github.com/leu/leu/internal/capture/measure"
)

func init() { commands = append(commands, newMeasureCommand) }

const defaultEvery = 100 * time.Millisecond

func newMeasureCommand() *cobra.Command {
	var (
		flags  lampFlags
		format string
		every  seconds
	)
	cmd := &cobra.Command{
		Use:     "measure CAPTURE",
		GroupID: groupSite,
		Short:   "Show what a capture holds: RMS, frequency, distortion, power and phase",
		Long: `Show what a capture holds, and how it was read: RMS, frequency and harmonic
distortion of each channel in the file's own unit, and power and phase of each
voltage and current that belong together. No configuration is needed.

With a configuration, show also each chamber's margin to its windows, and hint at
a reversed sensor or an offset. With --format csv, give the measurements over time.`,
		Example: `  leu measure record.cfg
  leu measure --gain CH2=0.1A --pair CH1,CH2 scope.csv
  leu measure --every 20ms --from 12 --to 14 lamps.wav > levels.csv
  leu measure -c signal.yaml lamps.wav`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if every != 0 && !cmd.Flags().Changed("format") {
				format = "csv"
			}
			switch {
			case format != "text" && format != "json" && format != "csv":
				return fmt.Errorf("unknown format %q; use text, json or csv", format)
			case every != 0 && format != "csv":
				return errors.New("--every gives measurements over time, which need --format csv")
			}
			var totals measure.Totals
			var recorded func(adc.Block)
			if flags.untouched() && format != "csv" {
				recorded = totals.Add
			}
			r, err := flags.openRecording(cmd, args, recorded)
			if err != nil {
				return err
			}
			defer r.close()
			if format == "csv" {
				return measureOverTime(r, r.bar.Writer(cmd.OutOrStdout()), cmp.Or(time.Duration(every), defaultEvery))
			}
			report, readErr := measureWhole(r, &totals, recorded == nil)
			if r.bar.Close(); report == nil {
				return readErr
			}
			return cmp.Or(readErr, report.write(cmd.OutOrStdout(), format))
		},
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&format, "format", "text", "text, json, or csv for measurements over time")
	cmd.Flags().Var(&every, "every", "time from one row of CSV to the next (default 100ms)")
	return withOutput(cmd, "json", "csv")
}

// A tap shows each block to a function on its way.
type tap struct {
	adc.Source
	see func(adc.Block)
}

func (t tap) Read() (adc.Block, error) {
	block, err := t.Source.Read()
	if err == nil {
		t.see(block)
	}
	return block, err
}

func (t tap) drain() error {
	for {
		if _, err := t.Read(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func measureOverTime(r *recording, w io.Writer, every time.Duration) (err error) {
	src, pairs := adc.Source(r.capture), r.pairs
	if r.site != nil {
		if src, err = r.inputs(src); err != nil {
			return err
		}
		pairs = calibrate.Pairs(r.site)
	}
	series := measure.NewSeries(w, src.Format().Channels, pairs, r.first.Seconds())
	meter := measure.NewMeter(src.Format(), pairs, every.Seconds(), series.Add)
	err = tap{src, meter.Feed}.drain()
	meter.Flush()
	return cmp.Or(err, series.Flush())
}

type measurements struct {
	*measure.Report
	Chambers []calibrate.Survey `json:"chambers,omitempty"`
}

// measureWhole returns what it could read, with the error that stopped it.
func measureWhole(r *recording, totals *measure.Totals, addTotals bool) (*measurements, error) {
	c, m := r.capture, &measurements{}
	meter := measure.NewMeter(c.Format(), r.pairs, 0, func(row *measure.Row) {
		m.Report = measure.NewReport(c.Format(), c.MeanRate(), *totals, r.pairs, row)
		m.File, m.ReadAs = c.Name, c.How
	})
	all := tap{c, func(block adc.Block) {
		if meter.Feed(block); addTotals {
			totals.Add(block)
		}
	}}
	var err error
	if r.site == nil {
		err = all.drain()
	} else {
		var src adc.Source
		if src, err = r.inputs(all); err != nil {
			return nil, err
		}
		m.Chambers, err = calibrate.Margins(r.site, src)
	}
	if len(*totals) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("%s: it holds no samples", c.Name))
	}
	meter.Flush()
	return m, err
}

func (m *measurements) write(w io.Writer, format string) error {
	if format == "json" {
		out := json.NewEncoder(w)
		out.SetIndent("", "  ")
		return out.Encode(m)
	}
	if err := m.WriteText(w); err != nil || m.Chambers == nil {
		return err
	}
	return calibrate.WriteSurveys(w, m.Chambers)
}
