package incident

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/pages/timeline"
	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/sinterface/emulator"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

const ms = time.Millisecond

// A bench is a report on a shipped configuration's twin.
type bench struct {
	*Report
	t      testing.TB
	page   bytes.Buffer
	player *scenario.Player
}

func newBench(t testing.TB, name string, rate float64, length time.Duration, steps ...scenario.Step) *bench {
	text, err := configs.Shipped.ReadFile(name)
	require.NoError(t, err)
	config, err := configs.Parse(name, text)
	require.NoError(t, err)
	story := scenario.Scenario{Setup: scenario.Usual(), Duration: length, Steps: steps}
	story.Rate = rate
	b := &bench{t: t}
	b.Report = New(&b.page, config, Origin{Capture: "test"})
	b.player, err = story.Play(config)
	require.NoError(t, err)
	return b
}

func (b *bench) play(sink replay.Sink) {
	require.NoError(b.t, b.player.Replay(b.config, leu.Options{MidStory: true, Observe: b.Observe}, sink))
}

func (b *bench) text() string {
	_, body, _ := strings.Cut(b.page.String(), "<body>")
	return regexp.MustCompile(`(?s)<script.*?</script>|<svg.*?</svg>|<[^>]*>`).ReplaceAllString(body, "")
}

// embedded decodes the page's first JSON that follows a text.
func embedded[T any](b *bench, after string) (value T) {
	_, rest, found := strings.Cut(b.page.String(), after)
	require.True(b.t, found)
	require.NoError(b.t, json.NewDecoder(strings.NewReader(rest)).Decode(&value))
	return value
}

// valueAt reads a curve as the script does.
func valueAt(trace timeline.Trace, curve int, codes []byte, t float64) float64 {
	code, c := binary.LittleEndian.Uint16(codes[2*int((t-trace.From)/trace.Step+1e-6):]), trace.Curves[curve]
	return c.Base + float64(code-2)*c.Unit
}

func brokenBulb(at, until time.Duration) scenario.Step {
	return scenario.Step{At: at, Until: until, Signal: "A", Fault: emulator.OpenFilament, Chamber: "red"}
}

func TestFaultHasItsSentenceAndWaveform(t *testing.T) {
	for _, rate := range []float64{1000, 50_000} {
		b := newBench(t, "pl-entry-signal.yaml", rate, 9*time.Second, brokenBulb(3*time.Second, 4*time.Second))
		b.play(b.Report)
		assert.Regexp(t, `Signal A fell from S1 to the fallback at 3\.\d\d s for the reason “red FAULTY: .* lamp open\?”, `+
			`and stayed there for \d\.\d\d s, until it showed S1\. The fallback went to A1\.`, b.text())

		w := embedded[wave](b, `</summary><script type="application/json">`)
		require.Equal(t, []string{"red_u", "red_i"}, []string{w.Rows[0].Name, w.Rows[1].Name})
		peak := func(from float64) (peak float64) {
			for at := from; at < from+0.04; at += w.Trace.Step {
				peak = max(peak, -valueAt(w.Trace, 1, w.Trace.Curves[1].Low, at))
			}
			return peak
		}
		assert.InEpsilon(t, 210*math.Sqrt2, peak(2.95), 0.1, "before the bulb breaks")
		assert.Less(t, peak(3.02), 40.0, "after it")
	}
}

func TestFaultAtStartUpAndAtTheEnd(t *testing.T) {
	b := newBench(t, "pl-entry-signal.yaml", 2000, 500*ms, brokenBulb(0, 0))
	b.play(b.Report)
	assert.Regexp(t, `Signal A began at the fallback, .* stayed there to the end\.\s*at 0\.\d\d s: red FAULTY`, b.text())
	assert.Contains(t, b.text(), "Waveform around")
}

func TestBaliseThatStaysBehindItsSignal(t *testing.T) {
	b := newBench(t, "station.yaml", 2000, 10*time.Second,
		scenario.Step{At: time.Second, Signal: "A", Show: "Ks2"},
		scenario.Step{At: 3 * time.Second, Signal: "A", Disconnect: true},
		scenario.Step{At: 4 * time.Second, Input: "point_1", Position: "diverging"},
		scenario.Step{At: 5 * time.Second, Signal: "A", Show: "Ks2"})
	b.play(b.Report)
	assert.Regexp(t, `Balise A1 was left at the fallback at 5\.00 s .*signal A shows Ks2, but no other`, b.text())
}

type failing struct{ *scenario.Player }

func (f failing) Read() (adc.Block, error) {
	block, err := f.Player.Read()
	if err != nil {
		return nil, errors.New("the disk has gone")
	}
	return block, nil
}

func TestCaptureCutShortKeepsItsReport(t *testing.T) {
	for length, want := range map[time.Duration]string{0: "stayed there to the end", 2 * time.Second: "until it showed S1"} {
		b := newBench(t, "pl-entry-signal.yaml", 2000, length)
		encoder, err := leu.NewEncoder(b.config, 2000, leu.Options{Observe: b.Observe})
		require.NoError(t, err)
		require.ErrorContains(t, replay.Run(encoder, failing{b.player}, b.Report), "has gone")
		assert.Contains(t, b.text(), "cut short the disk has gone")
		assert.Contains(t, b.text(), want)
	}
}

type unending struct{ *Report }

func (unending) End(time.Duration) error { return nil }

// The day begins with enough emulated faults to use up the room for waveforms. The rest is made up, to be quick:
// green is disturbed every second, a chamber is FAULTY every other second, and red dips once, for one step.
func TestWorstDayIsUnder10MBAndKeepsItsDip(t *testing.T) {
	const emulated, day, dip = 25 * time.Minute, 24 * time.Hour, 20 * time.Hour
	var steps []scenario.Step
	for at := 2 * time.Second; at < emulated; at += 6 * time.Second {
		steps = append(steps, brokenBulb(at, at+300*ms))
	}
	b := newBench(t, "pl-entry-signal.yaml", 1000, emulated, steps...)
	b.play(unending{b.Report})
	dark := sinterface.Reading{Level: sinterface.Dark, Measurement: sinterface.Measurement{Voltage: 3}}
	lit := sinterface.Reading{Level: sinterface.Lit, Measurement: sinterface.Measurement{Voltage: 122, Current: 0.21}}
	readings := slices.Repeat([]sinterface.Reading{dark}, 7)
	for now := emulated; now < day; now += sinterface.Step {
		if readings[0], readings[1] = lit, dark; now == dip {
			readings[0] = sinterface.Reading{Measurement: sinterface.Measurement{Voltage: 61, Current: 0.1}}
		}
		if now%time.Second == 0 {
			readings[1] = lit
			odd := now / time.Second % 2
			require.NoError(t, b.Take([]leu.Event{
				{Time: now, Kind: leu.ChamberEvent, Signal: "A", Chamber: "white", State: []logic.State{logic.Faulty, logic.Off}[odd]},
				{Time: now, Kind: leu.RestrictionEvent, Signal: "A", Aspect: []string{"", "S1"}[odd]},
			}))
		}
		b.Observe(now, readings)
	}
	require.NoError(t, b.End(day))

	t.Logf("%d bytes", b.page.Len())
	assert.Less(t, b.page.Len(), 10_000_000)
	assert.Contains(t, b.text(), "no room for more waveforms")
	assert.Len(t, regexp.MustCompile(`These are the first \d+ of \d+`).FindAllString(b.text(), -1), 3)
	data := embedded[struct {
		Charts []chart
		Lanes  []lane
	}](b, `id="data">`)
	overview, red := data.Charts[0].Traces[0], data.Lanes[data.Charts[0].Rows[0].Lane]
	assert.InDelta(t, 61, valueAt(overview, 0, overview.Curves[0].Low, dip.Seconds()), 0.01)
	assert.InDelta(t, 122, valueAt(overview, 0, overview.Curves[0].Low, dip.Seconds()+10), 0.01)
	assert.Equal(t, []float64{dip.Seconds()}, red.Dips)
}

func TestOverviewIsTheExtremesOfItsBuckets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float32Range(0, 400), 1, 200).Draw(t, "values")
		o := newOverview(1)
		o.most = 2 * rapid.IntRange(1, 8).Draw(t, "pairs")
		var low, high []float32
		for _, x := range values {
			o.add([]float32{x})
		}
		for bucket := range slices.Chunk(values, o.steps) {
			low, high = append(low, slices.Min(bucket)), append(high, slices.Max(bucket))
		}
		require.LessOrEqual(t, len(low), o.most)
		require.Equal(t, [][]float32{low, high}, [][]float32{o.low[0], o.high[0]})
	})
}

func TestCoarseLanesHideNoFaultAndInventNoState(t *testing.T) {
	states := []timeline.State{timeline.AspectState("S1", true), timeline.AspectState("S2", true), timeline.AspectState("", false)}
	rapid.Check(t, func(t *rapid.T) {
		l, now := newLanes(1), 0.0
		l.most = 8
		was := map[float64]timeline.State{}
		for i := range rapid.IntRange(1, 60).Draw(t, "changes") {
			was[now] = rapid.SampledFrom(states).Draw(t, fmt.Sprint("state", i))
			l.add(0, now, was[now])
			now += rapid.SampledFrom([]float64{0.01, 0.3, 5, 400}).Draw(t, fmt.Sprint("length", i))
		}
		require.LessOrEqual(t, len(l.Lanes[0].Times), l.most)
		for at, state := range was {
			after, _ := slices.BinarySearch(l.Lanes[0].Times, at+0.001)
			if drawn := l.States[l.Lanes[0].States[after-1]]; drawn != state {
				require.Contains(t, drawn.Label, "several")
				require.True(t, state.Tone != timeline.Error || drawn.Tone == timeline.Error)
			}
		}
	})
}

// BenchmarkDay reports on a whole emulated day: a route every five minutes, dips, and a broken bulb every hour.
func BenchmarkDay(b *testing.B) {
	var steps []scenario.Step
	for at := time.Minute; at < 24*time.Hour; at += 5 * time.Minute {
		steps = append(steps, scenario.Step{At: at, Signal: "A", Show: "S7"}, scenario.Step{At: at + 2*time.Minute, Signal: "A", Show: "S1"},
			scenario.Step{At: at + time.Minute, Until: at + time.Minute + 3*time.Second, Signal: "A", Fault: emulator.Dips, Value: 30})
		if at%time.Hour == time.Minute {
			steps = append(steps, brokenBulb(at+3*time.Minute, at+3*time.Minute+10*time.Second))
		}
	}
	for b.Loop() {
		day := newBench(b, "pl-entry-signal.yaml", 2000, 24*time.Hour, steps...)
		day.play(day.Report)
		b.ReportMetric(float64(day.page.Len())/1e6, "MB")
	}
}
