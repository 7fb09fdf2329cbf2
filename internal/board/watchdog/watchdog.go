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
	device  *os.File
}

// Open starts the device's timer. The path may be empty.
func Open(path string) (*Watchdog, error) {
	interval, err := daemon.SdWatchdogEnabled(false)
	if err != nil {
		return nil, fmt.Errorf("systemd's watchdog: %w", err)
	}
	w := &Watchdog{systemd: interval > 0}
	if path == "" {
		return w, nil
	}
	if w.device, err = openDevice(path); err != nil {
		return nil, fmt.Errorf("watchdog %s: %w", path, err)
	}
	return w, nil
}

// Feed restarts the timers.
func (w *Watchdog) Feed() (err error) {
	if w.systemd {
		_, err = daemon.SdNotify(false, daemon.SdNotifyWatchdog)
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
