package c1

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/leu/leu/internal/polled"
	"github.com/leu/leu/telegrams/interfacec"
)

// ErrNoReader says that a named pipe cannot be opened yet.
var ErrNoReader = errors.New("nobody reads the pipe")

// Target returns the function that opens a stream's device, again after each
// failure: a sound device as "hw:CARD,DEVICE", or else a file or a pipe.
func Target(name string) func() (io.WriteCloser, error) {
	if strings.HasPrefix(name, "hw:") {
		return func() (io.WriteCloser, error) { return openSound(name) }
	}
	mode := os.O_TRUNC
	return func() (io.WriteCloser, error) {
		f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|syscall.O_NONBLOCK|mode, 0o666)
		if info, statErr := os.Stat(name); statErr == nil && info.Mode()&fs.ModeNamedPipe != 0 && errors.Is(err, syscall.ENXIO) {
			return nil, ErrNoReader
		} else if err != nil {
			return nil, err
		}
		mode = os.O_APPEND
		polled.Shrink(f) // to 29 ms of the stream, where it would queue half a second
		return Paced(file{polled.File(f), f}, fileBurst), nil
	}
}

// fileBurst has a file written two chunks at a time, since waking up is most of the cost.
const fileBurst = chunkTime + time.Millisecond

type file struct {
	io.WriteCloser
	os *os.File
}

func (f file) Write(p []byte) (int, error) {
	_ = f.os.SetWriteDeadline(time.Now().Add(Lease)) // only a pipe has one
	n, err := f.WriteCloser.Write(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("the pipe's reader took nothing for %v", Lease)
	}
	return n, err
}

type paced struct {
	io.WriteCloser
	burst time.Duration
	start time.Time
	bytes int64
}

// Paced holds a writer that has no clock of its own to the rate of interface C. It waits once it is more than burst ahead.
func Paced(w io.WriteCloser, burst time.Duration) io.WriteCloser {
	return &paced{WriteCloser: w, burst: burst, start: time.Now()}
}

// Write waits afterwards, so that what it writes is fresh.
func (p *paced) Write(cells []byte) (int, error) {
	n, err := p.WriteCloser.Write(cells)
	for p.bytes += int64(n); p.bytes >= interfacec.BytesPerSecond; p.bytes -= interfacec.BytesPerSecond {
		p.start = p.start.Add(time.Second)
	}
	if ahead := time.Duration(p.bytes)*time.Second/interfacec.BytesPerSecond - time.Since(p.start); err == nil && ahead > p.burst {
		time.Sleep(ahead)
	}
	return n, err
}
