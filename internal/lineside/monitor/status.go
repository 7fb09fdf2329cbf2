package monitor

import (
	"math"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/lineside/journal"
	"github.com/leu/leu/internal/lineside/service"
)

// Status is the answer of /api/v1/status.
type Status struct {
	Name        string           `json:"name"`
	Fingerprint string           `json:"fingerprint"`
	Version     string           `json:"version"`
	Started     time.Time        `json:"started"`
	Time        time.Time        `json:"time"`
	T           float64          `json:"t"`
	Healthy     bool             `json:"healthy"`
	Problems    []string         `json:"problems"`
	Samples     service.Sampling `json:"samples"`
	Signals     []Signal         `json:"signals"`
	Balises     []Balise         `json:"balises"`
	Inputs      []Input          `json:"inputs"`

	Restrictions *Restrictions `json:"speed_restrictions"` // null without a file of them
	Refused      *string       `json:"reload_refused"`     // why the last reload was; null if it was not
}

// Signal is one signal of a [Status].
type Signal struct {
	Name       string    `json:"name"`
	Aspect     *string   `json:"aspect"` // null at the fallback
	Proved     bool      `json:"proved"`
	Reason     string    `json:"reason"`
	Possible   []string  `json:"possible"`
	Commanded  *string   `json:"commanded"`
	Shown      *string   `json:"shown"`
	Luminosity *string   `json:"luminosity"`
	Chambers   []Chamber `json:"chambers"`
}

// Chamber is one chamber of a [Signal]. What is not measured is null.
type Chamber struct {
	Name         string   `json:"name"`
	State        string   `json:"state"`
	Fault        string   `json:"fault,omitempty"`
	Volts        *float64 `json:"voltage_v"`
	Amperes      *float64 `json:"current_a"`
	Hertz        *float64 `json:"frequency_hz"`
	BurningHours float64  `json:"burning_hours"`
}

// Balise is one switched balise of a [Status].
type Balise struct {
	Name     string  `json:"name"`
	Telegram string  `json:"telegram"`
	Hash     string  `json:"hash"`
	Reason   string  `json:"reason"`
	Output   string  `json:"output"`   // "sending", "silent" or "none"
	Silenced *string `json:"silenced"` // why the guard withholds its consent; null if it gives it
}

// NewStatus describes the service now.
func NewStatus(s *service.Service, version string) Status {
	snapshot, counts, problems := s.Snapshot(), s.Counts(), s.Problems()
	status := Status{
		Name: snapshot.Config.Name(), Fingerprint: snapshot.Fingerprint, Version: version,
		Started: snapshot.Started.UTC(), Time: snapshot.Taken.UTC(), T: snapshot.Time.Seconds(),
		Healthy: len(problems) == 0, Problems: append([]string{}, problems...), Samples: snapshot.Sampling, Balises: []Balise{},
		Inputs: newInputs(snapshot), Restrictions: newRestrictions(s, snapshot), Refused: orNull(s.ReloadProblem()),
	}
	for _, signal := range snapshot.Signals {
		status.Signals = append(status.Signals, newSignal(signal, snapshot, counts))
	}
	for _, b := range snapshot.Balises {
		output := "none"
		if o, wired := counts.Outputs[b.Name]; o.Sending {
			output = "sending"
		} else if wired {
			output = "silent"
		}
		status.Balises = append(status.Balises, Balise{b.Name, b.Telegram.Name(), b.Telegram.Hash(), b.Reason.String(), output, orNull(snapshot.Silenced[b.Name])})
	}
	return status
}

func newSignal(from leu.SignalStatus, snapshot *service.Snapshot, counts service.Counts) Signal {
	signal := Signal{Name: from.Name, Proved: from.Proved, Reason: from.Reason.String(), Possible: append([]string{}, from.Possible...), Chambers: []Chamber{}}
	signal.Aspect, signal.Commanded, signal.Shown = orNull(from.Aspect), orNull(from.Commanded), orNull(from.Shown)
	signal.Luminosity = orNull(luminosities[from.Luminosity])
	for _, c := range from.Chambers {
		chamber := Chamber{
			Name: c.Name, State: c.State.String(), Fault: c.Fault.String(),
			BurningHours: burningSeconds(journal.Lamp{Signal: from.Name, Chamber: c.Name}, snapshot, counts) / 3600,
		}
		if snapshot.Samples > 0 {
			chamber.Volts, chamber.Amperes, chamber.Hertz = finite(c.Reading.Voltage), finite(c.Reading.Current), finite(c.Reading.Frequency)
		}
		signal.Chambers = append(signal.Chambers, chamber)
	}
	return signal
}

func burningSeconds(lamp journal.Lamp, snapshot *service.Snapshot, counts service.Counts) float64 {
	return counts.BurntBefore[lamp] + snapshot.Lamps[lamp].Burnt.Seconds()
}

func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}
