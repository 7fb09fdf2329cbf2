package replay_test

import (
	"io"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/lab/replay"
	"github.com/leu/leu/internal/testkit/adctest"
	"github.com/leu/leu/internal/testkit/testenv"
)

// looped delivers the samples of a source several times.
type looped struct {
	adctest.Memory
	times int
}

func (l *looped) Read() (adc.Block, error) {
	if l.times--; l.times < 0 {
		return nil, io.EOF
	}
	return l.Samples, nil
}

// BenchmarkCapture replays ten minutes of a busy simulated signal, 14 channels at
// 2000 samples a second, from a file to the printed timeline. Sox only reads the WAV.
func BenchmarkCapture(b *testing.B) {
	const times = 33
	config, err := configs.Load(filepath.Join(testenv.Root(b), "configs", "pl-entry-signal.yaml"))
	require.NoError(b, err)
	open := func(b *testing.B, path string) (adc.Source, io.Closer) {
		c, err := capture.Open(path, capture.Options{})
		require.NoError(b, err)
		src, err := adc.Select(c, config.Inputs())
		require.NoError(b, err)
		return src, c
	}
	src, file := open(b, filepath.Join(testenv.Root(b), "testdata", "slow-long-flash.cfg"))
	defer file.Close()
	story, err := adctest.ReadAll(src)
	require.NoError(b, err)
	written := func(b *testing.B, name string) string {
		path, long := filepath.Join(b.TempDir(), name), &looped{adctest.Memory{Rate: 2000, Channels: src.Format().Channels, Samples: story}, times}
		require.NoError(b, capture.WriteWith(path, long, capture.WriteOptions{Compact: true}))
		return path
	}
	report := func(b *testing.B) {
		perSecond := float64(b.N*times*story.Len()) / b.Elapsed().Seconds()
		b.ReportMetric(perSecond*float64(len(story)), "samples/s")
		b.ReportMetric(perSecond/2000, "x-real-time")
	}

	for _, format := range []string{"wav", "cfg", "csv"} {
		b.Run(format, func(b *testing.B) {
			path := written(b, "long."+format)
			for b.Loop() {
				src, file := open(b, path)
				encoder, err := leu.NewEncoder(config, 2000, leu.Options{MidStory: true})
				require.NoError(b, err)
				printer, err := replay.NewPrinter(io.Discard, "text")
				require.NoError(b, err)
				require.NoError(b, replay.Run(encoder, src, printer))
				require.NoError(b, file.Close())
			}
			report(b)
		})
	}
	b.Run("sox", func(b *testing.B) {
		sox, path := testenv.Program(b, "sox"), written(b, "long.wav")
		for b.Loop() {
			require.NoError(b, exec.Command(sox, path, "-n", "stats").Run())
		}
		report(b)
	})
}
