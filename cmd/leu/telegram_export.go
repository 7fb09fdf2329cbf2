package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/handover"
	"github.com/leu/leu/internal/text/suggest"
)

type telegramExportFlags struct {
	config, output, format string
	balises, kinds, verify []string
}

func newTelegramExportCommand() *cobra.Command {
	var f telegramExportFlags
	cmd := &cobra.Command{
		Use:   "export -c CONFIG",
		Short: "Write every telegram of every balise, or verify what was read back",
		Long: `Export writes every telegram of a configuration, with its balise's identity, its user
data, its shaped bits and its hash. The fixed and default ones are those to program.

With -o FOLDER/ each balise gets a file of its own, and SHA256SUMS lists them.

With --verify it compares telegrams that were read back from the balises with the
configuration instead, field by field. The status is 1 if one differs.`,
		Example: `  leu telegram export -c signal.yaml -o telegrams.xlsx
  leu telegram export -c signal.yaml --kind fixed,default --format tgm -o balises/
  leu telegram export -c signal.yaml --verify read-back.tgm`,
		Args: cobra.NoArgs,
		RunE: f.run,
	}
	configFlag(cmd, &f.config)
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "", "csv, xlsx, json, tgm or udf (default: by the file's ending, or csv); with --verify, text or json")
	flags.StringVarP(&f.output, "output", "o", "", "write to this `FILE`, or to a folder if it ends in / or has no ending")
	flags.StringArrayVar(&f.balises, "balise", nil, "only the balise, or the group, of this `NAME`; may be repeated")
	flags.StringSliceVar(&f.kinds, "kind", nil, "only these `KINDS`: switched, fallback, default, fixed")
	flags.StringArrayVar(&f.verify, "verify", nil, "compare with the telegrams in this `FILE` or folder; may be repeated")
	return cmd
}

func (f *telegramExportFlags) run(cmd *cobra.Command, args []string) error {
	list, err := f.list()
	if err != nil {
		return err
	}
	if f.verify != nil {
		chooseFormat(cmd, f.output, "json")
		return redirect(cmd, f.output, args, func(cmd *cobra.Command, _ []string) error { return f.compare(cmd, list) })
	}
	info, err := os.Stat(f.output)
	ending := strings.TrimPrefix(filepath.Ext(f.output), ".")
	folder := err == nil && info.IsDir() || strings.HasSuffix(f.output, "/") || err != nil && ending == "" && f.output != "" && f.output != "-" && f.format == ""
	if folder {
		ending = ""
	}
	format := strings.ToLower(cmp.Or(f.format, ending, "csv"))
	write := handover.Formats[format]
	switch {
	case write == nil:
		return fmt.Errorf("unknown format %q; use %s, and -o FOLDER/ for a file for each balise", format, strings.Join(slices.Sorted(maps.Keys(handover.Formats)), ", "))
	case !folder:
		return writeDocument(cmd, f.output, f.config, func(w io.Writer) error { return write(w, list) })
	}
	others, err := handover.WriteFolder(f.output, format, list)
	if others != nil {
		cmd.PrintErrf("leu: warning: %s also holds %.300s, which this export did not write\n", f.output, strings.Join(others, ", "))
	}
	return err
}

// list returns the telegrams that the flags ask for.
func (f *telegramExportFlags) list() (handover.List, error) {
	config, err := loadConfig(f.config)
	if err != nil {
		return handover.List{}, err
	}
	list, err := handover.Of(config)
	if err != nil {
		return list, err
	}
	var names []string
	for _, g := range site.Of(config).Groups {
		names = append(append(names, g.Name), site.Names(g.Balises)...)
	}
	kinds := []string{site.KindSwitched, site.KindFallback, site.KindDefault, site.KindFixed}
	if err := cmp.Or(allKnown("balise or group", f.balises, names), allKnown("kind", f.kinds, kinds)); err != nil {
		return list, err
	}
	list.Telegrams = slices.DeleteFunc(list.Telegrams, func(t handover.Telegram) bool {
		return f.balises != nil && !slices.Contains(f.balises, t.Balise) && !slices.Contains(f.balises, t.Group) || f.kinds != nil && !slices.Contains(f.kinds, t.Kind)
	})
	if len(list.Telegrams) == 0 {
		return list, errors.New("the configuration has no such telegrams")
	}
	return list, nil
}

func allKnown(what string, given, known []string) error {
	for _, name := range given {
		if !slices.Contains(known, name) {
			return fmt.Errorf("unknown %s %q; %s", what, name, suggest.Remedy(name, known))
		}
	}
	return nil
}

// maxReadBack is how many more telegrams than the site has are compared.
const maxReadBack = 10_000

// locatedVerdict is a verdict in JSON.
type locatedVerdict struct {
	Input string `json:"input"`
	Line  int    `json:"line,omitempty"`
	handover.Verdict
}

func (f *telegramExportFlags) compare(cmd *cobra.Command, list handover.List) error {
	format := strings.ToLower(cmp.Or(f.format, "text"))
	if format != "text" && format != "json" {
		return fmt.Errorf("unknown format %q; with --verify, use text or json", f.format)
	}
	w, verifier, matching := newWorkbench(cmd), handover.NewVerifier(list), 0
	verdicts := []locatedVerdict{}
	w.each(filesIn(f.verify), func(found foundTelegram) error {
		if len(verdicts) == maxReadBack+len(list.Telegrams) || verifier.Exhausted() {
			w.enough = true
			return fmt.Errorf("the rest is not read, after %d telegrams of which %d differ; is it the read-back of this site?", len(verdicts), len(verdicts)-matching)
		}
		v := locatedVerdict{Input: found.input, Line: found.Line}
		if read, err := found.decode(); err != nil {
			v.Balise, v.Telegram, v.Remark = found.Balise, found.Name, err.Error()
		} else {
			v.Verdict = verifier.Check(found.Entry, read)
		}
		if verdicts, w.wrong = append(verdicts, v), w.wrong || !v.Matches; v.Matches {
			matching++
		}
		if format == "text" {
			printVerdict(w.out, found.where(), v.Verdict)
		}
		return nil
	})
	unread := verifier.Unread()
	if format == "json" {
		_ = json.NewEncoder(w.out).Encode(struct { // finish reports a failed write
			Fingerprint string           `json:"fingerprint"`
			Telegrams   []locatedVerdict `json:"telegrams"`
			Unread      []string         `json:"not_read_back"`
		}{list.Fingerprint, verdicts, append([]string{}, unread...)})
	} else {
		fmt.Fprintf(w.out, "%d of %d telegrams are as configuration %.16s has them\n", matching, len(verdicts), list.Fingerprint)
	}
	err := w.finish()
	if unread != nil {
		cmd.PrintErrf("leu: warning: not read back: %s\n", strings.Join(unread, ", "))
	}
	return err
}

// filesIn puts its files in the place of each folder.
func filesIn(paths []string) (files []string) {
	for _, path := range paths {
		entries, _ := os.ReadDir(path) // what is no folder is tried as a file
		before := len(files)
		for _, e := range entries {
			if !e.IsDir() && e.Name() != handover.Checksums && !strings.HasPrefix(e.Name(), ".") {
				files = append(files, filepath.Join(path, e.Name()))
			}
		}
		if len(files) == before {
			files = append(files, path)
		}
	}
	return files
}

func printVerdict(out io.Writer, where string, v handover.Verdict) {
	words := []string{where, "DIFFERS"}
	if v.Matches {
		words[1] = "ok"
	}
	if v.Balise != "" {
		words = slices.Insert(words, 1, fmt.Sprintf("balise %s, telegram %s", v.Balise, cmp.Or(v.Telegram, "unknown")))
	}
	if v.Remark != "" {
		words = append(words, v.Remark)
	}
	fmt.Fprintln(out, strings.Join(words, ": "))
	for _, d := range v.Differences {
		fmt.Fprintf(out, "  %s: %s, but %s was read\n", d.Where, d.A, d.B)
	}
	if v.PermitsMore != nil {
		fmt.Fprintf(out, "  PERMITS MORE: %s\n", strings.Join(v.PermitsMore, ", "))
	}
}
