package configs

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/internal/text/yamlfile"
)

// Limits on a plan.
const (
	maxPlanItems   = 20_000  // in each list
	maxGradients   = 200_000 // on all tracks together
	maxSuggestions = 200     // each takes time in proportion to the names
	maxKm          = 100_000
)

// A planReader reads the track plan of a site whose signals, inputs and written groups are known.
type planReader struct {
	site     *site.Site
	plan     *site.Plan
	tracks   map[string]int
	signals  map[string]int // of the plan
	own      map[string]int // the site's signals
	written  map[string]int
	unknown  int // tracks, so far
	country  int
	spacing  site.Length
	accuracy int
}

func readPlan(n yamlfile.Node, s *site.Site) *site.Plan {
	if !n.Present() {
		return nil
	}
	m := n.Map("nid_c", "m_version", "national_values", "accuracy_m", "spacing_m", "meanings",
		"tracks", "points", "joins", "speeds", "gradients", "signals", "ends", "groups", "routes")
	p := &site.Plan{Line: n.Line(), Version: int(etcs.Version20), National: readNationalValues(m.Get("national_values"))}
	if m.Get("m_version").OneOf("2.0", "2.1") == "2.1" {
		p.Version = int(etcs.Version21)
	}
	r := planReader{
		site: s, plan: p, own: site.Indexes(s.Signals), written: site.Indexes(s.Groups),
		country:  readWhole(m.Need("nid_c"), 0, maxCountry, 0),
		spacing:  readSpacing(m.Get("spacing_m"), 3*site.Metre),
		accuracy: readWhole(m.Get("accuracy_m"), 0, maxAccuracy, 5),
	}
	p.Tracks = readList(needItems(m, "tracks"), maxPlanItems, readTrack)
	if r.tracks = site.Indexes(p.Tracks); len(p.Tracks) == 0 {
		return p
	}
	p.Points = readList(m.Get("points"), maxPlanItems, r.readPoint)
	p.Joins = readList(m.Get("joins"), maxPlanItems, r.readJoin)
	r.readSpeeds(m.Get("speeds"))
	r.readGradients(needItems(m, "gradients"))
	meanings := readMeanings(m.Get("meanings"))
	p.Signals = slices.Concat(
		readList(m.Get("signals"), maxPlanItems, func(n yamlfile.Node) site.PlanSignal { return r.readSignal(n, meanings) }),
		readList(m.Get("ends"), maxPlanItems, r.readEnd))
	r.signals = site.Indexes(p.Signals)
	p.Groups = readList(m.Get("groups"), maxGroups, r.readGroup)
	p.Routes = readList(m.Get("routes"), maxPlanItems, readRoute)
	return p
}

func readTrack(n yamlfile.Node) site.Track {
	m := n.Map("name", "km", "speed_kmh")
	return site.Track{ID: readID(m), Span: readKms(m.Need("km")), Speed: readSpeed(m.Need("speed_kmh"))}
}

// track returns the one that a value names, or the usual one if it is left out.
func (r *planReader) track(n yamlfile.Node, usual string) *site.Track {
	name := cmp.Or(n.Name(), usual)
	i, known := r.tracks[name]
	if !known && n.Present() {
		remedy := "define it, or correct the name"
		if r.unknown++; r.unknown <= maxSuggestions {
			remedy = suggest.Remedy(name, site.Names(r.plan.Tracks))
		}
		n.Fail(fmt.Sprintf("unknown track %q", name), remedy)
	}
	return &r.plan.Tracks[i]
}

// readPlace takes the track and the direction that are left out from a usual place, or else the first track and rising.
func (r *planReader) readPlace(m yamlfile.Map, usual site.Place) site.Place {
	return site.Place{
		Track:     site.Ref{Name: r.track(m.Get("track"), usual.Track.Name).Name, Line: m.Line()},
		Km:        readKm(m.Need("km")),
		Direction: cmp.Or(readDirection(m.Get("direction")), usual.Direction, site.Rising),
	}
}

// readEntry returns the end of a track at a kilometre, in the direction that leads into the track.
func (r *planReader) readEntry(track, km yamlfile.Node) site.Place {
	t := r.track(track, "")
	entry := site.Place{Track: site.Ref{Name: t.Name, Line: track.Line()}, Km: readKm(km), Direction: site.Rising}
	switch _, known := r.tracks[track.Name()]; {
	case entry.Km == t.To:
		entry.Direction = site.Falling
	case entry.Km != t.From && known && km.Present():
		km.Fail(fmt.Sprintf("track %s ends at %s and %s, not at %s", t.Name, t.From.Km(), t.To.Km(), entry.Km.Km()),
			"correct one of them; where the kilometres jump, give the other track's own as branch_km or to_km")
	}
	return entry
}

// either returns the first value if it is there.
func either(first, second yamlfile.Node) yamlfile.Node {
	if first.Present() {
		return first
	}
	return second
}

func (r *planReader) readPoint(n yamlfile.Node) site.Point {
	m := n.Map("name", "track", "km", "direction", "branch", "branch_km")
	branch := r.readEntry(m.Need("branch"), either(m.Get("branch_km"), m.Get("km")))
	return site.Point{ID: readID(m), Toe: r.readPlace(m, site.Place{Direction: branch.Direction}), Branch: branch}
}

func (r *planReader) readJoin(n yamlfile.Node) site.Join {
	m := n.Map("track", "km", "to", "to_km")
	return site.Join{Line: n.Line(), From: r.readEntry(m.Need("track"), m.Need("km")).Reversed(), To: r.readEntry(m.Need("to"), either(m.Get("to_km"), m.Get("km")))}
}

func (r *planReader) readSpeeds(n yamlfile.Node) {
	readList(n, maxPlanItems, func(n yamlfile.Node) bool {
		m := n.Map("track", "km", "direction", "speed_kmh", "when")
		t := r.track(m.Get("track"), "")
		t.Limits = append(t.Limits, site.SpeedLimit{
			Line: n.Line(), Span: readKms(m.Need("km")), Direction: readDirection(m.Get("direction")),
			Speed: readSpeed(m.Need("speed_kmh")), When: readConditions(m.Get("when")),
		})
		return true
	})
	for _, t := range r.plan.Tracks {
		slices.SortStableFunc(t.Limits, func(a, b site.SpeedLimit) int { return cmp.Compare(a.From, b.From) })
	}
}

// readGradients reads the places where the gradient changes. Those without a track are for each track that has none of its own.
func (r *planReader) readGradients(n yamlfile.Node) {
	changes, written := map[string][]site.Gradient{}, map[int]yamlfile.Node{}
	readList(n, maxPlanItems, func(n yamlfile.Node) bool {
		m, track := n.Map("track", "km", "direction", "per_mille"), ""
		if m.Get("track").Present() {
			track = r.track(m.Get("track"), "").Name
		}
		written[n.Line()] = n
		changes[track] = append(changes[track], site.Gradient{
			Line: n.Line(), Span: site.Span{From: readKm(m.Need("km"))}, Direction: readDirection(m.Get("direction")),
			PerMille: m.Need("per_mille").FloatIn(-254, 254, 0),
		})
		return true
	})
	for _, gradients := range changes {
		endGradients(gradients)
	}
	total, used := 0, map[site.Gradient]bool{}
	for i := range r.plan.Tracks {
		t := &r.plan.Tracks[i]
		gradients, own := changes[t.Name]
		if !own {
			gradients = changes[""]
		}
		for _, g := range gradients {
			if g.From < t.To && g.To > t.From || own {
				t.Gradients, used[g] = append(t.Gradients, g), true
			}
		}
		if total += len(t.Gradients); total > maxGradients {
			n.Fail(fmt.Sprintf("the tracks have more than %d gradients together", maxGradients), "split the plan")
			return
		}
	}
	// One that is lost by a slip in its kilometre would let the one before it run on.
	for _, g := range changes[""] {
		if !used[g] && g.From < g.To && len(r.plan.Tracks) > 0 {
			written[g.Line].Fail("the gradient from "+g.From.Km()+" lies on no track that takes its gradients from this list", "correct the kilometre, name its track, or remove it")
		}
	}
}

// endGradients sorts changes of gradient, and lets each last until the next one for its trains.
func endGradients(gradients []site.Gradient) {
	slices.SortStableFunc(gradients, func(a, b site.Gradient) int { return cmp.Compare(a.From, b.From) })
	next := map[site.Direction]site.Length{site.Falling: maxKm * 1000 * site.Metre, site.Rising: maxKm * 1000 * site.Metre}
	for i, g := range slices.Backward(gradients) {
		gradients[i].To = next[g.Direction]
		if g.Direction == site.Either {
			gradients[i].To = min(next[site.Falling], next[site.Rising])
		}
		for train := range next {
			if g.Direction.Covers(train) {
				next[train] = g.From
			}
		}
	}
}

func readRoute(n yamlfile.Node) site.Route {
	m := n.Map("name", "from", "to", "part_of", "aspects", "points", "when")
	r := site.Route{
		ID: site.ID{Name: m.Get("name").Name(), Line: m.Line()}, From: readRef(m.Need("from")), To: readRef(m.Need("to")), PartOf: m.Get("part_of").Name(),
		Aspects: readSet(needItems(m, "aspects"), maxAspects), Points: readConditions(m.Get("points")), When: readConditions(m.Get("when")),
	}
	r.Name = cmp.Or(r.Name, r.From.Name+"-"+r.To.Name)
	return r
}

func readNationalValues(n yamlfile.Node) site.NationalValues {
	m := n.Map("release_kmh", "on_sight_kmh", "staff_responsible_kmh", "shunting_kmh", "accuracy_m", "kv", "kr", "kt", "service_brake", "exact_speed")
	v := site.DefaultNationalValues
	v.Release = readSteps(m.Get("release_kmh"), 0, v.Release)
	v.OnSight = readSteps(m.Get("on_sight_kmh"), 5, v.OnSight)
	v.StaffResponsible = readSteps(m.Get("staff_responsible_kmh"), 5, v.StaffResponsible)
	v.Shunting = readSteps(m.Get("shunting_kmh"), 5, v.Shunting)
	v.Accuracy = readWhole(m.Get("accuracy_m"), 0, maxAccuracy, v.Accuracy)
	v.Kv, v.Kr, v.Kt = m.Get("kv").FloatIn(0.1, 2.54, v.Kv), m.Get("kr").FloatIn(0.1, 1.55, v.Kr), m.Get("kt").FloatIn(0.1, 1.55, v.Kt)
	v.ServiceBrake = !m.Get("service_brake").Present() || m.Get("service_brake").Bool()
	v.ExactSpeed = m.Get("exact_speed").Bool()
	return v
}

var kilometre = regexp.MustCompile(`^(-?\d{1,5})(?:[.,](\d{1,6})|\+(\d{3})(?:[.,](\d{1,3}))?)?$`)

// readKm reads a kilometre mark to the millimetre: 12.345, "12,345" or 12+345.
func readKm(n yamlfile.Node) site.Length {
	match := kilometre.FindStringSubmatch(strings.TrimSpace(n.Text()))
	if match == nil {
		if n.Present() {
			n.Fail(fmt.Sprintf("%s %.40q is not a kilometre", n.Key(), n.Text()), "write it as 12.345 or 12+345, with at most five digits before the point and six after it")
		}
		return 0
	}
	mm, _ := strconv.ParseInt(match[1]+(match[2] + match[3] + match[4] + "000000")[:6], 10, 64) // at most eleven digits
	return site.Length(mm)
}

// readKms reads two marks in either order.
func readKms(n yamlfile.Node) site.Span {
	ends := n.List()
	if len(ends) != 2 {
		if n.Present() {
			n.Fail(fmt.Sprintf("%s needs two kilometres, not %d values", n.Key(), len(ends)), "write [12.1, 13.4], with decimal points and not commas")
		}
		return site.Span{}
	}
	a, b := readKm(ends[0]), readKm(ends[1])
	if a == b {
		n.Fail("the stretch begins and ends at "+a.Km(), "give it a length")
	}
	return site.Span{From: min(a, b), To: max(a, b)}
}

func readMetres(n yamlfile.Node, low, high float64, usual site.Length) site.Length {
	return site.Length(math.Round(n.FloatIn(low, high, usual.Metres()) * float64(site.Metre)))
}

func readDirection(n yamlfile.Node) site.Direction {
	return map[string]site.Direction{"rising": site.Rising, "falling": site.Falling}[n.OneOf("rising", "falling")]
}

func readWhole(n yamlfile.Node, low, high, usual int) int {
	x := n.FloatIn(float64(low), float64(high), float64(usual))
	if x != math.Trunc(x) {
		n.Int() // which says so
	}
	return int(x)
}

// readSpeed rounds down to whole km/h, and the derivation to steps of 5.
func readSpeed(n yamlfile.Node) int { return int(n.FloatIn(5, 600, 5)) }

// readSteps reads a speed that goes into a telegram as it is.
func readSteps(n yamlfile.Node, low, usual int) int {
	return int(n.FloatIn(float64(low), 600, float64(usual))) / 5 * 5
}
