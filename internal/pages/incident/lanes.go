package incident

import (
	"math"

	"github.com/leu/leu/internal/pages/timeline"
)

// Lanes keeps every lane's states and disturbances. When there are too many, those that follow
// each other within a grain become one. A short state between two long ones always stays.
type lanes struct {
	States []timeline.State `json:"states"`
	Lanes  []lane           `json:"lanes"`

	index map[timeline.State]int
	count int
	most  int
	grain float64 // in seconds
}

type lane struct {
	Times  []float64 `json:"times,omitempty"`
	States []int     `json:"states,omitempty"`
	Dips   []float64 `json:"dips,omitempty"`
}

func newLanes(n int) *lanes {
	// Each lane may be left with a few, however coarse the grain.
	return &lanes{Lanes: make([]lane, n), index: map[timeline.State]int{}, most: max(mostSpans, 8*n)}
}

func (l *lanes) state(s timeline.State) int {
	if _, known := l.index[s]; !known {
		l.index[s], l.States = len(l.States), append(l.States, s)
	}
	return l.index[s]
}

func (l *lanes) add(to int, t float64, s timeline.State) {
	if to != timeline.NoLane {
		l.addState(&l.Lanes[to], t, l.state(s))
		l.limit()
	}
}

func (l *lanes) addState(to *lane, t float64, state int) {
	n := len(to.Times)
	if n > 0 && to.States[n-1] == state {
		return
	}
	several := [2]timeline.State{{Label: "several changes", Tone: timeline.Warning}, {Label: "several changes, with faults", Tone: timeline.Error}}
	if n >= 2 && t-to.Times[n-1] < l.grain {
		before, last := l.States[to.States[n-2]], l.States[to.States[n-1]]
		if before == several[0] || before == several[1] || to.Times[n-1]-to.Times[n-2] < l.grain {
			if to.States[n-2] = l.state(several[0]); before.Tone == timeline.Error || last.Tone == timeline.Error {
				to.States[n-2] = l.state(several[1])
			}
			to.Times, to.States, l.count = to.Times[:n-1], to.States[:n-1], l.count-1
		}
	}
	to.Times, to.States, l.count = append(to.Times, t), append(to.States, state), l.count+1
}

func (l *lanes) addDip(to *lane, t float64) {
	if n := len(to.Dips); n == 0 || t-to.Dips[n-1] >= l.grain {
		to.Dips, l.count = append(to.Dips, math.Round(t*1000)/1000), l.count+1
	}
}

func (l *lanes) limit() {
	for l.count > l.most {
		l.grain, l.count = max(0.1, 2*l.grain), 0
		for i, old := range l.Lanes {
			l.Lanes[i] = lane{}
			for k, t := range old.Times {
				l.addState(&l.Lanes[i], t, old.States[k])
			}
			for _, t := range old.Dips {
				l.addDip(&l.Lanes[i], t)
			}
		}
	}
}
