// Package rawpipe reads and writes pipes, and sleeps, without telling Go's scheduler.
//
// Every ordinary system call of an idle program wakes the runtime's monitor
// thread. At a few hundred a second, that costs more than the encoder. A call
// that cannot block does not need the monitor.
package rawpipe

import (
	"io"
	"io/fs"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

type pipe struct{ file *os.File }

// File returns f, which is read and written more cheaply if it is a pipe that Go polls.
func File(f *os.File) io.ReadWriteCloser {
	if !isPipe(f) || f.SetDeadline(time.Time{}) != nil {
		return f
	}
	return pipe{f}
}

// Stdin returns standard input. A pipe is opened afresh, so that its other users still find it blocking.
func Stdin() io.Reader {
	if isPipe(os.Stdin) {
		if f, err := os.OpenFile("/proc/self/fd/0", os.O_RDONLY|unix.O_NONBLOCK, 0); err == nil {
			return File(f)
		}
	}
	return os.Stdin
}

// Shrink leaves a pipe one page of buffer, and anything else as it is.
func Shrink(f *os.File) {
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 1) }) // fails for all but a pipe
	}
}

func isPipe(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}

func (p pipe) Read(data []byte) (int, error) {
	n, err := p.call(unix.SYS_READ, data)
	if n == 0 && err == nil && len(data) > 0 {
		err = io.EOF
	}
	return n, err
}

func (p pipe) Write(data []byte) (done int, err error) {
	for n := 0; done < len(data) && err == nil; done += n {
		n, err = p.call(unix.SYS_WRITE, data[done:])
	}
	return done, err
}

func (p pipe) Close() error { return p.file.Close() }

func (p pipe) call(trap uintptr, data []byte) (int, error) {
	conn, err := p.file.SyscallConn()
	if err != nil {
		return 0, err
	}
	when := conn.Read
	if trap == unix.SYS_WRITE {
		when = conn.Write
	}
	var n uintptr
	var errno unix.Errno
	err = when(func(fd uintptr) bool {
		n, _, errno = unix.RawSyscall(trap, fd, uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)))
		return errno != unix.EAGAIN
	})
	switch {
	case err != nil:
		return 0, err
	case errno != 0:
		return 0, errno
	}
	return int(n), nil
}
