package calibrate

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/capture/measure"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

// mostSteps, of all chambers together, bounds the memory: nine minutes of seven chambers.
const mostSteps = 400_000

// How far a proposal lies beyond what was seen. A filament's current goes with
// about the 0.55th power of its voltage, so 6 % matches a supply within 10 %.
var slack = [...]float64{sinterface.Voltage: 0.10, sinterface.Current: 0.06, sinterface.Power: 0.16, sinterface.Frequency: 0.05}

const (
	phaseSlack  = 10 // degrees
	darkFactor  = 1.5
	inrushSlack = 1.5
	flashSlack  = 0.10
	fillSlack   = 0.05
	outliers    = 0.005 // the share of steps at either end that a window need not cover

	leastLitCurrent = 1e-3 // A; below it a voltage is induced, and feeds no lamp
)

// A Proposal is the parts of a configuration that a recording bears on.
type Proposal struct {
	Seconds  float64
	Channels []site.Channel
	Types    []LampType
	Flashes  []Flash
	Doubts   []string

	crossed   []string // the doubts about lamps that were left out
	corrected []int    // channels; chambers may share one
}

// A LampType is the proposal for one kind of lamp.
type LampType struct {
	Name      string
	Windows   []Windows
	Inrush    time.Duration
	SeenSteps int // of inrush, or -1
}

// Windows are those of one quantity, in SI units, and what they rest on.
type Windows struct {
	Quantity       sinterface.Quantity
	Dark, SeenDark float64 // upper limits; NaN for none
	Lit, SeenLit   [2]float64
}

// A Flash is the proposal for one signal.
type Flash struct {
	Signal                           string
	Hertz, SeenHertz, Fill, SeenFill [2]float64
}

// Propose measures a healthy signal, whose channels src delivers. The site says
// how the chambers are wired; the values in its windows play no part.
func Propose(s *site.Site, src adc.Source) (*Proposal, error) {
	chambers, pairs := chambersOf(s)
	if len(chambers) == 0 {
		return nil, errors.New("the configuration senses no lamp's voltage or current, so there is nothing to calibrate")
	}
	p := &Proposal{Channels: slices.Clone(s.Channels)}
	traces := make([]*trace, len(chambers))
	for i, c := range chambers {
		traces[i] = &trace{chamber: c}
	}
	all := make([]step, 0, mostSteps+len(traces))
	err := measureSteps(src, pairs, func(row *measure.Row) bool {
		for _, t := range traces {
			all = append(all, t.step(row))
			t.steps = append(t.steps, &all[len(all)-1])
		}
		if p.Seconds = row.End; len(all) >= mostSteps {
			p.doubtf("only the first %.0f s are used; choose others with --from", row.End)
			return false
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	for i := range s.LampTypes {
		lamps := slices.DeleteFunc(slices.Clone(traces), func(t *trace) bool { return t.lampType != &s.LampTypes[i] })
		if len(lamps) > 0 {
			p.proposeType(s, &s.LampTypes[i], lamps)
		}
	}
	if len(p.Types) == 0 && p.crossed != nil {
		return nil, errors.New(strings.Join(p.crossed, "\n"))
	} else if len(p.Types) == 0 {
		return nil, fmt.Errorf("no lamp is lit for half a second in these %.3g s; record the signal as it shows its aspects", p.Seconds)
	}
	for _, signal := range s.Signals {
		p.proposeFlash(signal.Name, traces)
	}
	return p, nil
}

func (p *Proposal) doubtf(format string, args ...any) {
	p.Doubts = append(p.Doubts, fmt.Sprintf(format, args...))
}

// alternates reports whether the lamps are on alternating current: if their type
// says so, or if the wave is not small beside the mean.
func alternates(lampType *site.LampType, lamps []*trace) bool {
	if len(lampType.Lit) > 0 {
		if l, ok := lampType.Lit[0].Window.Limit(sinterface.Frequency); ok {
			return l.Min > 0
		}
	}
	var wave, mean float64
	for _, t := range lamps {
		q := t.watched()
		wave = max(wave, highest(collect(t.steps, func(s *step) float64 {
			if s.Frequency > 0 {
				return s.ripple(q)
			}
			return 0
		})))
		if top := highest(collect(t.steps, func(s *step) float64 { return math.Abs(s.means[q]) })); top > mean {
			mean = top
		}
	}
	return wave > 0.6*mean // rectified current has 0.48
}

func (p *Proposal) proposeType(s *site.Site, lampType *site.LampType, lamps []*trace) {
	alternating := alternates(lampType, lamps)
	for _, q := range sensed {
		cutAlike(slices.DeleteFunc(slices.Clone(lamps), func(t *trace) bool { return t.watched() != q }), alternating)
	}
	lamps = p.withoutCrossed(s, lamps, alternating)
	var lit, dark []*step
	for _, t := range lamps {
		t.correct(alternating)
		lit, dark = append(lit, t.settled(true)...), append(dark, t.settled(false)...)
	}
	if len(lit) == 0 || quantile(0.5, collect(lit, func(s *step) float64 { return s.Current })) < leastLitCurrent {
		p.doubtf("no lamp of type %s is lit for half a second, so nothing is proposed for it", lampType.Name)
		return
	}
	proposed := LampType{Name: lampType.Name, SeenSteps: -1}
	for q := range sinterface.Phase + 1 {
		wanted := lampType.Limits(q) || len(lampType.Lit) == 0 && (q <= sinterface.Current || q == sinterface.Frequency && alternating)
		if w, ok := proposeWindows(q, lit, dark); ok && wanted {
			proposed.Windows = append(proposed.Windows, w)
			p.checkWindows(lampType.Name, w, lit)
		}
	}
	current, _ := proposeWindows(sinterface.Current, lit, dark)
	for _, t := range lamps {
		if len(t.settled(true)) == 0 {
			p.doubtf("%s is never lit for half a second, so the windows are not known to fit it", t.name)
		}
		p.correctChannels(t, lit)
		proposed.SeenSteps = max(proposed.SeenSteps, t.inrush(current.SeenLit[1]*(1+slack[sinterface.Current]/2)))
	}
	proposed.Inrush = time.Duration(math.Ceil(inrushSlack*float64(proposed.SeenSteps))) * sinterface.Step
	if proposed.SeenSteps < 0 {
		proposed.Inrush = lampType.Inrush
		if !math.IsNaN(current.SeenLit[1]) {
			p.doubtf("no lamp of type %s is switched on in the recording, so inrush_ms is not measured", lampType.Name)
		}
	}
	if len(lampType.Lit) > 1 {
		p.doubtf("type %s has further lit states, which are not proposed; calibrate from a recording of each", lampType.Name)
	}
	p.Types = append(p.Types, proposed)
}

// withoutCrossed leaves out the lamps whose current does not go with their voltage: nothing about their sensors can be told.
func (p *Proposal) withoutCrossed(s *site.Site, lamps []*trace, alternating bool) []*trace {
	type flow struct{ lit, dark float64 } // without the sensor's offset
	flows, usual := map[*trace]flow{}, 0.0
	for _, t := range lamps {
		if !t.wired(sinterface.Power) {
			continue
		}
		level := func(s *step) float64 { return s.ripple(sinterface.Current) }
		if !alternating {
			rest := quantile(0.5, collect(t.settled(false), func(s *step) float64 { return s.means[sinterface.Current] }))
			level = func(s *step) float64 { return math.Abs(s.means[sinterface.Current] - rest) }
		}
		f := flow{quantile(0.5, collect(t.settled(true), level)), highest(collect(t.settled(false), level))}
		for _, x := range []float64{f.lit, f.dark} {
			if x > usual {
				usual = x
			}
		}
		flows[t] = f
	}
	return slices.DeleteFunc(slices.Clone(lamps), func(t *trace) bool {
		f, sensed := flows[t]
		if !sensed || usual < leastLitCurrent || !(f.dark > usual/4 || f.lit < usual/10) {
			return false
		}
		p.doubtf("%s is left out. %s", t.name, crossedAdvice(s, &t.chamber))
		p.crossed = append(p.crossed, p.Doubts[len(p.Doubts)-1])
		return true
	})
}

// cutAlike cuts lamps of one kind at half their usual lit level.
func cutAlike(lamps []*trace, alternating bool) {
	top := 0.0
	levels := make([][]float64, len(lamps))
	for i, t := range lamps {
		levels[i] = t.levels(alternating)
		if high := highest(levels[i]); high > top {
			top = high
		}
	}
	usual := quantile(0.5, slices.DeleteFunc(slices.Concat(levels...), func(x float64) bool { return x < top/3 }))
	for i, t := range lamps {
		t.cut(levels[i], usual/2)
	}
}

func proposeWindows(q sinterface.Quantity, lit, dark []*step) (w Windows, ok bool) {
	of := func(s *step) float64 { return s.Of(q) }
	values := collect(lit, of)
	low, high := quantile(outliers, values), quantile(1-outliers, values)
	w = Windows{Quantity: q, SeenLit: [2]float64{low, high}, Dark: math.NaN(), SeenDark: math.NaN()}
	switch q {
	case sinterface.Phase:
		w.Lit = [2]float64{math.Floor(low - phaseSlack), math.Ceil(high + phaseSlack)}
	case sinterface.Frequency:
		w.Lit = [2]float64{round(low*(1-slack[q]), 3, math.Floor), round(high*(1+slack[q]), 3, math.Ceil)}
		w.Dark = w.Lit[0]
	default:
		w.Lit = [2]float64{round(low*(1-slack[q]), 3, math.Floor), round(high*(1+slack[q]), 3, math.Ceil)}
		w.SeenDark = quantile(1-outliers, collect(dark, func(s *step) float64 { return math.Abs(of(s)) }))
		if w.Dark = round(max(darkFactor*w.SeenDark, low/200), 2, math.Ceil); math.IsNaN(w.SeenDark) {
			w.Dark = round(low/20, 2, math.Ceil)
		}
	}
	return w, !math.IsNaN(low)
}

// checkWindows says where the recording does not look like one healthy kind of lamp.
func (p *Proposal) checkWindows(name string, w Windows, lit []*step) {
	q := w.Quantity
	if q > sinterface.Power {
		return
	}
	switch {
	case math.IsNaN(w.SeenDark):
		p.doubtf("no lamp of type %s is seen dark, so its dark %s is a guess", name, q)
	case w.Dark > w.Lit[0]/2:
		p.doubtf("the dark %s of type %s, %s, is too near the lit one, %s: is a lamp faulty, or a sensor?", q, name, q.Format(w.SeenDark), q.Format(w.SeenLit[0]))
	}
	if w.SeenLit[1] > 1.25*w.SeenLit[0] {
		p.doubtf("the lit %s of type %s runs from %s to %s: a window so wide may hide a fault. Is the signal healthy, and are the lamps of one kind?",
			q, name, q.Format(w.SeenLit[0]), q.Format(w.SeenLit[1]))
	} else if outside := slices.DeleteFunc(slices.Clone(lit), func(s *step) bool { return !(s.Of(q) < w.Lit[0] || s.Of(q) > w.Lit[1]) }); len(outside) > 0 {
		p.doubtf("the lit %s of type %s is outside the proposed window for %g s, which is taken for a disturbance", q, name, seconds(len(outside)))
	}
}

func (p *Proposal) correctChannels(t *trace, lit []*step) {
	const negligible = 2e-4 // of the lit value
	for _, q := range sensed {
		if !t.wired(q) || slices.Contains(p.corrected, t.channels[q]) {
			continue
		}
		p.corrected = append(p.corrected, t.channels[q])
		c := &p.Channels[t.channels[q]]
		if math.Abs(t.offsets[q]) > negligible*lit[0].Of(q) {
			c.Offset = round(c.Offset-t.offsets[q], 5, math.Round)
		}
		if t.reversed && q == sinterface.Current {
			c.Gain, c.Offset = -c.Gain, -c.Offset
			p.doubtf("power flows backwards in %s, so the sign of %s is turned", t.name, c.Name)
		}
	}
}

func (p *Proposal) proposeFlash(signal string, traces []*trace) {
	var hertz, fills []float64
	for _, t := range traces {
		if t.signal == signal {
			h, f := t.flashes()
			hertz, fills = append(hertz, h...), append(fills, f...)
		}
	}
	if len(hertz) == 0 {
		p.doubtf("signal %s does not flash for three periods, so no flash limits are proposed", signal)
		return
	}
	f := Flash{Signal: signal, SeenHertz: [2]float64{slices.Min(hertz), slices.Max(hertz)}, SeenFill: [2]float64{slices.Min(fills), slices.Max(fills)}}
	f.Hertz = [2]float64{round(f.SeenHertz[0]*(1-flashSlack), 2, math.Floor), round(f.SeenHertz[1]*(1+flashSlack), 3, math.Ceil)}
	f.Fill = [2]float64{max(f.SeenFill[0]-fillSlack, 0.01), min(f.SeenFill[1]+fillSlack, 0.99)}
	if f.SeenHertz[1] > 1.25*f.SeenHertz[0] {
		p.doubtf("signal %s flashes at %.2f to %.2f Hz: has it two rates, or a faulty flasher?", signal, f.SeenHertz[0], f.SeenHertz[1])
	}
	p.Flashes = append(p.Flashes, f)
}

// round keeps so many significant digits.
func round(x float64, digits int, toWhole func(float64) float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	scale := math.Pow10(digits - 1 - int(math.Floor(math.Log10(math.Abs(x)))))
	return toWhole(x*scale) / scale
}
