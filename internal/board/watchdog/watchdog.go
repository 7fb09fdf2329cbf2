// Package watchdog feeds the timers that restart a stuck service: systemd's, and the kernel's.
package watchdog

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
)

// Timeout is asked of a watchdog device. A Raspberry Pi's reaches 15 s.
const Timeout = 10 * time.Second

// A Watchdog is systemd's, if it set one, and a device, if one was named. With neither it does nothing.
type Watchdog struct {
	systemd bool
	path    string
	device  *os.File // nil until it has opened
}

// Open leaves the device to [Watchdog.Feed], which tries it until it is there. The path may be empty.
func Open(path string) (*Watchdog, error) {
	interval, err := daemon.SdWatchdogEnabled(false)
	if err != nil {
		return nil, fmt.Errorf("systemd's watchdog: %w", err)
	}
	return &Watchdog{systemd: interval > 0, path: path}, nil
}

// Wanted reports whether there is anything to feed.
func (w *Watchdog) Wanted() bool { return w.systemd || w.path != "" }

// Feed restarts the timers.
func (w *Watchdog) Feed() (err error) {
	if w.systemd {
		_, err = daemon.SdNotify(false, daemon.SdNotifyWatchdog)
	}
	if w.device == nil && w.path != "" {
		var openErr error
		if w.device, openErr = openDevice(w.path); openErr != nil {
			w.device = nil
			return errors.Join(err, fmt.Errorf("watchdog %s: %w", w.path, openErr))
		}
	}
	if w.device != nil {
		_, deviceErr := w.device.WriteString(".")
		err = errors.Join(err, deviceErr)
	}
	return err
}

// Disarm stops the device's timer. Without it, the computer restarts after the process ends.
func (w *Watchdog) Disarm() error {
	if w.device == nil {
		return nil
	}
	_, err := w.device.WriteString("V") // the kernel's "magic close"
	return errors.Join(err, w.device.Close())
}
