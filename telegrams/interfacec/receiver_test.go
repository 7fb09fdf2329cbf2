package interfacec

import (
	"bytes"
	"errors"
	"io"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/telegrams/subset036"
)

func receiveAll(t testing.TB, stream []byte) (got []Reception) {
	t.Helper()
	for r := NewReceiver(bytes.NewReader(stream)); ; {
		reception, err := r.Next()
		if errors.Is(err, io.EOF) {
			return got
		}
		require.NoError(t, err)
		got = append(got, reception)
	}
}

// story sends each telegram for 100 ms.
func story(telegrams ...subset036.Telegram) (stream []byte) {
	s := NewStream(telegrams[0])
	for _, t := range telegrams {
		s.Switch(t)
		stream = append(stream, read(s, BytesPerSecond/10)...)
	}
	return stream
}

func TestReceiverInEitherPolarityFromAnyHalfCell(t *testing.T) {
	telegrams := []subset036.Telegram{telegram(t, 0), telegram(t, 1), telegram(t, 3), telegram(t, 2), telegram(t, 0)}
	stream := story(telegrams...)
	for _, polarity := range []byte{0, 0xFF} {
		for skip := range 8 {
			shifted := make([]byte, len(stream)-1)
			for i := range shifted {
				shifted[i] = (stream[i]<<skip | stream[i+1]>>(8-skip)) ^ polarity
			}
			got := receiveAll(t, shifted)
			require.Len(t, got, len(telegrams))
			for i, reception := range got {
				switched := float64(time.Duration(i) * 100 * time.Millisecond)
				assert.Equal(t, telegrams[i], reception.Telegram)
				assert.False(t, reception.Inverted)
				assert.InDelta(t, switched, float64(reception.Start), float64(200*time.Microsecond))
				assert.InDelta(t, switched, float64(reception.Accepted), float64(2200*time.Microsecond))
			}
		}
	}
}

func TestReceiverRecoversFromSilenceAndWrongHalfCells(t *testing.T) {
	a := telegram(t, 0)
	stream := story(a)
	clear(stream[3000:4000])
	stream[8000] ^= 0x10
	got := receiveAll(t, stream)
	require.Len(t, got, 3)
	for _, reception := range got {
		assert.Equal(t, a, reception.Telegram)
	}
}

func TestReceiverPassesOnReadErrors(t *testing.T) {
	_, err := NewReceiver(iotest.ErrReader(io.ErrClosedPipe)).Next()
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}

// The fuzzer overwrites part of a good stream; nothing else may come out of it.
func FuzzReceiver(f *testing.F) {
	a, b := telegram(f, 0), telegram(f, 1)
	s := NewStream(a)
	clean := read(s, 600)
	s.Switch(b)
	clean = append(clean, read(s, 400)...)
	f.Add(uint16(0), []byte{})
	f.Add(uint16(300), []byte{0xFF, 0x3C, 0x03})
	f.Fuzz(func(t *testing.T, at uint16, noise []byte) {
		stream := bytes.Clone(clean)
		for i, flip := range noise {
			stream[(int(at)+i)%len(stream)] ^= flip
		}
		for _, got := range receiveAll(t, stream) {
			require.Contains(t, []subset036.Telegram{a, b}, got.Telegram)
		}
	})
}

func BenchmarkReceiveSecond(b *testing.B) {
	stream := read(NewStream(telegram(b, 0)), BytesPerSecond)
	for b.Loop() {
		receiveAll(b, stream)
	}
}
