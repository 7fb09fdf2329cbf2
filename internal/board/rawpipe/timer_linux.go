package rawpipe

import (
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A Timer sleeps on a timer of the kernel's, which wakes one thread once. One of Go's wakes three, and some of them twice.
type Timer struct{ file *os.File }

// NewTimer returns one, which falls back on Go's if the kernel has none to give.
func NewTimer() *Timer {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return &Timer{}
	}
	return &Timer{os.NewFile(uintptr(fd), "timer")}
}

// Sleep is [time.Sleep].
func (t *Timer) Sleep(d time.Duration) {
	end := time.Now().Add(d)
	if conn, err := t.file.SyscallConn(); err == nil && d > 0 {
		// Setting the timer forgets its last expiry, so that need not be read.
		_ = conn.Read(func(fd uintptr) (done bool) {
			once := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(time.Until(end)))}
			if once.Value.Nano() <= 0 {
				return true
			}
			_, _, errno := unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, fd, 0, uintptr(unsafe.Pointer(&once)), 0, 0, 0)
			return errno != 0
		})
	}
	time.Sleep(time.Until(end)) // which is no time, unless the kernel's has failed
}

// Close gives the kernel's timer back.
func (t *Timer) Close() error { return t.file.Close() }
