package alsa

import (
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
)

// The numbers are those that a C compiler makes of sound/asound.h.
func TestLayoutMatchesTheKernelHeader(t *testing.T) {
	var hw hwParams
	var sw swParams
	assert.Equal(t, map[int][]uintptr{
		64: {0xC2604111, 0xC0884113, 0x40184150, 260, 512, 528, 16, 32, 40, 56},
		32: {0xC25C4111, 0xC0684113, 0x400C4150, 260, 512, 528, 12, 20, 24, 32},
	}[strconv.IntSize], []uintptr{
		ioctlHWParams, ioctlSWParams, ioctlWrite,
		unsafe.Offsetof(hw.intervals), unsafe.Offsetof(hw.refine), unsafe.Offsetof(hw.rateNum),
		unsafe.Offsetof(sw.availMin), unsafe.Offsetof(sw.startThreshold), unsafe.Offsetof(sw.stopThreshold), unsafe.Offsetof(sw.silenceSize),
	})
}

func TestDeviceNames(t *testing.T) {
	for name, want := range map[string]string{"hw:1": "C1D0p", "hw:0,2": "C0D2p", "hw:CARD=3,DEV=1": "C3D1p"} {
		path, err := devicePath(name)
		assert.NoError(t, err)
		assert.Equal(t, "/dev/snd/pcm"+want, path)
	}
	for name, want := range map[string]string{"plughw:0": "hw:CARD,DEVICE", "hw:NoSuchCard": "no sound card is called NoSuchCard"} {
		_, err := Open(name, Params{})
		assert.ErrorContains(t, err, want)
	}
}

func FuzzDevicePath(f *testing.F) {
	f.Add("hw:CARD=0,DEV=1")
	f.Fuzz(func(t *testing.T, name string) {
		if path, err := devicePath(name); err == nil {
			assert.Equal(t, 3, strings.Count(path, "/"), "stays inside /dev/snd")
		}
	})
}
