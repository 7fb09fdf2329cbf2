package baliseport

import (
	"bytes"
	"context"
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/board/alsa"
	"github.com/leu/leu/internal/testkit/chipmodel"
	"github.com/leu/leu/telegrams/interfacec"
	"github.com/leu/leu/telegrams/subset036"
)

func telegram(fill byte) subset036.Telegram {
	data, err := subset036.NewUserData(append(bytes.Repeat([]byte{fill}, 103), 0))
	if err != nil {
		panic(err)
	}
	t, err := subset036.Shape(data)
	if err != nil {
		panic(err)
	}
	return t
}

var fallback, proceed, caution = telegram(1), telegram(2), telegram(3)

// A bench is a sound card on simulated time. It calls step after each chunk.
type bench struct {
	clock  chipmodel.Clock
	port   *Port
	words  bytes.Buffer
	chunks int
	step   func(b *bench) error
}

func (b *bench) Close() error { return nil }

func (b *bench) Write(p []byte) (int, error) {
	b.words.Write(p)
	b.clock.Sleep(chunkTime)
	b.chunks++
	return len(p), b.step(b)
}

// run returns the telegrams received, the chunk in which each began, and why the stream ended.
func run(t *testing.T, step func(*bench) error) (b *bench, got []subset036.Telegram, began []int, err error) {
	b = &bench{step: step}
	b.port = NewPort(fallback, &b.clock)
	b.port.Set(proceed, fallback)
	err = b.port.Send(context.Background(), I2S(b))
	cells, cellsErr := chipmodel.HalfCells(b.words.Bytes())
	require.NoError(t, cellsErr)
	receiver := interfacec.NewReceiver(bytes.NewReader(cells))
	for r, end := receiver.Next(); end == nil; r, end = receiver.Next() {
		got, began = append(got, r.Telegram), append(began, int(r.Accepted/chunkTime))
	}
	return b, got, began, err
}

func TestWordOrder(t *testing.T) {
	b := &bench{step: func(*bench) error { return nil }}
	_, err := I2S(b).Write([]byte{0b1011_0010, 0, 0, 0, 0, 0, 0, 0})
	require.NoError(t, err)
	assert.Equal(t, []byte{0x03, 0xF0, 0x3F, 0xF8, 0, 0, 0, 0xE0}, b.words.Bytes()[:8])
	assert.Equal(t, 5*alsa.FrameBytes, b.words.Len())
}

func TestBeginsWithTheFallbackAndStopsUnconfirmed(t *testing.T) {
	b, got, _, err := run(t, func(b *bench) error {
		assert.Equal(t, b.chunks > 1, b.port.Advancing())
		if b.chunks <= 100 {
			b.port.Confirm()
		}
		return nil
	})
	assert.ErrorIs(t, err, ErrUnconfirmed)
	assert.Equal(t, []subset036.Telegram{fallback, proceed}, got, "each once, so without a gap")
	assert.LessOrEqual(t, time.Duration(b.chunks-100)*chunkTime+20*time.Millisecond, 150*time.Millisecond)
	assert.False(t, b.port.Advancing())
}

func TestAnUnderrunEndsTheStream(t *testing.T) {
	b, _, _, err := run(t, func(*bench) error { return alsa.ErrUnderrun })
	assert.ErrorIs(t, err, alsa.ErrUnderrun)
	assert.Equal(t, 1, b.chunks)
}

func TestADamagedTelegramIsNotSent(t *testing.T) {
	bits := caution.Bytes()
	bits[40] ^= 4
	damaged, err := subset036.NewTelegram(bits)
	require.NoError(t, err)
	b, _, _, err := run(t, func(b *bench) error {
		b.port.Set(damaged, fallback)
		return nil
	})
	assert.ErrorContains(t, err, "damaged in memory")
	assert.Equal(t, 1, b.chunks)
}

func TestBlockingIsBounded(t *testing.T) {
	for name, tc := range map[string]struct {
		next              subset036.Telegram
		firstPulse, until int
		want              int
	}{
		"no train":         {caution, 0, 0, 10},
		"one pulse":        {caution, 10, 11, 13},
		"an earlier pulse": {caution, 8, 9, 11},
		"endless pulses":   {caution, 10, 99, 13},
		"the fallback":     {fallback, 10, 99, 10},
	} {
		_, got, began, err := run(t, func(b *bench) error {
			if b.chunks >= tc.firstPulse && b.chunks < tc.until {
				b.port.Pulse()
			}
			switch b.chunks {
			case 10:
				b.port.Set(tc.next, fallback)
			case 20:
				return io.EOF
			}
			return nil
		})
		require.ErrorIs(t, err, io.EOF)
		require.Equal(t, []subset036.Telegram{fallback, proceed, tc.next}, got, name)
		assert.Equal(t, tc.want, began[2], name)
	}
}

type discard struct{ io.Writer }

func (discard) Close() error { return nil }

// BenchmarkI2S packs one second of a stream.
func BenchmarkI2S(b *testing.B) {
	device, stream, chunk := I2S(discard{io.Discard}), interfacec.NewStream(proceed), make([]byte, chunkBytes)
	for b.Loop() {
		for range interfacec.BytesPerSecond / chunkBytes {
			_, _ = stream.Read(chunk)
			_, _ = device.Write(chunk)
		}
	}
}
