package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/sitediff"
)

func init() { commands = append(commands, newConfigDiffCommand) }

func newConfigDiffCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:     "diff OLD NEW",
		GroupID: groupDesign,
		Short:   "Say what changed in meaning between two configurations",
		Long: `Diff compares two configurations by what they mean. Comments, layout, and whether
a telegram is written in hex or in packets make no difference. It says PERMITS MORE
of each telegram that does, and of each wider window or longer tolerance at the lamps.
The status is 0 if they mean the same, and 1 if not.`,
		Example: "  git show HEAD:signal.yaml | leu diff - signal.yaml",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if format != "text" && format != "json" {
				return fmt.Errorf("unknown format %q; use text or json", format)
			}
			before, errBefore := loadReadable(args[0])
			after, errAfter := loadReadable(args[1])
			if err := errors.Join(errBefore, errAfter); err != nil {
				return err
			}
			for i, c := range []*configs.Config{before, after} {
				if c.Err() != nil {
					fmt.Fprintf(cmd.ErrOrStderr(), "leu: note: %s has errors; see 'leu check'\n", args[i])
				}
			}
			return printDiff(cmd, format, before, after)
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "text or json")
	return withOutput(cmd, "json")
}

// loadReadable lets a configuration break rules, but not its format: what was not read could not be compared.
func loadReadable(path string) (*configs.Config, error) {
	config, err := configs.Examine(path)
	if err != nil {
		return nil, err
	}
	for _, f := range config.Findings() {
		if f.Rule == "format" {
			return nil, config.Err()
		}
	}
	return config, nil
}

func printDiff(cmd *cobra.Command, format string, before, after *configs.Config) error {
	out, changes := bufio.NewWriter(cmd.OutOrStdout()), sitediff.Compare(site.Of(before), site.Of(after))
	switch {
	case format == "json":
		_ = json.NewEncoder(out).Encode(struct { // Flush has its error
			Old     string            `json:"old_fingerprint"`
			New     string            `json:"new_fingerprint"`
			Changes []sitediff.Change `json:"changes"`
		}{before.Fingerprint(), after.Fingerprint(), changes})
	case len(changes) == 0:
		fmt.Fprintln(out, "no change in meaning; fingerprint", after.Fingerprint())
	default:
		sitediff.Write(out, changes)
		fmt.Fprintf(out, "fingerprint: %s -> %s\n", before.Fingerprint(), after.Fingerprint())
	}
	if err := out.Flush(); err != nil || len(changes) == 0 {
		return err
	}
	return errWrong
}
