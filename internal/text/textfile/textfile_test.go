package textfile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDecode(t *testing.T) {
	for name, saved := range map[string]string{
		"UTF-8":              "a\xC5\x82",
		"UTF-8 with mark":    "\xEF\xBB\xBFa\xC5\x82",
		"UTF-16LE with mark": "\xFF\xFEa\x00\x42\x01",
		"UTF-16LE":           "a\x00\x42\x01",
		"UTF-16BE with mark": "\xFE\xFF\x00a\x01\x42",
		"UTF-32LE with mark": "\xFF\xFE\x00\x00a\x00\x00\x00\x42\x01\x00\x00",
	} {
		assert.Equal(t, "ał", string(Decode([]byte(saved))), name)
	}
}

func TestReadRefusesALargeFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large")
	require.NoError(t, os.WriteFile(path, make([]byte, 1<<20+1), 0o600))
	_, err := Read(path, 1<<20)
	assert.ErrorContains(t, err, "limit of 1 MB")
}
