//go:build !linux

package iio

import (
	"errors"
	"io"
)

func openNode(string) (io.ReadCloser, error) { return nil, errors.New("only Linux has IIO") }
