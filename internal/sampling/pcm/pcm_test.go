package pcm

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func TestACodeAtALimitIsNeverScaledAndOneWellInsideAlways(t *testing.T) {
	limit := rapid.OneOf(rapid.Float64Range(-33000, 33000), rapid.SampledFrom([]float64{-32768, -32767, 0, 32767, math.Inf(-1), math.Inf(1)}))
	rapid.Check(t, func(t *rapid.T) {
		channels := rapid.SampledFrom([]int{2, 4}).Draw(t, "channels")
		lines, scalings, block, frame := make([]Line, channels), make([]*Scaling, channels), make([][]float64, channels), make([]byte, 2*channels)
		for c := range channels {
			a, b := limit.Draw(t, "limit"), limit.Draw(t, "limit")
			if min(a, b) > 32000 || max(a, b) < -32000 || math.Abs(a-b) < 100 {
				a, b = -32767, 32767
			}
			lines[c], scalings[c], block[c] = Line{Gain: 1}, &Scaling{Line: Line{2, 1}, Low: min(a, b), High: max(a, b)}, []float64{0}
			le.PutUint16(frame[2*c:], uint16(int16((max(min(a, b), -32000)+min(max(a, b), 32000))/2)))
		}
		decoder := NewDecoder(lines)
		decoder.Prescale(scalings)
		c := rapid.IntRange(0, channels-1).Draw(t, "channel")
		low, high := max(scalings[c].Low, math.MinInt16), scalings[c].High
		for code := math.MinInt16; code <= math.MaxInt16; code++ {
			le.PutUint16(frame[2*c:], uint16(code))
			decoder.Decode(block, frame, len(frame), false)
			x, done := float64(code), scalings[c].Done
			if done && (x <= low || x >= high || block[c][0] != 2*x+1) || !done && (x > low+8 && x < min(high, math.MaxInt16)-8 || block[c][0] != x) {
				require.Fail(t, "wrong", "code %d gives %v, scaled: %v", code, block[c][0], done)
			}
		}
	})
}
