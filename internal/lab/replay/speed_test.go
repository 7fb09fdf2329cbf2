//go:build unix

package replay_test

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/lab/scenario"
	"github.com/leu/leu/internal/testkit/testenv"
)

// busySignal changes its aspect every seven seconds, for ten minutes.
func busySignal() string {
	text, aspects := "format: 1\nduration_s: 600\nsteps:\n", []string{"S2", "S1", "S5", "S3", "S1", "S10", "S13", "S1", "S4", "S2", "S1"}
	for i := range 85 {
		text += fmt.Sprintf("  - {at_s: %d, show: %s}\n", 5+7*i, aspects[i%len(aspects)])
	}
	return text
}

// BenchmarkCapture replays ten minutes of a busy simulated signal, 14 channels at
// 2000 samples a second, from a file to the printed timeline. Sox only reads the WAV.
func BenchmarkCapture(b *testing.B) {
	const seconds, rate = 600, 2000
	config, err := configs.Load(filepath.Join(testenv.Root(b), "configs", "pl-entry-signal.yaml"))
	require.NoError(b, err)
	open := func(b *testing.B, path string) (adc.Source, io.Closer) {
		c, err := capture.Open(path, capture.Options{})
		require.NoError(b, err)
		src, err := adc.Select(c, config.Inputs())
		require.NoError(b, err)
		return src, c
	}
	story, err := scenario.Parse("busy", []byte(busySignal()), config)
	require.NoError(b, err)
	dir := b.TempDir()
	written := func(b *testing.B, name string) string {
		path := filepath.Join(dir, name)
		if _, err := os.Stat(path); err != nil {
			player, err := story.Play(config)
			require.NoError(b, err)
			require.NoError(b, capture.WriteWith(path, player, capture.WriteOptions{Compact: true}))
		}
		return path
	}
	// Each replay is followed by sox on the WAV, so that both meet the same machine, and only processor time is compared.
	for _, format := range []string{"wav", "cfg", "csv"} {
		b.Run(format, func(b *testing.B) {
			sox, wav, path := testenv.Program(b, "sox"), written(b, "long.wav"), written(b, "long."+format)
			var own, other time.Duration
			for b.Loop() {
				own -= processorTime(b)
				src, file := open(b, path)
				encoder, err := leu.NewEncoder(config, rate, leu.Options{MidStory: true})
				require.NoError(b, err)
				printer, err := replay.NewPrinter(io.Discard, "text")
				require.NoError(b, err)
				require.NoError(b, replay.Run(encoder, src, printer))
				require.NoError(b, file.Close())
				own += processorTime(b)

				stats := exec.Command(sox, wav, "-n", "stats")
				require.NoError(b, stats.Run())
				other += stats.ProcessState.UserTime() + stats.ProcessState.SystemTime()
			}
			b.ReportMetric(float64(b.N*seconds)/own.Seconds(), "x-real-time")
			b.ReportMetric(own.Seconds()/other.Seconds(), "x-sox")
		})
	}
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
