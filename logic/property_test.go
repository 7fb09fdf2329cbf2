package logic_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/oracle"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/testenv"
	"github.com/leu/leu/logic"
	"github.com/leu/leu/sinterface"
)

func TestMain(m *testing.M) { testenv.Seeded(m) }

const ms = time.Millisecond

func entrySignal(t testing.TB) *site.Signal {
	config, err := configs.Load("../configs/pl-entry-signal.yaml")
	require.NoError(t, err)
	return &site.Of(config).Signals[0]
}

// A story is the truth for the oracle, and each lamp's level at every millisecond.
type story struct {
	stretches []oracle.Stretch
	lamps     [][]sinterface.Level
	mains     int // a period, in milliseconds
}

// stories draws aspects, faults, relay delays, flash rates and flash phases.
func stories(s *site.Signal) *rapid.Generator[story] {
	table, judge := s.Table(), oracle.New(s, 0)
	return rapid.Custom(func(t *rapid.T) story {
		between := func(low, high float64, label string) float64 {
			return low + (high-low)*float64(min(100, max(0, rapid.IntRange(-30, 130).Draw(t, label))))/100
		}
		limits := table.Flashes[0]
		sound := oracle.Lamp{Does: oracle.Flashing, Hertz: between(limits.MinHertz, limits.MaxHertz, "hertz"), Fill: between(limits.MinFill, limits.MaxFill, "fill")}
		st := story{lamps: make([][]sinterface.Level, len(s.Chambers)), mains: rapid.IntRange(16, 22).Draw(t, "mains")}
		phase := between(0, 1, "phase")
		aspect, before := rapid.IntRange(0, len(s.Aspects)-1).Draw(t, "first"), []oracle.Lamp(nil)
		for range rapid.IntRange(1, 12).Draw(t, "stretches") {
			now := len(st.lamps[0])
			what := rapid.SampledFrom([]string{"permitted", "permitted", "permitted", "any", "same", "fault", "fault"}).Draw(t, "what")
			if next := rapid.IntRange(0, len(s.Aspects)-1).Draw(t, "aspect"); what == "any" {
				aspect = next
			} else if what == "permitted" {
				for !judge.Permits(aspect, next) {
					next = (next + 1) % len(s.Aspects)
				}
				aspect = next
			}
			flasher, lamps := sound, make([]oracle.Lamp, len(s.Chambers))
			for i, cell := range table.Aspects[aspect].Patterns[0] {
				lamps[i] = map[logic.State]oracle.Lamp{logic.On: {Does: oracle.Steady}, logic.Flashing: sound}[cell.State]
			}
			if what == "fault" {
				flasher = breakLamps(t, lamps, sound)
			}

			moves, last := make([]int, len(lamps)), 0
			for i := range moves {
				if before != nil && lamps[i].Does != before[i].Does && what != "fault" {
					moves[i] = int(between(0, float64(s.Timing.Changeover/ms), "relay"))
				}
				last = max(last, moves[i])
			}
			length := last + rapid.OneOf(rapid.IntRange(300, 3000), rapid.IntRange(3000, 9000), rapid.IntRange(7000, 9000)).Draw(t, "length")
			for k := range length {
				phase = math.Mod(phase+flasher.Hertz/1000, 1)
				for i, lamp := range lamps {
					if k < moves[i] {
						lamp = before[i]
					}
					st.lamps[i] = append(st.lamps[i], level(lamp, k, phase < flasher.Fill))
				}
			}
			// Once all is due, a disturbance must change nothing.
			if what != "fault" && length > 8000 {
				lamp := st.lamps[rapid.IntRange(0, len(lamps)-1).Draw(t, "disturbed")][now+rapid.IntRange(6500, 7500).Draw(t, "at"):]
				to := sinterface.Level(rapid.IntRange(0, 2).Draw(t, "to"))
				for k := range int(between(1, float64(s.Timing.Disturbance/ms), "disturbance")) {
					lamp[k] = to
				}
			}
			st.stretches = append(st.stretches, oracle.Stretch{From: time.Duration(now) * ms, Settled: time.Duration(now+last) * ms, Shown: aspect, Lamps: lamps})
			before = lamps
		}
		return st
	})
}

// breakLamps gives the lamps one fault, and returns the flasher as it then runs.
func breakLamps(t *rapid.T, lamps []oracle.Lamp, flasher oracle.Lamp) oracle.Lamp {
	i := rapid.IntRange(0, len(lamps)-1).Draw(t, "chamber")
	switch fault := rapid.SampledFrom([]string{"defective", "dark", "lit", "chatter", "supply", "flasher"}).Draw(t, "fault"); fault {
	case "defective":
		lamps[i].Does = oracle.Defective
	case "dark":
		lamps[i] = oracle.Lamp{}
	case "lit":
		lamps[i] = oracle.Lamp{Does: oracle.Steady}
	case "chatter":
		if lamps[i].Does == oracle.Steady {
			lamps[i].Does = oracle.Chattering
		}
	case "supply":
		clear(lamps)
	default:
		wrong := rapid.SampledFrom([][2]float64{{1.5, 0.5}, {3, 0.5}, {0.7, 0.5}, {0.55, 0.5}, {1, 0.25}, {1, 0.75}}).Draw(t, "flasher")
		flasher.Hertz, flasher.Fill = wrong[0], wrong[1]
		for i := range lamps {
			if lamps[i].Does == oracle.Flashing {
				lamps[i] = flasher
			}
		}
	}
	return flasher
}

func level(l oracle.Lamp, k int, flasherLit bool) sinterface.Level {
	switch {
	case l.Does == oracle.Dark, l.Hertz > 0 && !flasherLit, l.Does == oracle.Chattering && k%170 < 40:
		return sinterface.Dark
	case l.Does == oracle.Defective:
		return sinterface.Defective
	}
	return sinterface.Lit
}

// verdicts measures as the physical layer does: a period in which the level changes is defective.
func (st story) verdicts(signal *logic.Signal) []oracle.Verdict {
	verdicts, levels := []oracle.Verdict{{Aspect: oracle.Fallback}}, make([]sinterface.Level, len(st.lamps))
	for now := 30; now < len(st.lamps[0]); now += 10 {
		for i, lamp := range st.lamps {
			if levels[i] = lamp[now]; slices.ContainsFunc(lamp[now-st.mains:now], func(l sinterface.Level) bool { return l != lamp[now] }) {
				levels[i] = sinterface.Defective
			}
		}
		signal.Step(time.Duration(now)*ms, levels)
		if aspect := signal.Verdict().Aspect; aspect != verdicts[len(verdicts)-1].Aspect {
			verdicts = append(verdicts, oracle.Verdict{At: time.Duration(now) * ms, Aspect: aspect})
		}
	}
	return verdicts
}

func (st story) findings(s *site.Signal, signal *logic.Signal) ([]oracle.Finding, []oracle.Verdict) {
	verdicts := st.verdicts(signal)
	// A mains period stands in for the inrush time: so long it takes to see that a fault has gone.
	return oracle.New(s, 30*ms).Judge(st.stretches, time.Duration(len(st.lamps[0]))*ms, verdicts).Findings, verdicts
}

func TestNoTelegramIsTooPermissiveOrLate(t *testing.T) {
	s := entrySignal(t)
	generator := stories(s)
	rapid.Check(t, func(t *rapid.T) {
		signal, err := logic.New(s.Table(), logic.Memory{})
		require.NoError(t, err)
		st := rapid.Custom(func(t *rapid.T) func() story {
			st := generator.Draw(t, "")
			return func() story { return st } // so that a failure does not print every millisecond
		}).Draw(t, "story")()
		findings, verdicts := st.findings(s, signal)
		require.Empty(t, findings, "story %v\nverdicts %v", st.stretches, verdicts)
	})
}

func TestThePropertyBitesWhenASteadyLampIsBelievedAtOnce(t *testing.T) {
	s, trapped := entrySignal(t), 0
	generator := stories(s)
	for seed := range 100 {
		signal, err := logic.New(s.Table(), logic.Memory{})
		require.NoError(t, err)
		signal.BelieveSteadyAtOnce()
		if findings, _ := generator.Example(seed).findings(s, signal); len(findings) > 0 && findings[0].Failure == oracle.Unsafe {
			trapped++
		}
	}
	assert.Greater(t, trapped, 10)
	t.Logf("unsafe in %d of 100 stories", trapped)
}

// Of any kind, at any phase, and wherever the flasher lies within its limits.
func TestADisturbanceLeavesAFlashingAspectAlone(t *testing.T) {
	table := entrySignal(t).Table()
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		aspect := table.Index([]string{"S3", "S12", "Sz"}[random.IntN(3)])
		period, fill := []int{800, 1000, 1250}[random.IntN(3)], 40+10*random.IntN(3)
		st := story{lamps: make([][]sinterface.Level, len(table.Chambers)), mains: 16 + random.IntN(5)}
		for i, cell := range table.Aspects[aspect].Patterns[0] {
			st.lamps[i] = slices.Repeat([]sinterface.Level{sinterface.Dark}, 9000)
			for k := range st.lamps[i] {
				if cell.State == logic.On || cell.State == logic.Flashing && k%period < period*fill/100 {
					st.lamps[i][k] = sinterface.Lit
				}
			}
		}
		at, length, to := 3500+random.IntN(1250), min(60, 10+random.IntN(80)), sinterface.Level(random.IntN(3))
		for i, cell := range table.Aspects[aspect].Patterns[0] {
			for k := at; k < at+length && cell.State != logic.Off; k++ {
				st.lamps[i][k] = to
			}
		}
		signal, err := logic.New(table, logic.Memory{})
		require.NoError(t, err)
		require.Len(t, st.verdicts(signal), 2, "the fallback, and then the aspect for good")
	})
}
