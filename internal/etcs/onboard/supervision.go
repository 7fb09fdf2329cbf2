package onboard

import (
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs/braking"
)

// supervision is what follows from the stored data. It is worked out anew when they change.
type supervision struct {
	ceilings braking.Profile // the most restrictive speed profile (3.13.7)
	targets  []target
	release  float64 // at the end of authority

	permitted, permittedAt float64 // the latest answer, which is asked for more than once
}

type target struct {
	*braking.Target
	until   float64 // it is left behind when the max front is here
	release float64
}

// floor returns the speed below which the target's curves do not count.
func (t target) floor() float64 { return max(t.Speed, t.release) }

func (u *Unit) supervised() *supervision {
	if u.supervision != nil {
		return u.supervision
	}
	t, never := &u.track, math.Inf(1)
	model := u.Model(t.brakingGradients())
	own := restriction{from: -never, to: never, speed: min(u.train.TopSpeed, u.modeSpeed())}
	s := &supervision{permittedAt: math.NaN(), ceilings: slices.Concat(t.static, t.signalled, t.temporary, restrictions{own}).profile(u.train.Length)}
	for i, step := range s.ceilings[1:] {
		if step.Value < s.ceilings[i].Value {
			s.targets = append(s.targets, target{Target: model.Slow(step.From, step.Value), until: step.From})
		}
	}
	if a := t.authority; a != nil {
		end := target{Target: model.Slow(a.end(), a.endSpeed), until: never}
		if a.endSpeed == 0 {
			end.Target = model.Stop(a.end(), a.supervised())
			end.release = u.releaseSpeed(a, end.Target)
		}
		s.targets, s.release = append(s.targets, end), end.release
		for _, r := range a.areas {
			// Until it is acknowledged, an area's start is an end of authority without a release speed (3.12.4.7).
			supervised := a.supervised()
			if r.startsSupervised {
				supervised = r.from
			}
			s.targets = append(s.targets, target{Target: model.Stop(r.from, supervised), until: r.from})
		}
	}
	u.supervision = s
	return s
}

func (u *Unit) modeSpeed() float64 {
	switch u.mode {
	case FullSupervision:
		return math.Inf(1)
	case OnSight, LimitedSupervision:
		return u.track.authority.areas[0].speed
	default:
		return u.national.Speeds[u.mode]
	}
}

// releaseSpeed is 3.13.9.4.
func (u *Unit) releaseSpeed(a *authority, stop *braking.Target) float64 {
	switch b := a.farthest(); {
	case b == nil:
		return 0
	case b.release == nationalRelease:
		return u.national.Release
	case b.release == calculatedRelease:
		return stop.ReleaseSpeed(a.end() + u.train.Antenna + 2*max(u.doubtAt(a.end()), u.doubt()))
	default:
		return b.release
	}
}

// Ceiling returns the lowest speed that holds anywhere the train's front may be.
func (u *Unit) Ceiling() float64 {
	return u.supervised().ceilings.Lowest(u.front-u.doubt(), u.front+u.doubt())
}

// Permitted returns the speed that the driver is shown, or the release speed if that is higher.
func (u *Unit) Permitted() float64 {
	s := u.supervised()
	if s.permittedAt != u.front {
		s.permittedAt = u.front
		s.permitted = u.highest(func(float64) float64 { return 0 }, func(l braking.Limits) float64 { return l.Permitted })
	}
	return s.permitted
}

// PermittedAt returns what will be permitted further on, if nothing new is read.
func (u *Unit) PermittedAt(front float64) float64 {
	u.supervised()
	there := *u
	there.front = front
	return there.Permitted()
}

// Interventions returns the speeds above which the unit commands the service and the emergency brake.
func (u *Unit) Interventions() (service, emergency float64) {
	return u.highest(braking.ServiceMargin, func(l braking.Limits) float64 { return l.SBI }),
		u.highest(braking.EmergencyMargin, func(l braking.Limits) float64 { return l.EBI })
}

// highest returns the highest speed at which the front is in rear of a limit of every target.
func (u *Unit) highest(margin func(float64) float64, limit func(braking.Limits) float64) float64 {
	const precision = 0.01
	doubt, v := u.doubt(), u.Ceiling()
	v += margin(v)
	for _, t := range u.supervised().targets {
		low := t.floor()
		if t.Speed > 0 {
			low += margin(t.Speed)
		}
		if v <= low || u.front+doubt >= t.until || limit(t.Limits(v, doubt)) >= u.front {
			continue
		}
		for high := v; high-low > precision; {
			if middle := (low + high) / 2; limit(t.Limits(middle, doubt)) >= u.front {
				low = middle
			} else {
				high = middle
			}
		}
		v = low
	}
	return v
}

// Supervise tells the unit the train's speed, for which it may command a brake (3.13.10).
func (u *Unit) Supervise(v float64) {
	u.speed = v
	if u.mode == Tripped {
		return
	}
	if v == 0 {
		if u.toStandstill == ServiceBrake && u.mode.Authorised() {
			u.cutBack(u.front, nil) // 3.16.2.6.2
		}
		u.toStandstill, u.forSpeed = NoReaction, NoReaction
	}
	permitted := u.Permitted()
	if v <= permitted {
		u.forSpeed = NoReaction
		return
	}
	service, emergency := u.Interventions()
	e := Event{Kind: Overspeed, Group: u.latest, Why: "it runs at " + kmh(v) + " where " + kmh(permitted) + " is permitted"}
	switch {
	case v > emergency && u.toStandstill < EmergencyBrake:
		e.Reaction = EmergencyBrake
		u.react(e)
	case v > service && u.Brake() == NoReaction:
		e.Reaction, u.forSpeed = ServiceBrake, ServiceBrake
		u.report(e)
	}
}

// An Authority is what the unit believes it may do, to be held against the real track.
type Authority struct {
	End, Supervised   float64
	EndSpeed, Release float64
	Calculated        bool            // the unit worked the release speed out itself
	Speeds            braking.Profile // whatever the train's own top speed; infinite where unknown
	Gradients         braking.Profile // likewise
}

// Authority returns the present one, if the unit has any.
func (u *Unit) Authority() (Authority, bool) {
	t := &u.track
	a := t.authority
	if a == nil {
		return Authority{}, false
	}
	all := slices.Concat(t.static, t.signalled, t.temporary)
	for _, r := range a.areas {
		all = append(all, restriction{from: r.from, to: r.to, speed: r.speed})
	}
	return Authority{
		End: a.end(), Supervised: a.supervised(), EndSpeed: a.endSpeed, Release: u.supervised().release,
		Calculated: a.farthest() != nil && a.farthest().release == calculatedRelease,
		Speeds:     all.profile(u.train.Length), Gradients: t.gradients,
	}, true
}
