package imx

import (
	"cmp"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
)

// A route is followed past no more automatic signals than this.
const maxBlocks = 30

// readSignals takes all that can stop a train, on the tracks that there are.
func (d *design) readSignals() map[string]*element {
	stops := slices.DeleteFunc(slices.Concat(d.byTag["Signal"], d.byTag["StopMarkerBoard"]), func(e *element) bool {
		return e.tag == "Signal" && e.attr("signalType") != "Controlled" && !strings.HasPrefix(e.attr("signalType"), "Automatic")
	})
	for _, r := range d.byTag["FunctionalRoute"] {
		stops = append(stops, d.ref(r, "startObjectRef"), d.ref(r, "endObjectRef"))
	}
	elements := map[string]*element{}
	d.Signals = nil
	for _, e := range stops {
		if at, placed := d.place(e); placed && elements[d.name(e)] == nil {
			s := site.PlanSignal{ID: site.ID{Name: d.name(e)}, Place: at, Role: site.MainSignal, Release: site.NationalRelease}
			if e.tag != "Signal" && e.tag != "StopMarkerBoard" {
				s.Role = site.End
			}
			d.Signals, elements[s.Name] = append(d.Signals, s), e
		}
	}
	return elements
}

// readRoutes finds the way of each route. One that passes automatic signals becomes a part for each block.
func (d *design) readRoutes(n *track.Network) (onSight map[string]bool) {
	onSight = map[string]bool{}
	for _, e := range d.byTag["FunctionalRoute"] {
		from, to := n.Signal(d.names[d.ref(e, "startObjectRef")]), n.Signal(d.names[d.ref(e, "endObjectRef")])
		if from == nil || to == nil || from.Role == site.End {
			d.note("left out: route %s (line %d), whose start or end is on no track of known length", d.name(e), e.line)
			continue
		}
		ways := blocks(n, from, to, d.positions(e))
		if ways == nil {
			d.note("left out: route %s (line %d), since not exactly one way leads from %s to %s", d.name(e), e.line, from.Name, to.Name)
			continue
		}
		for i, way := range ways {
			r := site.Route{ID: site.ID{Name: d.name(e)}, From: from.Ref(), To: way.Signal.Ref(), Legs: way.Path}
			for _, p := range way.Points {
				if p.Facing {
					r.Points = append(r.Points, site.Condition{Of: p.Ref(), Is: []site.Ref{{Name: p.Position}}})
				}
			}
			if from = way.Signal; len(ways) > 1 {
				r.Name, r.PartOf = d.unique(r.From.Name+"-"+r.To.Name+" block"), d.name(e)
			}
			d.Routes = append(d.Routes, r)
			onSight[r.Name] = i == 0 && e.is("hasDriveOnSightOption")
		}
	}
	return onSight
}

// blocks returns the one way from a signal to another, cut at each signal between; or nil.
func blocks(n *track.Network, from, to *site.PlanSignal, points []site.Condition) []track.Way {
	const maxTries = 1000
	chains := [][]track.Way{{{Signal: from}}}
	for depth, tries := 0, 0; depth < maxBlocks && chains != nil; depth++ {
		var longer, arrived [][]track.Way
		for _, chain := range chains {
			ways, whole := n.ToSignals(chain[len(chain)-1].Signal.Place, points)
			if tries += len(ways); !whole || tries > maxTries {
				return nil
			}
			for _, way := range ways {
				if way.Signal == to {
					arrived = append(arrived, append(slices.Clip(chain), way))
				} else if way.Signal != nil && way.Signal.Role == site.MainSignal {
					longer = append(longer, append(slices.Clip(chain), way))
				}
			}
		}
		if len(arrived) == 1 {
			return arrived[0][1:]
		} else if arrived != nil {
			return nil
		}
		chains = longer
	}
	return nil
}

// leastRelease lets a train reach the next group in Level 1, where a Level 2 design needs none.
const leastRelease = 5

// readEnds gives the signals their danger points and overlaps, each at the lowest release speed of any train category.
func (d *design) readEnds(n *track.Network) {
	var raised []string
	for _, e := range d.byTag["ErtmsSignal"] {
		s, end := n.Signal(d.names[d.ref(e, "signalRef")]), e.child("EndOfAuthority")
		if s == nil {
			continue
		}
		if end.attr("endOfAuthorityLocation") != "" && d.number(end, "endOfAuthorityLocation") != 0 {
			d.note("left out: the end of authority of %s (line %d) is not at the signal, but is taken to be", s.Name, end.line)
		}
		danger := end.child("DangerPoint")
		if at, placed := d.place(danger.child("DangerPointLocation")); placed {
			s.Danger = distanceTo(n, s.Place, at)
		}
		if speed, given := d.least(danger.all("DangerPointTrainCategorySpeed"), "V_RELEASEDP"); given {
			s.Release = release(speed)
		}
		if s.Release == 0 {
			s.Release, d.remarks[s.Name], raised = leastRelease, "the release speed is proposed; the design has 0", append(raised, s.Name)
		}
		categories := e.all("OverlapTrainCategorySpeed")
		if length, _ := d.least(categories, "D_OL"); site.Length(length)*site.Metre > s.Danger {
			speed, _ := d.least(categories, "V_RELEASEOL")
			s.Overlap = &site.Overlap{Length: site.Length(length) * site.Metre, Release: cmp.Or(release(speed), leastRelease)}
			if seconds, _ := d.least(categories, "T_OL"); seconds < 1023 {
				start, _ := d.least(categories, "D_STARTOL")
				s.Overlap.Seconds, s.Overlap.Start = max(1, seconds), site.Length(start)*site.Metre
			}
		}
	}
	if raised != nil {
		d.note("proposed: a release speed of %d km/h at %s, where the design's 0 would keep a train from the group", leastRelease, strings.Join(raised, ", "))
	}
}

func release(code int) int {
	return cmp.Or(map[int]int{126: site.CalculatedRelease, 127: site.NationalRelease}[code], code*5)
}

// least returns the lowest of a value in some elements, if there are any.
func (d *design) least(elements []*element, name string) (int, bool) {
	var values []int
	for _, e := range elements {
		values = append(values, int(d.number(e, name)))
	}
	if values == nil {
		return 0, false
	}
	return slices.Min(values), true
}

// distanceTo returns how far ahead of a place another is, or 0 if it is not near ahead.
func distanceTo(n *track.Network, from, to site.Place) site.Length {
	const furthest = 3000 * site.Metre
	ways, _ := n.Onward(from, furthest)
	for _, way := range ways {
		for i, leg := range way.Path {
			if at := (to.Km - leg.From) * site.Length(leg.Direction); leg.Track.Name == to.Track.Name && at >= 0 && at <= leg.Length() {
				return way.Path[:i].Length() + at
			}
		}
	}
	return 0
}

// A signal's group lies at most this far in rear of it, and a new one at least half as far.
const nearSignal = 40 * site.Metre

// used returns the tracks and the signals that the routes need, with what is kept clear beyond them and room for a group in rear.
func (d *design) used(n *track.Network) (tracks, signals map[string]bool) {
	tracks, signals = map[string]bool{}, map[string]bool{}
	for _, r := range d.Routes {
		from, to := n.Signal(r.From.Name), n.Signal(r.To.Name)
		behind, _ := n.Onward(from.Reversed(), nearSignal)
		beyond, _ := n.Onward(to.Place, to.Clear())
		for _, way := range slices.Concat(behind, beyond, []track.Way{{Path: r.Legs}}) {
			for _, leg := range way.Path {
				tracks[leg.Track.Name] = true
			}
		}
		signals[from.Name], signals[to.Name] = true, true
	}
	return tracks, signals
}

// readInputs keeps the positions of the points that are left, and has the encoder read those at which one signal's routes part.
func (d *design) readInputs() {
	points := site.Indexes(d.Points)
	positions := map[[2]string]string{} // by signal and point
	for i := range d.Routes {
		r := &d.Routes[i]
		r.Points = slices.DeleteFunc(r.Points, func(c site.Condition) bool { _, left := points[c.Of.Name]; return !left })
		for _, c := range r.Points {
			key := [2]string{r.From.Name, c.Of.Name}
			if other := positions[key]; other != "" && other != c.Is[0].Name && !slices.Contains(d.inputs, c.Of.Name) {
				d.inputs = append(d.inputs, c.Of.Name)
			}
			positions[key] = c.Is[0].Name
		}
	}
	slices.Sort(d.inputs)
}
