package mcp3208

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"periph.io/x/conn/v3/spi"

	"github.com/leu/leu/internal/testkit/chipmodel"
)

func mains(channel int, t time.Duration) float64 {
	return 0.05 * float64(1+channel) * math.Sin(2*math.Pi*50*t.Seconds())
}

func open(t *testing.T) (*Dev, *chipmodel.Clock, *chipmodel.Bus) {
	t.Helper()
	clock := &chipmodel.Clock{}
	second := chipmodel.NewMCP3208(clock, func(ch int, at time.Duration) float64 { return mains(8+ch, at) })
	d, err := NewSPI([]spi.Port{chipmodel.NewMCP3208(clock, mains), second}, Opts{Rate: 1000, Clock: clock})
	require.NoError(t, err)
	return d, clock, second
}

func TestModelAnswersTheUsualThreeByteFraming(t *testing.T) {
	model := chipmodel.NewMCP3208(&chipmodel.Clock{}, func(ch int, _ time.Duration) float64 {
		return map[int]float64{5: (0xABC - 2048) / 2048.0}[ch]
	})
	conn, err := model.Connect(defaultSpeed, spi.Mode0, 8)
	require.NoError(t, err)
	reply := make([]byte, 3)
	require.NoError(t, conn.Tx([]byte{0x07, 0x40, 0x00}, reply))
	assert.Equal(t, []byte{0x0A, 0xBC}, []byte{reply[1] & 0x1F, reply[2]})
}

func TestSamplesKeepTheirPlaceAcrossAPause(t *testing.T) {
	d, clock, _ := open(t)
	start, n, lost := clock.Now(), 0, 0
	for blocks := range 20 {
		if blocks == 7 {
			clock.Sleep(12300 * time.Microsecond)
		}
		block, err := d.Read()
		require.NoError(t, err)
		for i := range block.Len() {
			at := start + time.Duration(n)*time.Millisecond
			n++
			if math.IsNaN(block[0][i]) {
				lost++
				continue
			}
			for ch, c := range d.Format().Channels {
				require.InDelta(t, mains(ch, at+c.Skew), block[ch][i], 1.0/midScale, "channel %d at %v", ch, at)
			}
		}
	}
	assert.Equal(t, 12, lost)
}

func TestAnyFlippedBitButTheLastIsCaught(t *testing.T) {
	const b0 = 11 // sent only once, and worth one count
	for bit := range 24 {
		d, _, chip := open(t)
		chip.Disturb = func(miso []byte) error {
			miso[3-bit/8] ^= 1 << (bit % 8)
			chip.Disturb = nil
			return nil
		}
		block, err := d.Read()
		require.NoError(t, err)
		assert.Equal(t, bit != b0, math.IsNaN(block[8][0]), "bit %d", bit)
	}
}

func TestStuckDataLine(t *testing.T) {
	for _, level := range []byte{0, 0xFF} {
		d, clock, chip := open(t)
		chip.Disturb = chipmodel.Stuck(level)
		_, err := d.Read()
		assert.ErrorContains(t, err, "data line is stuck")
		_, err = NewSPI([]spi.Port{chip}, Opts{Rate: 1000, Clock: clock})
		assert.ErrorContains(t, err, "self-test")
	}
}

func TestRailsAreClipped(t *testing.T) {
	assert.Equal(t, []float64{math.Inf(-1), 0, math.Inf(1)}, []float64{normalise(0), normalise(2048), normalise(4095)})
}

func TestRateMustFitTheBus(t *testing.T) {
	_, err := NewSPI(make([]spi.Port, 4), Opts{Rate: 4000})
	assert.ErrorContains(t, err, "32 channels at 1MHz allow 1 to 781 scans a second, not 4000")
}
