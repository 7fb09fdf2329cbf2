//go:build !linux

// Package rawpipe reads and writes pipes cheaply on Linux, and in the ordinary way elsewhere.
package rawpipe

import (
	"io"
	"os"
)

// File returns f.
func File(f *os.File) io.ReadWriteCloser { return f }

// Stdin returns standard input.
func Stdin() io.Reader { return os.Stdin }

// Shrink does nothing.
func Shrink(*os.File) {}
