package wav

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/testkit/adctest"
)

func TestTwelveBitsThatLieLowAreWarnedOf(t *testing.T) {
	for shift, warning := range map[int]string{0: "16 times too small", 4: ""} {
		data, _ := binary.Append([]byte("RIFF\x00\x00\x00\x00WAVEfmt "), binary.LittleEndian, []uint16{16, 0, tagInteger, 1, 2000, 0, 4000, 0, 2, 12})
		data, _ = binary.Append(append(data, "data\x00\x00\x00\x00"...), binary.LittleEndian, []int16{3 << shift, 1001 << shift, -1001 << shift})
		r, err := NewReader(bytes.NewReader(data))
		require.NoError(t, err)
		var warnings adctest.Warnings
		r.Warn = warnings.Add
		_, err = adctest.ReadAll(r)
		require.NoError(t, err)
		warnings.Check(t, warning)
	}
}

func TestTwentyFourBitsInFourBytes(t *testing.T) {
	codes, want := []int32{0, 256, -3, 1 << 22, -1 << 22}, []float64{0, 0x1p-15, -0x3p-23, 0.5, -0.5}
	for name, test := range map[string]struct {
		bits    uint16
		store   func(int32) int32
		scale   float64
		warning string
	}{
		"high":          {24, func(c int32) int32 { return c << 8 }, 1, ""},
		"low with sign": {24, func(c int32) int32 { return c }, 1, "lie low"},
		"low with zero": {24, func(c int32) int32 { return c & 0xFFFFFF }, 1, "lie low"},
		"declared 32":   {32, func(c int32) int32 { return c }, 0x1p-8, "256 times too small"},
	} {
		t.Run(name, func(t *testing.T) {
			data, _ := binary.Append([]byte("RIFF\x00\x00\x00\x00WAVEfmt "), binary.LittleEndian, []uint16{16, 0, tagInteger, 1, 2000, 0, 8000, 0, 4, test.bits})
			data = append(data, "data\x00\x00\x00\x00"...)
			scaled := make([]float64, len(want))
			for k, code := range codes {
				data, scaled[k] = binary.LittleEndian.AppendUint32(data, uint32(test.store(code))), want[k]*test.scale
			}
			r, err := NewReader(bytes.NewReader(data))
			require.NoError(t, err)
			var warnings adctest.Warnings
			r.Warn = warnings.Add
			got, err := adctest.ReadAll(r)
			require.NoError(t, err)
			adctest.Equal(t, adc.Block{scaled}, got, 0)
			warnings.Check(t, test.warning)
		})
	}
}
