package xlsx_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/leu/leu/internal/text/xlsx"
)

// shown gives each cell as PLACE=TEXT, with the first words of its doubt.
func shown(t *testing.T, data []byte) (cells []string) {
	sheets, err := xlsx.Read(data)
	require.NoError(t, err)
	for _, row := range sheets[0].Rows {
		for column, c := range row.Cells {
			if doubt, _, _ := strings.Cut(c.Doubt, ";"); c.Text != "" {
				cells = append(cells, strings.TrimSpace(fmt.Sprintf("%s%d=%s %s", xlsx.ColumnName(column), row.Number, c.Text, doubt)))
			}
		}
	}
	return cells
}

func TestWhatExcelizeHidesIsInDoubt(t *testing.T) {
	const s = "Sheet1"
	book := excelize.NewFile()
	styled := func(cell string, value float64, style *excelize.Style) {
		id, err := book.NewStyle(style)
		require.NoError(t, err)
		require.NoError(t, book.SetCellFloat(s, cell, value, -1, 64))
		require.NoError(t, book.SetCellStyle(s, cell, cell, id))
	}
	unit, nothing := `0" km/h"`, ";;;"
	styled("A1", 39.6, &excelize.Style{CustomNumFmt: &unit})
	styled("B1", 0.4, &excelize.Style{NumFmt: 9})
	styled("C1", 0.1+0.2, &excelize.Style{})
	styled("D1", 1, &excelize.Style{})
	styled("A2", 2, &excelize.Style{CustomNumFmt: &nothing})
	styled("B2", 3, &excelize.Style{Font: &excelize.Font{Color: "FFFFFF"}})
	styled("C2", 4, &excelize.Style{Font: &excelize.Font{Color: "FFFFFF"}, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"000080"}}})
	styled("A3", 5, &excelize.Style{})
	styled("A4", 6, &excelize.Style{Font: &excelize.Font{Strike: true}})
	styled("B4", 7, &excelize.Style{})
	require.NoError(t, book.SetColVisible(s, "D", false))
	require.NoError(t, book.SetRowVisible(s, 3, false))
	strike, err := book.NewConditionalStyle(&excelize.Style{Font: &excelize.Font{Strike: true}})
	require.NoError(t, err)
	require.NoError(t, book.SetConditionalFormat(s, "B4:B9", []excelize.ConditionalFormatOptions{{Type: "cell", Criteria: ">", Value: "0", Format: &strike}}))
	data, err := book.WriteToBuffer()
	require.NoError(t, err)
	const invisible = " has a value that its format or its colour hides"
	assert.Equal(t, []string{
		"A1=40 km/h", "B1=40%", "C1=0.3", "D1=1 is in the hidden column D", "A2=2" + invisible, "B2=3" + invisible, "C2=4",
		"A3=5 is in the hidden row 3", "A4=6 has struck-through text", "B4=7 has a conditional format that may strike it through",
	}, shown(t, data.Bytes()))
}

func archive(sheet, styles string) []byte {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for name, text := range map[string]string{
		"_rels/.rels":      `<R><Relationship Id="1" Type="x/officeDocument" Target="b.xml"/></R>`,
		"_rels/b.xml.rels": `<R><Relationship Id="s" Type="x/worksheet" Target="/s.xml"/><Relationship Type="x/styles" Target="styles.xml"/></R>`,
		"b.xml":            `<w><sheet name="S" r:id="s"/><calcPr fullCalcOnLoad="` + strconv.FormatBool(strings.Contains(sheet, "unsolved")) + `"/></w>`,
		"s.xml":            sheet,
		"styles.xml":       "<s>" + styles + "</s>",
	} {
		f, _ := w.CreateHeader(&zip.FileHeader{Name: name})
		_, _ = f.Write([]byte(text))
	}
	_ = w.Close()
	return data.Bytes()
}

const oddSheet = `<?xml version="1.0"?><x:w><x:row><x:c/><!-- <c> --><x:c t='inlineStr'><x:is><x:r><x:t>a &amp;_x0041_</x:t></x:r><x:r><x:t><![CDATA[<b>]]></x:t></x:r>` +
	`<x:rPh><x:t>no</x:t></x:rPh></x:is></x:c></x:row><row r="5"><c t="str"><f>""</f><v></v></c><c t="b"><v>1</v></c><c t="e"><f>1/0</f><v>#DIV/0!</v></c></row>` +
	`<row><c><v>9</v></c><c><v>160</v></c></row><mergeCell ref="B5:B6"/><mergeCell ref="A5:A6"/></x:w>`

func TestXMLAsOtherProgramsWriteIt(t *testing.T) {
	assert.Equal(t, []string{"B1=a &A<b>", "B5=TRUE", "C5=#DIV/0! has a formula that fails", "B6=TRUE"}, shown(t, archive(oddSheet, "")))
	for want, sheet := range map[string]string{
		"s.xml is cut short": oddSheet[:300],
		"limit of 1048576":   `<w><row><c><v>1</v></c></row><mergeCell ref="A1:XFD1048576"/></w>`,
	} {
		_, err := xlsx.Read(archive(sheet, ""))
		assert.ErrorContains(t, err, want)
	}
}

func TestEachWayOfHidingIsInDoubt(t *testing.T) {
	const (
		hidden  = " has a value that its format or its colour hides"
		number  = `<c s="1"><v>140</v></c>`
		word    = `<c s="1" t="inlineStr"><is><t>ON</t></is></c>`
		rule    = `<conditionalFormatting sqref="A:A"><cfRule dxfId="0"/></conditionalFormatting>`
		white   = `<color rgb="FFFFFFFF"/>`
		blackly = `<fills><fill><patternFill patternType="solid"><fgColor rgb="FF000000"/></patternFill></fill></fills>`
	)
	run := func(look string) string {
		return `<c s="1" t="inlineStr"><is><r><rPr>` + look + `</rPr><t>1</t></r><r><t>40</t></r></is></c>`
	}
	format := func(code string) string {
		return `<numFmts><numFmt numFmtId="164" formatCode='` + code + `'/></numFmts>`
	}
	for _, c := range []struct{ cell, after, styles, want string }{
		{run(white), "", "", "140" + hidden},
		{run(`<sz val="1"/>`), "", "", "140" + hidden},
		{run(`<color rgb="FFFF0000"/>`), "", "", "140"},
		{run(white), "", blackly, "140" + hidden}, // the 40
		{number, "", blackly, "140" + hidden},
		{number, "", blackly + `<fonts><font>` + white + `</font></fonts>`, "140"},
		{number, "", `<fonts><font><color indexed="1"/></font></fonts>`, "140" + hidden},
		{number, "", `<borders><border diagonalUp="1"><diagonal style="thin"/></border></borders>`, "140 is crossed out by a diagonal border"},
		{number, "", `<borders><border diagonalUp="1"><diagonal/></border></borders>`, "140"},
		{number, "", format("[White]0"), "140" + hidden},
		{word, "", format(`0;0;0;"OFF"`), "ON has a format that shows other text than it holds"},
		{word, "", format(`_-* 0_-;-* 0_-;_-* "-"_-;_-@_-`), "ON"},
		{word, "", format(`0 "km/h"`), "ON"},
		{"<c t='inlineStr'><is><t>S\u0336</t></is></c>", "", "", "S\u0336 has struck-through text"},
		{number, rule, `<dxfs><dxf><font>` + white + `</font></dxf></dxfs>`, "140 has a conditional format that may hide it"},
		{number, rule, `<dxfs><dxf><numFmt formatCode=";;;"/></dxf></dxfs>`, "140 has a conditional format that may hide it"},
		{number, rule, `<dxfs><dxf><font>` + white + `</font><fill><bgColor rgb="FFFF0000"/></fill></dxf></dxfs>`, "140"},
		{number, `<x14:cfRule><x14:dxf><font><strike/></font></x14:dxf></x14:cfRule><xm:sqref>1:1</xm:sqref>`, "", "140 has a conditional format that may strike it through"},
		{`<c><f>unsolved</f><v>0</v></c>`, "", "", "= has a formula whose result was not saved"},
		{`<c><f>1-1</f><v>0</v></c>`, "", "", "0"},
	} {
		data := archive("<w><row>"+c.cell+"</row>"+c.after+"</w>", format("General")+c.styles+`<cellXfs><xf/><xf numFmtId="164"/></cellXfs>`)
		assert.Equal(t, []string{"A1=" + c.want}, shown(t, data), c)
	}
}

func TestExcelizeReadsWhatIsWrittenAndFindsNoFormula(t *testing.T) {
	rows := [][]string{{"name", "value"}, {"=A1", "160"}, {"007", "=1+1"}, {"1e3", "2.0"}}
	var data bytes.Buffer
	require.NoError(t, xlsx.Write(&data, []xlsx.Table{{Name: "T", Rows: rows, Headings: 1, Names: 1}}))
	book, err := excelize.OpenReader(&data)
	require.NoError(t, err)
	got, err := book.GetRows("T")
	require.NoError(t, err)
	assert.Equal(t, rows, got)
	for _, cell := range []string{"A2", "B3"} {
		formula, _ := book.GetCellFormula("T", cell)
		assert.Empty(t, formula)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(oddSheet, `<numFmts><numFmt numFmtId="164" formatCode="0.0"/></numFmts><fonts><font><strike/></font></fonts><cellXfs><xf numFmtId="164"/></cellXfs>`)
	f.Fuzz(func(t *testing.T, sheet, styles string) {
		if sheets, err := xlsx.Read(archive(sheet, styles)); err == nil {
			require.Len(t, sheets, 1)
		}
	})
}
