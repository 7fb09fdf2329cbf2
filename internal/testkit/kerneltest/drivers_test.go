//go:build kernel

package kerneltest

import (
	"bytes"
	"context"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/board"
	"github.com/leu/leu/internal/board/alsa"
	"github.com/leu/leu/internal/board/baliseport"
	"github.com/leu/leu/internal/board/watchdog"
	"github.com/leu/leu/internal/testkit/chipmodel"
	"github.com/leu/leu/telegrams/interfacec"
	"github.com/leu/leu/telegrams/subset036"
)

func TestMain(m *testing.M) {
	if os.Getppid() != 1 || !strings.Contains(read("/sys/class/dmi/id/sys_vendor"), "QEMU") {
		panic("these tests restart the computer: run scripts/test-kernel")
	}
	if m.Run() == 0 {
		if _, err := watchdog.Open("/dev/watchdog"); err != nil {
			panic(err)
		}
	}
}

func read(path string) string {
	data, _ := os.ReadFile(path)
	return strings.TrimSpace(string(data))
}

func shape(t *testing.T, fill byte) subset036.Telegram {
	data, err := subset036.NewUserData(append(bytes.Repeat([]byte{fill}, 103), 0))
	require.NoError(t, err)
	telegram, err := subset036.Shape(data)
	require.NoError(t, err)
	return telegram
}

// listen records the far end of the loopback card with arecord. The function
// that it returns waits for the recording, and decodes it.
func listen(t *testing.T, seconds string) func() (telegrams []subset036.Telegram, signal time.Duration) {
	path := filepath.Join(t.TempDir(), "looped")
	cmd := exec.Command("arecord", "-q", "-D", "hw:Loopback,1", "-f", "S32_LE", "-c", "2", "-r", "88200", "-t", "raw", "-d", seconds, path)
	cmd.Stderr = os.Stderr
	require.NoError(t, cmd.Start())
	time.Sleep(300 * time.Millisecond)
	return func() (telegrams []subset036.Telegram, signal time.Duration) {
		require.NoError(t, cmd.Wait())
		words, err := os.ReadFile(path)
		require.NoError(t, err)
		begin := slices.IndexFunc(words, func(b byte) bool { return b != 0 })
		require.GreaterOrEqual(t, begin, 0, "only silence")
		words = bytes.TrimRight(words[begin/alsa.FrameBytes*alsa.FrameBytes:], "\x00")
		cells, err := chipmodel.HalfCells(words)
		require.NoError(t, err)
		receiver := interfacec.NewReceiver(bytes.NewReader(cells))
		for r, err := receiver.Next(); err == nil; r, err = receiver.Next() {
			telegrams = append(telegrams, r.Telegram)
		}
		return telegrams, receiver.Elapsed()
	}
}

func TestTheLoopedStreamHasNoGapAndEndsWithItsLease(t *testing.T) {
	fallback, first, second := shape(t, 1), shape(t, 2), shape(t, 3)
	heard := listen(t, "3")
	device, err := baliseport.Target("hw:Loopback,0")()
	require.NoError(t, err)
	t.Log(strings.Fields(read("/proc/asound/Loopback/pcm0p/sub0/hw_params")))
	port := baliseport.NewPort(fallback, nil)
	go func() {
		for i := range 100 {
			port.Set([]subset036.Telegram{first, second}[i/50], fallback)
			port.Confirm()
			time.Sleep(10 * time.Millisecond)
		}
	}()
	start := time.Now()
	assert.ErrorIs(t, port.Send(context.Background(), device), baliseport.ErrUnconfirmed)
	sent := time.Since(start)
	require.NoError(t, device.Close())

	telegrams, signal := heard()
	assert.Equal(t, []subset036.Telegram{fallback, first, second}, telegrams, "a gap would repeat one")
	assert.InDelta(t, sent.Seconds(), signal.Seconds(), 0.02)
}

func TestAHungWriterFallsSilent(t *testing.T) {
	heard := listen(t, "2")
	device, err := baliseport.Target("hw:Loopback,0")()
	require.NoError(t, err)
	defer device.Close()
	cells := make([]byte, interfacec.BytesPerSecond/2)
	_, _ = interfacec.NewStream(shape(t, 2)).Read(cells)
	_, err = device.Write(cells)
	require.NoError(t, err)

	_, signal := heard()
	assert.InDelta(t, 0.5, signal.Seconds(), 0.001, "nothing old is played again")
	_, err = device.Write(cells)
	assert.ErrorIs(t, err, alsa.ErrUnderrun)
}

// The ADC121C's own driver reads a register of the kernel's I2C stub, on a timer.
func TestIIO(t *testing.T) {
	buses, _ := filepath.Glob("/sys/bus/i2c/devices/i2c-*")
	i := slices.IndexFunc(buses, func(bus string) bool { return strings.Contains(read(bus+"/name"), "stub") })
	require.GreaterOrEqual(t, i, 0)
	// The chip sends its high byte first: this is code 0xC00 of 0xFFF.
	require.NoError(t, exec.Command("i2cset", "-y", strings.TrimPrefix(filepath.Base(buses[i]), "i2c-"), "0x50", "0", "0x000C", "w").Run())
	require.NoError(t, os.WriteFile(buses[i]+"/new_device", []byte("adc121c 0x50"), 0))
	require.NoError(t, os.Mkdir("/sys/kernel/config/iio/triggers/hrtimer/tick", 0o755))

	inputs, _ := board.ParseSource("iio:device0")
	inputs.Rate, inputs.Trigger = 2000, "tick"
	for pause, wantLost := range map[time.Duration]float64{500 * time.Millisecond: 0, 1500 * time.Millisecond: 3020 - 2048} {
		source, err := inputs.Open()
		require.NoError(t, err)
		_, err = inputs.Open()
		assert.ErrorContains(t, err, "busy")
		start, good, lost := time.Now(), 0, 0
		for n := range 100 {
			if n == 50 {
				time.Sleep(pause)
			}
			block, err := source.Read()
			require.NoError(t, err)
			for _, v := range block[0] {
				if math.IsNaN(v) {
					lost++
				} else {
					require.Equal(t, 0.5, v)
					good++
				}
			}
		}
		assert.InDelta(t, 2000*time.Since(start).Seconds(), good+lost, 10)
		assert.InDelta(t, wantLost, lost, 10)
		require.NoError(t, source.Close())
	}
}

func TestAFedOrDisarmedWatchdogDoesNotBite(t *testing.T) {
	w, err := watchdog.Open("/dev/watchdog")
	require.NoError(t, err)
	assert.Equal(t, "10", read("/sys/class/watchdog/watchdog0/timeout"))
	_, err = watchdog.Open("/dev/watchdog")
	assert.ErrorContains(t, err, "another program holds it")
	for range 15 {
		time.Sleep(time.Second)
		require.NoError(t, w.Feed())
	}
	require.NoError(t, w.Disarm())
	time.Sleep(15 * time.Second)
	assert.Equal(t, "inactive", read("/sys/class/watchdog/watchdog0/state"))
}
