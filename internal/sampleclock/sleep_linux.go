package sampleclock

import (
	"time"

	"golang.org/x/sys/unix"
)

// Sleep asks the kernel directly: an idle Go runtime rounds a sleep up to a
// millisecond, which is four samples at 4000 a second.
func (system) Sleep(d time.Duration) {
	left := unix.NsecToTimespec(d.Nanoseconds())
	for unix.Nanosleep(&left, &left) == unix.EINTR {
		continue
	}
}
