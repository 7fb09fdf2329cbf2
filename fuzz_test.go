package leu_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lab/scenario"
)

// FuzzConfiguration holds the checker to its promise: whatever it passes, the layers take, and the emulator too.
func FuzzConfiguration(f *testing.F) {
	paths, err := filepath.Glob("testdata/sensing/*[^o].yaml")
	require.NoError(f, err)
	for _, path := range append(paths, "configs/station.yaml", "testdata/degradation-by-lamp.yaml") {
		text, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		config, err := configs.Parse("fuzz.yaml", text)
		if err != nil {
			return
		}
		require.Len(t, config.Fingerprint(), 64)
		short := scenario.Scenario{Setup: scenario.Usual(), Duration: 400 * time.Millisecond}
		newEncoder(t, config, leu.Options{})
		if player, err := short.Play(config); err == nil {
			require.NoError(t, player.Replay(config, leu.Options{}))
		}
	})
}
