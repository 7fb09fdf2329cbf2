package alsa

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The kernel's structures. Go's uint is C's unsigned long, on 32-bit ARM too.
type (
	mask     [8]uint32
	interval struct{ min, max, flags uint32 }

	hwParams struct {
		_                uint32
		masks            [3]mask
		_                [5]mask
		intervals        [12]interval
		_                [9]interval
		refine           uint32
		_                [3]uint32
		rateNum, rateDen uint32
		_                uint
		_                [64]byte
	}
	swParams struct {
		_                             int32
		periodStep                    uint32
		_                             uint32
		availMin, _                   uint
		startThreshold, stopThreshold uint
		_, silenceSize, _             uint
		_                             [64]byte
	}
	transfer struct {
		result int
		data   *byte
		frames uint
	}
)

const (
	maskAccess, accessInterleaved = 0, 3
	maskFormat, formatS32LE       = 1, 10

	slotChannels = 2
	slotRate     = 3
	slotPeriod   = 5
	slotPeriods  = 7
	slotBuffer   = 9

	ioctlHWParams = 3<<30 | unsafe.Sizeof(hwParams{})<<16 | 'A'<<8 | 0x11
	ioctlSWParams = 3<<30 | unsafe.Sizeof(swParams{})<<16 | 'A'<<8 | 0x13
	ioctlPrepare  = 'A'<<8 | 0x40
	ioctlDrop     = 'A'<<8 | 0x43
	ioctlWrite    = 1<<30 | unsafe.Sizeof(transfer{})<<16 | 'A'<<8 | 0x50
)

// patience is how long a device may take no frame.
const patience = 200 * time.Millisecond

// A pcm waits in Go's poller, and never in the kernel.
type pcm struct {
	file *os.File
	conn syscall.RawConn
}

// Open prepares a device, which starts once its queue is full. Write takes whole
// frames and waits for room. Close stops at once, and drops what is queued.
func Open(name string, params Params) (io.WriteCloser, error) {
	path, err := devicePath(name)
	if err != nil {
		return nil, err
	}
	var p pcm
	if p.file, err = os.OpenFile(path, os.O_RDWR|unix.O_NONBLOCK, 0); err != nil {
		return nil, err
	}
	if p.conn, err = p.file.SyscallConn(); err == nil {
		err = p.configure(params)
	}
	if err != nil {
		return nil, errors.Join(err, p.file.Close())
	}
	return p, nil
}

func (p pcm) configure(want Params) error {
	hw := hwParams{refine: math.MaxUint32}
	hw.masks[maskAccess][0] = 1 << accessInterleaved
	hw.masks[maskFormat][0] = 1 << formatS32LE
	hw.masks[2][0] = 1 // the standard subformat
	for i := range hw.intervals {
		hw.intervals[i].max = math.MaxUint32
	}
	hw.intervals[slotChannels] = interval{min: 2, max: 2}
	hw.intervals[slotRate] = interval{min: uint32(want.Rate), max: uint32(want.Rate)}
	hw.intervals[slotPeriod].min = uint32(want.MinPeriod)
	hw.intervals[slotPeriods].min = 2
	hw.intervals[slotBuffer].max = uint32(want.MaxQueue)
	// Of what is left open, the kernel takes the shortest period and the longest buffer.
	if err := p.ioctl(ioctlHWParams, unsafe.Pointer(&hw)); err != nil {
		return fmt.Errorf("the device refuses 2 channels of S32_LE at %d Hz with at most %d frames queued: %w", want.Rate, want.MaxQueue, err)
	}
	if uint64(hw.rateNum) != uint64(want.Rate)*uint64(hw.rateDen) {
		return fmt.Errorf("the device runs at %d/%d Hz, not %d", hw.rateNum, hw.rateDen, want.Rate)
	}
	buffer := uint(hw.intervals[slotBuffer].min)
	sw := swParams{
		periodStep: 1, availMin: uint(hw.intervals[slotPeriod].min), startThreshold: buffer,
		// Stop when empty and wipe what has been played, or the DMA would loop an old telegram.
		stopThreshold: buffer, silenceSize: math.MaxInt,
	}
	if err := p.ioctl(ioctlSWParams, unsafe.Pointer(&sw)); err != nil {
		return fmt.Errorf("the device refuses to stop on an underrun: %w", err)
	}
	return p.ioctl(ioctlPrepare, nil)
}

func (p pcm) Write(data []byte) (int, error) {
	done := 0
	for len(data)-done >= FrameBytes {
		t := transfer{data: &data[done], frames: uint((len(data) - done) / FrameBytes)}
		switch err := p.ioctl(ioctlWrite, unsafe.Pointer(&t)); {
		case err == nil:
			done += t.result * FrameBytes
		case errors.Is(err, unix.EPIPE):
			return done, ErrUnderrun
		case errors.Is(err, os.ErrDeadlineExceeded):
			return done, fmt.Errorf("the sound device took nothing for %v: is its clock running?", patience)
		case !errors.Is(err, unix.EINTR):
			return done, err
		}
	}
	if done < len(data) {
		return done, io.ErrShortWrite
	}
	return done, nil
}

func (p pcm) Close() error { return errors.Join(p.ioctl(ioctlDrop, nil), p.file.Close()) }

// ioctl waits for room whenever the kernel says that there is none.
func (p pcm) ioctl(request uintptr, arg unsafe.Pointer) error {
	if err := p.file.SetWriteDeadline(time.Now().Add(patience)); err != nil {
		return err
	}
	var errno syscall.Errno
	err := p.conn.Write(func(fd uintptr) bool {
		if request == ioctlWrite { // it cannot block: see package rawpipe
			_, _, errno = unix.RawSyscall(unix.SYS_IOCTL, fd, request, uintptr(arg))
		} else {
			_, _, errno = unix.Syscall(unix.SYS_IOCTL, fd, request, uintptr(arg))
		}
		return errno != unix.EAGAIN
	})
	if err == nil && errno != 0 {
		return errno
	}
	return err
}
