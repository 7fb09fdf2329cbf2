//go:build kernel

package kerneltest

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site"
)

// The interlocking notices the broken lamp, and puts the signal back to stop.
const story = `
format: 1
duration_s: 12
steps:
  - {at_s: 2, show: S2}
  - {at_s: 5, fault: open-filament, chamber: green}
`

// The run outlasts the watchdog's time-out.
func TestTheCommandDrivesABalise(t *testing.T) {
	for disk, wantLogged := range map[string]string{"size=20m": "fault-000001", "size=4k": "no space left on device"} {
		dir, journal := t.TempDir(), t.TempDir()
		text, err := configs.Shipped.ReadFile("pl-entry-signal.yaml")
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, "signal.yaml"), text, 0o600))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "story.yaml"), []byte(story), 0o600))
		require.NoError(t, syscall.Mount("disk", journal, "tmpfs", 0, disk))
		require.NoError(t, os.WriteFile(filepath.Join(journal, "filler"), make([]byte, 4096), 0o600))

		heard := listen(t, "14")
		cmd := exec.Command("leu", "run", "-c", "signal.yaml", "--source", "story.yaml",
			"--c1", "A1=hw:Loopback,0", "--journal", journal, "--watchdog", "/dev/watchdog")
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		assert.Equal(t, disk == "size=4k", err != nil, "lost entries give an error at the end: %s", out)
		assert.Contains(t, string(out), wantLogged)
		assert.Equal(t, "inactive", read("/sys/class/watchdog/watchdog0/state"))
		require.NoError(t, syscall.Unmount(journal, 0))

		config, err := configs.Parse("signal.yaml", text)
		require.NoError(t, err)
		balises, err := site.Of(config).Balises()
		require.NoError(t, err)
		names := map[string]string{balises[0].Fallback.Bits().String(): "fallback"}
		for _, choice := range balises[0].Choices {
			names[choice.Telegram.Bits().String()] = choice.Telegram.Name()
		}
		telegrams, signal := heard()
		var got []string
		for _, telegram := range telegrams {
			got = append(got, names[telegram.String()])
		}
		assert.Equal(t, []string{"fallback", "S1", "S2", "fallback", "S1"}, got, "%s", out)
		assert.InDelta(t, 12, signal.Seconds(), 0.1)
	}
}
