package settings

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leu/leu/internal/sci"
)

func load(t *testing.T, file string, args ...string) (s Settings, dir string, err error) {
	dir = t.TempDir()
	path := filepath.Join(dir, "leu.yaml")
	require.NoError(t, os.WriteFile(path, []byte(file), 0o600))
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	AddFlags(flags)
	require.NoError(t, flags.Parse(append(args, "--settings", path)))
	s, err = Load(flags)
	return s, dir, err
}

func TestAFlagBeatsAVariableWhichBeatsTheFile(t *testing.T) {
	t.Setenv("LEU_RATE", "2000")
	t.Setenv("LEU_KEEP_FAULTS", "7")
	t.Setenv("LEU_CONTACT", "red=GPIO5 green=~GPIO6")
	t.Setenv("LEU_JORNAL", "x")
	s, dir, err := load(t, "\ufeffversion: 1\nrate: 1000\nkeep_faults: 3\nfingerprint: 0123\njournal: log\nc4: {A1.b: GPIO4, a1.b: GPIO7}\n",
		"--rate", "8000", "--c1", "A1=hw:0,0")
	require.NoError(t, err)
	assert.Equal(t, Settings{
		File: filepath.Join(dir, "leu.yaml"), Rate: 8000, KeepFaults: 7, Fingerprint: "0123", Format: "text", JournalMB: 100,
		Journal: filepath.Join(dir, "log"), Faults: filepath.Join(dir, "log", "faults"),
		C1: []Pair{{"A1", "hw:0,0"}}, C4: []Pair{{"A1.b", "GPIO4"}, {"a1.b", "GPIO7"}},
		Contacts: []Pair{{"red", "GPIO5"}, {"green", "~GPIO6"}},
		SCI:      sci.Endpoint{KeepAlive: 3 * time.Second, RastaID: 1}, SCIChecksum: []byte{},
		Warnings: s.Warnings,
	}, s)
	require.Len(t, s.Warnings, 1)
	assert.Contains(t, s.Warnings[0], "LEU_JOURNAL")
}

func TestMistakesAreRefused(t *testing.T) {
	for file, want := range map[string]string{
		"rate: 1000\njornal: x\n": `(?s)leu.yaml:2.*jornal.*journal`,
		"listn:\n":                `(?s)listn.*listen`,
		"version: 2\n":            `version 1`,
		"rate: fast\n":            `rate: "fast" is not a number from 800 to 100000`,
		"keep_faults: 2.5\n":      `not a whole number`,
		"sci_keepalive_s: 1\n":    `from 2 to 60`,
		"sci_insecure: maybe\n":   `neither true nor false`,
		"sci_version: 256\n":      `from 0 to 255`,
		"sci_checksum: ABC\n":     `in hex`,
		"c1: [A1]\n":              `not NAME=VALUE`,
		"c1: {A1: x, A2: x}\n":    `repeats`,
	} {
		_, _, err := load(t, file)
		require.Error(t, err, file)
		assert.Regexp(t, want, err.Error())
	}
}
