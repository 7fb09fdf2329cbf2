package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/textfile"
	"github.com/leu/leu/internal/text/yamlfile"
)

func configFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVarP(path, "config", "c", "", "the configuration `FILE` with the signals and balises")
}

func loadConfig(path string) (*configs.Config, error) {
	config, _, err := loadConfigText(path)
	return config, err
}

// loadConfigText also returns the file as it is.
func loadConfigText(path string) (*configs.Config, []byte, error) {
	if path == "" {
		return nil, nil, errors.New("no configuration is given; name one with -c FILE")
	}
	text, err := textfile.Read(path, yamlfile.MaxBytes)
	if err != nil {
		return nil, nil, err
	}
	config, err := configs.Parse(path, text)
	if err != nil {
		return nil, nil, err
	}
	if later := site.LaterErrors(config); later != nil {
		for line := range strings.Lines(later.Error() + "\n") {
			fmt.Fprint(os.Stderr, "leu: warning: 'leu check' finds an error: ", line)
		}
	}
	return config, text, nil
}
