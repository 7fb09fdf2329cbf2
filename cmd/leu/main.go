// Command leu is a Lineside Electronic Unit for ETCS Level 1, and the tools around it.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is set by the release build.
var version string

// The jobs by which the help groups the commands. Each command names its own as its GroupID.
const (
	groupDesign    = "Design and check a configuration:"
	groupTry       = "Try it without hardware:"
	groupSite      = "Commission a site, and examine recordings:"
	groupOperate   = "Run it at the lineside:"
	groupTelegrams = "Work with telegrams:"
)

// commands is filled by each command's file.
var commands []func() *cobra.Command

// errWrong ends a command with status 1: the thing examined is wrong, and the
// command has said how. Any other error is unusable input or usage, status 2.
var errWrong = errors.New("the thing examined is wrong")

func main() {
	err := newRootCommand().Execute()
	switch {
	case err == nil:
	case errors.Is(err, errWrong):
		os.Exit(1)
	default:
		fmt.Fprintln(os.Stderr, "leu:", err)
		os.Exit(2)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "leu",
		Short: "A Lineside Electronic Unit for ETCS Level 1",
		Long: `leu measures a railway signal's lamp circuits, recognises the aspect, and sends
the matching Eurobalise telegram, or a stop telegram when in doubt.

It is not certified, has no independent second channel, and has not run on hardware.

Exit status: 0 done, 1 the thing examined is wrong, 2 unusable input or usage.`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	root.PersistentPreRun = func(cmd *cobra.Command, _ []string) { warnOfIgnoredFlags(cmd, os.Args[1:]) }
	for _, title := range []string{groupDesign, groupTry, groupSite, groupOperate, groupTelegrams} {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
	}
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	explainArguments(root)
	return root
}

// explainArguments adds the usage to Cobra's bare count of arguments, on all commands beneath parent.
func explainArguments(parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		explainArguments(cmd)
		if check := cmd.Args; check != nil && !cmd.HasSubCommands() {
			cmd.Args = func(cmd *cobra.Command, args []string) error {
				if err := check(cmd, args); err != nil {
					return fmt.Errorf("%w; the usage is '%s'", err, cmd.UseLine())
				}
				return nil
			}
		}
	}
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "0.1.0-dev"
}
