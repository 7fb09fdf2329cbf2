// Package alsa plays 32-bit stereo frames on a raw ALSA device, with no mixer or
// resampler in the way. It speaks to the kernel directly, as sound/asound.h describes.
package alsa

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
)

// FrameBytes is the size of a frame: two little-endian 32-bit words.
const FrameBytes = 8

// ErrUnderrun says that the queue ran empty, and the kernel stopped the stream.
var ErrUnderrun = errors.New("underrun: the sound device ran out of data, and stopped")

// Params are what a device must grant. Sizes are in frames.
type Params struct {
	Rate      int
	MinPeriod int
	MaxQueue  int
}

var namePattern = regexp.MustCompile(`^hw:(?:CARD=)?([\w-]+)(?:,(?:DEV=)?(\d+))?$`)

// devicePath returns the file of a playback device named as aplay does: hw:CARD,DEVICE.
func devicePath(name string) (string, error) {
	m := namePattern.FindStringSubmatch(name)
	if m == nil {
		return "", errors.New("name a sound device as hw:CARD,DEVICE; 'aplay -l' lists them")
	}
	card, device := m[1], m[2]
	if strings.Trim(card, "0123456789") != "" {
		link, err := os.Readlink("/proc/asound/" + card)
		if err != nil {
			return "", fmt.Errorf("no sound card is called %s; 'aplay -l' lists them", card)
		}
		card = strings.TrimPrefix(link, "card")
	}
	if device == "" {
		device = "0"
	}
	return "/dev/snd/pcmC" + card + "D" + device + "p", nil
}
