package service

import (
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/telegrams"
)

// corrupt makes the encoder send some bits for every aspect, behind the guard's back. With none it mends it.
func (r *rig) corrupt(with *telegrams.Telegram) {
	balises, err := site.Of(r.Snapshot().Config).Balises()
	require.NoError(r.t, err)
	var replacements []leu.Replacement
	if with != nil {
		replacements = []leu.Replacement{{Balise: "A1", Fallback: balises[0].Fallback}}
		for range balises[0].Choices {
			replacements[0].Telegrams = append(replacements[0].Telegrams, with)
		}
	}
	require.NoError(r.t, r.Apply(func(e *leu.Encoder) []leu.Event {
		events, err := e.Replace(replacements)
		assert.NoError(r.t, err)
		return events
	}))
}

func telegramOf(t *testing.T, name string, replace ...string) *telegrams.Telegram {
	balises, err := site.Of(loadConfig(t, replace...)).Balises()
	require.NoError(t, err)
	for _, choice := range balises[0].Choices {
		if choice.Telegram.Name() == name {
			return choice.Telegram
		}
	}
	require.FailNow(t, "no telegram "+name)
	return nil
}

func TestTheGuardSilencesWrongBitsUntilAStopAspect(t *testing.T) {
	for why, wrong := range map[string]*telegrams.Telegram{
		"was sent S2, but the lamps of signal A justified at most S10": telegramOf(t, "S2"),
		"none of its telegrams": telegramOf(t, "S10", "NID_BG: ", "NID_BG: 1"),
	} {
		synctest.Test(t, func(t *testing.T) {
			const backAtStop = 7 * time.Second
			r, dir := newRig(t), t.TempDir()
			r.run(Options{Journal: dir, Faults: dir, KeepFaults: 5, Source: r.sampling(func(at time.Duration) int {
				if at >= backAtStop {
					return red
				}
				return stopThen(green | lowerOrange)(at)
			}, nil)})
			r.sends(fault, "S10")
			r.corrupt(wrong)
			r.sendsOnly(fault+deadline, fault+time.Second, "")
			assert.Contains(t, r.Snapshot().Silenced["A1"], why)
			assert.Equal(t, []string{"the guard has silenced A1"}, r.Problems())

			r.corrupt(nil)
			require.NoError(t, r.reload(otherTiming...))
			r.sendsOnly(fault+time.Second, backAtStop, "")
			r.sends(backAtStop+2*time.Second, "S1")
			assert.Empty(t, r.Problems())
			assert.Zero(t, r.Counts().Outputs["A1"].Failures)
			require.NoError(t, r.stop())
			assert.Contains(t, journaled(t, dir, "guard")[0].Reason, why)
			recordings, _ := filepath.Glob(filepath.Join(dir, "fault-*.cfg"))
			assert.Len(t, recordings, 1)
		})
	}
}
