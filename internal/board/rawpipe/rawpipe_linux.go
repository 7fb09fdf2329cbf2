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
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// An input is a pipe that Go polls.
type input struct {
	conn syscall.RawConn
	try  func(fd uintptr) bool // bound once, since binding allocates

	data  []byte
	n     uintptr
	errno unix.Errno
}

// Stdin returns standard input. A pipe is opened afresh, so that its other users still find it blocking.
func Stdin() io.Reader {
	if isPipe(os.Stdin) {
		if f, err := os.OpenFile("/proc/self/fd/0", os.O_RDONLY|unix.O_NONBLOCK, 0); err == nil {
			return newInput(f)
		}
	}
	return os.Stdin
}

func newInput(f *os.File) io.Reader {
	conn, err := f.SyscallConn()
	if err != nil || f.SetDeadline(time.Time{}) != nil {
		return f
	}
	in := &input{conn: conn}
	in.try = func(fd uintptr) bool {
		in.n, _, in.errno = unix.RawSyscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(unsafe.SliceData(in.data))), uintptr(len(in.data)))
		return in.errno != unix.EAGAIN
	}
	return in
}

func isPipe(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}

func (in *input) Read(data []byte) (int, error) {
	in.data = data
	switch err := in.conn.Read(in.try); {
	case err != nil:
		return 0, err
	case in.errno != 0:
		return 0, in.errno
	case in.n == 0 && len(data) > 0:
		return 0, io.EOF
	}
	return int(in.n), nil
}
