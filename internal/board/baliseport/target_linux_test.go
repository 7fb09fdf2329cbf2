package baliseport

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func TestAFileIsEmptiedOnlyOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a1")
	require.NoError(t, os.WriteFile(path, []byte("an earlier run"), 0o600))
	open := Target(path)
	for _, text := range []string{"one", "two"} {
		device, err := open()
		require.NoError(t, err)
		_, err = device.Write([]byte(text))
		require.NoError(t, err)
		require.NoError(t, device.Close())
	}
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "onetwo", string(data))
}

func TestAPipeQueuesOnePage(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a1")
	require.NoError(t, unix.Mkfifo(path, 0o600))
	open := Target(path)
	_, err := open()
	require.ErrorIs(t, err, ErrNoReader)

	reader, err := os.OpenFile(path, os.O_RDONLY|unix.O_NONBLOCK, 0)
	require.NoError(t, err)
	defer reader.Close()
	device, err := open()
	require.NoError(t, err)
	defer device.Close()
	n, err := device.Write(make([]byte, 2*os.Getpagesize()))
	assert.ErrorContains(t, err, "took nothing")
	assert.LessOrEqual(t, n, os.Getpagesize())
}
