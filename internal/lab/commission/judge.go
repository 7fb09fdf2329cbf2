package commission

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/capture/calibrate"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
)

const (
	thinMargin = 0.1 // of a window's width
	lasting    = 0.1 // the share of the time for which a value outside its window is no disturbance
)

// judgeUnits leaves out the channels whose crossing explains their unit.
func (q *inquiry) judgeUnits() {
	for name, f := range q.units {
		if i := slices.IndexFunc(q.roles, func(r *role) bool { return r.Name == name }); i < 0 || q.carries[i] == i || q.carries[i] < 0 {
			q.findings = append(q.findings, f)
		}
	}
	slices.SortStableFunc(q.findings, func(a, b site.Finding) int { return a.Line - b.Line })
}

// judgeSteps reports the steps that are not in the recording, and what lies between the others for longer than a change takes.
func (q *inquiry) judgeSteps(r *Report, stretches []stretch, places []int, start time.Duration) {
	var missing []string
	for i, at := range places {
		if at < 0 {
			missing = append(missing, fmt.Sprintf("%d (%s)", i+1, r.Steps[i].Step))
		}
	}
	if missing != nil {
		q.report(site.Error, "not-found", 0, fmt.Sprintf("give the steps as they were shown, and hold each for %g s", r.Hold),
			"of the %d steps, the recording does not show %s", len(places), list(missing))
	}
	found := slices.DeleteFunc(slices.Clone(places), func(at int) bool { return at < 0 })
	if len(found) == 0 {
		return
	}
	var outside []string
	for i, t := range stretches {
		when := fmt.Sprintf("from %.1f to %.1f s", seconds(t.from, start), seconds(t.to, start))
		switch {
		case slices.Contains(found, i) || t.to-t.from <= 2*q.meter.longestPhase():
		case i > found[0] && i < slices.Max(found):
			q.report(site.Warning, "extra-step", 0, "add it to the steps; if the interlocking fell back by itself, look for a failed lamp",
				"%s the channels show %s, which is not among the steps there", when, q.shows(t.picture, nil))
		case isActive(t.picture) && !slices.Equal(t.picture, q.atRest()):
			outside = append(outside, when)
		}
	}
	// Crossed wires can make another part of the recording look just like the steps.
	if outside != nil {
		q.report(site.Warning, "extra-step", 0, "give all that was shown with --shown, or choose the part with --from and --to; until then the steps may have been found in the wrong place",
			"before the first step or after the last, the recording shows more: %s", list(outside))
	}
}

// judgeMargins returns the surveys of the chambers that were tried. Those of a miswired one mean nothing, and are left out.
func (q *inquiry) judgeMargins() (surveys []calibrate.Survey) {
	for _, survey := range q.surveyor.Surveys() {
		i := slices.IndexFunc(q.roles, func(r *role) bool { return r.of == survey.Signal && r.circuit() == survey.Chamber })
		if i < 0 || slices.ContainsFunc(q.circuit(i), func(k int) bool { return q.carries[k] != k }) {
			continue
		}
		// Direct current has no frequency to keep a margin to, though its ripple has.
		survey.Margins = slices.DeleteFunc(survey.Margins, func(m calibrate.Margin) bool { return m.Window == [2]float64{} })
		line := q.roles[i].signal.Chambers[q.roles[i].chamber].Line
		if surveys = append(surveys, survey); survey.Reversed {
			own := q.circuit(i)
			q.faults[own[1]] = "reversed"
			q.report(site.Error, "reversed", q.roles[own[1]].Line, "turn the sensor round, or give its channel sign: -1",
				"%s is reversed, or else %s: power flows backwards in %s", q.roles[own[1]].Name, q.roles[own[0]].Name, q.place(i))
			continue
		}
		for _, m := range survey.Margins {
			measured := fmt.Sprintf("%s, %s: %s is %.4g to %.4g, and its window %g to %g", q.place(i), m.State, m.Quantity, m.Min, m.Max, m.Window[0], m.Window[1])
			if m.Quantity == site.QuantityKeys[sinterface.Current] && m.Max < m.Window[0]/4 {
				q.mark(i, current, "dead")
				q.report(site.Error, "dead", line, "check the bulb, and the sensor's gain", "%s is dead: it draws only %.3g mA, where lit is %g to %g", q.place(i), m.Max, m.Window[0], m.Window[1])
				break
			}
			if m.Outside > lasting*m.Seconds {
				q.mark(i, map[string]string{site.QuantityKeys[sinterface.Voltage]: voltage, site.QuantityKeys[sinterface.Current]: current}[m.Quantity], "outside its window")
				q.report(site.Error, "outside-window", line, "check the lamp, the supply, and the channel's gain and offset; 'leu measure -c' has hints", "%s", measured)
			} else if m.Margin < thinMargin*(m.Window[1]-m.Window[0]) {
				q.report(site.Warning, "thin-margin", line, "adjust the supply or the transformer's tap, or hold the window against the lamp's data sheet",
					"%s, which leaves a thin margin of %.2g", measured, m.Margin)
			}
		}
	}
	return surveys
}

// mark notes a fault for the channels of one kind in role i's circuit; "" is every kind.
func (q *inquiry) mark(i int, kind, fault string) {
	for _, k := range q.circuit(i) {
		if kind == "" || q.roles[k].kind == kind {
			q.faults[k] = fault
		}
	}
}

// A listener follows the encoder's events.
type listener struct {
	events   []leu.Event
	believed map[string]string // by signal or input
	reasons  map[string]string // why it is at the fallback, or in doubt
	sent     map[string]string // by balise
}

// hear takes the next event, unless it comes after a time.
func (l *listener) hear(until float64) bool {
	if len(l.events) == 0 || l.events[0].Time.Seconds() > until {
		return false
	}
	switch e := &l.events[0]; e.Kind {
	case leu.AspectEvent:
		l.believed[e.Signal], l.reasons[e.Signal] = e.Aspect, ""
	case leu.RestrictionEvent:
		if l.believed[e.Signal], l.reasons[e.Signal] = "", ""; e.Aspect == "" {
			l.reasons[e.Signal] = e.Reason.String()
		}
	case leu.InputEvent:
		if l.believed[e.Input], l.reasons[e.Input] = e.Position, ""; e.Position == "" {
			l.reasons[e.Input] = e.Reason.String()
		}
	case leu.TelegramEvent:
		l.sent[e.Balise] = e.Telegram.Name()
	}
	l.events = l.events[1:]
	return true
}

// followEncoder notes what the encoder had proved, and was sending, at the end of each step.
// With blame, where nothing else explains it, a step that it did not believe is a finding.
func (q *inquiry) followEncoder(r *Report, start time.Duration, blame bool) {
	l := listener{q.events, map[string]string{}, map[string]string{}, map[string]string{}}
	state, barred, balises := resting(q.site), map[string]bool{}, q.site.SwitchedBalises()
	for i, step := range q.steps {
		result := &r.Steps[i]
		if signal := site.Find(q.site.Signals, step.Of); signal != nil {
			from, to := site.Find(signal.Aspects, state[step.Of]), site.Find(signal.Aspects, step.To)
			if barred[step.Of] = barred[step.Of] && !to.Restricts(); i > 0 && !permitted(signal, from, to) {
				barred[step.Of] = true
				q.report(site.Warning, "not-permitted", from.Line, "go by way of stop, or add it to next", "step %d: %s may not follow %s", i+1, result.Step, from.Name)
			}
		}
		if state[step.Of] = step.To; !result.Found {
			continue
		}
		// A flashing's stretch may end with a phase that is in truth the next step's, so the last belief in it counts.
		note := func() {
			if l.believed[step.Of] == step.To {
				result.Proved, result.Telegrams = true, telegramsOf(balises, step, l.sent)
			}
		}
		for note(); l.hear(result.To - start.Seconds()); {
			note()
		}
		switch {
		case !blame || barred[step.Of]:
		case l.reasons[step.Of] != "" && (result.Proved || result.To-result.From > r.Hold/2):
			q.report(site.Error, "not-believed", 0, "'leu replay' on the recording tells more", "step %d, %s: the encoder trusts nothing: %s", i+1, result.Step, l.reasons[step.Of])
			barred[step.Of] = true // what follows until stop is no news
		case !result.Proved:
			q.report(site.Warning, "too-short", 0, fmt.Sprintf("hold each step for %g s", r.Hold),
				"step %d, %s, lasts %.1f s, in which the encoder does not prove it", i+1, result.Step, result.To-result.From)
		}
	}
}

// telegramsOf returns what the balises that depend on a step's signal or input are sent, as "A1 S2".
func telegramsOf(balises []*site.Balise, step Step, sent map[string]string) (telegrams []string) {
	for _, b := range balises {
		depends := func(c site.Choice) bool {
			return slices.ContainsFunc(conditionsOf(b, &c), func(c site.Condition) bool { return c.Of.Name == step.Of })
		}
		if slices.ContainsFunc(b.Telegrams, depends) {
			telegrams = append(telegrams, b.Name+" "+sent[b.Name])
		}
	}
	return telegrams
}

// judgeCoverage reports what the steps leave untried.
func (q *inquiry) judgeCoverage() {
	const remedy = "'leu commission' without a capture prints steps that show it"
	p := planner{site: q.site, state: resting(q.site), sent: map[*site.Choice]bool{}, balises: q.site.SwitchedBalises()}
	for _, step := range q.found {
		p.take(step)
	}
	for _, name := range append(LampSignals(q.site), site.Names(movableInputs(q.site))...) {
		rest := resting(q.site)[name]
		moved := slices.ContainsFunc(q.found, func(step Step) bool { return step.Of == name })
		never := slices.DeleteFunc(slices.Clone(settable(q.site, name)), func(to string) bool {
			return slices.Contains(q.found, Step{name, to}) || to == rest && moved && q.found[0].Of != name
		})
		if len(never) > 0 {
			q.report(site.Warning, "never-shown", 0, remedy, "%s never shows %s", name, list(never))
		}
	}
	for _, b := range p.balises {
		var never []string
		for i := range b.Telegrams {
			if c := &b.Telegrams[i]; !p.sent[c] && slices.Contains(q.found, Step{b.Signal.Name, c.Aspect.Name}) && canBeShown(q.site, b, c) {
				never = append(never, c.Name)
			}
		}
		if never != nil {
			q.report(site.Warning, "never-shown", b.Line, remedy, "the conditions of %s on balise %s never hold", list(never), b.Name)
		}
	}
	alike := map[string][]int{}
	for i, r := range q.roles {
		key := r.kind + string(q.wanted[i])
		if isActive(q.wanted[i]) && !slices.ContainsFunc(alike[key], func(k int) bool { return r.sameCircuit(q.roles[k]) }) {
			alike[key] = append(alike[key], i)
		}
	}
	var groups []string
	for _, roles := range alike {
		if len(roles) > 1 {
			groups = append(groups, q.names(roles))
		}
	}
	if slices.Sort(groups); groups != nil {
		q.report(site.Warning, "not-told-apart", 0, "show an aspect that lights only one of them, or pull one's fuse and see which channel falls",
			"no step tells these from each other, so they may be crossed: %s", strings.Join(groups, "; "))
	}
}
