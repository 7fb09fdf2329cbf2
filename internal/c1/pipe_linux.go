package c1

import (
	"os"

	"golang.org/x/sys/unix"
)

// shrinkPipe leaves a pipe one page, 29 ms of the stream, where it would queue half a second.
func shrinkPipe(f *os.File) {
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 1) }) // fails for all but a pipe
	}
}
