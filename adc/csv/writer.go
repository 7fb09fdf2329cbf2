package csv

import (
	"bufio"
	"cmp"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/text/textscan"
)

// Write writes src under the titles "time [s],name [unit],...", with the
// precision of a float32. A missing sample is NaN, and a clipped one +Inf or -Inf.
func Write(w io.Writer, src adc.Source) error {
	format := src.Format()
	if err := timebase.CheckFormat(format); err != nil {
		return err
	}
	line := []byte("time [s]")
	for c, channel := range format.Channels {
		title := timebase.Name(format.Channels, c)
		if channel.Unit != "" {
			title += " [" + channel.Unit + "]"
		}
		line = append(append(line, ','), textscan.Cell(title)...)
	}
	out := bufio.NewWriterSize(w, 64<<10)
	if _, err := out.Write(append(line, '\n')); err != nil {
		return err
	}
	decimals, count := timeDecimals(format.Rate), 0.0
	err := timebase.Drain(src, func(frame []float64) error {
		line = strconv.AppendFloat(line[:0], count/format.Rate, 'f', decimals, 64)
		count++
		for _, x := range frame {
			line = strconv.AppendFloat(append(line, ','), x, 'g', -1, 32)
		}
		line = append(line, '\n')
		_, err := out.Write(line)
		return err
	})
	return cmp.Or(err, out.Flush())
}

// timeDecimals returns enough decimals to give each time exactly, or else to a millionth of a step.
func timeDecimals(rate float64) int {
	exact := strconv.FormatFloat(1/rate, 'f', -1, 64)
	_, fraction, _ := strings.Cut(exact, ".")
	return min(max(len(fraction), 3), max(int(math.Ceil(math.Log10(rate)))+6, 0))
}
