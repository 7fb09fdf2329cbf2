package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// warnOfIgnoredFlags names each value that a later one of the same flag has replaced.
func warnOfIgnoredFlags(cmd *cobra.Command, args []string) {
	flags := pflag.NewFlagSet(cmd.Name(), pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.AddFlagSet(cmd.Flags())
	given := map[string]string{}
	_ = flags.ParseAll(args, func(flag *pflag.Flag, value string) error { // they have been parsed once already
		key := flag.Name
		switch flag.Value.(type) {
		case pflag.SliceValue:
			return nil
		case mappingFlag: // takes one value for each channel
			channel, _, _ := strings.Cut(value, "=")
			key += " " + strings.ToLower(strings.TrimSpace(channel))
		}
		if earlier, repeated := given[key]; repeated && earlier != value {
			cmd.PrintErrf("leu: warning: --%s takes one value; %q is ignored, and %q is used\n", flag.Name, earlier, value)
		}
		given[key] = value
		return nil
	})
}

// choiceFlag is a --format flag that takes one of a few words, the first by default.
type choiceFlag struct {
	choices []string
	chosen  string
}

func addFormat(cmd *cobra.Command, usage string, choices ...string) *choiceFlag {
	f := &choiceFlag{choices, choices[0]}
	cmd.Flags().Var(f, "format", usage+": "+strings.Join(choices, ", "))
	return f
}

func (f *choiceFlag) String() string { return f.chosen }
func (f *choiceFlag) Type() string   { return "FORMAT" }

func (f *choiceFlag) Set(text string) error {
	if text = strings.ToLower(text); !slices.Contains(f.choices, text) {
		return fmt.Errorf("use one of %s", strings.Join(f.choices, ", "))
	}
	f.chosen = text
	return nil
}
