package timeline

import (
	"fmt"
	"strings"
	"sync"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/etcs"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// A Tone is how a state is drawn, and its class in the style sheet. Its label says the same in words.
type Tone string

// The tones.
const (
	Quiet   Tone = "quiet"
	Active  Tone = "active"
	Good    Tone = "good"
	Stop    Tone = "stop"
	Warning Tone = "warning"
	Error   Tone = "error"
)

// A State is what a lane shows.
type State struct {
	Label string `json:"label"`
	Tone  Tone   `json:"tone"`
}

// ChamberState words a chamber's state.
func ChamberState(s logic.State) State {
	return State{s.String(), [...]Tone{logic.Unknown: Quiet, logic.Off: Quiet, logic.On: Active, logic.Flashing: Active, logic.Faulty: Error}[s]}
}

// AspectState words the aspect whose telegrams are sent, which is empty for the fallback.
func AspectState(aspect string, proved bool) State {
	switch {
	case aspect == "":
		return State{telegrams.FallbackName, Error}
	case proved:
		return State{aspect, Active}
	}
	return State{"held at " + aspect, Warning}
}

// InputState words an input's position, which is empty in doubt.
func InputState(position string) State {
	if position == "" {
		return State{"in doubt", Error}
	}
	return State{position, Quiet}
}

// An Entry is an event as the pages tell it. If it has a lane, that is in its state from then on.
type Entry struct {
	T       float64 `json:"t"`
	Lane    int     `json:"lane"`
	Subject string  `json:"subject"`
	State
	Reason string `json:"reason"`
}

// Entry words an event.
func (l *Layout) Entry(e *leu.Event) Entry {
	entry := Entry{T: float64(e.Time.Milliseconds()) / 1e3, Lane: NoLane, Subject: "signal " + e.Signal, Reason: e.Reason.String()}
	of := subject{name: e.Signal}
	switch e.Kind {
	case leu.TelegramEvent:
		of, entry.Subject, entry.State = subject{balise: e.Balise}, "balise "+e.Balise, Read(e.Telegram).State
	case leu.AspectEvent:
		entry.State = AspectState(e.Aspect, true)
	case leu.RestrictionEvent:
		entry.State = AspectState(e.Aspect, false)
	case leu.ChamberEvent:
		of.chamber, entry.Subject, entry.State = e.Chamber, e.Signal+" "+e.Chamber, ChamberState(e.State)
		if entry.Reason = strings.TrimPrefix(entry.Reason, e.Chamber+" FAULTY: "); e.State == logic.Flashing {
			entry.Reason = Flashing(e.FlashHertz, e.FlashFill)
		}
	case leu.InputEvent:
		of, entry.Subject, entry.State = subject{name: e.Input}, e.Input, InputState(e.Position)
	default:
		of, entry.State = subject{}, State{string(e.Kind), Warning}
	}
	if lane, known := l.lanes[of]; known {
		entry.Lane = lane
	}
	return entry
}

// Flashing words a flashing lamp's rate and fill.
func Flashing(hertz, fill float64) string {
	return fmt.Sprintf("%.2f Hz, %.0f %% lit", hertz, 100*fill)
}

// A Meaning is a telegram's name, and what it tells a train.
type Meaning struct {
	State
	Words   string   `json:"words"`
	Packets []string `json:"packets,omitempty"`
}

// meanings is by name and hash. A process meets only the telegrams of its configurations.
var meanings sync.Map

// Read decodes the very bits that are sent.
func Read(t *telegrams.Telegram) Meaning {
	key := [2]string{t.Name(), t.Hash()}
	if known, ok := meanings.Load(key); ok {
		return known.(Meaning)
	}
	m := meaning(t.Bits())
	if m.Label = t.Name(); t.Name() == telegrams.FallbackName {
		m.Tone = Error
	}
	meanings.Store(key, m)
	return m
}

func meaning(bits subset036.Telegram) (m Meaning) {
	var decoded *etcs.Telegram
	user, err := subset036.Unshape(bits)
	if err == nil {
		decoded, err = etcs.Decode(user)
	}
	if err != nil {
		return Meaning{State: State{Tone: Warning}, Words: "cannot be decoded: " + err.Error()}
	}
	for _, p := range decoded.Packets {
		m.Packets = append(m.Packets, p.String())
	}
	permit := decoded.Permit()
	switch m.Words, m.Tone = permit.String(), Quiet; {
	case permit.GivesAuthority():
		m.Tone = Good
	case permit.Stops():
		m.Tone = Stop
	}
	return m
}
