package sigrok_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/csv"
	"github.com/leu/leu/adc/sigrok"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
)

const metadata = "[device 1]\ncapturefile=logic-1\nsamplerate=2.5 kHz\nprobe2=relay\nprobe10=point\nanalog12=red\\su\nunitsize=2\n"

func floats(values ...float32) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(data)
}

// session stores pairs of a name and its content.
func session(files ...string) []byte {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for i := 0; i < len(files); i += 2 {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: files[i]})
		_, _ = w.Write([]byte(files[i+1]))
	}
	_ = archive.Close()
	return data.Bytes()
}

func read(data []byte, opts adc.ReadOptions) (adc.Format, adc.Block, error) {
	r, err := sigrok.NewReader(bytes.NewReader(data), int64(len(data)), opts)
	if err != nil {
		return adc.Format{}, nil, err
	}
	all, err := adctest.ReadAll(r)
	return r.Format(), all, err
}

func TestAgreesWithSigroksOwnExport(t *testing.T) {
	data, err := os.ReadFile(testenv.Shared(t, "captures/sigrok/clock.sr"))
	require.NoError(t, err)
	format, got, err := read(data, adc.ReadOptions{})
	require.NoError(t, err)
	text, err := os.ReadFile(testenv.Shared(t, "captures/sigrok/clock_default.csv"))
	require.NoError(t, err)
	exported, err := csv.NewReader(bytes.NewReader(text), adc.ReadOptions{})
	require.NoError(t, err)
	want, err := adctest.ReadAll(exported)
	require.NoError(t, err)
	assert.Equal(t, exported.Format().Rate, format.Rate)
	assert.Equal(t, 100_000, got.Len())
	adctest.Equal(t, want, adc.Block{got[0][:want.Len()]}, 1e-5)
}

func TestChunksGoByTheirNumbers(t *testing.T) {
	files := []string{"metadata", metadata, "logic-1-1", strings.Repeat("\x02\x00\x00\x02", 6)}
	want := make(adc.Block, 3)
	for k := range 11 {
		files = append(files, fmt.Sprint("analog-1-12-", 11-k), floats(float32(11-k)))
		want[0], want[1], want[2] = append(want[0], float64(k+1)), append(want[1], float64(1-k%2)), append(want[2], float64(k%2))
	}
	var warnings adctest.Warnings
	format, got, err := read(session(files...), adc.ReadOptions{Warn: warnings.Add})
	require.NoError(t, err)
	assert.Equal(t, adc.Format{Rate: 2500, Channels: []adc.Channel{{Name: "red u"}, {Name: "relay", Digital: true}, {Name: "point", Digital: true}}}, format)
	adctest.Equal(t, want, got, 0)
	warnings.Check(t, "11 to 12 samples")
}

func TestOverloadIsClipped(t *testing.T) {
	_, got, err := read(session("metadata", "analog1=u", "analog-1-1-1", floats(1, -9.9e37, 9.91e37)), adc.ReadOptions{Rate: 1000})
	require.NoError(t, err)
	assert.True(t, got[0][0] == 1 && math.IsInf(got[0][1], -1) && math.IsNaN(got[0][2]), got)
}

func TestRefusals(t *testing.T) {
	const one = "samplerate=1000\nanalog1=u\n"
	sound := session("metadata", one, "analog-1-1-1", floats(1, 170))
	for want, data := range map[string][]byte{
		"no sigrok session":       session("sheet.xml", ""),
		"give it with --rate":     session("metadata", "analog1=u"),
		"lacks its chunk":         session("metadata", one, "analog-1-1-1", floats(1), "analog-1-1-3", floats(1)),
		"several devices":         session("metadata", one+"[device 2]\n"),
		"in samples of 1 bytes":   session("metadata", one+"probe9=D8\nunitsize=1\n"),
		"archive is cut short":    sound[:len(sound)-30],
		"damaged: zip: checksum ": bytes.Replace(sound, []byte(floats(170)), []byte(floats(17)), 1),
	} {
		_, _, err := read(data, adc.ReadOptions{})
		assert.ErrorContains(t, err, want)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(metadata, floats(1, 2), "\x02\x00\x00\x02")
	f.Fuzz(func(t *testing.T, metadata, analog, logic string) {
		for _, data := range [][]byte{[]byte(analog), session("metadata", metadata, "analog-1-12-1", analog, "logic-1-1", logic)} {
			if r, err := sigrok.NewReader(bytes.NewReader(data), int64(len(data)), adc.ReadOptions{}); err == nil {
				for block, err := r.Read(); err == nil; block, err = r.Read() {
					require.Len(t, block, len(r.Format().Channels))
					require.Positive(t, block.Len())
				}
			}
		}
	})
}
