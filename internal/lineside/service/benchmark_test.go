package service

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/adc/wav"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lineside/journal"
	"github.com/leu/leu/internal/testkit/testenv"
)

const largeRate, largeChannels = 4000, 32

// largeConfig is the shipped signal and a second one, with 16 chambers between them.
func largeConfig(b *testing.B) (config *configs.Config, path string) {
	var channels, chambers, aspects strings.Builder
	for i := range 9 {
		fmt.Fprintf(&channels, "  - {name: u%d, unit: V, full_scale: 400}\n  - {name: i%[1]d, unit: A, full_scale: 4}\n", i)
		fmt.Fprintf(&chambers, "      - {name: c%d, type: single-bulb, voltage: u%[1]d, current: i%[1]d}\n", i)
		fmt.Fprintf(&aspects, "      - {name: a%d, steady: [c%[1]d], stop: %t}\n", i, i == 0)
	}
	data, err := configs.Shipped.ReadFile("pl-entry-signal.yaml")
	require.NoError(b, err)
	text := strings.NewReplacer(
		"\nlamp_types:", channels.String()+"\nlamp_types:",
		"\nbalise_groups:", "  - name: B\n    timing: {disturbance_ms: 60, changeover_ms: 200, recovery_ms: 3000}\n    transitions: off\n"+
			"    chambers:\n"+chambers.String()+"    aspects:\n"+aspects.String()+"\nbalise_groups:",
	).Replace(string(data))
	path = filepath.Join(b.TempDir(), "large.yaml")
	require.NoError(b, os.WriteFile(path, []byte(text), 0o600))
	config, err = configs.Load(path)
	require.NoError(b, err)
	return config, path
}

// A carousel plays S1 and S2 by turns for 1.3 s each, and dark lamps at the end of every hour.
type carousel struct {
	blocks map[int]adc.Block // a tenth of a second of each picture
	tenths int
	end    time.Duration
	hourly func()
}

func newCarousel(end time.Duration) *carousel {
	const secondSignalAtStop = 1 << 7
	c := &carousel{blocks: map[int]adc.Block{}, end: end, hourly: func() {}}
	for _, lit := range []int{red, green, 0} {
		picture := story(func(time.Duration) int { return lit | secondSignalAtStop })
		c.blocks[lit] = make(adc.Block, largeChannels)
		for ch := range largeChannels {
			for k := range time.Duration(largeRate / 10) {
				c.blocks[lit][ch] = append(c.blocks[lit][ch], picture.signal(ch, k*time.Second/largeRate))
			}
		}
	}
	return c
}

func (c *carousel) Format() adc.Format {
	return adc.Format{Rate: largeRate, Channels: slices.Repeat([]adc.Channel{{Normalised: true}}, len(c.blocks[0]))}
}

func (c *carousel) Read() (adc.Block, error) {
	const hour = 36000
	if c.tenths++; time.Duration(c.tenths)*100*ms > c.end {
		return nil, io.EOF
	} else if c.tenths%hour == 0 {
		c.hourly()
	}
	if c.tenths%hour > hour-30 {
		return c.blocks[0], nil
	}
	return c.blocks[[]int{red, green}[c.tenths/13%2]], nil
}

// BenchmarkDay feeds 24 hours of samples as fast as they are taken, with the journal and the recorder on.
func BenchmarkDay(b *testing.B) {
	config, _ := largeConfig(b)
	for b.Loop() {
		var heap, goroutines []float64
		source := newCarousel(24 * time.Hour)
		source.hourly = func() {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heap, goroutines = append(heap, float64(stats.HeapAlloc)/1e6), append(goroutines, float64(runtime.NumGoroutine()))
		}
		dir := b.TempDir()
		s, err := New(Options{
			Config: config, Source: Source{Open: func() (adc.Source, error) { return source, nil }},
			Print: func([]leu.Event) error { return nil }, Journal: dir, JournalBytes: 10e6, Faults: dir, KeepFaults: 3,
		})
		require.NoError(b, err)
		require.NoError(b, s.Run(context.Background()))
		require.GreaterOrEqual(b, s.Counts().Recordings, int64(24))
		b.ReportMetric(slices.Min(heap[1:5]), "MB-heap-early")
		b.ReportMetric(slices.Min(heap[20:]), "MB-heap-late")
		b.ReportMetric(goroutines[1], "goroutines-early")
		b.ReportMetric(goroutines[23], "goroutines-late")
	}
}

// BenchmarkDelay times, with a core kept busy, from the sample that decides a telegram until
// a receiver has accepted it. A sound device's queue would add up to 20 ms.
// Under 'nice -n -15', the service and the busy process stand as they do under systemd.
func BenchmarkDelay(b *testing.B) {
	const length = time.Minute
	config, _ := largeConfig(b)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4)) // as 'leu run' does
	hog := exec.Command(testenv.Program(b, "nice"), "-n", "15", "sh", "-c", "while :; do :; done")
	require.NoError(b, hog.Start())
	defer func() { _, _ = hog.Process.Kill(), hog.Wait() }()
	for b.Loop() {
		r, source := newRig(b), RealTime(newCarousel(length)).(*realTime)
		r.run(Options{Config: config, Source: Source{Open: func() (adc.Source, error) { return source, nil }}, Journal: b.TempDir()})
		require.NoError(b, <-r.done)
		names, accepted := r.heard(0, length+time.Second)
		decided := slices.DeleteFunc(r.events, func(e leu.Event) bool { return e.Kind != leu.TelegramEvent })
		require.Len(b, names, len(decided), "a stream stopped: is the computer overloaded?")
		var delays []float64
		for i, e := range decided[1:] {
			delays = append(delays, (accepted[1+i]-source.start.Sub(r.start)-e.Time).Seconds()*1000)
		}
		slices.Sort(delays)
		b.ReportMetric(float64(len(delays)), "changes")
		b.ReportMetric(delays[len(delays)/2], "ms-median")
		b.ReportMetric(slices.Max(delays), "ms-worst")
		b.ReportMetric(r.Snapshot().Delays.Worst.Seconds()*1000, "ms-worst-in-loop")
	}
}

func buildCommand(b *testing.B) string {
	path := filepath.Join(b.TempDir(), "leu")
	build := exec.Command("go", "build", "-o", path, "./cmd/leu")
	build.Dir = testenv.Root(b)
	out, err := build.CombinedOutput()
	require.NoError(b, err, "%s", out)
	return path
}

// feed starts 'leu run' on src as a WAV stream.
func feed(b *testing.B, cmd *exec.Cmd, src adc.Source) {
	stdin, err := cmd.StdinPipe()
	require.NoError(b, err)
	require.NoError(b, cmd.Start())
	go func() {
		_ = wav.Write(stdin, src, wav.Float32) // a kill breaks it off
		stdin.Close()
	}()
}

// BenchmarkLoad runs the command for 30 s in real time, with one output to a pipe, the journal, the recorder and the HTTP server.
func BenchmarkLoad(b *testing.B) {
	const length = 30 * time.Second
	_, config := largeConfig(b)
	command := buildCommand(b)
	for b.Loop() {
		cmd := exec.Command(command, "run", "-c", config, "--source", "-", "--c1", "A1=/dev/fd/3", "--journal", b.TempDir(), "--listen", "127.0.0.1:0")
		balise, cable, err := os.Pipe()
		require.NoError(b, err)
		cmd.ExtraFiles = []*os.File{cable}
		feed(b, cmd, RealTime(newCarousel(length)))
		require.NoError(b, cable.Close())
		received := start(func() { _, _ = io.Copy(io.Discard, balise) })
		time.Sleep(length - time.Second)
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
		require.NoError(b, err)
		_, peak, _ := strings.Cut(string(status), "VmHWM:")
		var kibibytes float64
		_, err = fmt.Sscan(peak, &kibibytes)
		require.NoError(b, errors.Join(err, cmd.Wait()))
		<-received
		b.ReportMetric(100*(cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()).Seconds()/length.Seconds(), "%core")
		b.ReportMetric(kibibytes*1024/1e6, "MB-resident")
	}
}

type hurried struct{ adc.Source }

func (h hurried) Read() (adc.Block, error) {
	time.Sleep(2 * ms)
	return h.Source.Read()
}

// BenchmarkKill kills the command at a random moment in a rush of events, and
// reports the oldest that it had printed and not journaled. Give it -benchtime 100x.
func BenchmarkKill(b *testing.B) {
	_, config := largeConfig(b)
	command, dir, random := buildCommand(b), b.TempDir(), rand.New(rand.NewPCG(1, 1))
	var worst time.Duration
	var seen journal.Filter
	for b.Loop() {
		cmd := exec.Command(command, "run", "-c", config, "--source", "-", "--format", "jsonl", "--journal", dir, "--journal-mb", "2")
		stdout, err := cmd.StdoutPipe()
		require.NoError(b, err)
		feed(b, cmd, hurried{newCarousel(time.Hour)})
		var printed []time.Time
		for lines := bufio.NewScanner(stdout); lines.Scan(); printed = append(printed, time.Now()) {
			if printed == nil {
				time.AfterFunc(time.Duration(50+random.IntN(1500))*ms, func() { _ = cmd.Process.Kill() })
			}
		}
		killed := time.Now()
		require.ErrorContains(b, cmd.Wait(), "killed")

		reader, err := journal.NewReader(dir)
		require.NoError(b, err)
		stored := 0
		for entry, err := range reader.Entries(context.Background(), seen) {
			require.NoError(b, err)
			fields, err := entry.Fields()
			require.NoError(b, err)
			if seen.AfterID = entry.ID; !slices.Contains([]string{"start", "source", "recording"}, fields.Event) {
				stored++
			}
		}
		require.NoError(b, reader.Close())
		if stored < len(printed) {
			worst = max(worst, killed.Sub(printed[stored]))
		}
	}
	b.ReportMetric(worst.Seconds()*1000, "ms-worst-loss")
}

// BenchmarkReload reloads 100 signals, one of them changed, in real time. It reports how long that
// takes, and the longest that an output went without a write. It fails if a stream stops.
func BenchmarkReload(b *testing.B) {
	const signals = 100
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4)) // as 'leu run' does
	var channels, lit, groups strings.Builder
	for i := 1; i < signals; i++ {
		fmt.Fprintf(&channels, "  - {name: u%d, unit: V, full_scale: 400}\n  - {name: i%[1]d, unit: A, full_scale: 4}\n", i)
		fmt.Fprintf(&lit, "  - {name: B%d, timing: {disturbance_ms: 60, changeover_ms: 200, recovery_ms: 500}, aspects: [{name: halt, steady: [red], stop: true}],\n"+
			"     chambers: [{name: red, type: single-bulb, voltage: u%[1]d, current: i%[1]d}]}\n", i)
		_, group, _ := strings.Cut(neighbours[3], "balise_groups:")
		groups.WriteString(strings.NewReplacer("name: B1", fmt.Sprint("name: b", i), ": B\n", fmt.Sprintf(": B%d\n", i), "NID_BG: 77", fmt.Sprint("NID_BG: ", 1000+i)).Replace(group))
	}
	load := func(recovery int) *configs.Config {
		return loadConfig(b, "\nlamp_types:", channels.String()+"\nlamp_types:", "\nbalise_groups:", lit.String()+"\nbalise_groups:"+groups.String(),
			"recovery_ms: 3000", fmt.Sprint("recovery_ms: ", recovery))
	}
	r, source := newRig(b), &carousel{blocks: map[int]adc.Block{}, end: time.Hour, hourly: func() {}}
	for picture, block := range newCarousel(0).blocks {
		source.blocks[picture] = append(block[:14:14], slices.Repeat(block[14:16], signals-1)...)
	}
	r.run(Options{Config: load(3000), Source: Source{Open: func() (adc.Source, error) { return RealTime(source), nil }}})
	time.Sleep(2 * time.Second)
	for recovery := 3001; b.Loop(); recovery++ {
		require.NoError(b, r.Reload(func() (*configs.Config, error) { return load(recovery), nil }))
	}
	require.NoError(b, r.stop())
	require.Zero(b, r.Counts().Outputs["A1"].Failures+r.Snapshot().Stalls, r.logText())
	var gap time.Duration
	for i, c := range r.chunks[1:] {
		gap = max(gap, c.at-r.chunks[i].at)
	}
	b.ReportMetric(gap.Seconds()*1000, "ms-worst-gap")
}
