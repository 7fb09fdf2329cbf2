package rawpipe

import (
	"io"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// An output is a pipe that Go does not poll, or its reader would wake us with each read.
type output struct {
	fd       int
	patience time.Duration
}

// Output takes over f, which must not block. A pipe is left one page of buffer, and a write
// that it has not taken within some time fails with [os.ErrDeadlineExceeded].
func Output(f *os.File, patience time.Duration) io.WriteCloser {
	fd := -1
	if conn, err := f.SyscallConn(); err == nil && isPipe(f) {
		_ = conn.Control(func(own uintptr) { // f stays if this fails
			_, _ = unix.FcntlInt(own, unix.F_SETPIPE_SZ, 1)
			fd, _ = unix.FcntlInt(own, unix.F_DUPFD_CLOEXEC, 0)
		})
	}
	if fd < 0 {
		return impatient{f, patience}
	}
	_ = f.Close() // nothing has been written
	return &output{fd, patience}
}

func (o *output) Write(data []byte) (done int, err error) {
	for start := time.Now(); done < len(data); {
		n, _, errno := unix.RawSyscall(unix.SYS_WRITE, uintptr(o.fd), uintptr(unsafe.Pointer(&data[done])), uintptr(len(data)-done))
		if errno == 0 {
			done += int(n)
			continue
		}
		left := o.patience - time.Since(start)
		if errno != unix.EAGAIN {
			return done, errno
		} else if left <= 0 {
			return done, os.ErrDeadlineExceeded
		}
		_, _ = unix.Poll([]unix.PollFd{{Fd: int32(o.fd), Events: unix.POLLOUT}}, 1+int(left.Milliseconds())) // the next write tells
	}
	return done, nil
}

func (o *output) Close() error {
	fd := o.fd
	o.fd = -1
	return unix.Close(fd)
}
