package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/pages/incident"
)

// A presenter returns the sink that shows a run to the user, and sets what that needs of the encoder.
type presenter func(incident.Origin, *leu.Options) replay.Sink

func printing(printer replay.Sink) presenter {
	return func(origin incident.Origin, _ *leu.Options) replay.Sink { return replay.Later(origin.First, printer) }
}

func reporting(out io.Writer, config *configs.Config) presenter {
	return func(origin incident.Origin, opts *leu.Options) replay.Sink {
		origin.Version = buildVersion()
		report := incident.New(out, config, origin)
		opts.Observe = report.Observe
		return report
	}
}

func isHTML(format string) bool { return strings.EqualFold(format, "html") }

func checkEventFormat(format string) error {
	if _, err := replay.NewPrinter(io.Discard, format); err != nil && !isHTML(format) {
		return fmt.Errorf("%w, html", err)
	}
	return nil
}
