package csv_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/csv"
	"github.com/leu/leu/internal/testkit/adctest"
)

// Each file has 200 samples, 0 to 199, at 1000 a second.
func TestOddTimesAndCells(t *testing.T) {
	settings := func(k int, source, unit string) string {
		return append([]string{"Record Length,200,Points", "Sample Interval,1e-3,s", "Source," + source + ",", "Vertical Units," + unit + ","}, ",,")[min(k, 4)]
	}
	for name, test := range map[string]struct {
		head              string
		row               func(k int) string
		channels, warning string
	}{
		"units in all cells": {"t;i\n", func(k int) string { return fmt.Sprintf("%d ms;%d000,0 mA", k, k) }, "i/A", ""},
		"mixed units of time": {"t,u [V]\n", func(k int) string {
			return fmt.Sprintf("%s,%d", []string{fmt.Sprintf("%dms", k), fmt.Sprintf("%d000us", k)}[k%2], k)
		}, "u/V", ""},
		"named time last":  {"u [V],time [ms]\n", func(k int) string { return fmt.Sprintf("%d,%[1]d", k) }, "u/V", ""},
		"16 bits of ms":    {"time [ms],u [V]\n", func(k int) string { return fmt.Sprintf("%d,%d", uint16(65400+k), k) }, "u/V", "counter of 16 bits"},
		"32 bits of µs":    {"time [us],u [V]\n", func(k int) string { return fmt.Sprintf("%d,%d", int32(math.MaxInt32-150_000+int64(k)*1000), k) }, "u/V", "counter of 32 bits"},
		"another rate":     {"Sample rate: 2 kHz\ntime [ms],u [V]\n", func(k int) string { return fmt.Sprintf("%d,%[1]d", k) }, "u/V", "states 2000 samples a second, but its times give 1000"},
		"a ratio":          {"Ratio,10\nTime,u[V]\n", func(k int) string { return fmt.Sprintf("%de-3,%[1]d", k) }, "u/V", "ratio of 10"},
		"a nameless value": {"time [ms],u [V],\n", func(k int) string { return fmt.Sprintf("%d,%[1]d,5", k) }, "u/V /", "column 3 has samples but no name"},
		"two of Tektronix": {"", func(k int) string {
			return fmt.Sprintf("%s,%de-3,%[2]d,,%s,%[2]de-3,0.5,", settings(k, "CH1", "V"), k, settings(k, "CH2", "A"))
		}, "CH1/V CH2/A", ""},
	} {
		t.Run(name, func(t *testing.T) {
			text, want := test.head, make([]float64, 200)
			for k := range want {
				text, want[k] = text+test.row(k)+"\n", float64(k)
			}
			var warnings adctest.Warnings
			r, err := csv.NewReader(strings.NewReader(text+"\x00\x00\x1a"), adc.ReadOptions{Warn: warnings.Add})
			require.NoError(t, err)
			got, err := adctest.ReadAll(r)
			require.NoError(t, err)
			assert.Equal(t, test.channels, titles(r.Format()))
			assert.Equal(t, 1000.0, r.MeanRate())
			adctest.Equal(t, adc.Block{want}, got[:1], 1e-9)
			warnings.Check(t, test.warning)
		})
	}
}
