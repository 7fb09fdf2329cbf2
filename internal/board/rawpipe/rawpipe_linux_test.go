package rawpipe

import (
	"bytes"
	"io"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMoreThanAPipeHoldsComesThrough(t *testing.T) {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	defer r.Close()
	Shrink(w)
	require.IsType(t, pipe{}, File(w))
	sent := bytes.Repeat([]byte("telegram."), 50_000)
	go func() {
		defer w.Close()
		_, err := File(w).Write(sent)
		assert.NoError(t, err)
	}()
	got, err := io.ReadAll(File(r))
	require.NoError(t, err)
	assert.Equal(t, sent, got)
}

func TestAReaderThatLeftIsAnError(t *testing.T) {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	defer w.Close()
	require.NoError(t, r.Close())
	_, err = File(w).Write([]byte{1})
	assert.ErrorIs(t, err, syscall.EPIPE)
}

func TestATimerSleepsAtLeastAsLongAsAskedAlsoOnceClosed(t *testing.T) {
	timer := NewTimer()
	for range 2 {
		start := time.Now()
		timer.Sleep(-time.Second)
		timer.Sleep(5 * time.Millisecond)
		assert.GreaterOrEqual(t, time.Since(start), 5*time.Millisecond)
		_ = timer.Close()
	}
}
