package subset036

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func randomUserData(random *rand.Rand, bits int) UserData {
	u := UserData{bits: bits}
	for i := range byteLen(bits) {
		u.data[i] = byte(random.Uint32())
	}
	u.data[bits/8] &^= padding(bits)
	return u
}

func randomTelegram(random *rand.Rand, userBits int) Telegram {
	t, err := Shape(randomUserData(random, userBits))
	if err != nil {
		panic(err)
	}
	return t
}

var bothFormats = []int{LongUserBits, ShortUserBits}

func TestAlphabetHasTheSumsOfTheStandard(t *testing.T) {
	total := 0
	for i, word := range alphabet {
		if total += int(word); i == 511 {
			assert.Equal(t, 267528, total)
		}
	}
	assert.Equal(t, 1048064, total)
	assert.True(t, slices.IsSorted(alphabet[:]))
}

func TestAllShapingsOfOnes(t *testing.T) {
	for _, c := range []struct {
		bytes, count int
		first        [][2]int
	}{
		{104, 474, [][2]int{{18, 709}, {18, 1015}, {49, 490}}},
		{27, 413, [][2]int{{20, 897}, {21, 350}, {21, 960}}},
	} {
		user, err := NewUserData(bytes.Repeat([]byte{0xFF}, c.bytes))
		require.NoError(t, err)
		var pairs [][2]int
		for shaped := range Shapings(user) {
			sb, esb := shaped.ShapingBits()
			pairs = append(pairs, [2]int{sb, esb})
			back, err := Unshape(shaped)
			require.NoError(t, err)
			require.Equal(t, user, back)
		}
		require.Len(t, pairs, c.count)
		assert.Equal(t, c.first, pairs[:3])
	}
}

func TestShapeAgreesWithTheOracle(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 20 {
		user := randomUserData(random, bothFormats[i%2])
		shaped, err := Shape(user)
		require.NoError(t, err)
		require.Equal(t, plainShape(user).String(), shaped.String())
	}
}

func TestUnshapeUndoesShape(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]int{104, 27}).Draw(t, "bytes")
		user, err := NewUserData(append(rapid.SliceOfN(rapid.Byte(), n-1, n-1).Draw(t, "data"), 0))
		require.NoError(t, err)
		shaped, err := Shape(user)
		require.NoError(t, err)
		back, err := Unshape(shaped)
		require.NoError(t, err)
		require.Equal(t, user, back)
	})
}

// Changing a few words of a valid telegram lands close to each rule's limit.
func TestVerifyAgreesWithTheOracle(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	seen := map[Rule]int{}
	for i := range 1500 {
		shaped := randomTelegram(random, bothFormats[i%2])
		b := plainOf(shaped.Bytes(), shaped.Len())
		for range random.IntN(12) {
			b.set(11+11*random.IntN(len(b)/11), 11, int(alphabet[random.IntN(1024)]))
		}
		if random.IntN(3) == 0 {
			from, slip := 11*random.IntN(len(b)/11), random.IntN(9)-4
			for j := 1; j <= 22; j++ {
				b[(from-j+len(b))%len(b)] = b.at(from - j - 341 - slip)
			}
			for j := range random.IntN(4) {
				b[(from-1-j+len(b))%len(b)] ^= 1
			}
		}
		want := b.broken()
		require.Equal(t, want, Verify(b.telegram()), b.telegram().String())
		for _, rule := range want {
			seen[rule]++
		}
	}
	for _, rule := range []Rule{Alphabet, OffSynch, Aperiodicity, ControlBits, CheckBits} {
		assert.Greater(t, seen[rule], 20, rule)
	}
}

// Chance hardly ever breaks this rule, so plant a run in the under-sampled bits.
func TestUnderSamplingAtItsLimit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for i := range 176 {
		n, k := []int{LongBits, ShortBits}[i%2], 1+i/2%4
		for _, run := range []int{30, 31} {
			b, start := make(plain, n), 11*random.IntN(n/11)+i/8%11
			for w := range run {
				word := alphabet[random.IntN(1024)]
				for j := range 11 {
					b[(start+11*w+j)<<k%n] = uint8(word >> j & 1)
				}
			}
			require.Equal(t, run == 30, b.underSampling())
			require.Equal(t, run == 31, slices.Contains(Verify(b.telegram()), UnderSampling))
		}
	}
}

func TestEmptyValuesAreRefused(t *testing.T) {
	_, err := Shape(UserData{})
	require.Error(t, err)
	_, err = Unshape(Telegram{})
	require.Error(t, err)
	assert.NotEmpty(t, Verify(Telegram{}))
	assert.Empty(t, slices.Collect(Shapings(UserData{})))
}

func TestParseUserData(t *testing.T) {
	want := strings.Repeat("AB", 26) + "C0"
	for _, text := range []string{want, strings.ToLower(want), "0x" + want, strings.Repeat("0xAB ", 26) + "\n0Xff"} {
		user, err := ParseUserData(text)
		require.NoError(t, err)
		assert.Equal(t, want, user.String())
	}
	for text, message := range map[string]string{
		"":               "has 0 hex digits, want 208 (long) or 54 (short)",
		want[1:]:         "has 53 hex digits",
		"ABO0":           "'O' after 2 digits is not a hex digit",
		want[:52] + "C1": "bits set after its 210",
	} {
		_, err := ParseUserData(text)
		assert.ErrorContains(t, err, message)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(strings.Repeat("FF", 27))
	f.Add("0x" + randomTelegram(rand.New(rand.NewPCG(4, 4)), ShortUserBits).String())
	f.Fuzz(func(t *testing.T, text string) {
		if user, err := ParseUserData(text); err == nil {
			again, err := ParseUserData(user.String())
			require.NoError(t, err)
			require.Equal(t, user, again)
		}
		if shaped, err := ParseTelegram(text); err == nil {
			require.Equal(t, plainOf(shaped.Bytes(), shaped.Len()).broken(), Verify(shaped))
		}
	})
}

// benchmark calls do with 2000 different long telegrams in turn: too many for
// the processor to learn their branches.
func benchmark(b *testing.B, name string, do func(UserData, Telegram)) {
	random := rand.New(rand.NewPCG(5, 5))
	users, telegrams := make([]UserData, 2000), make([]Telegram, 2000)
	for i := range users {
		users[i] = randomUserData(random, LongUserBits)
		telegrams[i], _ = Shape(users[i])
	}
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for i := 0; b.Loop(); i++ {
			do(users[i%len(users)], telegrams[i%len(users)])
		}
	})
}

func BenchmarkShape(b *testing.B) {
	benchmark(b, "tables", func(u UserData, _ Telegram) { _, _ = Shape(u) })
	benchmark(b, "oracle", func(u UserData, _ Telegram) { plainShape(u) })
}

func BenchmarkUnshape(b *testing.B) {
	benchmark(b, "tables", func(_ UserData, t Telegram) { _, _ = Unshape(t) })
	benchmark(b, "oracle verifying", func(_ UserData, t Telegram) { plainOf(t.Bytes(), t.Len()).broken() })
}

func BenchmarkShapings(b *testing.B) {
	benchmark(b, "tables", func(u UserData, _ Telegram) { Shapings(u)(func(Telegram) bool { return true }) })
}
