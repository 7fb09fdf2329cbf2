package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leu/leu/internal/lineside/service"
)

func init() { commands = append(commands, newReloadCommand) }

func newReloadCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "reload SOCKET",
		GroupID: groupOperate,
		Short:   "Have a running service load its configuration again, and say whether it did",
		Long: `Reload asks the service that runs with '--control SOCKET' to load its configuration
again, as SIGHUP does, and waits for the outcome. If the service refuses it, the
reason is printed and the status is 1. The service then goes on as it was.`,
		Example: "  leu reload /run/leu/control",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			taken, detail, err := service.AskReload(args[0])
			switch {
			case err != nil:
				return err
			case !taken:
				fmt.Fprintln(cmd.ErrOrStderr(), "leu: the configuration stays as it was:", detail)
				return errWrong
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), "in force: fingerprint", detail)
			return err
		},
	}
}
