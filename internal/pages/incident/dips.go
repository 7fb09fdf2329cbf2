package incident

import (
	"fmt"
	"math"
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
}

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
		c.settled, c.away = level, 0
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
	r.lanes.addDip(&r.lanes.Lanes[c.row.Lane], t)
	r.lanes.limit()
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
	r.dips.add(dip{t, c.signal.index, c.signal.Name + " " + c.Name, c.settled.String(), strings.Join(read, ", "), int64(c.away) * sinterface.Step.Milliseconds()}, 1)
}
