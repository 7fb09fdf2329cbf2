package leu

import (
	"cmp"
	"encoding/json"
	"math"
	"strings"
	"time"

	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/telegrams"
)

// Kind tells which fields of an [Event] are set. Later releases may add kinds.
type Kind string

const (
	// TelegramEvent has Balise, Telegram and Reason. It comes at time 0, and whenever a balise's bits change.
	TelegramEvent Kind = "telegram"
	// AspectEvent has Signal and Aspect: the aspect is proved, and believed.
	AspectEvent Kind = "aspect"
	// RestrictionEvent has Signal, Reason, and the Aspect to which the signal's telegrams are degraded: empty for the fallback.
	RestrictionEvent Kind = "restriction"
	// ChamberEvent has Signal, Chamber and State; for FAULTY a Reason, and for FLASH its frequency and fill.
	ChamberEvent Kind = "chamber"
	// InputEvent has Input and Position; in doubt, no Position but a Reason.
	InputEvent Kind = "input"
	// WarningEvent has Signal, Reason and perhaps Chamber. It changes no telegram.
	WarningEvent Kind = "warning"
)

// An Event is something that the encoder has decided. A copy stays valid, also in another goroutine.
type Event struct {
	Time time.Duration // from the first sample
	Kind Kind

	Signal, Aspect string

	Chamber               string
	State                 logic.State
	FlashHertz, FlashFill float64

	Input, Position string

	Balise   string
	Telegram *telegrams.Telegram

	Reason Reason
}

// MarshalJSON gives the object that "leu replay --format jsonl" prints.
func (e Event) MarshalJSON() ([]byte, error) {
	object := struct {
		T        float64 `json:"t"`
		Event    Kind    `json:"event"`
		Signal   string  `json:"signal,omitempty"`
		Aspect   string  `json:"aspect,omitempty"`
		Chamber  string  `json:"chamber,omitempty"`
		State    string  `json:"state,omitempty"`
		Hertz    float64 `json:"flash_hz,omitempty"`
		Fill     float64 `json:"flash_fill,omitempty"`
		Input    string  `json:"input,omitempty"`
		Position string  `json:"position,omitempty"`
		Balise   string  `json:"balise,omitempty"`
		Telegram string  `json:"telegram,omitempty"`
		Hash     string  `json:"hash,omitempty"`
		Reason   string  `json:"reason,omitempty"`
	}{
		T: float64(e.Time.Microseconds()) / 1e6, Event: e.Kind, Signal: e.Signal, Aspect: e.Aspect, Chamber: e.Chamber,
		Hertz: math.Round(e.FlashHertz*100) / 100, Fill: math.Round(e.FlashFill*100) / 100,
		Input: e.Input, Position: e.Position, Balise: e.Balise, Reason: e.Reason.String(),
	}
	switch {
	case e.Kind == ChamberEvent:
		object.State = e.State.String()
	case e.Kind == RestrictionEvent:
		object.Aspect = cmp.Or(e.Aspect, telegrams.FallbackName)
	case e.Telegram != nil:
		object.Telegram, object.Hash = e.Telegram.Name(), e.Telegram.Hash()
	}
	return json.Marshal(object)
}

// A Reason says why, in an engineer's terms. It is worded only when asked, so that making one allocates nothing.
type Reason struct {
	kind    reasonKind
	text    words  // to be joined; or the name of a chamber or an input
	signal  string // where it is not the one that the reader has in mind
	logic   logic.Reason
	reading sinterface.Reading
}

type words [6]string

type reasonKind uint8

const (
	noReason reasonKind = iota
	plain
	fromGroup // plain too
	fromLogic
	fromChamber
	fromInput
)

// saying joins up to six parts.
func saying(parts ...string) Reason {
	r := Reason{kind: plain}
	copy(r.text[:], parts)
	return r
}

// String is empty for the zero Reason.
func (r Reason) String() string {
	if r.signal != "" {
		return "at signal " + r.signal + ", " + r.worded()
	}
	return r.worded()
}

func (r Reason) worded() string {
	switch r.kind {
	case plain, fromGroup:
		return strings.Join(r.text[:], "")
	case fromLogic:
		return r.logic.String()
	case fromChamber:
		if r.logic.Cause == logic.DefectiveLevel && r.reading.Level == sinterface.Defective {
			return r.text[0] + " FAULTY: " + r.reading.String()
		}
		return r.text[0] + " FAULTY: " + r.logic.String()
	case fromInput:
		if r.reading.Level == sinterface.Defective {
			return r.text[0] + " is in doubt: " + r.reading.String()
		}
		return r.text[0] + " is in doubt: its contact chatters"
	}
	return ""
}
