package iio

import (
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// A node is the device file. Its Read never waits: an empty buffer gives 0 and nil.
type node int

func openNode(path string) (io.ReadCloser, error) {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	return node(fd), nil
}

func (n node) Read(p []byte) (int, error) {
	size, err := unix.Read(int(n), p)
	if err == unix.EAGAIN || err == unix.EINTR {
		return 0, nil
	}
	return max(size, 0), err
}

func (n node) Close() error { return unix.Close(int(n)) }
