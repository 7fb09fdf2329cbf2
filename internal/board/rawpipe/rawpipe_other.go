//go:build !linux

// Package rawpipe reads and writes pipes cheaply on Linux, and in the ordinary way elsewhere.
package rawpipe

import (
	"io"
	"os"
	"time"
)

// Output takes over f. A write that a pipe has not taken within some time fails with [os.ErrDeadlineExceeded].
func Output(f *os.File, patience time.Duration) io.WriteCloser { return impatient{f, patience} }

// Stdin returns standard input.
func Stdin() io.Reader { return os.Stdin }

// A Timer sleeps in the ordinary way.
type Timer struct{}

// NewTimer returns one.
func NewTimer() *Timer { return &Timer{} }

// Sleep is [time.Sleep].
func (*Timer) Sleep(d time.Duration) { time.Sleep(d) }

// Close does nothing.
func (*Timer) Close() error { return nil }
