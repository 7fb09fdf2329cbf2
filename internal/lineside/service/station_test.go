package service

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/board/baliseport"
	"github.com/leu/leu/internal/etcs"
	replaying "github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/subset036"
)

// One signal by command alone, and no channels. Its group A switches first, and B with it.
const commandedSignal = `format: 1
name: Halt
signals:
  - {name: P, drive: command, aspects: [{name: stop, vector: "01", stop: true}, {name: go, vector: "04"}]}
header: {M_VERSION: 2.0, NID_C: 1, Q_LINK: linked}
packet_sets:
  stop: [{packet: 12, Q_DIR: nominal, V_MAIN: stop, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 0 m}]
  go: [{packet: 12, Q_DIR: nominal, V_MAIN: 80 km/h, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 900 m}]
balise_groups:
  - {name: A, switching: pre-signal, header: {NID_BG: 1}, balises: [{name: A1, signal: P, fallback: {packets: stop}, telegrams: [{aspect: stop, packets: stop}, {aspect: go, packets: go}]}]}
  - {name: B, header: {NID_BG: 2}, balises: [{name: B1, signal: P, fallback: {packets: stop}, telegrams: [{aspect: stop, packets: stop}, {aspect: go, packets: go}]}]}
`

func commandedConfig(t *testing.T, replace ...string) *configs.Config {
	config, err := configs.Parse("halt.yaml", []byte(strings.NewReplacer(replace...).Replace(commandedSignal)))
	require.NoError(t, err)
	return config
}

func show(t *testing.T, s *Service, aspect string) {
	require.NoError(t, s.Follow(scenario.Step{Signal: "P", Show: aspect}))
}

func TestTheStationScenarioRunsLive(t *testing.T) {
	root := testenv.Root(t)
	config, err := configs.Load(filepath.Join(root, "configs", "station.yaml"))
	require.NoError(t, err)
	story, err := scenario.Load(filepath.Join(root, "scenarios", "station.yaml"), config)
	require.NoError(t, err)
	faults := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		player, err := story.Play(config)
		require.NoError(t, err)
		expected := replaying.NewExpectations(story.File, story.Expect)
		s, err := New(Options{Config: config, Emulation: &Emulation{Player: player}, Print: expected.Take, Faults: faults, KeepFaults: 9})
		require.NoError(t, err)
		require.NoError(t, s.Run(t.Context()))
		require.NoError(t, expected.End(story.Duration))
		assert.Empty(t, expected.Misses())
	})
	var notes string
	headers, _ := filepath.Glob(filepath.Join(faults, "*.hdr"))
	for _, path := range headers {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		notes += string(text)
	}
	assert.Regexp(t, `(?s)green FAULTY.*point_1 is in doubt`, notes)
	assert.NotContains(t, notes, "connection")
}

func TestAScenarioWithoutChannelsKeepsTimeAndEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := commandedConfig(t)
		story := scenario.Scenario{Setup: scenario.Usual(), Duration: 3 * time.Second, Steps: []scenario.Step{
			{At: time.Second, Signal: "P", Show: "go"}, {At: 2 * time.Second, Signal: "P", Disconnect: true},
		}}
		player, err := story.Play(config)
		require.NoError(t, err)
		r := newRig(t).run(Options{Config: config, Emulation: &Emulation{Player: player}})
		r.sendsOnly(20*ms, 1000*ms, "stop")
		r.sendsOnly(1020*ms, 2000*ms, "go") // within 20 ms of the command
		r.sendsOnly(2020*ms, 2200*ms, "fallback")
		assert.True(t, r.alive())
		require.NoError(t, <-r.done)
		assert.InDelta(t, 3, r.now().Seconds(), 0.1)
	})
}

func TestAFailedOutputWithholdsItsSignal(t *testing.T) {
	for _, hangs := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			var broken atomic.Bool
			device := writerFunc(func([]byte) error {
				for hangs && broken.Load() {
					time.Sleep(10 * ms)
				}
				if broken.Load() {
					return errors.New("unplugged")
				}
				return nil
			})
			s, err := New(Options{Config: commandedConfig(t), Outputs: []Output{{Balise: "A1", Open: func() (io.WriteCloser, error) { return baliseport.Paced(device), nil }}}})
			require.NoError(t, err)
			ctx, stop := context.WithCancel(t.Context())
			done := start(func() { assert.NoError(t, s.Run(ctx)) })
			show(t, s, "stop")
			time.Sleep(time.Second)

			broken.Store(true)
			show(t, s, "go")
			for range 100 {
				time.Sleep(10 * ms)
				require.Equal(t, "stop", s.Snapshot().Signals[0].Shown)
			}
			require.NoError(t, s.Reload(func() (*configs.Config, error) { return commandedConfig(t, "80 km/h", "70 km/h"), nil }))
			time.Sleep(time.Second)
			assert.NotEqual(t, "go", s.Snapshot().Balises[1].Telegram.Name(), "a new encoder knows of the failure")

			broken.Store(false)
			time.Sleep(2 * time.Second)
			assert.Equal(t, "go", s.Snapshot().Balises[1].Telegram.Name())
			stop()
			<-done
		})
	}
}

// A works is a file of speed restrictions, and the services that follow it.
type works struct {
	t    *testing.T
	file string
}

func newWorks(t *testing.T) works { return works{t, filepath.Join(t.TempDir(), "tsr.yaml")} }

const slow = "format: 1\nrestrictions:\n  - {id: 7, speed_kmh: 40, length_m: 100, groups: [{name: A, start_m: 50}, {name: B, start_m: 10}]}\n"

func (w works) write(text string) {
	require.NoError(w.t, os.WriteFile(w.file, []byte(text), 0o600))
	time.Sleep(3 * restrictionsPoll)
}

func (w works) options() Options {
	return Options{Config: commandedConfig(w.t), Restrictions: w.file, RestrictionsCopy: w.file + ".copy"}
}

func (w works) run() *rig {
	r := newRig(w.t).run(w.options())
	show(w.t, r.Service, "go")
	time.Sleep(time.Second)
	return r
}

// carries checks A1's telegram, on the line too, and its V_TSR: "" for none.
func (r *rig) carries(name, speed string) {
	r.t.Helper()
	chosen := r.Snapshot().Balises[0].Telegram
	r.names[chosen.Bits()] = chosen.Name() + chosen.Hash()
	r.sends(r.now(), name+chosen.Hash())
	user, err := subset036.Unshape(chosen.Bits())
	require.NoError(r.t, err)
	decoded, err := etcs.Decode(user)
	require.NoError(r.t, err)
	_, after, _ := strings.Cut(decoded.Fields(), "V_TSR=")
	got, _, _ := strings.Cut(after, " ")
	require.Equal(r.t, speed, got)
}

func TestRestrictionsFollowTheirFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorks(t)
		w.write("format: 1\nrestrictions: []")
		r := w.run()
		r.carries("go", "")
		configured := r.Snapshot().Balises[0].Telegram

		w.write(slow)
		r.carries("go", "8")
		recent := r.Snapshot().Recent
		a, b := recent[len(recent)-2].Event, recent[len(recent)-1].Event
		assert.Equal(t, []string{"A1", "B1"}, []string{a.Balise, b.Balise})
		assert.Equal(t, a.Time, b.Time)
		var stored []*telegrams.Telegram
		require.NoError(t, r.Apply(func(e *leu.Encoder) []leu.Event {
			stored = slices.Collect(e.Telegrams())
			return nil
		}))
		assert.True(t, slices.Contains(stored, a.Telegram) && slices.Contains(stored, configured), "both are verified in memory")

		for _, unusable := range []string{"", "format: 1\nrestrictions:\n", "{", strings.Replace(slow, "name: A", "name: AA", 1)} {
			w.write(unusable)
			r.carries("go", "8")
			assert.Contains(t, r.RestrictionsProblem(), "stay as they were")
		}
		require.NoError(t, os.Remove(w.file))
		time.Sleep(5 * time.Second)
		assert.Equal(t, 1, strings.Count(r.logText(), "no such file"))
		require.NoError(t, r.Reload(func() (*configs.Config, error) { return commandedConfig(t, "80 km/h", "70 km/h"), nil }))
		require.Error(t, r.Reload(func() (*configs.Config, error) { return commandedConfig(t, "name: B,", "name: C,"), nil }))
		time.Sleep(time.Second)
		r.carries("go", "8")

		w.write(slow + strings.Repeat("  - {id: 255, speed_kmh: 5, length_m: 1, groups: {name: A, start_m: 1}}\n", 10))
		r.carries("fallback", "1") // one restriction covers them all, at the lowest speed
		assert.Equal(t, "go", r.Snapshot().Balises[1].Telegram.Name())
		assert.Contains(t, r.logText(), "does not fit group A")
		assert.Empty(t, r.RestrictionsProblem())

		w.write("format: 1\nrestrictions: []")
		r.carries("go", "")
	})
}

func TestRestrictionsSurviveARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorks(t)
		_, err := New(w.options())
		require.ErrorContains(t, err, "no earlier speed restrictions")

		w.write(slow)
		r := w.run()
		w.write(strings.Replace(slow, "40", "20", 1))
		require.NoError(t, r.stop())
		for _, spoil := range []func(){func() { w.write("restr") }, func() { require.NoError(t, os.Remove(w.file)) }} {
			spoil()
			r = w.run()
			r.carries("go", "4")
			assert.Contains(t, r.logText(), "stay as they were")
			require.NoError(t, r.stop())
		}
	})
}

func TestRestrictionsApplyEvenIfNoCopyCanBeKept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorks(t)
		w.write(slow)
		opts := w.options()
		opts.RestrictionsCopy = filepath.Join(w.file+".d", "copy")
		r := newRig(t).run(opts)
		time.Sleep(2 * time.Second)
		r.carries("fallback", "8")
		assert.Equal(t, 1, strings.Count(r.logText(), "no copy can be kept"))
		require.NoError(t, os.Mkdir(w.file+".d", 0o700))
		time.Sleep(time.Second)
		assert.Empty(t, r.RestrictionsProblem())
		assert.FileExists(t, opts.RestrictionsCopy)
	})
}
