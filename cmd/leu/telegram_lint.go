package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/lint"
	"github.com/leu/leu/internal/etcs/telegramfile"
	"github.com/leu/leu/internal/site"
)

// locatedFinding is a finding in JSON.
type locatedFinding struct {
	Input string `json:"input"`
	Line  int    `json:"line,omitempty"`
	lint.Finding
}

func newLintCommand() *cobra.Command {
	var asGroup bool
	var config string
	cmd := &cobra.Command{
		Use:   "lint [INPUT...]",
		Short: "Hold telegrams against the engineering rules",
		Long: `Hold each telegram against the rules of SUBSET-026 and SUBSET-040. With --group,
the inputs are the telegrams that a train reads from one balise group, and the
rules for a whole message apply too. The telegrams of a configuration are taken
group by group, in each aspect. The status is 1 with any error.`,
	}
	format := addFormat(cmd, "what to print", "text", "jsonl")
	configFlag(cmd, &config)
	cmd.Flags().BoolVar(&asGroup, "group", false, "take the telegrams together, one for each balise of a group")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, count, linted := newWorkbench(cmd), map[lint.Severity]int{}, 0
		tell := func(f foundTelegram, finding lint.Finding) {
			if count[finding.Severity]++; format.chosen == "text" {
				fmt.Fprintf(w.out, "%s: %s\n", f.where(), finding)
			} else {
				_ = json.NewEncoder(w.out).Encode(locatedFinding{f.input, f.Line, finding}) // finish reports a failed write
			}
		}
		show := func(found []foundTelegram, findings []lint.Finding) {
			linted += len(found)
			for _, finding := range findings {
				tell(found[finding.Telegram], finding)
			}
		}
		var found []foundTelegram
		var group []*etcs.Telegram
		configPaths := slices.DeleteFunc(slices.Clone(args), func(path string) bool { return !isConfigFile(path) })
		if args = slices.DeleteFunc(args, isConfigFile); config != "" {
			configPaths = append(configPaths, config)
		}
		for _, path := range configPaths {
			stored, err := lintConfig(path, tell)
			if linted += stored; err != nil {
				w.report(path, err)
			}
		}
		lintOne := func(f foundTelegram) error {
			t, err := f.decode()
			switch {
			case err != nil:
				return err
			case !asGroup:
				show([]foundTelegram{f}, lint.Telegram(t))
			case len(group) == 8:
				return errors.New("a group has at most 8 balises; leave out --group to take each telegram alone")
			default:
				found, group = append(found, f), append(group, t)
			}
			return nil
		}
		if len(args) > 0 || len(configPaths) == 0 {
			w.each(args, lintOne)
		}
		show(found, lint.Group(group))
		if format.chosen == "text" && linted > 0 {
			fmt.Fprintf(w.out, "telegrams: %d, errors: %d, warnings: %d, notes: %d\n", linted, count[lint.Error], count[lint.Warning], count[lint.Note])
		}
		w.wrong = w.wrong || count[lint.Error] > 0
		return w.finish()
	}
	return cmd
}

// lintConfig tells what the checker has found in a configuration's telegrams, and returns their number.
func lintConfig(path string, tell func(foundTelegram, lint.Finding)) (int, error) {
	config, err := loadReadable(path)
	if err != nil {
		return 0, err
	}
	for _, f := range config.Findings() {
		if rule, is := strings.CutPrefix(f.Rule, "telegram-lint/"); is || f.Rule == "telegram-malformed" {
			tell(foundTelegram{telegramfile.Entry{Line: f.Line}, path}, lint.Finding{Severity: f.Severity, Rule: rule, Message: f.Message})
		}
	}
	return len(site.Of(config).Stored()), nil
}
