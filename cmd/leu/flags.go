package main

import (
	"io"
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
