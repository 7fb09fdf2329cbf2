// Package lightsignal makes the lineside service a light-signal element of SCI-LS.
package lightsignal

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/site"
)

// An Element answers interlockings for every signal of a service that takes commands.
type Element struct {
	Service  *service.Service
	Version  *byte // of the interface; nil agrees to any
	Checksum []byte

	owners sync.Map // each signal's *session
}

// Check fails unless SCI can command a configuration's signals.
func Check(config *configs.Config) error {
	commanded := 0
	for _, s := range site.Of(config).Signals {
		if s.Drive == site.ByLamps {
			continue
		}
		if err := sci.CheckName(s.Name); err != nil {
			return fmt.Errorf("%s:%d: %w; rename the signal", site.Of(config).File, s.Line, err)
		}
		commanded++
	}
	if commanded == 0 {
		return fmt.Errorf("no signal of %s takes commands, so SCI has nothing to do; give one drive: command or drive: both", site.Of(config).File)
	}
	return nil
}

// Run serves the transport's connections until the context ends.
func (e *Element) Run(ctx context.Context, t *sci.Transport) {
	t.Run(ctx, e.converse, func(err error) { e.Service.Note("sci", "", err.Error()) })
}

// reportPoll is how often the lamps are looked at for news.
const reportPoll = 25 * time.Millisecond

// converse is the only source of its signals' commands, and withdraws them last. So none outlives the connection.
func (e *Element) converse(link *sci.Link) {
	s := &session{Element: e, link: link, signals: map[string]*signal{}, told: map[string]bool{}}
	e.Service.Note("sci", "", "connected with "+link.Peer+", and waiting for its start-up")
	defer s.end()
	defer s.tellStartUp(true)
	ticker := time.NewTicker(reportPoll)
	defer ticker.Stop()
	for s.err == nil {
		select {
		case <-link.Lost:
			return
		case data := <-link.Received:
			s.receive(data)
		case <-ticker.C:
		}
		s.report()
		s.tellStartUp(s.startedUp())
	}
}

// choose finds a command's aspect.
func choose(t sci.Telegram) func(*site.Signal) (*site.Aspect, error) {
	return func(s *site.Signal) (*site.Aspect, error) {
		aspect := s.ByVector(t.Vector)
		if aspect == nil && (!t.Dark() || t.Vector != sci.NoAspect) {
			return nil, fmt.Errorf("the unknown vector %s is commanded", t.Vector)
		}
		if !t.Dark() {
			return aspect, nil
		}
		for i := range s.Aspects {
			if s.Aspects[i].Dark && !s.Aspects[i].Interim {
				return &s.Aspects[i], nil
			}
		}
		// The one legacy interlocking on record sends this flag with every command, and its signal stays lit.
		if t.Dialect == sci.Legacy && aspect != nil {
			return aspect, nil
		}
		return nil, fmt.Errorf("dark is commanded, and signal %s has no dark aspect", s.Name)
	}
}
