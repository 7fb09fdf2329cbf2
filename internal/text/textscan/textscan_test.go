package textscan

import (
	"errors"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/htmlindex"
	"pgregory.net/rapid"

	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func checkNumber(t require.TestingT, text string) (end int) {
	got, end := Number([]byte(text), 0, '.')
	if end > 0 {
		want, err := strconv.ParseFloat(text[:end], 64)
		require.NotErrorIs(t, err, strconv.ErrSyntax)
		require.Equal(t, math.Float64bits(want), math.Float64bits(got), text)
	}
	return end
}

func TestNumberAgreesWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[-+]?(\d{1,20}\.?|\d{0,9}\.\d{1,20})([eE][-+]?\d{1,3})?`).Draw(t, "number")
		require.Equal(t, len(text), checkNumber(t, text+",1"))
	})
}

func FuzzNumber(f *testing.F) {
	f.Add("-00.0234e-009,")
	f.Add("9007199254740993")
	f.Fuzz(func(t *testing.T, text string) { checkNumber(t, text) })
}

func TestLinesHoweverTheyArrive(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		lines := NewLines(Open(iotest.OneByteReader(strings.NewReader(strings.Join([]string{"one", "two", "", "cut"}, end)))), 0)
		var got []string
		for line, err := lines.Next(); !errors.Is(err, io.EOF); line, err = lines.Next() {
			got = append(got, string(line))
			assert.Equal(t, len(got) == 4, lines.Unterminated)
		}
		assert.Equal(t, []string{"one", "two", "", "cut"}, got)
	}
}

func TestCodePagesAreGuessed(t *testing.T) {
	for name, text := range map[string]string{
		"windows-1250": "pomarańczowe górne,żółte", "windows-1251": "Напряжение,ток фазы А", "windows-1252": "Estação de Medição", "gbk": "Ua对侧,通道异常",
	} {
		encoding, err := htmlindex.Get(name)
		require.NoError(t, err)
		encoded, err := encoding.NewEncoder().Bytes([]byte(text))
		require.NoError(t, err)
		page, err := FindCodePage("", encoded)
		require.NoError(t, err)
		assert.Equal(t, text, string(page.Decode(encoded)), name)
	}
}
