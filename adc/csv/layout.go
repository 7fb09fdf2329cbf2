package csv

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/internal/text/textscan"
)

// What a column is to the reader, unless it is a channel's number.
const (
	roleIgnored = -1 - iota
	roleTime
)

// A layout is all that is needed to read the rows.
type layout struct {
	wrapped         bool
	separator, mark byte
	roles           []int // of each column, up to the last one that is read
	width           int   // columns that the titles or the first rows have
	channels        []column
	ignored         []string // the numbers of the columns that hold text
	firstLine       int

	timing   timing
	time     column
	scale    float64 // seconds for each unit of the time column
	declared float64 // the rate that the preamble states, or 0
	start    time.Time

	withUnits bool              // some column's cells carry units
	decimals  int               // of the last column, if its first rows all have as many; or else 0
	headings  map[string]bool   // the first cells of the preamble, which may come again
	titles    map[string]string // the rows of names and of units, by their first cells
	doubts    []string
}

// A timing says what the time column holds.
type timing int

const (
	untimed timing = iota
	timedByNumber
	timedByIndex
	timedByClock
)

var (
	timeTitle = regexp.MustCompile(`^(?:(?:elapsed|rel|relative)[ _.]*)?(?:x_value|x-axis|x|t|time|times|timestamp|date[ _/]?time|elapsed|zeit|czas|čas|temps|tiempo|tempo|tijd|tid|время|seconds?)` +
		`(?:[ _]+(\pL+))?$`)
	indexTitle = regexp.MustCompile(`^(?:#|n|no\.?|nr\.?|lp\.?|idx|index|sequence|samples?(?:[ _]?(?:no\.?|number|index))?|próbka)$`)
)

func findLayout(t *table, givenRate float64) (*layout, error) {
	l := &layout{
		wrapped: t.wrapped, separator: t.separator, mark: t.mark, firstLine: len(t.preamble) + 1,
		declared: t.declaredRate(), scale: 1, headings: map[string]bool{}, titles: map[string]string{},
	}
	for _, r := range t.preamble {
		if r.kind(0) == kindText {
			l.headings[r.text(0)] = true
		}
	}
	columns := t.columns()
	for _, r := range t.titleRows {
		l.titles[r.text(0)] = r.filled()
	}
	likeliest := t.likeliestTime(columns)
	for i, c := range columns {
		l.withUnits = l.withUnits || c.cellUnit != ""
		timing, scale := t.timingOf(c, i == likeliest)
		if timing == untimed {
			l.channels = append(l.channels, c)
		} else if l.timing == untimed || l.timing == timedByIndex && timing != timedByIndex || l.timing == timedByClock && timing == timedByNumber {
			l.timing, l.time, l.scale = timing, c, scale
		}
	}
	if len(l.channels) == 0 || len(l.channels) > timebase.MaxChannels {
		return nil, fmt.Errorf("line %d has %d columns of samples; the limits are 1 to %d", l.firstLine, len(l.channels), timebase.MaxChannels)
	}
	t.describe(l.channels)
	if err := t.checkNames(l.channels); err != nil {
		return nil, err
	}
	l.doubts = t.doubts(l.channels)
	if unit := l.time.statedUnit(); l.timing == timedByNumber && l.scale == 1 && !textscan.NoUnit(unit) {
		if base, _ := textscan.Unit(unit); base == "" {
			l.doubts = append(l.doubts, fmt.Sprintf("the times in column %d are in %.20q, and are taken for seconds; if that is wrong, give --rate", l.time.index+1, unit))
		}
	}
	if err := l.settleTiming(t, givenRate); err != nil {
		return nil, err
	}

	last := l.channels[len(l.channels)-1].index
	if l.timing != untimed {
		last = max(last, l.time.index)
	}
	l.roles = slices.Repeat([]int{roleIgnored}, last+1)
	for c, channel := range l.channels {
		l.roles[channel.index] = c
	}
	if l.timing != untimed {
		l.roles[l.time.index] = roleTime
	}
	l.width = t.width()
	for i := range l.width {
		if t.count(i, kindText)*2 > len(t.data) && !t.beside {
			l.ignored = append(l.ignored, strconv.Itoa(i+1))
		}
	}
	l.decimals = decimalsOf(t.data[0].text(last))
	if slices.ContainsFunc(t.data[:len(t.data)-1], func(r row) bool { return decimalsOf(r.text(last)) != l.decimals }) || len(t.data) < 16 {
		l.decimals = 0
	}
	return l, nil
}

func decimalsOf(number string) int {
	if i := strings.LastIndexAny(number, ".,"); i >= 0 {
		return len(number) - i - 1
	}
	return 0
}

// likeliestTime returns which column may tell the time without a title that says so: the first, or
// in a file without titles the one that rises most evenly. A lone column holds samples.
func (t *table) likeliestTime(columns []column) int {
	if len(columns) < 2 {
		return -1
	}
	best, least := 0, 2.0
	if slices.ContainsFunc(columns, func(c column) bool { return c.name != "" || c.unit != "" }) {
		return best
	}
	for i, c := range columns {
		steps := t.steps(c.index)
		if len(steps) < 8 || steps[len(steps)/10] <= 0 {
			continue
		}
		if uneven := steps[len(steps)*9/10] / steps[len(steps)/10]; uneven < least-0.01 {
			best, least = i, uneven
		}
	}
	return best
}

// statedUnit returns the one in the row of units, or else in the title.
func (c column) statedUnit() string {
	_, unit := textscan.SplitUnit(c.name)
	return cmp.Or(strings.Trim(c.unit, "-"), unit)
}

var programmersTitles = map[string]string{"millis": "time ms", "micros": "time us", "timems": "time ms", "timeus": "time us", "timens": "time ns"}

// timingOf says whether a column tells the time, and in what unit.
func (t *table) timingOf(c column, likeliest bool) (timing, float64) {
	name, _ := textscan.SplitUnit(c.name)
	name, unit := strings.ToLower(name), c.statedUnit()
	name = cmp.Or(programmersTitles[name], name)
	title := timeTitle.FindStringSubmatch(name)
	if title != nil && title[1] != "" {
		if base, _ := textscan.Unit(title[1]); base == "s" {
			unit = cmp.Or(unit, title[1])
		} else {
			title = nil
		}
	}
	base, scale := textscan.Unit(unit)
	steps := t.steps(c.index)
	rising := len(steps) > 0 && steps[min(len(steps)/10+1, len(steps)/2)] >= 0 && steps[len(steps)-1] > 0
	switch {
	case t.count(c.index, kindClock)*2 > len(t.data):
		return timedByClock, 1
	case base == "V" || base == "A" || c.sparse:
		return untimed, 0
	case strings.EqualFold(unit, "sequence"), indexTitle.MatchString(name) && (rising || len(steps) == 0):
		return timedByIndex, 1
	case base == "s" && (likeliest || rising || title != nil):
		return timedByNumber, scale
	case title != nil && (rising || len(name) > 1 || likeliest && len(steps) == 0):
		return timedByNumber, 1
	case likeliest && name == "" && rising && steps[len(steps)*3/4] <= 2*steps[len(steps)/4] && steps[len(steps)/4] > 0:
		return timedByNumber, 1
	}
	return untimed, 0
}

// steps returns the differences between the first values of a column, sorted.
func (t *table) steps(column int) []float64 {
	var steps []float64
	last := math.NaN()
	for _, r := range t.data {
		number, _, scale := cutUnit([]byte(r.text(column)))
		if x, ok := parseNumber(number, cmp.Or(t.mark, '.')); ok {
			if x *= scale; !math.IsNaN(x - last) {
				steps = append(steps, x-last)
			}
			last = x
		}
	}
	slices.Sort(steps)
	return steps
}

// settleTiming weighs the time column against the rates that the file and the user state.
func (l *layout) settleTiming(t *table, givenRate float64) error {
	rate := cmp.Or(givenRate, l.declared)
	steps := t.steps(l.time.index)
	switch {
	case slices.ContainsFunc(t.preamble, func(r row) bool { return r.comment && strings.Contains(r.line(), "libsigrok") }) && l.declared != 0:
		l.timing = untimed // its times add up a truncated step
	case l.timing == timedByClock:
		first, _ := parseClock([]byte(t.data[0].text(l.time.index)))
		l.start = first.instant()
	case l.timing == timedByNumber && l.scale == 1 && rate != 0 && len(steps) > 0 && steps[len(steps)/2] == 1:
		l.timing = timedByIndex
	}
	if l.timing == timedByIndex {
		l.scale = 1 / rate
	}
	if rate == 0 && (l.timing == untimed || l.timing == timedByIndex) {
		return fmt.Errorf(`no column tells the time (line %d begins %.40q), and the file states no sample rate; `+
			`give it with --rate, or title a column of bare numbers "time [s]"`, l.firstLine, t.data[0].text(0))
	}
	return nil
}

// String says how the file is read.
func (l *layout) String() string {
	separator := map[byte]string{
		'\t': "tabs", ';': "semicolons", ',': "commas", '|': "bars", blanks: "blanks", oneColumn: "one column",
	}[l.separator]
	if l.mark == ',' {
		separator += " and decimal commas"
	}
	column, ignored := l.time.index+1, ""
	if l.ignored != nil {
		ignored = "; the text in column " + strings.Join(l.ignored, ", ") + " is ignored"
	}
	unit := "seconds"
	if l.scale != 1 {
		unit = fmt.Sprintf("units of %g s", l.scale)
	}
	return fmt.Sprintf("text with %s, samples from line %d, ", separator, l.firstLine) + map[timing]string{
		untimed:       "no times",
		timedByNumber: fmt.Sprintf("time in column %d in %s", column, unit),
		timedByIndex:  fmt.Sprintf("an index in column %d", column),
		timedByClock:  fmt.Sprintf("time of day in column %d", column),
	}[l.timing] + ignored
}
