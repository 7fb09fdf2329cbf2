// Package service runs an encoder on live samples, unattended.
//
//	source -> reader -> loop -> ports -> balises
//	                     |
//	                     +-> queues -> printer, log, journal, recorder
//	                     +-> snapshot <- supervisor, HTTP
//
// The loop owns the encoder, and takes one turn at a time. It waits for nothing but its inputs:
// what it has to tell goes into bounded queues and an unchanging snapshot.
package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/lineside/journal"
	"github.com/leu/leu/internal/lineside/recorder"
	"github.com/leu/leu/sinterface"
)

// Options say what a [Service] reads, drives and tells. All but Config may be left out.
type Options struct {
	Config  *configs.Config
	Source  Source // needed if the configuration has channels
	Outputs []Output

	Emulation *Emulation // in place of a Source

	// Parts, in place of a Source, are several with so many samples a second each.
	Parts []Part
	Rate  float64

	// Measured holds the samples to the stricter rule on repeats: see [leu.Options].
	Measured bool

	// Restrictions is a file of speed restrictions, which is followed. RestrictionsCopy keeps them for a start without it.
	Restrictions, RestrictionsCopy string

	// Standing has the aspects that are commanded from the start.
	Standing []scenario.Step

	// Observe sees every step's readings, as in [leu.Options]. It runs in the loop, so it must not wait.
	Observe func(config *configs.Config, now time.Duration, readings []sinterface.Reading)

	Health   interface{ Out(gpio.Level) error } // pulses while there are no [Service.Problems]
	Watchdog interface{ Feed() error }          // is fed while the loop lives
	Ready    func()                             // is called once the fallback is going out

	Print        func([]leu.Event) error // may block
	Log          io.Writer               // may block
	Journal      string                  // a directory
	JournalBytes int64
	Faults       string // a directory
	KeepFaults   int
	Version      string // of the program, for the journal
}

// An Input is something besides samples that an encoder is told. It runs in the loop, so it must not wait.
type Input func(*leu.Encoder) []leu.Event

const (
	maxQueuedEvents     = 20_000
	maxQueuedLines      = 1000
	maxQueuedRecordings = 8

	stopTime  = 200 * time.Millisecond // for devices to close
	drainTime = 3 * time.Second        // for each writer to finish
)

// A Service is safe for concurrent use. No caller can delay a telegram.
type Service struct {
	opts    Options
	clock   clock
	loop    *loop
	outputs []*output

	keeper    *keeper
	emulation *emulation // may be nil
	junction  *junction  // may be nil

	requests     chan func()
	stopped      chan struct{}
	broken       atomic.Bool
	snapshot     atomic.Pointer[Snapshot]
	sourceFormat atomic.Pointer[adc.Format] // nil until it has opened
	refusal      atomic.Pointer[string]     // of the last reload; nil if it was taken

	besideMu sync.Mutex
	beside   map[string]int // problems, and how many complain of each

	printing   *queue[leu.Event]
	logging    *queue[string]
	journaling *queue[told]
	recording  *queue[*recorder.Recording]

	sourceFailures, recordings, recorderFailures, journalFailures atomic.Int64
	burntBefore                                                   atomic.Pointer[map[journal.Lamp]float64]
}

type clock struct {
	start time.Time
	wall  func() time.Time
}

func (c clock) Now() time.Duration  { return time.Since(c.start) }
func (clock) Sleep(d time.Duration) { time.Sleep(d) }

// New checks the options against the configuration. It opens nothing.
func New(opts Options) (*Service, error) {
	if opts.Source.Unhurried && len(opts.Outputs) > 0 {
		return nil, errors.New("samples that are not held to the clock must not drive a balise")
	}
	if err := opts.Config.Err(); err != nil {
		return nil, err
	}
	s := &Service{
		opts: opts, clock: clock{time.Now(), time.Now}, beside: map[string]int{},
		requests: make(chan func()), stopped: make(chan struct{}),
		printing: newQueue[leu.Event](maxQueuedEvents), logging: newQueue[string](maxQueuedLines),
		journaling: newQueue[told](maxQueuedEvents), recording: newQueue[*recorder.Recording](maxQueuedRecordings),
	}
	if opts.Emulation != nil {
		s.emulation = s.emulate(*opts.Emulation)
	}
	if opts.Parts != nil {
		var err error
		if s.junction, err = s.join(opts.Parts, opts.Rate); err != nil {
			return nil, err
		}
		s.opts.Source = Source{Name: "the sources", Reopen: true, Open: func() (adc.Source, error) { return s.junction, nil }}
	}
	s.loop = newLoop(s)
	for _, o := range opts.Outputs {
		s.outputs = append(s.outputs, newOutput(o, s.clock))
	}
	s.keeper = &keeper{Service: s, file: opts.Restrictions, copy: opts.RestrictionsCopy}
	if err := s.keeper.start(opts.Config); err != nil {
		return nil, err
	}
	first, err := s.prepare(opts.Config, opts.Config.Fingerprint(), s.keeper.inForce.plan, nil)
	if err != nil {
		return nil, err
	}
	s.report(note{Event: "start", Fingerprint: first.fingerprint, Reason: fmt.Sprintf("leu %s, %s", opts.Version, opts.Config.Name())})
	s.loop.install(first)
	for _, step := range opts.Standing {
		if step.Show != "" {
			s.loop.obey(step.Signal, byName(step.Show))
		}
	}
	s.loop.send()
	s.loop.publish()
	return s, nil
}

// Run sends the fallback, and then what the samples justify, until the context
// ends, the source ends for good, or the encoder cannot be trusted. Then the outputs fall silent.
func (s *Service) Run(ctx context.Context) error {
	defer close(s.stopped)
	running, stop := context.WithCancel(ctx)
	defer stop()
	var devices sync.WaitGroup
	for _, o := range s.outputs {
		o.port.Confirm()
		devices.Go(func() { s.drive(running, o) })
		if o.Blocking != nil {
			devices.Go(func() { s.watchBlocking(running, o) })
		}
	}
	devices.Go(func() { s.supervise(running) })
	if s.opts.Source.Open != nil {
		devices.Go(func() { s.read(running) })
	} else if s.emulation != nil {
		devices.Go(func() { s.emulation.play(running) })
	}
	for i := 0; s.junction != nil && i < len(s.junction.parts); i++ {
		devices.Go(func() { s.junction.follow(running, s.junction.parts[i]) })
	}
	if s.opts.Restrictions != "" {
		devices.Go(func() { s.keeper.watch(running) })
	}
	var journalErr error
	printed, logged, recorded := start(s.print), start(s.log), start(s.record)
	journaled := start(func() { journalErr = s.keepJournal() })

	err := s.loop.run(running)
	stop()
	s.broken.Store(err != nil)
	why := "asked to stop"
	if err != nil {
		why = err.Error()
	} else if ctx.Err() == nil {
		why = "the source ended"
	}
	wait(start(devices.Wait), stopTime) // a read of standard input cannot be broken off

	s.printing.close()
	s.recording.close()
	wait(recorded, drainTime)
	s.tell(note{Event: "stop", Reason: why})
	s.journaling.close()
	if !wait(journaled, drainTime) {
		err = errors.Join(err, errors.New("the journal's disk does not answer, so its last entries are lost"))
	} else {
		err = errors.Join(err, journalErr)
	}
	if err == nil {
		select { // a slow reader gets every event of a source that has ended
		case <-printed:
		case <-ctx.Done():
		}
	}
	wait(printed, stopTime)
	s.logging.close()
	wait(logged, stopTime)
	return err
}

// Broken reports whether [Service.Run] ended because the source or the encoder failed, and not for a lesser reason such as the journal.
func (s *Service) Broken() bool { return s.broken.Load() }

func start(work func()) <-chan struct{} {
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	return done
}

func wait(done <-chan struct{}, limit time.Duration) bool {
	select {
	case <-done:
		return true
	case <-time.After(limit):
		return false
	}
}

// ErrStopped is the answer of a service that no longer runs.
var ErrStopped = errors.New("the service has stopped")

// inLoop runs work in the loop, and waits for it.
func (s *Service) inLoop(work func() error) error {
	result := make(chan error, 1)
	select {
	case s.requests <- func() { result <- work() }:
	case <-s.stopped:
		return ErrStopped
	}
	select {
	case err := <-result:
		return err
	case <-s.stopped:
		return ErrStopped
	}
}

// Apply hands the encoder an input between two blocks, and returns once the outputs have the telegrams that follow from it. The guard is not told.
func (s *Service) Apply(input Input) error {
	return s.inLoop(func() error {
		s.loop.catchUp()
		s.loop.handle(input(s.loop.encoder))
		s.loop.send()
		return nil
	})
}

// Reload takes on the configuration that load returns, if it fits the source and
// the outputs. See [leu.Encoder.Succeed] for what is kept. Either outcome is journaled.
func (s *Service) Reload(load func() (*configs.Config, error)) error {
	config, err := load()
	if err == nil {
		err = s.keeper.reload(config)
	}
	if err == nil {
		s.refusal.Store(nil)
		return nil
	}
	s.refusal.Store(new(err.Error()))
	s.report(note{Event: "refused", Reason: "the configuration stays as it was: " + err.Error()})
	return err
}

// ReloadProblem says why the last reload was refused, if it was. The files then differ from what runs, and a restart may fail.
func (s *Service) ReloadProblem() string {
	if refusal := s.refusal.Load(); refusal != nil {
		return *refusal
	}
	return ""
}

const (
	firstBackOff = 100 * time.Millisecond
	lastBackOff  = 5 * time.Second
)

// retry repeats an attempt until it returns nil or the context ends. A failure
// that merely repeats itself is reported once, and waited out for longer each time.
func retry(ctx context.Context, attempt func() error, report func(error)) {
	backOff, last := firstBackOff, ""
	for {
		began := time.Now()
		err := attempt()
		if err == nil || ctx.Err() != nil {
			return
		}
		if time.Since(began) > lastBackOff {
			backOff, last = firstBackOff, ""
		}
		if err.Error() != last {
			last = err.Error()
			report(err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(backOff):
			backOff = min(2*backOff, lastBackOff)
		}
	}
}

// recovered turns a panic into *err. It must be deferred.
func recovered(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
	}
}
