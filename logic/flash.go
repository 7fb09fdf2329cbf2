package logic

import (
	"fmt"
	"time"
)

// Flash holds the limits of one flash rate. The limits themselves are valid.
type Flash struct {
	MinHertz, MaxHertz float64
	MinFill, MaxFill   float64 // the share of a period that is lit
}

func (f Flash) String() string {
	return fmt.Sprintf("%.3g-%.3g Hz and %.3g-%.3g %% lit", f.MinHertz, f.MaxHertz, 100*f.MinFill, 100*f.MaxFill)
}

func (f Flash) sound() bool {
	return 0 < f.MinHertz && f.MinHertz <= f.MaxHertz && 0 < f.MinFill && f.MinFill <= f.MaxFill && f.MaxFill < 1
}

func (f Flash) longestPhase() time.Duration {
	return seconds(max(f.MaxFill, 1-f.MinFill) / f.MinHertz)
}

func (f Flash) shortestPhase() time.Duration {
	return seconds(min(f.MinFill, 1-f.MaxFill) / f.MaxHertz)
}

func (f Flash) allows(p period) bool {
	within := func(d time.Duration, low, high float64) bool {
		return seconds(low)-allowance <= d && d <= seconds(high)+allowance
	}
	length := p.length().Seconds()
	return within(p.length(), 1/f.MaxHertz, 1/f.MinHertz) && within(p.lit, f.MinFill*length, f.MaxFill*length)
}

func seconds(s float64) time.Duration {
	return time.Duration(s*1e6+0.5) * time.Microsecond
}

// A period is a lit phase and a dark one, in either order.
type period struct {
	lit, dark time.Duration
	end       time.Duration
}

func (p period) length() time.Duration { return p.lit + p.dark }
func (p period) begin() time.Duration  { return p.end - p.length() }
func (p period) hertz() float64        { return 1 / p.length().Seconds() }
func (p period) fill() float64         { return p.lit.Seconds() * p.hertz() }

// whole reports whether both phases were seen from edge to edge.
func (p period) whole() bool { return p.lit > 0 && p.dark > 0 }

// then returns the period made of p's later phase and the next one.
func (p period) then(lit bool, from, to time.Duration) period {
	if p.end = to; lit {
		p.lit = to - from
	} else {
		p.dark = to - from
	}
	return p
}

func (p period) resembles(q period) bool {
	const tolerance = allowance + 10*time.Millisecond
	return (p.lit-q.lit).Abs() <= tolerance && (p.dark-q.dark).Abs() <= tolerance
}

func (r *rules) valid(p period) bool {
	for _, f := range r.Flashes {
		if p.whole() && f.allows(p) {
			return true
		}
	}
	return false
}

// ordinary reports whether changes of aspect explain a period: a lamp stood for
// a whole aspect, and then for another one or for a changeover; or for longer than any flasher would hold it.
func (r *rules) ordinary(p period) bool {
	short, long := min(p.lit, p.dark), max(p.lit, p.dark)
	return long > 2*r.steadyProof || long > r.steadyProof && (short > r.steadyProof || short <= r.Timing.Changeover+allowance)
}

// So many periods in a row may be invalid on a sound flasher: a disturbance beside an
// edge spoils three, and a changeover in the middle of a lit phase spoils four.
const spoilt = 7

// A flasher times a lamp's phases. Each edge ends a period, so periods overlap by a phase.
type flasher struct {
	periods [4]period // the newest first
	invalid int       // how many in a row
}

func (f *flasher) last() period { return f.periods[0] }

// phase takes in a finished phase, and reports whether the flasher is out of its limits.
// A change of aspect cuts phases short, so an invalid period is not enough: it must repeat.
func (f *flasher) phase(r *rules, lit bool, from, to time.Duration) (faulty bool) {
	p := f.last().then(lit, from, to)
	f.periods = [4]period{p, f.periods[0], f.periods[1], f.periods[2]}
	if !p.whole() || r.valid(p) {
		f.invalid = 0
		return false
	}
	if f.invalid++; max(p.lit, p.dark) > r.steadyProof {
		f.invalid = 0
	}
	// None of the four phases may belong to a valid period: a change between two rates can make the rest.
	before := f.periods[2]
	repeats := before.whole() && !r.valid(before) && !r.valid(f.periods[3]) && p.resembles(before) && !r.ordinary(p)
	return repeats || f.invalid > spoilt
}
