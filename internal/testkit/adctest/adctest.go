// Package adctest helps to test sources of samples.
package adctest

import (
	"cmp"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
)

// A Memory is a source of samples that are all there.
type Memory struct {
	Rate      float64
	Channels  []adc.Channel
	Samples   adc.Block
	BlockSize int   // all at once if 0
	Err       error // after the samples; io.EOF if nil

	next int
}

// Format describes the samples.
func (m *Memory) Format() adc.Format { return adc.Format{Rate: m.Rate, Channels: m.Channels} }

// Read returns the next block.
func (m *Memory) Read() (block adc.Block, err error) {
	n := min(m.Samples.Len()-m.next, cmp.Or(m.BlockSize, math.MaxInt))
	if n == 0 {
		return nil, cmp.Or(m.Err, io.EOF)
	}
	for _, samples := range m.Samples {
		block = append(block, samples[m.next:][:n])
	}
	m.next += n
	return block, nil
}

// Append adds a block to all.
func Append(all *adc.Block, block adc.Block) {
	if *all == nil {
		*all = make(adc.Block, len(block))
	}
	for c := range block {
		(*all)[c] = append((*all)[c], block[c]...)
	}
}

// ReadAll returns the samples of src, and the error that ended them unless it is io.EOF.
func ReadAll(src adc.Source) (all adc.Block, err error) {
	for {
		block, err := src.Read()
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		Append(&all, block)
	}
}

// Wave returns n values of a function of time.
func Wave(rate float64, n int, at func(seconds float64) float64) []float64 {
	samples := make([]float64, n)
	for k := range samples {
		samples[k] = at(float64(k) / rate)
	}
	return samples
}

// Sine returns a function for [Wave].
func Sine(rms, hertz, lagDegrees float64) func(float64) float64 {
	return func(t float64) float64 { return rms * math.Sqrt2 * math.Sin(2*math.Pi*(hertz*t-lagDegrees/360)) }
}

// Equal checks two blocks to within a tolerance. NaN equals NaN.
func Equal(t require.TestingT, want, got adc.Block, tolerance float64) {
	require.Equal(t, len(want), len(got), "channels")
	for c := range want {
		require.Equal(t, len(want[c]), len(got[c]), "length of channel %d", c)
		for k, x := range want[c] {
			if y := got[c][k]; x != y && !(math.Abs(x-y) <= tolerance) && (!math.IsNaN(x) || !math.IsNaN(y)) {
				require.Failf(t, "samples differ", "channel %d, sample %d: want %g, got %g", c, k, x, y)
			}
		}
	}
}

// Warnings collects what a reader is told to warn of.
type Warnings []string

// Add is for [adc.ReadOptions].
func (w *Warnings) Add(text string) { *w = append(*w, text) }

// Check wants a warning that contains text, or none at all if that is empty.
func (w Warnings) Check(t testing.TB, text string) {
	t.Helper()
	if text == "" {
		assert.Empty(t, w)
	} else {
		assert.Contains(t, strings.Join(w, "\n"), text)
	}
}

// CheckContract reads the first blocks of src, and checks what [adc.Source] promises of them.
func CheckContract(t testing.TB, src adc.Source) {
	t.Helper()
	format := src.Format()
	require.True(t, format.Rate > 0 && !math.IsInf(format.Rate, 0), "rate %g", format.Rate)
	require.NotEmpty(t, format.Channels)
	for range 50 {
		block, err := src.Read()
		if err != nil {
			require.Nil(t, block)
			_, again := src.Read()
			require.Error(t, again)
			return
		}
		require.Len(t, block, len(format.Channels))
		require.Positive(t, block.Len())
		for _, samples := range block {
			require.Equal(t, block.Len(), len(samples))
		}
	}
}

// Benchmark reports the speed at which the sources that open returns are read, each of so many bytes.
func Benchmark(b *testing.B, bytes int, open func() (adc.Source, error)) {
	b.SetBytes(int64(bytes))
	b.ReportAllocs()
	for b.Loop() {
		src, err := open()
		for err == nil {
			_, err = src.Read()
		}
		require.ErrorIs(b, err, io.EOF)
	}
}
