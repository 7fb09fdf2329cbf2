package service

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lineside/journal"
	"github.com/leu/leu/internal/lineside/recorder"
	"github.com/leu/leu/internal/testkit/testenv"
)

func journaled(t *testing.T, dir string, events ...string) (all []journal.Fields) {
	reader, err := journal.NewReader(dir)
	require.NoError(t, err)
	defer reader.Close()
	for entry, err := range reader.Entries(context.Background(), journal.Filter{Events: events}) {
		require.NoError(t, err)
		fields, err := entry.Fields()
		require.NoError(t, err)
		all = append(all, fields)
	}
	return all
}

func TestBlockedOutputAndAFailingDiskDelayNothing(t *testing.T) {
	sent := func(opts Options, during func(*rig)) (times []time.Duration) {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t)
			blocked := make(chan struct{})
			defer close(blocked)
			if opts.Journal != "" {
				opts.Log = writerFunc(func([]byte) error { <-blocked; return nil })
				opts.Print = func([]leu.Event) error { <-blocked; return nil }
			}
			opts.Source = r.sampling(blownOrange, nil)
			r.run(opts)
			var names []string
			names, times = r.heard(0, 5*time.Second)
			assert.Equal(t, []string{"fallback", "S1", "S10", "S1", "fallback"}, names)
			assert.True(t, r.alive())
			during(r)
			assert.NoError(t, r.stop())
		})
		return times
	}
	undisturbed := sent(Options{}, func(*rig) {})

	disk := filepath.Join(t.TempDir(), "disk")
	require.NoError(t, os.WriteFile(disk, nil, 0o600)) // nothing can be written beneath a file
	assert.Equal(t, undisturbed, sent(Options{Journal: disk, Faults: disk, KeepFaults: 1}, func(r *rig) {
		assert.Positive(t, r.Counts().JournalFailures)
		assert.Positive(t, r.Counts().RecorderFailures)
		require.NoError(t, os.Remove(disk))
		time.Sleep(2 * journalRetry)
		assert.Len(t, journaled(t, disk, "start", "telegram"), 6, "the journal makes up for it")
	}))
}

func TestAnEventIsOnTheDiskAsSoonAsItIsDecided(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, dir := newRig(t), t.TempDir()
		r.run(Options{Source: r.sampling(blownOrange, nil), Journal: dir})
		for r.now() < 5*time.Second {
			time.Sleep(101 * ms)
			synctest.Wait()
			r.mu.Lock()
			printed := len(r.events)
			r.mu.Unlock()
			require.Len(t, journaled(t, dir), 1+printed)
		}
	})
}

func TestAFullQueueDropsAndCounts(t *testing.T) {
	q := newQueue[int](2)
	for i := range 5 {
		q.put(i)
	}
	q.close()
	assert.Equal(t, [][]int{{0, 1}}, slices.Collect(q.batches))
	assert.EqualValues(t, 3, q.dropped.Load())
}

func TestBurningHoursOutliveARestart(t *testing.T) {
	dir, lamp := t.TempDir(), journal.Lamp{Signal: "A", Chamber: "green"}
	for run := range 3 {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t)
			r.run(Options{Source: r.sampling(stopThen(green), nil), Journal: dir})
			r.sleepUntil(3500 * ms)
			require.NoError(t, r.stop())
			assert.InDelta(t, 2*run, r.Counts().BurntBefore[lamp], 0.1)
			assert.InDelta(t, 2, r.Snapshot().Lamps[lamp].Burnt.Seconds(), 0.05)
			assert.InDelta(t, 0.21, r.Snapshot().Lamps[journal.Lamp{Signal: "A", Chamber: "red"}].LastLit.Current, 1e-4)
		})
	}
	starts := journaled(t, dir, "start")
	require.Len(t, starts, 3)
	assert.Equal(t, loadConfig(t).Fingerprint(), starts[2].Fingerprint)
}

// replay returns the events of src as 'leu replay' gives them.
func replay(t *testing.T, config *configs.Config, src adc.Source) (events []leu.Event) {
	selected, err := adc.Select(src, config.Inputs())
	require.NoError(t, err)
	encoder, err := leu.NewEncoder(config, src.Format().Rate, leu.Options{MidStory: true})
	require.NoError(t, err)
	for block, err := selected.Read(); err == nil; block, err = selected.Read() {
		events = append(events, encoder.Feed(block)...)
	}
	return events
}

// falls returns the reasons of the falls to the fallback.
func falls(events []leu.Event) (reasons []string) {
	for _, e := range events {
		if e.Kind == leu.TelegramEvent && e.Telegram.Name() == "fallback" && e.Time > 0 {
			reasons = append(reasons, e.Reason.String())
		}
	}
	return reasons
}

func TestARecordingReplaysToTheSameFault(t *testing.T) {
	playing := func(path func(*testing.T) string) func(*testing.T, *rig) Source {
		return func(t *testing.T, _ *rig) Source {
			recording, err := capture.Open(path(t), capture.Options{})
			require.NoError(t, err)
			return Source{Open: func() (adc.Source, error) { return RealTime(recording), nil }}
		}
	}
	for name, source := range map[string]func(*testing.T, *rig) Source{
		"lamp faults": playing(func(t *testing.T) string { return filepath.Join(testenv.Root(t), "testdata", "lamp-faults.cfg") }),
		"bad flasher": playing(func(t *testing.T) string { return testenv.Shared(t, "acceptance/bad-flasher.cfg") }),
		"S10 long before": func(_ *testing.T, r *rig) Source {
			return r.sampling(func(at time.Duration) int { return blownOrange(max(min(at, 2*time.Second), at-20*time.Second)) }, nil)
		},
		"stall": func(_ *testing.T, r *rig) Source {
			return r.sampling(stopThen(green), func(l *lamps) error {
				if l.next == fault {
					time.Sleep(2 * time.Second)
				}
				return nil
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r, dir := newRig(t), t.TempDir()
				config := loadConfig(t, "red_u, unit: V,", "red_u, unit: V, gain: -1.02, offset: 0.5, skew_us: 200,")
				r.run(Options{Config: config, Source: source(t, r), Faults: dir, KeepFaults: 10})
				r.sleepUntil(40 * time.Second)
				require.NoError(t, r.stop())
				live := falls(r.events)
				names, err := recorder.List(dir)
				require.NoError(t, err)
				require.NotEmpty(t, live)
				require.Len(t, names, len(live))
				for i, name := range names {
					saved, err := capture.Open(filepath.Join(dir, name), capture.Options{})
					require.NoError(t, err)
					again := falls(replay(t, config, saved))
					require.NotEmpty(t, again, live[i])
					assert.Equal(t, live[i], again[len(again)-1])
					require.NoError(t, saved.Close())
				}
			})
		})
	}
}

func TestTheJournalFollowsAStepOfTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const step = 40 * 24 * time.Hour
		dir := t.TempDir()
		s, err := New(Options{Config: commandedConfig(t), Journal: dir})
		require.NoError(t, err)
		var ahead atomic.Int64
		s.clock.wall = func() time.Time { return time.Now().Add(time.Duration(ahead.Load())) }
		ctx, cancel := context.WithCancel(t.Context())
		began, done := time.Now(), start(func() { assert.NoError(t, s.Run(ctx)) })
		time.Sleep(3 * time.Second)
		ahead.Store(int64(step))
		show(t, s, "go")
		time.Sleep(time.Second)
		cancel()
		<-done

		reader, err := journal.NewReader(dir)
		require.NoError(t, err)
		var times []time.Duration
		for entry, err := range reader.Entries(t.Context(), journal.Filter{Since: began.Add(step - time.Hour)}) {
			require.NoError(t, err)
			times = append(times, entry.Time.Sub(began)-step)
		}
		assert.Len(t, times, len(journaled(t, dir)))
		assert.True(t, slices.IsSorted(times) && times[0] == 0 && times[len(times)-1] == 4*time.Second, times)
		assert.Len(t, journaled(t, dir, "clock"), 1)
	})
}
