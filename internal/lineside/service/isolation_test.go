package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net"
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
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/board/baliseport"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/site"
)

// Signal B stands beside the shipped one, with its own lamp, converter and balise. Signal P takes commands.
var neighbours = []string{
	"\nlamp_types:", "  - {name: b_u, unit: V, full_scale: 400}\n  - {name: b_i, unit: A, full_scale: 4}\n\nlamp_types:",
	"\nbalise_groups:", `  - name: B
    timing: {disturbance_ms: 60, changeover_ms: 200, recovery_ms: 500}
    chambers: [{name: red, type: single-bulb, voltage: b_u, current: b_i}]
    aspects: [{name: halt, steady: [red], stop: true}]
  - {name: P, drive: command, aspects: [{name: stop, vector: "01", stop: true}, {name: go, vector: "04"}]}
balise_groups:
  - name: B
    header: {M_VERSION: 2.0, NID_C: 1, NID_BG: 77, Q_LINK: linked}
    balises:
      - name: B1
        signal: B
        fallback: {packets: [{packet: 12, Q_DIR: nominal, V_MAIN: stop, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 0 m}]}
        telegrams: [{aspect: halt, packets: [{packet: 12, Q_DIR: nominal, V_MAIN: stop, V_EMA: 0, T_EMA: infinite, L_ENDSECTION: 1 m}]}]`,
}

// A plant is a service with every part, of which A1 depends on none but its own source and output.
type plant struct {
	*rig
	dir                  string
	outputOff, sourceOff atomic.Bool
	portOff              atomic.Bool
}

var errOff = errors.New("no such device")

func errorIf(off *atomic.Bool) error {
	if off.Load() {
		return errOff
	}
	return nil
}

// firstChannels delivers only so many.
type firstChannels struct {
	adc.Source
	n int
}

func (f firstChannels) Format() adc.Format {
	format := f.Source.Format()
	format.Channels = format.Channels[:f.n]
	return format
}

func (f firstChannels) Read() (adc.Block, error) {
	block, err := f.Source.Read()
	return block[:min(f.n, len(block))], err
}

func newPlant(t *testing.T) *plant {
	p := &plant{rig: newRig(t), dir: t.TempDir()}
	p.restrictions(false)
	require.NoError(t, os.WriteFile(filepath.Join(p.dir, "tsr.copy"), []byte(noRestrictions), 0o600))
	return p
}

const noRestrictions = "format: 1\nrestrictions: []"

func (p *plant) restrictions(failed bool) {
	synctest.Wait() // or the service reads half a file
	require.NoError(p.t, os.WriteFile(filepath.Join(p.dir, "tsr"), []byte(map[bool]string{false: noRestrictions, true: "{"}[failed]), 0o600))
}

// block puts a file in the place of a directory, or takes it away.
func (p *plant) block(name string, failed bool) {
	synctest.Wait() // or the service makes the directory between the two steps
	path := filepath.Join(p.dir, name)
	require.NoError(p.t, os.RemoveAll(path))
	if failed {
		require.NoError(p.t, os.WriteFile(path, nil, 0o600))
	}
}

func (p *plant) start(lit story, ownSource func(*lamps) error) {
	config := loadConfig(p.t, neighbours...)
	names := site.Names(site.Of(config).Channels)
	second := p.sampling(func(time.Duration) int { return red }, func(*lamps) error { return errorIf(&p.sourceOff) })
	p.run(Options{
		Config: config, Rate: 1000,
		Parts: []Part{{p.sampling(lit, ownSource), names[:14]}, {Source{Name: "second", Reopen: true, Open: func() (adc.Source, error) {
			src, err := second.Open()
			return firstChannels{src, 2}, errors.Join(err, errorIf(&p.sourceOff))
		}}, names[14:]}},
		Outputs: []Output{{}, {Balise: "B1", Open: func() (io.WriteCloser, error) {
			return baliseport.Paced(writerFunc(func([]byte) error { return errorIf(&p.outputOff) })), errorIf(&p.outputOff)
		}}},
		Journal: filepath.Join(p.dir, "journal"), Faults: filepath.Join(p.dir, "faults"), KeepFaults: 2,
		Restrictions: filepath.Join(p.dir, "tsr"), RestrictionsCopy: filepath.Join(p.dir, "tsr.copy"),
	})
	go p.Retry(p.t.Context(), "listen", "the port", func() error { return errorIf(&p.portOff) })
}

// parts fail and return. Each says how its failure is told.
var parts = map[string]struct {
	fail func(p *plant, failed bool)
	told string
}{
	"nothing":           {func(*plant, bool) {}, ""},
	"output":            {func(p *plant, failed bool) { p.outputOff.Store(failed) }, "the output of B1 is silent"},
	"second source":     {func(p *plant, failed bool) { p.sourceOff.Store(failed) }, "second"},
	"port":              {func(p *plant, failed bool) { p.portOff.Store(failed) }, ""},
	"journal":           {func(p *plant, failed bool) { p.block("journal", failed) }, ""},
	"recorder":          {func(p *plant, failed bool) { p.block("faults", failed) }, ""},
	"restrictions file": {(*plant).restrictions, "speed restrictions"},
	"interlocking": {func(p *plant, failed bool) {
		if p.Service != nil && failed {
			assert.NoError(p.t, p.Withdraw("the connection is lost", "P"))
		} else if p.Service != nil {
			assert.NoError(p.t, p.Command("P", byName("go")))
		}
	}, ""},
}

func TestOneFaultStaysOneFault(t *testing.T) {
	const returns, end = 4500 * ms, 9 * time.Second
	hear := func(t *testing.T, part string, from time.Duration) (names []string, times []time.Duration, bytes int) {
		synctest.Test(t, func(t *testing.T) {
			p, fail := newPlant(t), parts[part].fail
			fail(p, from == 0)
			p.start(func(at time.Duration) int {
				if at >= fault {
					return 0 // which makes a recording
				}
				return stopThen(green)(at)
			}, nil)
			p.sleepUntil(from)
			fail(p, true)
			p.sleepUntil(returns)
			assert.Contains(t, p.logText(), parts[part].told)
			feeds := p.feeds.Load()
			assert.InDelta(t, int64(returns/beat), feeds, 1, "the watchdog is fed throughout")
			fail(p, false)
			names, times = p.heard(0, end)
			assert.Empty(t, p.Problems())
			assert.Equal(t, "halt", p.Snapshot().Signals[1].Aspect)
			require.NoError(t, p.stop())
			assert.NotEmpty(t, journaled(t, filepath.Join(p.dir, "journal"), "stop"))
			for _, c := range p.chunks {
				if c.at < end {
					bytes += len(c.words)
				}
			}
		})
		return names, times, bytes
	}
	wantNames, wantTimes, wantBytes := hear(t, "nothing", 0)
	require.Equal(t, []string{"fallback", "S1", "S2", "S4", "fallback"}, wantNames)
	for part := range parts {
		for _, from := range []time.Duration{0, 2 * time.Second} {
			t.Run(fmt.Sprint(part, " from ", from), func(t *testing.T) {
				names, times, bytes := hear(t, part, from)
				require.Equal(t, wantNames, names)
				assert.Equal(t, wantBytes, bytes, "no bit is lost")
				for i := range times {
					// Timers of one instant fire in any order, so two runs without a fault differ by a step and a write too.
					assert.InDelta(t, wantTimes[i], times[i], float64(15*ms))
				}
			})
		}
	}
}

// A soak has random pictures, with reloads and failures at random, of A1's own source too.
func TestSoak(t *testing.T) {
	const length = 3 * time.Minute
	for seed := range uint64(2) {
		synctest.Test(t, func(t *testing.T) {
			random, p := rand.New(rand.NewPCG(seed, 17)), newPlant(t)
			signal := &site.Of(loadConfig(t)).Signals[0]
			judge := oracle.New(signal, 0)
			stretches, pictures := randomStory(random, judge, length)
			var ownOff atomic.Bool
			p.start(func(at time.Duration) int {
				next, _ := slices.BinarySearchFunc(stretches, at+1, func(s oracle.Stretch, at time.Duration) int { return int(s.From - at) })
				return pictures[next-1]
			}, func(*lamps) error { return errorIf(&ownOff) })
			names := slices.Sorted(maps.Keys(parts))
			for p.now() < length {
				time.Sleep(time.Duration(random.IntN(2000)) * ms)
				switch random.IntN(12) {
				case 0:
					ownOff.Store(true)
					time.Sleep(time.Duration(random.IntN(300)) * ms)
					ownOff.Store(false)
				case 1, 2, 3:
					changes := [][]string{{"recovery_ms: 3000", "recovery_ms: 3001"}, {"NID_BG: 77", "NID_BG: 78"}, {}}[random.IntN(3)]
					text := slices.Clone(neighbours)
					text[3] = strings.NewReplacer(changes...).Replace(text[3])
					require.NoError(t, p.reload(append(text, changes...)...))
				default:
					parts[names[random.IntN(len(names))]].fail(p, random.IntN(2) == 0)
				}
			}
			p.block("journal", false)
			_ = p.stop() // the journal may have lost its directory
			verdicts, proceeds := []oracle.Verdict{{Aspect: oracle.Fallback}}, 0
			for _, e := range p.events {
				if e.Kind == leu.TelegramEvent && e.Balise == "A1" {
					// The story is in the sources' time, and an event in that of the joined samples.
					verdicts = append(verdicts, oracle.Verdict{At: max(0, e.Time-cushion), Aspect: site.Index(signal.Aspects, e.Telegram.Name())})
					proceeds += min(1, max(0, verdicts[len(verdicts)-1].Aspect))
				}
			}
			for _, f := range judge.Judge(stretches, length, verdicts).Findings {
				assert.NotEqual(t, oracle.Unsafe, f.Failure, "seed %d: %s", seed, f.Text)
			}
			assert.Greater(t, proceeds, 5)
			assert.NotContains(t, p.logText(), "guard")
		})
	}
}

// randomStory has steady aspects, permitted or not, and pictures that are none. It returns them as the oracle and as the lamps take them.
func randomStory(random *rand.Rand, judge *oracle.Oracle, length time.Duration) (stretches []oracle.Stretch, pictures []int) {
	choice := []int{red, red, red, green, green, upperOrange, green | lowerOrange, upperOrange | lowerOrange, 0, red | green}
	for at, lit := time.Duration(0), red; at < length+time.Minute; lit = choice[random.IntN(len(choice))] {
		if len(pictures) > 0 && lit == pictures[len(pictures)-1] {
			continue
		}
		s := oracle.Stretch{From: at, Settled: at, Lamps: make([]oracle.Lamp, 7)}
		for i := range s.Lamps {
			s.Lamps[i].Does = []oracle.Doing{oracle.Dark, oracle.Steady}[lit>>i&1]
		}
		s.Shown = max(0, judge.LooksLike(s))
		stretches, pictures, at = append(stretches, s), append(pictures, lit), at+time.Duration(1500+random.IntN(5000))*ms
	}
	return stretches[:slices.IndexFunc(stretches, func(s oracle.Stretch) bool { return s.From >= length })], pictures
}

func TestAReloadThatIsAskedForTellsItsOutcome(t *testing.T) {
	dir, err := os.MkdirTemp("", "leu") // a socket's path must be short
	require.NoError(t, err)
	defer os.RemoveAll(dir)
	socket := filepath.Join(dir, "control")
	stale, err := net.ListenUnix("unix", &net.UnixAddr{Name: socket})
	require.NoError(t, err)
	stale.SetUnlinkOnClose(false)
	require.NoError(t, stale.Close())

	r, next := newRig(t).run(Options{Config: commandedConfig(t)}), commandedConfig(t, "80 km/h", "70 km/h")
	var spoilt atomic.Bool
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go r.Control(ctx, socket, func() (*configs.Config, error) { return next, errorIf(&spoilt) })
	spoilt.Store(true)
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		taken, why, err := AskReload(socket)
		require.NoError(c, err)
		assert.Equal(c, []string{"false", errOff.Error()}, []string{fmt.Sprint(taken), why})
	}, time.Minute, 10*ms)
	assert.Equal(t, errOff.Error(), r.ReloadProblem())

	spoilt.Store(false)
	taken, fingerprint, err := AskReload(socket)
	require.NoError(t, err)
	assert.True(t, taken)
	assert.Equal(t, next.Fingerprint(), fingerprint)
	assert.Empty(t, r.ReloadProblem())
}
