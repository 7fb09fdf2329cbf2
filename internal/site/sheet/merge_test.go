package sheet_test

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/sheet"
	"github.com/leu/leu/internal/testkit/testenv"
)

// A desk is a configuration, and its workbook open in excelize.
type desk struct {
	*excelize.File
	t      *testing.T
	config *configs.Config
	text   string
}

func newDesk(t *testing.T, text string) desk {
	config, err := configs.Parse("site.yaml", []byte(text))
	require.NoError(t, err)
	var data bytes.Buffer
	require.NoError(t, sheet.WriteWorkbook(&data, config, []byte(text)))
	book, err := excelize.OpenReader(&data)
	require.NoError(t, err)
	return desk{book, t, config, text}
}

func fileText(t *testing.T, path string) string {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), path))
	require.NoError(t, err)
	return string(text)
}

// at returns the column under a heading, a new one if need be, and the first row that has the names. Both count from 1.
func (d desk) at(name, heading string, names ...string) (column, row int) {
	rows, err := d.GetRows(name)
	require.NoError(d.t, err)
	top := slices.IndexFunc(rows, func(row []string) bool { return len(row) > 1 })
	if column = slices.Index(rows[top], heading) + 1; column == 0 {
		column = len(rows[top]) + 1
		cell, _ := excelize.CoordinatesToCellName(column, top+1)
		require.NoError(d.t, d.SetCellStr(name, cell, heading))
	}
	row = 1 + slices.IndexFunc(rows, func(row []string) bool {
		return strings.HasPrefix(strings.Join(row, "|")+"|", strings.Join(names, "|")+"|")
	})
	require.NotZero(d.t, row, "%s has no row %q in %q", name, names, rows)
	return column, row
}

func (d desk) set(name, heading string, value any, names ...string) {
	cell, _ := excelize.CoordinatesToCellName(d.at(name, heading, names...))
	require.NoError(d.t, d.SetCellValue(name, cell, value))
}

func (d desk) remove(name string, names ...string) {
	rows, _ := d.GetRows(name)
	_, row := d.at(name, rows[slices.IndexFunc(rows, func(row []string) bool { return len(row) > 1 })][0], names...)
	require.NoError(d.t, d.RemoveRow(name, row))
}

func (d desk) merge() (string, error) {
	data, err := d.WriteToBuffer()
	require.NoError(d.t, err)
	merged, _, err := sheet.Merge("book.xlsx", data.Bytes(), sheet.Options{}, d.config, []byte(d.text))
	return string(merged), err
}

func TestUnchangedWorkbookChangesNoByte(t *testing.T) {
	var paths []string
	for _, pattern := range []string{"configs/*.yaml", "testdata/released/*/init/*.yaml", "testdata/sensing/*.yaml", "testdata/degradation*.yaml"} {
		found, err := fs.Glob(os.DirFS(testenv.Root(t)), pattern)
		require.NoError(t, err)
		paths = append(paths, found...)
	}
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(path, "scenario") }) {
		d := newDesk(t, fileText(t, path))
		merged, err := d.merge()
		require.NoError(t, err, path)
		assert.Equal(t, d.text, merged, path)
	}
}

// The last number of each column stands for the others.
func TestAnyColumnOfAShippedWorkbookComesBack(t *testing.T) {
	const marker = "7771"
	paths, err := fs.Glob(os.DirFS(testenv.Root(t)), "configs/*.yaml")
	require.NoError(t, err)
	for _, path := range paths {
		d := newDesk(t, fileText(t, path))
		for _, name := range d.GetSheetList()[len(site.Of(d.config).Signals) : d.SheetCount-1] {
			columns, err := d.GetCols(name)
			require.NoError(t, err)
			for x, column := range columns {
				y := len(column) - 1
				for y > 0 && (column[y] == "" || strings.Trim(column[y], "-.0123456789") != "") {
					y--
				}
				if y == 0 || column[0] == "no." {
					continue
				}
				cell, _ := excelize.CoordinatesToCellName(x+1, y+1)
				require.NoError(t, d.SetCellValue(name, cell, 7771))
				merged, err := d.merge()
				require.NoError(t, err, "%s, %s, %s", path, name, column[0])
				before, after, _ := strings.Cut(merged, marker)
				if shared := strings.ContainsAny(before[strings.LastIndex(before, "\n"):], "&*"); !shared { // or else a key is added, to part it from the others
					assert.Equal(t, d.text, before+column[y]+after, "%s, %s, %s", path, name, column[0])
				}
				assert.Equal(t, 1, strings.Count(merged, marker))
				require.NoError(t, d.SetCellValue(name, cell, column[y]))
			}
		}
	}
}

const (
	releasedPolish  = "testdata/released/b5026f2/pl-entry-signal.yaml"
	releasedStation = "testdata/released/b5026f2/station.yaml"
	rest            = "Packets and the rest"
)

func TestAChangedCellChangesOnlyItsPlaceInTheFile(t *testing.T) {
	for _, c := range []struct {
		path   string
		change func(desk)
		pairs  []string // of old and new text
	}{
		{releasedPolish, func(d desk) { d.set("Telegrams", "V_MAIN [km/h]", 30, "A", "A1", "Sz") }, []string{"on_sight, V_MAIN:  40", "on_sight, V_MAIN:  30"}},
		{releasedPolish, func(d desk) { d.set("Windows", "current_ma lit min", "190,5", "single-bulb") }, []string{"[200, 220]", "[190.5, 220]"}},
		{releasedPolish, func(d desk) { d.set("Windows", "inrush_ms", "", "single-bulb") }, []string{"    inrush_ms: 250\n", ""}},
		{releasedPolish, func(d desk) { d.set("Channels", "sign", -1, "red_i") }, []string{"red_i, unit: A, full_scale: 4", "red_i, unit: A, full_scale: 4, sign: -1"}},
		{releasedPolish, func(d desk) { d.set("Channels", "name", "=A1", "red_u"); d.set("Wiring", "voltage", "=A1", "A", "red") }, []string{"red_u", `"=A1"`}},
		{releasedPolish, func(d desk) { d.set("Balises", "name", "A9", "A", "A2") }, []string{"name: A2", "name: A9"}},
		{releasedPolish, func(d desk) { d.set("A", "next", "S3", "S2"); d.set("A", "white", "flash", "S2") }, []string{"next: [S3, S4, S5]", "next: [S3], flashing: [white]"}},
		{releasedPolish, func(d desk) { d.remove("Telegrams", "A", "A1", "default") }, []string{"        default: {packets: fault, Q_ASPECT: stop}\n", ""}},
		{releasedPolish, func(d desk) {
			d.set(rest, "value", 140, "balise_groups / A / packet_sets / proceed / 3 (static speed profile) / segments / 1", "V_STATIC")
		}, []string{"V_STATIC: 160 km/h", "V_STATIC: 140 km/h"}},
		{releasedStation, func(d desk) { d.set("Telegrams", "when track_2", "", "A", "A1", "Ks2-60") }, []string{"diverging, track_2: clear}", "diverging}"}},
		{"configs/planned-station.yaml", func(d desk) { d.set("Plan signals", "danger_km", 12.2, "A") }, []string{"danger_km: 12.25", "danger_km: 12.2"}},
		{"configs/planned-station.yaml", func(d desk) { d.remove("Plan gradients", "2") }, []string{"    - {km: 12.6, per_mille: 0}\n", ""}},
		{"configs/planned-station.yaml", func(d desk) {
			require.NoError(t, d.SetSheetRow("Plan speeds", "A3", &[]any{"", 15, 15.2, 80}))
		}, []string{"speed_kmh: 100}\n", "speed_kmh: 100}\n    - {km: [15, 15.2], speed_kmh: 80}\n"}},
		{"configs/planned-station.yaml", func(d desk) { d.set("C", "next", "S5", "S1") }, []string{"aspects: [S1, S2, S5]}\n  - {name: D", "aspects: [{name: S1, next: [S5]}, S2, S5]}\n  - {name: D"}},
	} {
		d := newDesk(t, fileText(t, c.path))
		c.change(d)
		merged, err := d.merge()
		require.NoError(t, err)
		require.Contains(t, d.text, c.pairs[0])
		assert.Equal(t, strings.ReplaceAll(d.text, c.pairs[0], c.pairs[1]), merged)
	}
}

func TestWhatCannotComeBackIsRefusedByItsCell(t *testing.T) {
	for want, change := range map[string]func(desk){
		"sheet Telegrams: cell A3: \"A\" is in the hidden row 3": func(d desk) { require.NoError(t, d.SetRowVisible("Telegrams", 3, false)) },
		"sheet Windows is hidden":                                func(d desk) { require.NoError(t, d.SetSheetVisible("Windows", false)) },
		"cell A3: \"red_u\" comes twice":                         func(d desk) { d.set("Channels", "name", "red_u", "red_i") },
		"has no group and balise \"A A7\"":                       func(d desk) { d.set("Telegrams", "balise", "A7", "A", "A1", "S2") },
		"the speeds are on the sheet Telegrams":                  func(d desk) { d.set("A", "speed", 100, "S2") },
		"lacks the chamber red":                                  func(d desk) { require.NoError(t, d.RemoveCol("A", "B")) },
	} {
		d := newDesk(t, fileText(t, releasedPolish))
		change(d)
		_, err := d.merge()
		assert.ErrorContains(t, err, want)
	}
}

func TestAPersonsOwnTableBringsItsSpeeds(t *testing.T) {
	d := newDesk(t, fileText(t, releasedPolish))
	var table strings.Builder
	require.NoError(t, sheet.WriteCSV(&table, &site.Of(d.config).Signals[0]))
	lines := strings.Split(strings.TrimSpace(table.String()), "\n")
	lines[1], lines[19] = lines[1]+",speed", lines[19]+",30"
	merged, _, err := sheet.Merge("t.csv", []byte(strings.Join(lines, "\n")), sheet.Options{}, d.config, []byte(d.text))
	require.NoError(t, err)
	assert.Equal(t, strings.Replace(d.text, "on_sight, V_MAIN:  40", "on_sight, V_MAIN:  30", 1), string(merged))
}

// editByMacro is a module of LibreOffice Basic: it types into cells as a person would, and saves.
const editByMacro = `<?xml version="1.0" encoding="UTF-8"?>
<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1" script:language="StarBasic">
Sub Main
  Dim hidden(0) As New com.sun.star.beans.PropertyValue
  hidden(0).Name = "Hidden" : hidden(0).Value = True
  book = StarDesktop.loadComponentFromURL("file://%s", "_blank", 0, hidden())
  book.Sheets.getByName("Telegrams").getCellByPosition(%d, %d).setFormula("=20+10")
  book.Sheets.getByName("Windows").getCellByPosition(%d, %d).setValue(190.5)
  book.store()
  book.close(True)
  StarDesktop.terminate()
End Sub
</script:module>`

func TestLibreOfficeOpensChangesAndSavesTheWorkbook(t *testing.T) {
	office, dir := testenv.Program(t, "soffice"), t.TempDir()
	d, path := newDesk(t, strings.ReplaceAll(fileText(t, releasedPolish), "red_u", `"=A1"`)), filepath.Join(dir, "book.xlsx")
	var data bytes.Buffer
	require.NoError(t, sheet.WriteWorkbook(&data, d.config, []byte(d.text)))
	require.NoError(t, os.WriteFile(path, data.Bytes(), 0o600))
	run := func(args ...string) {
		ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
		defer cancel()
		out, err := exec.CommandContext(ctx, office, append([]string{"-env:UserInstallation=file://" + dir, "--headless", "--norestore"}, args...)...).CombinedOutput()
		require.NoError(t, err, "%s", out)
	}
	run("--terminate_after_init")
	speedColumn, speedRow := d.at("Telegrams", "V_MAIN [km/h]", "A", "A1", "Sz")
	windowColumn, windowRow := d.at("Windows", "current_ma lit min", "single-bulb")
	macro := fmt.Sprintf(editByMacro, path, speedColumn-1, speedRow-1, windowColumn-1, windowRow-1)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "user", "basic", "Standard", "Module1.xba"), []byte(macro), 0o600))
	run("macro:///Standard.Module1.Main")

	saved, err := os.ReadFile(path)
	require.NoError(t, err)
	merged, _, err := sheet.Merge("book.xlsx", saved, sheet.Options{}, d.config, []byte(d.text))
	require.NoError(t, err)
	assert.Equal(t, strings.NewReplacer("on_sight, V_MAIN:  40", "on_sight, V_MAIN:  30", "[200, 220]", "[190.5, 220]").Replace(d.text), string(merged))
}
