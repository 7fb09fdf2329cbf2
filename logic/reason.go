package logic

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Cause is the kind of reason behind a verdict.
type Cause uint8

// The causes. Among the faults, from DefectiveLevel to NotProved, an earlier one tells more.
const (
	StartUp        Cause = iota // no aspect has been proved yet
	Proved                      // the lamps prove the aspect
	StopLamp                    // a lamp of a stop aspect lights
	Suspected                   // the lamps could be showing more than one aspect
	DefectiveLevel              // a chamber is outside its windows
	Chatter                     // a chamber is disturbed too often
	BadFlasher                  // a chamber flashes outside the limits
	NoAspect                    // the lamps are no aspect's
	NotProved                   // a change has gone on for too long
	Unlisted                    // the aspect may not follow the last one
	AwaitingStop                // the automaton believes only a stop aspect
	Witnessed                   // the aspect may not follow what the lamps showed on the way
)

// A Reason says why. It is worded only when asked, so that making one allocates nothing.
type Reason struct {
	Cause   Cause
	Chamber int // for StopLamp, DefectiveLevel, Chatter and BadFlasher

	rules         *rules
	lit, flashing lamps
	from, to      int
	period        period
}

// String words the reason. That of a FAULTY chamber leaves it to the caller to name the chamber.
func (r Reason) String() string {
	t := r.rules
	switch r.Cause {
	case Proved:
		return t.Aspects[r.to].Name + " proved"
	case StopLamp:
		return "stop lamp " + t.Chambers[r.Chamber] + " lit"
	case Suspected:
		if r.flashing != 0 {
			return r.picture() + " where no aspect explains it: a relay or the flasher crossed?"
		}
		return fmt.Sprintf("%s: could be %s", r.picture(), r.candidates())
	case DefectiveLevel:
		return "outside its windows"
	case Chatter:
		return fmt.Sprintf("%d disturbances within a second: loose contact?", chatter)
	case BadFlasher:
		return fmt.Sprintf("flashing at %.2f Hz and %.0f %% lit (%s): flasher faulty?", r.period.hertz(), 100*r.period.fill(), r.flashLimits())
	case NoAspect:
		if r.lit|r.flashing == 0 {
			return "all lamps dark, which is no aspect: supply lost or fuse blown?"
		}
		return r.picture() + ", which is no aspect: fuse blown, or a relay or the flasher stuck?"
	case NotProved:
		return fmt.Sprintf("no aspect proved within %.3g s: lamps changing all the time?", t.patience.Seconds())
	case Unlisted:
		return fmt.Sprintf("%s to %s is not a permitted transition", t.Aspects[r.from].Name, t.Aspects[r.to].Name)
	case Witnessed:
		if r.lit == 0 {
			return fmt.Sprintf("%s may not follow what the lamps showed before the reload", t.Aspects[r.to].Name)
		}
		return fmt.Sprintf("%s may not follow %s, which was %s: fuse blown?", t.Aspects[r.to].Name, r.picture(), r.candidates())
	case AwaitingStop:
		return fmt.Sprintf("the lamps show %s, but %s must be proved first", t.Aspects[r.to].Name, t.Aspects[t.stop].Name)
	}
	return "start-up"
}

func (r Reason) picture() string {
	var parts []string
	for i, these := range []lamps{r.lit &^ r.flashing, r.flashing} {
		var names []string
		for chamber, name := range r.rules.Chambers {
			if these.has(chamber) {
				names = append(names, name)
			}
		}
		if names != nil {
			parts = append(parts, list(names, "and")+[]string{" lit", " flashing"}[i])
		}
	}
	return cmp.Or(strings.Join(parts, " with "), "all lamps dark")
}

func (r Reason) candidates() string {
	var names []string
	for _, row := range r.rules.rows {
		if row.shows(r.lit) {
			names = append(names, r.rules.Aspects[row.aspect].Name)
		}
	}
	return cmp.Or(list(slices.Compact(names), "or"), "a slow changeover, or a fault")
}

func (r Reason) flashLimits() string {
	var limits []string
	for _, f := range r.rules.Flashes {
		limits = append(limits, f.String())
	}
	if limits == nil {
		return "no aspect flashes"
	}
	return "valid is " + strings.Join(limits, ", or ")
}

func list(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
