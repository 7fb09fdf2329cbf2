package artwork

import (
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/leu/leu/internal/lab/drive"
	"github.com/leu/leu/internal/site"
)

// The measures of a run's drawing.
const (
	runWidth, runLeft, runRight = 1200.0, 44.0, 24.0
	panelHeight, panelGap       = 104.0, 22.0
)

// RunKey explains the curves and marks of [Run].
func RunKey() template.HTML {
	var c canvas
	for _, curve := range [][2]string{
		{"limit", "limit of track and aspect"}, {"emergency", "emergency brake"}, {"service", "service brake"}, {"permitted", "permitted"}, {"speed", "the train"},
	} {
		c.draw(`<span><svg width="22" height="8" aria-hidden="true"><path class="curve %s" d="M0 4h22"/></svg>%s</span> `, curve[0], curve[1])
	}
	for _, mark := range [][3]string{
		{"clear", "M0 4h22", "kept clear"}, {"group", "M11 0l5 8h-10z", "balise group: its telegram"}, {"group foreign", "M11 0l5 8h-10z", "another encoder's"},
	} {
		c.draw(`<span><svg width="22" height="8" aria-hidden="true"><path class="%s" d="%s"/></svg>%s</span> `, mark[0], mark[1], mark[2])
	}
	return template.HTML(`<span class="key">` + c.String() + "</span>")
}

// A plot turns places into positions on a canvas.
type plot struct {
	canvas
	from, to float64
}

func (p *plot) x(at float64) float64 {
	return runLeft + (runWidth-runLeft-runRight)*min(max((at-p.from)/(p.to-p.from), 0), 1)
}

// Run draws a track, and over it speed against distance for each train. Signals returns one of the site's, or nil.
func Run(chart drive.Chart, signals func(name string) *site.Signal) template.HTML {
	p, y := plot{from: chart.Track.From, to: chart.Track.To + 0.01*(chart.Track.To-chart.Track.From)}, 0.0
	for _, trace := range chart.Traces {
		y += panelGap + panelHeight
		p.panel(trace, chart.Track, y)
	}
	rail := y + 58
	p.strip(chart.Track, rail, signals)
	for _, t := range chart.Traces {
		if len(t.Ahead) > 0 {
			front := t.Ahead[0].At
			p.draw(`<path class="train" d="M%.1f %gH%.1fl-5-8H%.1[1]fz"/>`, p.x(front-t.Train.Length), rail-2, p.x(front))
		}
	}
	if len(chart.Track.Stretches) > 0 {
		p.slopes(chart.Track.Slopes, rail+66)
		return p.svg("run", chart.Title, runWidth, rail+76)
	}
	return p.svg("run", chart.Title, runWidth, rail+35)
}

func (p *plot) panel(t drive.Trace, track drive.Track, base float64) {
	top := 40.0
	for _, point := range slices.Concat(t.Points, t.Ahead) {
		top = max(top, point.Emergency, point.Permitted)
	}
	for _, s := range t.Limit {
		if !math.IsInf(s.Value, 1) {
			top = max(top, s.Value)
		}
	}
	tick := roundStep(top / 4)
	top = tick * math.Ceil(top/tick+0.01)
	y := func(kmh float64) float64 { return base - panelHeight*kmh/top }
	for kmh := 0.0; kmh <= top; kmh += tick {
		p.draw(`<path class="rule" d="M%g %.1fH%g"/><text class="end" x="%g" y="%.1[2]f" dy=".35em">%[5]g</text>`, runLeft, y(kmh), runWidth-runRight, runLeft-5, kmh)
	}
	for _, s := range track.Signals {
		p.draw(`<path class="rule" d="M%.1f %gv%g"/>`, p.x(s.At), base, -panelHeight)
	}
	p.draw(`<text x="%g" y="%g"><tspan class="name">%s train</tspan>, km/h</text>`, runLeft, base-panelHeight-6, t.Train.Name)

	var limit [][2]float64
	for i, s := range t.Limit {
		if to := p.to; !math.IsInf(s.Value, 1) {
			if i+1 < len(t.Limit) {
				to = t.Limit[i+1].From
			}
			limit = append(limit, [2]float64{p.x(s.From), y(s.Value)}, [2]float64{p.x(to), y(s.Value)})
		}
	}
	if limit != nil {
		p.curve("limit", slices.Concat([][2]float64{{limit[0][0], base}}, limit, [][2]float64{{limit[len(limit)-1][0], base}}))
	}
	along := func(points []drive.Point, kmh func(drive.Point) float64) (line [][2]float64) {
		for _, point := range points {
			line = append(line, [2]float64{p.x(point.At), y(kmh(point))})
		}
		return line
	}
	p.curve("emergency", along(t.Points, func(q drive.Point) float64 { return q.Emergency }))
	p.curve("service", along(t.Points, func(q drive.Point) float64 { return q.Service }))
	p.curve("permitted", along(slices.Concat(t.Points, t.Ahead), func(q drive.Point) float64 { return q.Permitted }))
	p.curve("speed", along(t.Points, func(q drive.Point) float64 { return q.Speed }))
	for i, n := range t.Notes {
		x, anchor, aside := p.x(n.At), "", 8.0
		if x > runWidth/2 {
			anchor, aside = "end", -8
		}
		p.draw(`<circle class="note" cx="%.1f" cy="%.1f" r="4"/>`, x, y(n.Speed))
		p.draw(`<text class="note %s" x="%.1f" y="%.1f">%s</text>`, anchor, x+aside, max(y(n.Speed)-22, base-panelHeight+12)+13*float64(i), n.Text)
	}
}

// curve draws a line, without the points that make no difference to it.
func (p *plot) curve(class string, points [][2]float64) {
	if len(points) < 2 {
		return
	}
	var path strings.Builder
	fmt.Fprintf(&path, "M%.1f %.1f", points[0][0], points[0][1])
	for from, i := 0, 1; i < len(points); i++ {
		if i+1 == len(points) || !straight(points[from:i+2]) {
			fmt.Fprintf(&path, " %.1f %.1f", points[i][0], points[i][1])
			from = i
		}
	}
	p.draw(`<path class="curve %s" d="%s"/>`, class, path.String())
}

// straight reports whether the middle and the last but one of some points lie on the line between their ends.
func straight(points [][2]float64) bool {
	a, b := points[0], points[len(points)-1]
	for _, q := range [][2]float64{points[len(points)/2], points[len(points)-2]} {
		if math.Abs((b[0]-a[0])*(q[1]-a[1])-(b[1]-a[1])*(q[0]-a[0])) > 0.15*math.Hypot(b[0]-a[0], b[1]-a[1]) {
			return false
		}
	}
	return true
}

// roundStep returns the least of 1, 2, 5, 10, 20 ... that is no less than x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

// rows keeps labels, which come from left to right, apart.
type rows [2]float64

// fits reports whether a row has room for a label.
func (r *rows) fits(x float64, label string) bool {
	return x-0.42*textWidth(label) >= min(r[0], r[1]) || r[1] == 0
}

// place returns where the middle of a label goes so that it stays on the canvas, and its row.
func (r *rows) place(x float64, label string) (middle, row float64) {
	half := 0.42 * textWidth(label)
	middle = min(max(x, half), runWidth-half)
	i := 0
	if middle-half < r[0] && r[1] < r[0] {
		i = 1
	}
	r[i] = middle + half + 4
	return middle, float64(i)
}

func (p *plot) strip(t drive.Track, rail float64, signals func(string) *site.Signal) {
	origin := t.Signals[max(0, slices.IndexFunc(t.Signals, func(s drive.Signal) bool { return s.Role == site.MainSignal }))].At
	tick := roundStep((p.to - p.from) / 12)
	for at := tick * math.Ceil((p.from-origin)/tick); at+origin <= p.to; at += tick {
		p.draw(`<text class="middle" x="%.1f" y="%g">%.0f m</text>`, p.x(at+origin), rail-45, at+0)
	}
	p.draw(`<path class="rail" d="M%g %gH%g"/>`, runLeft, rail, runWidth-runRight)
	var above, below, tracks rows
	for _, s := range t.Stretches {
		label := fmt.Sprintf("%s, km %.3f", s.Track, s.Km)
		x, row := tracks.place(p.x(s.From)+0.42*textWidth(label)+3, label)
		p.draw(`<path class="rule" d="M%.1f %gv%g"/><text class="middle" x="%.1f" y="%g">%s</text>`, p.x(s.From), rail+33, 11+10*row, x, rail+42+10*row, label)
	}
	for _, s := range t.Signals {
		x := p.x(s.At)
		if s.Halts && s.Clear > 0 {
			p.draw(`<path class="clear" d="M%.1f %gH%.1f"><title>kept clear: %.0f m</title></path>`, x, rail, p.x(s.At+s.Clear), s.Clear)
		}
		label := strings.TrimSpace(s.Name + " " + s.Aspect)
		middle, row := above.place(x, label)
		p.draw(`<text class="middle name" x="%.1f" y="%g">%s</text>`, middle, rail-24-10*row, label)
		if s.Role == site.End {
			p.draw(`<path class="post" d="M%.1f %gh-5v14h5"/>`, x+5, rail-7)
			continue
		}
		p.draw(`<path class="post" d="M%.1f %gv-14h4"/>`, x, rail)
		for i, colour := range lights(s, signals(s.Name)) {
			p.draw(`<circle class="lens" cx="%.1f" cy="%g" r="5" fill="%s"/>`, x+9+10*float64(i), rail-14, colour)
		}
	}
	for _, g := range t.Groups {
		class, label := "group", g.Name
		if g.Foreign {
			class += " foreign"
		} else if g.Telegram != "" {
			label += ": " + g.Telegram
		}
		if p.draw(`<path class="%s" d="M%.1f %gl5 8h-10z"><title>%s</title></path>`, class, p.x(g.At), rail+1, label); below.fits(p.x(g.At), label) {
			middle, row := below.place(p.x(g.At), label)
			p.draw(`<text class="middle" x="%.1f" y="%g">%s</text>`, middle, rail+20+11*row, label)
		}
	}
}

// slopes draws each gradient as a line that rises or falls, with its value where that has room.
func (p *plot) slopes(slopes []drive.Slope, y float64) {
	for _, s := range slopes {
		from, to, label := p.x(s.From), p.x(s.To), strings.Replace(fmt.Sprintf("%+.3g ‰", s.PerMille), "-", "−", 1)
		if s.PerMille == 0 {
			label = "level"
		}
		if to <= from {
			continue
		}
		rise := min(max(s.PerMille, -6), 6)
		p.draw(`<path class="slope" d="M%.1f %gv14m0 %.1fL%.1f %.1f"><title>%s</title></path>`, from, y-7, rise-7, to, y-rise, label)
		if to-from > textWidth(label) {
			p.draw(`<text class="middle clean" x="%.1f" y="%g" dy=".35em">%s</text>`, (from+to)/2, y, label)
		}
	}
}

// lights returns the colours that a signal shows. Where its lamps are not known, there is one: red for stop, or else none.
func lights(shown drive.Signal, s *site.Signal) (colours []string) {
	if s != nil {
		if a := site.Find(s.Aspects, shown.Aspect); a != nil && len(a.Patterns) > 0 {
			lit := site.Names(a.Patterns[0].Steady)
			for _, f := range a.Patterns[0].Flashing {
				lit = append(lit, f.Chamber.Name)
			}
			for _, lamp := range s.Lamps() {
				if slices.Contains(lit, lamp.Name) {
					colours = append(colours, Colour(&lamp))
				}
			}
		}
	}
	switch {
	case colours != nil:
		return colours
	case shown.Halts:
		return []string{lenses["red"]}
	}
	return []string{"none"}
}
