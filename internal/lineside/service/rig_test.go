package service

import (
	"bytes"
	"context"
	"io"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"periph.io/x/conn/v3/gpio"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/board/baliseport"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/chipmodel"
	"github.com/leu/leu/telegrams"
	"github.com/leu/leu/telegrams/interfacec"
	"github.com/leu/leu/telegrams/subset036"
)

// The tests run in synctest's bubble, where time passes only while everything waits.
// So they hold the service to its deadlines, whatever the load on the computer.

const (
	ms = time.Millisecond

	// deadline is 150 ms, less what a sound device has queued.
	deadline = 130 * ms

	// The chambers of the shipped signal, as bits.
	red, green, upperOrange, lowerOrange = 1 << 0, 1 << 1, 1 << 2, 1 << 3
)

// loadConfig returns the shipped signal, with pairs of texts replaced.
func loadConfig(t testing.TB, replace ...string) *configs.Config {
	data, err := configs.Shipped.ReadFile("pl-entry-signal.yaml")
	require.NoError(t, err)
	config, err := configs.Parse("signal.yaml", []byte(strings.NewReplacer(replace...).Replace(string(data))))
	require.NoError(t, err)
	return config
}

// A story gives the lit chambers at each moment.
type story func(time.Duration) int

// stopThen shows red for 1.5 s, and then lit. That is proved by 2.6 s.
func stopThen(lit int) story {
	return func(at time.Duration) int {
		if at < 1500*ms {
			return red
		}
		return lit
	}
}

// signal gives each chamber's voltage and current as fractions of 400 V and 4 A.
func (s story) signal(channel int, at time.Duration) float64 {
	rms := [2]float64{122.0 / 400, 0.21 / 4}[channel%2] * float64(s(at)>>(channel/2)&1)
	return rms * math.Sqrt2 * math.Sin(2*math.Pi*50*at.Seconds())
}

// lamps is a converter that samples a story in real time, 5 ms at once.
type lamps struct {
	story  story
	start  time.Time
	next   time.Duration
	before func(l *lamps) error // each read
}

func (l *lamps) Format() adc.Format {
	return adc.Format{Rate: 1000, Channels: slices.Repeat([]adc.Channel{{Normalised: true}}, 14)}
}

func (l *lamps) Read() (adc.Block, error) {
	if l.before != nil {
		if err := l.before(l); err != nil {
			return nil, err
		}
	}
	block := make(adc.Block, 14)
	for range 5 {
		for c := range block {
			block[c] = append(block[c], l.story.signal(c, l.next))
		}
		l.next += ms
	}
	time.Sleep(l.next - time.Since(l.start))
	return block, nil
}

// A rig is a service, with a balise at the end of its I2S line, a watchdog and a health line.
type rig struct {
	*Service
	t      testing.TB
	start  time.Time
	cancel func()
	done   chan error
	names  map[subset036.Telegram]string

	feeds, edges atomic.Int64
	level        gpio.Level
	writeErr     atomic.Pointer[error] // fails the next write

	mu     sync.Mutex
	chunks []chunk
	events []leu.Event
	logged strings.Builder

	arrives bool // its samples do, as from a pipe
}

type chunk struct {
	at    time.Duration
	words []byte
}

func newRig(t testing.TB) *rig { return &rig{t: t, start: time.Now(), done: make(chan error, 1)} }

func (r *rig) now() time.Duration { return time.Since(r.start) }

func (r *rig) sleepUntil(at time.Duration) { time.Sleep(at - r.now()) }

// sampling returns a source that takes up the story where it stands whenever it is opened.
func (r *rig) sampling(s story, before func(*lamps) error) Source {
	return Source{Name: "lamps", Reopen: true, Arrives: r.arrives, Open: func() (adc.Source, error) {
		return &lamps{story: s, start: r.start, next: r.now().Truncate(ms), before: before}, nil
	}}
}

// run fills in what opts leaves out, and starts the service.
func (r *rig) run(opts Options) *rig {
	if opts.Config == nil {
		opts.Config = loadConfig(r.t)
	}
	if opts.Print == nil {
		opts.Print, opts.Log = r.print, writerFunc(r.log)
	}
	if opts.Outputs == nil {
		opts.Outputs = []Output{{}}
	}
	opts.Outputs[0].Balise = "A1"
	opts.Outputs[0].Open = func() (io.WriteCloser, error) { return baliseport.Paced(baliseport.I2S(writerFunc(r.play))), nil }
	opts.Watchdog, opts.Health = r, r
	balises, err := site.Of(opts.Config).Balises()
	require.NoError(r.t, err)
	a1 := balises[slices.IndexFunc(balises, func(b telegrams.Balise) bool { return b.Name == "A1" })]
	r.names = map[subset036.Telegram]string{a1.Fallback.Bits(): "fallback"}
	for _, choice := range a1.Choices {
		r.names[choice.Telegram.Bits()] = choice.Telegram.Name()
	}
	r.Service, err = New(opts)
	require.NoError(r.t, err)
	ctx, cancel := context.WithCancel(context.Background())
	r.cancel = cancel
	go func() {
		r.done <- r.Run(ctx)
		close(r.done)
	}()
	r.t.Cleanup(func() { _ = r.stop() })
	return r
}

func (r *rig) stop() error {
	r.cancel()
	return <-r.done
}

type writerFunc func([]byte) error

func (w writerFunc) Write(p []byte) (int, error) { return len(p), w(p) }
func (writerFunc) Close() error                  { return nil }

func (r *rig) play(words []byte) error {
	if err := r.writeErr.Swap(nil); err != nil {
		return *err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.chunks = append(r.chunks, chunk{r.now(), bytes.Clone(words)})
	return nil
}

func (r *rig) print(events []leu.Event) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.events = append(r.events, events...)
	return nil
}

func (r *rig) log(text []byte) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.logged.Write(text)
	return nil
}

func (r *rig) logText() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.logged.String()
}

func (r *rig) Feed() error {
	r.feeds.Add(1)
	return nil
}

func (r *rig) Out(level gpio.Level) error {
	if level != r.level {
		r.edges.Add(1)
	}
	r.level = level
	return nil
}

// heard returns the telegrams that a balise receives from one time to another, and when each was accepted.
func (r *rig) heard(from, to time.Duration) (names []string, times []time.Duration) {
	r.sleepUntil(to)
	r.mu.Lock()
	defer r.mu.Unlock()
	var words []byte
	var starts []time.Duration
	for _, c := range r.chunks {
		if c.at >= from && c.at < to {
			words, starts = append(words, c.words...), append(starts, c.at)
		}
	}
	cells, err := chipmodel.HalfCells(words)
	require.NoError(r.t, err)
	receiver := interfacec.NewReceiver(bytes.NewReader(cells))
	for got, err := receiver.Next(); err == nil; got, err = receiver.Next() {
		each := time.Duration(len(cells)/len(starts)) * time.Second / interfacec.BytesPerSecond
		at := starts[min(int(got.Accepted/each), len(starts)-1)] + got.Accepted%each
		names, times = append(names, r.names[got.Telegram]), append(times, at)
	}
	return names, times
}

// sends checks that nothing but one telegram is on the line for 20 ms up to a time. "" is silence.
func (r *rig) sends(at time.Duration, want string) {
	r.t.Helper()
	r.sendsOnly(at-20*ms, at, want)
}

func (r *rig) sendsOnly(from, to time.Duration, want string) {
	r.t.Helper()
	names, _ := r.heard(from, to)
	require.Equal(r.t, want, strings.Join(names, " "), "from %v to %v\n%s", from, to, r.logText())
}

// alive reports whether the health line pulses over the next half second. The watchdog must be fed just while the loop runs.
func (r *rig) alive() bool {
	r.t.Helper()
	feeds, edges := r.feeds.Load(), r.edges.Load()
	time.Sleep(500 * ms)
	require.Equal(r.t, r.loopLives(), r.feeds.Load() > feeds)
	return r.edges.Load() > edges+1
}
