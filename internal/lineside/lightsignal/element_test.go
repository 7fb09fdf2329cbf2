package lightsignal

import (
	"context"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/lineside/service"
	"github.com/leu/leu/internal/sci"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

// These tests run over real gRPC on the loopback address, so they wait for outcomes and time none.
const patience = 30 * time.Second

// Two signals by command alone, of which only P can be dark.
const twoSignals = `format: 1
name: Halt
signals:
  - {name: P, drive: command, aspects: [{name: stop, vector: "01", stop: true}, {name: go, vector: "04"}, {name: dark, vector: FF, dark: true}]}
  - {name: Q, drive: command, aspects: [{name: stop, vector: "01", stop: true}, {name: go, vector: "04"}]}
header: {M_VERSION: 2.0, NID_C: 1, Q_LINK: linked}
packet_sets:
  stop: [{packet: 12, Q_DIR: nominal, V_MAIN: stop, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 0 m}]
  go: [{packet: 12, Q_DIR: nominal, V_MAIN: 80 km/h, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 900 m}]
balise_groups:
  - {name: P, header: {NID_BG: 1}, balises: [{name: P1, signal: P, fallback: {packets: stop}, telegrams: [{aspect: stop, packets: stop}, {aspect: go, packets: go}, {aspect: dark, packets: []}]}]}
  - {name: Q, header: {NID_BG: 2}, balises: [{name: Q1, signal: Q, fallback: {packets: stop}, telegrams: [{aspect: stop, packets: stop}, {aspect: go, packets: go}]}]}
`

func parse(t testing.TB, text string, replace ...string) *configs.Config {
	config, err := configs.Parse("site.yaml", []byte(strings.NewReplacer(replace...).Replace(text)))
	require.NoError(t, err)
	return config
}

// A unit is a service with its element, as a gRPC server.
type unit struct {
	*service.Service
	t       testing.TB
	address string
}

func newUnit(t testing.TB, opts service.Options, version *byte) *unit {
	svc, err := service.New(opts)
	require.NoError(t, err)
	transport, err := sci.Endpoint{Listen: "127.0.0.1:0", KeepAlive: patience}.Open()
	require.NoError(t, err)
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { assert.NoError(t, svc.Run(t.Context())) })
	running.Go(func() { (&Element{Service: svc, Version: version, Checksum: []byte{0xAB}}).Run(t.Context(), transport) })
	return &unit{svc, t, transport.Address()}
}

func (u *unit) telegrams() string {
	var names []string
	for _, b := range u.Snapshot().Balises {
		names = append(names, b.Telegram.Name())
	}
	return strings.Join(names, " ")
}

func (u *unit) comesToSend(want string) {
	u.t.Helper()
	require.EventuallyWithT(u.t, func(c *assert.CollectT) { assert.Equal(c, want, u.telegrams()) }, patience, 5*time.Millisecond)
}

func (u *unit) reload(config *configs.Config) {
	require.NoError(u.t, u.Reload(func() (*configs.Config, error) { return config, nil }))
}

// A peer is an interlocking's end of a connection.
type peer struct {
	*sci.Link
	t       testing.TB
	dialect sci.Dialect
	cut     func()
}

func (u *unit) connect(dialect sci.Dialect) *peer {
	transport, err := sci.Endpoint{Connect: u.address, KeepAlive: patience}.Open()
	require.NoError(u.t, err)
	ctx, cut := context.WithCancel(u.t.Context())
	links := make(chan *sci.Link, 1)
	go transport.Run(ctx, func(l *sci.Link) {
		links <- l
		<-ctx.Done()
	}, func(error) {})
	return &peer{<-links, u.t, dialect, cut}
}

func (p *peer) send(to string, t sci.Telegram) {
	t.Dialect, t.Sender, t.Receiver = p.dialect, "IL", to
	p.Send(t)
}

func vector(basic byte) site.Vector { return site.Vector{basic, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF} }

func command(basic byte) sci.Telegram {
	return sci.Telegram{Type: sci.AspectCommand, Vector: vector(basic), Downgrade: sci.NotApplicable, Route: sci.NotApplicable, Flag: sci.Lit}
}

func (p *peer) next() string {
	p.t.Helper()
	select {
	case data := <-p.Received:
		t, err := sci.Decode(data)
		require.NoError(p.t, err)
		require.Equal(p.t, p.dialect, t.Dialect)
		return strings.NewReplacer(" -> IL ", "", " FF FF FF FF FF", "").Replace(t.String())
	case <-time.After(patience):
		p.t.Fatal("no telegram came")
		return ""
	}
}

func (p *peer) hears(want ...string) {
	p.t.Helper()
	for _, line := range want {
		require.Equal(p.t, line, p.next())
	}
}

// comesToHear returns what came first.
func (p *peer) comesToHear(want string) (skipped []string) {
	p.t.Helper()
	for line := p.next(); line != want; line = p.next() {
		skipped = append(skipped, line)
	}
	return skipped
}

func (p *peer) start(signals ...string) {
	for _, name := range signals {
		p.send(name, sci.Telegram{Type: sci.VersionCheck, Version: 1})
		p.send(name, sci.Telegram{Type: sci.InitialisationRequest})
		p.comesToHear(name + " initialisation completed")
	}
}

func (p *peer) clear(signals ...string) {
	for _, name := range signals {
		p.send(name, command(0x04))
		p.hears(name + " aspect report: 04")
	}
}

// cleared returns a unit without channels, whose two signals are cleared over one connection.
func cleared(t testing.TB, dialect sci.Dialect) (*unit, *peer) {
	u := newUnit(t, service.Options{Config: parse(t, twoSignals)}, nil)
	p := u.connect(dialect)
	p.start("P", "Q")
	p.clear("P", "Q")
	require.Equal(t, "go go", u.telegrams())
	return u, p
}

func TestStartUpCommandsAndACutConnection(t *testing.T) {
	for _, dialect := range []sci.Dialect{sci.Baseline4, sci.Legacy} {
		u := newUnit(t, service.Options{Config: parse(t, twoSignals)}, nil)
		p := u.connect(dialect)
		p.send("P", sci.Telegram{Type: sci.VersionCheck, Version: 3})
		p.hears("P version answer: match, version 3, checksum AB")
		p.send("P", sci.Telegram{Type: sci.InitialisationRequest})
		p.hears("P start initialisation", "P aspect report: FF", "P luminosity report: day", "P initialisation completed")
		p.start("Q")
		assert.Equal(t, "fallback fallback", u.telegrams())

		p.clear("P", "P") // a repeated command is answered too
		p.send("Q", command(0x01))
		p.hears("Q aspect report: 01")
		p.send("nobody", command(0x01))
		p.send("P", sci.Telegram{Type: sci.LuminosityCommand, Code: sci.Night})
		p.hears("P luminosity report: night")
		assert.Equal(t, "go stop", u.telegrams())

		dark := command(0x04)
		dark.Flag = dialect.DarkFlag()
		p.send("P", dark)
		p.hears("P aspect report: FF, dark on purpose")
		assert.Equal(t, "dark stop", u.telegrams())

		p.cut()
		u.comesToSend("fallback fallback")
		assert.Contains(t, u.Snapshot().Signals[1].Reason.String(), "connection to the interlocking is lost")
	}
}

func TestWhatEndsInTheFallback(t *testing.T) {
	dark := command(0x04)
	dark.Flag = sci.Baseline4.DarkFlag()
	for name, tc := range map[string]struct {
		act  func(*peer)
		want string
	}{
		"an unknown vector":      {func(p *peer) { p.send("Q", command(0x05)) }, "go fallback"},
		"dark without an aspect": {func(p *peer) { p.send("Q", dark) }, "go fallback"},
		"a malformed telegram":   {func(p *peer) { p.SendBytes([]byte{0x30, 0x01}) }, "fallback fallback"},
		"a huge telegram":        {func(p *peer) { p.SendBytes(make([]byte, 1<<16)) }, "fallback fallback"},
		"a report":               {func(p *peer) { p.send("P", sci.Telegram{Type: sci.AspectReport}) }, "fallback go"},
		"closing":                {func(p *peer) { p.send("P", sci.Telegram{Type: sci.Close, Code: sci.NormalClosing}) }, "fallback go"},
		"maintenance":            {func(p *peer) { p.send("P", sci.Telegram{Type: sci.Maintenance}) }, "fallback go"},
		"a new start-up":         {func(p *peer) { p.start("Q") }, "go fallback"},
		"the stream's end":       {func(p *peer) { p.Close() }, "fallback fallback"},
		"another dialect": {func(p *peer) {
			p.dialect = sci.Legacy
			p.send("P", command(0x04))
		}, "fallback go"},
	} {
		t.Run(name, func(t *testing.T) {
			u, p := cleared(t, sci.Baseline4)
			tc.act(p)
			u.comesToSend(tc.want)
			u.reload(parse(t, twoSignals, "80 km/h", "70 km/h", `"04"}]}`, `"04"}, {name: new, vector: "05"}]}`, "packets: go}]}]}", "packets: go}, {aspect: new, packets: go}]}]}"))
			assert.Equal(t, tc.want, u.telegrams(), "a reload brings back no command")
		})
	}
}

func TestBaseline4TakesCommandsOnlyAfterAStartUp(t *testing.T) {
	u, p := cleared(t, sci.Baseline4)
	p.SendBytes(nil)
	p.hears("P reset: formal telegram error", "Q reset: formal telegram error")
	p.send("P", command(0x04))
	p.hears("P reset: protocol error")
	assert.Equal(t, "fallback fallback", u.telegrams())
	p.start("P")
	p.clear("P")
	assert.Equal(t, "go fallback", u.telegrams())
}

func TestAnotherVersionIsRefused(t *testing.T) {
	for _, dialect := range []sci.Dialect{sci.Baseline4, sci.Legacy} {
		u := newUnit(t, service.Options{Config: parse(t, twoSignals)}, new(byte(1)))
		p := u.connect(dialect)
		p.send("P", sci.Telegram{Type: sci.VersionCheck, Version: 2})
		p.hears("P version answer: mismatch, version 1")
		p.send("P", sci.Telegram{Type: sci.InitialisationRequest})
		p.send("P", command(0x04))
		p.start("Q")
		assert.Equal(t, "fallback fallback", u.telegrams())
	}
}

// As in the public capture: no start-up, and the dark flag on a signal that then reports itself lit.
func TestALegacyInterlockingJustCommands(t *testing.T) {
	u := newUnit(t, service.Options{Config: parse(t, twoSignals)}, nil)
	p, proceed := u.connect(sci.Legacy), command(0x04)
	proceed.Flag = 0xFF
	p.send("Q", proceed)
	p.hears("Q aspect report: 04")
	assert.Equal(t, "fallback go", u.telegrams())
}

func TestASignalHasOneInterlockingAtATime(t *testing.T) {
	u, first := cleared(t, sci.Baseline4)
	second := u.connect(sci.Baseline4)
	second.send("P", sci.Telegram{Type: sci.VersionCheck})
	second.hears("P not available")
	assert.Equal(t, "go go", u.telegrams())

	first.send("P", sci.Telegram{Type: sci.Close})
	first.clear("Q")
	second.start("P")
	second.clear("P")
	first.cut()
	u.comesToSend("go fallback")
}

func TestAReloadKeepsCommandsByTheirVectors(t *testing.T) {
	u, p := cleared(t, sci.Baseline4)
	p.send("P", sci.Telegram{Type: sci.LuminosityCommand, Code: sci.Night})
	p.hears("P luminosity report: night")
	u.reload(parse(t, twoSignals, "name: go", "name: clear", "aspect: go", "aspect: clear"))
	assert.Equal(t, "clear clear", u.telegrams())
	assert.Equal(t, sinterface.Night, u.Snapshot().Signals[0].Luminosity)

	u.reload(parse(t, twoSignals, `"04"}]}`, `"05"}]}`))
	assert.Equal(t, "go fallback", u.telegrams())
	p.hears("Q aspect report: FF")

	u.reload(parse(t, twoSignals, "name: P, drive", "name: R, drive", "signal: P", "signal: R"))
	u.reload(parse(t, twoSignals))
	assert.Equal(t, "fallback fallback", u.telegrams())
}

// The green lamp of the station's entry signal is broken from the start.
func TestASimulatedSignalReportsItsDegradedAspect(t *testing.T) {
	for hint, want := range map[byte]struct{ report, telegram string }{sci.NotApplicable: {"07", "to-N1"}, 1: {"01", "Hp0"}} {
		t.Run(want.telegram, func(t *testing.T) {
			t.Parallel()
			text, err := configs.Shipped.ReadFile("station.yaml")
			require.NoError(t, err)
			config := parse(t, string(text), "drive: both", "drive: both\n    transitions: warn")
			story := scenario.Scenario{Setup: scenario.Usual(), Duration: time.Hour, Steps: []scenario.Step{{Signal: "A", Chamber: "green", Fault: emulator.OpenFilament}}}
			player, err := story.Play(config)
			require.NoError(t, err)
			u := newUnit(t, service.Options{Config: config, Emulation: &service.Emulation{Player: player, Obeys: true}}, nil)
			p := u.connect(sci.Baseline4)
			p.start("A")
			p.send("A", command(0x07))
			p.comesToHear("A aspect report: 07")
			u.comesToSend("Ks2 to-N1 fallback Hp0")

			proceed := command(0x04)
			proceed.Downgrade = hint
			p.send("A", proceed)
			p.comesToHear("A aspect report: FF")
			assert.NotContains(t, p.comesToHear("A aspect report: "+want.report), "A aspect report: 04")
			require.Eventually(t, func() bool { return u.Snapshot().Balises[1].Telegram.Name() == want.telegram }, patience, 5*time.Millisecond)
			assert.Equal(t, "Ks1", u.Snapshot().Signals[0].Commanded)

			p.cut()
			require.Eventually(t, func() bool { a := u.Snapshot().Signals[0]; return a.Shown == "Hp0" && a.Aspect == "" }, patience, 5*time.Millisecond)
		})
	}
}

// BenchmarkCommand times a command from the interlocking's call until the report is back, by when the ports have the telegram.
func BenchmarkCommand(b *testing.B) {
	u, p := cleared(b, sci.Baseline4)
	var delays []time.Duration
	for b.Loop() {
		basic, want := byte(0x01), "stop go"
		if len(delays)%2 == 1 {
			basic, want = 0x04, "go go"
		}
		began := time.Now()
		p.send("P", command(basic))
		<-p.Received
		delays = append(delays, time.Since(began))
		require.Equal(b, want, u.telegrams())
	}
	slices.Sort(delays)
	b.ReportMetric(delays[len(delays)/2].Seconds()*1e3, "median-ms")
	b.ReportMetric(delays[len(delays)-1].Seconds()*1e3, "worst-ms")
}

func TestAConnectionThatIsNotStartedUpIsUnhealthy(t *testing.T) {
	u := newUnit(t, service.Options{Config: parse(t, twoSignals)}, nil)
	p := u.connect(sci.Baseline4)
	p.send("P", sci.Telegram{Type: sci.VersionCheck, Version: 1})
	complains := func() bool { return strings.Contains(strings.Join(u.Problems(), " "), "not started up") }
	require.Eventually(t, complains, patience, 5*time.Millisecond)
	p.start("P")
	assert.Eventually(t, func() bool { return !complains() }, patience, 5*time.Millisecond)
}
