package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/sampling/timebase"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/telegrams"
)

const (
	// idleTime is the longest that the loop waits: well inside the ports' lease. While samples
	// keep the time it may wait for longer, which spares it a timer between most blocks.
	idleTime, sampledIdleTime = 25 * time.Millisecond, 60 * time.Millisecond

	// pieceTime is the most that is fed at once, so that a recording's trigger is near its fault.
	pieceTime = 0.02 // seconds

	// A snapshot is taken so often after an event, and half as often without.
	housekeepingTime = 50 * time.Millisecond
)

// A loop is everything that is touched only in a turn.
type loop struct {
	*Service
	*setup
	tally
	orders
	consent

	turning sync.Mutex
	ended   error
	timer   *time.Timer   // for the next turn
	keptAt  time.Duration // of the last housekeeping

	arrivals chan arrival
	spare    chan adc.Block

	pace     pace
	absent   bool          // the source has failed to open, so time passes without it
	passedAt time.Duration // up to when time without samples has been told to the encoder
	overdue  time.Duration // time so told, whose samples may yet come
	offset   time.Duration // the time that the encoder was not told of

	sent        map[string]*telegrams.Telegram // by balise
	believed    map[string]bool                // by signal: it is not at the fallback
	changed     bool                           // there have been events since the last send
	unpublished bool                           // or since the last snapshot
}

func newLoop(s *Service) *loop {
	return &loop{
		Service: s, tally: newTally(), orders: newOrders(), pace: pace{unhurried: s.opts.Source.Unhurried},
		timer: time.NewTimer(0), arrivals: make(chan arrival, spareBlocks), spare: make(chan adc.Block, spareBlocks+2),
		sent: map[string]*telegrams.Telegram{}, believed: map[string]bool{},
	}
}

func (l *loop) run(ctx context.Context) (err error) {
	defer recovered(&err)
	defer l.end()
	for err == nil {
		select {
		case <-ctx.Done():
			return nil
		case a := <-l.arrivals:
			err = l.turn(func() error { return l.receive(a) })
			if a.block != nil {
				l.spare <- a.block
			}
		case request := <-l.requests:
			err = l.turn(func() error { request(); return nil })
		case <-l.timer.C:
			err = l.turn(func() error { return nil })
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (l *loop) end() {
	l.turning.Lock()
	defer l.turning.Unlock()
	l.ended = context.Canceled
	l.timer.Stop()
	l.flushTape()
	l.publish()
}

// turn does one piece of work, and then all that is due. After an error it only returns that.
func (l *loop) turn(work func() error) error {
	l.turning.Lock()
	defer l.turning.Unlock()
	if l.ended != nil {
		return l.ended
	}
	if l.ended = l.tryTurn(work); l.ended != nil {
		l.timer.Reset(0) // so that run hears of it, whoever took the turn
	}
	return l.ended
}

func (l *loop) tryTurn(work func() error) (err error) {
	defer recovered(&err)
	// A block that is waiting is judged by its own lateness, and nothing is confirmed until then.
	if err := work(); err != nil || len(l.arrivals) > 0 && l.pace.lagAt(l.clock.Now()) >= maxLag && !l.pace.stalled {
		return err
	}
	l.catchUp()
	l.send()
	now := l.clock.Now()
	if since := now - l.keptAt; since >= 2*housekeepingTime || since >= housekeepingTime && l.unpublished {
		l.keptAt, err = now, l.verifySome(since)
		l.watchLosses(now)
		l.publish()
	}
	next := idleTime
	if l.pace.begun && !l.pace.stalled {
		next = sampledIdleTime
	}
	if !l.pace.stalled {
		next = min(next, maxLag-l.pace.lagAt(now)+time.Millisecond)
	}
	l.timer.Reset(next)
	return err
}

func (l *loop) receive(a arrival) error {
	switch {
	case a.format != nil:
		if err := l.attach(a.format); err != nil {
			return fmt.Errorf("%s: %w", l.opts.Source.Name, err)
		}
		l.pace.begun = false
	case a.err != nil && !l.opts.Source.Reopen:
		return a.err
	case a.err != nil:
		if l.pace.begun && !l.pace.stalled {
			l.stall(maxLag)
		} else if !l.pace.begun && !l.pace.stalled && !l.absent {
			l.absent, l.passedAt = true, l.clock.Now()
		}
	default:
		l.watchOutputs()
		l.take(a.block)
		l.send()
		l.delays.observe(l.clock.Now() - a.at)
	}
	return nil
}

// take feeds a block if it is on time, except for what the encoder has already been told is missing.
func (l *loop) take(block adc.Block) {
	length, wasStalled, reopened := seconds(float64(block.Len())/l.rate), l.pace.stalled, !l.pace.begun
	if onTime := l.pace.arrive(l.clock.Now(), length); !onTime {
		if !wasStalled {
			l.stall(l.pace.lag + length)
		}
		l.overdue -= length
		return
	}
	from := 0
	if wasStalled {
		l.report(note{Event: "source", Reason: "samples are on time again"})
		if l.pace.caughtUp && !reopened {
			from = max(0, int(math.Round(l.overdue.Seconds()*l.rate)))
		}
	}
	l.overdue, l.absent = 0, false
	for piece := int(pieceTime * l.rate); from < block.Len(); from += piece {
		l.relay.block = timebase.Slice(l.relay.block, block, from, min(from+piece, block.Len()))
		selected, _ := l.selected.Read() // a relay does not fail
		l.count(selected)
		if l.tape != nil {
			l.tape.Append(selected)
		}
		l.handle(l.encoder.Feed(selected))
		l.heed(l.guard.Feed(selected, l.unjudged))
	}
}

func (l *loop) observe(now time.Duration, readings []sinterface.Reading) {
	l.tally.observe(now, readings)
	if l.opts.Observe != nil {
		l.opts.Observe(l.config, l.offset+now, readings)
	}
}

// catchUp tells the encoder of the time that has passed without samples.
func (l *loop) catchUp() {
	l.watchOutputs()
	now := l.clock.Now()
	switch lag := l.pace.lagAt(now); {
	case l.pace.stalled || !l.sampled || l.absent && !l.pace.begun:
		l.pass(now - l.passedAt)
		l.passedAt = now
	case lag >= maxLag:
		l.stall(lag)
	}
}

func (l *loop) stall(lag time.Duration) {
	l.pace.stall()
	l.passedAt = l.clock.Now()
	l.stalls++
	l.pass(lag)
	l.report(note{Event: "source", Reason: "samples have stopped, or come late"})
}

// pass lets time go by without samples.
func (l *loop) pass(d time.Duration) {
	// After a long freeze, a minute tells the encoder as much as a day would.
	const longest = time.Minute
	l.overdue, l.offset, d = l.overdue+d, l.offset+max(0, d-longest), min(d, longest)
	before := l.encoder.Elapsed()
	events := l.encoder.Stall(d)
	missing := int(math.Round((l.encoder.Elapsed() - before).Seconds() * l.rate))
	if l.sampled {
		l.lost += int64(missing)
	}
	if l.tape != nil {
		l.tape.Gap(missing)
	}
	l.handle(events)
	l.heed(l.guard.Stall(d, l.unjudged))
}

// handle passes events on. A new encoder tells every balise's telegram, and only news is passed on.
func (l *loop) handle(events []leu.Event) {
	if len(events) == 0 {
		return
	}
	now := time.Now()
	for _, e := range events {
		if e.Kind == leu.TelegramEvent {
			l.submit(e)
		}
		e.Time += l.offset
		switch e.Kind {
		case leu.TelegramEvent:
			if before := l.sent[e.Balise]; before != nil && before.Bits() == e.Telegram.Bits() {
				continue
			}
			l.sent[e.Balise] = e.Telegram
		case leu.AspectEvent, leu.RestrictionEvent:
			if e.Aspect == "" && l.believed[e.Signal] {
				l.fell(now, e)
			}
			l.believed[e.Signal] = e.Aspect != ""
		case leu.InputEvent:
			if e.Position == "" && l.tape != nil {
				l.tape.Mark(now, fmt.Sprintf("at t = %.3f, %s", e.Time.Seconds(), e.Reason))
			}
		}
		l.remember(now, e)
		if l.opts.Print != nil {
			l.printing.put(e)
		}
		if l.opts.Journal != "" {
			l.journaling.put(told{at: now, event: e})
		}
	}
	l.changed, l.unpublished = true, true
}

// fell makes no recording of a withdrawn command, which the samples would not show.
func (l *loop) fell(now time.Time, e leu.Event) {
	l.fallbacks[e.Signal]++
	if l.tape != nil && !l.withdrawing {
		l.tape.Mark(now, fmt.Sprintf("signal %s fell to the fallback at t = %.3f: %s", e.Signal, e.Time.Seconds(), e.Reason))
	}
}

// send gives the ports the outcome of all that has been fed, and renews their lease.
func (l *loop) send() {
	for _, o := range l.outputs {
		if l.silenced[o.Balise] != "" {
			o.silence()
			continue
		}
		if l.changed {
			o.port.Set(l.sent[o.Balise].Bits(), l.fallback[o.Balise].Bits())
		}
		o.port.Confirm()
		o.silenced.Store(false)
	}
	l.changed = false
}
