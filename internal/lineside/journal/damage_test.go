package journal

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOneDamagedPageLosesOnlyItsOwnEntries(t *testing.T) {
	const count, pageBytes = 2000, 4096
	dir := t.TempDir()
	var entries []Entry
	for i := range count {
		entries = append(entries, entry(i, `"event":"source","reason":"`+strings.Repeat("x", 60)+`"`))
	}
	require.NoError(t, create(t, dir, entries...).Close())
	require.NoError(t, Verify(t.Context(), dir))

	path := filepath.Join(dir, fileName)
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	page := bytes.Index(data, []byte(`{"t":1000,`)) / pageBytes * pageBytes
	onPage := bytes.Count(data[page:page+pageBytes], []byte(`{"t":`))
	clear(data[page : page+pageBytes])
	require.NoError(t, os.WriteFile(path, data, 0o600))

	read := ids(t, dir, Filter{})
	assert.InDelta(t, count-onPage, len(read), 1)
	assert.Equal(t, int64(count), read[len(read)-1])

	require.NotEmpty(t, SetAside(dir, Verify(t.Context(), dir)))
	create(t, dir, entry(count, `"event":"start"`))
	assert.NoError(t, Verify(t.Context(), dir))
	assert.Equal(t, append(slices.Clone(read), count+1), ids(t, dir, Filter{}), "the numbers go on, and both files are read")
}

func TestSinceGoesByTheOrderWhenTheClockWasSetBack(t *testing.T) {
	dir := t.TempDir()
	create(t, dir, entry(0, `"event":"start"`), entry(100, `"event":"stop"`), entry(-5000, `"event":"start"`))
	assert.Equal(t, []int64{2, 3}, ids(t, dir, Filter{Since: entry(50, "").Time}))
}
