package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/lineside/lightsignal"
	"github.com/leu/leu/internal/lineside/restrictions"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/lineside/settings"
	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/site"
)

// liveEmulation returns nil unless the source is a scenario, or the emulator without one.
func liveEmulation(set settings.Settings, config *configs.Config) (emulation *service.Emulation, err error) {
	story := &scenario.Scenario{Setup: scenario.Usual(), Duration: math.MaxInt64}
	switch extension := strings.ToLower(filepath.Ext(set.Source)); {
	case len(set.Contacts)+len(set.NextSources) > 0:
		return nil, nil
	case extension == ".yaml" || extension == ".yml":
		if story, err = scenario.Load(set.Source, config); err != nil {
			return nil, err
		}
	case set.Source != "emulator":
		return nil, nil
	}
	player, err := story.Play(config)
	return &service.Emulation{Name: set.Source, Player: player, Obeys: set.SCI.Wanted()}, err
}

// answerInterlockings returns a function that ends every connection.
func answerInterlockings(ctx context.Context, svc *service.Service, set settings.Settings) (stop func(), err error) {
	err = lightsignal.Check(svc.Snapshot().Config)
	if !set.SCI.Wanted() {
		if err == nil && !svc.Emulated() {
			svc.Logf("warning: signals that take commands stay at the fallback without --sci-listen or --sci-connect")
		}
		return func() {}, nil
	} else if err != nil {
		return nil, err
	}
	transport, err := set.SCI.Open()
	if err != nil && !errors.Is(err, sci.ErrUnbound) {
		return nil, err
	}
	if set.SCI.Connect != "" {
		svc.Logf("warning: the open RaSTA bridge serves only its first connection with --sci-connect; prefer --sci-listen")
	}
	ctx, stop = context.WithCancel(ctx)
	go func() {
		if transport == nil {
			mended := svc.Complain("SCI cannot listen at " + set.SCI.Listen)
			bound := svc.Retry(ctx, "sci", "the port for SCI", func() (err error) {
				transport, err = set.SCI.Open()
				return err
			})
			if mended(); !bound {
				return
			}
		}
		if set.SCI.Listen != "" {
			svc.Logf("SCI-LS listening at %s", transport.Address())
		}
		(&lightsignal.Element{Service: svc, Version: set.SCIVersion, Checksum: set.SCIChecksum}).Run(ctx, transport)
	}()
	return stop, nil
}

func restrictionsFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "restrictions", "", "add the temporary speed restrictions of this `FILE` to the telegrams")
}

// loadRestrictions returns nothing without a path.
func loadRestrictions(cmd *cobra.Command, path string, config *configs.Config) ([]leu.Replacement, error) {
	if path == "" {
		if cmd.Flags().Changed("restrictions") {
			return nil, errors.New("--restrictions names no file")
		}
		return nil, nil
	}
	plan, err := restrictions.Load(path, site.Of(config))
	if err != nil {
		return nil, err
	}
	for _, line := range plan.Complaints() {
		fmt.Fprintf(cmd.ErrOrStderr(), "leu: warning: %s: %s\n", path, line)
	}
	return plan.Replacements, nil
}
