package sheet_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
	"github.com/leu/leu/internal/site/sheet"
	"github.com/leu/leu/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

func load(t require.TestingT, d *draft.Draft) *site.Site {
	var text bytes.Buffer
	require.NoError(t, d.Write(&text))
	config, err := configs.Parse("draft", text.Bytes())
	require.NoError(t, err, text.String())
	return site.Of(config)
}

func imported(t require.TestingT, data []byte, opts sheet.Options) *site.Signal {
	d, _, err := sheet.Read("t", data, opts)
	require.NoError(t, err)
	return &load(t, d).Signals[0]
}

func describe(s *site.Signal) (lines []string) {
	for _, a := range s.Aspects {
		lines = append(lines, fmt.Sprintln(a.Name, a.Patterns, a.Stop, a.MostRestrictive, a.DegradesTo.Name, site.Names(a.Next)))
	}
	return append(lines, site.Names(s.Chambers)...)
}

func workbook(t testing.TB, corner string, sheets ...[][]string) []byte {
	book := excelize.NewFile()
	x, y, err := excelize.CellNameToCoordinates(corner)
	require.NoError(t, err)
	for i, rows := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		_, err := book.NewSheet(name)
		require.NoError(t, err)
		for j, row := range rows {
			at, _ := excelize.CoordinatesToCellName(x, y+j)
			require.NoError(t, book.SetSheetRow(name, at, &row))
		}
	}
	data, err := book.WriteToBuffer()
	require.NoError(t, err)
	return data.Bytes()
}

func cells(csv string) (rows [][]string) {
	for line := range strings.Lines(csv) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), ","))
	}
	return rows
}

const (
	plain  = "aspect,red,green,żółta\nS1,ON,OFF,OFF\nS2,OFF,ON,OFF\nS3,OFF,FLASH,OFF\nS5,OFF,OFF,ON\n"
	turned = ",S1,S2,S3,S5\nred,ON,OFF,OFF,OFF\ngreen,OFF,ON,FLASH,OFF\nżółta,OFF,OFF,OFF,ON\n"
)

func TestTableReadsTheSameHoweverItIsSaved(t *testing.T) {
	want := []string{"S1 [red] true false  []\n", "S2 [green] false false  []\n", "S3 [green flashing] false false  []\n", "S5 [żółta] false false  []\n", "red", "green", "żółta"}
	encode := func(e encoding.Encoding, text string) string {
		encoded, err := e.NewEncoder().String(text)
		require.NoError(t, err)
		return encoded
	}
	for _, table := range []string{plain, turned, "Aspect" + turned} {
		titled := "Truth table,rev. 3\n\n" + strings.ReplaceAll(table, "\n", "\n,,\n")
		for name, data := range map[string]string{
			"plain":       table,
			"titled":      titled,
			"letter case": strings.NewReplacer("ON", "on", "OFF", " Off\u00a0", "FLASH", "Flashing").Replace(table),
			"semicolons":  "\uFEFFsep=;\r\n" + strings.NewReplacer(",", ";", "\n", ";;\r\n").Replace(table),
			"old Mac":     strings.ReplaceAll(table, "\n", "\r"),
			"UTF-16":      encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(table, ",", "\t")),
			"workbook":    string(workbook(t, "C4", cells("cover,page"), cells(titled))),
		} {
			assert.Equal(t, want, describe(imported(t, []byte(data), sheet.Options{})), "%s of %q", name, table)
		}
	}
}

func TestCodePageIsNamedOrItsGuessIsNoted(t *testing.T) {
	data, err := charmap.Windows1250.NewEncoder().Bytes([]byte(plain))
	require.NoError(t, err)
	assert.Equal(t, "żółta", imported(t, data, sheet.Options{Encoding: "windows-1250"}).Chambers[2].Name)
	_, notes, err := sheet.Read("t", data, sheet.Options{})
	require.NoError(t, err)
	assert.Contains(t, fmt.Sprint(notes), "name the code page with --encoding")
}

func TestWayRoundWithoutColourNames(t *testing.T) {
	for table, want := range map[string]string{
		",a,b\nx,ON,OFF\ny,OFF,ON\nz,ON,ON\n":          "x",
		",a,b,c\nx,ON,OFF,ON\ny,OFF,ON,ON\n":           "a",
		",a,b\nx,ON,OFF\ny,OFF,ON\nz,OFF,OFF\n":        "a",
		"chamber,a,b\nx,ON,OFF\ny,OFF,ON\n":            "a",
		",a,b\nstop,yes,\nx,ON,OFF\ny,OFF,ON\nz,ON,ON": "a",
	} {
		assert.Equal(t, want, imported(t, []byte(table), sheet.Options{}).Aspects[0].Name, table)
	}
}

func TestAStopTelegramThatTheTableDoesNotAskForIsNoted(t *testing.T) {
	_, notes, err := sheet.Read("t", []byte("aspect,red,green,stop,speed\nS1,ON,OFF,yes,40\nS2,OFF,ON,,\n"), sheet.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"S1 is the stop aspect, so its speed is not used", "cell E3 gives S2 no speed, so it gets a stop telegram"}, notes[1:])
}

func TestMistakesNameTheirCells(t *testing.T) {
	for _, c := range [][3]string{
		{"S2,OFF,ON", "\nS2,OFF,", "cell C4: green of S2 is empty"},
		{"S5,OFF,OFF,ON", "S5,OFF,OFF", "cell D5: żółta of S5 is empty"},
		{"S1,ON,OFF,OFF", "S1,x,-,-", `cell B2: red of S1 is "x"`},
		{"FLASH", "FLSH", `cell C4: green of S3 is "FLSH"`},
		{"S3,", "S2,", "cell A4: aspect S2 comes twice"},
		{"S3,", ",", "cell A4: the aspect has no name"},
		{"green", "RED", "cell C1: chamber RED comes twice"},
		{"żółta\nS1,ON,OFF,OFF", "żółta,next\nS1,ON,OFF,OFF,S2;S4", `cell E2: there is no aspect "S4"`},
		{"żółta\nS1,ON,OFF,OFF", "żółta,speed\nS1,ON,OFF,OFF,42", `cell E2: "42" is not a speed`},
		{"żółta\nS1,ON,OFF,OFF", "żółta,stop\nS1,ON,OFF,OFF,ja", `cell E2: stop of S1 is "ja"`},
		{"żółta\nS1,ON,OFF,OFF", "żółta,speed,Speed [km/h]\nS1,ON,OFF,OFF,40,160", `cell F1: "speed" comes twice, first in E1`},
		{"żółta\nS1,ON,OFF,OFF", "żółta,speed\nS0,ON,ON,OFF,160\nS0 (also),ON,ON,ON,40\nS1,ON,OFF,OFF", "cell E3: another way of showing S0 cannot have another speed"},
		{"S5,OFF,OFF,ON", "S5,OFF,OFF,FLASH fast", "cell D5: some cells name a flash rate"},
		{"aspect,red,green,żółta\n", "", "no names above it"},
		{plain, "a,b\n1,2\n", "no cell says ON"},
		{plain, ",a,b\nx,ON,OFF\ny,OFF,ON\n", "say --aspects rows or"},
		{plain, plain + strings.Repeat("x,ON\n", 2000), "limit of 1000 rows"},
	} {
		text := strings.Replace(plain, c[0], c[1], 1)
		for _, data := range [][]byte{[]byte(text), workbook(t, "A1", cells(text))} {
			_, _, err := sheet.Read("t", data, sheet.Options{})
			assert.ErrorContains(t, err, c[2])
		}
	}
}

func TestPropertiesAsPeopleTypeThem(t *testing.T) {
	const table = "sep=;\nSignal K2\n;red;green;Degrades to;Next;Speed [km/h];Next speed (km/h)\n" +
		"Halt;ON;OFF;;CLEAR, caution;;\nClear;OFF;ON;caution;;120,0;60 km/h\nCaution;OFF;FLASH;;;120.00;0\n"
	d, _, err := sheet.Read("t", []byte(table), sheet.Options{})
	require.NoError(t, err)
	assert.Equal(t, rulebook.Meaning{Speed: 120, NextSpeed: 60}, d.Meanings["Clear"])
	s := load(t, d).Signals[0]
	assert.Equal(t, "K2", s.Name)
	assert.Equal(t, []string{"Caution", "Clear"}, site.Names(s.Aspects[0].Next))
	assert.Equal(t, "Caution", s.Aspects[1].DegradesTo.Name)

	for _, c := range [][3]string{{"120,0", "120,000", "is not a speed"}, {"120,0", "120,5", "is not a speed"}, {"Halt;", "CAUTION;", `no aspect "caution"`}} {
		_, _, err = sheet.Read("t", []byte(strings.Replace(table, c[0], c[1], 1)), sheet.Options{})
		assert.ErrorContains(t, err, c[2])
	}
}

func TestOneHabitIsNoFloodOfMistakes(t *testing.T) {
	for _, c := range []struct {
		table, says string
		lines       int
	}{
		{plain + "\nChecked by JK\n", `cell A7: "Checked by JK" has no lamps; remove it`, 1},
		{",red,green,Uwagi\nS1,ON,OFF,stój\nS2,OFF,ON,\n", `cell D1: "Uwagi" has no cell with ON`, 1},
		{"No.,aspect,red,green,next\n1,S1,ON,OFF,S2\n2,S2,OFF,ON,S1\n", "if it names the aspects, put it first", 1},
		{strings.ReplaceAll(plain, "OFF", ""), "fill in all 8 empty cells", 2},
	} {
		_, _, err := sheet.Read("t", []byte(c.table), sheet.Options{})
		require.ErrorContains(t, err, c.says)
		assert.Len(t, strings.Split(err.Error(), "\n"), c.lines)
	}
}

func TestSheetIsChosenByName(t *testing.T) {
	data := workbook(t, "A1", cells(plain), cells(strings.ReplaceAll(plain, "S1", "Halt")))
	_, _, err := sheet.Read("t", data, sheet.Options{})
	require.ErrorContains(t, err, "choose one with --sheet")
	assert.Equal(t, "Halt", imported(t, data, sheet.Options{Sheet: "sheet2"}).Aspects[0].Name)
}

func roundTrip(t require.TestingT, s *site.Signal, opts sheet.Options) (xlsx []byte) {
	var text, book bytes.Buffer
	require.NoError(t, sheet.WriteCSV(&text, s))
	require.NoError(t, sheet.WriteXLSX(&book, []site.Signal{*s}))
	require.Equal(t, describe(s), describe(imported(t, text.Bytes(), opts)))
	require.Equal(t, describe(s), describe(imported(t, book.Bytes(), opts)))
	require.NotRegexp(t, `(?m)(^\x{FEFF}?|,)"?[=+@-]`, text.String(), "a cell is a formula")
	return book.Bytes()
}

func TestEveryBookComesBackFromASheet(t *testing.T) {
	for _, book := range rulebook.All() {
		d, err := draft.FromBook(book, "A", nil)
		require.NoError(t, err)
		s := &load(t, d).Signals[0]
		roundTrip(t, s, sheet.Options{})
		roundTrip(t, s, sheet.Options{Book: book})
	}
}

func TestNamesStayText(t *testing.T) {
	awkward := []string{"=1+1", "+A1", "-x", "@SUM(A1)", "'=x", "007", "1e3", "null", "true", "a: b", "#x", "[x", `a"b`, "a, b", "a;b", "<<", "*x", "Stop", "next", "Żółć", `\n`}
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.Permutation(awkward).Draw(t, "names")
		s := &site.Signal{ID: site.ID{Name: names[0]}, Flashes: []site.Flash{{}}}
		for i, name := range names[1:4] {
			lamp := site.Ref{Name: names[4+i]}
			s.Chambers = append(s.Chambers, site.Chamber{ID: site.ID(lamp)})
			s.Aspects = append(s.Aspects, site.Aspect{ID: site.ID{Name: name}, Stop: i == 0, Next: []site.Ref{{Name: names[2]}},
				Patterns: []site.Pattern{{Steady: []site.Ref{lamp}}, {Flashing: []site.Flashing{{Chamber: lamp}}}}})
		}
		book, err := excelize.OpenReader(bytes.NewReader(roundTrip(t, s, sheet.Options{})))
		require.NoError(t, err)
		for _, at := range []string{"B2", "A3", "A5"} {
			kind, err := book.GetCellType(book.GetSheetName(0), at)
			require.NoError(t, err)
			require.True(t, slices.Contains([]excelize.CellType{excelize.CellTypeSharedString, excelize.CellTypeInlineString}, kind))
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(plain))
	f.Add([]byte(turned + "next,S2\nspeed,stop,100\n"))
	f.Add(workbook(f, "A1", cells(plain)))
	f.Fuzz(func(t *testing.T, data []byte) {
		d, _, err := sheet.Read("t", data, sheet.Options{})
		if err != nil {
			return
		}
		var text bytes.Buffer
		require.NoError(t, d.Write(&text))
		require.NoError(t, yaml.Unmarshal(text.Bytes(), new(yaml.Node)))
	})
}
