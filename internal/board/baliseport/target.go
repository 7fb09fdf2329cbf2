package baliseport

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/leu/leu/internal/board/rawpipe"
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
		// A page is 29 ms of the stream, where a pipe would queue half a second.
		timer := rawpipe.NewTimer()
		return &file{timer: timer, out: &paced{WriteCloser: rawpipe.Output(f, Lease), start: time.Now(), sleep: timer.Sleep}}, nil
	}
}

// Try opens a target and closes it, but neither empties nor makes a file. A pipe need not have its reader yet.
func Try(name string) error {
	if strings.HasPrefix(name, "hw:") {
		device, err := openSound(name)
		if err != nil {
			return err
		}
		return device.Close()
	}
	info, err := os.Stat(name)
	if err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		return nil
	}
	f, openErr := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|syscall.O_NONBLOCK, 0o666)
	if openErr != nil {
		return openErr
	}
	if err != nil {
		return errors.Join(f.Close(), os.Remove(name))
	}
	return f.Close()
}

// A file takes two chunks at a time, since waking up its reader and ourselves is most of the cost.
type file struct {
	out   io.WriteCloser
	timer *rawpipe.Timer
	held  []byte
	begun bool
}

func (f *file) Write(p []byte) (int, error) {
	// The first chunk goes at once, lest a short run leave no fallback behind.
	if f.held = append(f.held, p...); f.begun && len(f.held) < 2*chunkBytes {
		return len(p), nil
	}
	f.begun = true
	n, err := f.out.Write(f.held)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("the pipe's reader took nothing for %v", Lease)
	}
	f.held = f.held[:0]
	return min(n, len(p)), err
}

func (f *file) Close() error {
	_ = f.timer.Close() // it holds nothing
	return f.out.Close()
}

type paced struct {
	io.WriteCloser
	sleep func(time.Duration)
	start time.Time
	bytes int64
}

// Paced holds a writer that has no clock of its own to the rate of interface C.
func Paced(w io.WriteCloser) io.WriteCloser {
	return &paced{WriteCloser: w, start: time.Now(), sleep: time.Sleep}
}

// Write waits afterwards, so that what it writes is fresh.
func (p *paced) Write(cells []byte) (int, error) {
	n, err := p.WriteCloser.Write(cells)
	for p.bytes += int64(n); p.bytes >= interfacec.BytesPerSecond; p.bytes -= interfacec.BytesPerSecond {
		p.start = p.start.Add(time.Second)
	}
	if err == nil {
		p.sleep(time.Duration(p.bytes)*time.Second/interfacec.BytesPerSecond - time.Since(p.start))
	}
	return n, err
}
