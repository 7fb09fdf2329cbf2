package interfacec

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/telegrams/subset036"
)

// telegram returns a valid telegram that depends on the seed: long if it is even.
func telegram(t testing.TB, seed uint64) subset036.Telegram {
	t.Helper()
	data := make([]byte, []int{104, 27}[seed%2])
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range len(data) - 1 {
		data[i] = byte(random.Uint32())
	}
	user, err := subset036.NewUserData(data)
	require.NoError(t, err)
	shaped, err := subset036.Shape(user)
	require.NoError(t, err)
	return shaped
}

func binary(data []byte) string {
	var text strings.Builder
	for _, b := range data {
		fmt.Fprintf(&text, "%08b", b)
	}
	return text.String()
}

// rounds returns the first n bits of t sent round and round.
func rounds(t subset036.Telegram, n int) string {
	return strings.Repeat(binary(t.Bytes())[:t.Len()], n/t.Len()+1)[:n]
}

// lineBits decodes a whole stream by the letters of 5.3.2.3.2.3.
func lineBits(t *testing.T, stream []byte) string {
	t.Helper()
	var bits strings.Builder
	cells := "10" + binary(stream)
	for i := 2; i < len(cells); i += 2 {
		require.NotEqual(t, cells[i], cells[i+1], "no change of level in bit %d", i/2)
		bits.WriteString(map[bool]string{true: "1", false: "0"}[cells[i] == cells[i-2]])
	}
	return bits.String()
}

func read(s *Stream, n int) []byte {
	p := make([]byte, n)
	_, _ = s.Read(p)
	return p
}

func TestLineCodeOfTheStandard(t *testing.T) {
	cells := make([]byte, 3)
	encode(cells, []byte{0b10110001, 0b01000000}, 10, highLow)
	assert.Equal(t, strings.NewReplacer("A", "10", "B", "01").Replace("ABBBABAABB"), binary(cells)[:20])
}

func TestStreamIsTheSameForAnyReadSize(t *testing.T) {
	for seed := range uint64(4) {
		a := telegram(t, seed)
		for _, size := range []int{1, 7, 682, 2046, 5000} {
			s := NewStream(a)
			var got []byte
			for len(got) < 5000 {
				got = append(got, read(s, size)...)
				s.Switch(a)
			}
			require.Equal(t, rounds(a, 4*len(got)), lineBits(t, got))
		}
	}
}

func TestSwitchSendsOneSeparator(t *testing.T) {
	a, b, c := telegram(t, 0), telegram(t, 1), telegram(t, 2)
	for into := range separatorBytes + 1 {
		s := NewStream(a)
		got := read(s, 300+into)
		s.Switch(b)
		got = append(got, read(s, into)...)
		s.Switch(c)
		got = append(got, read(s, separatorBytes-into+600)...)
		s.Switch(b)
		got = append(got, read(s, separatorBytes+800)...)
		want := rounds(a, 4*(300+into)) + strings.Repeat("1", 96) + rounds(c, 2400) + strings.Repeat("0", 96) + rounds(b, 3200)
		require.Equal(t, want, lineBits(t, got))
	}
}

func TestEmptyTelegramIsSilence(t *testing.T) {
	s := NewStream(telegram(t, 0))
	read(s, 10)
	s.Switch(subset036.Telegram{})
	p := bytes.Repeat([]byte{0x55}, 100)
	_, err := io.ReadFull(s, p)
	require.NoError(t, err)
	assert.Equal(t, make([]byte, 100-separatorBytes), p[separatorBytes:])
}

func TestStreamDoesNotAllocate(t *testing.T) {
	a, b := telegram(t, 0), telegram(t, 1)
	s, p := NewStream(a), make([]byte, 1411)
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		a, b = b, a
		s.Switch(a)
		_, _ = s.Read(p)
	}))
}

func BenchmarkStreamSecond(b *testing.B) {
	s, p := NewStream(telegram(b, 0)), make([]byte, BytesPerSecond)
	for b.Loop() {
		_, _ = s.Read(p)
	}
}
