package artwork

import (
	"cmp"
	"html/template"
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
)

// The automaton is drawn as a statechart. The stop aspect is a bar, and aspects
// that can follow each other without it stand on a ring in a box:
//
//	(============ S1 ============)
//	   |  :          |  :            an arrow to a box leads to all that is in it;
//	[ S2 - S3 ]    [ Sz ]            the dashed one is the way back, which is always open
const (
	stateHeight = 26.0
	barHeight   = 30.0
	gap         = 36.0 // between the bar and a box
	padding     = 12.0
	oneRow      = 800.0 // a wider chart has boxes on both sides of the bar
	mostLines   = 6     // in a larger box where anything may follow anything, words take the place of lines
)

type point struct{ x, y float64 }

type chart struct {
	canvas
	*site.Signal
	stop int
	next []map[int]bool
	at   []point
}

type box struct {
	aspects    []int
	size, ring point // ring is its two radii
	free       bool  // it has words for lines
}

// Automaton draws which aspect may follow which.
func Automaton(s *site.Signal) template.HTML {
	c := newChart(s)
	var rows [2][]box
	var widths, heights [2]float64
	boxes, total := c.boxes(), 0.0
	for _, b := range boxes {
		total += b.size.x + padding
	}
	for _, b := range boxes {
		row := 1
		if total > oneRow && len(boxes) > 1 && widths[0]+b.size.x/2 < total/2 && len(rows[1]) == 0 {
			row = 0
		}
		rows[row], widths[row], heights[row] = append(rows[row], b), widths[row]+b.size.x+padding, max(heights[row], b.size.y+gap)
	}
	width, bar := max(widths[0], widths[1], 160), heights[0]+1
	if c.stop >= 0 {
		width = max(width, c.stateWidth(c.stop)+padding)
	}
	for row, side := range []float64{-1, 1} {
		x := (width - widths[row] + padding) / 2
		for _, b := range rows[row] {
			c.drawBox(b, x, bar+barHeight/2*(1+side), side)
			x += b.size.x + padding
		}
	}
	if c.stop >= 0 {
		c.drawState(c.stop, point{width / 2, bar + barHeight/2}, point{width - padding, barHeight})
	}
	return c.svg("automaton", "which aspect of signal "+s.Name+" may follow which", width, bar+barHeight+heights[1]+1)
}

func newChart(s *site.Signal) *chart {
	c := &chart{Signal: s, at: make([]point, len(s.Aspects))}
	c.stop = slices.IndexFunc(s.Aspects, func(a site.Aspect) bool { return a.Restricts() })
	for _, following := range Steps(s) {
		set := map[int]bool{}
		for _, to := range following {
			set[to] = true
		}
		c.next = append(c.next, set)
	}
	return c
}

// Steps returns for each aspect those that may follow it, but for the stop aspects, which always may.
func Steps(s *site.Signal) [][]int {
	index, steps := site.Indexes(s.Aspects), make([][]int, len(s.Aspects))
	open := s.Transitions == logic.Ignore && !s.ListsTransitions()
	for from, a := range s.Aspects {
		names := s.Successors(&a)
		if open {
			names = site.Names(s.Aspects)
		}
		for _, name := range names {
			if to, known := index[name]; known && to != from && !s.Aspects[to].Restricts() {
				steps[from] = append(steps[from], to)
			}
		}
		slices.Sort(steps[from])
		steps[from] = slices.Compact(steps[from])
	}
	return steps
}

func (c *chart) boxes() (boxes []box) {
	g := simple.NewUndirectedGraph()
	for i := range c.Aspects {
		if i != c.stop {
			g.AddNode(simple.Node(i))
		}
	}
	for from, next := range c.next {
		for to := range next {
			if from != c.stop {
				g.SetEdge(simple.Edge{F: simple.Node(from), T: simple.Node(to)})
			}
		}
	}
	for _, component := range topo.ConnectedComponents(g) {
		var aspects []int
		for _, node := range component {
			aspects = append(aspects, int(node.ID()))
		}
		slices.Sort(aspects)
		boxes = append(boxes, c.newBox(aspects))
	}
	slices.SortFunc(boxes, func(a, b box) int { return cmp.Compare(a.aspects[0], b.aspects[0]) })
	return boxes
}

func (c *chart) stateWidth(aspect int) float64 { return max(40, textWidth(c.Aspects[aspect].Name)+16) }

// newBox leaves its aspects' places relative to its centre.
func (c *chart) newBox(aspects []int) box {
	n, widest, steps := float64(len(aspects)), 0.0, 0
	for _, a := range aspects {
		widest, steps = max(widest, c.stateWidth(a)), steps+len(c.next[a])
	}
	b := box{aspects: aspects, free: len(aspects) > mostLines && steps == len(aspects)*(len(aspects)-1)}
	if n > 1 {
		chord := 2 * math.Sin(math.Pi/n)
		b.ring = point{(widest + 30) / chord, (stateHeight + 36) / chord}
	}
	for i, a := range aspects {
		angle := math.Pi * (2*float64(i) - 1) / n
		if n == 2 {
			angle = math.Pi * float64(i)
		}
		c.at[a] = point{b.ring.x * math.Sin(angle), -b.ring.y * math.Cos(angle)}
		b.size = point{max(b.size.x, 2*math.Abs(c.at[a].x)+widest+2*padding), max(b.size.y, 2*math.Abs(c.at[a].y)+stateHeight+2*padding)}
	}
	return b
}

// drawBox draws a box on one side of an edge of the bar: -1 is above.
func (c *chart) drawBox(b box, left, bar, side float64) {
	near := bar + side*gap
	centre := point{left + b.size.x/2, near + side*b.size.y/2}
	c.draw(`<rect class="route" x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="10"/>`, left, centre.y-b.size.y/2, b.size.x, b.size.y)
	var entered []int
	for _, a := range b.aspects {
		c.at[a] = point{centre.x + c.at[a].x, centre.y + c.at[a].y}
		if c.stop >= 0 && c.next[c.stop][a] {
			entered = append(entered, a)
		}
	}
	if c.stop >= 0 {
		c.arrow("step back", point{centre.x + 9, near}, point{centre.x + 9, bar}, false)
	}
	if len(entered) == len(b.aspects) {
		c.arrow("step", point{centre.x - 9, bar}, point{centre.x - 9, near}, false)
		entered = nil
	}
	for _, a := range entered {
		from := point{c.at[a].x + (c.at[a].x-centre.x)/4 - 9, bar}
		c.arrow("step", from, c.border(a, from), false)
	}
	if b.free {
		c.draw(`<text class="remark" x="%.1f" y="%.1f" dy=".35em">any may follow any</text>`, centre.x, centre.y)
	}
	for i, from := range b.aspects {
		for j, to := range b.aspects {
			if both := c.next[to][from]; !b.free && c.next[from][to] && (!both || i < j) {
				c.arrow("step", c.border(from, c.at[to]), c.border(to, c.at[from]), both)
			}
		}
	}
	for _, a := range b.aspects {
		c.drawState(a, c.at[a], point{c.stateWidth(a), stateHeight})
	}
}

// border returns where the line from an aspect to a point leaves it.
func (c *chart) border(aspect int, towards point) point {
	at := c.at[aspect]
	dx, dy := towards.x-at.x, towards.y-at.y
	share := min((c.stateWidth(aspect)/2+1)/math.Abs(dx), (stateHeight/2+1)/math.Abs(dy))
	return point{at.x + share*dx, at.y + share*dy}
}

// arrow draws its own heads: a marker needs an id, and a page has many charts.
func (c *chart) arrow(class string, from, to point, both bool) {
	c.draw(`<path class="%s" d="M%.1f %.1fL%.1f %.1f"/>`, class, from.x, from.y, to.x, to.y)
	head := func(tail, tip point) {
		c.draw(`<path class="tip" d="M0 0l-7-3v6z" transform="translate(%.1f %.1f) rotate(%.0f)"/>`, tip.x, tip.y, math.Atan2(tip.y-tail.y, tip.x-tail.x)*180/math.Pi)
	}
	if head(from, to); both {
		head(to, from)
	}
}

func (c *chart) drawState(aspect int, at, size point) {
	class := "state"
	if c.Aspects[aspect].Restricts() {
		class += " stop"
	}
	c.draw(`<g class="%s" data-aspect="%d" transform="translate(%.1f %.1f)">`, class, aspect, at.x, at.y)
	c.draw(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="7"/><text dy=".35em">%s</text></g>`, -size.x/2, -size.y/2, size.x, size.y, c.Aspects[aspect].Name)
}
