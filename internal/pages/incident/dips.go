package incident

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// A chamber is what the report follows of one.
type chamber struct {
	*site.Chamber
	row    timeline.Row
	signal *signal

	state            logic.State
	faultyAt, liveAt float64 // when it last became FAULTY, and when it was last not dark

	settled   sinterface.Level
	away      int        // for how many steps it has left that level
	low, high [2]float32 // meanwhile
}

// A dip is a disturbance: a lamp left its level, and was back in time to be forgiven. The tables of events do not show it.
type dip struct {
	T                  float64
	Signal             int
	Subject, Was, Read string
	Milliseconds       int64

	chamber *chamber
	amid    bool // the movements of other lamps
}

// A dip is held for so many seconds, in which a new aspect may be proved that explains it.
const heldFor = 4

// measuringSteps is by how much a deviation looks longer than it was.
const measuringSteps = 4

func (r *Report) follow(c *chamber, level sinterface.Level, values []float32) {
	if level != sinterface.Dark {
		c.liveAt = r.now
	}
	switch {
	case level == c.settled:
		if c.away > 0 && level != sinterface.Defective {
			r.addDip(c)
		}
		c.away = 0
	case c.away >= int(c.signal.Timing.Disturbance/sinterface.Step)+measuringSteps:
		if c.settled, c.away = level, 0; c.state != logic.Flashing {
			c.signal.movedAt = r.now
			for i := range c.signal.dips {
				d := &c.signal.dips[i]
				d.amid = d.amid || d.chamber != c && c.signal.justMoved(d.T)
			}
		}
	default:
		for i, x := range values {
			if c.away == 0 {
				c.low[i], c.high[i] = x, x
			}
			widen(&c.low[i], &c.high[i], x, x)
		}
		c.away++
	}
}

func (r *Report) addDip(c *chamber) {
	t := r.now - float64(c.away)*sinterface.Step.Seconds()
	r.keepDetail(c.signal, t, aroundDip, aroundDip, &r.left.dip)
	var read []string
	for _, series := range c.row.Series {
		worst, way := c.low[series.Column%2], "down to"
		if c.settled == sinterface.Dark {
			worst, way = c.high[series.Column%2], "up to"
		} else if high := c.high[series.Column%2]; len(series.Windows) > 0 && float64(worst) >= series.Windows[0].Min {
			worst, way = high, "up to"
		}
		switch x := float64(worst); {
		case math.IsNaN(x):
			read = append(read, series.Quantity.String()+" missing")
		case math.IsInf(x, 0):
			read = append(read, series.Quantity.String()+" over range")
		default:
			read = append(read, fmt.Sprintf("%s %.1f %s", way, x, series.Unit))
		}
	}
	c.signal.dips = append(c.signal.dips, dip{t, c.signal.index, c.signal.Name + " " + c.Name, c.settled.String(), strings.Join(read, ", "), int64(c.away) * sinterface.Step.Milliseconds(), c, c.signal.justMoved(t)})
}

// justMoved reports whether a time lies within a changeover of the last edge that was not a flasher's, as that was noticed.
func (s *signal) justMoved(t float64) bool {
	return math.Abs(s.movedAt-t) <= (s.Timing.Changeover + s.Timing.Disturbance + measuringSteps*sinterface.Step).Seconds()
}

// excuseDips drops those that belong to a change of aspect: the gaps while the relays move, and
// the stub to which the change cuts a phase of each lamp that begins or ceases to flash.
func (s *signal) excuseDips(from, to string) {
	cut := map[*chamber]bool{}
	if before := site.Find(s.Aspects, from); before != nil && from != to {
		was, is := s.Cells(before.Patterns[0]), s.Cells(site.Find(s.Aspects, to).Patterns[0])
		for i, c := range s.chambers {
			cut[c] = was[i] != is[i] && (was[i].State == logic.Flashing || is[i].State == logic.Flashing)
		}
		s.dips = slices.DeleteFunc(s.dips, func(d dip) (excused bool) {
			excused, cut[d.chamber] = d.amid || cut[d.chamber], false
			return excused
		})
	}
}

// listDips lists those that came before a time.
func (r *Report) listDips(s *signal, before float64) {
	for ; len(s.dips) > 0 && s.dips[0].T < before; s.dips = s.dips[1:] {
		d := s.dips[0]
		r.lanes.addDip(&r.lanes.Lanes[d.chamber.row.Lane], d.T)
		r.lanes.limit()
		r.dips.add(d, 1)
	}
}
