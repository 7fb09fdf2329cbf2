package campaign

import (
	"math"
	"slices"
	"time"

	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

// This file holds the emulator's steady values against the windows, on its
// own, so that the oracle need not take the physical layer's word.

// A lamp with less than this share of its power is dark to the driver.
const visibleGlow = 0.15

// story turns what the emulator has told into stretches. The converter's faults begin and end between its tellings.
func (su *subject) story(truths []emulator.Truth, end time.Duration) (story []oracle.Stretch) {
	for i, truth := range truths {
		s, until := su.stretch(truth), end
		if i+1 < len(truths) {
			until = truths[i+1].From
		}
		from := func(at time.Duration, lamps []oracle.Lamp) oracle.Stretch {
			return oracle.Stretch{From: at, Settled: max(at, s.Settled), Shown: s.Shown, Lamps: lamps, Hidden: s.Hidden}
		}
		all := func(l oracle.Lamp) []oracle.Lamp { return slices.Repeat([]oracle.Lamp{l}, len(s.Lamps)) }
		switch stream := truth.Stream; {
		case stream.Buffer > 0 && stream.RepeatsFrom < until:
			if s.From < stream.RepeatsFrom {
				story = append(story, s)
			}
			s = from(max(s.From, stream.RepeatsFrom), all(oracle.Lamp{Does: oracle.Defective, Repeats: stream.Buffer}))
			s.Settled = s.From
		case stream.Gap > bridgedGap:
			story = append(story, oracle.Stretch{From: s.From, Settled: s.From, Shown: s.Shown, Lamps: all(oracle.Lamp{Does: oracle.Defective})})
			if s = from(s.From+stream.Gap, s.Lamps); s.From >= until {
				continue
			}
		case stream.Losses > bridgedLosses:
			s.Lamps = all(oracle.Lamp{Does: oracle.Chattering})
		}
		story = append(story, s)
	}
	return story
}

// So many lost samples a second, or a gap so long, must change nothing.
const bridgedLosses, bridgedGap = 5, 5 * time.Millisecond

func (su *subject) stretch(truth emulator.Truth) oracle.Stretch {
	s := oracle.Stretch{From: truth.From, Settled: truth.Settled, Shown: truth.Aspect, Disturbance: truth.Dips}
	if truth.Leaving != nil {
		s.Leaving = su.stretch(emulator.Truth{Chambers: truth.Leaving}).Lamps
	}
	for i, c := range truth.Chambers {
		chamber := &su.signal.Chambers[i]
		on, off := c.Fed, c.Unfed
		lamp := oracle.Lamp{Hertz: c.Hertz, Fill: c.Fill}
		switch c.Fill {
		case 0:
			on, lamp = off, oracle.Lamp{}
		case 1:
			off, lamp = on, oracle.Lamp{}
		}
		fed, unfed := su.level(chamber, on), su.level(chamber, off)
		dim := su.dim(chamber, off)
		if dim == inside && lamp.Hertz > 0 {
			unfed, off.Glow = oracle.Dark, 0
		}
		switch {
		case dim == near || su.dim(chamber, on) == near:
			lamp.Does = oracle.Unclear
		case su.dim(chamber, on) == inside:
			lamp = oracle.Lamp{Does: oracle.Defective, Dim: true}
		case fed == oracle.Unclear || unfed == oracle.Unclear:
			lamp.Does = oracle.Unclear
		case fed == oracle.Defective || unfed == oracle.Defective:
			lamp.Does, lamp.Overcurrent = oracle.Defective, su.overcurrent(chamber, on)
			if fed == unfed && !lamp.Overcurrent {
				lamp.Hertz = 0
			}
			lamp.Glances = [2]oracle.Glance{su.glance(chamber, on, fed), su.glance(chamber, off, unfed)}
			on.Hertz = math.NaN()
			lamp.OffFrequency = su.level(chamber, on) != oracle.Defective
		case c.Loose && fed == oracle.Dark && unfed == oracle.Dark: // a second fault has left nothing to chatter
			lamp = oracle.Lamp{Does: oracle.Dark}
		case c.Loose && c.Fill == 1:
			lamp.Does, lamp.Fill = oracle.Chattering, 1
		case c.Fill > 0 && (c.Loose || truth.Dips > su.signal.Timing.Disturbance):
			lamp.Does = oracle.Unclear // half of a flashing lamp's chatter falls in the dark
		case fed == unfed:
			lamp = oracle.Lamp{Does: fed}
		default:
			lamp.Does = oracle.Flashing
		}
		if !chamber.Relay {
			s.Hidden = s.Hidden || (fed == oracle.Steady) != (on.Glow > visibleGlow) || (unfed == oracle.Steady) != (off.Glow > visibleGlow)
		}
		s.Lamps = append(s.Lamps, lamp)
	}
	return s
}

// glance counts a defective lamp as lit if it has clearly more than a dark one.
func (su *subject) glance(c *site.Chamber, v emulator.Values, level oracle.Doing) oracle.Glance {
	t := site.Find(su.site.LampTypes, c.Type.Name)
	switch v.Hertz = math.NaN(); {
	case level == oracle.Dark:
		return oracle.Unfed
	case level == oracle.Steady, t != nil && fit(t.Dark, v) == outside:
		return oracle.Fed
	}
	return oracle.Doubtful
}

// dim places a lamp that is not dark in its type's dim window.
func (su *subject) dim(c *site.Chamber, v emulator.Values) placing {
	if t := site.Find(su.site.LampTypes, c.Type.Name); t != nil && t.Dim != nil && su.level(c, v) == oracle.Defective {
		return fit(t.Dim, v)
	}
	return outside
}

// overcurrent reports whether a lamp's voltage is, or nearly is, that of a lit state whose current or power it exceeds.
func (su *subject) overcurrent(c *site.Chamber, v emulator.Values) bool {
	t := site.Find(su.site.LampTypes, c.Type.Name)
	return t != nil && slices.ContainsFunc(t.Lit, func(state site.LitState) bool {
		volts, sensed := state.Window.Limit(sinterface.Voltage)
		amperes, limited := state.Window.Limit(sinterface.Current)
		watts, metered := state.Window.Limit(sinterface.Power)
		return (!sensed || fit(site.Window{volts}, v) != outside) && (limited && v.Amperes > amperes.Max || metered && v.Watts > watts.Max || math.IsInf(v.Amperes, 0))
	})
}

// level returns Dark, Steady for lit, Defective or Unclear.
func (su *subject) level(c *site.Chamber, v emulator.Values) oracle.Doing {
	t := site.Find(su.site.LampTypes, c.Type.Name)
	if t == nil {
		return contactLevel(c.Contact, v)
	}
	level := lampLevel(c, t, v)
	if c.Contact != nil && level != oracle.Unclear && level != contactLevel(c.Contact, v) {
		return oracle.Defective
	}
	return level
}

func lampLevel(c *site.Chamber, t *site.LampType, v emulator.Values) oracle.Doing {
	if c.Voltage.Name != "" && math.IsInf(v.Volts, 0) || c.Current.Name != "" && math.IsInf(v.Amperes, 0) {
		return oracle.Defective
	}
	if c.SecondCurrent.Name != "" && !(math.Abs(v.Amperes-v.SecondAmperes) <= t.Agreement*v.Amperes) {
		return oracle.Defective
	}
	quiet := v
	quiet.Hertz = math.NaN() // the frequency of a dark lamp does not count
	dark, lit := fit(t.Dark, quiet), outside
	for _, state := range t.Lit {
		lit = max(lit, fit(state.Window, v))
	}
	switch {
	case dark == inside:
		return oracle.Dark
	case lit == inside:
		return oracle.Steady
	case max(dark, lit) == near:
		return oracle.Unclear
	}
	return oracle.Defective
}

type placing int

const (
	outside placing = iota
	near            // so near a limit that measuring may put it on either side
	inside
)

// fit does not look at a frequency that is NaN.
func fit(w site.Window, v emulator.Values) placing {
	placed := inside
	for _, l := range w {
		x := [...]float64{sinterface.Voltage: v.Volts, sinterface.Current: v.Amperes, sinterface.Power: v.Watts, sinterface.Frequency: v.Hertz, sinterface.Phase: v.Lag}[l.Quantity]
		// A value that lies just outside shows only once it fills a whole period, so the margin there is wider.
		margin, beyond := 0.015*math.Abs(x), 0.04*math.Abs(x)
		if l.Quantity == sinterface.Phase {
			margin, beyond = 2, 4
		}
		switch {
		case l.Quantity == sinterface.Frequency && math.IsNaN(x):
		case !(l.Min-beyond <= x && x <= l.Max+beyond):
			return outside
		case x-margin < l.Min || l.Max < x+margin:
			placed = near
		}
	}
	return placed
}

func contactLevel(c *site.Contact, v emulator.Values) oracle.Doing {
	closed := func(x float64) bool { return c.Closed.Min <= x && x <= c.Closed.Max }
	plain := func(x float64) bool { return closed(x) || c.Open.Min <= x && x <= c.Open.Max }
	alike := closed(v.Reference) == closed(v.Validation)
	switch {
	case !plain(v.Reference), c.Wiring != sinterface.Single && (!plain(v.Validation) || alike != (c.Wiring == sinterface.Equivalent)):
		return oracle.Defective
	case closed(v.Reference) != c.Inverted:
		return oracle.Steady
	}
	return oracle.Dark
}

// proofTime is that of an aspect when the flashers are as given.
func (su *subject) proofTime(aspect int, flashers []emulator.Flasher) time.Duration {
	var hertz float64
	for _, f := range su.signal.Aspects[aspect].Patterns[0].Flashing {
		if h := flashers[max(0, site.Index(su.signal.Flashes, f.Rate.Name))].Hertz; hertz == 0 || h < hertz {
			hertz = h
		}
	}
	return su.oracle.ProofTime(hertz)
}
