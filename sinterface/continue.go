package sinterface

import "math"

// Continue has an interface that has taken no samples go on from the time that an old one has reached, which must not be used again.
// same gives for each circuit the old one that is just like it, or -1. If the rates agree, those go on measuring without a break.
// It returns how many samples that time is, and whether they agree.
func (s *Interface) Continue(old *Interface, same []int) (samples int64, unbroken bool) {
	unbroken = s.rate == old.rate
	switch s.step, s.mains = old.step, old.mains; {
	case unbroken:
		s.held, s.oldest, s.measured, s.noisy = old.held, old.oldest, old.measured, s.noisy || old.noisy
	case s.step == firstStep:
		return 0, false
	default:
		s.measured, s.held = s.lastSample(s.step-1), s.keep
		s.oldest = s.measured + 1 - int64(s.keep)
	}
	for _, history := range s.history {
		for k := range s.held {
			history[k] = math.NaN()
		}
	}
	for i, was := range same {
		if s.readings[i] = (Reading{Measurement: unmeasured}); was >= 0 && unbroken {
			s.sensors[i].continueFrom(&old.sensors[was], s.history, old.history)
			s.readings[i] = old.readings[was]
		}
	}
	return s.oldest + int64(s.held), unbroken
}

// continueFrom takes all that the old sensor remembers, and keeps its own wiring.
func (s *sensor) continueFrom(old *sensor, history, oldHistory [][]float64) {
	for i, channel := range s.channels {
		copy(history[channel], oldHistory[old.channels[i]])
	}
	for i, channel := range s.contacts {
		copy(history[channel], oldHistory[old.contacts[i]])
	}
	own := *s
	*s = *old
	s.Circuit, s.watched, s.channels, s.contacts = own.Circuit, own.watched, own.channels, own.contacts
	if s.Lamp = old.Lamp; s.liveness != nil { // its lit states are known by their addresses
		s.liveness.repeats.channels, s.dark.channels = own.liveness.repeats.channels, own.dark.channels
	}
}
