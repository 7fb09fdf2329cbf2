// Package adc defines the stream of samples that an encoder measures.
//
// The packages beneath it each turn one capture format or one converter chip
// into a [Source].
package adc

import "time"

// A Source delivers evenly spaced samples. Time is the sample count: a source
// that loses samples delivers NaN in their place, and never closes the gap.
type Source interface {
	// Format describes the samples. It does not change.
	Format() Format

	// Read returns the next samples, at least one for each channel, or an
	// error; never both. The error at the end is [io.EOF]. The block is valid
	// until the next call.
	Read() (Block, error)
}

// A Block holds one slice for each channel, all of the same length.
// A missing sample is NaN; one known to be beyond the converter's range is ±Inf.
type Block [][]float64

// Len returns the number of samples of each channel.
func (b Block) Len() int {
	if len(b) == 0 {
		return 0
	}
	return len(b[0])
}

// Format describes the samples of a [Source].
type Format struct {
	Rate     float64   // samples a second, of each channel
	Start    time.Time // of the first sample; zero if unknown
	Channels []Channel
}

// Channel describes one slice of a [Block].
type Channel struct {
	Name    string // empty if the source names none
	Unit    string // as the source writes it; empty if it has none
	Digital bool   // a contact: the samples are 0 or 1

	// Normalised samples are fractions of the converter's full scale, from -1 to 1.
	Normalised bool

	// A sample at or beyond Min or Max is clipped. Both are 0 if the range is unknown.
	Min, Max float64

	// Skew is how much later than its nominal time each sample was taken.
	Skew time.Duration

	// Fitted says that Min and Max may have been fitted to the data, so that a
	// sample may touch them. Only from the third in a row is it clipped.
	Fitted bool

	// FullScale is the value, in Unit, that a format without units stores as 1; 0 if not given.
	FullScale float64
}

// An Input is a channel as a configuration asks for it. Its value is
// Gain × (the source's sample in Unit) + Offset.
type Input struct {
	Name      string
	Unit      string  // "V" or "A"; empty for a digital channel
	FullScale float64 // the value, in Unit, of a normalised sample of 1; 0 if not given
	Gain      float64 // negative for a reversed sensor; never 0
	Offset    float64 // in Unit

	// Skew adds to the skew that the source declares. A sensor's delay is a negative skew.
	Skew time.Duration
}

// ReadOptions guide the reader of a capture format. The zero value suits most files.
type ReadOptions struct {
	// Rate, in samples a second, replaces the file's own, or stands in for none.
	Rate float64

	// Encoding names the code page of text that is not Unicode, such as
	// "windows-1250". Without it the reader guesses, and says so.
	Encoding string

	// Warn, if set, is told what is odd about a file that can still be read.
	Warn func(string)

	// Recorded, if set, sees the samples as the file holds them, before gaps
	// are filled with NaN and several rates are brought to one.
	Recorded func(Block)
}
