//go:build !linux

package watchdog

import (
	"errors"
	"os"
)

func openDevice(string) (*os.File, error) { return nil, errors.New("only Linux has watchdog devices") }
