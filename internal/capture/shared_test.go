package capture_test

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
)

// The expected values come from python-comtrade, numpy, scipy, lvm_read and sox.
func TestOtherPeoplesRecordings(t *testing.T) {
	dir := testenv.Shared(t, "captures")
	f, err := os.Open(filepath.Join(dir, "EXPECTED.csv"))
	require.NoError(t, err)
	defer f.Close()
	table, err := csv.NewReader(f).ReadAll()
	require.NoError(t, err)
	byFile := map[string][][]string{}
	for _, row := range table[1:] {
		byFile[row[0]] = append(byFile[row[0]], row)
	}
	for name, rows := range byFile {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(dir, name)
			if pair := regexp.MustCompile(`pair: (\S+) \+ ([^;]+)`).FindStringSubmatch(rows[0][12]); pair != nil {
				from := filepath.Dir(path)
				path = filepath.Join(t.TempDir(), "pair.cfg")
				require.NoError(t, os.Symlink(filepath.Join(from, pair[1]), path))
				require.NoError(t, os.Symlink(filepath.Join(from, pair[2]), strings.TrimSuffix(path, "cfg")+"dat"))
			}
			var recorded adc.Block
			c, err := capture.Open(path, capture.Options{
				Recorded: func(b adc.Block) { adctest.Append(&recorded, b) },
				Warn:     func(text string) { t.Log(text) },
			})
			require.NoError(t, err)
			defer c.Close()
			_, err = adctest.ReadAll(c)
			require.NoError(t, err)
			analog := slices.DeleteFunc(slices.Clone(c.Format().Channels), func(c adc.Channel) bool { return c.Digital })
			require.Len(t, analog, len(rows), c.How)
			for i, row := range rows {
				checkChannel(t, row, c.MeanRate(), analog[i], recorded[i])
			}
		})
	}
}

func checkChannel(t *testing.T, row []string, rate float64, channel adc.Channel, samples []float64) {
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		return x
	}
	if !channel.Normalised {
		assert.Equal(t, row[2], channel.Name)
		if !strings.HasPrefix(row[0], "sigrok") && !strings.HasPrefix(row[0], "saleae") { // these do not say "V"
			assert.Equal(t, row[3], channel.Unit)
		}
	}
	present := slices.DeleteFunc(slices.Clone(samples), math.IsNaN)
	assert.Len(t, samples, int(number(row[4])))
	assert.Equal(t, int(number(row[5])), len(samples)-len(present), "missing")
	if len(present) == 0 {
		return
	}
	rates := strings.Split(row[6], "..")
	assert.InEpsilon(t, number(rates[len(rates)-1]), rate, 1e-5, "rate")
	rms := floats.Norm(present, 2) / math.Sqrt(float64(len(present)))
	got := []float64{rms, stat.Mean(present, nil), floats.Min(present), floats.Max(present)}
	assert.InDeltaSlice(t, []float64{number(row[7]), number(row[8]), number(row[9]), number(row[10])}, got, 1e-6*rms+1e-12, row[2])
}

func TestOneStoryInThreeFormats(t *testing.T) {
	read := func(ext string) adc.Block {
		c, err := capture.Open(testenv.Shared(t, "acceptance/disturbances."+ext), capture.Options{Warn: func(text string) { t.Error(text) }})
		require.NoError(t, err)
		defer c.Close()
		assert.Equal(t, 2000.0, c.Format().Rate)
		src, err := adc.Select(c, []adc.Input{{Name: "red_u", Unit: "V", FullScale: 400}, {Name: "red_i", Unit: "A", FullScale: 4}})
		require.NoError(t, err)
		all, err := adctest.ReadAll(src)
		require.NoError(t, err)
		return all
	}
	want := read("cfg")
	for _, ext := range []string{"dat", "wav", "csv"} {
		got := read(ext)
		assert.True(t, floats.EqualApprox(want[0], got[0], 0.06), "voltage of the %s", ext)
		assert.True(t, floats.EqualApprox(want[1], got[1], 0.0002), "current of the %s", ext)
	}
}
