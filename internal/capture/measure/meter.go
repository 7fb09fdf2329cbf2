// Package measure tells what a capture holds, with no configuration: levels,
// frequency and distortion of each channel, and power and phase of pairs.
package measure

import (
	"cmp"
	"math"
	"math/cmplx"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/text/textscan"
)

const (
	longestWindow   = 0.2   // seconds: ten periods of the mains, as in IEC 61000-4-7
	shortestContext = 0.065 // seconds in which to find a period: nearly three, at 45 Hz
	thorough        = 1024  // windows at the start of a capture that get every analysis
	mostSamples     = 1 << 21
)

// A Pair is the voltage and the current of one circuit, as indexes of channels.
type Pair struct{ Voltage, Current int }

// A Row covers a stretch of time. Whatever cannot be told is NaN.
type Row struct {
	End      float64 // seconds from the first sample
	Channels []Level
	Pairs    []Load
}

// A Level describes one channel. RMS and Mean are taken over whole periods, and include direct current.
type Level struct {
	RMS, Mean  float64
	Frequency  float64 // Hz
	Distortion float64 // RMS of the harmonics over that of the fundamental
}

// A Load describes a pair, with the channels' skew taken out.
type Load struct {
	Power float64 // active; in watts if the channels have units
	Phase float64 // degrees by which the current's fundamental lags
}

// A Meter turns samples into rows, in constant memory. It cuts a row into
// windows, finds what repeats in each, and lets the strongest and steadiest count most.
type Meter struct {
	format adc.Format
	pairs  []Pair
	emit   func(*Row)

	window  float64 // samples
	perRow  int64   // windows; 0 if there is only one row
	context int     // samples in which a window's wave is sought
	leader  []int   // for each channel, the one whose period it is measured over

	held     adc.Block
	oldest   int64 // the number of the first held sample
	windows  int64 // done
	periods  []float64
	waves    []wave
	span     span
	spectrum spectrum

	levels []levelSums
	loads  []loadSums
	row    Row
}

type levelSums struct{ square, mean, cycles, distortion average }

type loadSums struct {
	power average
	cross complex128
}

type average struct{ sum, weight float64 }

func (a *average) add(x, weight float64) { a.sum, a.weight = a.sum+x*weight, a.weight+weight }

func (a average) value() float64 { return a.sum / a.weight }

// NewMeter returns a meter that emits a row every so many seconds, or one for the
// whole capture if that is 0. The row is valid during the call.
func NewMeter(format adc.Format, pairs []Pair, every float64, emit func(*Row)) *Meter {
	n := len(format.Channels)
	m := &Meter{
		format: format, pairs: pairs, emit: emit,
		leader: make([]int, n), held: make(adc.Block, n), periods: make([]float64, n), waves: make([]wave, n),
		levels: make([]levelSums, n), loads: make([]loadSums, len(pairs)),
		row: Row{Channels: make([]Level, n), Pairs: make([]Load, len(pairs))},
	}
	most := float64(min(max(mostSamples/2/n, 512), 1<<18))
	m.window = min(max(longestWindow*format.Rate, 256), most)
	if every > 0 {
		samples := max(every*format.Rate, 1)
		parts := math.Ceil(samples/m.window - 1e-9)
		m.window, m.perRow = samples/parts, int64(min(parts, 1<<62))
	}
	m.context = int(math.Ceil(max(m.window, min(shortestContext*format.Rate, most))))
	for c := range m.leader {
		m.leader[c], m.held[c] = c, make([]float64, 0, 2*m.context+2)
	}
	for _, p := range pairs {
		m.leader[p.Current] = p.Voltage
	}
	return m
}

// edge returns the number of the first sample of a window.
func (m *Meter) edge(window int64) int64 { return int64(math.Ceil(float64(window)*m.window - 1e-6)) }

// Feed takes the next samples.
func (m *Meter) Feed(block adc.Block) {
	for from := 0; from < block.Len(); {
		n := min(block.Len()-from, cap(m.held[0])-m.held.Len())
		for c := range m.held {
			m.held[c] = append(m.held[c], block[c][from:from+n]...)
		}
		from += n
		if m.held.Len() < cap(m.held[0]) {
			return
		}
		m.measureWhole()
		drop := max(int(m.edge(m.windows)-m.oldest)-m.context-1, 0)
		for c, samples := range m.held {
			m.held[c] = samples[:copy(samples, samples[drop:])]
		}
		m.oldest += int64(drop)
	}
}

// Flush measures the samples that are left. A last row that is incomplete is dropped, unless it is the only one.
func (m *Meter) Flush() {
	m.measureWhole()
	if m.perRow > 0 && m.windows >= m.perRow {
		return
	}
	if from := int(m.edge(m.windows) - m.oldest); from < m.held.Len() {
		m.measure(from, m.held.Len())
	}
	m.finishRow(float64(m.oldest + int64(m.held.Len())))
}

func (m *Meter) measureWhole() {
	for m.edge(m.windows+1)-m.oldest <= int64(m.held.Len()) {
		m.measure(int(m.edge(m.windows)-m.oldest), int(m.edge(m.windows+1)-m.oldest))
		if m.windows++; m.perRow > 0 && m.windows%m.perRow == 0 {
			m.finishRow(float64(m.windows) * m.window)
		}
	}
}

// measure adds a window of the held samples to the row.
func (m *Meter) measure(from, to int) {
	start := max(to-m.context, 0)
	end := min(start+m.context, m.held.Len())
	weight := float64(to - from)
	for c, x := range m.held {
		if m.format.Channels[c].Digital {
			continue
		}
		halvings, sums := 0, &m.levels[c]
		if m.perRow == 0 && m.periods[c] == 0 && m.windows < thorough {
			halvings = 2
		}
		w, part := seekWave(withoutMissingEnds(x[start:end]), halvings)
		if m.waves[c] = w; w.period == 0 {
			continue
		}
		m.periods[c] = w.period
		sums.cycles.add(1/w.period, w.weight*weight)
		// A long capture's distortion is settled by one window in 16.
		if m.perRow == 0 && (m.windows < thorough || m.windows%16 == 0 || sums.distortion.weight == 0) {
			if d := m.spectrum.distortion(part, w.period); !math.IsNaN(d) {
				sums.distortion.add(d, w.weight*weight)
			}
		}
	}
	for c, x := range m.held {
		m.spanOver(from, to, cmp.Or(m.periods[m.leader[c]], m.periods[c]))
		m.levels[c].mean.add(m.span.mean(x), weight)
		m.levels[c].square.add(m.span.meanProduct(x, x), weight)
	}
	for i, p := range m.pairs {
		m.spanOver(from, to, m.periods[p.Voltage])
		power, cross := m.load(p)
		if m.perRow > 0 || !math.IsNaN(power-power) { // a gap spoils a row, but not the whole capture
			m.loads[i].power.add(power, weight)
		}
		m.loads[i].cross += cross * complex(weight, 0)
	}
}

// spanOver chooses the whole periods that best cover a window. A fixed length would make the RMS ripple.
func (m *Meter) spanOver(from, to int, period float64) {
	length := period * max(math.Floor(float64(to-from)/period+0.01), 1)
	if length > float64(min(m.context, m.held.Len()-1)) {
		length -= period
	}
	if length >= shortestPeriod {
		m.span.periods(to-1, length)
	} else {
		m.span.plain(from, to)
	}
}

// load returns the span's power, and the product of the fundamentals whose angle is the phase. That is 0 without a current.
func (m *Meter) load(p Pair) (power float64, cross complex128) {
	u, i, period := m.held[p.Voltage], m.held[p.Current], m.waves[p.Voltage].period
	power = m.span.meanProduct(u, i)
	if period == 0 {
		return power, 0
	}
	current, mean := m.span.phasor(i, period), m.span.mean(i)
	raw := m.span.phasor(u, period) * cmplx.Conj(current)
	skew := (m.format.Channels[p.Current].Skew - m.format.Channels[p.Voltage].Skew).Seconds() * m.format.Rate
	cross = raw * cmplx.Rect(1, 2*math.Pi*skew/period)
	power += real(cross) - real(raw)

	// The fewer the samples, the more of mere noise looks like a fundamental.
	share := min(max(0.3, 40/float64(len(m.span.weights))), 0.9)
	variance := m.span.meanProduct(i, i) - mean*mean
	if fundamental := cmplx.Abs(current); !(fundamental*fundamental > share*variance && fundamental > 1e-6*math.Abs(mean)) {
		cross = 0
	}
	return power, cross
}

func (m *Meter) finishRow(end float64) {
	m.row.End = end / m.format.Rate
	for c, s := range m.levels {
		m.row.Channels[c] = Level{math.Sqrt(s.square.value()), s.mean.value(), s.cycles.value() * m.format.Rate, math.Sqrt(s.distortion.value())}
	}
	for i, s := range m.loads {
		_, volts := textscan.Unit(m.format.Channels[m.pairs[i].Voltage].Unit)
		_, amperes := textscan.Unit(m.format.Channels[m.pairs[i].Current].Unit)
		m.row.Pairs[i] = Load{s.power.value() * volts * amperes, math.NaN()}
		if s.cross != 0 {
			m.row.Pairs[i].Phase = cmplx.Phase(s.cross) * 180 / math.Pi
		}
	}
	clear(m.levels)
	clear(m.loads)
	m.emit(&m.row)
}
