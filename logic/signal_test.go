package logic

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/sinterface"
)

// cells reads a pattern: - dark, S steady, F and G flashing at the first and the second rate.
func cells(text string) (p Pattern) {
	for _, letter := range text {
		p = append(p, map[rune]Cell{'-': {State: Off}, 'S': {State: On}, 'F': {State: Flashing}, 'G': {Flashing, 1}}[letter])
	}
	return p
}

func table() *Table {
	aspect := func(name, pattern, degrades string, next ...string) Aspect {
		return Aspect{Name: name, Patterns: []Pattern{cells(pattern)}, Stop: name == "stop", DegradesTo: degrades, Next: next}
	}
	return &Table{
		Chambers: []string{"red", "green", "orange", "white"},
		Flashes:  []Flash{{0.8, 1.25, 0.4, 0.6}, {1.7, 2, 0.4, 0.6}},
		Timing:   Timing{Disturbance: 60 * time.Millisecond, Changeover: 200 * time.Millisecond, Recovery: 3 * time.Second},
		Aspects: []Aspect{
			aspect("stop", "S---", "", "clear", "slow", "fast", "caution", "forty", "call"),
			aspect("clear", "-S--", "fast", "slow", "fast", "caution"),
			aspect("fast", "-G--", "slow", "clear", "slow"),
			aspect("slow", "-F--", "caution", "clear", "fast"),
			aspect("caution", "--S-", "", "clear"),
			aspect("forty", "-SS-", ""),
			aspect("call", "S--F", ""),
		},
	}
}

// A bench shows a signal pictures, and notes each verdict that differs from the last.
type bench struct {
	*Signal
	now      time.Duration
	verdicts []string
}

func newBench(t *testing.T, table *Table, m Memory) *bench {
	s, err := New(table, m)
	require.NoError(t, err)
	return &bench{Signal: s}
}

// show takes a pattern, in which ? is defective, for some seconds, and returns the verdicts in them.
func (b *bench) show(pattern string, seconds float64) string {
	b.verdicts = nil
	for end := b.now + time.Duration(seconds*1e9); b.now < end; {
		b.now += sinterface.Step
		var levels []sinterface.Level
		for _, letter := range pattern {
			_, phase := math.Modf(b.now.Seconds() * map[rune]float64{'F': 1, 'G': 1.8}[letter])
			switch {
			case letter == '?':
				levels = append(levels, sinterface.Defective)
			case letter == '-', phase >= 0.5:
				levels = append(levels, sinterface.Dark)
			default:
				levels = append(levels, sinterface.Lit)
			}
		}
		before := b.Verdict().Aspect
		b.Step(b.now, levels)
		if v := b.Verdict(); v.Aspect != before && v.Aspect == None {
			b.verdicts = append(b.verdicts, "fallback: "+v.Reason.String())
		} else if v.Aspect != before {
			b.verdicts = append(b.verdicts, b.change.Aspects[v.Aspect].Name)
		}
	}
	return strings.Join(b.verdicts, ", ")
}

func TestTransitionModes(t *testing.T) {
	for mode, want := range map[Transitions]string{Enforce: "stop, fallback: forty to clear is not a permitted transition", Warn: "stop, clear", Ignore: "stop, clear"} {
		table := table()
		table.Transitions = mode
		b := newBench(t, table, Memory{})
		assert.Equal(t, "forty", b.show("-SS-", 2))
		assert.Equal(t, want, b.show("-S--", 2))
	}
}

func TestABarLastsUntilStopIsProved(t *testing.T) {
	b := newBench(t, table(), Memory{Aspect: "forty"})
	assert.Empty(t, b.show("-S--", 2))
	assert.Equal(t, Memory{"forty", true}, b.Memory())
	assert.Empty(t, b.show("-SS-", 5), "not even the old aspect returns")
	assert.Empty(t, b.show("S---", 0.5))
	assert.Empty(t, b.show("-S--", 5), "a glimpse of stop is no proof")
	assert.Equal(t, "stop", b.show("S---", 2))
	assert.Equal(t, "clear", b.show("-S--", 2))
}

func TestAFaultDoesNotWipeTheMemory(t *testing.T) {
	b := newBench(t, table(), Memory{})
	b.show("-SS-", 2)
	assert.Equal(t, "fallback: outside its windows", b.show("-S?-", 2))
	assert.Empty(t, b.show("-S--", 10))
}

func TestAMemoryOfAnUnknownAspectWaitsForStop(t *testing.T) {
	b := newBench(t, table(), Memory{Aspect: "renamed"})
	assert.Empty(t, b.show("-S--", 3))
	assert.Equal(t, "the lamps show clear, but stop must be proved first", b.Verdict().Reason.String())
}

func TestTwoFlashRates(t *testing.T) {
	b := newBench(t, table(), Memory{})
	assert.Equal(t, "slow", b.show("-F--", 4))
	assert.Equal(t, "fast", b.show("-G--", 4))
	assert.InDelta(t, 1.8, b.Chamber(1).Hertz, 0.05)
	assert.Equal(t, "slow", b.show("-F--", 4))
}

func TestAStopLampCutsTheChangeoverShortUnlessTheSignalCannotStop(t *testing.T) {
	for cannotStop, want := range map[bool]string{false: "stop", true: ""} {
		table := table()
		table.CannotStop = cannotStop
		b := newBench(t, table, Memory{})
		b.show("-S--", 2)
		assert.Equal(t, want, b.show("SS--", 0.15))
	}
}

func TestSeveralPatternsForOneAspect(t *testing.T) {
	table := table()
	b := newBench(t, table, Memory{})
	assert.Equal(t, "call", b.show("S--F", 4))
	assert.Contains(t, b.show("---F", 4), "fallback: white lit, which is no aspect")

	table.Aspects[6].Patterns = append(table.Aspects[6].Patterns, cells("---F"))
	b = newBench(t, table, Memory{})
	assert.Equal(t, "call", b.show("---F", 4))
}

func TestAStrayFlashingWhosePhasesBothLookLikeAspects(t *testing.T) {
	b := newBench(t, table(), Memory{})
	b.show("-SS-", 2)
	assert.Equal(t, "stop, fallback: green lit with orange flashing, which is no aspect: fuse blown, or a relay or the flasher stuck?", b.show("-SF-", 2.5))
}

func TestAChangeThatIsNeverProved(t *testing.T) {
	b := newBench(t, table(), Memory{})
	b.show("-S--", 2)
	var all []string
	for _, seconds := range []float64{0.9, 0.7, 1, 0.8} {
		all = append(all, b.show("--S-", seconds), b.show("-S--", 1.7-seconds))
	}
	assert.Equal(t, "caution fallback: no aspect proved within 6 s: lamps changing all the time?", strings.Join(strings.Fields(strings.Join(all, " ")), " "))
}

func TestADipWhenTheFlasherWouldBeDueDoesNotPutOffASteadyAspect(t *testing.T) {
	oneRate := table()
	oneRate.Aspects[2].Patterns = []Pattern{cells("-FS-")}
	b := newBench(t, oneRate, Memory{})
	b.show("-F--", 4)
	assert.Equal(t, "clear", b.show("-S--", 0.49)+b.show("-?--", 0.05)+b.show("-S--", 0.53))
}

func TestALampThatJoinsThePhasesOfTwoFlashersIsNotSteady(t *testing.T) {
	b := newBench(t, table(), Memory{})
	b.show("-F--", 4)
	joined := b.show("-S--", 0.75) + b.show("----", 0.05) + b.show("-S--", 0.35)
	assert.NotContains(t, joined+b.show("----", 0.24), "clear")
}

func TestALampThatBlipsTwiceGivesStop(t *testing.T) {
	b := newBench(t, table(), Memory{})
	b.show("-F--", 4)
	// Orange flashes by another flasher than green, so that they are seldom lit together.
	b.show("-S--", 0.1)
	b.show("-SS-", 0.14)
	b.show("-S--", 0.28)
	assert.Equal(t, "caution stop", strings.Join(strings.Fields(b.show("--S-", 0.5)+" "+b.show("----", 0.16)), " "))
	assert.Contains(t, b.Verdict().Reason.String(), "orange flashing where no aspect explains it")
}

func TestASteadyLampThatDropsOutTwiceGivesStop(t *testing.T) {
	b := newBench(t, table(), Memory{})
	b.show("S---", 2)
	b.show("--S-", 2)
	b.show("-S--", 2)
	assert.Equal(t, "caution", b.show("--S-", 0.5)+b.show("----", 0.12)+b.show("--S-", 0.75))
	assert.Equal(t, "stop", b.show("----", 0.11))
}

func TestALampThatGoesOutAgainAfterAFlashPhaseGetsNoSecondChangeover(t *testing.T) {
	oneRate := table()
	oneRate.Aspects[2].Patterns, oneRate.Aspects[3].Patterns = []Pattern{cells("-FS-")}, []Pattern{cells("-F-S")}
	b := newBench(t, oneRate, Memory{})
	b.show("--S-", 2)
	// This is slow with its white lamp blown, and until green goes out it is a perfect change to clear.
	assert.Empty(t, b.show("----", 0.18)+b.show("-S--", 0.75))
	assert.Equal(t, "stop", b.show("----", 0.14), "1070 ms after the change")
}

func TestAFlashersEdgeDoesNotPutOffABlownFuse(t *testing.T) {
	neverDark := table()
	neverDark.Aspects[2].Patterns, neverDark.Aspects[3].Patterns = []Pattern{cells("-FS-")}, []Pattern{cells("-F-S")}
	b := newBench(t, neverDark, Memory{})
	b.show("S--F", 4.74)
	assert.Contains(t, b.show("---F", 0.32), "fallback")
}

func TestALampThatDrawsTooMuchIsNotProvedInItsInrushTime(t *testing.T) {
	steady := table()
	steady.Flashes, steady.Inrush = nil, 250*time.Millisecond
	steady.Aspects = []Aspect{
		{Name: "stop", Patterns: []Pattern{cells("S---")}, Stop: true, Next: []string{"call"}},
		{Name: "call", Patterns: []Pattern{cells("S--S")}},
	}
	// When, after 80 ms of current without voltage, the white lamp is first believed.
	believed := func(excused int, then sinterface.Level) int {
		b := newBench(t, steady, Memory{})
		b.show("S---", 1)
		b.show("S--?", 0.08)
		readings := []sinterface.Reading{{Level: sinterface.Lit}, {Level: sinterface.Dark}, {Level: sinterface.Dark}, {}}
		for step := range 100 {
			if readings[3] = (sinterface.Reading{Level: sinterface.Lit, Fed: true, Inrush: step < excused}); step >= excused {
				readings[3].Level = then
			}
			b.now += sinterface.Step
			if b.Read(b.now, readings); b.Verdict().Aspect == 1 {
				return 10 * step
			}
		}
		return -1
	}
	assert.Equal(t, -1, believed(25, sinterface.Defective))
	assert.Equal(t, 250, believed(25, sinterface.Lit))
	assert.Equal(t, 280, believed(50, sinterface.Lit), "a longer inrush does not put off the proof")
}

func TestASecondChangeThroughTheSameMixtureIsOrdinary(t *testing.T) {
	table := table()
	table.Aspects, table.Transitions = table.Aspects[:5], Ignore
	table.Aspects[0].Next = nil
	b := newBench(t, table, Memory{})
	b.show("-F--", 4.1)
	assert.Equal(t, "caution", b.show("-SS-", 0.1)+b.show("--S-", 0.4)+b.show("-SS-", 0.15))
	assert.Equal(t, "clear", b.show("-S--", 2))
}

func TestFourDisturbancesInASecondAreAFault(t *testing.T) {
	for dips, want := range map[int]string{3: "", 4: "fallback: 4 disturbances within a second: loose contact?"} {
		b := newBench(t, table(), Memory{})
		b.show("-S--", 2)
		got := ""
		for range dips {
			got += b.show("-?--", 0.08) + b.show("-S--", 0.2)
		}
		assert.Equal(t, want, got)
	}
}

func TestAStallDoesNotWaitForTheDisturbanceTime(t *testing.T) {
	b := newBench(t, table(), Memory{})
	b.show("-S--", 2)
	b.Stall(b.now + sinterface.Step)
	assert.Equal(t, None, b.Verdict().Aspect)
}

func TestDarkOnPurposeNeedsItsCommand(t *testing.T) {
	table := table()
	table.Aspects = append(table.Aspects, Aspect{Name: "dark", Patterns: []Pattern{cells("----")}, OnCommand: true})
	b := newBench(t, table, Memory{})
	assert.Empty(t, b.show("----", 5))
	b.Expect(table.Index("dark"))
	assert.Equal(t, "dark", b.show("----", 5))
	b.Expect(None)
	assert.Contains(t, b.show("----", 2), "fallback: all lamps dark")
}

func TestInput(t *testing.T) {
	in, now := NewInput(Timing{Disturbance: 60 * time.Millisecond, Recovery: time.Second}), time.Duration(0)
	hold := func(level sinterface.Level, steps int) (positions string) {
		for range steps {
			now += sinterface.Step
			if p := fmt.Sprint(in.Step(now, level), " "); !strings.HasSuffix(" "+positions, " "+p) {
				positions += p
			}
		}
		return positions
	}
	assert.Equal(t, "-1 ", hold(sinterface.Lit, 5), "a first glimpse is not believed")
	assert.Equal(t, "-1 0 ", hold(sinterface.Dark, 20))
	assert.Equal(t, "0 ", hold(sinterface.Lit, 8)+strings.TrimPrefix(hold(sinterface.Dark, 20), "0 "), "nor is a disturbance")
	assert.Equal(t, "0 1 ", hold(sinterface.Lit, 10))
	assert.Equal(t, "1 -1 ", hold(sinterface.Defective, 10))
	assert.Equal(t, "-1 ", hold(sinterface.Lit, 100))
	assert.Equal(t, "-1 1 ", hold(sinterface.Lit, 20))
}

func TestNewRefuses(t *testing.T) {
	for want, spoil := range map[string]func(*Table){
		"no aspect is a stop aspect":    func(t *Table) { t.Aspects[0].Stop = false },
		"loops":                         func(t *Table) { t.Aspects[4].DegradesTo = "clear" },
		"cannot degrade to nothing":     func(t *Table) { t.Aspects[4].DegradesTo = "nothing" },
		"unknown aspect nothing":        func(t *Table) { t.Aspects[4].Next = []string{"nothing"} },
		"has 1 cells for 4 chambers":    func(t *Table) { t.Aspects[4].Patterns[0] = cells("S") },
		"flashing at a known rate":      func(t *Table) { t.Flashes = nil },
		"are reversed or out of range":  func(t *Table) { t.Flashes[0].MinHertz = 2 },
		"a time is negative":            func(t *Table) { t.Timing.Recovery = -1 },
		"are more than the limit of 64": func(t *Table) { t.Chambers = make([]string, 65) },
	} {
		table := table()
		spoil(table)
		_, err := New(table, Memory{})
		assert.ErrorContains(t, err, want)
	}
}

func TestASignalAtRestMissesNothing(t *testing.T) {
	rested := 0
	rapid.Check(t, func(t *rapid.T) {
		quick, _ := New(table(), Memory{})
		thorough, _ := New(table(), Memory{})
		now, readings := time.Duration(0), make([]sinterface.Reading, 4)
		for range 12 {
			picture := rapid.SampledFrom([]string{"S---", "-S--", "--S-", "-SS-", "----", "S--S", "-?--"}).Draw(t, "picture")
			for i, letter := range picture {
				readings[i].Level = map[rune]sinterface.Level{'S': sinterface.Lit, '-': sinterface.Dark}[letter]
				readings[i].Fed = letter != '-'
			}
			for range rapid.SampledFrom([]int{3, 12, 50, 200, 700}).Draw(t, "steps") {
				if now += sinterface.Step; quick.atRest {
					rested++
				}
				thorough.atRest = false
				if quick.Read(now, readings) != thorough.Read(now, readings) || quick.Verdict().Aspect != thorough.Verdict().Aspect {
					t.Fatalf("they differ at %v", now)
				}
			}
		}
	})
	assert.Greater(t, rested, 1000)
}
