package capture_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/testkit/adctest"
)

func file(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func mapped(t *testing.T, c *capture.Capture, inputs []adc.Input, mappings ...capture.Mapping) adc.Block {
	t.Helper()
	defer c.Close()
	require.NoError(t, c.Map(mappings, inputs))
	src, err := adc.Select(c, inputs)
	require.NoError(t, err)
	got, err := adctest.ReadAll(src)
	require.NoError(t, err)
	return got
}

func TestMapAClamp(t *testing.T) {
	c, err := capture.Open(file(t, "scope.csv", "t,CH1 [V],CH2 [mV],u [V]\n0,100,2000,7\n1,-100,0,7\n"), capture.Options{})
	require.NoError(t, err)
	got := mapped(t, c, lampInputs[:2], capture.Mapping{Name: "U", Column: "ch1"}, capture.Mapping{Name: "i", Column: "2", Gain: -0.1, Offset: 0.005})
	adctest.Equal(t, adc.Block{{100, -100}, {-0.195, 0.005}}, got, 1e-12)
}

func TestMapKeepsTheOrderAndTheClippingOfAWAV(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.wav")
	require.NoError(t, capture.WriteWith(path, lamp(2000, adc.Block{{100, 200}, {1, 5}, {0, 1}}), capture.WriteOptions{Compact: true}))
	c, err := capture.Open(path, capture.Options{})
	require.NoError(t, err)
	got := mapped(t, c, lampInputs, capture.Mapping{Name: "i", Gain: -1, Offset: 0.25})
	adctest.Equal(t, adc.Block{{100, 200}, {-0.75, math.Inf(-1)}, {0, 1}}, got, 0)
}

func TestJoin(t *testing.T) {
	u, i := file(t, "u.csv", "t,value\n0,1\n1,2\n2,3\n"), file(t, "i.csv", "t,value\n0,4\n1,5\n")
	var warnings adctest.Warnings
	c, err := capture.Join([]string{i, u}, capture.Options{Warn: warnings.Add})
	require.NoError(t, err)
	adctest.Equal(t, adc.Block{{1, 2, 3}, {4, 5, math.NaN()}}, mapped(t, c, lampInputs[:2]), 0)
	warnings.Check(t, "i.csv: it ends after 2 s")

	c, err = capture.Join([]string{file(t, "F1.csv", "0,1\n1,2\n"), file(t, "F2.csv", "0,4\n1,5\n")}, capture.Options{})
	require.NoError(t, err)
	assert.Equal(t, adc.Block{{1, 2}, {4, 5}}, mapped(t, c, lampInputs[:2]), "files without names go by order")

	_, err = capture.Join([]string{u, file(t, "fast.csv", "t,x1\n0,4\n0.5,5\n")}, capture.Options{})
	assert.ErrorContains(t, err, "need one rate")
}

func TestTrim(t *testing.T) {
	path, ramp := filepath.Join(t.TempDir(), "a.cff"), adctest.Wave(1, 5000, func(k float64) float64 { return k })
	require.NoError(t, capture.Write(path, &adctest.Memory{Rate: 1000, Channels: lampChannels[:1], Samples: adc.Block{ramp}}))
	c, err := capture.Open(path, capture.Options{})
	require.NoError(t, err)
	first, err := c.Trim(1234500*time.Microsecond, 4*time.Second)
	require.NoError(t, err)
	assert.Equal(t, 1235*time.Millisecond, first)
	adctest.Equal(t, adc.Block{ramp[1235:4000]}, mapped(t, c, lampInputs[:1]), 0)
}

func TestTheMeanRateSurvivesTrimming(t *testing.T) {
	// The clock is 0.5 % slow after the first two seconds.
	text, at := []byte("t,u\n"), 0.0
	for n := range 40_000 {
		text = fmt.Appendf(text, "%.7f,1\n", at)
		if at += 0.0005; n >= 4000 {
			at += 0.0000025
		}
	}
	c, err := capture.Open(file(t, "drift.csv", string(text)), capture.Options{})
	require.NoError(t, err)
	defer c.Close()
	_, err = c.Trim(0, time.Minute)
	require.NoError(t, err)
	_, err = adctest.ReadAll(c)
	require.NoError(t, err)
	assert.InDelta(t, 40_000/at, c.MeanRate(), 0.1)
}

func TestOpenSaysWhyNot(t *testing.T) {
	for message, path := range map[string]string{
		"no such file":                 "absent.csv",
		"is a directory":               t.TempDir(),
		"the file is empty":            file(t, "a.wav", ""),
		"not a WAV file":               file(t, "a.wav", "OggS and so on"),
		"there is no a.dat beside it":  file(t, "a.cfg", "station,device\n"),
		"without its .cfg file":        file(t, "a.dat", "\x01\x00\x00\x00\x00\x00"),
		"save the sheet as CSV":        file(t, "a.xlsx", "PK\x03\x04"),
		"compressed file is cut short": file(t, "a.csv.gz", "\x1f\x8b\x08\x00"),
	} {
		_, err := capture.Open(path, capture.Options{})
		assert.ErrorContains(t, err, path+": ")
		assert.ErrorContains(t, err, message)
	}
}
