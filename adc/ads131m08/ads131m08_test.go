package ads131m08

import (
	"encoding/hex"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"periph.io/x/conn/v3/spi"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/testkit/chipmodel"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

const (
	rate = 4000
	lsb  = 1.0 / fullScale
)

// A board's inputs are a ramp, so that a sample tells when it was taken and on which channel.
type board struct {
	clock chipmodel.Clock
	sync  chipmodel.SyncLine
	chips []*chipmodel.ADS131M08
}

const rampPerSecond, stepPerChannel = 0.05, -0.02

func newBoard(chips int) *board {
	b := &board{}
	for i := range chips {
		b.chips = append(b.chips, chipmodel.NewADS131M08(&b.clock, func(ch int, t time.Duration) float64 {
			return rampPerSecond*t.Seconds() + stepPerChannel*float64(i*channels+ch)
		}))
	}
	b.sync.Chips = b.chips
	return b
}

func (b *board) open() (*Dev, error) {
	var ports []spi.Port
	for _, c := range b.chips {
		ports = append(ports, c)
	}
	return NewSPI(ports, Opts{Rate: rate, Sync: &b.sync, Clock: &b.clock})
}

// readTimes reads blocks, checks that each row was sampled at one moment, and appends those moments.
func readTimes(t require.TestingT, times []float64, d *Dev, blocks int) []float64 {
	for range blocks {
		block, err := d.Read()
		require.NoError(t, err)
		for i, first := range block[0] {
			for ch := range block {
				off := block[ch][i] - first - stepPerChannel*float64(ch)
				if math.IsNaN(first) != math.IsNaN(block[ch][i]) || math.Abs(off) > 2*lsb {
					t.Errorf("channel %d reads %g while channel 0 reads %g", ch, block[ch][i], first)
					t.FailNow()
				}
			}
			times = append(times, first/rampPerSecond)
		}
	}
	return times
}

// missing checks that no sample is further from its place than slip, and counts the NaNs.
func missing(t require.TestingT, times []float64, slip float64) (n int) {
	for i, at := range times {
		if math.IsNaN(at) {
			n++
		} else if off := (at-times[0])*rate - float64(i); math.Abs(off) > slip {
			t.Errorf("sample %d is %.2f periods from its place", i, off)
			t.FailNow()
		}
	}
	return n
}

func TestCRC(t *testing.T) {
	for text, want := range map[string]uint16{
		"313233343536373839": 0x29B1, "000000": 0xCC9C, "001100": 0xFCDE, "618000FF1200": 0x9C0A, "610000311000": 0xE54E,
	} {
		data, err := hex.DecodeString(text)
		require.NoError(t, err)
		assert.Equal(t, want, crc(data), text)
	}
}

func TestFourChipsSampleTogether(t *testing.T) {
	b := newBoard(4)
	for range 2 { // the second start meets locked chips
		d, err := b.open()
		require.NoError(t, err)
		assert.Len(t, d.Format().Channels, 32)
		assert.Zero(t, missing(t, readTimes(t, nil, d, 100), 0.02))
	}
}

func TestDriftingCrystalLosesNothing(t *testing.T) {
	for _, drift := range []float64{-200e-6, 200e-6} {
		b := newBoard(1)
		b.chips[0].Drift = drift
		d, err := b.open()
		require.NoError(t, err)
		assert.Zero(t, missing(t, readTimes(t, nil, d, 1000), 5))
	}
}

func TestLostSamplesBecomeNaN(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBoard(2)
		keepOldest := rapid.Bool().Draw(t, "keepOldest")
		for _, c := range b.chips {
			c.KeepOldest = keepOldest
		}
		d, err := b.open()
		require.NoError(t, err)
		times := readTimes(t, nil, d, 2)

		pause := time.Duration(rapid.IntRange(1100, 20000).Draw(t, "µs")) * time.Microsecond
		frames := rapid.IntRange(1, 9).Draw(t, "frames")
		b.chips[rapid.IntRange(0, 1).Draw(t, "chip")].Disturb = func([]byte) error {
			if frames--; frames == 0 {
				b.clock.Sleep(pause)
			}
			return nil
		}
		times = readTimes(t, times, d, 6)
		assert.InDelta(t, pause.Seconds()*rate, missing(t, times, 1.02), 6)
		assert.False(t, math.IsNaN(times[len(times)-1]), "recovers")
	})
}

func TestAnyFlippedBitIsCaught(t *testing.T) {
	for bit := range 8 * (frameBytes - 1) {
		b := newBoard(1)
		d, err := b.open()
		require.NoError(t, err)
		times := readTimes(t, nil, d, 1)
		b.chips[0].Disturb = func(miso []byte) error {
			if fresh := miso[1] == 0xFF; fresh {
				miso[bit/8] ^= 1 << (bit % 8)
				b.chips[0].Disturb = nil
			}
			return nil
		}
		assert.Positive(t, missing(t, readTimes(t, times, d, 2), 1.02), "bit %d", bit)
	}
}

func TestFaultsEndTheStream(t *testing.T) {
	for name, tc := range map[string]struct {
		inject func(*chipmodel.ADS131M08)
		want   string
	}{
		"reset":      {(*chipmodel.ADS131M08).Reset, "the chip was reset"},
		"stuck low":  {func(c *chipmodel.ADS131M08) { c.Disturb = chipmodel.Stuck(0) }, "bad CRC"},
		"stuck high": {func(c *chipmodel.ADS131M08) { c.Disturb = chipmodel.Stuck(0xFF) }, "bad CRC"},
		"gain upset": {func(c *chipmodel.ADS131M08) { c.Upset(4, 1) }, "a register changed"},
		"no clock":   {func(c *chipmodel.ADS131M08) { c.Drift = -1 }, "no good sample"},
		"bus error":  {func(c *chipmodel.ADS131M08) { c.Disturb = func([]byte) error { return errors.New("EIO") } }, "EIO"},
	} {
		for victim := range 2 {
			t.Run(name, func(t *testing.T) {
				b := newBoard(2)
				d, err := b.open()
				require.NoError(t, err)
				readTimes(t, nil, d, 2)
				tc.inject(b.chips[victim])
				for range 300 {
					block, err := d.Read()
					if err != nil {
						assert.ErrorContains(t, err, tc.want)
						return
					}
					for _, v := range block[0] {
						require.True(t, math.IsNaN(v), "a sample passed as good")
					}
				}
				t.Fatal("no error")
			})
		}
	}
}

func TestStartRefuses(t *testing.T) {
	for want, spoil := range map[string]func(*board){
		"no ADS131M08 answers":       func(b *board) { b.chips[1].Disturb = chipmodel.Stuck(0) },
		"self-test: channel 5 reads": func(b *board) { b.chips[1].DeadInputs = 1 << 5 },
		"the chip was reset":         func(b *board) { b.sync.Delay = 300 * time.Microsecond },
	} {
		b := newBoard(2)
		spoil(b)
		_, err := b.open()
		assert.ErrorContains(t, err, want)
	}
	_, err := NewSPI(make([]spi.Port, 2), Opts{Rate: rate})
	assert.ErrorContains(t, err, "need a SYNC line")
	_, err = NewSPI(make([]spi.Port, 1), Opts{Rate: 3000})
	assert.ErrorContains(t, err, "cannot sample at 3000")
}

func TestClippedSamplesAreInfinite(t *testing.T) {
	var clock chipmodel.Clock
	model := chipmodel.NewADS131M08(&clock, func(ch int, _ time.Duration) float64 { return float64(ch-2) * 0.75 })
	d, err := NewSPI([]spi.Port{model}, Opts{Rate: 1000, Clock: &clock})
	require.NoError(t, err)
	block, err := d.Read()
	require.NoError(t, err)
	for ch, want := range []float64{math.Inf(-1), -0.75, 0, 0.75, math.Inf(1)} {
		assert.Equal(t, want, block[ch][0])
	}
}
