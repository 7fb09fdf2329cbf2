package telegramfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/leu/leu/internal/etcs/telegramfile"
	"github.com/leu/leu/telegrams/subset036"
)

const shortHex = "A00200802032431024A0007FE000001128061088061FFFFFFFFFC0"

var longHex = shortHex[:52] + strings.Repeat("F", 155) + "C"

func wrap(hex string, digits int) (text string) {
	for ; len(hex) > digits; hex = hex[digits:] {
		text += hex[:digits] + "\n"
	}
	return text + hex + "\n"
}

// summary gives "LINE LABEL SIZE" for each telegram, and the text of each error.
func summary(text string) string {
	var all []string
	for e := range telegramfile.Read(strings.NewReader(text), telegramfile.Auto) {
		user, err := e.Content()
		size := map[string]string{shortHex: "short", longHex: "long"}[user.String()]
		if err != nil {
			size = err.Error()
		}
		all = append(all, strings.Join(strings.Fields(fmt.Sprint(e.Line, " ", e.Label(), " ", size)), " "))
	}
	return strings.Join(all, "; ")
}

func TestIndustrysForms(t *testing.T) {
	user, err := subset036.ParseUserData(shortHex)
	require.NoError(t, err)
	shaped, err := subset036.Shape(user)
	require.NoError(t, err)
	bits := func(data []byte, n int) string {
		return strings.NewReplacer("[", "", "]", "", " ", "").Replace(fmt.Sprintf("%08b", data))[:n]
	}
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?><t>` + shortHex + "</t>")
	require.NoError(t, err)
	for _, test := range [][2]string{
		{"; by a tool\n.FILETYPE x\n.TGMID one\n.DATAS " + wrap(longHex, 32) + ".TGMID two\n.tgms\n" + wrap(shaped.String(), 32), "4 one long; 13 two short"},
		{".NROFTGMS 3\r.DATAS " + strings.ReplaceAll(wrap(shortHex, 32)+wrap(longHex, 32)+"\n"+wrap(shortHex, 32), "\n", "\r") + "\x1a", "2 short; 4 long; 12 short"},
		{".NROFTGMS 2\n.DATAS " + shortHex, "2 short; 0 .NROFTGMS declares 2 telegrams, but the file has 1; is it cut short?"},
		{".DATAS " + shortHex[:50] + "\n.DATAS " + shortHex, "1 25 bytes, but user data has 104 or 27 and a shaped telegram 128 or 43; 2 short"},
		{".DATAS A0 O2\n", `1 'O' after 2 digits is not a hex digit`},
		{"<Site>\n<Balise name='A1'><Telegram id='S2' hash='" + strings.Repeat("ab", 32) + "'>\n" + wrap(longHex, 40) + "</Telegram>\n<T data='" + shortHex + "'/></Balise></Site>", "2 A1/S2 long; 10 A1 short"},
		{"\uFEFF<T><Name>Ż</Name><User><![CDATA[" + shortHex + "]]></User><Coded>" + shaped.String() + "</Coded></T>", "1 Ż short"},
		{"<T><User>" + longHex + "</User><Coded>" + shaped.String() + "</Coded></T>", "1 " + telegramfile.ErrMismatch.Error()},
		{"<L><T>" + shortHex[:50] + "</T>\n<T>" + shortHex + "</T>\n<T>", "1 50 hex digits, but user data has 208 or 54 and a shaped telegram 256 or 86; 2 short; 3 not well-formed XML: unexpected EOF"},
		{"<L><T>" + shortHex + "</T>\n<T>" + shortHex[:30] + "</T><Serial>" + shortHex[:30] + "</Serial></L>", "1 short; 2 30 hex digits, but user data has 208 or 54 and a shaped telegram 256 or 86"},
		{"<CheckedTelegram>" + shortHex[:20] + "?????" + shortHex[25:] + "</CheckedTelegram>", "1 neither base64 nor hex: '?' after 20 digits is not a hex digit"},
		{strings.ReplaceAll(strings.TrimSpace(wrap(shortHex, 2)), "\n", "-") + "\nS1: " + shortHex + "\nS2 " + longHex, "1 short; 2 S1 short; 3 S2 long"},
		{".DATAS " + bits(user.Bytes(), 210), "1 short"},
		{"balise,kind,user_data\nA1,default," + shortHex, "2 A1/default short"},
		{wide, "1 short"},
		{bits(user.Bytes(), 210) + "\nS1;" + bits(shaped.Bytes(), 341) + "\n" + bits(user.Bytes(), 216), "1 short; 2 S1 short; 3 short"},
		{bits(user.Bytes(), 209), "1 209 bits, but user data has 830 or 210 and a shaped telegram 1023 or 341"},
		{shortHex[:53] + "\n" + shortHex[:52] + "F", "1 short; 2 short"},
		{"28" + shortHex[2:53], "1 53 hex digits that begin with two zero bits; user data begins with a one, so align it to the left"},
		{"Balise;Telegram;hash;User data\n'=A1;\"S;2\";6d0755488c333bf1;" + shortHex, "2 =A1/S;2 short"},
	} {
		assert.Equal(t, test[1], summary(test[0]), test[0])
	}
}

func fuzzAfter(f *testing.F, start string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for e := range telegramfile.Read(strings.NewReader(start+text), telegramfile.Auto) {
			require.True(t, e.Err != nil || e.User.Len()+e.Shaped.Len() > 0)
		}
	})
}

func FuzzKeywords(f *testing.F) {
	fuzzAfter(f, ".FILETYPE x\n", ".NROFTGMS 2\n.TGMID a\n.DATAS "+wrap(shortHex, 32)+wrap(longHex, 32))
}

func FuzzXML(f *testing.F) {
	fuzzAfter(f, "<", "Balise name='x'><Name>a</Name><T u='"+shortHex+"'>"+longHex+"</T></Balise>")
}

func FuzzTable(f *testing.F) {
	fuzzAfter(f, "balise,telegram,user_data\n", "A1,S2,"+shortHex, "A1,S2,"+strings.Repeat("10", 105))
}
