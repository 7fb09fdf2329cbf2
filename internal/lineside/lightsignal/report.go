package lightsignal

import (
	"slices"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

// How long a report waits for a change of aspect to end.
const (
	releaseTime = 400 * time.Millisecond // without lamps: inside the 500 ms of EULYNX
	proofTime   = 3 * time.Second        // relays, and two periods of a flashing lamp
)

func (s *session) initialise(to *signal) {
	snapshot := s.Service.Snapshot()
	at := site.Of(snapshot.Config)
	i := site.Index(at.Signals, to.name)
	if i < 0 {
		s.reset(sci.ProtocolError, "the signal has left the configuration", to.name)
		return
	}
	luminosity := sci.Telegram{Type: sci.LuminosityReport, Code: sci.Day}
	if snapshot.Signals[i].Luminosity == sinterface.Night {
		luminosity.Code = sci.Night
	}
	s.send(to, sci.Telegram{Type: sci.InitialisationStart})
	s.tell(to, site.Find(at.Signals[i].Aspects, snapshot.Signals[i].Shown))
	s.send(to, luminosity)
	s.send(to, sci.Telegram{Type: sci.InitialisationDone})
	to.stage = established
	s.Service.Note("sci", to.name, "started up, in the "+string(to.dialect)+" dialect")
}

// report tells of each change in what a signal shows, and answers each command.
func (s *session) report() {
	snapshot, now := s.Service.Snapshot(), time.Now()
	at := site.Of(snapshot.Config)
	for i := range snapshot.Signals {
		status := &snapshot.Signals[i]
		to := s.signals[status.Name]
		if to == nil || to.stage != established {
			continue
		}
		patience := proofTime
		if len(status.Chambers) == 0 {
			patience = releaseTime
		}
		shown := site.Find(at.Signals[i].Aspects, status.Shown)
		if shown != nil {
			to.proved = now
		}
		settled := shown != nil || failed(status) || now.Sub(to.proved) >= patience && now.Sub(to.asked) >= patience
		answerDue := !to.asked.IsZero() && (status.Commanded == "" || status.Shown == status.Commanded || now.Sub(to.asked) >= patience)
		if answerDue || settled && pictureOf(shown) != to.reported {
			s.tell(to, shown)
		}
	}
}

// failed tells lamps that show no aspect from those that are on their way to one.
func failed(s *leu.SignalStatus) bool {
	return len(s.Chambers) > 0 && s.Commanded != "" && s.Aspect == "" ||
		slices.ContainsFunc(s.Chambers, func(c leu.ChamberStatus) bool { return c.State == logic.Faulty })
}

// A picture is what a report says.
type picture struct {
	vector site.Vector
	dark   bool
}

func pictureOf(shown *site.Aspect) picture {
	if shown == nil || shown.Vector == nil {
		return picture{vector: sci.NoAspect}
	}
	return picture{*shown.Vector, shown.Dark}
}

func (s *session) tell(to *signal, shown *site.Aspect) {
	to.reported, to.asked = pictureOf(shown), time.Time{}
	t := sci.Telegram{Type: sci.AspectReport, Vector: to.reported.vector, Downgrade: sci.NotApplicable, Route: sci.NotApplicable, Flag: sci.Lit}
	if to.reported.dark {
		t.Flag = to.dialect.DarkFlag()
	}
	s.send(to, t)
}
