//go:build !linux

package alsa

import (
	"errors"
	"io"
)

// Open fails: only Linux has ALSA.
func Open(string, Params) (io.WriteCloser, error) { return nil, errors.New("only Linux has ALSA") }
