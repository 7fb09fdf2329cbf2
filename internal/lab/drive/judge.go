package drive

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/leu/leu/internal/etcs/braking"
	"github.com/leu/leu/internal/etcs/onboard"
	"github.com/leu/leu/internal/site"
)

// tolerance is for distances that are rounded to whole metres.
const tolerance = 1.001

// A trial is a run that is yet to be made, and what is expected of it.
type trial struct {
	*course
	train *Train
	drift float64

	// With a fault the train may be stopped anywhere, and only what is unsafe counts.
	fault bool
	// The driver overlooks this signal, or cannot know that its group orders a stop.
	mustStop *post
	severity site.Severity // if he is not stopped
}

// A judge follows one run.
type judge struct {
	*run
	trial    trial
	line     *line
	found    []finding
	giver    *placed           // of the present authority
	held     onboard.Authority // as it was last judged
	halted   bool              // the unit has ordered a stop
	haltedAt float64           // from this speed
	chart    *Trace

	// At the release speed a driver goes by the signal, which he can see. So its lower speed does not surprise him.
	releasing bool
}

// stepSeconds is how often the driver looks at his display.
const stepSeconds = 1

// judge makes a trial's run, and draws it on a trace if it is given one.
func (l *line) judge(t trial, trace *Trace) []finding {
	j := &judge{trial: t, line: l, chart: trace}
	j.run = l.newRun(t.course, t.train, j.event)
	j.drift = t.drift
	j.held, _ = j.unit.Authority()
	last := t.last()
	goal := last.at - 1 // of the front
	if g := t.groupAt(last); g != nil {
		_, to := g.span()
		goal = to + t.train.Antenna
	}
	switch {
	case t.mustStop != nil:
		goal = t.mustStop.at + runOut + 0.1*(t.mustStop.at-t.start)
	case last.halts:
		j.stopBefore(last)
		goal = j.stopAt - tolerance
	case t.fault:
		goal = min(goal, t.post(t.next).at+runOut)
	}
	for j.front < goal || j.speed > 0 && (j.halted || j.stopAt < math.Inf(1)) {
		before := j.speed
		if j.brake() == onboard.NoReaction {
			j.releasing = j.held.End-j.unit.Front() < runOut && j.speed <= j.held.Release+creep
		}
		j.step(stepSeconds)
		j.standIn()
		j.chart.draw(j.run)
		if j.speed == 0 && (j.halted || before == 0 && j.allowed == 0) {
			break
		}
	}
	j.conclude(goal)
	return j.found
}

// standIn trips the train at a group that orders a stop, but whose bits are not known.
func (j *judge) standIn() {
	if p := j.trial.mustStop; p != nil && !j.halted {
		if g := j.groupAt(p); g != nil && g.own == nil && j.reading == g && (len(j.ahead) == 0 || j.ahead[0].group != g) {
			j.forced, j.halted, j.haltedAt = onboard.Trip, true, j.speed
		}
	}
}

func (j *judge) report(severity site.Severity, rule string, by *placed, subject, remedy, format string, args ...any) {
	line := j.last().Line
	if by != nil && by.line > 0 {
		line = by.line
	}
	j.found = append(j.found, finding{severity, rule, line, subject, remedy, fmt.Sprintf(format, args...)})
}

// identified returns the group of an identity that is nearest to the train, or nil.
func (j *judge) identified(id onboard.Identity) (nearest *placed) {
	for i := range j.groups {
		if g := &j.groups[i]; g.id == id && (nearest == nil || math.Abs(g.at-j.front) < math.Abs(nearest.at-j.front)) {
			nearest = g
		}
	}
	return nearest
}

func (j *judge) event(e onboard.Event) {
	j.chart.note(j.run, e)
	// A train whose odometer is wrong learns at a group that it is nearer to its target. No telegram can spare it that.
	if j.halted || e.Kind == onboard.Overspeed && (j.releasing || j.drift != 0) {
		return
	}
	if e.Reaction != onboard.NoReaction && e.Kind != onboard.Overspeed {
		j.halted, j.haltedAt = true, j.speed
	}
	if e.Kind == onboard.Taken {
		j.taken()
	} else if !j.trial.fault && j.trial.mustStop == nil {
		j.unusable(e)
	}
}

// unusable reports what should not happen to a driver who does as he is told.
func (j *judge) unusable(e onboard.Event) {
	g, from, here := j.identified(e.Group), j.identified(e.From), j.place(j.front)
	name, announcer := e.Group.String(), "the linking"
	if g != nil {
		name = g.name
	}
	if from != nil {
		announcer = "the linking in " + from.sender()
	}
	g = cmp.Or(g, j.reading)
	switch e.Kind {
	case onboard.Relocated:
		if off := math.Abs(e.Metres); off > tolerance && j.drift == 0 && j.path != nil {
			severity := site.Warning
			if off > g.accuracy {
				severity = site.Error
			}
			j.report(severity, "linking-distance", from, name, "correct D_LINK: the train moves all that it has stored by as much",
				"%s puts group %s %.0f m from where it lies, at %s", announcer, name, off, j.place(g.at))
		}
	case onboard.LinkingFailed:
		j.report(site.Error, "linking-reaction", from, name, "announce each linked group of the route in order, with its true distance and direction",
			"%s fails for group %s, with %s at %s: %s", announcer, name, e.Reaction, here, e.Why)
	case onboard.Unannounced:
		severity := site.Warning
		if g.signal != "" {
			severity = site.Error
		}
		j.report(severity, "group-not-announced", from, name, "announce it, or end the linking before it",
			"%s leaves out group %s at %s, so the train drops its message, and would drop a stop", announcer, name, j.place(g.at))
	case onboard.Inconsistent:
		j.report(site.Error, "message-dropped", g, "", "give the balises of the group one header, and counters that match",
			"the train drops %s at %s, with %s: %s", g.sender(), here, e.Reaction, e.Why)
	case onboard.StopOrdered:
		j.report(site.Error, "needless-trip", g, "", "send no stop order to a train that the signals let pass; look at Q_DIR too",
			"%s trips the train at %s: %s", g.sender(), here, e.Why)
	case onboard.Refused:
		j.halted = true
		j.report(site.Error, "authority-refused", g, "", "let the speed and gradient profiles reach from the group to the end of the danger point or overlap",
			"the train refuses the authority in %s at %s: %s", g.sender(), here, e.Why)
	case onboard.InfillIgnored:
		j.report(site.Error, "in-fill-ignored", g, "", "announce the main signal's group by packet 5, in this telegram before packet 136 or in a group in rear",
			"the train ignores the in-fill in %s at %s: %s", g.sender(), here, e.Why)
	case onboard.Overspeed:
		severity, remedy := site.Error, "announce the lower speed in the telegram before, by its speed profile or its end of authority"
		if _, _, infill := g.infill(); infill && g.own.role == site.DistantSignal {
			// In-fill may say no more than its main group, whose speed can be a nearer target than a stop at the signal was.
			severity, remedy = site.Warning, "move the in-fill group to where a train that is braking for the signal is slow enough for its speed"
		}
		j.report(severity, "braked", cmp.Or(j.giver, g), name, remedy,
			"a driver who obeys %s gets the %s after %s, at %s: %s", j.giverWords(), e.Reaction, g.sender(), here, e.Why)
	case onboard.Overran:
		j.report(site.Error, "needless-trip", j.giver, "", "let the authority reach beyond the group that renews it",
			"the train is tripped at %s, where it passes the end of %s", here, j.giverWords())
	default:
	}
}

func (j *judge) giverWords() string {
	if j.giver == nil {
		return "the authority with which it came"
	}
	return j.giver.sender()
}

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

// postOf returns the signal at which a group lies, or nil.
func (c *course) postOf(g *placed) *post {
	if i := slices.IndexFunc(c.posts, func(p post) bool { return p.Name == g.signal && p.at >= g.at }); i >= 0 {
		return &c.posts[i]
	}
	return nil
}

// conclude judges where the run has ended.
func (j *judge) conclude(goal float64) {
	t := j.trial
	switch stop := t.mustStop; {
	case stop != nil && !j.halted && j.front >= goal:
		g := j.groupAt(stop)
		j.report(t.severity, "stop-dropped", g, "", "announce the group with a linking reaction, and let the telegram order a stop in a message whose counters match",
			"the train runs past %s at %s, and %s does not stop it", stop.Name, j.place(stop.at), g.sender())
	case t.fault:
	case stop != nil && j.halted && (j.giver != nil || stop.plan != nil) && j.front > stop.at+stop.clear:
		by := j.giver
		if stop.plan != nil {
			by = nil // the release speed is the signal's
		}
		j.report(site.Warning, "release-overrun", by, stop.Name, "lower the release speed, let the train calculate it, or keep more track clear; a fixed one is the engineer's risk",
			"a driver who passes %s at stop at the release speed of %.0f km/h is tripped, and stands %.0f m beyond it, where %.0f m are clear",
			stop.Name, j.haltedAt/braking.Kmh, j.front-stop.at, stop.clear)
	case !j.halted && j.front < goal:
		j.stuck()
	}
}

func (j *judge) stuck() {
	next := slices.IndexFunc(j.ahead, func(b balise) bool { p := j.postOf(b.group); return p != nil && p.endsRoutes() })
	a, authorised := j.unit.Authority()
	if next < 0 || j.ahead[next].at > j.last().at {
		return // it is before the end of a track
	}
	g := j.ahead[next].group
	why, remedy := "it has no release speed", "give the authority a danger point or an overlap with a release speed (D_DP, V_RELEASEDP)"
	switch {
	case !authorised:
		return
	case a.End+j.front-j.unit.Front() < g.at && j.drift == 0:
		why, remedy = "its authority ends before that", "let the authority reach to the signal"
	case a.Calculated:
		why, remedy = "the release speed that it calculates is 0", "give a fixed release speed, or keep more track clear beyond the signal"
	}
	j.report(site.Error, "group-out-of-reach", j.giver, "", remedy,
		"with %s the train stands at %s, %.0f m short of %s, and cannot reach it when the signal clears: %s",
		j.giverWords(), j.place(j.front), j.ahead[next].at-j.antenna(), g, why)
}
