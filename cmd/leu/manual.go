//go:build manual

package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// Only the packaging script builds this command, so that leu carries no Markdown renderer.
func init() {
	commands = append(commands, func() *cobra.Command {
		return &cobra.Command{
			Use: "manual DIR", Hidden: true, Args: cobra.ExactArgs(1),
			RunE: func(cmd *cobra.Command, args []string) error {
				root := cmd.Root()
				root.DisableAutoGenTag = true
				keepLayout(root)
				return doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "leu " + root.Version}, args[0])
			},
		}
	})
}

// keepLayout stops the help texts' tables from being filled like paragraphs.
func keepLayout(cmd *cobra.Command) {
	if cmd.Long != "" {
		cmd.Long = "```\n" + cmd.Long + "\n```"
	}
	for _, sub := range cmd.Commands() {
		keepLayout(sub)
	}
}
