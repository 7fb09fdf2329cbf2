package oracle

import (
	"slices"
	"time"

	"github.com/leu/leu/internal/site"
)

const ms = time.Millisecond

// A row is a pattern of an aspect: for each chamber dark, steady, or flashing + a flash rate.
type row struct {
	aspect int
	cells  picture
}

type picture []int

const (
	dark = iota
	steady
	flashing
	badly = 1000 // flashing at none of the rates
)

// New returns the oracle for a signal without errors, whose lamps may take so long to warm.
func New(s *site.Signal, inrush time.Duration) *Oracle {
	o := &Oracle{signal: s, inrush: inrush, stops: set{Fallback}}
	for i := range s.Aspects {
		a := &s.Aspects[i]
		for _, p := range a.Patterns {
			cells := make(picture, len(s.Chambers))
			for _, chamber := range slices.Concat(p.Steady, p.Picked) {
				cells[site.Index(s.Chambers, chamber.Name)] = steady
			}
			for _, f := range p.Flashing {
				cells[site.Index(s.Chambers, f.Chamber.Name)] = flashing + max(0, site.Index(s.Flashes, f.Rate.Name))
			}
			if !a.Dark {
				o.rows = append(o.rows, row{i, cells})
			}
		}
		var safe, next set
		for _, to := range s.Chain(a) {
			safe = append(safe, site.Index(s.Aspects, to.Name))
		}
		for _, name := range s.Successors(a) {
			next = append(next, site.Index(s.Aspects, name))
		}
		if o.safe, o.next = append(o.safe, safe.with(Fallback)), append(o.next, next); a.Restricts() {
			o.stops = append(o.stops, i)
		}
	}
	if !s.ListsTransitions() {
		o.next = nil
	}
	for _, f := range s.Flashes {
		o.longestPhase = max(o.longestPhase, seconds(max(f.MaxFill, 1-f.MinFill)/f.MinHertz))
	}
	// A lamp that goes from one flasher to another may join a phase of each over a disturbance, which the changeover partly covers.
	phase := func(cell int) time.Duration {
		f := s.Flashes[cell-flashing]
		return seconds(max(f.MaxFill, 1-f.MinFill) / f.MinHertz)
	}
	for _, a := range o.rows {
		for _, b := range o.rows {
			for i, cell := range a.cells {
				if cell >= flashing && b.cells[i] > cell {
					o.joinedPhase = max(o.joinedPhase, phase(cell)+phase(b.cells[i])+s.Timing.Disturbance+20*ms-s.Timing.Changeover)
				}
			}
		}
	}
	o.listSights()
	return o
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// Permits reports whether the table lets one aspect follow another, whether or not it is enforced.
func (o *Oracle) Permits(from, to int) bool {
	if o.signal.Aspects[to].Interim || from != Fallback && o.signal.Aspects[from].Interim {
		return false
	}
	return o.next == nil || from == Fallback || from == to || o.stops.has(to) || o.next[from].has(to)
}

// The deadlines, from the event at the lamps.

func (o *Oracle) atOnce() time.Duration      { return o.signal.Timing.Disturbance + 60*ms }
func (o *Oracle) whenSettled() time.Duration { return o.signal.Timing.Changeover + o.atOnce() }
func (o *Oracle) afterAPhase() time.Duration { return o.longestPhase + o.whenSettled() }

func flasherDeadline(hertz float64) time.Duration { return 3*seconds(1/hertz) + 500*ms }

// ProofTime returns the deadline for an aspect's own telegram, when its slowest lamp flashes at a frequency: 0 for none.
func (o *Oracle) ProofTime(hertz float64) time.Duration {
	steady := max(o.longestPhase, o.joinedPhase) + o.whenSettled()
	if hertz == 0 {
		return steady
	}
	return max(seconds(2/hertz)+500*ms, steady)
}

// patience is twice the longest proof time.
func (o *Oracle) patience() (longest time.Duration) {
	for _, f := range o.signal.Flashes {
		longest = max(longest, o.ProofTime(f.MinHertz))
	}
	return 2 * max(longest, o.ProofTime(0))
}

// An interlocking's relays have so long to follow its command.
const followTime = time.Second

// atAnotherRate reports whether a picture is an aspect's but for the rate, which is then out of that aspect's limits.
func (o *Oracle) atAnotherRate(p picture) bool {
	return slices.ContainsFunc(o.rows, func(r row) bool {
		return slices.EqualFunc(r.cells, p, func(a, b int) bool { return min(a, flashing) == min(b, flashing) })
	})
}

func slowest(lamps []Lamp) (hertz float64) {
	for _, l := range lamps {
		if l.Hertz > 0 && (hertz == 0 || l.Hertz < hertz) {
			hertz = l.Hertz
		}
	}
	return hertz
}

// rate returns the cell of a flashing lamp. Outside the limits by less than measuring can add, it is unclear.
func (o *Oracle) rate(l Lamp) (cell int, sure bool) {
	const rounding, measuring = 1e-6, 0.055
	period, sure := 1/l.Hertz, true
	for i, f := range o.signal.Flashes {
		off := max(1/f.MaxHertz-period, period-1/f.MinHertz, (f.MinFill-l.Fill)*period, (l.Fill-f.MaxFill)*period)
		if off <= rounding {
			return flashing + i, true
		}
		sure = sure && off > measuring
	}
	return badly, sure
}

// aspect returns the one of which this is a perfect picture, or the fallback.
func (o *Oracle) aspect(p picture) int {
	if i := slices.IndexFunc(o.rows, func(r row) bool { return slices.Equal(r.cells, p) }); i >= 0 {
		return o.rows[i].aspect
	}
	return Fallback
}

// aspectWhile is aspect for a signal that is meant to show one. All dark is an aspect only if it is meant.
func (o *Oracle) aspectWhile(shown int, p picture) int {
	if o.signal.Aspects[shown].Dark && slices.Max(p) == dark {
		return shown
	}
	return o.aspect(p)
}

// heldBack reports whether a command keeps the encoder from sending the telegram of an aspect that a fault shows.
func (o *Oracle) heldBack(aspect, shown int) bool {
	substitute := slices.Contains(o.signal.Substitutes(&o.signal.Aspects[shown]), &o.signal.Aspects[aspect])
	return o.signal.Drive == site.ByBoth && !o.safe[shown].has(aspect) && !substitute
}

// alike reports whether, at a glance at the right moment, two pictures are the same.
func alike(p, q picture) bool {
	for i := range p {
		if p[i] != q[i] && max(p[i], q[i]) < flashing {
			return false
		}
	}
	return true
}

// lookalikes returns the aspects that a glance at the picture may suggest.
func (o *Oracle) lookalikes(p picture) (aspects set) {
	for _, r := range o.rows {
		if alike(r.cells, p) {
			aspects = aspects.with(r.aspect)
		}
	}
	return aspects
}

// frozen returns the picture with its flashing lamps lit, or dark.
func (p picture) frozen(cell int) picture {
	still := slices.Clone(p)
	for i := range still {
		if still[i] >= flashing {
			still[i] = cell
		}
	}
	return still
}

// lightsAStopLamp reports whether a steady lamp of a stop aspect is lit now, and was not before.
func (o *Oracle) lightsAStopLamp(before, now picture) bool {
	for _, r := range o.rows {
		for i := range before {
			if o.signal.Aspects[r.aspect].Stop && r.cells[i] != dark && before[i] == dark && now[i] == steady {
				return true
			}
		}
	}
	return false
}
