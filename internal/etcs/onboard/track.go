package onboard

import (
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/etcs/braking"
)

// unknown is the gradient, and the speed, where no profile gives one.
var unknown = math.Inf(1)

// track is what the unit has been told of the line ahead.
type track struct {
	authority                    *authority
	static, signalled, temporary restrictions
	gradients                    braking.Profile
	defaultGradient              float64
}

func emptyTrack() track { return track{gradients: braking.Constant(unknown)} }

type restriction struct {
	from, to, speed float64
	untilRear       bool // it holds until the train's rear has left it
	id              int
}

type restrictions []restriction

// before returns what lies in rear of a place.
func (rs restrictions) before(x float64) (kept restrictions) {
	for _, r := range rs {
		if r.from < x {
			r.to = min(r.to, x)
			kept = append(kept, r)
		}
	}
	return kept
}

// profile returns the lowest speed for each place of the front of a train.
func (rs restrictions) profile(trainLength float64) braking.Profile {
	end := func(r restriction) float64 {
		if r.untilRear {
			return r.to + trainLength
		}
		return r.to
	}
	var changes []float64
	for _, r := range rs {
		changes = append(changes, r.from, end(r))
	}
	return braking.Sample(changes, func(x float64) float64 {
		lowest := unknown
		for _, r := range rs {
			if r.from <= x && x < end(r) {
				lowest = min(lowest, r.speed)
			}
		}
		return lowest
	})
}

// setStatic replaces the static speeds from the new profile's start on (3.7.3.1).
func (t *track) setStatic(f etcs.Fields, at float64, brake braking.Position) {
	category := map[braking.Position]string{braking.Passenger: "passenger", braking.FreightP: "freight P", braking.FreightG: "freight G"}[brake]
	for _, segment := range f.Get("segments").Items {
		at += length(segment, "D_STATIC")
		if t.static = t.static.before(at); segment.Get("V_STATIC").Special() {
			return
		}
		r := restriction{from: at, to: math.Inf(1), speed: speed(segment, "V_STATIC"), untilRear: number(segment, "Q_FRONT") == 0}
		for _, c := range segment.Get("categories").Items {
			switch {
			case c.Get("NC_DIFF").String() != category:
			case number(c, "Q_DIFF") == 2: // it does not replace the basic speed (3.11.3.2.3)
				r.speed = min(r.speed, speed(c, "V_DIFF"))
			default:
				r.speed = speed(c, "V_DIFF")
			}
		}
		t.static = append(t.static, r)
	}
}

func (t *track) setGradients(f etcs.Fields, at float64) {
	for _, segment := range f.Get("segments").Items {
		at += length(segment, "D_GRADIENT")
		kept := slices.DeleteFunc(slices.Clone(t.gradients[1:]), func(s braking.Step) bool { return s.From >= at })
		t.gradients = slices.Concat(t.gradients[:1], kept, braking.Profile{{From: at, Value: gradient(segment, "G_A")}})
	}
}

func gradient(f etcs.Fields, key string) float64 {
	switch {
	case f.Get(key).Special():
		return unknown
	case number(f, "Q_GDIR") == 0:
		return -float64(number(f, key))
	}
	return float64(number(f, key))
}

// irrevocable is the identity of temporary restrictions that add up (3.11.5).
const irrevocable = 255

func (t *track) restrict(f etcs.Fields, at float64) {
	from, id := at+length(f, "D_TSR"), number(f, "NID_TSR")
	t.revoke(id)
	t.temporary = append(t.temporary, restriction{from, from + length(f, "L_TSR"), speed(f, "V_TSR"), number(f, "Q_FRONT") == 0, id})
}

func (t *track) revoke(id int) {
	t.temporary = slices.DeleteFunc(t.temporary, func(r restriction) bool { return r.id == id && id != irrevocable })
}

// lacks words which profile does not cover a stretch, if one does not (3.7.2.3).
func (t *track) lacks(from, to float64) string {
	for i, p := range []braking.Profile{t.static.profile(0), t.gradients} {
		name := []string{"speed", "gradient"}[i]
		if p.At(from) == unknown {
			return "no " + name + " profile begins by the train's front"
		}
		for _, s := range p {
			if s.Value == unknown && s.From > from && s.From < to-0.01 {
				return "the " + name + " profile ends " + metres(to-s.From) + " short of the supervised location"
			}
		}
	}
	return ""
}

// brakingGradients returns those for the curves (3.13.4.1.3).
func (t *track) brakingGradients() braking.Profile {
	p := slices.Clone(t.gradients)
	for i := range p {
		if p[i].Value == unknown {
			p[i].Value = t.defaultGradient
		}
	}
	return p
}
