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
	out := Output(w, time.Minute)
	require.IsType(t, &output{}, out)
	sent := bytes.Repeat([]byte("telegram."), 50_000)
	go func() {
		defer out.Close()
		_, err := out.Write(sent)
		assert.NoError(t, err)
	}()
	got, err := io.ReadAll(newInput(r))
	require.NoError(t, err)
	assert.Equal(t, sent, got)
}

func TestAReaderThatLeftIsAnError(t *testing.T) {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	defer w.Close()
	require.NoError(t, r.Close())
	_, err = Output(w, time.Minute).Write([]byte{1})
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
