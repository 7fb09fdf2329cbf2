package testenv

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the generated pages under docs/")

// GeneratedPage checks that docs/name holds text. With -update it writes the page.
func GeneratedPage(t testing.TB, name, text string) {
	t.Helper()
	path := filepath.Join(Root(t), "docs", name)
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	}
	page, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, text, string(page), "docs/%s is out of date: run this test with -update", name)
}
