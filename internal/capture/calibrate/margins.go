package calibrate

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture/measure"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// A Survey is how one chamber's settled measurements lie in its windows.
type Survey struct {
	Signal  string   `json:"signal"`
	Chamber string   `json:"chamber"`
	Margins []Margin `json:"margins"`
	Hints   []string `json:"hints"`

	Reversed bool `json:"-"` // power flows backwards
}

// A Margin is the range of one quantity in one state, in the configuration's units.
type Margin struct {
	State    string     `json:"state"`    // "dark", "lit", "dim", or the name of another lit state
	Quantity string     `json:"quantity"` // the configuration's key
	Seconds  float64    `json:"seconds"`
	Min      float64    `json:"min"`
	Max      float64    `json:"max"`
	Window   [2]float64 `json:"window"`
	Margin   float64    `json:"margin"` // to the nearer limit; negative outside the window
	Outside  float64    `json:"outside_s"`

	unit string
}

// A Surveyor surveys the chambers of a site from its channels. Edges and inrush are left out.
type Surveyor struct {
	*measure.Meter

	// SkipJumps takes a dip for an edge, so that only settled values count.
	SkipJumps bool

	site      *site.Site
	surveyors []surveyor
}

// NewSurveyor returns one for blocks of a format.
func NewSurveyor(s *site.Site, format adc.Format) *Surveyor {
	chambers, pairs := chambersOf(s)
	all := &Surveyor{site: s}
	for _, c := range chambers {
		lamp := c.lampType.Physical()
		all.surveyors = append(all.surveyors, surveyor{chamber: c, lamp: lamp, extents: make([][len(site.QuantityKeys)]extent, 2+len(lamp.Lit))})
	}
	all.Meter = measure.NewMeter(format, pairs, sinterface.Step.Seconds(), func(row *measure.Row) {
		for i := range all.surveyors {
			all.surveyors[i].add(all.surveyors[i].step(row), all.SkipJumps)
		}
	})
	return all
}

// Surveys comes after the last block.
func (s *Surveyor) Surveys() (surveys []Survey) {
	s.Flush()
	for _, v := range s.surveyors {
		surveys = append(surveys, Survey{v.signal, v.name, v.margins(), v.hints(s.site), v.reversed()})
	}
	return surveys
}

// Margins surveys all that src delivers. After an error it returns what it had found until then.
func Margins(s *site.Site, src adc.Source) ([]Survey, error) {
	surveyor := NewSurveyor(s, src.Format())
	for {
		block, err := src.Read()
		if errors.Is(err, io.EOF) {
			return surveyor.Surveys(), nil
		} else if err != nil {
			return surveyor.Surveys(), err
		}
		surveyor.Feed(block)
	}
}

type surveyor struct {
	chamber
	lamp *sinterface.LampType

	recent [stepsBeforeEdge]step // held back until no edge has followed them
	fed    bool
	dim    bool    // fed, but only as in the off phase of a flashing
	level  float64 // that said so
	run    int     // steps since the last edge

	extents        [][len(site.QuantityKeys)]extent // dark, each lit state, and dim
	offsets        [2]means                         // while dark, and while lit on alternating current
	starved, stray int                              // steps with a voltage and no current, and with a current that comes and goes without one
	darkMeans      [2]float64                       // the least and the greatest of the current
	lit, backward  int                              // steps
}

type means struct {
	sums  [2]float64
	steps int
}

type extent struct {
	min, max       float64
	steps, outside int
}

func (v *surveyor) add(now step, skipJumps bool) {
	idle, limited := v.lamp.Dark.Limit(v.watched())
	if !limited {
		idle = v.lamp.Dark[0]
	}
	x := now.Of(idle.Quantity)
	const jump = 0.05 // from one step to the next
	dimmed, dims := v.lamp.Dim.Limit(idle.Quantity)
	if fed, dim := !idle.Contains(x), dims && dimmed.Contains(x); fed != v.fed || dim != v.dim || math.IsNaN(x) || skipJumps && fed && math.Abs(x-v.level) > jump*x {
		v.fed, v.dim, v.run = fed, dim, 0
	}
	v.level = x
	settling := stepsAfterEdge
	if v.fed {
		settling = max(settling, int(v.lamp.Inrush/sinterface.Step)+2)
	}
	slot := &v.recent[v.run%len(v.recent)]
	if v.run >= settling+len(v.recent) {
		v.count(slot)
	}
	*slot = now
	v.run++
}

func (v *surveyor) count(s *step) {
	state, window := 0, v.lamp.Dark
	if v.fed && v.dim {
		v.extend(len(v.extents)-1, v.lamp.Dim, s)
		return
	}
	if v.fed {
		state = 1 + v.nearestState(&s.Measurement)
		window = v.lamp.Lit[state-1].Window
		if v.lit++; s.Power < -0.1*s.Voltage*s.Current && (math.Abs(s.Phase) > 90 || math.IsNaN(s.Frequency)) {
			v.backward++
		}
	}
	v.compareCurrent(s)
	v.extend(state, window, s)
	alternating := s.Frequency > 0 && math.Abs(s.means[v.watched()]) < 0.7*s.Of(v.watched())
	if sum := s.means[0] + s.means[1]; (!v.fed || alternating) && !math.IsNaN(sum-sum) {
		o := &v.offsets[min(state, 1)]
		o.sums[0], o.sums[1], o.steps = o.sums[0]+s.means[0], o.sums[1]+s.means[1], o.steps+1
	}
}

func (v *surveyor) extend(state int, window sinterface.Window, s *step) {
	for _, l := range window {
		x, e := s.Of(l.Quantity), &v.extents[state][l.Quantity]
		if math.IsNaN(x-x) || !v.fed && l.Quantity == sinterface.Frequency {
			continue
		}
		if e.steps++; e.steps == 1 {
			e.min, e.max = x, x
		}
		if e.min, e.max = min(e.min, x), max(e.max, x); !l.Contains(x) {
			e.outside++
		}
	}
}

// compareCurrent counts the steps at which the current does not go with the voltage. An offset is steady, and is none of them.
func (v *surveyor) compareCurrent(s *step) {
	lit, limited := v.lamp.Lit[0].Window.Limit(sinterface.Current)
	mean := s.means[sinterface.Current]
	switch {
	case !limited || !v.wired(sinterface.Power) || math.IsNaN(mean):
	case v.fed && s.Current < lit.Min/4:
		v.starved++
	case !v.fed:
		if v.darkMeans == [2]float64{} {
			v.darkMeans = [2]float64{mean, mean}
		}
		v.darkMeans = [2]float64{min(v.darkMeans[0], mean), max(v.darkMeans[1], mean)}
		if s.ripple(sinterface.Current) > lit.Min/2 || v.darkMeans[1]-v.darkMeans[0] > lit.Min/2 {
			v.stray++
		}
	}
}

// crossed reports whether the current is not this lamp's, so that neither its sign nor its mean says anything of a sensor.
func (v *surveyor) crossed() bool { return v.stray >= sustained || v.starved*2 > v.lit }

func (v *surveyor) reversed() bool { return v.backward*2 > v.lit && !v.crossed() }

// nearestState returns the first of the lit states with the fewest limits broken.
func (v *surveyor) nearestState(m *sinterface.Measurement) (nearest int) {
	fewest := math.MaxInt
	for i, state := range v.lamp.Lit {
		broken := 0
		for _, l := range state.Window {
			if !l.Contains(m.Of(l.Quantity)) {
				broken++
			}
		}
		if broken < fewest {
			nearest, fewest = i, broken
		}
	}
	return nearest
}

func (v *surveyor) margins() []Margin {
	margins := []Margin{}
	for i, state := range slices.Concat([]sinterface.LitState{{Name: "dark", Window: v.lamp.Dark}}, v.lamp.Lit, []sinterface.LitState{{Name: "dim", Window: v.lamp.Dim}}) {
		for _, l := range state.Window {
			q, e := l.Quantity, v.extents[i][l.Quantity]
			if e.steps == 0 {
				continue
			}
			margin := l.Max - e.max
			if l.Min != 0 || q > sinterface.Current { // an RMS cannot fall below 0
				margin = min(margin, e.min-l.Min)
			}
			margins = append(margins, Margin{
				State: cmp.Or(state.Name, "lit"), Quantity: site.QuantityKeys[q], unit: quantityUnits[q],
				Min: site.InKeyUnit(q, e.min), Max: site.InKeyUnit(q, e.max), Margin: site.InKeyUnit(q, margin),
				Window: [2]float64{site.InKeyUnit(q, l.Min), site.InKeyUnit(q, l.Max)}, Seconds: seconds(e.steps), Outside: seconds(e.outside),
			})
		}
	}
	return margins
}

func seconds(steps int) float64 { return float64(steps) / (1 / sinterface.Step.Seconds()) }

func (v *surveyor) hints(s *site.Site) []string {
	hints := []string{}
	if v.crossed() {
		return append(hints, crossedAdvice(s, &v.chamber))
	}
	if v.reversed() {
		hints = append(hints, fmt.Sprintf("power flows backwards: is the sensor of %s reversed? Try --gain %[1]s=-1", s.Channels[v.channels[sinterface.Current]].Name))
	}
	// A transformer that is switched on draws direct current for a while, so the dark tells an offset best.
	o := v.offsets[0]
	if o.steps < sustained {
		o = v.offsets[1]
	}
	for _, q := range sensed {
		dark, limited := v.lamp.Dark.Limit(q)
		if offset := o.sums[q] / float64(o.steps); v.wired(q) && limited && math.Abs(offset) > dark.Max/4 {
			hints = append(hints, fmt.Sprintf("%s has an offset of %.3g %s, and dark is %s. Try --offset %[1]s=%.4[5]g%[3]s, or 'leu calibrate'",
				s.Channels[v.channels[q]].Name, site.InKeyUnit(q, offset), quantityUnits[q], dark, -site.InKeyUnit(q, offset)))
		}
	}
	return hints
}

// WriteSurveys writes the margins as a table, and then the hints.
func WriteSurveys(w io.Writer, surveys []Survey) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(out, "\nchamber\tstate\tmeasured\twindow\tmargin\n")
	var hints []string
	for _, s := range surveys {
		name := s.Signal + " " + s.Chamber
		for _, hint := range s.Hints {
			hints = append(hints, name+": "+hint)
		}
		if len(s.Margins) == 0 {
			fmt.Fprintf(out, "%s\tnever settled\t-\t-\t-\n", name)
		}
		for i, m := range s.Margins {
			state := ""
			if i == 0 || m.State != s.Margins[i-1].State {
				state = fmt.Sprintf("%s, %.1f s", m.State, m.Seconds)
			}
			fmt.Fprintf(out, "%s\t%s\t%.2f to %.2f %s\t%.6g to %.6g\t%.2f %[5]s", name, state, m.Min, m.Max, m.unit, m.Window[0], m.Window[1], m.Margin)
			if m.Outside > 0 {
				fmt.Fprintf(out, "  OUTSIDE for %g s", m.Outside)
			}
			fmt.Fprintln(out)
			name = ""
		}
	}
	for _, hint := range hints {
		fmt.Fprintf(out, "\n%s\n", hint)
	}
	return out.Flush()
}
