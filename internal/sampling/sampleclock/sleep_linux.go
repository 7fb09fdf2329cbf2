package sampleclock

import (
	"time"

	"golang.org/x/sys/unix"
)

// Sleep asks the kernel directly for a short sleep. An idle Go runtime rounds one up
// to a millisecond, which is four samples at 4000 a second; but its own sleep costs less.
func (system) Sleep(d time.Duration) {
	if d > 2*time.Millisecond {
		time.Sleep(d)
		return
	}
	left := unix.NsecToTimespec(d.Nanoseconds())
	for unix.Nanosleep(&left, &left) == unix.EINTR {
		continue
	}
}
