//go:build !linux

package sampleclock

import "time"

func (system) Sleep(d time.Duration) { time.Sleep(d) }
