package imx

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
)

// A lane is a track in one direction.
type lane struct {
	track     string
	direction site.Direction
}

func laneOf(p site.Place) lane { return lane{p.Track.Name, p.Direction} }

// A marker sets a value from its place on, for trains in its direction. Lower is safer.
type marker struct {
	at    site.Length // from where a train enters the lane
	value float64
}

type profile map[lane][]marker

func (d *design) entered(p site.Place) site.Length {
	if p.Direction == site.Falling {
		return d.tracks[p.Track.Name].To - p.Km
	}
	return p.Km
}

func (d *design) markers(elements []*element, value func(*element) float64) profile {
	all := profile{}
	for _, e := range elements {
		if at, placed := d.place(e); placed {
			all[laneOf(at)] = append(all[laneOf(at)], marker{d.entered(at), value(e)})
		}
	}
	for _, markers := range all {
		slices.SortFunc(markers, func(a, b marker) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(b.value, a.value)) })
	}
	return all
}

// carry begins each lane that has no marker at its entry with the lowest value that a train can bring into it.
func (d *design) carry(own profile) profile {
	next := map[lane][]lane{}
	lead := func(from, to site.Place) {
		next[laneOf(from)] = append(next[laneOf(from)], laneOf(to))
		next[laneOf(to.Reversed())] = append(next[laneOf(to.Reversed())], laneOf(from.Reversed()))
	}
	for _, j := range d.Joins {
		lead(j.From, j.To)
	}
	for _, p := range d.Points {
		lead(p.Toe, p.Branch)
	}
	all := maps.Clone(own)
	for open := slices.Collect(maps.Keys(own)); len(open) > 0; open = open[1:] {
		brought := all[open[0]][len(all[open[0]])-1].value
		for _, to := range next[open[0]] {
			marked, carried := len(own[to]) > 0 && own[to][0].at == 0, len(all[to]) > len(own[to])
			if !marked && (!carried || brought < all[to][0].value) {
				all[to], open = append([]marker{{0, brought}}, own[to]...), append(open, to)
			}
		}
	}
	return all
}

// stretches visits the kilometres of each value on a track, in both directions. Where none is known, it is the track's lowest.
func (p profile) stretches(t *site.Track, visit func(site.Span, site.Direction, float64)) (gaps bool) {
	lowest := math.Inf(1)
	for _, m := range slices.Concat(p[lane{t.Name, site.Rising}], p[lane{t.Name, site.Falling}]) {
		lowest = min(lowest, m.value)
	}
	for _, direction := range []site.Direction{site.Rising, site.Falling} {
		markers := p[lane{t.Name, direction}]
		if len(markers) == 0 || markers[0].at > 0 {
			markers, gaps = append([]marker{{0, lowest}}, markers...), true
		}
		markers = slices.CompactFunc(slices.Clone(markers), func(a, b marker) bool { return a.value == b.value })
		for i, m := range markers {
			span := site.Span{From: m.at, To: t.To}
			if i+1 < len(markers) {
				span.To = markers[i+1].at
			}
			if direction == site.Falling {
				span = site.Span{From: t.To - span.To, To: t.To - span.From}
			}
			if span.From < span.To && !math.IsInf(m.value, 0) {
				visit(span, direction, m.value)
			}
		}
	}
	return gaps
}

func (d *design) readGradients() {
	uphill := d.carry(d.markers(d.byTag["GradientMarker"], func(e *element) float64 { return d.number(e, "G_A") * (2*d.number(e, "Q_GDIR") - 1) }))
	var gaps []string
	for i := range d.Tracks {
		t := &d.Tracks[i]
		if uphill.stretches(t, func(span site.Span, direction site.Direction, value float64) {
			t.Gradients = append(t.Gradients, site.Gradient{Span: span, Direction: direction, PerMille: cmp.Or(value*float64(direction), 0)})
		}) {
			gaps = append(gaps, t.Name)
		}
		slices.SortFunc(t.Gradients, func(a, b site.Gradient) int {
			return cmp.Or(cmp.Compare(b.Direction, a.Direction), cmp.Compare(a.From, b.From))
		})
	}
	if gaps != nil {
		d.note("assumed: the track's steepest fall where no gradient marker holds, on parts of %s", strings.Join(gaps, ", "))
	}
}

// Where a design gives no speed at all, in km/h.
const unknownSpeed = 40

// readSpeeds takes the ERTMS markers. A speed sign can only lower what the last of them says, and so can a
// diverging passage into a track that no marker begins.
func (d *design) readSpeeds() {
	marked := d.markers(d.byTag["SpeedChangeMarker"], func(e *element) float64 { return d.number(e, "basicSpeed") })
	signs := d.markers(slices.DeleteFunc(slices.Clone(d.byTag["SpeedSign"]), func(e *element) bool { return e.attr("speedSignType") != "MaximumSpeed" }),
		func(e *element) float64 { return d.number(e, "speed") })
	speeds, both := d.carry(marked), maps.Clone(marked)
	for l, posted := range signs {
		for _, sign := range posted {
			for _, m := range slices.Backward(speeds[l]) {
				if m.at <= sign.at {
					sign.value = min(sign.value, m.value)
					break
				}
			}
			both[l] = append(slices.Clip(both[l]), sign)
		}
		slices.SortStableFunc(both[l], func(a, b marker) int { return cmp.Compare(a.at, b.at) })
	}
	speeds = d.carry(both)
	var gaps []string
	for i := range d.Tracks {
		t := &d.Tracks[i]
		if speeds.stretches(t, func(span site.Span, direction site.Direction, value float64) {
			t.Speed, t.Limits = max(t.Speed, int(value)), append(t.Limits, site.SpeedLimit{Span: span, Direction: direction, Speed: int(value)})
		}) {
			gaps = append(gaps, t.Name)
		}
		t.Speed = cmp.Or(t.Speed, unknownSpeed)
		t.Limits = slices.DeleteFunc(t.Limits, func(l site.SpeedLimit) bool { return l.Speed == t.Speed })
	}
	for entry, speed := range d.turnouts {
		if t, markers := d.tracks[entry.Track.Name], marked[laneOf(entry)]; len(markers) == 0 || markers[0].at > 0 {
			t.Speed = min(t.Speed, speed)
		}
	}
	if gaps != nil {
		d.note("assumed: the track's lowest speed, or else %d km/h, where no speed marker holds, on parts of %s", unknownSpeed, strings.Join(gaps, ", "))
	}
}

// readNationalValues takes the first set. Of its factors by speed and by length, it takes the lowest that a train on these tracks can have.
func (d *design) readNationalValues() {
	d.National = site.DefaultNationalValues
	sets := d.byTag["NationalValueSet"]
	if sets == nil {
		d.note("assumed: the default national values, since the design has none")
		return
	}
	fastest := slices.MaxFunc(d.Tracks, func(a, b site.Track) int { return a.Speed - b.Speed }).Speed
	values, from := map[string]float64{}, 0.0
	for _, e := range sets[0].all("Variable") {
		name, _, _ := strings.Cut(e.attr("name"), "(")
		value := d.parseNumber(e, name, e.text)
		if old, seen := values[name]; name == "V_NVKVINT" {
			from = value * 5
		} else if (!seen || value < old) && (name != "M_NVKVINT" || from <= float64(fastest)) {
			values[name] = value
		}
	}
	read := func(name string, step, usual float64) float64 {
		if value, given := values[name]; given {
			return math.Round(value*step*100) / 100
		}
		return usual
	}
	v := &d.National
	for name, speed := range map[string]*int{"V_NVREL": &v.Release, "V_NVONSIGHT": &v.OnSight, "V_NVSTFF": &v.StaffResponsible, "V_NVSHUNT": &v.Shunting} {
		*speed = int(read(name, 5, float64(*speed)))
	}
	v.Accuracy = int(read("Q_NVLOCACC", 1, float64(v.Accuracy)))
	v.Kv, v.Kr, v.Kt = read("M_NVKVINT", 0.02, v.Kv), read("M_NVKRINT", 0.05, v.Kr), read("M_NVKTINT", 0.05, v.Kt)
	v.ServiceBrake, v.ExactSpeed = read("Q_NVSBTSMPERM", 1, 1) == 1, read("Q_NVINHSMICPERM", 1, 0) == 1
	if len(sets) > 1 {
		d.note("left out: all but the first of %d sets of national values", len(sets))
	}
}
