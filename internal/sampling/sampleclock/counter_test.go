package sampleclock

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func TestDriftAndJitterAreNotLosses(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		trueRate := 4000 * (1 + rapid.Float64Range(-900e-6, 900e-6).Draw(t, "drift"))
		pauses := rapid.SliceOfN(rapid.Int64Range(1e3, 20e6), 3, 30).Draw(t, "pauses")
		c := Counter{Rate: 4000, Tolerance: 1e-3}
		var now time.Duration
		taken := 0
		for i := range 3000 {
			before := now + time.Duration(pauses[i%len(pauses)])
			read := before + time.Duration(pauses[(i+1)%len(pauses)]/8)
			now = read + time.Duration(pauses[(i+2)%len(pauses)]/8)
			made := int(read.Seconds() * trueRate)
			lost, err := c.Count(made-taken, before, now)
			require.NoError(t, err)
			require.Zero(t, lost)
			taken = made
		}
	})
}

func TestLossIsCountedOnce(t *testing.T) {
	c := Counter{Rate: 1000}
	total := 0
	for ms := range 100 {
		n := 1
		if ms >= 40 && ms < 47 {
			n = 0
		}
		now := time.Duration(ms)*time.Millisecond + time.Duration(ms)*time.Microsecond
		lost, err := c.Count(n, now, now)
		require.NoError(t, err)
		total += lost
	}
	assert.Equal(t, 7, total)
}

func TestFastConverterIsAnError(t *testing.T) {
	c := Counter{Rate: 1000, Tolerance: 0.01}
	var err error
	for ms := 0; ms < 3000 && err == nil; ms++ {
		now := time.Duration(ms) * time.Millisecond
		_, err = c.Count(2, now, now)
	}
	assert.ErrorContains(t, err, "about 2000 samples a second arrive, not 1000")
}
