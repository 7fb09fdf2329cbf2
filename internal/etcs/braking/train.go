// Package braking has the braking curves of SUBSET-026 3.13, for trains that are given by their brake percentage.
//
// Places are metres that rise in the direction of travel, speeds are m/s, and times are seconds.
// Clause numbers are those of issue 3.3.0. The train is taken not to accelerate, and the rail to be dry.
package braking

import (
	"fmt"
	"math"
)

// Kmh is one km/h in m/s.
const Kmh = 1 / 3.6

// TopSpeed is the highest for which the conversion from a brake percentage holds (3.13.3.2.1).
const TopSpeed = 200 * Kmh

// A Position is the setting of a train's brakes.
type Position string

// The positions.
const (
	Passenger Position = "passenger"
	FreightP  Position = "freight-p"
	FreightG  Position = "freight-g"
)

// A Train is what the driver enters, and what its maker knows.
type Train struct {
	Brake         Position
	Lambda        float64 // the brake percentage
	Length        float64
	RotatingMass  float64 // in per cent; 0 is unknown
	CutOffTime    float64 // in which traction ends
	CutOffCommand bool    // the on-board cuts the traction at the warning limit
}

// Validate says why the conversion does not hold for t, if it does not.
func (t Train) Validate() error {
	longest := 1500.0
	if t.Brake == Passenger {
		longest = 900
	}
	switch {
	case t.Brake != Passenger && t.Brake != FreightP && t.Brake != FreightG:
		return fmt.Errorf("unknown brake position %q; use %s, %s or %s", t.Brake, Passenger, FreightP, FreightG)
	case !(t.Lambda >= 30 && t.Lambda <= 250):
		return fmt.Errorf("a brake percentage of %g is outside the conversion model; use 30 to 250", t.Lambda)
	case !(t.Length > 0 && t.Length <= longest):
		return fmt.Errorf("a length of %g m is outside the conversion model; use more than 0 and up to %g m for %s", t.Length, longest, t.Brake)
	}
	return nil
}

// Deceleration returns that of the emergency brake at low speed, without corrections.
func (t Train) Deceleration() float64 { return decelerations(t.Lambda).At(0) }

// buildUp returns the equivalent times in which the brakes come on (A.3.8, A.3.9).
func (t Train) buildUp(targetSpeed float64) (emergency, service float64) {
	x := t.Length / 100
	m := max(x, 4)
	kto := 1.2
	if t.Brake == FreightG {
		kto = 1.16
	}
	switch {
	case t.Brake == Passenger:
		emergency, service = 2.3+0.17*m*m, 3+1.5*x+0.1*x*x
	case t.Length > 900:
		emergency, service = -0.4+1.6*x+0.03*x*x, 10.5+0.32*x+0.18*x*x
	case t.Brake == FreightP:
		emergency, service = 2.3+0.17*m*m, 3+2.77*x
	default:
		emergency, service = 12+0.05*x*x, 3+2.77*m
	}
	if targetSpeed > 0 {
		return kto * emergency, kto * service
	}
	return emergency, service
}

// bands are the polynomials in the brake percentage that hold above V_lim, each up to its speed (A.3.7).
var bands = []struct{ upTo, a3, a2, a1, a0 float64 }{
	{100 * Kmh, -6.30e-7, 6.10e-5, 4.72e-3, 0.0663},
	{120 * Kmh, 2.73e-7, -4.54e-6, 5.14e-3, 0.1300},
	{150 * Kmh, 5.58e-8, -6.76e-6, 5.81e-3, 0.0479},
	{180 * Kmh, 3.00e-8, -3.85e-6, 5.52e-3, 0.0480},
	{math.Inf(1), 3.23e-9, 1.66e-6, 5.06e-3, 0.0559},
}

// decelerations returns those of a brake percentage, by speed.
func decelerations(lambda float64) Profile {
	p := Profile{{0, 0.0075*lambda + 0.076}}
	from := 16.85 * math.Pow(lambda, 0.428) * Kmh
	for _, b := range bands {
		if b.upTo > from {
			p = append(p, Step{from, ((b.a3*lambda+b.a2)*lambda+b.a1)*lambda + b.a0})
			from = b.upTo
		}
	}
	return p
}

// slope returns the deceleration that a gradient in per mille adds (3.13.4.3.2).
func (t Train) slope(gradient float64) float64 {
	mass := t.RotatingMass
	switch {
	case mass > 0:
	case gradient > 0:
		mass = 15
	default:
		mass = 2
	}
	return 9.81 * gradient / (1000 + 10*mass)
}

// National is the national values that shape the curves.
type National struct {
	Kv, Kr       Profile // the corrections of the emergency brake, by speed and by the train's length
	Kt           float64 // that of its build-up time
	ServiceBrake bool    // may be commanded towards a target
	ExactSpeed   bool    // no allowance is made for the error of the speed measurement
}

// Defaults returns the values that hold where a country gives none (A.3.2).
func Defaults() National {
	return National{Kv: Constant(0.7), Kr: Constant(0.9), Kt: 1.1, ServiceBrake: true}
}

// speedError returns V_ura (SUBSET-041 5.3.1.2).
func (n National) speedError(v float64) float64 {
	if n.ExactSpeed {
		return 0
	}
	return ramp(v, 30, 2, 500, 12)
}

// ServiceMargin returns by how much a train may exceed a ceiling speed before the service brake is commanded (A.3.1).
func ServiceMargin(ceiling float64) float64 { return ramp(ceiling, 110, 5.5, 210, 10) }

// EmergencyMargin is [ServiceMargin] for the emergency brake.
func EmergencyMargin(ceiling float64) float64 { return ramp(ceiling, 110, 7.5, 210, 15) }

// ramp is level up to one point, and from another on, and straight between. The points are in km/h.
func ramp(v, v0, y0, v1, y1 float64) float64 {
	return (y0 + (y1-y0)*min(max((v/Kmh-v0)/(v1-v0), 0), 1)) * Kmh
}
