package commission

import (
	"math"
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// A state is what a channel does in a stretch of time. From flashing on, it counts the signal's flash rates.
type state uint8

const (
	idle state = iota
	steady
	flashing
)

// A picture has a state for each role.
type picture []state

// The kinds of role.
const (
	voltage = "voltage"
	current = "current"
	contact = "contact"
)

// A role is what the configuration wants of one channel.
type role struct {
	*site.Channel
	index   int // among the site's channels
	kind    string
	of      string       // the signal or the input
	signal  *site.Signal // nil for an input
	chamber int
	against bool // a contact that is closed while its relay is dropped

	quiet, active sinterface.Limit // its windows
	dim           float64          // halfway from the dim window to the lit one; 0 without one
	alternating   bool
}

// circuit names the chamber or the input.
func (r *role) circuit() string {
	if r.signal == nil {
		return r.of
	}
	return r.signal.Chambers[r.chamber].Name
}

func (r *role) sameCircuit(other *role) bool { return r.of == other.of && r.chamber == other.chamber }

func (r *role) usualLevel() float64 { return (r.active.Min + r.active.Max) / 2 }

// resembles reports whether a level is what this channel would read of another's sensor:
// the same number, as in a table, or the same share of the converter's range.
func (r *role) resembles(level float64, other *role) bool {
	near := func(x float64) bool { return level > 0.75*x && level < 1.33*x }
	scaled := other.usualLevel() * math.Abs(r.Gain/other.Gain)
	return near(scaled) || near(scaled*1000) || near(scaled/1000) || r.FullScale*other.FullScale > 0 && near(scaled*r.FullScale/other.FullScale)
}

// rolesOf returns those of the signals and inputs that the steps name.
func rolesOf(s *site.Site, steps []Step) (roles []*role) {
	named := func(name string) bool {
		return slices.ContainsFunc(steps, func(step Step) bool { return step.Of == name })
	}
	add := func(r role, channel site.Ref, kind string) {
		if r.index, r.kind = site.Index(s.Channels, channel.Name), kind; r.index >= 0 {
			r.Channel, roles = &s.Channels[r.index], append(roles, &r)
		}
	}
	addContact := func(r role, c *site.Contact) {
		if c != nil {
			r.quiet, r.active, r.against, r.alternating = c.Open, c.Closed, c.Inverted, false
			add(r, c.Reference, contact)
			r.against = r.against != (c.Wiring == sinterface.Antivalent)
			add(r, c.Validation, contact)
		}
	}
	for i := range s.Signals {
		signal := &s.Signals[i]
		for k := 0; k < len(signal.Chambers) && named(signal.Name); k++ {
			c, r := &signal.Chambers[k], role{of: signal.Name, signal: signal, chamber: k}
			if lamp := site.Find(s.LampTypes, c.Type.Name); lamp != nil {
				add(r.sensing(lamp, sinterface.Voltage), c.Voltage, voltage)
				add(r.sensing(lamp, sinterface.Current), c.Current, current)
				add(r.sensing(lamp, sinterface.Current), c.SecondCurrent, current)
			}
			addContact(r, c.Contact)
		}
	}
	for _, in := range s.Inputs {
		if named(in.Name) {
			addContact(role{of: in.Name}, in.Contact)
		}
	}
	return roles
}

// sensing returns the role with a lamp's windows, which stay 0 for a quantity that the lamp does not limit.
func (r role) sensing(lamp *site.LampType, q sinterface.Quantity) role {
	dark, _ := lamp.Dark.Limit(q)
	lit, _ := lamp.Lit[0].Window.Limit(q)
	hertz, _ := lamp.Lit[0].Window.Limit(sinterface.Frequency)
	r.quiet, r.active, r.alternating = dark.Limit, lit.Limit, hertz.Min > 0
	if dim, has := lamp.Dim.Limit(q); has {
		r.dim = (dim.Max + lit.Min) / 2
	}
	r.quiet.Quantity = q
	return r
}

// wanted returns the role's state while its signal shows one of an aspect's patterns, or its input has a position.
func (r *role) wanted(s *site.Site, value string, pattern int) state {
	cell := logic.Cell{State: logic.Off}
	if r.signal != nil {
		cell = r.signal.Cells(site.Find(r.signal.Aspects, value).Patterns[pattern])[r.chamber]
	} else if value == s.Values(r.of)[1] {
		cell.State = logic.On
	}
	switch {
	case cell.State == logic.Flashing:
		return flashing + state(cell.Flash)
	case (cell.State == logic.On) != r.against:
		return steady
	}
	return idle
}
