// Package shipped loads everything that leu comes with, for tests that must hold of all of it.
package shipped

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leu/leu/configs"
	"github.com/leu/leu/internal/site/draft"
	"github.com/leu/leu/internal/site/rulebook"
)

// Configurations returns those that come with leu, and a draft of each rule book, by name.
func Configurations(t testing.TB) map[string]*configs.Config {
	texts := map[string][]byte{}
	files, err := configs.Shipped.ReadDir(".")
	require.NoError(t, err)
	for _, file := range files {
		texts[file.Name()], err = configs.Shipped.ReadFile(file.Name())
		require.NoError(t, err)
	}
	for _, book := range rulebook.All() {
		d, err := draft.FromBook(book, "A", nil)
		require.NoError(t, err)
		var text bytes.Buffer
		require.NoError(t, d.Write(&text))
		texts[book.Name] = text.Bytes()
	}
	all := map[string]*configs.Config{}
	for name, text := range texts {
		all[name], err = configs.Parse(name, text)
		require.NoError(t, err)
	}
	return all
}
