package rawpipe

import (
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A Timer sleeps on a timer of the kernel's, which wakes one thread once. One of Go's wakes three, and some of them twice.
type Timer struct{ pipe }

// NewTimer returns one, which falls back on Go's if the kernel has none to give.
func NewTimer() *Timer {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return &Timer{}
	}
	return &Timer{pipe{os.NewFile(uintptr(fd), "timer")}}
}

// Sleep is [time.Sleep].
func (t *Timer) Sleep(d time.Duration) {
	if d > 0 && t.sleep(d) != nil {
		time.Sleep(d)
	}
}

func (t *Timer) sleep(d time.Duration) error {
	conn, err := t.file.SyscallConn()
	if err != nil {
		return err
	}
	var errno unix.Errno
	err = conn.Control(func(fd uintptr) {
		once := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(d))}
		_, _, errno = unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, fd, 0, uintptr(unsafe.Pointer(&once)), 0, 0, 0)
	})
	if err != nil {
		return err
	} else if errno != 0 {
		return errno
	}
	var expiries [8]byte
	_, err = t.Read(expiries[:])
	return err
}
