package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/board"
	"github.com/leu/leu/internal/lab/audit"
	"github.com/leu/leu/internal/lineside/settings"
)

// liveRate is that of a converter, unless --rate gives another.
const liveRate = 2000

// A lateFile is opened when it is first read, since a named pipe does not open until it has a writer.
type lateFile func() (*os.File, error)

func (open lateFile) Read(p []byte) (int, error) {
	file, err := open()
	if err != nil {
		return 0, err
	}
	return file.Read(p)
}

func (f *auditFlags) live(cmd *cobra.Command, config *configs.Config, catalogue *audit.Catalogue, balises, files []string) error {
	if f.format != "text" && f.format != "jsonl" {
		return fmt.Errorf("a live audit has no format %q; use text or jsonl", f.format)
	}
	if !f.untouched() || f.shift != 0 {
		return errors.New("a live audit takes the channels as the configuration gives them, and both streams as they arrive")
	}
	live := &audit.Live{Catalogue: catalogue, Taps: map[string]io.Reader{}, Tell: f.teller(cmd.OutOrStdout())}
	for i, path := range files {
		if info, err := os.Stat(path); err != nil {
			return err
		} else if info.Mode().IsRegular() || info.IsDir() {
			return fmt.Errorf("%s does not arrive as it happens; a live audit reads a named pipe or a device", path)
		}
		live.Taps[balises[i]] = lateFile(sync.OnceValues(func() (*os.File, error) { return os.Open(path) }))
	}
	set := settings.Settings{Source: f.source, Rate: cmp.Or(f.rate, liveRate)}
	for _, contact := range f.contacts {
		channel, line, _ := strings.Cut(contact, "=")
		set.Contacts = append(set.Contacts, settings.Pair{Name: channel, Value: line})
	}
	source, err := liveSource(set, config, config.Inputs(), func(text string) { fmt.Fprintln(cmd.ErrOrStderr(), "leu: warning:", text) })
	if err != nil {
		return err
	}
	if f.enableLine != "" {
		line, err := board.OpenOutput(board.ParseLine(f.enableLine))
		if err != nil {
			return err
		}
		defer line.Close()
		live.Enable = line
	}
	raw, err := source.Open()
	if err != nil {
		return err
	}
	if closer, is := raw.(io.Closer); is {
		defer closer.Close()
	}
	src, err := adc.Select(raw, config.Inputs())
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	go func() { <-ctx.Done(); stop() }() // a second signal ends a source that has stalled
	defer stop()
	findings, err := live.Run(ctx, src)
	if err == nil && findings > 0 {
		return errWrong
	}
	return err
}

// teller prints what a live audit has to say. That the output fails is no reason to stop it.
func (f *auditFlags) teller(out io.Writer) func(audit.Finding, bool) {
	return func(finding audit.Finding, consent bool) {
		if f.format == "text" {
			fmt.Fprintln(out, finding)
			return
		}
		_ = json.NewEncoder(out).Encode(struct {
			audit.Finding
			Consent bool `json:"consent"`
		}{finding, consent})
	}
}
