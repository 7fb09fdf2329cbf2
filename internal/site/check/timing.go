package check

import (
	"fmt"
	"math"
	"time"

	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
)

var timingRules = []Rule{
	{"timing", site.Error, "timing that cannot tell a disturbance from a flash phase", eachSignal(timing)},
	{"flash-rates-overlap", site.Error, "two flash rates that one lamp could have at once", eachSignal(flashRatesOverlap)},
	{"flash-phases-alike", site.Warning, "a slower flash rate whose phases can pass for those of a faster one", eachSignal(flashPhasesAlike)},
	{"inrush-hides-overcurrent", site.Warning, "a flashing lamp whose lit phase can be so short that too high a current passes for its inrush", eachSignal(inrushHidesOvercurrent)},
	{"reaction-time", site.Note, "the worst reaction time, and the distance run in it at line speed", eachSignal(reactionTime)},
}

// Measuring can move each edge of a phase by half of this.
const measuring = 60 * time.Millisecond

func seconds(s float64) time.Duration { return time.Duration(math.Round(s*1000)) * time.Millisecond }

func sound(f logic.Flash) bool { return f.MinHertz <= f.MaxHertz && f.MinFill <= f.MaxFill }

func shortestPhase(f logic.Flash) time.Duration {
	return seconds(min(f.MinFill, 1-f.MaxFill) / f.MaxHertz)
}
func longestPhase(f logic.Flash) time.Duration {
	return seconds(max(f.MaxFill, 1-f.MinFill) / f.MinHertz)
}

func timing(p *pass, s *site.Signal) {
	for _, f := range s.Flashes {
		if phase := shortestPhase(f.Flash); sound(f.Flash) && s.Timing.Disturbance+measuring > phase {
			p.report(s.TimingLine, fmt.Sprintf("keep disturbance_ms %d ms below the shortest phase, or narrow the flash limits", measuring.Milliseconds()),
				"signal %s: a flash phase can be as short as %d ms, which cannot be told from a disturbance of %d ms", s.Name, phase.Milliseconds(), s.Timing.Disturbance.Milliseconds())
		}
	}
}

func flashRatesOverlap(p *pass, s *site.Signal) {
	near := func(lowA, highA, lowB, highB, margin float64) bool {
		return max(lowA, lowB) <= min(highA, highB)+margin
	}
	for i, f := range s.Flashes {
		for _, g := range s.Flashes[:i] {
			if sound(f.Flash) && sound(g.Flash) && near(1/f.MaxHertz, 1/f.MinHertz, 1/g.MaxHertz, 1/g.MinHertz, measuring.Seconds()) &&
				near(f.MinFill, f.MaxFill, g.MinFill, g.MaxFill, measuring.Seconds()*min(f.MaxHertz, g.MaxHertz)) {
				p.report(f.Line, fmt.Sprintf("leave more than %d ms between their periods", measuring.Milliseconds()), "signal %s: the flash rates %s and %s cannot be told apart", s.Name, g.Name, f.Name)
			}
		}
	}
}

// A lamp stops being taken for a fast one when it stands still for longer than that rate and a disturbance explain.
func flashPhasesAlike(p *pass, s *site.Signal) {
	for _, slow := range s.Flashes {
		for _, fast := range s.Flashes {
			explained := longestPhase(fast.Flash) + s.Timing.Disturbance + measuring
			if sound(slow.Flash) && sound(fast.Flash) && slow.MaxHertz < fast.MinHertz && shortestPhase(slow.Flash) <= explained {
				p.report(slow.Line, "narrow their limits, or lower disturbance_ms", "signal %s: a phase of %s can be %d ms, and up to %d ms pass for %s, so a change from %[5]s to %[2]s can take longer than the worst reaction time",
					s.Name, slow.Name, shortestPhase(slow.Flash).Milliseconds(), explained.Milliseconds(), fast.Name)
			}
		}
	}
}

func inrushHidesOvercurrent(p *pass, s *site.Signal) {
	inrush := p.Inrush(s)
	for _, f := range s.Flashes {
		if lit := seconds(f.MinFill / f.MaxHertz); sound(f.Flash) && inrush > 0 && lit <= inrush+s.Timing.Disturbance {
			p.report(f.Line, "shorten inrush_ms if the lamps allow it; 'leu calibrate' measures it",
				"signal %s: a lit phase can be as short as %d ms, so a short circuit in a flashing lamp can pass for its inrush of %d ms", s.Name, lit.Milliseconds(), inrush.Milliseconds())
		}
	}
}

// A Reaction is the longest time from an event at the lamps until the telegram is safe for it.
type Reaction struct {
	Event string
	Time  time.Duration
}

// Metres returns the distance run in that time.
func (r Reaction) Metres(kmh float64) float64 { return math.Ceil(r.Time.Seconds() * kmh / 3.6) }

// reactions returns the worst for the lamps, and then that for a flasher if there is one.
func reactions(s *site.Signal) (lamps []Reaction, flasher *Reaction) {
	atOnce := s.Timing.Disturbance + measuring
	lamps = []Reaction{
		{"A fed chamber leaves its windows", atOnce},
		{"The lamps change, and no flash phase explains it", s.Timing.Changeover + atOnce},
	}
	if !s.CannotStop() {
		lamps[0].Event = "A stop lamp lights, or a fed chamber leaves its windows"
	}
	phase, period := time.Duration(0), 0.0
	for _, f := range s.Flashes {
		phase, period = max(phase, longestPhase(f.Flash)), max(period, 1/f.MinHertz)
	}
	if len(s.Flashes) > 0 {
		lamps = append(lamps, Reaction{"The lamps change, and it could be a flash phase", phase + lamps[1].Time})
		flasher = &Reaction{"The flasher leaves its limits at the slowest rate", seconds(3*period + 0.5)}
	}
	return lamps, flasher
}

// lineSpeed returns the signal's, or else the highest that its telegrams permit, or else 0.
func (p *pass) lineSpeed(s *site.Signal) float64 {
	if s.LineSpeed > 0 {
		return s.LineSpeed
	}
	top := 0
	for _, w := range p.switchingsOf(s) {
		for _, m := range w.messages {
			for _, permit := range m.permits {
				top = max(top, permit.Main.Speed, permit.Infill.Speed)
			}
		}
	}
	return float64(top)
}

func reactionTime(p *pass, s *site.Signal) {
	if len(s.Chambers) == 0 {
		return
	}
	kmh := p.lineSpeed(s)
	words := func(r Reaction) string {
		if kmh == 0 {
			return fmt.Sprintf("%d ms", r.Time.Milliseconds())
		}
		return fmt.Sprintf("%d ms, or %g m at %g km/h", r.Time.Milliseconds(), r.Metres(kmh), kmh)
	}
	lamps, flasher := reactions(s)
	text, remedy := words(lamps[len(lamps)-1]), "allow for that in the line's safety margins"
	if flasher != nil {
		text += "; to a flasher just out of its limits, " + words(*flasher)
	}
	if s.LineSpeed == 0 {
		remedy += ", and give the signal its line_speed_kmh"
	}
	p.report(s.Line, remedy, "signal %s: the worst reaction to the lamps takes %s", s.Name, text)
}
