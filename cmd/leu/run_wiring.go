package main

import (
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

func liveSource(set settings.Settings, config *configs.Config, warn func(string)) (service.Source, error) {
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
	arrivesByItself := set.Source == "-" || source.Reopen
	source.Open = func() (adc.Source, error) {
		recording, err := capture.Open(set.Source, opts)
		if err != nil {
			return nil, err
		}
		if err := recording.Explain(config.Inputs()); err != nil {
			return nil, errors.Join(err, recording.Close())
		}
		if arrivesByItself {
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
