package imx

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/leu/leu/internal/site"
)

// A design is a document on its way to becoming a plan. Each rail connection is a track, with its measures as kilometres.
type design struct {
	*document
	site.Plan
	country int

	names    map[*element]string
	taken    map[string]bool
	tracks   map[string]*site.Track // by name
	sides    map[string]side        // of each single point, by the puic of its mechanism
	turnouts map[site.Place]int     // the speed of each diverging passage, by the entry of its branch
	heads    map[string]*head       // by signal
	inputs   []string               // the points that the encoder has to read
	remarks  map[string]string      // on a signal or group, by name
	notes    []string
}

// A side says which of a point's positions is the diverging one.
type side struct{ point, diverging string }

func (d *design) note(format string, args ...any) {
	d.notes = append(d.notes, fmt.Sprintf(format, args...))
}

// name returns one for an element that nothing else in the plan has.
func (d *design) name(e *element) string {
	if d.names[e] == "" {
		d.names[e] = d.unique(cmp.Or(e.attr("name"), e.tag))
	}
	return d.names[e]
}

func (d *design) unique(wanted string) string {
	const longest = 40
	printable := []rune(strings.Join(strings.FieldsFunc(wanted, func(r rune) bool { return !unicode.IsPrint(r) }), " "))
	wanted = cmp.Or(strings.TrimSpace(string(printable[:min(len(printable), longest)])), "unnamed")
	name := wanted
	for n := len(d.taken); d.taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s-%d", wanted, n)
	}
	d.taken[strings.ToLower(name)] = true
	return name
}

// place returns where an element lies, if that is on one of the tracks. Downstream is towards rising measures.
func (d *design) place(e *element) (site.Place, bool) {
	info := cmp.Or(e.child("RailConnectionInfo"), e)
	t := d.tracks[d.names[d.ref(info, "railConnectionRef")]]
	direction := map[string]site.Direction{"Downstream": site.Rising, "Upstream": site.Falling}[info.attr("direction")]
	if t == nil || direction == site.Either {
		return site.Place{}, false
	}
	const rounding = site.Metre / 10 // of a measure at a track's very end
	km := d.metres(info, "atMeasure")
	return site.Place{Track: t.Ref(), Km: min(max(km, t.From), t.To), Direction: direction}, km >= t.From-rounding && km <= t.To+rounding
}

// readTracks takes the rail connections that have a length, and that are wanted.
func (d *design) readTracks(wanted func(name string) bool) {
	d.Tracks, d.tracks = nil, map[string]*site.Track{}
	for _, e := range d.byTag["RailConnection"] {
		if e.attr("length") != "" && d.metres(e, "length") > 0 && wanted(d.name(e)) {
			d.Tracks = append(d.Tracks, site.Track{ID: site.ID{Name: d.name(e)}, Span: site.Span{To: d.metres(e, "length")}})
		}
	}
	for i, t := range d.Tracks {
		d.tracks[t.Name] = &d.Tracks[i]
	}
	d.connect()
}

type port struct{ node, index string }

// connect joins the tracks over each junction. Where a track's end has a second way on, that is a point.
func (d *design) connect() {
	entries := map[port]site.Place{}
	for _, link := range d.byTag["MicroLink"] {
		if t := d.tracks[d.names[d.ref(link, "implementationObjectRef")]]; t != nil {
			from, to := link.child("FromMicroNode"), link.child("ToMicroNode")
			entries[port{from.attr("nodeRef"), from.attr("portIndex")}] = site.Place{Track: t.Ref(), Km: t.From, Direction: site.Rising}
			entries[port{to.attr("nodeRef"), to.attr("portIndex")}] = site.Place{Track: t.Ref(), Km: t.To, Direction: site.Falling}
		}
	}
	d.Points, d.Joins, d.turnouts = nil, nil, map[site.Place]int{}
	joined := map[site.Place]bool{}
	for _, node := range d.byTag["MicroNode"] {
		if junction := d.ref(node, "junctionRef"); junction != nil {
			d.connectAt(junction, node.all("Jumper"), entries, joined)
		}
	}
}

func (d *design) connectAt(junction *element, jumpers []*element, entries map[port]site.Place, joined map[site.Place]bool) {
	ways, points := map[string]int{}, 0 // from each port
	for _, jumper := range jumpers {
		ways[jumper.attr("fromIndex")]++
		ways[jumper.attr("toIndex")]++
	}
	slices.SortStableFunc(jumpers, func(a, b *element) int { return len(d.diverging(junction, a)) - len(d.diverging(junction, b)) })
	for _, jumper := range jumpers {
		a, b := jumper.attr("fromIndex"), jumper.attr("toIndex")
		if ways[b] > ways[a] {
			a, b = b, a
		}
		toe, known := entries[port{junction.attr("puic"), a}]
		branch, alsoKnown := entries[port{junction.attr("puic"), b}]
		if !known || !alsoKnown || !jumper.is("isTraversible") {
			continue
		}
		passages := d.diverging(junction, jumper)
		if passages != nil && passages[0].attr("passageSpeed") != "" {
			d.turnouts[branch] = int(d.number(passages[0], "passageSpeed"))
		}
		if !joined[toe] && !joined[branch] {
			joined[toe], joined[branch] = true, true
			d.Joins = append(d.Joins, site.Join{From: toe.Reversed(), To: branch})
			continue
		}
		if !joined[toe] {
			toe, branch = branch, toe
		}
		if d.names[junction] == "" {
			d.names[junction] = d.unique("W" + junction.attr("name"))
		}
		name := d.names[junction] + strings.Repeat("'", points)
		d.Points, points = append(d.Points, site.Point{ID: site.ID{Name: name}, Toe: toe.Reversed(), Branch: branch}), points+1
		if junction.tag == "SingleSwitch" && passages != nil {
			d.sides[junction.child("SwitchMechanism").attr("puic")] = side{name, passages[0].attr("sideTag")}
		}
	}
}

// diverging returns the passages of a jumper that are a junction's diverging ones.
func (d *design) diverging(junction, jumper *element) (passages []*element) {
	for puic := range strings.FieldsSeq(jumper.value("PassageRefs")) {
		if strings.Contains(junction.value("DivergingPassageRefs"), puic) && d.byPUIC[puic] != nil {
			passages = append(passages, d.byPUIC[puic])
		}
	}
	return passages
}

// positions returns those that a route asks of single points.
func (d *design) positions(route *element) (points []site.Condition) {
	for _, e := range route.all("OrderedSwitchPosition") {
		if s, known := d.sides[e.attr("switchMechanismRef")]; known {
			position := site.Straight
			if s.diverging != "" && strings.HasPrefix(e.attr("switchPosition"), s.diverging) {
				position = site.Diverging
			}
			points = append(points, site.Condition{Of: site.Ref{Name: s.point}, Is: []site.Ref{{Name: position}}})
		}
	}
	return points
}
