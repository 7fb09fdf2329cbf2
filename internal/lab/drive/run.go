package drive

import (
	"cmp"
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
)

// How the train and its driver behave.
const (
	creep        = 0.3 // m/s: he stops rather than go slower
	entrySpeed   = 10 * braking.Kmh
	comfortable  = 0.8  // the share of the service brake with which he stops of his own accord
	feeblest     = 0.05 // m/s², so that a train which its brakes cannot hold still ends its run
	reactionTime = 1    // s, from a group to the brake order (SUBSET-041 5.2.1.1)
)

// A run is a train on a course. Its driver goes as fast as he is permitted.
type run struct {
	*course
	train *Train
	unit  *onboard.Unit
	model *braking.Model // on the true gradients

	front, speed, now float64
	drift             float64 // by how much the odometer counts too much
	stopAt            float64 // where the driver means his front to stand
	allowed           float64 // the speed that he wanted when he last looked
	flying            bool    // the train takes up its permitted speed as soon as it has an authority

	ahead   []balise // in order
	braking struct {
		onboard.Reaction
		from float64 // the time at which it is fully on
	}
	forced  onboard.Reaction    // a brake that a group whose bits are not known would have ordered
	reading *placed             // the group that was read last
	hear    func(onboard.Event) // of the unit
}

type balise struct {
	at    float64
	group *placed
	index int
}

func (l *line) newRun(c *course, train *Train, hear func(onboard.Event)) *run {
	r := &run{train: train, front: c.start + train.Antenna, speed: entrySpeed, stopAt: math.Inf(1), flying: true, hear: hear}
	r.unit = onboard.New(train.Train, l.national, onboard.StaffResponsible, r.front, func(e onboard.Event) { r.hear(e) })
	r.follow(c)
	if c.given != nil {
		given := *c.given
		given.Speeds, given.Gradients = c.speeds(train), c.gradients()
		// No telegram tells of the track beyond its supervised location, and a limit there would slow the train for nothing.
		given.Speeds = slices.DeleteFunc(given.Speeds, func(s braking.Step) bool { return s.From >= given.Supervised })
		for i := range given.Speeds {
			given.Speeds[i].Value = min(given.Speeds[i].Value, braking.TopSpeed)
		}
		if len(given.Speeds) > 1 {
			given.Speeds[0].Value = given.Speeds[1].Value // in rear of the course
		}
		r.unit.Assume(given, c.linking...)
	}
	return r
}

// follow puts the train on a course, which must be the same as far as it has come.
func (r *run) follow(c *course) {
	r.course, r.model, r.ahead = c, r.unit.Model(c.gradients()), nil
	for i := range c.groups {
		for g, j := &c.groups[i], 0; j < g.balises; j++ {
			if at := g.at + g.step*float64(j); at > r.antenna()+1e-6 && j+1 != g.missed {
				r.ahead = append(r.ahead, balise{at, g, j})
			}
		}
	}
	slices.SortFunc(r.ahead, func(a, b balise) int { return cmp.Compare(a.at, b.at) })
}

func (r *run) antenna() float64 { return r.front - r.train.Antenna }

// brake returns what is commanded.
func (r *run) brake() onboard.Reaction { return max(r.unit.Brake(), r.forced) }

// stopBefore lets the driver stop at a signal, short of its group.
func (r *run) stopBefore(p *post) {
	r.stopAt = p.at
	if g := r.groupAt(p); g != nil {
		from, _ := g.span()
		r.stopAt = min(p.at, from+r.train.Antenna) - 1
	}
}

// wanted returns the speed at which the driver would like to be.
func (r *run) wanted() float64 {
	a := comfortable * max(r.model.Service(r.front, r.speed), feeblest)
	if v := min(r.unit.Permitted(), math.Sqrt(2*a*max(r.stopAt-r.front, 0))); v >= creep {
		return v
	}
	return 0
}

// step moves the train on by at most some seconds, and no further than the next balise.
func (r *run) step(seconds float64) {
	if r.flying && r.unit.Mode().Authorised() {
		r.flying, r.speed = false, r.wanted()
	}
	commanded := r.brake()
	if commanded > r.braking.Reaction {
		emergency, service := r.model.BuildUp(0)
		if r.braking.from = r.now + reactionTime + emergency; commanded == onboard.ServiceBrake {
			r.braking.from = r.now + reactionTime + service
		}
	}
	r.braking.Reaction = commanded

	v, a := r.speed, r.train.Acceleration
	switch {
	case commanded == onboard.NoReaction && r.allowed <= v:
		a = 0
	case commanded == onboard.NoReaction:
	case r.now < r.braking.from:
		a, seconds = 0, min(seconds, r.braking.from-r.now+1e-9)
	case commanded == onboard.ServiceBrake:
		a = -max(r.model.Service(r.front, v), feeblest)
	default:
		a = -max(r.model.Emergency(r.front, v), feeblest)
	}
	if a < 0 {
		seconds = min(seconds, v/-a)
	}
	distance := v*seconds + a*seconds*seconds/2
	over := len(r.ahead) > 0 && r.ahead[0].at-r.antenna() <= distance
	if over {
		distance = max(r.ahead[0].at-r.antenna(), 0)
	}
	next := math.Sqrt(max(v*v+2*a*distance, 0))
	if over && distance > 0 {
		seconds = 2 * distance / (v + next)
	}
	r.front, r.now = r.front+distance, r.now+seconds
	r.unit.Run(distance*(1+r.drift), seconds)
	if over {
		b := r.ahead[0]
		r.ahead, r.reading = r.ahead[1:], b.group
		r.unit.Read(b.group.telegrams[b.index])
	}
	if commanded != onboard.Trip && r.brake() != onboard.Trip {
		hardest := max(r.model.Service(r.front, v), r.model.Emergency(r.front, v), feeblest)
		r.allowed = r.wanted()
		next = min(next, max(r.allowed, math.Sqrt(max(v*v-2*hardest*distance, 0))))
	}
	if next < 1e-3 || next < creep && next < v {
		next = 0
	}
	r.speed = next
	r.unit.Supervise(next)
}
