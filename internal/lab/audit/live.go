package audit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/internal/guard"
	"github.com/leu/leu/internal/site/guarded"
)

// blindAfter is for how long a tap may deliver nothing before the audit stops vouching for it.
const blindAfter = 100 * time.Millisecond

// A Line is the one that enables the encoder's outputs while it pulses.
type Line interface{ Out(gpio.Level) error }

// Live is an audit of samples and bit streams as they arrive. Both count as happening when they do.
type Live struct {
	*Catalogue
	Taps   map[string]io.Reader // by balise
	Enable Line                 // may be nil

	// Tell is told each finding, and each change of consent, which has no telegram.
	Tell func(f Finding, consent bool)

	mu     sync.Mutex
	sent   []guarded.Sent
	heard  map[string]bool // since the last block
	failed error
}

func (l *Live) listen(name string, tap io.Reader) {
	locked := func(do func()) {
		l.mu.Lock()
		defer l.mu.Unlock()
		do()
	}
	_, err := l.balises[name].receive(tap,
		func(s guarded.Sent) { locked(func() { l.sent = append(l.sent, s) }) },
		func() { locked(func() { l.heard[name] = true }) })
	if err != nil {
		locked(func() { l.failed = fmt.Errorf("the tap of balise %s: %w", name, err) })
	}
}

// Run follows src, which delivers the configuration's inputs, until it or the context ends. The line changes its level at each
// step at which the guard agrees and every tap is alive. So it stands still too if the samples stop, or this program does.
// The caller ends the reading of the taps by closing them.
func (l *Live) Run(ctx context.Context, src adc.Source) (findings int, err error) {
	l.heard = map[string]bool{}
	for name, tap := range l.Taps {
		go l.listen(name, tap)
	}
	channel, heardAt := l.newChannel(src.Format().Rate, nil), map[string]time.Duration{}
	level, consent, said := gpio.Low, false, ""
	var sent []guarded.Sent
	for ctx.Err() == nil && err == nil {
		var block adc.Block
		if block, err = src.Read(); err != nil {
			break
		}
		before := channel.Elapsed()
		l.mu.Lock()
		sent, l.sent, err = l.sent, sent[:0], l.failed
		for name := range l.heard {
			heardAt[name] = before + guard.Step
		}
		clear(l.heard)
		l.mu.Unlock()
		for i := range sent {
			sent[i].At = before
		}
		for _, o := range channel.Feed(block, sent) {
			findings++
			l.Tell(newFinding(o.Since.Seconds(), o), false)
		}
		now, why := channel.Elapsed(), ""
		for _, b := range l.site.SwitchedBalises() {
			if l.Taps[b.Name] == nil {
				continue
			}
			if channel.Silenced(b.Name) != nil {
				why = "consent is withheld until a stop aspect is proved"
			} else if heardAt[b.Name] == 0 || now-heardAt[b.Name] > blindAfter {
				why = "consent is withheld: no bits arrive from the tap of balise " + b.Name
			}
		}
		if why != said || consent != (why == "") {
			if consent, said = why == "", why; consent {
				why = "consent is given"
			}
			l.Tell(Finding{T: now.Seconds(), Message: why}, consent)
		}
		if l.Enable != nil && now > before && err == nil {
			level = gpio.Level(consent) && !level
			err = l.Enable.Out(level)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	if l.Enable != nil {
		err = errors.Join(err, l.Enable.Out(gpio.Low))
	}
	return findings, err
}
