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

	timedOut string // why the authority has shrunk in this step, if it has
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
		j.timedOut = ""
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

// report lays a finding to a group's telegram, or without one to the course's last signal.
func (j *judge) report(severity site.Severity, rule string, by *placed, subject, remedy, format string, args ...any) {
	j.reportAt(severity, rule, j.lineOf(by), subject, remedy, format, args...)
}

func (j *judge) reportAt(severity site.Severity, rule string, line int, subject, remedy, format string, args ...any) {
	j.found = append(j.found, finding{severity, rule, line, subject, remedy, fmt.Sprintf(format, args...)})
}

func (j *judge) lineOf(by *placed) int {
	if by != nil && by.line > 0 {
		return by.line
	}
	return j.last().Line
}

// origin returns the line that gives what the present authority has at its end, at a signal: the plan's, unless the telegram is written.
func (j *judge) origin(end *post) (line int, inPlan bool) {
	if end.plan != nil && (j.giver == nil || j.giver.derived) {
		return end.Line, true
	}
	return j.lineOf(j.giver), false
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
	if e.Kind == onboard.TimedOut {
		j.timedOut = e.Why
	} else if e.Kind == onboard.Overspeed && j.timedOut != "" && !j.halted {
		j.outlasts(e)
		return
	}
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

// outlasts reports a brake that a timer has brought on a driver who lost no time.
func (j *judge) outlasts(e onboard.Event) {
	if j.trial.fault {
		return
	}
	end := slices.MinFunc(j.posts, func(a, b post) int { return cmp.Compare(math.Abs(a.at-j.held.End), math.Abs(b.at-j.held.End)) })
	line, _ := j.origin(&end)
	j.reportAt(site.Warning, "timer-too-short", line, "", "lengthen the timer, or start it later",
		"a driver who obeys %s gets the %s at %s, because %s: %s", j.giverWords(), e.Reaction, j.place(j.front), j.timedOut, e.Why)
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
		return "an authority from in rear"
	}
	return j.giver.sender()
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
	if !authorised {
		return
	}
	g, end := j.ahead[next].group, a.End
	if j.drift == 0 {
		end += j.front - j.unit.Front()
	}
	line, inPlan := j.origin(j.postOf(g))
	why, remedy := "it has no release speed", "give the authority a danger point or an overlap with a release speed (D_DP, V_RELEASEDP)"
	if a.Calculated {
		why, remedy = "the release speed that it calculates is 0", "give a fixed release speed, or keep more track clear beyond the signal"
	}
	switch {
	case end < g.at && inPlan:
		line, why = j.lineOf(j.giver), "its authority ends before that, as the aspect also serves a shorter route"
		remedy = "give the encoder an input with the name of the point where the routes part, or each route its own aspects"
	case end < g.at:
		why, remedy = "its authority ends before that", "let the authority reach to the signal"
	case inPlan:
		remedy = "give the signal a release_kmh above 0; or, for a calculated one, a danger_km further on"
	}
	j.reportAt(site.Error, "group-out-of-reach", line, "", remedy,
		"with %s the train stands at %s, %.0f m short of %s, and cannot reach it when the signal clears: %s",
		j.giverWords(), j.place(j.front), j.ahead[next].at-j.antenna(), g, why)
}
