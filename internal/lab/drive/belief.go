package drive

import (
	"fmt"
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
)

// taken holds what the unit now believes against the track.
func (j *judge) taken() {
	a, ok := j.unit.Authority()
	if !ok {
		return
	}
	renewed := a.End != j.held.End || a.Release != j.held.Release || a.EndSpeed != j.held.EndSpeed
	if !renewed && slices.Equal(a.Speeds, j.held.Speeds) && slices.Equal(a.Gradients, j.held.Gradients) {
		return
	}
	// The giver changes only once the speed is supervised, so that a brake at this group is laid to the one before.
	if j.flying || j.unit.Permitted()+braking.ServiceMargin(j.speed) >= j.speed {
		j.giver = j.reading
	}
	if j.drift == 0 {
		shift := j.front - j.unit.Front()
		j.judgeEnd(a, shift)
		j.judgeProfiles(a, shift)
	}
	j.held = a
}

func (j *judge) judgeEnd(a onboard.Authority, shift float64) {
	g, last, end := j.reading, j.last(), a.End+shift
	says := func(rule, remedy, format string, args ...any) {
		j.report(site.Error, rule, g, "", remedy, "%s "+format, append([]any{g.sender()}, args...)...)
	}
	if !last.halts && last.plan != nil && math.Abs(end-last.at) < signalsGroupGap && a.EndSpeed > last.promised+0.01 {
		says("speed-too-high", "lower V_EMA", "allows %.0f km/h at %s, where its aspect announces %.0f km/h", a.EndSpeed/braking.Kmh, last.Name, last.promised/braking.Kmh)
	}
	if !last.halts || last.plan == nil && last.aspect == "" {
		return // nothing is known that could bound it
	}
	stands := fmt.Sprintf("%s, which shows stop at %s", last.Name, j.place(last.at))
	previous := slices.IndexFunc(j.posts, func(p post) bool { return p.endsRoutes() && p.at > end-tolerance })
	switch atLast := previous == len(j.posts)-1; {
	case end > last.at+tolerance:
		says("authority-too-long", "end it at that signal, or send it only while the signal is clear", "gives an authority that ends %.0f m beyond %s", end-last.at, stands)
	case last.plan == nil:
	case a.Supervised+shift > last.at+last.clear+tolerance:
		says("danger-point-too-far", "shorten D_DP or D_OL", "supervises %.0f m beyond %s, where %.0f m are kept clear", a.Supervised+shift-last.at, stands, last.clear)
	case atLast && a.EndSpeed > 0:
		says("authority-too-long", "make V_EMA 0", "allows %.0f km/h at its end, before %s", a.EndSpeed/braking.Kmh, stands)
	case atLast && !a.Calculated:
		if allowed, calculated := j.line.release(last.plan); !calculated && a.Release > allowed+0.01 && a.Release > j.plainRelease(last)+0.01 {
			says("release-speed", "lower it, or change the plan", "has a release speed of %.0f km/h towards %s; the plan allows %.0f km/h", a.Release/braking.Kmh, stands, allowed/braking.Kmh)
		}
	}
}

// plainRelease returns the release speed of a signal's danger point, whatever its overlap's.
func (j *judge) plainRelease(p *post) float64 {
	plain := *p.plan
	plain.Overlap = nil
	speed, _ := j.line.release(&plain)
	return speed
}

func (j *judge) judgeProfiles(a onboard.Authority, shift float64) {
	g := j.reading
	// highest returns the highest value of a profile on a stretch, as far as that lies ahead and before an end.
	highest := func(p braking.Profile, from, to, end float64) (value, at float64) {
		from, to = max(from+tolerance, j.front)-shift, min(to-tolerance-shift, end)
		if from >= to {
			return math.Inf(-1), 0
		}
		value, at = p.At(from), from
		for _, s := range p {
			if s.From > from && s.From < to && s.Value > value {
				value, at = s.Value, s.From
			}
		}
		return value, at + shift
	}
	for _, l := range j.limits {
		if v, at := highest(a.Speeds, l.from, l.end(j.train), a.End); v > l.speed+0.01 {
			j.report(site.Error, "speed-too-high", g, l.what, "lower the speed, or lengthen its restriction; one of the track holds until the train's rear has left it",
				"%s allows %.0f km/h at %s, where %s", g.sender(), min(v/braking.Kmh, 600), j.place(at), l.what)
		}
	}
	for _, s := range j.slopes {
		if perMille, at := highest(a.Gradients, s.From.Metres(), s.To.Metres(), a.Supervised); perMille > s.PerMille+0.01 && !math.IsInf(perMille, 1) {
			j.report(site.Error, "gradient-too-favourable", g, fmt.Sprint(s.Line), "round gradients towards downhill, and look at Q_GDIR: the train brakes too late",
				"%s gives %+.0f per mille at %s, where line %d has %+g", g.sender(), perMille, j.place(at), s.Line, s.PerMille)
		}
	}
	if p := j.postOf(g); p != nil && p.plan != nil && p.plan.Meanings[p.aspect].OnSight && j.unit.Mode() != onboard.OnSight && !j.trial.fault {
		j.report(site.Error, "not-on-sight", g, "", "add a mode profile, packet 80, from the group on",
			"%s gives %s, but %s at %s means on sight", g.sender(), j.unit.Mode(), p.aspect, p.Name)
	}
}
