package timebase

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/leu/leu/adc"
)

// The rate comes from the first minFit rows, or from more, up to maxFit, until its doubt is below fitDoubt.
const (
	minFit   = 64
	maxFit   = 4096
	fitDoubt = 2e-5

	roughDoubt = 1e-3 // a rate in more doubt is warned of
)

// A Grid delivers rows one step apart, with NaN where their times skip.
type Grid struct {
	Rate float64

	read    ReadFunc
	log     *Log
	untimed bool
	nan     adc.Block

	rows     Rows
	next     int     // the first of rows that is not yet delivered
	expected float64 // its time, if nothing is amiss
	owed     int64   // samples of NaN that come before it
	count    int64   // rows delivered
	filled   int64   // samples of NaN delivered
	first    float64 // time of the first row
	last     Stamp   // of the last row delivered
	view     adc.Block
	err      error // that comes after rows
}

// Counted returns a grid for rows without times.
func Counted(read ReadFunc, rate float64) (*Grid, error) {
	return &Grid{Rate: rate, read: read, untimed: true}, CheckRate(rate)
}

// Timed returns a grid for rows whose times count from 0 at a known rate.
func Timed(read ReadFunc, rate float64, log *Log) (*Grid, error) {
	return &Grid{Rate: rate, read: read, log: log}, CheckRate(rate)
}

// Fitted returns a grid whose rate is found from the rows' times. The rate that
// the file declares is taken if they bear it out or show none. The rate that the
// user gives is always taken. Either may be 0.
func Fitted(read ReadFunc, declared, given float64, log *Log) (*Grid, error) {
	g := &Grid{read: read, log: log}
	f := g.fitFirstRows()
	if len(g.rows.Stamps) == 0 {
		return nil, g.err
	}
	g.first, g.expected = g.rows.Stamps[0].Time, g.rows.Stamps[0].Time
	switch {
	case given != 0:
		g.Rate = given
		if g.untimed = !f.even || math.Abs(given*f.step-1) > 0.005; g.untimed {
			log.Warnf("the file's times do not fit the given rate of %g samples a second, and are ignored", given)
		}
	case f.even && math.Abs(declared*f.step-1) > max(f.doubt, 1e-6):
		g.Rate = f.rate()
		if declared != 0 && math.Abs(declared/g.Rate-1) > max(f.doubt, 0.01) {
			log.Warnf("the file states %.7g samples a second, but its times give %.7g, which is taken; --rate overrules both", declared, g.Rate)
		} else if f.doubt > roughDoubt {
			log.Warnf("the times are too coarse or too few to fix the rate to better than %.2g %%; %.7g samples a second are taken, unless you give --rate", 100*f.doubt, g.Rate)
		}
	case declared != 0:
		g.Rate = declared
	case g.err != nil && !errors.Is(g.err, io.EOF):
		return nil, g.err
	case len(g.rows.Stamps) == 1:
		return nil, errors.New("one row gives no sample rate; give it with --rate")
	default:
		return nil, fmt.Errorf("the times from %s %d on do not rise in even steps, so there is no sample rate; "+
			"if the samples are evenly spaced, give it with --rate", log.Place, g.rows.Stamps[0].Place)
	}
	if f.even {
		g.expected = f.origin
	}
	return g, CheckRate(g.Rate)
}

// fitFirstRows gathers rows until they fix the rate. How many it takes depends on those rows alone.
func (g *Grid) fitFirstRows() fit {
	for n := minFit; ; n *= 2 {
		for len(g.rows.Stamps) < n && g.err == nil {
			var rows Rows
			if rows, g.err = g.read(); g.err != nil {
				break
			}
			if g.rows.Values == nil {
				g.rows.Values = make(adc.Block, len(rows.Values))
			}
			for c, samples := range rows.Values {
				g.rows.Values[c] = append(g.rows.Values[c], samples...)
			}
			g.rows.Stamps = append(g.rows.Stamps, rows.Stamps...)
		}
		f := fitTimes(g.rows.Stamps[:min(n, len(g.rows.Stamps))])
		if n >= maxFit || len(g.rows.Stamps) < n || f.even && !f.coarse && f.doubt < fitDoubt {
			return f
		}
	}
}

// Read returns the next samples, as [adc.Source] does.
func (g *Grid) Read() (adc.Block, error) {
	if g.next == len(g.rows.Stamps) {
		if g.err != nil {
			return nil, g.err
		}
		g.next = 0
		if g.rows, g.err = g.read(); g.err != nil {
			g.rows = Rows{}
			return nil, g.err
		}
	}
	from := g.next
	if g.owed == 0 {
		if g.advance(); g.next == from && g.unwrap(g.rows.Stamps[from]) {
			g.advance()
		}
	}
	if g.next > from {
		g.count += int64(g.next - from)
		g.last = g.rows.Stamps[g.next-1]
		g.view = Slice(g.view, g.rows.Values, from, g.next)
		return g.view, nil
	}
	if g.owed == 0 {
		if err := g.skipTo(g.rows.Stamps[g.next]); err != nil {
			g.rows, g.next, g.err = Rows{}, 0, err
			return nil, err
		}
	}
	n := int(min(g.owed, int64(g.nan.Len())))
	g.owed -= int64(n)
	g.view = Slice(g.view, g.nan, 0, n)
	return g.view, nil
}

// advance passes the rows that come when they should. It follows their clock
// slowly, so that neither rounding nor a slight error of the rate adds up to a gap.
func (g *Grid) advance() {
	if g.untimed {
		g.next = len(g.rows.Stamps)
		return
	}
	const follow = 1.0 / 64
	step, expected := 1/g.Rate, g.expected
	for ; g.next < len(g.rows.Stamps); g.next++ {
		s := &g.rows.Stamps[g.next]
		late := s.Time - expected
		if off := math.Abs(late); off > step/2 && off > 0.75*s.Resolution+step/8 {
			break
		}
		if g.rows.Even && math.Abs(late) < step/1000 {
			g.next = len(g.rows.Stamps)
			expected = g.rows.Stamps[g.next-1].Time + step
			break
		}
		expected += step + follow*late
	}
	g.expected = expected
}

// unwrap reports whether a row is out of step only because a counter of 16 to 32 bits has run over, and then follows it.
func (g *Grid) unwrap(s Stamp) bool {
	for _, tick := range []float64{1e-3, 1e-6, 1e-9} {
		for _, bits := range []int{16, 24, 31, 32} {
			turn := math.Ldexp(tick, bits)
			if math.Abs(g.expected-turn-s.Time)*g.Rate < 0.5 && turn*g.Rate > 4 && math.Abs(s.Time+turn/4) <= turn/4+2/g.Rate {
				g.log.Warnf("%s %d: the time wraps around, as a counter of %d bits does; the samples are taken to follow each other", g.log.Place, s.Place, bits)
				g.expected, g.first = g.expected-turn, g.first-turn
				return true
			}
		}
	}
	return false
}

// skipTo works out how much NaN comes before a row that is out of step.
func (g *Grid) skipTo(s Stamp) error {
	missing, err := g.log.gap(s, (s.Time-g.expected)*g.Rate, g.Rate, g.filled, g.count, len(g.rows.Values))
	if g.nan == nil {
		g.nan = NaNs(len(g.rows.Values))
	}
	g.owed, g.filled, g.expected = missing, g.filled+missing, s.Time
	return err
}

// gap warns of a row that is late by so many steps, and returns the samples of NaN to put before it.
func (l *Log) gap(s Stamp, late, rate float64, filled, rows int64, channels int) (int64, error) {
	if late < 0 {
		l.Warnf("%s %d: the time repeats or steps back, by %.6g s; the join counts as defective", l.Place, s.Place, -late/rate)
		return 1, nil
	}
	missing := max(math.Round(late), 1)
	if allowed := int64(maxMissing*usualChannels/max(channels, usualChannels)) + missingPerRow*rows - filled; !(missing <= float64(allowed)) {
		return 0, fmt.Errorf("%s %d: the time jumps by %.6g s, beyond the limit of %d missing samples; mend the time, or split the file there",
			l.Place, s.Place, late/rate, allowed)
	}
	l.Warnf("%s %d: a gap of %.6g s in the times; %.0f missing samples count as defective", l.Place, s.Place, missing/rate, missing)
	return int64(missing), nil
}

// MeanRate returns the rate over all the rows read so far, if their times have drifted from Rate.
func (g *Grid) MeanRate() float64 {
	span, steps := g.last.Time-g.first, float64(g.count-1)
	if g.untimed || g.filled > 0 || span <= 0 || math.Abs(span-steps/g.Rate) <= max(1.01*g.last.Resolution, 1e-6*span) {
		return g.Rate
	}
	return steps / span
}

// NaNs returns a block of missing samples.
func NaNs(channels int) adc.Block {
	samples := make([]float64, BlockLen(channels))
	for k := range samples {
		samples[k] = math.NaN()
	}
	block := make(adc.Block, channels)
	for c := range block {
		block[c] = samples
	}
	return block
}
