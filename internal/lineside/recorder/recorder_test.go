package recorder

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

const rate = 1000

var (
	inputs = []adc.Input{{Name: "u", Unit: "V", Gain: -2, Offset: 1, Skew: 300 * time.Microsecond}, {Name: "relay", Gain: 1}}
	noon   = time.Date(2026, 5, 1, 12, 0, 0, 0, time.UTC)
)

// ramp returns n samples whose voltage is their number.
func ramp(from, n int) adc.Block {
	block := adc.Block{make([]float64, n), make([]float64, n)}
	for k := range n {
		block[0][k], block[1][k] = float64(from+k), 1
	}
	return block
}

func voltages(t require.TestingT, src adc.Source) (all []float64) {
	selected, err := adc.Select(src, inputs)
	require.NoError(t, err)
	for {
		block, err := selected.Read()
		if err != nil {
			require.ErrorIs(t, err, io.EOF)
			return all
		}
		all = append(all, block[0]...)
	}
}

func TestARecordingSpansItsFaultAndOutlivesTheTape(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var got []*Recording
		tape := NewTape(rate, inputs, 2*time.Second, func(r *Recording) { got = append(got, r) })
		size := rapid.IntRange(1, 1500).Draw(t, "block")
		fault := size * rapid.IntRange(1, 6000/size).Draw(t, "blocks")
		for at := 0; at < 12000; at += size {
			if at == fault {
				tape.Mark(noon, "one")
				tape.Mark(noon, "two")
			}
			tape.Append(ramp(at, size))
		}
		require.Len(t, got, 1)
		assert.Equal(t, []string{"one", "two"}, got[0].Notes)
		samples := voltages(t, got[0])
		first := fault + rate - len(samples)
		assert.Equal(t, ramp(first, len(samples))[0], samples)
		assert.LessOrEqual(t, first, max(0, fault-2*rate))
		assert.InDelta(t, float64(fault-first)/rate, got[0].trigger.Seconds(), 1e-6)
	})
}

func TestSavedRecordingsReadBackAndAreBounded(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"notes.txt", ".fault-000001-20260101T000000Z.dat.ABCD"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
	}
	var path string
	tape := NewTape(rate, inputs, time.Second, func(r *Recording) {
		var err error
		r.Fingerprint = "abc"
		path, err = r.Save(dir, 2)
		require.NoError(t, err)
	})
	for i := range 4 {
		tape.Append(ramp(0, 3000))
		tape.Mark(noon.Add(-time.Duration(i)*time.Hour), "samples stopped") // the clock is being set back
		tape.Gap(10)
		tape.Flush()
	}
	names, err := List(dir)
	require.NoError(t, err)
	assert.Equal(t, []string{"fault-000004-20260501T100000Z.cfg", "fault-000005-20260501T090000Z.cfg"}, names)
	all, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, all, 2*3+1)
	header, err := os.ReadFile(strings.TrimSuffix(path, "cfg") + "hdr")
	require.NoError(t, err)
	assert.Equal(t, "samples stopped\r\nconfiguration abc\r\n", string(header))

	saved, err := capture.Open(path, capture.Options{})
	require.NoError(t, err)
	defer saved.Close()
	samples := voltages(t, saved)
	assert.Equal(t, 2999.0, samples[len(samples)-11])
	assert.True(t, math.IsNaN(samples[len(samples)-1]))
}
