package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/etcs/telegramfile"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/sheet"
	"github.com/leu/leu/internal/text/textfile"
	"github.com/leu/leu/internal/text/yamlfile"
	"github.com/leu/leu/telegrams/subset036"
)

func init() { commands = append(commands, newTelegramCommand) }

func newTelegramCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "telegram",
		GroupID: groupTelegrams,
		Short:   "Shape, decode, encode, check, compare, export and receive Eurobalise telegrams",
		Long: `Work with Eurobalise telegrams.

An INPUT is a file, - for standard input, or a telegram itself. Without one,
standard input is read. A file has a telegram on each line, as user data or
shaped, in hex, bits, base64 or the fields form; or it has packets in YAML; or
it is a .tgm, .udf or XML file, an export, or a whole configuration.

A bad line is reported with its number, and the others are still done.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newShapeCommand(), newUnshapeCommand(), newVerifyCommand(), newEncodeCommand(),
		newDecodeCommand(), newLintCommand(), newDiffCommand(), newReceiveCommand())
	for _, sub := range cmd.Commands() {
		withOutput(sub, "json", "jsonl", "yaml")
	}
	cmd.AddCommand(newTelegramExportCommand())
	return cmd
}

// A workbench feeds the telegrams of a command's inputs to its work, and keeps score.
type workbench struct {
	cmd      *cobra.Command
	out      *bufio.Writer
	format   telegramfile.Format
	config   string // the input that -c names
	unusable int
	wrong    bool
	enough   bool // no more input is wanted
}

func newWorkbench(cmd *cobra.Command) *workbench {
	return &workbench{cmd: cmd, out: bufio.NewWriterSize(cmd.OutOrStdout(), 64<<10), format: telegramfile.Auto}
}

// A foundTelegram is an entry and the input that it is from.
type foundTelegram struct {
	telegramfile.Entry
	input string
}

func (f foundTelegram) where() string {
	if f.Line == 0 {
		return f.input
	}
	return fmt.Sprintf("%s:%d", f.input, f.Line)
}

// wrongTelegram is a telegram that could be read, and is at fault itself.
type wrongTelegram struct{ error }

// run does the work for each telegram, and returns the command's result.
func (w *workbench) run(inputs []string, work func(foundTelegram) error) error {
	w.each(inputs, work)
	return w.finish()
}

func (w *workbench) each(inputs []string, work func(foundTelegram) error) {
	w.entries(inputs, 0, func(f foundTelegram) bool {
		err := f.Err
		if err == nil {
			err = work(f)
		}
		if err != nil {
			w.report(f.where(), err)
		}
		_, err = w.out.Write(nil)
		return err == nil && !w.enough
	})
}

const maxBadLines = 1000

// entries yields what the inputs hold, bad lines too. skipped counts the arguments before them.
func (w *workbench) entries(inputs []string, skipped int, yield func(foundTelegram) bool) {
	if len(inputs) == 0 {
		inputs = []string{"-"}
	}
	for i, input := range inputs {
		if w.enough {
			return
		}
		in, name, err := w.open(input)
		if err != nil {
			f := foundTelegram{telegramfile.ParseLine(input), fmt.Sprintf("argument %d", skipped+i+1)}
			if f.Err != nil && !telegramfile.IsLiteral(input) {
				f.Err, f.input = fmt.Errorf("cannot be read: %w", err), input
			}
			yield(f)
			continue
		}
		empty, bad := true, 0
		for entry := range w.read(input, in) {
			if empty = false; !yield(foundTelegram{entry, name}) {
				break
			}
			if bad++; entry.Err == nil {
				bad = 0
			} else if bad == maxBadLines {
				yield(foundTelegram{telegramfile.Entry{Err: fmt.Errorf("the rest is not read, after %d bad lines in a row; is it the right file?", bad)}, name})
				break
			}
		}
		if _ = in.Close(); empty {
			yield(foundTelegram{telegramfile.Entry{Err: errors.New("no telegram in it")}, name})
		}
	}
}

// read takes a configuration or a workbook whole, and anything else as it arrives.
func (w *workbench) read(path string, in io.Reader) iter.Seq[telegramfile.Entry] {
	var entries []telegramfile.Entry
	var err error
	switch {
	case path == w.config && path != "" || isConfigFile(path):
		var config *configs.Config
		if config, err = loadReadable(path); err == nil {
			for _, s := range site.Of(config).Stored() {
				entries = append(entries, telegramfile.Entry{Line: s.Line, Balise: s.Balise.Name, Name: s.Name, User: s.UserData, Shaped: s.Shaped})
			}
		}
	case strings.EqualFold(filepath.Ext(path), ".xlsx"):
		var text []byte
		if text, err = sheet.FirstAsCSV(path); err == nil {
			return telegramfile.Read(bytes.NewReader(text), w.format)
		}
	default:
		return telegramfile.Read(flushFirst{in, w.out}, w.format)
	}
	if err != nil {
		entries = []telegramfile.Entry{{Err: err}}
	}
	return slices.Values(entries)
}

var configKey = regexp.MustCompile(`(?m)^(signals|balise_groups) *:`)

func isConfigFile(path string) bool {
	if ending := strings.ToLower(filepath.Ext(path)); ending != ".yaml" && ending != ".yml" {
		return false
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	data, _ := textfile.Read(path, yamlfile.MaxBytes) // the reader of telegrams will say why not
	return configKey.Match(textfile.Decode(data))
}

func (w *workbench) open(input string) (in io.ReadCloser, name string, err error) {
	if input == "-" {
		if f, ok := w.cmd.InOrStdin().(*os.File); ok && term.IsTerminal(int(f.Fd())) {
			w.cmd.PrintErrln("Reading standard input; end with Ctrl-D.")
		}
		return io.NopCloser(w.cmd.InOrStdin()), "standard input", nil
	}
	in, err = os.Open(input)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return in, input, err
}

// flushFirst sends the results so far before it waits for more input, so that a command works in a pipe.
type flushFirst struct {
	io.Reader
	out *bufio.Writer
}

func (f flushFirst) Read(p []byte) (int, error) {
	_ = f.out.Flush() // the writer keeps its error for finish
	return f.Reader.Read(p)
}

func (w *workbench) report(where string, err error) {
	_, invalid := errors.AsType[*subset036.InvalidError](err)
	if _, wrong := errors.AsType[wrongTelegram](err); wrong || invalid || errors.Is(err, telegramfile.ErrMismatch) {
		w.wrong = true
	} else {
		w.unusable++
	}
	_ = w.out.Flush()
	w.cmd.PrintErrf("%s: %v\n", where, err)
}

func (w *workbench) finish() error {
	switch err := w.out.Flush(); {
	case err != nil:
		return fmt.Errorf("writing the results: %w", err)
	case w.unusable == 1:
		return errors.New("1 mistake in the input")
	case w.unusable > 1:
		return fmt.Errorf("%d mistakes in the input", w.unusable)
	case w.wrong:
		return errWrong
	}
	return nil
}

func (w *workbench) line(text string) {
	_, _ = w.out.WriteString(text)
	_ = w.out.WriteByte('\n')
}
