package imx

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/leu/leu/internal/site"
)

// A head is what a signal can show, from stop upwards.
type head struct {
	lamps   []string // none if it is driven by command
	aspects []aspect
}

type aspect struct {
	name             string
	steady, flashing []string
	vector           string
	site.Meaning
}

// commanded are proposed for a signal whose lamps the design does not give. The vectors are examples.
var commanded = []aspect{
	{name: "Stop", vector: "01", Meaning: site.Meaning{Speed: site.Halt, Next: site.Halt}},
	{name: "On sight", vector: "01 02", Meaning: site.Meaning{Next: site.Halt, OnSight: true}},
	{name: "Caution", vector: "07", Meaning: site.Meaning{Next: site.Halt}},
	{name: "Clear", vector: "04"},
}

// readHeads gives each signal that has routes its aspects, and each route those that it can have.
func (d *design) readHeads(elements map[string]*element, onSight map[string]bool) {
	shown := map[*element][]*element{}
	for _, e := range d.byTag["SignalAspect"] {
		producer := d.ref(e, "aspectProducerRef")
		shown[producer] = append(shown[producer], e)
	}
	signals := site.Indexes(d.Signals)
	used := map[[2]string]bool{}
	for i := range d.Routes {
		r := &d.Routes[i]
		if d.heads[r.From.Name] == nil {
			d.heads[r.From.Name] = d.readHead(shown[elements[r.From.Name]])
		}
		h := d.heads[r.From.Name]
		for _, a := range h.aspects[1:] {
			if h.lamps != nil || (!a.OnSight || onSight[r.Name]) && (a.Next == site.Halt || d.Signals[signals[r.To.Name]].Role != site.End) {
				r.Aspects, used[[2]string{r.From.Name, a.name}] = append(r.Aspects, site.Ref{Name: a.name}), true
			}
		}
	}
	byCommand := 0
	for name, h := range d.heads {
		h.aspects = slices.DeleteFunc(h.aspects, func(a aspect) bool { return a.Speed != site.Halt && !used[[2]string{name, a.name}] })
		if h.lamps == nil {
			byCommand++
		}
	}
	if byCommand > 0 {
		d.note("proposed: aspects and vectors for %d signals without lamps in the design, which are driven by command", byCommand)
	}
}

func (d *design) readHead(shown []*element) *head {
	h := &head{}
	for _, e := range shown {
		a := d.readAspect(e)
		if i := slices.IndexFunc(h.aspects, func(other aspect) bool {
			return slices.Equal(a.steady, other.steady) && slices.Equal(a.flashing, other.flashing)
		}); i >= 0 {
			same := &h.aspects[i]
			same.Speed, same.Next = min(same.Speed, a.Speed), min(same.Next, a.Next)
			d.note("left out: aspect %s, which has the lamps of %s; that keeps the lower speeds of the two", a.name, same.name)
		} else if a.steady != nil || a.flashing != nil {
			h.aspects, h.lamps = append(h.aspects, a), slices.Concat(h.lamps, a.steady, a.flashing)
		}
	}
	slices.Sort(h.lamps)
	h.lamps = slices.Compact(h.lamps)
	slices.SortStableFunc(h.aspects, func(a, b aspect) int { return cmp.Or(a.Speed-b.Speed, a.Next-b.Next) })
	if len(h.aspects) < 2 || h.aspects[0].Speed != site.Halt || h.aspects[1].Speed == site.Halt {
		return &head{aspects: slices.Clone(commanded)}
	}
	return h
}

func (d *design) readAspect(e *element) aspect {
	speed := func(name string) int { return cmp.Or(int(max(0, d.number(e, name)))/5*5, site.Halt) }
	a := aspect{name: d.name(e), Meaning: site.Meaning{Speed: speed("passingSpeed"), Next: speed("targetSpeed")}}
	light := func(lamp string, e *element) {
		if e.is("isFlashing") {
			a.flashing = append(a.flashing, lamp)
		} else {
			a.steady = append(a.steady, lamp)
		}
	}
	first := e.child("Aspect") // any further ones are for goods trains and tunnels
	for _, c := range first.all("AspectColor") {
		light(strings.ToLower(c.attr("color")), c)
	}
	for _, number := range first.all("SpeedIndicator") {
		light(fmt.Sprintf("number_%g", d.number(number, "speed")/10), number)
	}
	a.OnSight = slices.Equal(a.flashing, []string{"yellow"})
	return a
}

// degraded returns the nearest aspect below one of a head's that permits no more, or "" for stop.
func (h *head) degraded(i int) string {
	a := h.aspects[i]
	within := func(speed, limit int) bool {
		return limit == site.LineSpeed || speed != site.LineSpeed && speed <= limit
	}
	for _, other := range slices.Backward(h.aspects[1:max(1, i)]) {
		if !other.OnSight && !a.OnSight && within(other.Speed, a.Speed) && within(other.Next, a.Next) {
			return other.name
		}
	}
	return ""
}
