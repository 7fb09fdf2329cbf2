package derive

import (
	"cmp"
	"slices"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
)

// The longest authority, with what lies beyond it, that steps of 1 m can give.
const farthest = 32_766 * site.Metre

// A journey is routes, one after the other, that may be set for a train.
type journey struct {
	routes []*site.Route
	speeds []int // that the signal at the start of each allows; site.LineSpeed for any
	onward int   // the speed at which the last signal may be passed; site.Halt if it may show stop
}

func (j journey) then(r *site.Route, speed int) journey {
	return journey{routes: append(slices.Clip(j.routes), r), speeds: append(slices.Clip(j.speeds), speed), onward: site.Halt}
}

// end returns the name of the last signal.
func (j journey) end() string { return j.routes[len(j.routes)-1].To.Name }

func (j journey) path() (p track.Path) {
	for _, r := range j.routes {
		p = append(p, r.Legs...)
	}
	return p
}

// lower returns the lower of two speeds that an aspect means.
func lower(a, b int) int { return min(cmp.Or(a, b), cmp.Or(b, a)) }

// A state is what is known of some signals and inputs: the values that each may have. Any other may have any.
type state map[string][]string

// An outlook is what a group can know of the track ahead, in one state.
type outlook struct {
	*line
	known state
	open  *site.Condition // the first that the state left undecided, and which was therefore taken to hold
}

// may reports whether some conditions can all hold.
func (o *outlook) may(conditions []site.Condition) bool {
	var open *site.Condition
	for i, c := range conditions {
		values, met := o.values(o.known, c.Of.Name), 0
		for _, value := range values {
			if site.Index(c.Is, value) >= 0 {
				met++
			}
		}
		if met == 0 {
			return false
		}
		if met < len(values) {
			open = cmp.Or(open, &conditions[i])
		}
	}
	o.open = cmp.Or(o.open, open)
	return true
}

// starts returns the first routes that may be set while a signal shows an aspect. Those of a distant signal start at its main signal.
func (o *outlook) starts(s *site.PlanSignal, aspect string) (all []journey) {
	meaning := s.Meanings[aspect]
	if s.Role == site.DistantSignal && meaning.Next != site.Halt {
		return o.promised(journey{}, o.Signal(s.Announces.Name), meaning.Next)
	}
	for _, r := range o.RoutesFrom(s.Name) {
		if meaning.Speed != site.Halt && slices.Contains(o.aspects[r], aspect) && o.may(r.When) {
			all = append(all, journey{}.then(r, meaning.Speed))
		}
	}
	return all
}

// promise returns the speed that an aspect announces for the signal at the end of a journey.
func promise(j journey, meaning site.Meaning) int {
	switch sections := len(j.routes); {
	case meaning.OnSight || sections > meaning.Sections:
		return site.Halt
	case sections == meaning.Sections:
		return meaning.Next
	}
	return anySpeed
}

// edge returns the speed that is announced for the end of a journey, if the plan ends there with another encoder's signal; or else site.Halt.
func (o *outlook) edge(j journey, meaning site.Meaning) int {
	if last := o.Signal(j.end()); last.Role == site.MainSignal && last.Meanings == nil && promise(j, meaning) != site.Halt {
		return meaning.Next
	}
	return site.Halt
}

// extend carries a journey on as far as an aspect promises: over its sections, and over one more if it announces a speed.
func (o *outlook) extend(j journey, meaning site.Meaning) (all []journey) {
	j.onward = o.edge(j, meaning)
	if speed := promise(j, meaning); speed != site.Halt {
		for _, longer := range o.promised(j, o.Signal(j.end()), speed) {
			if all = append(all, o.extend(longer, meaning)...); len(all) > maxJourneys || longer.path().Length()+2*lookAhead > farthest {
				return []journey{j}
			}
		}
	}
	if all == nil {
		return []journey{j}
	}
	return all
}

// An authority ends sooner rather than be safe for more journeys than this.
const maxJourneys = 500

// anySpeed is the promise that a signal shows a proceed aspect, and no more.
const anySpeed = 1

// promised returns a journey with each route that may be set at a signal of which a speed has been announced.
// If none that is so fast can be, it takes the next slower ones: the signal has still been promised to show proceed.
// It returns none if the signal could show proceed for a route which the plan lacks.
func (o *outlook) promised(j journey, s *site.PlanSignal, announced int) (all []journey) {
	routes, top := o.RoutesFrom(s.Name), o.speedAt(s)
	if announced == anySpeed {
		announced, top = site.LineSpeed, anySpeed
	}
	// An aspect that allows all that the track does need not be announced.
	speed := func(aspect string) int { return lower(s.Meanings[aspect].Speed, lower(announced, top)) }
	proceeds := slices.DeleteFunc(slices.Clone(o.values(o.known, s.Name)), func(aspect string) bool { return bars(s, aspect) || o.interim(s.Name, aspect) })
	for all == nil && len(proceeds) > 0 {
		fastest := speed(slices.MaxFunc(proceeds, func(a, b string) int { return speed(a) - speed(b) }))
		slower := func(aspect string) bool { return speed(aspect) < fastest }
		allowed := map[*site.Route]int{}
		for _, aspect := range slices.DeleteFunc(slices.Clone(proceeds), slower) {
			routed := false
			for _, r := range routes {
				if slices.Contains(o.aspects[r], aspect) {
					allowed[r], routed = lower(allowed[r], lower(announced, s.Meanings[aspect].Speed)), true
				}
			}
			if !routed {
				return nil
			}
		}
		for _, r := range routes {
			if most, shown := allowed[r]; shown && o.may(r.When) {
				all = append(all, j.then(r, most))
			}
		}
		proceeds = slices.DeleteFunc(proceeds, func(aspect string) bool { return !slower(aspect) })
	}
	return all
}

// bars reports whether a train must be ready to stop at a signal that shows an aspect.
func bars(s *site.PlanSignal, aspect string) bool {
	return s.Meanings[aspect].Speed == site.Halt || s.Meanings[aspect].OnSight
}

// speedAt returns the most at which a train passes a signal.
func (l *line) speedAt(s *site.PlanSignal) int {
	speed := site.LineSpeed
	ways, _ := l.Onward(s.Reversed(), site.Metre)
	for _, w := range ways {
		for _, limit := range l.Limits(w.Reversed()) {
			if limit.When == nil {
				speed = lower(speed, limit.Speed)
			}
		}
	}
	return speed
}
