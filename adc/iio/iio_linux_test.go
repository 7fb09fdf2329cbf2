package iio

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

const rate = 2000

// A kernel models an ADS131E08 with three inputs: its files, and a buffer that drops
// the newest scan when full. It is also the clock. Scan n holds n, -n and 7.
type kernel struct {
	t         *testing.T
	root, dir string
	node      *os.File
	now       time.Duration
	made      int
	speed     float64
}

func newKernel(t *testing.T, buffer, elements string) *kernel {
	k := &kernel{t: t, root: t.TempDir(), speed: 1}
	k.dir = filepath.Join(k.root, "sys/bus/iio/devices/iio:device3")
	k.put("../iio:device0/name", "cpu_thermal")
	k.put("name", "ads131e08")
	k.put("sampling_frequency", "1")
	k.put(buffer+"/enable", "1")
	k.put(buffer+"/length", "2")
	k.put(elements+"/in_timestamp_en", "1")
	for name, index := range map[string]int{"voltage2": 2, "voltage9": 9, "voltage10": 10} {
		k.put(elements+"/in_"+name+"_en", "0")
		k.put(elements+"/in_"+name+"_index", fmt.Sprint(index))
		k.put(elements+"/in_"+name+"_type", map[bool]string{true: "le:u12/16", false: "be:s24/32>>8"}[index == 10])
	}
	path := filepath.Join(k.root, "dev/iio:device3")
	require.NoError(t, os.Mkdir(filepath.Dir(path), 0o755))
	require.NoError(t, unix.Mkfifo(path, 0o600))
	var err error
	k.node, err = os.OpenFile(path, os.O_RDWR, 0)
	require.NoError(t, err)
	t.Cleanup(func() { k.node.Close() })
	return k
}

func (k *kernel) put(name, value string) {
	path := filepath.Join(k.dir, name)
	require.NoError(k.t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(k.t, os.WriteFile(path, []byte(value+"\n"), 0o644))
}

func (k *kernel) get(name string) string {
	value, err := read(filepath.Join(k.dir, name))
	require.NoError(k.t, err)
	return value
}

func (k *kernel) Now() time.Duration { return k.now }

func (k *kernel) Sleep(d time.Duration) {
	k.now += d
	const scanSize, capacity = 12, 2048
	queued, err := unix.IoctlGetInt(int(k.node.Fd()), unix.TIOCINQ)
	require.NoError(k.t, err)
	var scans []byte
	for ; float64(k.made) < k.now.Seconds()*rate*k.speed; k.made++ {
		if queued+len(scans) < capacity*scanSize {
			scans = binary.BigEndian.AppendUint32(scans, uint32(k.made<<8|0xAA))
			scans = binary.BigEndian.AppendUint32(scans, uint32(-k.made<<8|0xAA))
			scans = append(scans, 0x07, 0xF8, 0xAA, 0xAA)
		}
	}
	_, err = k.node.Write(scans)
	require.NoError(k.t, err)
}

func (k *kernel) open() *Dev {
	d, err := Open("ads131e08", Opts{Rate: rate, Root: k.root, Clock: k})
	require.NoError(k.t, err)
	return d
}

func TestSetsUpAndStopsEitherLayoutOfFiles(t *testing.T) {
	for buffer, elements := range map[string]string{"buffer0": "buffer0", "buffer": "scan_elements"} {
		k := newKernel(t, buffer, elements)
		d := k.open()
		for name, want := range map[string]string{
			"sampling_frequency": "2", buffer + "/enable": "1", buffer + "/length": "2000",
			elements + "/in_voltage9_en": "1", elements + "/in_timestamp_en": "0",
		} {
			assert.Equal(t, want, k.get(name), name)
		}
		block, err := d.Read()
		require.NoError(t, err)
		assert.Len(t, d.Format().Channels, 3)
		assert.Equal(t, []float64{9.0 / (1 << 23), -9.0 / (1 << 23), 7.0 / 2048}, []float64{block[0][9], block[1][9], block[2][9]})
		require.NoError(t, d.Close())
		assert.Equal(t, "0", k.get(buffer+"/enable"))
	}
}

func TestATriggerTakesTheRate(t *testing.T) {
	k := newKernel(t, "buffer0", "buffer0")
	require.NoError(t, os.Remove(filepath.Join(k.dir, "sampling_frequency")))
	k.put("trigger/current_trigger", "")
	k.put("../trigger1/name", "tick")
	k.put("../trigger1/sampling_frequency", "100.000000")
	d, err := Open("iio:device3", Opts{Rate: rate, Trigger: "tick", Root: k.root})
	require.NoError(t, err)
	defer d.Close()
	assert.Equal(t, "2000", k.get("../trigger1/sampling_frequency"))
}

func TestSamplesKeepTheirPlaceAcrossAPause(t *testing.T) {
	for pause, wantLost := range map[time.Duration]float64{900 * time.Millisecond: 0, 1500 * time.Millisecond: 3020 - 2048} {
		k := newKernel(t, "buffer0", "buffer0")
		d := k.open()
		n, lost := 0, 0
		slip := math.Ceil(crystalTolerance*pause.Seconds()*rate) + 1 // what a slow crystal might explain
		for i := range 20 {
			if i == 10 {
				k.Sleep(pause)
			}
			block, err := d.Read()
			require.NoError(t, err)
			for _, v := range block[0] {
				if math.IsNaN(v) {
					lost++
				} else {
					require.InDelta(t, n, v*(1<<23), slip)
				}
				n++
			}
		}
		assert.InDelta(t, wantLost, lost, slip)
		require.NoError(t, d.Close())
	}
}

func TestAWrongClockEndsTheStream(t *testing.T) {
	for speed, want := range map[float64]string{0: "no sample for 2s", 2: "samples a second arrive, not 2000"} {
		k := newKernel(t, "buffer0", "buffer0")
		k.speed = speed
		d := k.open()
		var err error
		for err == nil && k.now < 5*time.Second {
			_, err = d.Read()
		}
		assert.ErrorContains(t, err, want)
		require.NoError(t, d.Close())
	}
}

func TestOpenRefuses(t *testing.T) {
	for want, spoil := range map[string]func(*kernel){
		"choose from cpu_thermal (iio:device0), other": func(k *kernel) { k.put("name", "other") },
		"2 have the name":       func(k *kernel) { k.put("../iio:device0/name", "ads131e08") },
		"no buffered capture":   func(k *kernel) { require.NoError(t, os.RemoveAll(filepath.Join(k.dir, "buffer0"))) },
		`type "le:s16/16X3>>0"`: func(k *kernel) { k.put("buffer0/in_voltage2_type", "le:s16/16X3>>0") },
		"after 2 was written": func(k *kernel) {
			path := filepath.Join(k.dir, "sampling_frequency")
			require.NoError(t, os.Remove(path))
			require.NoError(t, os.Symlink(os.DevNull, path))
		},
	} {
		k := newKernel(t, "buffer0", "buffer0")
		spoil(k)
		_, err := Open("ads131e08", Opts{Rate: rate, Root: k.root})
		assert.ErrorContains(t, err, want)
	}
}

func TestValues(t *testing.T) {
	f, err := parseType("be:s24/32>>8")
	require.NoError(t, err)
	assert.Equal(t, -2.0/(1<<23), f.value([]byte{0xFF, 0xFF, 0xFE, 0x55}))
	assert.Equal(t, math.Inf(1), f.value([]byte{0x7F, 0xFF, 0xFF, 0}))
	assert.Equal(t, math.Inf(-1), f.value([]byte{0x80, 0, 0, 0}))
}

func FuzzParseType(f *testing.F) {
	f.Add("be:s24/32>>8", uint64(0xFFFFFE00))
	f.Add("le:u12/16", uint64(1))
	f.Fuzz(func(t *testing.T, text string, word uint64) {
		if field, err := parseType(text); err == nil {
			v := field.value(binary.LittleEndian.AppendUint64(nil, word))
			require.True(t, math.IsInf(v, 0) || math.Abs(v) < 1, "%g", v)
		}
	})
}

func TestTheADS131E08HasSixteenBitsFrom32000On(t *testing.T) {
	for fast, bits := range map[float64]int{16_000: 24, 32_000: 16, 64_000: 16} {
		k := newKernel(t, "buffer0", "buffer0")
		k.speed = fast / rate
		d, err := Open("ads131e08", Opts{Rate: fast, Root: k.root, Clock: k})
		require.NoError(t, err)
		block, err := d.Read()
		require.NoError(t, err)
		unit := 1 / float64(int(1)<<(bits-1))
		assert.Equal(t, []float64{9 * unit, -9 * unit}, []float64{block[0][9], block[1][9]}, fast)
		require.NoError(t, d.Close())
	}
}
