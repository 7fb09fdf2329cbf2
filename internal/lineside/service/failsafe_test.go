package service

import (
	"context"
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/spi"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/ads131m08"
	"github.com/leu/leu/adc/contacts"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/board/alsa"
	"github.com/leu/leu/internal/testkit/chipmodel"
	"github.com/leu/leu/sinterface"
	"github.com/leu/leu/telegrams"
)

// fault is when each test's fault begins. S2 is being sent by then.
const fault = 3 * time.Second

func TestTheFallbackGoesOutBeforeAnySample(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		var opened []time.Duration
		r.run(Options{Source: Source{Name: "chip", Reopen: true, Open: func() (adc.Source, error) {
			opened = append(opened, r.now())
			return nil, errors.New("no chip answers")
		}}})
		r.sendsOnly(0, 10*ms, "fallback")
		assert.False(t, r.alive())
		assert.Equal(t, []string{"samples are awaited"}, r.Problems())
		r.sends(12*time.Second, "fallback")
		require.NoError(t, r.stop())
		assert.Equal(t, []time.Duration{0, 100 * ms, 300 * ms, 700 * ms, 1500 * ms, 3100 * ms, 6300 * ms, 11300 * ms}, opened)
		assert.Regexp(t, `^leu: start.*\nleu: source: chip failed.*no chip answers\n$`, r.logText(), "told once")
	})
}

// A board is two ADS131M08 and a contact.
type board struct {
	clock    chipmodel.Clock
	chips    []*chipmodel.ADS131M08
	linesErr error
	before   func(*board) // each read
	adc.Source
}

func newBoard(input chipmodel.Signal) *board {
	b := &board{}
	for i := range 2 {
		b.chips = append(b.chips, chipmodel.NewADS131M08(&b.clock, func(ch int, at time.Duration) float64 { return input(8*i+ch, at) }))
	}
	return b
}

type linesFunc func() error

func (f linesFunc) Read(gpio.GPIOValue) (gpio.GPIOValue, error) { return 0, f() }

func (b *board) source() Source {
	return Source{Name: "board", Reopen: true, Open: func() (adc.Source, error) {
		converter, err := ads131m08.NewSPI([]spi.Port{b.chips[0], b.chips[1]},
			ads131m08.Opts{Rate: 2000, Clock: &b.clock, Sync: &chipmodel.SyncLine{Chips: b.chips}})
		if err != nil {
			return nil, err
		}
		b.Source, err = contacts.New(linesFunc(func() error { return b.linesErr }), []contacts.Contact{{Name: "spare"}}, contacts.Opts{Beside: converter})
		return RealTime(b), err
	}}
}

func (b *board) Read() (adc.Block, error) {
	if b.before != nil {
		b.before(b)
	}
	return b.Source.Read()
}

func TestHardwareFaultsEndInTheFallback(t *testing.T) {
	for name, inject := range map[string]func(*board){
		"bad CRC": func(b *board) {
			frames := 0
			b.chips[1].Disturb = func(miso []byte) error {
				if frames++; frames%20 == 0 {
					miso[5] ^= 1
				}
				return nil
			}
		},
		"chip reset":      func(b *board) { b.chips[0].Reset() },
		"data stuck low":  func(b *board) { b.chips[0].Disturb = chipmodel.Stuck(0) },
		"data stuck high": func(b *board) { b.chips[1].Disturb = chipmodel.Stuck(0xFF) },
		"lost samples":    func(b *board) { b.before = func(b *board) { b.clock.Sleep(4 * ms) } },
		"no clock":        func(b *board) { b.chips[0].Drift = -1 },
		"GPIO read error": func(b *board) { b.linesErr = errors.New("no such device") },
		"driver panic":    func(*board) { panic("index out of range") },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r, b := newRig(t), newBoard(stopThen(green).signal)
				b.before = func(b *board) {
					if r.now() >= fault {
						b.before = nil
						inject(b)
					}
				}
				r.run(Options{Source: b.source()})
				r.sends(fault, "S2")
				r.sendsOnly(fault+deadline, fault+time.Second, "fallback")
				assert.Positive(t, r.Snapshot().Lost)
				assert.Equal(t, map[string]int64{"A": 1}, r.Snapshot().Fallbacks)
			})
		})
	}
}

// bothWays runs a test with a converter, which has a thread to itself, and with a stream, whose reader takes the loop's turns.
func bothWays(t *testing.T, name string, test func(*testing.T, *rig)) {
	for way, arrives := range map[string]bool{"converter": false, "stream": true} {
		t.Run(name+"/"+way, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t)
				r.arrives = arrives
				test(t, r)
			})
		})
	}
}

func TestAStalledSource(t *testing.T) {
	for name, stall := range map[string]func(*lamps) error{
		"catches up": func(*lamps) error {
			time.Sleep(5 * time.Second)
			return nil
		},
		"skips ahead": func(l *lamps) error {
			time.Sleep(5 * time.Second)
			l.next += 5 * time.Second
			return nil
		},
		"is opened again": func(*lamps) error {
			time.Sleep(5 * time.Second)
			return io.EOF
		},
	} {
		bothWays(t, name, func(t *testing.T, r *rig) {
			// A long disturbance time must not delay the fallback.
			r.run(Options{Config: loadConfig(t, "disturbance_ms: 60", "disturbance_ms: 130"), Source: r.sampling(stopThen(green), func(l *lamps) error {
				if l.next == fault {
					return stall(l)
				}
				return nil
			})})
			r.sleepUntil(2 * time.Second)
			assert.True(t, r.alive())
			r.sends(fault+100*ms, "S2")
			r.sendsOnly(fault+deadline, fault+300*ms, "fallback")
			assert.False(t, r.alive())
			// Old samples that come in a rush do not count towards the 3 s of recovery.
			r.sendsOnly(fault+4900*ms, fault+5500*ms, "fallback")
			assert.True(t, r.alive())
			r.sends(fault+7900*ms, "fallback")
			const recovery, inrush, proof = 3000 * ms, 250 * ms, 1140 * ms
			r.sends(fault+5*time.Second+steadyTime+recovery+inrush+proof, "S2")
			assert.InDelta(t, r.now().Seconds(), r.Snapshot().Time.Seconds(), 0.1, "t keeps to the clock")
		})
	}
}

func TestSamplesThatComeLate(t *testing.T) {
	bothWays(t, "at half speed", func(t *testing.T, r *rig) {
		r.run(Options{Source: r.sampling(stopThen(green), func(l *lamps) error {
			if l.next >= fault {
				time.Sleep(10 * ms) // half speed, though no pause is long
			}
			return nil
		})})
		r.sends(fault+200*ms, "S2")
		r.sendsOnly(fault+2*deadline, fault+500*ms, "fallback")
		r.sleepUntil(fault + 10*time.Second)
		assert.Equal(t, Late, r.Snapshot().Sampling)
		assert.EqualValues(t, 1, r.Snapshot().Stalls)
	})
}

func TestJitterAndASlowCrystalAreNotLate(t *testing.T) {
	var p pace
	for n := range time.Duration(100_000) {
		due := (n + 1) * 100 * ms
		now := due + due/2000 + n%3*9*ms
		require.Less(t, p.lagAt(now), maxLag)
		require.True(t, p.arrive(now, 100*ms))
	}
}

func TestAnUnderrunStopsTheStreamAndTheNextBeginsWithTheFallback(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.run(Options{Source: r.sampling(stopThen(green), nil)})
		r.sends(fault, "S2")
		r.writeErr.Store(&alsa.ErrUnderrun)
		r.sendsOnly(fault+4*ms, fault+50*ms, "")
		assert.Equal(t, []string{"the output of A1 is silent"}, r.Problems())
		r.sendsOnly(fault+4*ms, fault+200*ms, "fallback S2")
		assert.Equal(t, OutputCounts{Sending: true, Failures: 1}, r.Counts().Outputs["A1"])
		assert.Contains(t, r.logText(), "underrun")
	})
}

func TestAHungLoopFallsSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.run(Options{Source: r.sampling(stopThen(green), nil)})
		r.sends(fault, "S2")
		go func() {
			assert.NoError(t, r.Apply(func(*leu.Encoder) []leu.Event {
				time.Sleep(time.Second)
				return nil
			}))
		}()
		r.sendsOnly(fault+deadline, fault+300*ms, "")
		assert.False(t, r.alive())
		r.sendsOnly(fault+deadline, fault+3*time.Second, "fallback")
	})
}

func TestAnUntrustworthyEncoderEndsInSilence(t *testing.T) {
	for want, spoil := range map[string]Input{
		"panic: broken": func(*leu.Encoder) []leu.Event { panic("broken") },
		"damaged in memory": func(e *leu.Encoder) []leu.Event {
			for stored := range e.Telegrams() {
				if stored.Name() == "S13" {
					*stored = telegrams.Telegram{}
				}
			}
			return nil
		},
	} {
		bothWays(t, want, func(t *testing.T, r *rig) {
			r.run(Options{Source: r.sampling(stopThen(green), nil)})
			r.sends(fault, "S2")
			_ = r.Apply(spoil)
			assert.ErrorContains(t, <-r.done, want)
			assert.Less(t, r.now(), fault+verifyRound)
			r.sendsOnly(r.now(), r.now()+time.Second, "")
			assert.False(t, r.alive())
			assert.ErrorIs(t, r.Apply(spoil), ErrStopped)
		})
	}
}

func TestAPanicOverSamplesIsNotTakenForTheSourcesFault(t *testing.T) {
	bothWays(t, "in measuring", func(t *testing.T, r *rig) {
		r.run(Options{Source: r.sampling(stopThen(green), nil), Observe: func(_ *configs.Config, now time.Duration, _ []sinterface.Reading) {
			if now > fault {
				panic("broken")
			}
		}})
		r.sends(fault, "S2")
		assert.ErrorContains(t, <-r.done, "panic: broken")
		assert.Less(t, r.now(), fault+deadline)
		r.sendsOnly(r.now(), r.now()+time.Second, "")
	})
}

func TestABlockingInputHoldsAChangeForOnePulseAtMost(t *testing.T) {
	accepted := func(blocking func(context.Context, func()) error) (at time.Duration) {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t)
			r.run(Options{Source: r.sampling(stopThen(green), nil), Outputs: []Output{{Blocking: blocking}}})
			names, times := r.heard(2400*ms, 2700*ms)
			require.Equal(t, "S2", names[len(names)-1])
			at = times[len(times)-1]
		})
		return at
	}
	free := accepted(func(context.Context, func()) error { return errors.New("no such line") })
	held := accepted(func(ctx context.Context, pulse func()) error {
		for time.Sleep(free - 8*ms); ctx.Err() == nil; time.Sleep(ms) {
			pulse()
		}
		return nil
	})
	assert.Greater(t, held, free)
	assert.LessOrEqual(t, held, free+12*ms)
}
