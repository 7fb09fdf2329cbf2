package derive

import (
	"cmp"
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/track"
)

// lookAhead is how far the profiles go past a limit of authority, if the plan does: enough to brake from 160 km/h.
const lookAhead = 3000 * site.Metre

// The most gradients and links that a packet can have and still fit a telegram, behind packet 136.
const (
	maxGradients = 27
	maxLinks     = 14
)

// A rounding takes lengths to whole metres.
type rounding struct {
	down, up func(site.Length) etcs.Distance
}

func floor(l site.Length) etcs.Distance { return etcs.Distance(l/site.Metre) * etcs.Metre }
func ceil(l site.Length) etcs.Distance  { return floor(l + site.Metre - 1) }

// Length returns a distance in a telegram as one in a plan.
func Length(d etcs.Distance) site.Length {
	return site.Length(d) * site.Metre / site.Length(etcs.Metre)
}

// safe shortens authorities and lengthens restrictions; lenient gives a written telegram the benefit of that metre.
var safe, lenient = rounding{floor, ceil}, rounding{ceil, floor}

// authorities returns what a journey permits from the start of an approach, once for each way on from its last signal.
// They have a danger point even if that signal may be passed.
func (o *outlook) authorities(approach track.Path, j journey, meaning site.Meaning, round rounding) (all []etcs.Authority) {
	path := slices.Concat(approach, j.path())
	last, end := o.Signal(j.end()), path.Length()
	a := etcs.Authority{Order: etcs.Proceed, Distance: round.down(end), Links: o.links(path)}
	a.Danger = &etcs.Beyond{Distance: round.down(end+last.Danger) - a.Distance, Release: release(last.Release)}
	if overlap := last.Overlap; overlap != nil {
		a.Overlap = &etcs.Beyond{Distance: round.down(end+overlap.Length) - a.Distance, Release: release(overlap.Release), Seconds: overlap.Seconds}
		a.Overlap.Start = max(0, a.Distance-round.down(max(0, end-overlap.Start))) * etcs.Distance(min(overlap.Seconds, 1))
	}
	for _, leg := range slices.Concat(approach, j.routes[0].Legs) {
		a.Speed = max(a.Speed, leg.Track.Speed)
	}
	a.Speed = steps(lower(a.Speed, j.speeds[0]))
	if meaning.OnSight {
		a.Mode, a.Modes = "on sight", []etcs.Stretch{{To: round.up(end), Mode: "on sight", Value: steps(cmp.Or(meaning.Speed, o.National.OnSight))}}
	}
	beyond := last.Clear()
	if j.onward != site.Halt {
		a.EndSpeed, beyond = steps(lower(j.onward, o.speedAt(last))), max(beyond, min(lookAhead, farthest-end))
	}
	ways, whole := o.Onward(last.Place, beyond)
	if !whole { // the survey has followed those to the end of the overlap
		a.EndSpeed = 0
		ways, _ = o.Onward(last.Place, last.Clear())
	}
	for _, w := range ways {
		own := a
		if short := round.down(end+w.Length()) - a.Distance; w.Length() < last.Clear() { // a siding ends there
			own.Overlap, own.Danger = nil, &etcs.Beyond{Distance: min(short, a.Danger.Distance), Release: a.Danger.Release}
		}
		own.Profile, own.Gradients = o.profiles(slices.Concat(path, w.Path), approach.Length(), j, round)
		all = append(all, own)
	}
	return all
}

// forewarned limits the track beyond a journey's stop to the lowest speed that a later telegram may give there.
// That is a nearer target than a far danger point, so a train that first heard of it while braking would be too fast.
func (l *line) forewarned(a etcs.Authority, j journey) etcs.Authority {
	last, speed := l.Signal(j.end()), site.LineSpeed
	for aspect, meaning := range last.Meanings {
		if !bars(last, aspect) {
			speed = lower(speed, meaning.Speed)
		}
	}
	route := j.routes[len(j.routes)-1]
	for _, aspect := range l.aspects[route] {
		speed = lower(speed, max(l.Signal(route.From.Name).Meanings[aspect].Next, site.LineSpeed))
	}
	if speed != site.LineSpeed && a.EndSpeed == 0 && last.Role != site.End {
		a.Profile = append(a.Profile, etcs.Stretch{From: a.Distance, To: covered(a.Profile), Value: steps(speed)})
	}
	return a
}

// StopAt returns an authority that ends at a signal where it begins, which has only what lies beyond that.
func StopAt(s *site.PlanSignal) etcs.Authority {
	a := etcs.Authority{Order: etcs.Proceed, Danger: &etcs.Beyond{Distance: floor(s.Danger), Release: release(s.Release)}}
	if s.Overlap != nil {
		a.Overlap = &etcs.Beyond{Distance: floor(s.Overlap.Length), Release: release(s.Overlap.Release)}
	}
	return a
}

func steps(speed int) int { return speed / 5 * 5 }

func release(speed int) etcs.Release {
	return cmp.Or(map[int]etcs.Release{site.CalculatedRelease: etcs.Calculated, site.NationalRelease: etcs.National}[speed], etcs.Release(speed))
}

// profiles returns the speeds and gradients along a path, on which a journey starts at some distance.
// What a later signal allows is among the speeds, so that the train is slow enough when it is told.
func (o *outlook) profiles(path track.Path, start site.Length, j journey, round rounding) (speeds, gradients []etcs.Stretch) {
	stretch := func(s site.Span, value int) etcs.Stretch {
		return etcs.Stretch{From: round.down(s.From), To: round.up(s.To), Value: value}
	}
	for _, limit := range o.Limits(path) {
		if o.may(limit.When) {
			speeds = append(speeds, stretch(limit.Span, steps(limit.Speed)))
		}
	}
	for i, r := range j.routes {
		end := start + track.Path(r.Legs).Length()
		if i > 0 && j.speeds[i] != site.LineSpeed {
			speeds = append(speeds, stretch(site.Span{From: start, To: end}, steps(j.speeds[i])))
		}
		start = end
	}
	for _, slope := range o.Slopes(path) {
		gradients = append(gradients, stretch(slope.Span, int(math.Floor(slope.PerMille))))
	}
	return speeds, gradients
}

// links announces every linked group of a path, but for one at its start.
func (l *line) links(path track.Path) (links []etcs.Link) {
	for _, g := range l.Groups(path) {
		if g.Linked && g.At > 0 {
			links = append(links, etcs.Link{Group: identity(g.PlanGroup), Distance: floor(g.At + site.Metre/2), Nominal: g.Nominal, Reaction: l.reaction(g), Accuracy: g.Accuracy})
		}
	}
	return links
}

func identity(g *site.PlanGroup) etcs.GroupID {
	return etcs.GroupID{Country: g.Country, Number: g.Number}
}

// reaction trips a train that misses the group of a main signal ahead of it, which may have said stop.
// Any other switched group may carry a restriction.
func (l *line) reaction(g track.Passing) etcs.Reaction {
	if given, ok := etcs.ParseReaction(g.Reaction); ok {
		return given
	}
	switch s := l.Signal(g.Signal.Name); {
	case s == nil || l.approaches[g.PlanGroup].nominal != g.Nominal:
		return etcs.NoReaction
	case s.Role == site.MainSignal && !g.Infill:
		return etcs.Trip
	}
	return etcs.ServiceBrake
}

// meet returns the most that is safe in the place of each of some authorities, in a form that packets can say.
func (l *line) meet(all []etcs.Authority) etcs.Authority {
	a := all[0]
	var speeds, gradients []etcs.Stretch
	for _, other := range all {
		if other.Distance != all[0].Distance { // on the longer way no group would follow the limit of authority
			a.EndSpeed = 0
		}
		a.Speed, a.EndSpeed, a.Distance = min(a.Speed, other.Speed), min(a.EndSpeed, other.EndSpeed), min(a.Distance, other.Distance)
		if other.Modes != nil && other.Modes[0].To > a.Modes[0].To {
			a.Modes = other.Modes
		}
		speeds, gradients = append(speeds, other.Profile...), append(gradients, other.Gradients...)
	}
	// Past a limit of authority the profiles go as far as on the longest way, so that a siding hides no limit.
	reach := min(covered(speeds), covered(gradients))
	if a.Danger, a.Overlap = nil, nil; a.EndSpeed == 0 {
		a.Danger = l.nearest(all, a.Distance, func(a etcs.Authority) *etcs.Beyond { return a.Danger })
		a.Overlap = l.nearest(all, a.Distance, func(a etcs.Authority) *etcs.Beyond { return a.Overlap })
		reach, _ = a.Supervised()
	}
	a.Profile, a.Gradients, a.Links = lowest(speeds, reach), lowest(gradients, reach), commonLinks(all)
	for n := len(a.Gradients); n > maxGradients; n-- {
		// The furthest are those that a later group most likely replaces.
		a.Gradients[n-2].To, a.Gradients[n-2].Value = a.Gradients[n-1].To, min(a.Gradients[n-2].Value, a.Gradients[n-1].Value)
		a.Gradients = a.Gradients[:n-1]
	}
	return a
}

// nearest returns the nearest of the authorities' danger points or overlaps, as seen from another end; nil if one has none.
func (l *line) nearest(all []etcs.Authority, end etcs.Distance, of func(etcs.Authority) *etcs.Beyond) *etcs.Beyond {
	var least *etcs.Beyond
	for _, a := range all {
		if of(a) == nil {
			return nil
		}
		b := *of(a)
		b.Distance, b.Start = b.Distance+a.Distance-end, max(0, b.Start-(a.Distance-end))
		if least != nil {
			b = etcs.Beyond{Distance: min(b.Distance, least.Distance), Release: l.slower(b.Release, least.Release), Seconds: lower(b.Seconds, least.Seconds), Start: max(b.Start, least.Start)}
		}
		least = &b
	}
	return least
}

func (l *line) slower(a, b etcs.Release) etcs.Release {
	if a == b {
		return a
	}
	// The national value may be either side of the other, and a comparison of telegrams can only assume the default.
	national := etcs.Release(min(l.National.Release, site.DefaultNationalValues.Release))
	if a == etcs.National {
		a = national
	} else if b == etcs.National {
		b = national
	}
	if a.Above(b) {
		return b
	}
	return a
}

// covered returns how far some stretches reach from 0 without a gap.
func covered(stretches []etcs.Stretch) (reach etcs.Distance) {
	for _, s := range slices.SortedFunc(slices.Values(stretches), func(a, b etcs.Stretch) int { return cmp.Compare(a.From, b.From) }) {
		if s.From <= reach {
			reach = max(reach, s.To)
		}
	}
	return reach
}

// lowest returns the profile, up to an end, that has the lowest value of some stretches everywhere.
func lowest(stretches []etcs.Stretch, end etcs.Distance) (profile []etcs.Stretch) {
	places := etcs.Changes(end, stretches)
	values := slices.Repeat([]int{math.MaxInt}, len(places))
	for _, s := range stretches {
		for i, _ := slices.BinarySearch(places, s.From); i < len(places) && places[i] < s.To; i++ {
			values[i] = min(values[i], s.Value)
		}
	}
	for i, at := range places {
		if i > 0 && values[i] == values[i-1] {
			continue
		}
		if i > 0 {
			profile[len(profile)-1].To = at
		}
		profile = append(profile, etcs.Stretch{From: at, To: end, Value: values[i]})
	}
	return profile
}

// A train drops a linked group that was not announced while it still expects one, which is for at most this far past it.
const window = 50 * etcs.Metre

// commonLinks returns the links on which all authorities agree, as far as they fit a packet.
func commonLinks(all []etcs.Authority) []etcs.Link {
	links := all[0].Links[:min(len(all[0].Links), maxLinks)]
	for _, a := range all {
		for !slices.Equal(links, a.Links[:min(len(links), len(a.Links))]) {
			links = links[:len(links)-1]
		}
	}
	hides := func(a etcs.Authority) bool {
		n := len(links)
		return n > 0 && n < len(a.Links) && a.Links[n].Distance < links[n-1].Distance+window
	}
	for slices.ContainsFunc(all, hides) {
		links = links[:len(links)-1]
	}
	return links
}
