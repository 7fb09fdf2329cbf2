package site

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Plan is the track around the signals. The telegrams of its groups are derived from it, or checked against it.
type Plan struct {
	Line     int `json:"-"`
	Version  int // M_VERSION of the derived telegrams, as in the bits
	National NationalValues
	Tracks   []Track
	Points   []Point      `json:",omitempty"`
	Joins    []Join       `json:",omitempty"`
	Signals  []PlanSignal `json:",omitempty"` // with the ends
	Groups   []PlanGroup  `json:",omitempty"`
	Routes   []Route      `json:",omitempty"`

	// Sound is set if the plan was read whole and does not contradict itself. Nothing can be said about any other.
	Sound bool `json:"-"`
}

// AllValues returns the [Site.Values] of every signal and input, on which a plan may have conditions.
func (s *Site) AllValues() map[string][]string {
	values := make(map[string][]string, len(s.Signals)+len(s.Inputs))
	for _, input := range slices.Backward(s.Inputs) {
		values[input.Name] = input.Positions[:]
	}
	for _, signal := range slices.Backward(s.Signals) {
		values[signal.Name] = Names(signal.Aspects)
	}
	return values
}

// A Length is in millimetres. A kilometre mark is one too, from kilometre 0.
type Length int64

// Metre is the unit in which lengths are given.
const Metre Length = 1000

// Metres returns the length in metres.
func (l Length) Metres() float64 { return float64(l) / float64(Metre) }

// Abs returns the length without its sign.
func (l Length) Abs() Length { return max(l, -l) }

func (l Length) String() string {
	return strings.TrimSuffix(strconv.FormatFloat(l.Metres(), 'f', 1, 64), ".0") + " m"
}

// Km words the length as a kilometre mark.
func (l Length) Km() string { return fmt.Sprintf("km %.3f", l.Metres()/1000) }

// A Direction is the way in which the kilometres run under a train.
type Direction int8

// Either is for what holds in both directions.
const (
	Falling Direction = -1
	Either  Direction = 0
	Rising  Direction = 1
)

func (d Direction) String() string { return [...]string{"falling", "either", "rising"}[d+1] }

// Covers reports whether what is given for d holds for a train that runs in some direction.
func (d Direction) Covers(train Direction) bool { return d == Either || d == train }

// A Place is a spot on a track, and a direction there.
type Place struct {
	Track     Ref
	Km        Length
	Direction Direction
}

// Ahead returns the place that lies a distance further on the same track.
func (p Place) Ahead(distance Length) Place {
	p.Km += distance * Length(p.Direction)
	return p
}

// Reversed returns the same spot in the other direction.
func (p Place) Reversed() Place {
	p.Direction = -p.Direction
	return p
}

func (p Place) String() string { return p.Km.Km() + " of track " + p.Track.Name }

// A Span is the kilometres from one mark to a higher one.
type Span struct{ From, To Length }

// Contains includes both ends.
func (s Span) Contains(km Length) bool { return s.From <= km && km <= s.To }

// A Track has kilometres without a jump.
type Track struct {
	ID
	Span
	Speed     int          // in km/h, wherever no limit is lower
	Limits    []SpeedLimit `json:",omitempty"` // by From; they may overlap, and the lowest counts
	Gradients []Gradient   `json:",omitempty"` // by From; those for one direction do not overlap
}

// A SpeedLimit holds until the train's rear has left it.
type SpeedLimit struct {
	Line int `json:"-"`
	Span
	Direction Direction   `json:",omitzero"`
	Speed     int         // in km/h
	When      []Condition `json:",omitempty"` // it holds only while all of them do
}

// A Gradient is the slope of a stretch.
type Gradient struct {
	Line int `json:"-"`
	Span
	Direction Direction `json:",omitzero"` // of the trains that it is given for
	PerMille  float64   // uphill towards rising kilometres, whatever the Direction
}

// The positions of a point, and of the input of its name if there is one.
const (
	Straight  = "straight"
	Diverging = "diverging"
)

// A Point lets a train at Toe, running in that direction, go on at Branch, which is an end of another track; and the reverse.
type Point struct {
	ID
	Toe, Branch Place
}

// A Join lets a train that leaves one track at From go on at To; and the reverse. Both are ends.
type Join struct {
	Line     int `json:"-"`
	From, To Place
}

// Role says what a signal of a plan is for.
type Role string

// Routes run from a MainSignal to the next one, or to an End, which no train passes.
const (
	MainSignal     Role = "main"
	DistantSignal  Role = "distant"
	ShuntingSignal Role = "shunting"
	End            Role = "end"
)

// Release speeds that are no number.
const (
	CalculatedRelease = -1
	NationalRelease   = -2
)

// A PlanSignal is where a signal stands, and what lies beyond it. One that the site lacks is another encoder's.
type PlanSignal struct {
	ID
	Place
	Role      Role
	Announces Ref                `json:",omitzero"`  // the main signal of a distant one
	Meanings  map[string]Meaning `json:",omitempty"` // by aspect

	Danger  Length   // from the signal to the danger point
	Release int      // in km/h, or CalculatedRelease or NationalRelease
	Overlap *Overlap `json:",omitzero"`

	Stopping  *Length `json:",omitzero"` // from the signal to where a waiting train's antenna stands; negative in rear
	Detection *Length `json:",omitzero"` // from the signal to where a train puts it back to stop
}

// EndsRoutes reports whether an authority can end at the signal.
func (s *PlanSignal) EndsRoutes() bool { return s.Role == MainSignal || s.Role == End }

// Clear returns how far the track beyond the signal is kept clear for a train that is to stop at it.
func (s *PlanSignal) Clear() Length {
	if s.Overlap != nil {
		return max(s.Danger, s.Overlap.Length)
	}
	return s.Danger
}

// An Overlap is track beyond a signal that is locked with the route to it.
type Overlap struct {
	Length  Length // from the signal
	Release int    // as that of the signal
	Seconds int    `json:",omitzero"` // for which it is held; 0 is for ever
	Start   Length `json:",omitzero"` // in rear of the signal, where that time begins
}

// Speeds of a [Meaning] that are no number.
const (
	LineSpeed = 0
	Halt      = -1
)

// A Meaning is what an aspect tells the driver. That of a distant signal has only Next.
type Meaning struct {
	Speed    int  // in km/h from this signal to the next; Halt if no train may pass
	Next     int  // in km/h at the signal where the Sections end; anything but Halt promises that it shows proceed
	Sections int  // routes that are clear, from this signal on: 1, unless the aspects count them
	OnSight  bool `json:",omitzero"`
	Shunts   bool `json:",omitzero"` // shunting movements may pass
	Dark     bool `json:",omitzero"` // it says nothing
}

// Source says where the telegrams of a plan's group come from.
type Source string

// A Foreign group belongs to another encoder's signal. It is announced, but is not among the site's groups.
const (
	Derived Source = "derived"
	Written Source = "written"
	Foreign Source = "foreign"
)

// A PlanGroup is where a balise group lies. Its place is that of the balise with N_PIG 0, in the nominal direction.
type PlanGroup struct {
	ID
	Place
	Source  Source
	Signal  Ref  `json:",omitzero"` // that switches it; none for a fixed group
	Infill  bool `json:",omitzero"` // it repeats a main signal from afar
	Balises int
	Spacing Length

	Country, Number int // NID_C and NID_BG
	Linked          bool
	Accuracy        int    // Q_LOCACC, in m
	Reaction        string `json:",omitzero"` // Q_LINKREACTION, if it is not left to the derivation

	PreSignal      bool `json:",omitzero"`
	ReadBack       Ref  `json:",omitzero"`
	NationalValues bool `json:",omitzero"` // it sends them
	Proposed       bool `json:",omitzero"` // by an import, and not yet by an engineer
}

// Balise returns the place of the balise with an N_PIG.
func (g *PlanGroup) Balise(position int) Place { return g.Ahead(Length(position) * g.Spacing) }

// A Route leads from a main signal to the next.
type Route struct {
	ID
	From, To Ref
	PartOf   string      `json:",omitzero"` // an interlocking's route that runs on past automatic signals
	Aspects  []Ref       // of From, which it may show for this route
	Points   []Condition `json:",omitempty"` // as written, to choose between ways
	When     []Condition `json:",omitempty"` // they hold while it is set; with those on the inputs of its facing points
	Legs     []Leg       `json:"-"`          // from signal to signal
}

// A Leg is a run along one track. To is the lower mark where the kilometres fall.
type Leg struct {
	Track     *Track
	From, To  Length
	Direction Direction
}

// Length returns how long the leg is.
func (l Leg) Length() Length { return (l.To - l.From).Abs() }

// NationalValues are those that trains hold on this line.
type NationalValues struct {
	Release, OnSight, StaffResponsible, Shunting int // in km/h

	Accuracy     int     // Q_NVLOCACC, in m
	Kv, Kr, Kt   float64 // the integrated correction factors
	ServiceBrake bool    // it may be used towards a target
	ExactSpeed   bool    // no allowance is made for the error of the speed measurement
}

// DefaultNationalValues are those of SUBSET-026 A.3.2.
var DefaultNationalValues = NationalValues{Release: 40, OnSight: 30, StaffResponsible: 40, Shunting: 30, Accuracy: 12, Kv: 0.7, Kr: 0.9, Kt: 1.1, ServiceBrake: true}
