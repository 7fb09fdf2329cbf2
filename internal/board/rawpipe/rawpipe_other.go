//go:build !linux

// Package rawpipe reads and writes pipes cheaply on Linux, and in the ordinary way elsewhere.
package rawpipe

import (
	"io"
	"os"
	"time"
)

// File returns f.
func File(f *os.File) io.ReadWriteCloser { return f }

// Stdin returns standard input.
func Stdin() io.Reader { return os.Stdin }

// Shrink does nothing.
func Shrink(*os.File) {}

// A Timer sleeps in the ordinary way.
type Timer struct{}

// NewTimer returns one.
func NewTimer() *Timer { return &Timer{} }

// Sleep is [time.Sleep].
func (*Timer) Sleep(d time.Duration) { time.Sleep(d) }

// Close does nothing.
func (*Timer) Close() error { return nil }
