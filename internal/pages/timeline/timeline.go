// Package timeline is the chart that the live page and the incident report
// share: its rows, the data that fills them, and the script that draws it.
package timeline

import (
	_ "embed"
	"html/template"
	"math"
	"slices"

	"github.com/leu/leu/internal/pages/artwork"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

var (
	//go:embed uplot/LICENSE
	uPlotLicence string
	//go:embed uplot/uPlot.iife.min.js
	uPlotScript string
	//go:embed uplot/uPlot.min.css
	uPlotStyle string
	//go:embed data.js
	dataScript string
	//go:embed timeline.js
	script string
	//go:embed timeline.css
	style string
)

// Script returns uPlot with its licence, and the chart's own script.
func Script() template.JS {
	return template.JS("/* uPlot\n\n" + uPlotLicence + "*/\n" + uPlotScript + "\n" + dataScript + script)
}

// Style returns the pages' style sheet with the chart's.
func Style() template.CSS { return artwork.Style() + template.CSS(uPlotStyle+style) }

// NoLane is the lane of what has no states.
const NoLane = -1

// A Row of a chart has a lane of states, or curves, or both.
type Row struct {
	Name   string   `json:"name"`
	Lane   int      `json:"lane"`
	Series []Series `json:"series"`
}

// A Series is how one curve is drawn. Its values are in its unit.
type Series struct {
	Unit    string   `json:"unit"`
	Bottom  float64  `json:"bottom"`
	Top     float64  `json:"top"`
	Windows []Window `json:"windows"`

	Quantity sinterface.Quantity `json:"-"`
	Column   int                 `json:"-"` // among the [Values]
}

// A Window is a range of values that the encoder accepts.
type Window struct {
	Name  string  `json:"name"`
	Label string  `json:"label"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
}

// A Signal is the chart of one signal.
type Signal struct {
	*site.Signal
	Lane       int
	Chambers   []Row
	Conditions []Row // the inputs and other signals on which its balises depend
	Balises    []Row
}

// Rows returns the chart from top to bottom, as the data flows.
func (s *Signal) Rows() []Row {
	return slices.Concat(s.Chambers, []Row{{"aspect", s.Lane, []Series{}}}, s.Conditions, s.Balises)
}

// Columns returns where each of the signal's series is among the [Values].
func (s *Signal) Columns() (columns []int) {
	for _, row := range s.Chambers {
		for _, series := range row.Series {
			columns = append(columns, series.Column)
		}
	}
	return columns
}

// A Layout gives each signal of a site its chart, and a lane to whatever has states.
type Layout struct {
	Signals         []Signal
	Inputs, Balises []Row
	Columns         int

	lanes map[subject]int
}

// A subject has a lane. Signals and inputs share their names.
type subject struct{ name, chamber, balise string }

// NewLayout takes a site without errors.
func NewLayout(s *site.Site) *Layout {
	l := &Layout{lanes: map[subject]int{}}
	for i := range s.Signals {
		described := &s.Signals[i]
		signal := Signal{Signal: described, Lane: l.row("", subject{name: described.Name}).Lane}
		for _, c := range described.Chambers {
			row := l.row(c.Name, subject{name: described.Name, chamber: c.Name})
			row.Series = chamberSeries(s, &c, l.Columns)
			signal.Chambers, l.Columns = append(signal.Chambers, row), l.Columns+2
		}
		l.Signals = append(l.Signals, signal)
	}
	for _, in := range s.Inputs {
		l.Inputs = append(l.Inputs, l.row(in.Name, subject{name: in.Name}))
	}
	signals := site.Indexes(s.Signals)
	for _, b := range s.SwitchedBalises() {
		l.addBalise(&l.Signals[signals[b.Signal.Name]], b)
	}
	return l
}

func (l *Layout) addBalise(signal *Signal, b *site.Balise) {
	row := l.row("balise "+b.Name, subject{balise: b.Name})
	l.Balises, signal.Balises = append(l.Balises, row), append(signal.Balises, row)
	names := []string{b.ReadBack.Name}
	for _, choice := range b.Telegrams {
		for _, condition := range choice.When {
			names = append(names, condition.Of.Name)
		}
	}
	for _, name := range names {
		if name != "" && !slices.ContainsFunc(signal.Conditions, func(r Row) bool { return r.Name == name }) {
			signal.Conditions = append(signal.Conditions, l.row(name, subject{name: name}))
		}
	}
}

// Lanes returns how many lanes there are.
func (l *Layout) Lanes() int { return len(l.lanes) }

// row returns a row without curves, and gives its subject a lane if it has none.
func (l *Layout) row(name string, of subject) Row {
	if _, known := l.lanes[of]; !known {
		l.lanes[of] = len(l.lanes)
	}
	return Row{name, l.lanes[of], []Series{}}
}

const milli = 1000

// Values writes each chamber's voltage in V and current in mA, side by side, until dst is full.
func Values(dst []float32, readings []sinterface.Reading) {
	for i := range len(dst) / 2 {
		dst[2*i], dst[2*i+1] = float32(readings[i].Voltage), float32(readings[i].Current*milli)
	}
}

// chamberSeries scales the voltage and the current so that their lit windows lie apart in one row.
func chamberSeries(s *site.Site, c *site.Chamber, column int) []Series {
	all, lamp := []Series{}, site.Find(s.LampTypes, c.Type.Name)
	add := func(channel site.Ref, series Series, scale, height float64) {
		if lamp == nil || channel.Name == "" {
			return
		}
		series.Windows = windows(lamp, series.Quantity, scale)
		for _, w := range series.Windows {
			series.Top = max(series.Top, w.Max/height)
		}
		if series.Top == 0 { // the quantity is measured, but has no limits
			series.Top = max(1, site.Find(s.Channels, channel.Name).FullScale) * scale / math.Sqrt2
		}
		all = append(all, series)
	}
	add(c.Voltage, Series{Unit: "V", Quantity: sinterface.Voltage, Column: column}, 1, 0.9)
	add(c.Current, Series{Unit: "mA", Quantity: sinterface.Current, Column: column + 1}, milli, 0.5)
	return all
}

// windows begin with the normal lit one, if the quantity has one.
func windows(lamp *site.LampType, q sinterface.Quantity, scale float64) []Window {
	all := []Window{}
	add := func(name string, w site.Window) {
		if l, limited := w.Limit(q); limited {
			all = append(all, Window{name, l.String(), l.Min * scale, l.Max * scale})
		}
	}
	add("lit", lamp.Lit[0].Window)
	for _, state := range lamp.Lit[1:] {
		add(state.Name, state.Window)
	}
	add("dark", lamp.Dark)
	return all
}
