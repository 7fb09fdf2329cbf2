package service

import (
	"fmt"
	"strings"
	"time"

	"github.com/leu/leu"
)

// A note is an event of the service itself. It goes to the log and the journal.
type note struct {
	T           float64 `json:"t"`
	Event       string  `json:"event"`
	Signal      string  `json:"signal,omitempty"`
	Aspect      string  `json:"aspect,omitempty"`
	Balise      string  `json:"balise,omitempty"`
	Fingerprint string  `json:"fingerprint,omitempty"`
	File        string  `json:"file,omitempty"`
	Reason      string  `json:"reason,omitempty"`
}

// told is an event of the encoder, or else a note, on its way to the journal.
type told struct {
	at    time.Time
	event leu.Event
	note  *note
}

// Logf queues a line for the log. It never waits.
func (s *Service) Logf(format string, args ...any) {
	if s.opts.Log != nil {
		s.logging.put("leu: " + fmt.Sprintf(format, args...) + "\n")
	}
}

// report logs and journals n, at the time of the latest snapshot unless it has its own.
func (s *Service) report(n note) {
	line := strings.Join(strings.Fields(n.Event+" "+n.Signal+" "+n.Balise+" "+n.File), " ") + ": " + n.Reason
	if n.Fingerprint != "" {
		line += ", fingerprint " + n.Fingerprint
	}
	s.Logf("%s", line)
	s.tell(n)
}

func (s *Service) tell(n note) {
	if snapshot := s.Snapshot(); snapshot != nil && n.T == 0 {
		n.T = float64(snapshot.Time.Microseconds()) / 1e6
	}
	if s.opts.Journal != "" {
		s.journaling.put(told{at: time.Now(), note: &n})
	}
}

func (l *loop) report(n note)  { l.Service.report(l.dated(n)) }
func (l *loop) journal(n note) { l.tell(l.dated(n)) }

func (l *loop) dated(n note) note {
	n.T = float64((l.offset + l.encoder.Elapsed()).Microseconds()) / 1e6
	return n
}

func (s *Service) log() {
	for lines := range s.logging.batches {
		_, _ = s.opts.Log.Write([]byte(strings.Join(lines, ""))) // there is nowhere left to complain
	}
}

func (s *Service) print() {
	var failed bool
	var dropped int64
	for events := range s.printing.batches {
		if err := s.opts.Print(events); err != nil && !failed {
			failed = true
			s.Logf("events cannot be printed: %v", err)
		}
		if now := s.printing.dropped.Load(); now > dropped {
			s.Logf("%d events were not printed, because the output was blocked", now-dropped)
			dropped = now
		}
	}
}

func (s *Service) record() {
	for recordings := range s.recording.batches {
		for _, r := range recordings {
			path, err := r.Save(s.opts.Faults, s.opts.KeepFaults)
			if err != nil {
				s.recorderFailures.Add(1)
				s.report(note{Event: "recording", Reason: "not saved: " + err.Error()})
				continue
			}
			s.recordings.Add(1)
			s.report(note{Event: "recording", File: path, Reason: strings.Join(r.Notes, "; ")})
		}
	}
}
