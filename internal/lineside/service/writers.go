package service

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/lineside/journal"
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

const (
	journalRetry = time.Second
	burningSave  = 10 * time.Minute // spares a memory card
)

// A scribe writes the journal, and keeps what a failing disk has not taken yet.
type scribe struct {
	*Service
	journal *journal.Journal
	pending []journal.Entry
	missed  int64 // dropped entries that the journal has been told of
	burnt   map[journal.Lamp]time.Duration
	savedAt time.Time
	lastT   float64
}

// keepJournal runs until the queue is closed, and fails if entries are then left unwritten.
func (s *Service) keepJournal() (err error) {
	if s.opts.Journal == "" {
		return nil
	}
	w := scribe{Service: s, burnt: map[journal.Lamp]time.Duration{}}
	defer w.close()
	for open := true; open; {
		if err == nil {
			select {
			case <-s.journaling.wake:
			case <-time.After(burningSave):
			}
		} else {
			wait(s.journaling.closing, journalRetry)
		}
		var items []told
		items, open = s.journaling.take()
		failedBefore := err != nil
		if err = w.write(items, !open); err != nil {
			s.journalFailures.Add(1)
			w.close()
			if !failedBefore {
				s.Logf("the journal cannot be written, and will be tried again: %v", err)
			}
			if aside := journal.SetAside(s.opts.Journal, err); aside != "" {
				s.report(note{Event: "journal", File: aside, Reason: "damaged, and set aside"})
			}
		}
	}
	if err != nil {
		return fmt.Errorf("%d entries are not in the journal: %w", len(w.pending), err)
	}
	return nil
}

func (w *scribe) write(items []told, last bool) (err error) {
	for _, item := range items {
		if data, err := w.marshal(item); err == nil && len(w.pending) < maxQueuedEvents {
			w.pending = append(w.pending, journal.Entry{Time: item.at, JSON: data})
		} else {
			w.journaling.dropped.Add(1)
		}
	}
	if w.journal == nil {
		if w.journal, err = journal.Open(w.opts.Journal, w.opts.JournalBytes); err != nil {
			return err
		}
	}
	stored, err := w.journal.Append(w.pending)
	if w.pending = w.pending[stored:]; err != nil {
		return err
	}
	w.pending = nil
	if dropped := w.journaling.dropped.Load(); dropped > w.missed {
		w.report(note{Event: "journal", Reason: fmt.Sprintf("%d entries are missing, because the disk did not take them", dropped-w.missed)})
		w.missed = dropped
	}
	if last || time.Since(w.savedAt) >= burningSave {
		return w.saveBurning()
	}
	return nil
}

// marshal keeps a note, whose time may be a snapshot's, from seeming earlier than the event before it.
func (w *scribe) marshal(item told) ([]byte, error) {
	if item.note == nil {
		w.lastT = float64(item.event.Time.Microseconds()) / 1e6
		return item.event.MarshalJSON()
	}
	w.lastT = max(w.lastT, item.note.T)
	item.note.T = w.lastT
	return json.Marshal(item.note)
}

func (w *scribe) saveBurning() error {
	lamps, more := w.Snapshot().Lamps, map[journal.Lamp]float64{}
	for name, lamp := range lamps {
		more[name] = (lamp.Burnt - w.burnt[name]).Seconds()
	}
	totals, err := w.journal.AddBurning(more)
	if err != nil {
		return err
	}
	for name, lamp := range lamps {
		w.burnt[name], totals[name] = lamp.Burnt, totals[name]-lamp.Burnt.Seconds()
	}
	w.savedAt = time.Now()
	w.burntBefore.CompareAndSwap(nil, &totals)
	return nil
}

func (w *scribe) close() {
	if w.journal != nil {
		_ = w.journal.Close() // every entry was committed, or is still pending
		w.journal = nil
	}
}
