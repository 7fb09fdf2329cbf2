package sinterface

import (
	"math"
	"time"
)

// judge sets the level of a lamp from its measurement.
func (s *sensor) judge(r *Reading, now time.Duration) {
	s.fed = false
	dark := s.Lamp.Dark.contains(&r.Measurement)
	for i := range s.Lamp.Lit {
		state := &s.Lamp.Lit[i]
		if dark || !feeds(state.Window, &r.Measurement) {
			s.fedSince[i] = notFed
			continue
		}
		if s.fed = true; s.fedSince[i] == notFed {
			s.fedSince[i] = s.heated.inrushStart(state, now)
		}
		s.heated = heating{state, s.fedSince[i], now}
		if s.luminosity != AnyLuminosity && state.Luminosity != AnyLuminosity && state.Luminosity != s.luminosity {
			continue
		}
		// A state that fits as it is comes before one that fits by grace of the inrush.
		if lit(state.Window, &r.Measurement, false) {
			if r.Level != Lit || r.Inrush {
				r.Level, r.State, r.Inrush = Lit, state, false
			}
		} else if r.Level != Lit && now-s.fedSince[i] < s.Lamp.Inrush && lit(state.Window, &r.Measurement, true) {
			r.Level, r.State, r.Inrush = Lit, state, true
		}
	}
	if r.Fed = !dark; dark {
		r.Level = Dark
	}
	if len(s.Lamp.Dim) > 0 {
		s.judgeDim(r, now)
	}
	// A channel that no window looks at must still deliver.
	if r.Missing = s.missing(&r.Measurement); r.Missing {
		r.Fed = false
	}
	if r.Missing || math.IsInf(r.Voltage, 0) || math.IsInf(r.Current, 0) && !r.Inrush {
		r.fail(outsideWindows)
	}
}

// Measuring makes a phase look up to so much longer, and a flasher's limits allow as much.
const dimAllowance = 6 * Step

// judgeDim takes a dim lamp for dark, but only for as long as a flasher would hold it so.
func (s *sensor) judgeDim(r *Reading, now time.Duration) {
	if r.Level != Defective {
		s.dimSince = notFed
		return
	}
	if !s.Lamp.Dim.contains(&r.Measurement) {
		return
	}
	if s.dimSince == notFed {
		s.dimSince = now
	}
	if now-s.dimSince <= s.LongestDim+dimAllowance {
		r.Level, r.Fed = Dark, false
	} else {
		r.fail(staysDim)
	}
}

// passesThrough reports whether the voltage is in a window only on its way from one side to the other, as the last half period shows.
// With too high a supply, a lamp that flashes between bright and dim does so at each edge.
func (s *sensor) passesThrough(w Window, before float64, v *view) bool {
	limit, ok := w.Limit(Voltage)
	if !ok || limit.Contains(before) {
		return false
	}
	half := newPeriod(0.5 / s.period.inverse)
	next := half.rms(v.last(s.Voltage, half.samples))
	return before < limit.Min && next > limit.Max || before > limit.Max && next < limit.Min
}

// A heating is a time for which a lamp was fed in one lit state.
type heating struct {
	state    *LitState
	from, to time.Duration
}

// inrushStart returns from when the inrush of a state counts that begins to be fed now. A filament
// that has just had a higher voltage is hot: it is dimmed, or a short circuit pulls the voltage down.
func (h heating) inrushStart(state *LitState, now time.Duration) time.Duration {
	if h.state != nil && now-h.to <= 3*Step {
		before, _ := h.state.Window.Limit(Voltage)
		if after, _ := state.Window.Limit(Voltage); after.Min < before.Min {
			return h.from
		}
	}
	return now
}

func (c *Circuit) missing(m *Measurement) bool {
	return c.Voltage != Unwired && math.IsNaN(m.Voltage) || c.Current != Unwired && math.IsNaN(m.Current)
}

// feeds reports whether a filament is being heated: the inrush counts from when
// this begins. A filament also cools while its voltage stays and its current is broken.
func feeds(w Window, m *Measurement) bool {
	for _, l := range w {
		switch x := m.Of(l.Quantity); l.Quantity {
		case Voltage:
			if !l.Contains(x) {
				return false
			}
		case Current, Power:
			if x < l.Min/2 {
				return false
			}
		}
	}
	return true
}

func lit(w Window, m *Measurement, inrush bool) bool {
	for _, l := range w {
		switch x := m.Of(l.Quantity); {
		case l.Contains(x):
		case l.Quantity == Frequency && math.IsNaN(x): // not found yet; the search is bounded
		case inrush && (l.Quantity == Current || l.Quantity == Power) && x > l.Max:
		case inrush && l.Quantity == Phase: // a cold filament shifts it
		default:
			return false
		}
	}
	return true
}

// compareResistors makes a reading defective unless the second measuring resistor agrees with the first.
func (s *sensor) compareResistors(r *Reading, v *view) {
	second := v.last(s.SecondCurrent, s.period.samples)
	if r.second = s.period.rms(second); math.IsNaN(r.second) && s.bridge(v) {
		r.second = s.period.rms(second)
	}
	r.Missing = r.Missing || math.IsNaN(r.second)
	noise, _ := s.Lamp.Dark.Limit(Current)
	switch larger := max(r.Current, r.second); {
	case r.Level == Defective:
	case math.IsInf(larger, 0):
		// One of them may clip a little before the other.
		if limit, _ := s.Lamp.Lit[0].Window.Limit(Current); !r.Inrush || min(r.Current, r.second) <= limit.Max {
			r.fail(resistorsDiffer)
		}
	case !(math.Abs(r.Current-r.second) <= max(s.Lamp.Agreement*larger, noise.Max)):
		r.fail(resistorsDiffer)
	}
}

// readContact reads a contact by its RMS, like a lamp. A bouncing one is
// therefore defective for a moment, which the logic layer takes as a disturbance.
func (s *sensor) readContact(r *Reading, v *view) {
	c := s.Contact
	position := func(channel int) Level {
		samples := v.last(channel, v.mains.samples)
		x := v.mains.rms(samples)
		if math.IsNaN(x) && s.bridges.contact.fill(v, s.contacts, 1/v.mains.inverse) {
			x = v.mains.rms(samples)
		}
		switch r.Missing = r.Missing || math.IsNaN(x); {
		case c.Open.Contains(x):
			return Dark
		case c.Closed.Contains(x):
			return Lit
		}
		return Defective
	}
	reference := position(c.Reference)
	validation := reference
	if c.Wiring != Single {
		validation = position(c.Validation)
	}
	level := Dark
	if (reference == Lit) != c.Inverted {
		level = Lit
	}
	// Of a pair that disagrees, one contact says that the relay has picked up.
	disturbed := (reference == validation) == (c.Wiring == Antivalent)
	r.Fed = !r.Missing && (r.Fed || level == Lit || disturbed)
	switch {
	case reference == Defective || validation == Defective:
		r.fail(contactUnclear)
	case disturbed:
		r.fail(pairDisturbed)
	case s.Lamp == nil:
		r.Level = level
	case r.Level != Defective && r.Level != level:
		r.fail(contactDisagrees)
	}
}
