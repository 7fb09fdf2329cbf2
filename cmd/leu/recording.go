package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/capture/measure"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/progress"
)

// lampFlags are the flags of the commands that examine one recording, with or without a configuration.
type lampFlags struct {
	captureFlags
	config string
	pairs  []string
}

func (f *lampFlags) register(cmd *cobra.Command) {
	f.captureFlags.register(cmd)
	cmd.Flags().StringVarP(&f.config, "config", "c", "", "the signal's configuration")
	cmd.Flags().StringArrayVar(&f.pairs, "pair", nil, "a `VOLTAGE,CURRENT` that belong together (default: those named alike)")
}

// A recording is an open capture, and what the flags say about it.
type recording struct {
	capture *capture.Capture
	first   time.Duration // the time of its first sample
	site    *site.Site    // nil without a configuration
	pairs   []measure.Pair
	bar     *progress.Bar
}

func (f *lampFlags) openRecording(cmd *cobra.Command, args []string, recorded func(adc.Block)) (*recording, error) {
	paths, err := f.only(args)
	if err != nil {
		return nil, err
	}
	r := &recording{}
	var inputs []adc.Input
	if f.config != "" {
		config, err := loadConfig(f.config)
		if err != nil {
			return nil, err
		}
		r.site, inputs = site.Of(config), config.Inputs()
	}
	r.bar = progress.New(cmd.ErrOrStderr(), cmd.Name(), capture.Size(paths...))
	opts := captureOptions(cmd, r.bar)
	opts.Recorded = recorded
	r.capture, r.first, err = f.open(paths, inputs, opts)
	if err != nil {
		r.bar.Close()
		return nil, err
	}
	if r.pairs, err = findPairs(r.capture.Format().Channels, f.pairs); err != nil {
		r.close()
		return nil, fmt.Errorf("%s: %w", r.capture.Name, err)
	}
	return r, nil
}

func findPairs(channels []adc.Channel, given []string) (pairs []measure.Pair, err error) {
	if len(given) == 0 {
		return measure.FindPairs(channels), nil
	}
	for _, text := range given {
		voltage, current, ok := strings.Cut(text, ",")
		if !ok {
			return nil, fmt.Errorf("--pair %s: name a voltage and a current, as CH1,CH2", text)
		}
		var p measure.Pair
		if p.Voltage, err = capture.FindChannel(channels, strings.TrimSpace(voltage)); err != nil {
			return nil, err
		}
		if p.Current, err = capture.FindChannel(channels, strings.TrimSpace(current)); err != nil {
			return nil, err
		}
		pairs = append(pairs, p)
	}
	return pairs, nil
}

// inputs returns the site's channels of src, which delivers the capture's samples.
func (r *recording) inputs(src adc.Source) (adc.Source, error) {
	var inputs []adc.Input
	for _, c := range r.site.Channels {
		inputs = append(inputs, c.Input())
	}
	selected, err := adc.Select(src, inputs)
	if err != nil {
		return nil, r.capture.Mismatch(err)
	}
	return selected, nil
}

func (r *recording) close() {
	r.bar.Close()
	r.capture.Close()
}
