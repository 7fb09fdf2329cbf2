package leu

import (
	"time"

	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/telegrams"
)

// Status is an encoder at its last step, in the order of the configuration. It shares nothing that changes.
type Status struct {
	Time    time.Duration
	Signals []SignalStatus
	Inputs  []InputStatus
	Balises []BaliseStatus // the switched ones
}

// SignalStatus is one signal of a [Status].
type SignalStatus struct {
	Name   string
	Aspect string // whose telegrams are sent; empty for the fallback
	Proved bool   // the signal shows that aspect; otherwise it is a restriction
	Reason Reason

	// Commanded is empty without a command that can be trusted. Shown is what the lamps have proved, even
	// if the command restricts the telegrams further, or what a signal without lamps is released to; else empty.
	Commanded, Shown string
	Luminosity       sinterface.Luminosity

	Possible []string // the aspects that the lamps could be showing
	Memory   logic.Memory
	Chambers []ChamberStatus
}

// ChamberStatus is one chamber of a [SignalStatus].
type ChamberStatus struct {
	Name                  string
	State                 logic.State
	Reading               sinterface.Reading
	FlashHertz, FlashFill float64 // while it flashes
	Fault                 Reason  // while it is FAULTY
}

// InputStatus is one input of a [Status].
type InputStatus struct {
	Name     string
	Position string // empty in doubt
}

// BaliseStatus is one balise of a [Status].
type BaliseStatus struct {
	Name     string
	Telegram *telegrams.Telegram
	Reason   Reason
	Fallback *telegrams.Telegram // what it would be sent in doubt
}

// Status returns a snapshot. Unlike [Encoder.Feed], it allocates.
func (e *Encoder) Status() Status {
	status := Status{Time: e.now}
	for i := range e.signals {
		status.Signals = append(status.Signals, e.signals[i].status(e.physical))
	}
	for _, in := range e.inputs {
		status.Inputs = append(status.Inputs, InputStatus{in.Name, in.position(e.states[in.state])})
	}
	for _, b := range e.balises {
		status.Balises = append(status.Balises, BaliseStatus{b.Name, b.sent, b.reason, b.Fallback})
	}
	return status
}

func (s *signal) status(physical *sinterface.Interface) SignalStatus {
	status := SignalStatus{
		Name:       s.name,
		Aspect:     s.aspectName(s.aspect),
		Proved:     s.proved,
		Luminosity: s.luminosity,
		Reason:     s.reason,
		Memory:     s.logic.Memory(),
	}
	if s.order != nil {
		status.Commanded = s.aspectName(s.order.aspect)
	}
	if len(s.chambers) == 0 {
		status.Shown = status.Aspect
		return status
	}
	if s.verdict.Reason.Cause == logic.Proved {
		status.Shown = s.aspectName(s.verdict.Aspect)
	}
	for _, aspect := range s.logic.Possible(nil) {
		status.Possible = append(status.Possible, s.aspectName(aspect))
	}
	status.Chambers = make([]ChamberStatus, len(s.chambers))
	for i, c := range s.chambers {
		now := s.logic.Chamber(i)
		status.Chambers[i] = ChamberStatus{s.table.Chambers[i], c.state, physical.Latest(s.first + i), now.Hertz, now.Fill, c.fault}
	}
	return status
}
