package telegramfile

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/leu/leu/telegrams/subset036"
)

const (
	ones   = "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFC0"
	shaped = "8361CF743443E1A95C3F2EA2DBF92D5F12F3E4D4A26349B1A460B71B204053810734FDA60797161FE203C8"
	header = "header: {M_VERSION: 2.0, N_TOTAL: 1, M_MCOUNT: 254, NID_C: 1, NID_BG: 100, Q_LINK: linked}\n"
	fault  = "A0027F0020327FA00BFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFC0"
)

// results gives "line: user data" or "line: error" for each entry.
func results(text string) (all []string) {
	for e := range Read(iotest.OneByteReader(strings.NewReader(text)), Auto) {
		if user, err := e.Content(); err != nil {
			all = append(all, fmt.Sprintf("%d: %v", e.Line, err))
		} else {
			all = append(all, fmt.Sprintf("%d: %s", e.Line, user))
		}
	}
	return all
}

func TestEverySpellingOfALine(t *testing.T) {
	user, _ := subset036.ParseUserData(ones)
	telegram, _ := subset036.ParseTelegram(shaped)
	bytes := func(format string) string { return regexp.MustCompile("..").ReplaceAllString(shaped, format) }
	for _, line := range []string{
		ones, shaped, strings.ToLower(shaped), "0x" + shaped, bytes("$0 "), bytes("0x$0, "), bytes("$0\t"), "  " + ones + " # comment",
		base64.StdEncoding.EncodeToString(user.Bytes()), base64.StdEncoding.EncodeToString(telegram.Bytes()),
		base64.RawStdEncoding.EncodeToString(telegram.Bytes()),
		ones + ";" + shaped, ones + ";" + shaped + ";0", ones + ";", `"` + ones + `","` + shaped + `"`, "20,897," + shaped, "S1\t" + ones,
	} {
		assert.Equal(t, []string{"1: " + ones}, results(line), line)
	}
	assert.Equal(t, "S1", ParseLine("S1;"+ones+";0").Name)
}

func TestEverySavingOfAFile(t *testing.T) {
	for _, c := range []struct {
		text string
		want []string
	}{
		{"user_data;shaped\n\n" + ones + "\n;;\n# a comment\n" + shaped + "\n", []string{"3: " + ones, "6: " + ones}},
		{"# a comment\n\n" + header + "packets: {packet: 254, Q_DIR: both}\n", []string{"3: " + fault}},
	} {
		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(c.text)
		require.NoError(t, err)
		for _, text := range []string{
			c.text, wide, "\uFEFF" + c.text, strings.ReplaceAll(c.text, "\n", "\r\n"), strings.ReplaceAll(c.text, "\n", "\r"),
			strings.TrimSpace(c.text), strings.Replace(c.text, "comment", "Gro\xDF", 1), c.text + "\x1a",
		} {
			assert.Equal(t, c.want, results(text), "%q", text)
		}
	}
}

func TestBadLineLosesNoOther(t *testing.T) {
	for line, want := range map[string]string{
		ones[2:]:                          "52 hex digits, but user data has 208 or 54",
		ones[3:]:                          "51 hex digits",
		ones[:36]:                         "36 hex digits", // not base64 for 27 bytes
		"O" + ones[1:]:                    "'O' after 0 digits is not a hex digit",
		"hello world":                     "neither base64 nor hex: 'h' after 0 digits is not a hex digit; if this is a title",
		"AAAAAA==":                        "base64 of 4 bytes",
		ones + ";" + shaped[:20]:          "20 hex digits",
		ones + ";" + ones:                 "two telegrams of the same kind",
		fault + ";" + shaped:              "does not carry the user data beside it",
		"0" + shaped[1:]:                  "breaks these coding rules",
		"Q_UPDOWN=1":                      "the line ends before M_VERSION",
		strings.Repeat("F", MaxLine+1000): "longer than the limit",
	} {
		got := results(line + "\n" + ones)
		require.Len(t, got, 2)
		assert.Regexp(t, "^1: .*"+regexp.QuoteMeta(want), got[0])
		assert.Equal(t, "2: "+ones, got[1])
	}
}

func TestBadTelegramInYAMLLosesNoOther(t *testing.T) {
	got := results(header + `telegrams:
  - {packets: {packet: 254, Q_DIR: sideways}}
  - {packets: {packet: 254, Q_DIR: both}}
  - {user_data: ` + ones + `, V_MAIN: stop}
  - {shaped: ` + shaped + `}
  - {user_data: ` + shaped + `}
  - {packets: [], colour: red}`)
	want := []string{`3: Q_DIR "sideways"`, "4: " + fault, "5: V_MAIN cannot change", "6: " + ones, "7: user_data has the length", `8: unknown key "colour"`}
	assert.True(t, slices.EqualFunc(got, want, strings.HasPrefix), got)

	assert.Regexp(t, `^1: format "2" is not known`, results("format: 2\n" + header + "packets: []")[0])
	assert.Regexp(t, `^\d: not valid YAML`, results(header + "packets: [\n")[0])
}

func FuzzRead(f *testing.F) {
	f.Add(ones + ";" + shaped + "\r\nQ_UPDOWN=1 M_VERSION=32\n////")
	f.Add(header + "telegrams: [{packets: []}, {user_data: " + ones + "}]")
	f.Fuzz(func(t *testing.T, text string) {
		for e := range Read(strings.NewReader(text), Auto) {
			require.True(t, e.Err != nil || e.User.Len()+e.Shaped.Len() > 0, "an entry with neither a telegram nor a reason")
		}
	})
}
