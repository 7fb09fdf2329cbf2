package service

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lineside/restrictions"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/text/atomicfile"
)

// restrictionsPoll is how often the file is read. A change counts once two reads agree, so a half-written file does not.
const restrictionsPoll = 250 * time.Millisecond

// A keeper follows the file of speed restrictions. It shapes their telegrams outside the loop.
type keeper struct {
	*Service
	file, copy string
	trouble    atomic.Pointer[string]

	mu      sync.Mutex // is held from making a plan until the loop has it
	site    *site.Site
	inForce version
	seen    []byte // at the last poll
	refused error  // of those bytes
	copied  []byte
}

// A version is a text of the file, and the plan made of it.
type version struct {
	text []byte
	plan *restrictions.Plan
}

// RestrictionsProblem says why the file of speed restrictions is not the one in force, or would not survive a restart.
func (s *Service) RestrictionsProblem() string {
	if trouble := s.keeper.trouble.Load(); trouble != nil {
		return *trouble
	}
	return ""
}

func (k *keeper) plan(name string, text []byte, at *site.Site) (version, error) {
	entries, err := restrictions.Parse(name, text, at)
	if err != nil {
		return version{}, err
	}
	plan, err := restrictions.NewPlan(at, entries, k.inForce.plan)
	return version{text, plan}, err
}

func (k *keeper) load(path string, at *site.Site) (version, error) {
	text, err := restrictions.Read(path)
	if err != nil {
		return version{}, err
	}
	return k.plan(path, text, at)
}

// start takes the file, or else the copy of the last one that was in force.
func (k *keeper) start(config *configs.Config) (err error) {
	if k.file == "" {
		return nil
	}
	k.site = site.Of(config)
	if k.inForce, err = k.load(k.file, k.site); err == nil {
		return nil
	}
	var copyErr error
	if k.inForce, copyErr = k.load(k.copy, k.site); copyErr != nil {
		return fmt.Errorf("%w\nand no earlier speed restrictions can take their place: %w", err, copyErr)
	}
	k.copied, k.refused = k.inForce.text, err
	return nil
}

func (k *keeper) watch(ctx context.Context) {
	ticker := time.NewTicker(restrictionsPoll)
	defer ticker.Stop()
	k.mu.Lock()
	k.announce()
	k.complain(k.refused)
	k.refused = nil
	k.mu.Unlock()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			k.poll()
		}
	}
}

func (k *keeper) poll() {
	text, err := restrictions.Read(k.file)
	k.mu.Lock()
	defer k.mu.Unlock()
	if !bytes.Equal(text, k.seen) {
		k.seen, k.refused = text, nil
		return
	}
	if err == nil && !bytes.Equal(text, k.inForce.text) {
		if k.refused == nil {
			k.refused = k.adopt(text)
		}
		err = k.refused
	}
	if !errors.Is(err, ErrStopped) {
		k.complain(err)
	}
}

func (k *keeper) adopt(text []byte) error {
	v, err := k.plan(k.file, text, k.site)
	if err == nil {
		err = k.inLoop(func() error { return k.loop.restrict(v.plan) })
	}
	if err == nil {
		k.inForce = v
		k.announce()
	}
	return err
}

func (k *keeper) announce() {
	k.report(note{Event: "restrictions", File: k.file, Reason: "in force: " + k.inForce.plan.String()})
	for _, line := range k.inForce.plan.Complaints() {
		k.report(note{Event: "restrictions", File: k.file, Reason: line})
	}
}

// complain brings the copy up to date, and reports what is wrong unless it has done so already.
func (k *keeper) complain(unusable error) {
	if unusable != nil {
		unusable = fmt.Errorf("the speed restrictions stay as they were: %w", unusable)
	}
	trouble := ""
	if err := errors.Join(unusable, k.keepCopy()); err != nil {
		trouble = err.Error()
	}
	if before := k.RestrictionsProblem(); trouble != before {
		k.trouble.Store(&trouble)
		if trouble == "" {
			k.report(note{Event: "restrictions", File: k.file, Reason: "the file is in force, and its copy is kept"})
		} else {
			k.report(note{Event: "restrictions", Reason: trouble})
		}
	}
}

func (k *keeper) keepCopy() error {
	if bytes.Equal(k.copied, k.inForce.text) {
		return nil
	}
	err := atomicfile.Write(k.copy, func(w io.Writer) error {
		_, err := w.Write(k.inForce.text)
		return err
	})
	if err == nil {
		k.copied = k.inForce.text
		return nil
	}
	// An outdated copy would lift restrictions at the next start.
	if old, err := restrictions.Read(k.copy); err == nil && !bytes.Equal(old, k.inForce.text) {
		_, k.copied = os.Remove(k.copy), nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // without the temporary name, which differs each time
	}
	return fmt.Errorf("no copy can be kept in %s, so the next start needs the file: %w", k.copy, err)
}

// reload hands the loop a configuration together with its restrictions: those in force, or else the file's, if that has moved with it.
func (k *keeper) reload(config *configs.Config) error {
	if err := config.Err(); err != nil {
		return err
	}
	fingerprint := config.Fingerprint()
	k.mu.Lock()
	defer k.mu.Unlock()
	if fingerprint == k.Snapshot().Fingerprint {
		k.report(note{Event: "reload", Fingerprint: fingerprint, Reason: "its meaning is unchanged, so the encoder goes on"})
		return nil
	}
	if k.file == "" {
		return k.swap(config, fingerprint, nil)
	}
	at := site.Of(config)
	v, err := k.plan(k.file, k.inForce.text, at)
	if err != nil {
		v, err = k.load(k.file, at)
	}
	if err == nil {
		err = k.swap(config, fingerprint, v.plan)
	}
	if err == nil {
		k.site, k.inForce, k.refused = at, v, nil
		k.announce()
	}
	return err
}

// restrict swaps in the telegrams of all groups between two blocks.
func (l *loop) restrict(plan *restrictions.Plan) error {
	l.catchUp()
	events, err := l.encoder.Replace(plan.Replacements)
	if err != nil {
		return err
	}
	l.heed(l.guard.Stall(0, l.unjudged)) // what was sent before is judged by the telegrams of before
	tellGuard(l.guard, plan)
	l.handle(events)
	l.plan, l.unverified, l.changed = plan, nil, true
	l.findFallbacks()
	l.send()
	l.publish()
	return nil
}
