package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"periph.io/x/conn/v3/physic"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/board"
	"github.com/leu/leu/internal/board/baliseport"
	"github.com/leu/leu/internal/board/rawpipe"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lineside/journal"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/lineside/settings"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/suggest"
)

// liveSources fills in the source, or the several that take its place.
func liveSources(opts *service.Options, set settings.Settings, warn func(string)) (err error) {
	config := opts.Config
	first, firstIsHardware := board.ParseSource(set.Source)
	set.Rate, opts.Measured = cmp.Or(set.Rate, first.UsualRate()), set.Measured
	if len(set.NextSources) == 0 {
		opts.Measured = opts.Measured || firstIsHardware
		opts.Source, err = liveSource(set, config, config.Inputs(), warn)
		return err
	}
	shares, err := shareChannels(set, config.Inputs())
	if err != nil {
		return err
	}
	allHardware := true
	for i, share := range shares {
		own := set
		if i > 0 {
			own.Source, own.Contacts = set.NextSources[i-1].Value, nil
		}
		part := service.Part{}
		if part.Source, err = liveSource(own, config, share, warn); err != nil {
			return err
		}
		for _, in := range share {
			part.Channels = append(part.Channels, in.Name)
		}
		_, isHardware := board.ParseSource(own.Source)
		opts.Parts, allHardware = append(opts.Parts, part), allHardware && isHardware
	}
	opts.Rate, opts.Measured = set.Rate, opts.Measured || allHardware
	return nil
}

// shareChannels gives each source the channels up to the first of the next one. The contacts on GPIO go with the first source.
func shareChannels(set settings.Settings, inputs []adc.Input) ([][]adc.Input, error) {
	var names []string
	for _, in := range inputs {
		names = append(names, in.Name)
	}
	begins := func(name string) int {
		return slices.IndexFunc(set.NextSources, func(p settings.Pair) bool { return p.Name == name })
	}
	for _, next := range set.NextSources {
		if !slices.Contains(names, next.Name) {
			return nil, fmt.Errorf("--next-source: the configuration has no channel %s; %s", next.Name, suggest.Remedy(next.Name, names))
		}
		if next.Value == set.Source {
			return nil, fmt.Errorf("--next-source: %s is the first source too; name another", next.Value)
		}
	}
	shares, at := make([][]adc.Input, 1+len(set.NextSources)), 0
	for _, in := range inputs {
		if next := begins(in.Name); next >= 0 {
			at = 1 + next
		}
		if slices.ContainsFunc(set.Contacts, func(p settings.Pair) bool { return p.Name == in.Name }) {
			shares[0] = append(shares[0], in)
		} else {
			shares[at] = append(shares[at], in)
		}
	}
	if slices.ContainsFunc(shares, func(share []adc.Input) bool { return len(share) == 0 }) {
		return nil, errors.New("--next-source leaves a source without any channel; let it begin at a later one")
	}
	return shares, nil
}

func liveSource(set settings.Settings, config *configs.Config, channels []adc.Input, warn func(string)) (service.Source, error) {
	inputs, isHardware := board.ParseSource(set.Source)
	switch {
	case isHardware:
		return hardwareSource(set, config, inputs)
	case len(set.Contacts) > 0:
		return service.Source{}, errors.New("--contact needs a converter or gpio as the source")
	case set.Source == "" && len(config.Inputs()) == 0:
		return service.Source{}, nil
	case set.Source == "":
		return service.Source{}, errors.New("no source is given; name one with --source, and see 'leu run --help'")
	}
	source := service.Source{Name: "standard input"}
	if set.Source != "-" {
		info, err := os.Stat(set.Source)
		if driver, _, found := strings.Cut(set.Source, ":"); err != nil && found {
			return source, fmt.Errorf("%s is neither a file nor a driver; %s", set.Source, suggest.Remedy(driver, board.Drivers))
		} else if err != nil {
			return source, err
		}
		source.Name, source.Reopen = set.Source, info.Mode()&fs.ModeNamedPipe != 0
	}
	opts := capture.Options{Warn: warn, Note: warn}
	if set.Source == "-" {
		opts.Stdin = rawpipe.Stdin()
	}
	source.Arrives = set.Source == "-" || source.Reopen
	source.Open = func() (adc.Source, error) {
		recording, err := capture.Open(set.Source, opts)
		if err != nil {
			return nil, err
		}
		if err := recording.Explain(channels); err != nil {
			return nil, errors.Join(err, recording.Close())
		}
		if source.Arrives {
			return recording, nil
		}
		return service.RealTime(recording), nil
	}
	return source, nil
}

func hardwareSource(set settings.Settings, config *configs.Config, inputs board.Inputs) (service.Source, error) {
	inputs.Rate, inputs.Trigger, inputs.Sync = set.Rate, set.IIOTrigger, board.ParseLine(set.SyncLine)
	inputs.SPISpeed = physic.Frequency(set.SPIMegahertz * float64(physic.MegaHertz))
	channels := site.Names(site.Of(config).Channels)
	for _, c := range set.Contacts {
		if !slices.Contains(channels, c.Name) {
			return service.Source{}, fmt.Errorf("--contact: the configuration has no channel %s; %s", c.Name, suggest.Remedy(c.Name, channels))
		}
		inputs.Contacts = append(inputs.Contacts, board.Contact{Channel: c.Name, Line: board.ParseLine(c.Value)})
	}
	open := func() (adc.Source, error) { return inputs.Open() }
	return service.Source{Name: set.Source, Open: open, Reopen: true}, inputs.Check()
}

func liveOutputs(set settings.Settings) (outputs []service.Output, err error) {
	inUse := append(capture.Files(set.Source), set.File, set.Config, set.Restrictions, set.RestrictionsCopy, set.TokenFile, set.SCI.Certificate, set.SCI.Key, set.SCI.Authority)
	for _, next := range set.NextSources {
		inUse = append(inUse, capture.Files(next.Value)...)
	}
	if set.Journal != "" {
		inUse = append(inUse, journal.Files(set.Journal)...)
	}
	for _, wire := range set.C1 {
		if wire.Value == "-" || checkNotSource(wire.Value, inUse...) != nil {
			return nil, fmt.Errorf("--c1 %s=%s: that is in use; name another file", wire.Name, wire.Value)
		}
		outputs = append(outputs, service.Output{Balise: wire.Name, Open: baliseport.Target(wire.Value)})
	}
	for _, wire := range set.C4 {
		i := slices.IndexFunc(outputs, func(o service.Output) bool { return o.Balise == wire.Name })
		if i < 0 {
			return nil, fmt.Errorf("--c4: balise %s has no --c1 output to block", wire.Name)
		}
		outputs[i].Blocking = func(ctx context.Context, pulse func()) error {
			return board.WatchPulses(ctx, board.ParseLine(wire.Value), pulse)
		}
	}
	return outputs, nil
}
