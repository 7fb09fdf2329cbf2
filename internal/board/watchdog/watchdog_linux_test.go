package watchdog

import (
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFeedsSystemd(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notify")
	systemd, err := net.ListenPacket("unixgram", path)
	require.NoError(t, err)
	defer systemd.Close()
	t.Setenv("NOTIFY_SOCKET", path)
	t.Setenv("WATCHDOG_USEC", "5000000")

	w, err := Open("")
	require.NoError(t, err)
	require.NoError(t, w.Feed())
	message := make([]byte, 64)
	n, _, err := systemd.ReadFrom(message)
	require.NoError(t, err)
	assert.Equal(t, "WATCHDOG=1", string(message[:n]))
	assert.NoError(t, w.Disarm())
}

func TestAnOrdinaryFileIsLeftAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes")
	require.NoError(t, os.WriteFile(path, []byte("keep"), 0o600))
	w, err := Open(path)
	require.NoError(t, err)
	assert.ErrorContains(t, w.Feed(), "not a watchdog device")
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "keep", string(data))
}
