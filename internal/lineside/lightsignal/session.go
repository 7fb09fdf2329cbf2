package lightsignal

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/site"
)

// A session is one connection, and the signals that it commands.
type session struct {
	*Element
	link    *sci.Link
	signals map[string]*signal
	told    map[string]bool // complaints
	err     error           // the service has stopped

	mended func() // ends the complaint that it is not started up; nil without one
}

type stage int

const (
	refused stage = iota - 1 // for its version
	closed
	versionAgreed
	established
)

// A signal is one signal's part of a connection.
type signal struct {
	name, interlocking string
	dialect            sci.Dialect
	stage              stage

	reported      picture
	asked, proved time.Time // when a command came that has no answer yet; when an aspect was last shown
}

func (s *session) send(to *signal, t sci.Telegram) {
	t.Dialect, t.Sender, t.Receiver = to.dialect, to.name, to.interlocking
	s.link.Send(t)
}

// complain says each thing once, and only so many, so that no peer fills the journal.
func (s *session) complain(signal, text string) {
	const maxComplaints = 100
	if !s.told[signal+text] && len(s.told) < maxComplaints {
		s.told[signal+text] = true
		s.Service.Note("sci", signal, text)
	}
}

// startedUp reports whether the interlocking commands a signal. A bridge may accept a connection and never pass anything on.
func (s *session) startedUp() bool {
	for _, to := range s.signals {
		if to.stage == established {
			return true
		}
	}
	return false
}

func (s *session) tellStartUp(done bool) {
	if !done && s.mended == nil {
		s.mended = s.Service.Complain("SCI is connected with " + s.link.Peer + ", but not started up")
	} else if done && s.mended != nil {
		s.mended()
		s.mended = nil
	}
}

func (s *session) names() []string { return slices.Sorted(maps.Keys(s.signals)) }

// end withdraws the commands before another connection may give any.
func (s *session) end() {
	_ = s.Service.Withdraw("the connection to the interlocking is lost", s.names()...) // a stopped service sends nothing
	for name := range s.signals {
		s.owners.Delete(name)
	}
	s.Service.Note("sci", "", fmt.Sprintf("the connection with %s is lost: %v", s.link.Peer, cmp.Or(s.err, s.link.Err())))
}

func (s *session) receive(data []byte) {
	t, err := sci.Decode(data)
	if err != nil {
		// It may have been a stop for any of them.
		s.reset(sci.FormalError, "a malformed telegram: "+err.Error(), s.names()...)
		return
	}
	if to := s.addressee(t); to != nil {
		s.obey(to, t)
	}
}

// addressee returns the telegram's signal, if this connection may command it.
func (s *session) addressee(t sci.Telegram) *signal {
	to := s.signals[t.Receiver]
	if to != nil {
		return to
	}
	described := site.Find(site.Of(s.Service.Snapshot().Config).Signals, t.Receiver)
	if described == nil || described.Drive == site.ByLamps {
		s.complain("", fmt.Sprintf("telegrams for %q are ignored: no signal of that name takes commands", t.Receiver))
		return nil
	}
	to = &signal{name: t.Receiver, interlocking: t.Sender, dialect: t.Dialect}
	if _, taken := s.owners.LoadOrStore(to.name, s); taken {
		if s.complain(to.name, s.link.Peer+" is refused: another connection has this signal"); t.Dialect == sci.Baseline4 {
			s.send(to, sci.Telegram{Type: sci.NotAvailable})
		}
		return nil
	}
	s.signals[to.name] = to
	return to
}

func (s *session) obey(to *signal, t sci.Telegram) {
	// Legacy interlockings begin with any command.
	ready := func(at stage) bool { return to.stage >= at || t.Dialect == sci.Legacy && to.stage != refused }
	switch {
	case t.Type == sci.VersionCheck:
		s.checkVersion(to, t)
	case t.Sender != to.interlocking || t.Dialect != to.dialect:
		s.reset(sci.ProtocolError, "a telegram of another sender or dialect than before", to.name)
	case t.Type == sci.Close || t.Type == sci.Maintenance:
		s.err = s.Service.Withdraw("the interlocking has closed the connection: "+cmp.Or(t.Meaning(), "maintenance"), to.name)
		delete(s.signals, to.name)
		s.owners.Delete(to.name)
	case t.Type == sci.InitialisationRequest && ready(versionAgreed):
		s.initialise(to)
	case t.Type == sci.AspectCommand && ready(established):
		to.stage, to.asked = established, time.Now()
		s.err = s.Service.Command(to.name, service.Command{Choose: choose(t), Hint: t.Hint()})
	case t.Type == sci.LuminosityCommand && ready(established):
		s.err = s.Service.SetLuminosity(to.name, t.Code == sci.Night)
		s.send(to, sci.Telegram{Type: sci.LuminosityReport, Code: t.Code})
	default:
		s.reset(sci.ProtocolError, "a telegram out of turn: "+t.Type.String(), to.name)
	}
}

func (s *session) checkVersion(to *signal, t sci.Telegram) {
	s.err = s.Service.Withdraw("the interlocking starts up again", to.name)
	*to = signal{name: to.name, interlocking: t.Sender, dialect: t.Dialect, stage: versionAgreed}
	answer := sci.Telegram{Type: sci.VersionAnswer, Code: sci.Match, Version: t.Version, Checksum: s.Checksum}
	if s.Version != nil && *s.Version != t.Version {
		to.stage, answer.Code, answer.Version, answer.Checksum = refused, sci.Mismatch, *s.Version, nil
		s.complain(to.name, fmt.Sprintf("the interlocking has version %d, and sci_version is %d", t.Version, *s.Version))
	}
	s.send(to, answer)
}

// reset gives signals the fallback. In Baseline 4, the interlocking must then start them up again.
func (s *session) reset(code byte, why string, names ...string) {
	s.err = s.Service.Withdraw(why, names...)
	s.complain("", why)
	for _, name := range names {
		if to := s.signals[name]; to.dialect == sci.Baseline4 {
			to.stage = closed
			s.send(to, sci.Telegram{Type: sci.Reset, Code: code})
		}
	}
}
