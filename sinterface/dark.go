package sinterface

import "math"

// SkipDark spares the measuring of a lamp that is dark beyond doubt, as most lamps mostly are. Its reading in
// [Interface.Feed] then has the same level, but no voltage, current or power. [Interface.Latest] still has them.
func (s *Interface) SkipDark() { s.skipsDark = true }

var skipped = Measurement{math.NaN(), math.NaN(), math.NaN(), 0, math.NaN()}

// A darkBound adds up the squares of a dark lamp's samples, step by step. A period has only some of
// those of the last three steps, so while all of them together are inside the dark window, the period is too.
type darkBound struct {
	possible bool       // nothing else decides whether it is dark
	channels [2]int     // the same one twice, if the circuit has no other
	most     [2]float64 // the squares of their limits

	uu, ii [2]float64 // of the two steps before
}

func newDarkBound(s *sensor) darkBound {
	d := darkBound{channels: s.liveness.repeats.channels, most: [2]float64{math.MaxFloat64, math.MaxFloat64}}
	for _, l := range s.Lamp.Dark {
		switch {
		case l.Quantity == Frequency: // which counts as 0
		case l.Quantity > Current || l.Min > 0 || s.SecondCurrent != Unwired || s.Contact != nil:
			return darkBound{}
		default:
			d.possible, d.most[l.Quantity] = true, min(l.Max*l.Max, math.MaxFloat64)
		}
	}
	return d
}

// holds takes the fresh samples of a lamp that was dark at the last step. It is false for missing and clipped ones.
func (d *darkBound) holds(v *view) bool {
	u, i := v.last(d.channels[0], v.fresh), v.last(d.channels[1], v.fresh)
	var uu, ii float64
	for ; len(u) >= 4 && len(i) >= 4; u, i = u[4:], i[4:] {
		uu += (u[0]*u[0] + u[1]*u[1]) + (u[2]*u[2] + u[3]*u[3])
		ii += (i[0]*i[0] + i[1]*i[1]) + (i[2]*i[2] + i[3]*i[3])
	}
	for k := range u {
		uu, ii = uu+u[k]*u[k], ii+i[k]*i[k]
	}
	allUU, allII := uu+d.uu[0]+d.uu[1], ii+d.ii[0]+d.ii[1]
	d.uu[0], d.uu[1], d.ii[0], d.ii[1] = uu, d.uu[0], ii, d.ii[0]
	return allUU*v.mains.inverse <= d.most[Voltage] && allII*v.mains.inverse <= d.most[Current]
}

// forget begins anew, with steps that are not known to be dark.
func (d *darkBound) forget() { d.uu[0] = math.Inf(1) }
