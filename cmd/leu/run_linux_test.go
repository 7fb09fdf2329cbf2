package main

import (
	"bytes"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/adc"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/capture"
	"github.com/leu/leu/internal/testkit/testenv"
)

// lampFaults copies the shipped signal, and writes its capture as WAV.
func lampFaults(t *testing.T) (dir, config, wav string) {
	dir = t.TempDir()
	config, wav = filepath.Join(dir, "signal.yaml"), filepath.Join(dir, "faults.wav")
	text, err := configs.Shipped.ReadFile("pl-entry-signal.yaml")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(config, text, 0o600))
	loaded, err := configs.Load(config)
	require.NoError(t, err)
	recording, err := capture.Open(filepath.Join(testenv.Root(t), "testdata", "lamp-faults.cfg"), capture.Options{})
	require.NoError(t, err)
	defer recording.Close()
	src, err := adc.Select(recording, loaded.Inputs())
	require.NoError(t, err)
	require.NoError(t, capture.Write(wav, src))
	return dir, config, wav
}

func TestRunPrintsAndJournalsTheEventsOfReplay(t *testing.T) {
	dir, config, wav := lampFaults(t)
	output := func(args ...string) string {
		cmd := exec.Command("leu", append(args, "--format", "jsonl")...)
		stdin, err := os.Open(wav)
		require.NoError(t, err)
		defer stdin.Close()
		cmd.Stdin = stdin
		out, err := cmd.Output()
		require.NoError(t, err)
		return string(out)
	}
	replayed := output("replay", "-c", config, wav)
	require.Contains(t, replayed, `"telegram":"S10"`)
	assert.Equal(t, replayed, output("run", "-c", config, "--source", "-", "--journal", dir))
	journaled := output("journal", dir, "--event", "telegram,aspect,restriction,chamber,warning")
	assert.Equal(t, replayed, regexp.MustCompile(`"id":\d+,"time":"[^"]+",`).ReplaceAllString(journaled, ""))
	recordings, err := filepath.Glob(filepath.Join(dir, "faults", "*.cfg"))
	require.NoError(t, err)
	assert.Len(t, recordings, 3)
}

// The service is led through its life as systemd would, with nobody reading its standard output.
func TestRunStallsReloadsAndStops(t *testing.T) {
	dir, config, wav := lampFaults(t)
	systemd, err := net.ListenPacket("unixgram", filepath.Join(dir, "notify"))
	require.NoError(t, err)
	defer systemd.Close()
	log, err := os.Create(filepath.Join(dir, "log"))
	require.NoError(t, err)
	defer log.Close()
	logged := func(pattern string) (match string) {
		require.Eventually(t, func() bool {
			text, _ := os.ReadFile(log.Name())
			match = regexp.MustCompile(pattern).FindString(string(text))
			return match != ""
		}, time.Minute, 10*time.Millisecond, pattern)
		return match
	}

	cmd := exec.CommandContext(t.Context(), "leu", "run", "-c", config, "--source", "-", "--listen", "127.0.0.1:0", "--journal", dir)
	cmd.Env, cmd.Stderr = append(os.Environ(), "NOTIFY_SOCKET="+systemd.LocalAddr().String()), log
	stdin, err := cmd.StdinPipe()
	require.NoError(t, err)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, errors.Join(stdout.Close(), cmd.Start()))
	message := make([]byte, 64)
	require.NoError(t, systemd.SetDeadline(time.Now().Add(time.Minute)))
	n, _, err := systemd.ReadFrom(message)
	require.NoError(t, err)
	assert.Equal(t, "READY=1", string(message[:n]))
	logged("events cannot be printed")

	url := logged(`http://\S+`)
	samples, err := os.ReadFile(wav)
	require.NoError(t, err)
	_, err = stdin.Write(samples[:14*4*2000*3/2]) // 1.5 s of S1
	require.NoError(t, err)
	logged("samples have stopped")
	require.Eventually(t, func() bool {
		response, err := http.Get(url + "/api/v1/status")
		if err != nil {
			return false
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return bytes.Contains(body, []byte(`"telegram":"fallback"`)) && bytes.Contains(body, []byte(`"samples":"late or stopped"`))
	}, time.Minute, 10*time.Millisecond)

	text, err := os.ReadFile(config)
	require.NoError(t, err)
	for _, step := range [][3]string{
		{"degrades_to: S3", "degrades_to: S33", `refused: .*signal.yaml:\d+.*S33`},
		{"recovery_ms: 3000", "recovery_ms: 4000", `reload: Entry signal A, fingerprint`},
	} {
		require.NoError(t, os.WriteFile(config, []byte(strings.Replace(string(text), step[0], step[1], 1)), 0o600))
		require.NoError(t, cmd.Process.Signal(syscall.SIGHUP))
		logged(step[2])
	}
	require.NoError(t, cmd.Process.Signal(syscall.SIGTERM))
	require.NoError(t, cmd.Wait())
	journaled, err := exec.Command("leu", "journal", dir).Output()
	require.NoError(t, err)
	assert.Regexp(t, `(?s)start.*A1 fallback.*refused.*reload.*stop +asked to stop\n$`, string(journaled))
}

func FuzzParseMoment(f *testing.F) {
	for _, text := range []string{"12h", "7d", "2026-05-01 14:30", "2026-05-01T14:30:00+02:00"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := parseMoment(text); err != nil {
			assert.ErrorContains(t, err, "is not a time")
		}
	})
}
