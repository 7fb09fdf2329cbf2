package service

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/leu/leu/internal/lineside/journal"
)

const (
	journalRetry = time.Second
	burningSave  = 10 * time.Minute // spares a memory card

	// The journal is verified so often, or so that it takes a thousandth of the time.
	verifyEvery, verifyRest = 5 * time.Second, 1000

	// A greater difference between the wall clock and the monotonic one is a step, and no correction of its rate.
	clockStep = 2 * time.Second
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

	before int64     // the number of the entry before this run's first; -1 until the journal has opened
	epoch  time.Time // the wall-clock time of the start, by the clock as it now stands
}

// keepJournal runs until the queue is closed, and fails if entries are then left unwritten.
func (s *Service) keepJournal() (err error) {
	if s.opts.Journal == "" {
		return nil
	}
	w := scribe{Service: s, burnt: map[journal.Lamp]time.Duration{}, before: -1, epoch: s.startByTheWall()}
	defer w.close()
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	damage := make(chan error)
	go s.verifyJournal(ctx, damage)
	for open := true; open; {
		if err == nil {
			select {
			case <-s.journaling.wake:
			case <-time.After(verifyEvery):
			case found := <-damage:
				w.setAside(found)
			}
		} else {
			wait(s.journaling.closing, journalRetry)
		}
		var items []told
		items, open = s.journaling.take()
		failedBefore := err != nil
		if err = w.write(items, !open); err != nil {
			s.journalFailures.Add(1)
			if !failedBefore {
				s.Logf("warning: the journal cannot be written, and will be tried again: %v", err)
			}
			w.setAside(err)
		}
	}
	if err != nil {
		return fmt.Errorf("%d entries are not in the journal: %w", len(w.pending), err)
	}
	return nil
}

// setAside closes the journal, and if it is damaged makes way for a new one.
func (w *scribe) setAside(cause error) {
	w.close()
	if aside := journal.SetAside(w.opts.Journal, cause); aside != "" {
		w.journalFailures.Add(1)
		w.report(note{Event: "journal", File: aside, Reason: "damaged, and set aside", Fingerprint: w.Snapshot().Fingerprint})
	}
}

func (s *Service) verifyJournal(ctx context.Context, damage chan<- error) {
	for rest := journalRetry; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(rest):
		}
		began := time.Now()
		err := journal.Verify(ctx, s.opts.Journal)
		if rest = max(verifyEvery, verifyRest*time.Since(began)); err != nil {
			select {
			case <-ctx.Done():
			case damage <- err:
			}
		}
	}
}

func (s *Service) startByTheWall() time.Time { return s.clock.wall().Round(0).Add(-s.clock.Now()) }

// followClock moves this run's entries when the wall clock steps, as it does on a board without a battery once the network is there.
func (w *scribe) followClock() error {
	was := w.epoch
	w.epoch = w.startByTheWall()
	step := w.epoch.Sub(was)
	if step.Abs() < clockStep {
		return nil
	}
	for i := range w.pending {
		w.pending[i].Time = w.pending[i].Time.Add(step)
	}
	w.report(note{Event: "clock", Reason: fmt.Sprintf("it has stepped by %v, and the times of this run's earlier entries are moved by as much", step.Round(time.Millisecond))})
	if w.journal == nil || w.before < 0 {
		return nil
	}
	return w.journal.Shift(w.before, step)
}

func (w *scribe) write(items []told, last bool) (err error) {
	shiftErr := w.followClock()
	for _, item := range items {
		if data, err := w.marshal(item); err == nil && len(w.pending) < maxQueuedEvents {
			w.pending = append(w.pending, journal.Entry{Time: w.epoch.Add(item.at.Sub(w.clock.start)), JSON: data})
		} else {
			w.journaling.dropped.Add(1)
		}
	}
	if shiftErr != nil {
		return shiftErr
	}
	if w.journal != nil && journal.Gone(w.opts.Journal) {
		w.close()
		w.before = -1
		w.report(note{Event: "journal", Reason: "it was deleted, and begins anew", Fingerprint: w.Snapshot().Fingerprint})
	}
	if w.journal == nil {
		if w.journal, err = journal.Open(w.opts.Journal, w.opts.JournalBytes); err != nil {
			return err
		}
	}
	if w.before < 0 {
		if w.before, err = w.journal.Last(); err != nil {
			w.before = -1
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
