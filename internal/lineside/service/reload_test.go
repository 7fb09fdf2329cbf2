package service

import (
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
)

func (r *rig) reload(replace ...string) error {
	return r.Reload(func() (*configs.Config, error) { return loadConfig(r.t, replace...), nil })
}

var otherTiming = []string{"recovery_ms: 3000", "recovery_ms: 2000"}

// blownOrange is S10 whose lower orange goes dark, which leaves a perfect S2.
func blownOrange(at time.Duration) int {
	if at >= fault {
		return green
	}
	return stopThen(green | lowerOrange)(at)
}

func TestAReloadDoesNotTurnS10IntoS2(t *testing.T) {
	for _, reloadAt := range []time.Duration{fault - 100*ms, fault + 100*ms, fault + 2*time.Second} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t)
			r.run(Options{Source: r.sampling(blownOrange, nil)})
			r.sends(fault-200*ms, "S10")
			r.sleepUntil(reloadAt)
			require.NoError(t, r.reload(otherTiming...))
			r.sends(12*time.Second, "fallback")
			require.NoError(t, r.stop())
			assert.False(t, slices.ContainsFunc(r.events, func(e leu.Event) bool { return e.Telegram != nil && e.Telegram.Name() == "S2" }))
		})
	}
}

func TestAStartWaitsForAStopAspect(t *testing.T) {
	for start, want := range map[string]string{"": "fallback", "\n    start: any": "S2"} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t)
			r.run(Options{Config: loadConfig(t, "transitions: enforce", "transitions: enforce"+start), Source: r.sampling(func(at time.Duration) int {
				return map[bool]int{true: green, false: red}[at < 8*time.Second]
			}, nil)})
			r.sends(8*time.Second, want)
			r.sends(13*time.Second, "S1")
		})
	}
}

func TestAReloadKeepsTheMemoryAndTheTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.run(Options{Source: r.sampling(stopThen(green), nil)})
		r.sends(fault, "S2")
		require.NoError(t, r.reload(otherTiming...))
		r.sends(fault+50*ms, "fallback")
		r.sends(fault+1200*ms, "S2")
		require.NoError(t, r.stop())
		assert.Equal(t, loadConfig(t, otherTiming...).Fingerprint(), r.Snapshot().Fingerprint)
		assert.True(t, slices.IsSortedFunc(r.events, func(a, b leu.Event) int { return int(a.Time/ms - b.Time/ms) }))
		assert.Empty(t, r.Snapshot().Fallbacks)
	})
}

func TestAReloadThatIsRefusedOrNeedlessChangesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.run(Options{Source: r.sampling(stopThen(green), nil)})
		r.sleepUntil(fault)
		assert.Error(t, r.Reload(func() (*configs.Config, error) { return nil, errors.New("line 3: no such aspect") }))
		assert.ErrorContains(t, r.reload("name: A1", "name: B1"), "switches no balise A1")
		assert.ErrorContains(t, r.reload("red_u, unit: V, full_scale: 400", "red_u, unit: V"), "needs a full_scale")
		assert.NoError(t, r.reload("# A Polish", "# The Polish"))
		r.sendsOnly(fault-100*ms, fault+500*ms, "S2")
		assert.Contains(t, r.logText(), "refused: the configuration stays as it was: line 3: no such aspect")
	})
}

func TestAReloadKeepsARunningRecovery(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const mended = fault + 2*time.Second
		r := newRig(t)
		r.run(Options{Config: loadConfig(t, "recovery_ms: 3000", "recovery_ms: 6000"), Source: r.sampling(func(at time.Duration) int {
			if fault <= at && at < mended {
				return 0
			}
			return stopThen(green)(at)
		}, nil)})
		r.sleepUntil(mended + 300*ms)
		require.NoError(t, r.reload("recovery_ms: 3000", "recovery_ms: 6001"))
		r.sendsOnly(mended, mended+6*time.Second, "fallback")
		r.sends(mended+7200*ms, "S2")
	})
}

func TestAReloadKeepsWhatWasSeen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.run(Options{Source: r.sampling(func(at time.Duration) int {
			if 1500*ms <= at && at < 2100*ms { // S10, whose lower orange then blows its fuse
				return green | lowerOrange
			}
			return stopThen(green)(at)
		}, nil)})
		r.sleepUntil(2300 * ms)
		require.NoError(t, r.reload(otherTiming...))
		r.sendsOnly(2400*ms, 9*time.Second, "fallback")
	})
}

func TestASignalThatDidNotChangeKeepsItsTelegram(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.run(Options{Source: r.sampling(stopThen(green), nil)})
		r.sleepUntil(fault + 3*ms)
		require.NoError(t, r.reload("\nbalise_groups:", "  - {name: P, drive: command, aspects: [{name: stop, vector: \"01\", stop: true}]}\nbalise_groups:"))
		r.sendsOnly(fault-100*ms, fault+3*time.Second, "S2")
		assert.Len(t, r.Snapshot().Signals, 2)
	})
}
