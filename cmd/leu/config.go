package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
)

func configFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVarP(path, "config", "c", "", "the configuration `FILE` with the signals and balises")
}

func loadConfig(path string) (*configs.Config, error) {
	if path == "" {
		return nil, errors.New("no configuration is given; name one with -c FILE")
	}
	return configs.Load(path)
}
