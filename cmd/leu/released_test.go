package main

import (
	"crypto/sha256"
	"encoding/csv"
	"encoding/hex"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu"
	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/lineside/settings"
	"github.com/leu/leu/internal/site"
	"github.com/leu/leu/internal/testkit/testenv"
)

func released(t *testing.T, path ...string) string {
	return filepath.Join(testenv.Root(t), "testdata", "released", filepath.Join(path...))
}

func readRows(t *testing.T, path string) [][]string {
	f, err := os.Open(path)
	require.NoError(t, err)
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	require.NoError(t, err)
	require.Greater(t, len(rows), 1)
	return rows[1:]
}

// Each release's own code wrote its two tables.
func TestReleasedConfigurationsKeepTheirFingerprintsAndBits(t *testing.T) {
	releases, err := os.ReadDir(released(t))
	require.NoError(t, err)
	require.NotEmpty(t, releases)
	for _, release := range releases {
		var bits [][]string
		for _, row := range readRows(t, released(t, release.Name(), "fingerprints.csv")) {
			config, err := configs.Load(released(t, release.Name(), row[0]))
			require.NoError(t, err)
			assert.Equal(t, row[1], config.Fingerprint(), row[0])
			_, err = leu.NewEncoder(config, 2000, leu.Options{})
			require.NoError(t, err)
			for _, s := range site.Of(config).Stored() {
				hash := sha256.Sum256([]byte(s.Shaped.String()))
				bits = append(bits, []string{row[0], s.Balise.Name, s.Name, hex.EncodeToString(hash[:8])})
			}
		}
		assert.Equal(t, readRows(t, released(t, release.Name(), "telegrams.csv")), bits)
	}
}

func TestReleasedSettingsLoad(t *testing.T) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	settings.AddFlags(flags)
	require.NoError(t, flags.Parse([]string{"--settings", released(t, "b5026f2", "settings.yaml")}))
	s, err := settings.Load(flags)
	require.NoError(t, err)
	assert.Equal(t, []string{"/etc/leu/signal.yaml", "ads131m08:SPI0.0,SPI0.1", "GPIO25", "/var/lib/leu", "127.0.0.1:9464"},
		[]string{s.Config, s.Source, s.SyncLine, s.Journal, s.Listen})
	assert.EqualValues(t, 2000, s.Rate)
	assert.Len(t, s.C1, 1)
}

func TestEveryReleasedFileHasItsCopy(t *testing.T) {
	shared := os.DirFS(testenv.Shared(t, "released"))
	require.NoError(t, fs.WalkDir(shared, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		want, err := fs.ReadFile(shared, path)
		got, _ := os.ReadFile(released(t, path))
		assert.True(t, string(want) == string(got), "testdata/released/%s differs", path)
		return err
	}))
}
