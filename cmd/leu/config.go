package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
)

func configFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVarP(path, "config", "c", "", "the configuration `FILE` with the signals and balises")
}

func loadConfig(path string) (*configs.Config, error) {
	if path == "" {
		return nil, errors.New("no configuration is given; name one with -c FILE")
	}
	config, err := configs.Load(path)
	if err != nil {
		return nil, err
	}
	if later := site.LaterErrors(config); later != nil {
		for line := range strings.Lines(later.Error() + "\n") {
			fmt.Fprint(os.Stderr, "leu: warning: 'leu check' finds an error: ", line)
		}
	}
	return config, nil
}
