package imx_test

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/imx"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func junction(t testing.TB) string {
	data, err := os.ReadFile("testdata/junction.xml")
	require.NoError(t, err)
	return string(data)
}

func load(t *testing.T, data []byte) (*configs.Config, []string) {
	t.Helper()
	require.True(t, imx.Is(data))
	design, err := imx.Read("design", data)
	require.NoError(t, err)
	var text bytes.Buffer
	require.NoError(t, design.Write(&text))
	config, err := configs.Parse("line.yaml", text.Bytes())
	require.NoError(t, err)
	return config, design.Notes
}

// authority returns what a group's telegrams of one name say, in whichever direction.
func authority(t *testing.T, c *configs.Config, group, name string) etcs.Authority {
	t.Helper()
	var telegrams []*etcs.Telegram
	for _, b := range site.Find(site.Of(c).Groups, group).Balises {
		if b.Switched() {
			choice := site.Find(b.Telegrams, name)
			require.NotNil(t, choice, site.Names(b.Telegrams))
			decoded, err := etcs.Decode(choice.Telegram.UserData)
			require.NoError(t, err)
			telegrams = append(telegrams, decoded)
		}
	}
	return etcs.Message(telegrams...).Permit().Main
}

func driven(t *testing.T, c *configs.Config) *drive.Report {
	report, err := drive.New(c, drive.DefaultTrains(), nil).Run(t.Context(), func() {})
	require.NoError(t, err)
	for _, f := range report.Findings {
		assert.NotEqual(t, site.Error, f.Severity, f)
	}
	return report
}

func TestRealLine(t *testing.T) {
	data, err := os.ReadFile(testenv.Shared(t, "planning/imx-container.zip"))
	require.NoError(t, err)
	config, notes := load(t, data)
	assert.Contains(t, strings.Join(notes, "\n"), "43 level crossings")

	var lengths []float64
	for _, r := range driven(t, config).Routes {
		lengths = append(lengths, r.Length)
	}
	assert.Len(t, lengths, 33)
	assert.InDelta(t, 208, slices.Min(lengths), 1)
	assert.InDelta(t, 5309, slices.Max(lengths), 1)

	// ProRail's engineers measured their authorities for signal 1170 from group 499.
	const metre = float64(etcs.Metre)
	short, long := authority(t, config, "429_00499", "1170-GL"), authority(t, config, "429_00499", "1170-GL6")
	assert.InDelta(t, 1295*metre, float64(short.Distance), metre)
	assert.InDelta(t, 1886*metre, float64(long.Distance), metre)
	for i, want := range [][2]int{{500, 28}, {501, 446}, {502, 765}} {
		assert.Equal(t, want[0], long.Links[i].Group.Number)
		assert.InDelta(t, float64(want[1])*metre, float64(long.Links[i].Distance), metre)
	}
	for i, want := range [][2]int{{150, -1}, {623, 0}, {970, 4}, {1174, 3}, {1555, 4}, {1820, -5}} {
		assert.InDelta(t, float64(want[0])*metre, float64(long.Gradients[i].To), metre)
		assert.Equal(t, want[1], long.Gradients[i].Value)
	}
}

func TestJunction(t *testing.T) {
	config, notes := load(t, []byte(junction(t)))
	assert.Contains(t, notes, "left out: route 7-Y (line 26), whose start or end is on no track of known length")
	assert.Len(t, driven(t, config).Routes, 2)
	s := site.Of(config)
	assert.Equal(t, site.ByCommand, s.Signals[0].Drive)
	assert.True(t, s.Plan.Groups[0].Proposed)

	// The group is 20 m in rear of the signal, and the point 220 m from it.
	straight, diverging := authority(t, config, "G7", "Caution (W7 straight)"), authority(t, config, "G7", "Caution (W7 diverging)")
	assert.Equal(t, "120 km/h, stop in 1420 m", straight.String())
	assert.Equal(t, []int{120, 80}, []int{straight.SpeedAt(719 * etcs.Metre), straight.SpeedAt(720 * etcs.Metre)})
	assert.Equal(t, 920*etcs.Metre, diverging.Distance)
	assert.Equal(t, etcs.Beyond{Distance: 150 * etcs.Metre, Release: 10}, *diverging.Danger)
	assert.Equal(t, []int{120, 60}, []int{diverging.SpeedAt(219 * etcs.Metre), diverging.SpeedAt(220 * etcs.Metre)})
	assert.Equal(t, []etcs.Stretch{{To: 520 * etcs.Metre, Value: 3}, {From: 520 * etcs.Metre, To: 1070 * etcs.Metre, Value: -5}}, diverging.Gradients)
	assert.Equal(t, "on sight", authority(t, config, "G7", "On sight").Mode)
}

func zipped(t *testing.T, name string, content io.Reader) []byte {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	w, err := archive.Create(name)
	require.NoError(t, err)
	_, err = io.Copy(w, content)
	require.NoError(t, err)
	require.NoError(t, archive.Close())
	return data.Bytes()
}

func TestAsPeopleSaveIt(t *testing.T) {
	text := strings.Replace(junction(t), "Zuid", "Zuïd", 1)
	want, _ := load(t, []byte(text))
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(text, "UTF-8", "UTF-16", 1))
	require.NoError(t, err)
	for _, data := range []string{
		"\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n"), wide, strings.NewReplacer("UTF-8", "windows-1252", "ï", "\xEF").Replace(text),
		string(zipped(t, "delivery/signalingdesign.xml", strings.NewReader(text))),
	} {
		got, _ := load(t, []byte(data))
		assert.Equal(t, want.Fingerprint(), got.Fingerprint())
	}
}

func TestRefusals(t *testing.T) {
	text := junction(t)
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: imx.CoreFile, Method: zip.Deflate, UncompressedSize64: 1 << 30})
	require.NoError(t, err)
	require.NoError(t, archive.Close())
	for want, data := range map[string]string{
		"unpacks to 1024 MB, more than the limit":           bomb.String(),
		"has 0 files called SignalingDesign.xml":            string(zipped(t, "notes.txt", strings.NewReader(text))),
		"past the limit of 1000000 attributes":              strings.Replace(text, "<Jumpers", "<Jumpers"+strings.Repeat(` a=""`, 1e6), 1),
		"line 4: past the limit of 500000 elements":         strings.Replace(text, "<Jumpers>", strings.Repeat("<a>", 100), 1),
		`"SignalingDesign" of version "5.0.0"`:              strings.Replace(text, "12.0.0", "5.0.0", 1),
		`line 20: atMeasure of RailConnectionInfo is "8OO"`: strings.Replace(text, `"800"`, `"8OO"`, 1),
		"get the archive again":                             string(zipped(t, imx.CoreFile, strings.NewReader(text))[:200]),
		"not whole XML":                                     text[:len(text)/2],
		"none of the design's 3 routes":                     strings.ReplaceAll(text, "MicroLink", "Link"),
	} {
		assert.True(t, imx.Is([]byte(data)), want)
		_, err := imx.Read("design", []byte(data))
		assert.ErrorContains(t, err, want)
	}
}

// bear fails if a design makes the import panic, or write what is not YAML.
func bear(t require.TestingT, data []byte) {
	design, err := imx.Read("design", data)
	if err != nil {
		return
	}
	var text bytes.Buffer
	require.NoError(t, design.Write(&text))
	if _, err := configs.Parse("line.yaml", text.Bytes()); err != nil {
		require.NotContains(t, err.Error(), "not valid YAML")
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(junction(f)))
	f.Fuzz(func(t *testing.T, data []byte) { bear(t, data) })
}

func TestAnySlipInADesignIsBorne(t *testing.T) {
	values, sound := regexp.MustCompile(`"[^"]*"`), junction(t)
	rapid.Check(t, func(t *rapid.T) {
		text := sound
		for range rapid.IntRange(1, 4).Draw(t, "slips") {
			places := values.FindAllStringIndex(text, -1)[4:]
			to, from := rapid.SampledFrom(places).Draw(t, "to"), rapid.SampledFrom(places).Draw(t, "from")
			text = text[:to[0]] + text[from[0]:from[1]] + text[to[1]:]
		}
		bear(t, []byte(text))
	})
}
