// Package timebase turns a file's timed rows into evenly spaced samples.
//
// It finds the rate from the first rows alone, so that a capture cut short gives
// the same samples up to the cut, and it puts NaN wherever the times skip.
package timebase

import (
	"fmt"
	"math"

	"github.com/leu/leu/adc"
)

// Limits of every capture format.
const (
	MaxChannels = 4096
	MaxRate     = 1e13 // samples a second; the fastest oscilloscopes reach 1e12
	MinRate     = 1e-6

	// MaxIdleLines is the most lines in a row that may hold no samples.
	MaxIdleLines = 1 << 20

	// A file may lack maxMissing samples of each of up to usualChannels, and missingPerRow more for each row that it has.
	maxMissing    = 1 << 25
	usualChannels = 16
	missingPerRow = 100
)

// A Stamp says when a row was recorded.
type Stamp struct {
	Time       float64 // seconds from any origin
	Resolution float64 // seconds: the last digit that the file gives
	Place      int64   // line or record number, for messages
	Jump       bool    // the reader knows that the row does not follow the one before
}

// Rows are samples as a file holds them.
type Rows struct {
	Values adc.Block
	Stamps []Stamp
	Finite bool // the reader knows that no value is missing or overloaded
	Even   bool // the reader knows that each row is exactly one step after the one before it
}

// NewRows returns an empty buffer that fits the processor's cache.
func NewRows(channels int) Rows {
	n := BlockLen(channels)
	return Rows{Values: NewBlock(channels, n), Stamps: make([]Stamp, 0, n)}
}

// BlockLen returns how many samples of each channel make a block.
func BlockLen(channels int) int { return min(max(8192/max(channels, 1), 16), 1024) }

// NewBlock returns a block of n samples.
func NewBlock(channels, n int) adc.Block {
	stride := n + 8 // so that the channels do not share cache sets
	all := make([]float64, channels*stride)
	block := make(adc.Block, channels)
	for c := range block {
		block[c] = all[c*stride:][:n:n]
	}
	return block
}

// Slice makes view the samples of block from one index up to another, and returns it.
func Slice(view, block adc.Block, from, to int) adc.Block {
	view = view[:0]
	for _, samples := range block {
		view = append(view, samples[from:to])
	}
	return view
}

// A ReadFunc returns at least one row, valid until the next call, or an error.
type ReadFunc func() (Rows, error)

// CheckRate refuses a rate that no instrument has.
func CheckRate(rate float64) error {
	if !(rate >= MinRate && rate <= MaxRate) {
		return fmt.Errorf("a rate of %g samples a second is outside the limits of %g to %g", rate, MinRate, MaxRate)
	}
	return nil
}

// A Log passes on warnings, but only the first few of each kind.
type Log struct {
	Warn  func(string) // may be nil
	Place string       // what a Stamp's Place counts: "line" or "record"
	seen  map[string]int
}

const warningsOfAKind = 5

// Warnf gives a warning. The format is its kind.
func (l *Log) Warnf(format string, args ...any) {
	if !l.wants(format) {
		return
	}
	if l.seen == nil {
		l.seen = map[string]int{}
	}
	text := fmt.Sprintf(format, args...)
	if l.seen[format]++; l.seen[format] == warningsOfAKind {
		text += " (no more warnings of this kind will be given)"
	}
	l.Warn(text)
}

func (l *Log) wants(format string) bool { return l.Warn != nil && l.seen[format] < warningsOfAKind }

// Instruments write 9.9E+37 for a value beyond their range, and 9.91E+37 for none (SCPI, volume 1, 7.2.1). No measurement comes near.
const (
	overload     = 1e30
	scpiNoNumber = 9.91e37
)

// Watch returns a function that turns the overload values of the block it is given into ±Inf, and warns
// of them and where a channel begins to lack values. The place function numbers the block's samples.
func (l *Log) Watch(channels []adc.Channel) func(block adc.Block, place func(k int) int64) {
	const (
		missing = "%s %d: %s has a missing value (NaN), which counts as defective"
		clipped = "%s %d: %s has an instrument's overload value, which counts as a clipped sample"
	)
	lacking := make([]bool, len(channels))
	return func(block adc.Block, place func(k int) int64) {
		for c, samples := range block {
			for k, x := range samples {
				if math.Abs(x) < overload {
					continue
				}
				if math.Abs(x/scpiNoNumber-1) < 1e-6 {
					samples[k], x = math.NaN(), math.NaN()
				}
				began := k == 0 && !lacking[c] || k > 0 && !math.IsNaN(samples[k-1])
				if math.IsNaN(x) && began && l.wants(missing) {
					l.Warnf(missing, l.Place, place(k), Name(channels, c))
				}
				if samples[k] = x * math.Inf(1); !math.IsNaN(x-x) && l.wants(clipped) {
					l.Warnf(clipped, l.Place, place(k), Name(channels, c))
				}
			}
			lacking[c] = math.IsNaN(samples[len(samples)-1])
		}
	}
}

// Name returns the name of channel c, or "ch1", "ch2" and so on if it has none.
func Name(channels []adc.Channel, c int) string {
	if channels[c].Name == "" {
		return fmt.Sprintf("ch%d", c+1)
	}
	return channels[c].Name
}

// Observe returns read with warnings of missing values, and shows recorded each block, unless it is nil.
func Observe(read ReadFunc, channels []adc.Channel, log *Log, recorded func(adc.Block)) ReadFunc {
	var rows Rows
	watch := log.Watch(channels)
	place := func(k int) int64 { return rows.Stamps[k].Place }
	return func() (_ Rows, err error) {
		if rows, err = read(); err != nil {
			return Rows{}, err
		}
		if !rows.Finite {
			watch(rows.Values, place)
		}
		if recorded != nil {
			recorded(rows.Values)
		}
		return rows, nil
	}
}
