package replay

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/telegrams"
)

// A Summary is a [Sink] that counts. Its size does not grow with the length of a run.
type Summary struct {
	Elapsed                              time.Duration
	Aspects, Faults, Fallbacks, Warnings int // fallbacks after the one at start-up

	start    time.Duration   // of the run, which need not be that of the capture
	believed map[string]bool // by signal: it is not at the fallback
	balises  []*baliseSummary
	byName   map[string]*baliseSummary
}

type baliseSummary struct {
	name      string
	telegrams []string // in the order of their first use
	time      map[string]time.Duration
	sent      string
	since     time.Duration
}

// Take counts the events.
func (s *Summary) Take(events []leu.Event) error {
	s.add(events)
	return nil
}

// End notes the length of the run.
func (s *Summary) End(elapsed time.Duration) error {
	s.Elapsed = elapsed
	return nil
}

func (s *Summary) add(events []leu.Event) {
	for i := range events {
		switch e := &events[i]; {
		case e.Kind == leu.TelegramEvent:
			s.addTelegram(e)
		case e.Kind == leu.AspectEvent:
			s.Aspects++
			s.believe(e.Signal, true)
		case e.Kind == leu.RestrictionEvent && s.balises == nil: // without a balise, the signals' own falls count
			if e.Aspect == "" && s.believed[e.Signal] {
				s.Fallbacks++
			}
			s.believe(e.Signal, e.Aspect != "")
		case e.Kind == leu.WarningEvent:
			s.Warnings++
		case e.Kind == leu.ChamberEvent && e.State == logic.Faulty:
			s.Faults++
		}
	}
}

func (s *Summary) believe(signal string, believed bool) {
	if s.believed == nil {
		s.believed = map[string]bool{}
	}
	s.believed[signal] = believed
}

func (s *Summary) addTelegram(e *leu.Event) {
	b, name := s.byName[e.Balise], e.Telegram.Name()
	switch {
	case b == nil:
		s.start = e.Time
		b = &baliseSummary{name: e.Balise, time: map[string]time.Duration{}}
		if s.balises = append(s.balises, b); s.byName == nil {
			s.byName = map[string]*baliseSummary{}
		}
		s.byName[b.name] = b
	case name == telegrams.FallbackName:
		s.Fallbacks++
	}
	b.time[b.sent] += e.Time - b.since
	if b.sent, b.since = name, e.Time; !slices.Contains(b.telegrams, name) {
		b.telegrams = append(b.telegrams, name)
	}
}

// Line gives the length of the run and the counts.
func (s *Summary) Line() string {
	return fmt.Sprintf("%.3f s: %s proved, %s, %s after start-up, %s", (s.Elapsed - s.start).Seconds(),
		count(s.Aspects, "aspect"), count(s.Faults, "chamber fault"), count(s.Fallbacks, "fallback"), count(s.Warnings, "warning"))
}

func (s *Summary) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "Summary of %s\n", s.Line())
	for _, b := range s.balises {
		var shares []string
		for _, name := range b.telegrams {
			total := b.time[name]
			if name == b.sent {
				total += s.Elapsed - b.since
			}
			shares = append(shares, fmt.Sprintf("%s %.2f s", name, total.Seconds()))
		}
		fmt.Fprintf(&text, "  %s was sent %s; at the end %s\n", b.name, strings.Join(shares, ", "), b.sent)
	}
	return text.String()
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
