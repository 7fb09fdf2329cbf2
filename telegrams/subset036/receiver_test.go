package subset036

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sent returns n bits of t going round, beginning with its bit number from.
func sent(t Telegram, from, n int) []bool {
	bits := make([]bool, n)
	for i := range bits {
		at := (from + i) % t.bits
		bits[i] = t.data[at/8]>>(7-at%8)&1 == 1
	}
	return bits
}

func receive(bits []bool) (got []Reception) {
	var r Receiver
	for _, bit := range bits {
		if reception := r.Receive(bit); reception != nil {
			got = append(got, *reception)
		}
	}
	return got
}

func TestReceiverNeedsOneWindowFromAnyStart(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for bits, window := range map[int]int{LongUserBits: 1023 + 77, ShortUserBits: 341 + 121} {
		user := randomUserData(random, bits)
		shaped, err := Shape(user)
		require.NoError(t, err)
		want := []Reception{{Telegram: shaped, UserData: user, Window: window}}
		for from := range shaped.Len() {
			require.Empty(t, receive(sent(shaped, from, window-1)))
			require.Equal(t, want, receive(sent(shaped, from, window)))
		}
		// Three copies of a short telegram must not pass for a long one.
		assert.Equal(t, want, receive(sent(shaped, 5, 20000)))
	}
}

func TestReceiverReportsInversion(t *testing.T) {
	shaped := randomTelegram(rand.New(rand.NewPCG(7, 7)), LongUserBits)
	user, err := Unshape(shaped)
	require.NoError(t, err)
	bits := sent(shaped, 99, 1100)
	for i := range bits {
		bits[i] = !bits[i]
	}
	assert.Equal(t, []Reception{{Telegram: shaped, UserData: user, Inverted: true, Window: 1100}}, receive(bits))
}

func TestReceiverWantsTwoCopiesAfterLongNoise(t *testing.T) {
	shaped := randomTelegram(rand.New(rand.NewPCG(8, 8)), LongUserBits)
	got := receive(append(make([]bool, 8000), sent(shaped, 0, 3000)...))
	require.Len(t, got, 1)
	assert.Equal(t, 2*LongBits, got[0].Window)
}

func TestReceiverOnInvalidVectors(t *testing.T) {
	for i, row := range vectors(t, "invalid.csv") {
		shaped, err := ParseTelegram(row[0])
		require.NoError(t, err)
		got := receive(sent(shaped, 17, 3000))
		switch Rule(row[1]) {
		case Alphabet, CheckBits:
			assert.Empty(t, got, "row %d", i+1)
		case ControlBits:
			require.Len(t, got, 1)
			assert.True(t, got[0].Inverted || got[0].UserData.Len() == 0, "row %d", i+1)
		default:
			assert.Len(t, got, 1, "a receiver does not test %s", row[1])
		}
	}
}

// The same damage is done to every round, so that the repeated bits agree and
// only the code itself stands between the receiver and a wrong telegram.
func TestReceiverNeverAcceptsDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	for name, damage := range map[string]func([]bool) []bool{
		"wrong bits": func(bits []bool) []bool {
			for _, at := range random.Perm(len(bits))[:1+random.IntN(14)] {
				bits[at] = !bits[at]
			}
			return bits
		},
		"burst": func(bits []bool) []bool {
			from := random.IntN(len(bits) - 75)
			for i := range 1 + random.IntN(75) {
				bits[from+i] = bits[from+i] != (i == 0 || random.IntN(2) == 0)
			}
			return bits
		},
		"other valid words": func(bits []bool) []bool {
			from := 11 * random.IntN(len(bits)/11-6)
			for w := range 1 + random.IntN(6) {
				word := alphabet[random.IntN(1024)]
				for j := range 11 {
					bits[from+11*w+j] = word>>(10-j)&1 == 1
				}
			}
			return bits
		},
		"slips": func(bits []bool) []bool {
			for range 1 + random.IntN(3) {
				if at := random.IntN(len(bits)); random.IntN(2) == 0 {
					bits = slices.Delete(bits, at, at+1)
				} else {
					bits = slices.Insert(bits, at, random.IntN(2) == 0)
				}
			}
			return bits
		},
	} {
		for i := range 1000 {
			shaped := randomTelegram(random, bothFormats[i%2])
			stream := slices.Repeat(damage(sent(shaped, 0, shaped.Len())), 4)
			got := receive(append(stream, sent(shaped, 0, 2*shaped.Len())...))
			require.NotEmpty(t, got, "%s: the clean rounds at the end", name)
			for _, reception := range got {
				require.Equal(t, shaped, reception.Telegram, name)
			}
		}
	}
}
