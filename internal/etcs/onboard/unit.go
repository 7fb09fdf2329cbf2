// Package onboard is a reference train: what a Level 1 on-board unit does with the bits of balise groups.
//
// It follows SUBSET-026 3.3.0, whose clauses are cited, and knows nothing of how the telegrams were made.
// Its driver acknowledges whatever is asked at once, and never uses override.
// Places are metres on the unit's own odometer, speeds are m/s, and times are seconds.
package onboard

import (
	"fmt"
	"math"

	"github.com/leu/leu/internal/etcs/braking"
)

// A Train is what the unit knows of its own.
type Train struct {
	braking.Train
	TopSpeed float64
	Antenna  float64 // how far behind the front it is
}

// A Mode is one of the unit's.
type Mode string

// The modes.
const (
	StaffResponsible   Mode = "Staff Responsible"
	FullSupervision    Mode = "Full Supervision"
	LimitedSupervision Mode = "Limited Supervision"
	OnSight            Mode = "On Sight"
	Shunting           Mode = "Shunting"
	Tripped            Mode = "Trip"
)

// Authorised reports whether a train in this mode runs on a movement authority.
func (m Mode) Authorised() bool {
	return m == FullSupervision || m == LimitedSupervision || m == OnSight
}

// A Reaction is what the unit does to the train, from the mildest up.
type Reaction uint8

// The reactions.
const (
	NoReaction Reaction = iota
	ServiceBrake
	EmergencyBrake
	Trip
)

func (r Reaction) String() string {
	return [...]string{"no reaction", "service brake", "emergency brake", "trip"}[r]
}

// A Kind is a kind of event.
type Kind uint8

// The kinds.
const (
	Taken         Kind = iota // a group's message is used
	Relocated                 // a group was not quite where linking put it
	StopOrdered               // by a group
	Unannounced               // a linked group is dropped, because linking does not name it
	Inconsistent              // a group's message is dropped
	LinkingFailed             // an announced group came early, the wrong way round, or not at all
	Refused                   // an authority, for lack of profiles
	InfillIgnored
	TimedOut
	Overspeed
	Overran // the end of authority
)

// An Event is something that the unit did, and why.
type Event struct {
	Kind     Kind
	Group    Identity // that was read, or expected; for the last three kinds, the latest that was used
	From     Identity // the group that announced it, if one did
	Metres   float64  // by how much a relocated group came late
	Reaction Reaction
	Why      string
}

// A Unit is an on-board unit.
type Unit struct {
	train    Train
	national National
	report   func(Event)

	mode              Mode
	front, speed, now float64
	reference         struct{ at, accuracy float64 } // the group from which the odometer's error grows
	latest            Identity

	passing *group // the one over which the antenna is
	linking linking
	track   track

	coming     *National // values that hold from a place ahead
	comingFrom float64

	toStandstill, forSpeed Reaction // a brake that holds until the train stands, and one until it is slow enough
	supervision            *supervision
}

// New returns a unit with nothing stored: in Staff Responsible or Shunting, unless [Unit.Assume] follows.
// It tells report what it does.
func New(train Train, national National, mode Mode, front float64, report func(Event)) *Unit {
	u := &Unit{train: train, national: national, report: report, mode: mode, front: front, track: emptyTrack()}
	u.reference.at, u.reference.accuracy = u.antenna(), national.Accuracy
	return u
}

// Assume puts the unit in Full Supervision, as if a group in rear had given it an authority that ends in a stop, and some linking.
func (u *Unit) Assume(a Authority, announced ...Link) {
	u.mode, u.supervision = FullSupervision, nil
	u.track.gradients = a.Gradients
	for _, s := range a.Speeds {
		u.track.static = append(u.track.static.before(s.From), restriction{from: s.From, to: math.Inf(1), speed: s.Value})
	}
	danger := &beyond{length: a.Supervised - a.End, release: a.Release}
	if a.Calculated {
		danger.release = calculatedRelease
	}
	u.track.authority = &authority{sections: []section{{start: u.front, end: a.End}}, danger: danger}
	for _, l := range announced {
		u.linking.links = append(u.linking.links, link{Link: l, accuracy: u.national.Accuracy, reaction: ServiceBrake})
	}
}

// Mode returns the present mode.
func (u *Unit) Mode() Mode { return u.mode }

// Front returns where the unit takes the train's front to be.
func (u *Unit) Front() float64 { return u.front }

// Model returns how the train brakes on some gradients, by the national values that it holds.
func (u *Unit) Model(gradients braking.Profile) *braking.Model {
	return braking.New(u.train.Train, u.national.National, gradients)
}

// Brake returns what the unit commands.
func (u *Unit) Brake() Reaction { return max(u.toStandstill, u.forSpeed) }

// Run tells the unit what its odometer and its clock have counted.
func (u *Unit) Run(metres, seconds float64) {
	u.front += metres
	u.now += seconds
	if u.passing != nil && u.antenna()-u.passing.lastAt > widestGap {
		u.leaveGroup()
	}
	if u.coming != nil && u.front >= u.comingFrom {
		u.national, u.coming, u.supervision = *u.coming, nil, nil
	}
	if u.passing == nil {
		u.watchWindow()
	}
	if u.mode.Authorised() {
		u.runTimers()
		u.followModeProfile()
	}
	if u.mode.Authorised() && u.antenna()-u.doubt() > u.track.authority.end() {
		u.react(Event{Kind: Overran, Group: u.latest, Reaction: Trip, Why: "it has passed the end of its authority"})
	}
}

func (u *Unit) antenna() float64 { return u.front - u.train.Antenna }

// doubt returns how far the train may be from its estimated place, either way (SUBSET-041 5.3.1.1; 3.6.4.2).
func (u *Unit) doubt() float64 { return u.doubtAt(u.antenna()) }

func (u *Unit) doubtAt(antenna float64) float64 {
	return u.reference.accuracy + 5 + 0.05*math.Abs(antenna-u.reference.at)
}

// react reports an event, and carries out its reaction until the train stands.
func (u *Unit) react(e Event) {
	if u.mode == Tripped {
		return
	}
	u.toStandstill = max(u.toStandstill, e.Reaction)
	if e.Reaction == Trip {
		u.enter(Tripped)
	}
	u.report(e)
}

func (u *Unit) enter(mode Mode) {
	if mode == u.mode {
		return
	}
	u.mode, u.supervision = mode, nil
	if !mode.Authorised() {
		u.track, u.linking = emptyTrack(), linking{}
	}
}

func metres(x float64) string { return fmt.Sprintf("%.0f m", x) }

func kmh(v float64) string { return fmt.Sprintf("%.0f km/h", v/braking.Kmh) }
