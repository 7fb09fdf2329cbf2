package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/testkit/testenv"
)

type timedTelegram struct {
	T        float64
	Telegram string
	Hash     string
}

// telegramsOf runs a command that prints JSON Lines, and returns those that carry a hash.
func telegramsOf(t *testing.T, args ...string) (all []timedTelegram) {
	t.Helper()
	var out bytes.Buffer
	cmd := newRootCommand()
	cmd.SetOut(&out)
	cmd.SetArgs(append(args, "--format", "jsonl"))
	require.NoError(t, cmd.Execute())
	for line := range bytes.Lines(out.Bytes()) {
		var event timedTelegram
		require.NoError(t, json.Unmarshal(line, &event))
		all = append(all, event)
	}
	return slices.DeleteFunc(all, func(e timedTelegram) bool { return e.Hash == "" })
}

func TestReceiveGivesBackWhatReplaySent(t *testing.T) {
	root, path := testenv.Root(t), filepath.Join(t.TempDir(), "a1.c1")
	config := filepath.Join(root, "configs", "pl-entry-signal.yaml")
	sent := telegramsOf(t, "replay", "-c", config, "--c1", "A1="+path, filepath.Join(root, "testdata", "lamp-faults.cfg"))
	require.Greater(t, len(sent), 5)

	// Swap the wires, and begin three half-cells late.
	stream, err := os.ReadFile(path)
	require.NoError(t, err)
	for i := range len(stream) - 1 {
		stream[i] = ^(stream[i]<<3 | stream[i+1]>>5)
	}
	require.NoError(t, os.WriteFile(path, stream[:len(stream)-1], 0o600))

	received := telegramsOf(t, "telegram", "receive", "-c", config, path)
	require.Len(t, received, len(sent))
	for i, got := range received {
		assert.InDelta(t, sent[i].T, got.T, 0.001)
		got.T = sent[i].T
		assert.Equal(t, sent[i], got)
	}
}
