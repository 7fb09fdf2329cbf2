package site

import (
	"slices"

	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// A Signal is its chambers and the aspects that they show.
type Signal struct {
	ID
	Drive       Drive `json:",omitzero"`
	Timing      logic.Timing
	TimingLine  int     `json:"-"`
	Flashes     []Flash `json:",omitempty"`
	Transitions logic.Transitions
	StartAny    bool `json:",omitzero"` // the service need not wait for a stop aspect after a start
	Chambers    []Chamber
	Aspects     []Aspect

	RuleBook   Ref         `json:",omitzero"`
	LineSpeed  float64     `json:",omitzero"` // in km/h
	Connection *Connection `json:",omitzero"`
}

// A Flash is one flash rate. A signal's only one needs no name.
type Flash struct {
	ID
	logic.Flash
}

// A Chamber is one lamp of a signal, and how it is sensed.
type Chamber struct {
	ID
	Type          Ref      `json:",omitzero"`
	Voltage       Ref      `json:",omitzero"`
	Current       Ref      `json:",omitzero"`
	SecondCurrent Ref      `json:",omitzero"`
	Contact       *Contact `json:",omitzero"`
	Serves        []Ref    `json:"-"` // the rule book's chambers whose place it takes
	Colour        string   `json:"-"` // for drawing: a CSS colour word or #hex; may be empty

	// Relay marks one that is no lamp, but a relay of the interlocking which tells what is commanded.
	// It is a column of the truth table like any other, so an aspect needs the lamps and the relays to agree.
	Relay    bool  `json:",omitzero"`
	PickedAt []Ref `json:"-"` // the aspects; their patterns have it under Picked
}

// A Contact is a relay contact, or a pair of them.
type Contact struct {
	Line         int `json:"-"`
	Wiring       sinterface.Wiring
	Reference    Ref
	Validation   Ref  `json:",omitzero"`
	Analog       bool `json:",omitzero"` // it is read as a voltage, and not from a digital channel
	Open, Closed sinterface.Limit
	Inverted     bool `json:",omitzero"`
}

// Channels returns those that the contact uses. A nil contact uses none.
func (c *Contact) Channels() []Ref {
	if c == nil {
		return nil
	}
	return given(c.Reference, c.Validation)
}

// Channels returns those that the chamber uses.
func (c *Chamber) Channels() []Ref {
	return append(given(c.Voltage, c.Current, c.SecondCurrent), c.Contact.Channels()...)
}

func given(refs ...Ref) []Ref {
	return slices.DeleteFunc(refs, func(r Ref) bool { return r.Name == "" })
}

// An Aspect is what a signal can tell the driver.
type Aspect struct {
	ID
	Patterns []Pattern

	Stop bool `json:",omitzero"`
	// MostRestrictive takes the place of Stop on a signal that cannot order one.
	MostRestrictive bool `json:",omitzero"`

	// Dark is shown by no lamp. It is dark on purpose, which only a command can select, or else Interim.
	Dark bool `json:",omitzero"`
	// Interim is never shown or commanded. Others degrade to it, so its telegram goes out while the lamps could mean any of them.
	Interim bool `json:",omitzero"`

	Vector     *Vector       `json:",omitzero"`
	OnFailure  []LampFailure `json:",omitempty"` // the first that applies is taken
	DegradesTo Ref           `json:",omitzero"`
	Next       []Ref         `json:",omitempty"` // sorted
}

// A Pattern is one way of showing an aspect. The chambers that it does not name are OFF.
type Pattern struct {
	Line     int        `json:"-"`
	Steady   []Ref      `json:",omitempty"` // sorted
	Flashing []Flashing `json:",omitempty"` // sorted
	Picked   []Ref      `json:",omitempty"` // the relays that are
}

// Flashing is a chamber that flashes, and at which of the signal's rates. Without one it is the first.
type Flashing struct {
	Chamber Ref
	Rate    Ref `json:",omitzero"`
}

// Restricts reports whether the aspect is one in which degradation ends.
func (a *Aspect) Restricts() bool { return a.Stop || a.MostRestrictive }

// Lamps returns the chambers that are no relays. They come first.
func (s *Signal) Lamps() []Chamber {
	if i := slices.IndexFunc(s.Chambers, func(c Chamber) bool { return c.Relay }); i >= 0 {
		return s.Chambers[:i]
	}
	return s.Chambers
}

// CannotStop reports whether the signal is a distant one or a repeater.
func (s *Signal) CannotStop() bool {
	return slices.ContainsFunc(s.Aspects, func(a Aspect) bool { return a.MostRestrictive })
}

// ListsTransitions reports whether any aspect says which may follow it.
func (s *Signal) ListsTransitions() bool {
	return slices.ContainsFunc(s.Aspects, func(a Aspect) bool { return len(a.Next) > 0 })
}

// StopAspect returns the aspect in which every degradation ends, or nil.
func (s *Signal) StopAspect() *Aspect {
	for i := range s.Aspects {
		if s.Aspects[i].Restricts() {
			return &s.Aspects[i]
		}
	}
	return nil
}

// Degraded returns the aspect to which a degrades: nil for the stop aspect, and for an unknown name.
func (s *Signal) Degraded(a *Aspect) *Aspect {
	if a.DegradesTo.Name != "" {
		if to := Find(s.Aspects, a.DegradesTo.Name); to != a || !a.Restricts() {
			return to
		}
		return nil
	}
	if stop := s.StopAspect(); stop != a {
		return stop
	}
	return nil
}

// Chain returns an aspect and all to which it degrades, in order. It ends where a degradation loops.
func (s *Signal) Chain(a *Aspect) (aspects []*Aspect) {
	for ; a != nil && !slices.Contains(aspects, a); a = s.Degraded(a) {
		aspects = append(aspects, a)
	}
	return aspects
}

// Cells returns a pattern as a row of the truth table. It leaves out unknown chambers.
func (s *Signal) Cells(p Pattern) logic.Pattern {
	cells := slices.Repeat(logic.Pattern{{State: logic.Off}}, len(s.Chambers))
	for _, chamber := range slices.Concat(p.Steady, p.Picked) {
		if i := Index(s.Chambers, chamber.Name); i >= 0 {
			cells[i].State = logic.On
		}
	}
	for _, f := range p.Flashing {
		if i := Index(s.Chambers, f.Chamber.Name); i >= 0 {
			cells[i] = logic.Cell{State: logic.Flashing, Flash: max(0, Index(s.Flashes, f.Rate.Name))}
		}
	}
	return cells
}
