package wav

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
)

func chunk(id string, size uint32, body string) string {
	return string(binary.LittleEndian.AppendUint32([]byte(id), size)) + body
}

const (
	riff = "RIFF\xff\xff\xff\xffWAVE"
	// Two channels of 16 bits, at 2000 samples a second.
	stereo = "\x01\x00\x02\x00\xd0\x07\x00\x00\x40\x1f\x00\x00\x04\x00\x10\x00"
	frames = "\x00\x40\x00\xc0\x00\x20\x00\x00"
)

var (
	start   = riff + chunk("fmt ", 16, stereo)
	samples = adc.Block{{0.5, 0.25}, {-0.5, 0}}
)

func read(file string) (got adc.Block, warnings adctest.Warnings, err error) {
	r, err := NewReader(strings.NewReader(file))
	if err != nil {
		return nil, nil, err
	}
	r.Warn = warnings.Add
	got, err = adctest.ReadAll(r)
	return got, warnings, err
}

func TestContainers(t *testing.T) {
	data := chunk("data", 8, frames)
	ds64 := chunk("ds64", 28, strings.Repeat("\x00", 8)+"\x08"+strings.Repeat("\x00", 19))
	for name, test := range map[string]struct{ file, warning string }{
		"plain":               {start + data, ""},
		"long format chunk":   {riff + chunk("fmt ", 50, stereo+strings.Repeat("x", 34)) + data, ""},
		"odd chunk first":     {riff + chunk("bext", 3, "abc\x00") + chunk("fmt ", 16, stereo) + data, ""},
		"chunk after":         {start + data + chunk("LIST", 4, "INFO"), ""},
		"length 0":            {start + chunk("data", 0, frames), ""},
		"length of a pipe":    {start + chunk("data", 0x7FFFF000, frames), ""},
		"RF64":                {"RF64" + riff[4:] + ds64 + chunk("fmt ", 16, stereo) + chunk("data", 0xFFFFFFFF, frames) + chunk("LIST", 4, "INFO"), ""},
		"fewer than declared": {start + chunk("data", 400, frames), "declares 100 frames, but the file ends after 2"},
		"more than declared":  {start + data + frames + frames, "more data follows"},
	} {
		t.Run(name, func(t *testing.T) {
			got, warnings, err := read(test.file)
			require.NoError(t, err)
			assert.Equal(t, samples, got)
			warnings.Check(t, test.warning)
		})
	}
}

func TestRefusals(t *testing.T) {
	for message, file := range map[string]string{
		"header is cut short":    start,
		"before their format":    riff + chunk("data", 8, frames),
		"limit is 64 MiB":        riff + chunk("LIST", 1<<31, ""),
		"compressed or unknown":  riff + chunk("fmt ", 16, "\x55"+stereo[1:]),
		"limits are 1 to 4096":   riff + chunk("fmt ", 16, "\x01\x00\xff\xff"+stereo[4:]),
		"contradicts itself":     riff + chunk("fmt ", 16, stereo[:12]+"\x03\x00\x10\x00"),
		"frame 3 has 1 of its 4": start + chunk("data", 12, frames+"\x00"),
	} {
		_, _, err := read(file)
		assert.ErrorContains(t, err, message)
	}
}

func TestALiveStreamIsDeliveredAsItArrives(t *testing.T) {
	in, out := io.Pipe()
	defer out.Close()
	go func() { _, _ = out.Write([]byte(start + chunk("data", 0, frames[:6]))) }()
	r, err := NewReader(in)
	require.NoError(t, err)
	block, err := r.Read()
	require.NoError(t, err)
	assert.Equal(t, adc.Block{{0.5}, {-0.5}}, block)

	go func() { _, _ = out.Write([]byte(frames[6:])) }()
	block, err = r.Read()
	require.NoError(t, err)
	assert.Equal(t, adc.Block{{0.25}, {0}}, block)
}

func TestAHeaderBeyond4GiBIsRF64(t *testing.T) {
	want := header{container: "RF64", order: binary.LittleEndian, tag: tagInteger, channels: 14, rate: 2000, width: 2, bits: 16, size: 24 * 3600 * 2000 * 28}
	got, err := readHeader(bufio.NewReader(bytes.NewReader(want.encode())))
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestSoxReadsOursAndWeReadIts(t *testing.T) {
	sox, path := testenv.Program(t, "sox"), filepath.Join(t.TempDir(), "a.wav")
	want, channels := adc.Block{}, []adc.Channel{}
	for c := range 5 {
		want, channels = append(want, adctest.Wave(2000, 3000, adctest.Sine(0.6, 50, 70*float64(c)))), append(channels, adc.Channel{Normalised: true})
	}
	f, err := os.Create(path)
	require.NoError(t, err)
	require.NoError(t, Write(f, &adctest.Memory{Rate: 2000, Channels: channels, Samples: want}, Float32))
	require.NoError(t, f.Close())
	for options, step := range map[string]float64{
		"-e unsigned -b 8": 0x1p-7, "-e signed -b 16": 0x1p-15, "-e signed -b 24": 0x1p-23, "-e signed -b 32": 0x1p-23, "-e float -b 64": 0x1p-23,
		"-e signed -b 16 -B -t wavpcm": 0x1p-15,
	} {
		file, err := exec.Command(sox, strings.Fields("-V1 -D "+path+" -t wav "+options+" -")...).Output()
		require.NoError(t, err)
		got, _, err := read(string(file))
		require.NoError(t, err, options)
		adctest.Equal(t, want, got, step)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(start + chunk("data", 8, frames) + chunk("LIST", 0, ""))
	f.Add(string((&header{tag: tagFloat, channels: 1, rate: 1000, width: 4, size: 1 << 33}).encode()) + frames)
	f.Fuzz(func(t *testing.T, file string) {
		if r, err := NewReader(strings.NewReader(file)); err == nil {
			adctest.CheckContract(t, r)
		}
	})
}
