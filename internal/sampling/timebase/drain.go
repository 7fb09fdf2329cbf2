package timebase

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/leu/leu/adc"
)

// Drain hands write every frame of src, one value for each channel. A value at
// a converter's limit becomes ±Inf, since a file may not keep that limit.
func Drain(src adc.Source, write func(frame []float64) error) error {
	channels := src.Format().Channels
	frame := make([]float64, len(channels))
	for {
		block, err := src.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for k := range block.Len() {
			for c := range frame {
				x, ch := block[c][k], &channels[c]
				if ch.Min < ch.Max && !ch.Fitted && (x <= ch.Min || x >= ch.Max) {
					x = math.Copysign(math.Inf(1), x-ch.Max)
				}
				frame[c] = x
			}
			if err := write(frame); err != nil {
				return err
			}
		}
	}
}

// CheckFormat refuses samples that no reader would take back.
func CheckFormat(f adc.Format) error {
	if len(f.Channels) == 0 || len(f.Channels) > MaxChannels {
		return fmt.Errorf("a capture needs from 1 to %d channels", MaxChannels)
	}
	return CheckRate(f.Rate)
}

// Rewinder returns a function that overwrites what w is given first, or nil if w is a stream.
func Rewinder(w io.Writer) func(header []byte) error {
	f, ok := w.(interface {
		io.Seeker
		io.WriterAt
	})
	if !ok {
		return nil
	}
	start, err := f.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	if _, err := f.WriteAt(nil, start); err != nil { // opened to append
		return nil
	}
	return func(header []byte) error {
		_, err := f.WriteAt(header, start)
		return err
	}
}
