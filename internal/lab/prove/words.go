package prove

import (
	"fmt"
	"strings"

	"github.com/leu/leu/internal/guard"
)

// assumptions are what package proof's model of a signal comes to.
var assumptions = []string{
	"The signal takes only the steps that its table permits. An aspect stands until the guard has proved it, and a flashing one for a whole period.",
	"In the part 'changes', each relay moves once, at any step of the changeover. In the other parts all move at once.",
	"Each flash phase has any length within the limits, and a flashing aspect begins at any point of one. Lamps of one rate share a flasher.",
	"A lamp that comes on reads as defective for one step or two, and one that goes out for two.",
	"A disturbance turns one lamp over, or puts all out, or is a defective reading. It comes no sooner after a change than the disturbance time and three steps, and the guard recovers from it before the next disturbance or change.",
	"With two flash rates, a disturbance lights no lamp, and keeps that far from each edge of the flashing.",
	"A defective lamp reads as defective whenever it is fed, from any moment on.",
}

var leftOut = []string{
	"the measuring, and the comparison of the bits with the bound, which gives a telegram " + guard.Grace.String() + " more",
	"commands, inputs and conditions on other signals",
	"faults that make a sound picture of other lamps, such as a blown fuse or a stuck flasher",
	"the encoder, the compiler and the computer",
}

func (s *Signal) title() string {
	if len(s.Names) > 1 {
		return "signals " + strings.Join(s.Names, ", ")
	}
	return "signal " + s.Names[0]
}

// Failed reports whether anything is left unproved.
func (r *Report) Failed() bool { return !r.Complete || len(r.Counterexamples) > 0 }

// Text returns the report for people.
func (r *Report) Text() string {
	var b strings.Builder
	for _, s := range r.Signals {
		if fmt.Fprintln(&b, s.title()); s.Unproved != "" {
			fmt.Fprintf(&b, "  not proved: %s\n", s.Unproved)
		}
		for _, p := range s.Parts {
			outcome := fmt.Sprintf("the bound falls within %d ms", p.FallMS)
			if p.counterexample != nil {
				outcome = "a COUNTEREXAMPLE"
			} else if !p.Complete {
				outcome = "CUT SHORT by --max-states"
			}
			fmt.Fprintf(&b, "  %-17s %9d states  %s\n", p.Name, p.States, outcome)
		}
	}
	fmt.Fprintf(&b, "\nAssumed, at steps of %d ms:\n  - %s\nLeft out:\n  - %s\n\n", r.StepMS, strings.Join(r.Assumptions, "\n  - "), strings.Join(r.LeftOut, "\n  - "))
	for _, c := range r.Counterexamples {
		fmt.Fprintf(&b, "counterexample, signal %s, %s: %s\n", c.Signal, c.Part, c.Message)
	}
	switch {
	case len(r.Signals) == 0:
		b.WriteString("Nothing to prove: no signal has lamps.\n")
	case r.Failed():
		fmt.Fprintf(&b, "NOT PROVED, after %d states.\n", r.States)
	default:
		fmt.Fprintf(&b, "Proved in %d states: the guard's bound rises only to what the signal shows, or showed before the last change.\n", r.States)
	}
	return b.String()
}
