package leu

import (
	"fmt"
	"slices"
	"time"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

const (
	// The time for an interlocking's relays to follow its command. EULYNX gives a field element 500 ms.
	followTime = time.Second

	// How long pre-signal groups carry a telegram before their signal is released: time for it
	// to pass the output's queue, and for a failure, or a read-back input with the usual timing, to tell.
	leadTime = 150 * time.Millisecond
)

// Command takes the aspect that the interlocking commands of a signal whose drive is "command" or
// "both", and returns the events as [Encoder.Feed] does. An unknown aspect gives the fallback, and an error.
func (e *Encoder) Command(signal, aspect string) ([]Event, error) {
	s, err := e.commanded(signal)
	if err != nil {
		return nil, err
	}
	index := s.table.Index(aspect)
	if index == logic.None || len(s.table.Aspects[index].Patterns) == 0 { // an interim one has none
		index = logic.None
		err = fmt.Errorf("signal %s has no aspect %q", signal, aspect)
	}
	return e.order(s, index, "an unknown aspect is commanded"), err
}

// Withdraw says that a signal's command can no longer be trusted, and why. Its balises get the fallback until the next command.
func (e *Encoder) Withdraw(signal, why string) ([]Event, error) {
	s, err := e.commanded(signal)
	if err != nil {
		return nil, err
	}
	return e.order(s, logic.None, why), nil
}

func (e *Encoder) commanded(name string) (*signal, error) {
	i, known := e.signalNamed[name]
	if !known || e.signals[i].order == nil {
		return nil, fmt.Errorf("there is no signal %q that takes commands", name)
	}
	return &e.signals[i], nil
}

func (e *Encoder) order(s *signal, aspect int, doubt string) []Event {
	e.beginInput()
	o := s.order
	if aspect != o.aspect {
		o.aspect, o.since, o.agreed, o.complained = aspect, e.now, e.now, false
	}
	o.doubt = doubt
	s.obey(e, false)
	s.tellKnown(e)
	e.switchBalises()
	return e.events
}

// beginInput dates an input that comes between two steps.
func (e *Encoder) beginInput() {
	e.forgetEvents()
	e.now = max(e.now, e.Elapsed())
}

// SetLuminosity says whether a signal is set for day or for night, which rules out the lit states of the other.
// The lamps have a second to follow.
func (e *Encoder) SetLuminosity(signal string, l sinterface.Luminosity) error {
	i, known := e.signalNamed[signal]
	if !known {
		return fmt.Errorf("there is no signal %q", signal)
	}
	if s := &e.signals[i]; l != s.luminosity {
		s.luminosity, s.dimsAt = l, e.now+followTime
		s.dim(e, sinterface.AnyLuminosity)
	}
	return nil
}

// SetOutputFailed says whether a balise's output device has failed, and returns the events as [Encoder.Feed] does.
// The rest of its group, and in-fill for it, then get the fallback. While that of a pre-signal group has, its signal is not released to a less restrictive aspect.
func (e *Encoder) SetOutputFailed(balise string, failed bool) ([]Event, error) {
	i := e.baliseIndex(balise)
	if i < 0 {
		return nil, fmt.Errorf("there is no switched balise %q", balise)
	}
	e.beginInput()
	e.balises[i].failed = failed
	e.touch(e.balises[i].group)
	for i := range e.signals {
		if s := &e.signals[i]; s.order != nil {
			s.obey(e, false)
			s.tellKnown(e)
		}
	}
	e.switchBalises()
	return e.events, nil
}

// An order is what the interlocking commands of a signal.
type order struct {
	drive       site.Drive
	substitutes [][]int // for each aspect: those that the signal shows when its lamps fail
	preSignal   []int   // the balises that lead it

	aspect int           // or None
	doubt  string        // why it is None
	since  time.Duration // when it was commanded; with pre-signal groups, when they last began to lead

	agreed     time.Duration // when the lamps last showed it
	complained bool          // of a difference, or of a failed output
}

func newOrder(s *site.Signal) *order {
	o := &order{drive: s.Drive, aspect: logic.None, doubt: "no command yet"}
	for i := range s.Aspects {
		var substitutes []int
		for _, a := range s.Substitutes(&s.Aspects[i]) {
			substitutes = append(substitutes, site.Index(s.Aspects, a.Name))
		}
		o.substitutes = append(o.substitutes, substitutes)
	}
	return o
}

// accounts reports whether the command explains what the lamps show. A nil order explains anything.
func (o *order) accounts(shown int, now time.Duration) bool {
	return o == nil || o.aspect == shown || o.aspect != logic.None && now-o.since >= followTime && slices.Contains(o.substitutes[o.aspect], shown)
}

// obey works out a commanded signal's aspect.
func (s *signal) obey(e *Encoder, lampsTold bool) {
	switch o := s.order; {
	case o.aspect == logic.None:
		s.logic.Expect(logic.None)
		s.lead(e, logic.None, saying(o.doubt))
		s.settle(e, logic.None, false, saying(o.doubt), s.reason.text[0] != o.doubt)
	case o.drive == site.ByBoth:
		s.compare(e, lampsTold)
	default:
		s.release(e)
	}
}

// compare sends nothing less restrictive than either the command or the lamps.
func (s *signal) compare(e *Encoder, lampsTold bool) {
	o, lamps := s.order, s.verdict.Aspect
	// Lamps that were dark on purpose may stay so until the relays have followed.
	if s.table.Aspects[o.aspect].OnCommand || e.now-o.since >= followTime {
		s.logic.Expect(o.aspect)
	}
	commanded, proved := s.aspectName(o.aspect), s.verdict.Reason.Cause == logic.Proved
	if both := s.logic.Degrade(o.aspect, lamps); both == lamps || slices.Contains(o.substitutes[o.aspect], lamps) {
		s.settle(e, lamps, proved, s.lampReason, lampsTold)
	} else {
		s.settle(e, both, false, saying(commanded, " is commanded, while the lamps justify ", s.aspectName(lamps)), lampsTold)
	}
	if lamps == o.aspect && proved {
		o.agreed, o.complained = e.now, false
	} else if !o.complained && e.now-o.agreed > followTime+s.logic.ProofTime() {
		why := saying(commanded, " is commanded, but the lamps prove no aspect")
		if o.complained = true; proved {
			why = saying(commanded, " is commanded, but the lamps show ", s.aspectName(lamps))
		}
		e.emit(Event{Kind: WarningEvent, Signal: s.name, Reason: why})
	}
}

// release lets a signal without lamps show its command. A restriction takes effect at once;
// anything else only when its pre-signal groups have carried it for a while.
func (s *signal) release(e *Encoder) {
	o, commanded := s.order, s.aspectName(s.order.aspect)
	meanwhile := s.logic.Degrade(o.aspect, s.aspect)
	if s.aspect == logic.None && s.table.Aspects[o.aspect].Stop {
		meanwhile = o.aspect
	}
	ready := len(o.preSignal) == 0 || meanwhile == o.aspect
	if failed := slices.IndexFunc(o.preSignal, e.outputFailed); !ready && failed >= 0 {
		why := saying(commanded, " is withheld: the output has failed of pre-signal balise ", e.balises[o.preSignal[failed]].Name)
		if o.since = e.now; !o.complained {
			o.complained = true
			e.emit(Event{Kind: WarningEvent, Signal: s.name, Reason: why})
		}
		s.lead(e, meanwhile, why)
		s.settle(e, meanwhile, s.proved && meanwhile == s.aspect, why, false)
		return
	}
	s.lead(e, o.aspect, saying(commanded, " commanded"))
	if ready || e.now-o.since >= leadTime {
		s.settle(e, o.aspect, true, saying(commanded, " commanded"), false)
	} else {
		s.settle(e, meanwhile, s.proved && meanwhile == s.aspect, saying(commanded, " commanded, and its pre-signal groups switch first"), false)
	}
}

func (s *signal) lead(e *Encoder, aspect int, why Reason) {
	if e.states[s.leadingState] != aspect {
		e.setState(s.leadingState, aspect, why)
	}
}
