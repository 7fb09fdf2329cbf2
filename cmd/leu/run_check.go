package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/leu/leu/internal/board"
	"github.com/leu/leu/internal/board/baliseport"
	"github.com/leu/leu/internal/lineside/lightsignal"
	"github.com/leu/leu/internal/lineside/monitor"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/lineside/settings"
	"github.com/leu/leu/internal/sci"
)

// tryDevices opens and closes all that a running service would merely warn of. It sends nothing.
func tryDevices(w io.Writer, svc *service.Service, set settings.Settings, opts service.Options, token string) error {
	if set.SCI.Wanted() {
		err := errors.Join(lightsignal.Check(opts.Config), closed(set.SCI.Open()))
		if err != nil && !errors.Is(err, sci.ErrUnbound) {
			return err
		}
	}
	failed := false
	try := func(what string, err error) {
		if err != nil {
			failed = true
			fmt.Fprintf(w, "FAILED  %s: %v\n", what, err)
		} else {
			fmt.Fprintf(w, "ok      %s\n", what)
		}
	}
	try("the settings, and the configuration "+opts.Config.Fingerprint(), nil)
	parts := opts.Parts
	if parts == nil && opts.Source.Open != nil {
		parts = []service.Part{{Source: opts.Source}}
	}
	for _, p := range parts {
		if !p.Arrives { // opening a stream would wait for its writer, and take its first bytes
			try("the source "+p.Name, svc.TrySource(p))
		}
	}
	for _, wire := range set.C1 {
		try("the output of "+wire.Name, baliseport.Try(wire.Value))
	}
	for _, wire := range set.C4 {
		try("the blocking input of "+wire.Name, board.TryInput(board.ParseLine(wire.Value)))
	}
	if set.HealthLine != "" {
		try("the health line", closed(board.OpenOutput(board.ParseLine(set.HealthLine))))
	}
	if set.Watchdog != "" {
		_, err := os.Stat(set.Watchdog) // opening it would start it
		try("the watchdog", err)
	}
	for _, dir := range []string{set.Journal, set.Faults} {
		if dir != "" {
			try("the directory "+dir, tryDirectory(dir))
		}
	}
	if set.Listen != "" {
		try("listening at "+set.Listen, closed(monitor.Listen(set.Listen, token)))
	}
	if set.SCI.Listen != "" {
		try("SCI at "+set.SCI.Listen, closed(set.SCI.Open()))
	}
	if failed {
		return errWrong
	}
	return nil
}

func closed[T io.Closer](opened T, err error) error {
	if err != nil {
		return err
	}
	return opened.Close()
}

func tryDirectory(dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	f, err := os.CreateTemp(dir, "check")
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}
