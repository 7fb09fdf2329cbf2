package service

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lineside/recorder"
	"github.com/leu/leu/internal/lineside/restrictions"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/site/guarded"
	"github.com/leu/leu/internal/text/suggest"
	"github.com/leu/leu/telegrams"
)

// assumedRate lets an encoder give its fallbacks before the source has told its own.
const assumedRate = 1000

// A setup is a configuration, and the encoder made of it for one format of samples.
type setup struct {
	config      *configs.Config
	fingerprint string
	plan        *restrictions.Plan // nil without a file of speed restrictions
	sampled     bool               // the configuration has channels
	format      *adc.Format        // nil until the source has opened
	rate        float64

	relay    *relay
	selected adc.Source
	encoder  *leu.Encoder
	guard    *guarded.Channel
	tape     *recorder.Tape // nil if nothing is recorded

	fallback               map[string]*telegrams.Telegram // by balise
	unverified             []*telegrams.Telegram          // in the present round
	verifyEach, verifyOwed time.Duration
}

// prepare makes a setup, and changes nothing, so it can run beside the loop. The fingerprint is given, since it takes long.
func (s *Service) prepare(config *configs.Config, fingerprint string, plan *restrictions.Plan, format *adc.Format) (*setup, error) {
	if err := errors.Join(config.Err(), s.junction.fits(config)); err != nil {
		return nil, err
	}
	site.Digests(config) // now, and not in the loop
	next := &setup{config: config, fingerprint: fingerprint, plan: plan, sampled: len(config.Inputs()) > 0, rate: assumedRate, fallback: map[string]*telegrams.Telegram{}}
	if next.sampled != (s.opts.Source.Open != nil) {
		return nil, errors.New("a configuration with channels needs a source, and one without takes none")
	}
	opts := leu.Options{Observe: s.loop.observe, Measured: s.opts.Measured}
	if plan != nil {
		opts.Replacements = plan.Replacements
	}
	if format != nil {
		if err := next.selectFrom(format); err != nil {
			return nil, err
		}
	}
	var err error
	if next.encoder, err = leu.NewEncoder(config, next.rate, opts); err != nil {
		return nil, err
	}
	if next.guard = guarded.New(config, next.rate, guarded.Options{}); plan != nil {
		tellGuard(next.guard, plan)
	}
	next.findFallbacks()
	for _, o := range s.outputs {
		if next.fallback[o.Balise] == nil {
			return nil, fmt.Errorf("the configuration switches no balise %s; %s", o.Balise, suggest.Remedy(o.Balise, slices.Sorted(maps.Keys(next.fallback))))
		}
	}
	if format != nil && s.opts.Faults != "" && s.opts.KeepFaults > 0 {
		next.tape = recorder.NewTape(next.rate, config.Inputs(), reach(site.Of(config)), func(r *recorder.Recording) {
			r.Station, r.Fingerprint = config.Name(), next.fingerprint
			s.recording.put(r)
		})
	}
	return next, nil
}

func (s *setup) findFallbacks() {
	for _, b := range s.encoder.Status().Balises {
		s.fallback[b.Name] = b.Fallback
	}
}

func (s *setup) selectFrom(format *adc.Format) error {
	relay := &relay{format: nameChannels(*format, s.config.Inputs())}
	selected, err := adc.Select(relay, s.config.Inputs())
	if err == nil {
		s.format, s.rate, s.relay, s.selected = format, format.Rate, relay, selected
	}
	return err
}

// reach returns how long before a fault its recording begins: enough for a replay
// to recover, prove the aspect before the fault, and wait two proof times in vain.
func reach(s *site.Site) (reach time.Duration) {
	var inrush time.Duration
	for _, t := range s.LampTypes {
		inrush = max(inrush, t.Inrush)
	}
	for _, signal := range s.Signals {
		var period time.Duration
		for _, f := range signal.Flashes {
			period = max(period, seconds(1/f.MinHertz))
		}
		proof := 2*period + max(500*time.Millisecond, signal.Timing.Changeover+signal.Timing.Disturbance+100*time.Millisecond)
		reach = max(reach, inrush+signal.Timing.Recovery+3*proof+time.Second)
	}
	return reach
}

// install puts a setup in the place of the present one.
func (l *loop) install(s *setup) {
	var events []leu.Event
	if l.setup == nil {
		events = s.encoder.Feed(nil)
	} else {
		l.flushTape()
		events = s.encoder.Succeed(l.encoder)
		s.guard.Succeed(l.guard)
	}
	if l.setup == nil || l.config != s.config {
		for _, text := range s.guard.Notes() {
			l.report(note{Event: "guard", Reason: "warning: " + text})
		}
	}
	l.setup, l.unjudged, l.judgedTo = s, nil, s.encoder.Elapsed()
	l.findSilenced()
	clear(l.believed)
	for _, signal := range s.encoder.Status().Signals {
		l.believed[signal.Name] = signal.Aspect != ""
	}
	l.followLamps(site.Of(s.config))
	l.handle(events)
	l.restoreOrders()
	l.send()
}

func (l *loop) flushTape() {
	if l.tape != nil {
		l.tape.Flush()
	}
}

// attach takes on a source that has just opened. At the old rate the encoder stays, and with it the recovery time.
func (l *loop) attach(format *adc.Format) error {
	l.sourceFormat.Store(format)
	if l.format != nil && format.Rate == l.rate {
		return l.selectFrom(format)
	}
	s, err := l.prepare(l.config, l.fingerprint, l.plan, format)
	if err == nil {
		l.install(s)
	}
	return err
}

// swap makes the new encoder beside the loop, which only hands over to it.
func (s *Service) swap(config *configs.Config, fingerprint string, plan *restrictions.Plan) error {
	for {
		next, err := s.prepare(config, fingerprint, plan, s.sourceFormat.Load())
		if err != nil {
			return err
		}
		taken := false
		err = s.inLoop(func() error {
			if l := s.loop; next.format == l.format { // or else the source has opened meanwhile
				taken = true
				l.catchUp()
				l.report(note{Event: "reload", Fingerprint: fingerprint, Reason: config.Name()})
				l.install(next)
				l.publish()
			}
			return nil
		})
		if taken || err != nil {
			return err
		}
	}
}

// verifyRound is the longest that a damaged telegram lies unnoticed. A port also verifies each as it begins to send it.
const verifyRound = 10 * time.Second

// verifySome checks the stored telegrams whose turn has come in some time, against the coding rules and their hashes.
func (s *setup) verifySome(passed time.Duration) error {
	if len(s.unverified) == 0 {
		s.unverified = slices.Collect(s.encoder.Telegrams())
		s.verifyEach = verifyRound / time.Duration(1+len(s.unverified))
	}
	s.verifyOwed += min(passed, 4*housekeepingTime) // so that a pause is not followed by another
	n := min(int(s.verifyOwed/s.verifyEach), len(s.unverified))
	s.verifyOwed %= s.verifyEach
	for _, stored := range s.unverified[:n] {
		if again, err := telegrams.New(stored.Name(), stored.Bits()); err != nil || again.Hash() != stored.Hash() {
			return fmt.Errorf("telegram %q is damaged in memory, so this computer cannot be trusted", stored.Name())
		}
	}
	s.unverified = s.unverified[n:]
	return nil
}
