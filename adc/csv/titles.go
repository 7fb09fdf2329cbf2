package csv

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/leu/leu/internal/text/textscan"
)

// titles finds the rows that name the columns and give their units. Either may be empty.
func (t *table) titles(columns []column) (names, unitRow row) {
	if r, ok := t.setting(nameKeys[:1]); ok {
		r.cells = append([][]byte{nil}, r.cells[1:]...)
		return r, row{}
	}
	tries := 3
	var uniform row
	for _, r := range slices.Backward(t.preamble) {
		titled, known := 0, 0
		for _, c := range columns {
			if text := r.text(c.index); text != "" {
				titled++
				if isUnit(text) {
					known++
				}
			}
		}
		switch {
		case r.empty():
		case unitRow.cells == nil && titled > 0 && (known == titled || titled > 1 && isUnit(r.text(columns[0].index)) && known*2 > titled):
			unitRow = r
		case titled*2 >= len(columns) && titled >= min(len(columns)-1, 2) && titled > 0 && !isSetting(r) &&
			len(r.cells) > columns[len(columns)-1].index && (!r.comment || len(r.cells) == len(t.data[0].cells)):
			if !r.isUniform(columns) && (uniform.cells == nil || len(r.cells) == len(uniform.cells) && titled == len(columns)) {
				return r, unitRow
			} else if uniform.cells == nil {
				uniform = r
			}
			tries--
		default:
			tries--
		}
		if tries == 0 {
			break
		}
	}
	if uniform.cells != nil {
		return uniform, unitRow
	}
	return t.farNames(unitRow), unitRow
}

func isUnit(text string) bool {
	base, _ := textscan.Unit(text)
	return base != "" || textscan.NoUnit(text) && text != "1" || strings.EqualFold(text, "sequence") ||
		strings.ContainsAny(text[:1], "([") && strings.ContainsAny(text[len(text)-1:], ")]")
}

// settingKey matches "Date:" and "Gain:10", but not "AI0:red_u" or "red_u(Unit:V)".
var settingKey = regexp.MustCompile(`^[^(\[]*:(?:$|[-+.\d])`)

func isSetting(r row) bool { return settingKey.MatchString(keyOf(r.text(0))) || isKnownSetting(r) }

func isKnownSetting(r row) bool {
	key := keyOf(r.text(0))
	return r.comment && strings.Contains(r.text(0), ": ") && !strings.HasSuffix(key, ")") ||
		strings.HasPrefix(key, "sep=") || slices.Contains(slices.Concat(rateKeys, stepKeys, unitKeys), key)
}

// farNames returns the last row that has a word for every column, wherever it stands and whatever parts its cells.
// Without it the columns would go by position, though the file names them.
func (t *table) farNames(unitRow row) row {
	for _, r := range slices.Backward(t.preamble) {
		if isKnownSetting(r) || r.line() == unitRow.line() {
			continue
		}
		for _, separator := range []byte(",;\t|") {
			words := r
			if len(r.cells) == 1 {
				words = newRow(r.cells[0], separator)
			}
			if n := len(words.cells); n > 1 && words.texts == n && n == len(t.data[0].cells) {
				return words
			}
		}
	}
	return row{}
}

// isUniform reports whether a row says the same of several columns, as one of couplings or ranges does.
func (r row) isUniform(columns []column) bool {
	last := r.text(columns[len(columns)-1].index)
	return len(columns) > 1 && !slices.ContainsFunc(columns[min(1, len(columns)-2):], func(c column) bool { return r.text(c.index) != last })
}

// checkNames fails where the names may stand above other columns than they mean.
func (t *table) checkNames(channels []column) error {
	if t.titleRows == nil || len(channels) < 2 {
		return nil
	}
	sorted := func(r row) []string { return slices.Sorted(strings.SplitSeq(r.filled(), "\n")) }
	names := t.titleRows[0]
	for i, r := range t.preamble {
		if r.filled() != names.filled() && slices.Equal(sorted(r), sorted(names)) {
			return fmt.Errorf("line %d has the columns' names in another order than a line below it; delete the one that is wrong", i+1)
		}
	}
	if first, last := channels[0], channels[len(channels)-1]; first.name != "" && last.name == "" && first.index == 0 && risesEvenly(t.steps(0)) {
		return fmt.Errorf("column 1 is called %.40q but rises as a time does, and column %d has no name; put \"time\" before the names", first.name, last.index+1)
	}
	return nil
}

// risesEvenly takes sorted steps.
func risesEvenly(steps []float64) bool {
	return len(steps) >= 8 && steps[len(steps)/4] > 0 && steps[len(steps)*3/4] <= 2*steps[len(steps)/4] && steps[len(steps)/10] > 0
}
