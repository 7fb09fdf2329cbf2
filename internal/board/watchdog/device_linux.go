package watchdog

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

func openDevice(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if errors.Is(err, unix.EBUSY) {
		return nil, errors.New("another program holds it, perhaps systemd (RuntimeWatchdogSec); then use WatchdogSec instead")
	} else if err != nil {
		return nil, errors.Unwrap(err)
	}
	if _, err := unix.IoctlGetWatchdogInfo(int(f.Fd())); err != nil {
		return nil, errors.Join(fmt.Errorf("not a watchdog device: %w", err), f.Close())
	}
	// A device with a fixed time-out refuses, and is fed often enough all the same.
	_ = unix.IoctlSetPointerInt(int(f.Fd()), unix.WDIOC_SETTIMEOUT, int(Timeout.Seconds()))
	return f, nil
}
