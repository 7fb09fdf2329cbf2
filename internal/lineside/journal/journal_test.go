package journal

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var noon = time.Date(2026, 5, 1, 12, 0, 0, 0, time.UTC)

func entry(second int, fields string) Entry {
	return Entry{Time: noon.Add(time.Duration(second) * time.Second), JSON: fmt.Appendf(nil, `{"t":%d,%s}`, second, fields)}
}

func create(t *testing.T, dir string, entries ...Entry) *Journal {
	j, err := Open(dir, MinBytes)
	require.NoError(t, err)
	t.Cleanup(func() { j.Close() })
	_, err = j.Append(entries)
	require.NoError(t, err)
	return j
}

func ids(t *testing.T, dir string, f Filter) (ids []int64) {
	r, err := NewReader(dir)
	require.NoError(t, err)
	defer r.Close()
	for e, err := range r.Entries(t.Context(), f) {
		require.NoError(t, err)
		ids = append(ids, e.ID)
	}
	return ids
}

func TestFiltersWhileOpen(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "odd ?#% name")
	create(t, dir, entry(0, `"event":"start"`), entry(1, `"event":"aspect","signal":"A"`),
		entry(2, `"event":"telegram","balise":"A1"`), entry(3, `"event":"aspect","signal":"B' OR 1"`))
	for _, tc := range []struct {
		filter Filter
		want   []int64
	}{
		{Filter{}, []int64{1, 2, 3, 4}},
		{Filter{Events: []string{"Start", "telegram"}}, []int64{1, 3}},
		{Filter{Signal: "B' OR 1"}, []int64{4}},
		{Filter{Balise: "a1"}, []int64{3}},
		{Filter{Since: noon.Add(time.Second), Until: noon.Add(3 * time.Second)}, []int64{2, 3}},
		{Filter{Last: 2, Until: noon.Add(3 * time.Second)}, []int64{2, 3}},
		{Filter{Last: 9, AfterID: 3}, []int64{4}},
	} {
		assert.Equal(t, tc.want, ids(t, dir, tc.filter), "%+v", tc.filter)
	}
}

func TestSizeIsBoundedAndTheStartIsKept(t *testing.T) {
	dir := t.TempDir()
	j := create(t, dir, entry(0, `"event":"start"`))
	const rounds, each = 30, 500
	var batch []Entry
	for i := range each {
		batch = append(batch, entry(i, `"event":"telegram","reason":"`+strings.Repeat("x", 200)+`"`))
	}
	for range rounds {
		_, err := j.Append(batch)
		require.NoError(t, err)
		files, err := os.ReadDir(dir)
		require.NoError(t, err)
		var size int64
		for _, f := range files {
			info, err := f.Info()
			require.NoError(t, err)
			size += info.Size()
		}
		require.LessOrEqual(t, size, int64(MinBytes))
	}
	kept := ids(t, dir, Filter{})
	assert.Greater(t, len(kept), 1000)
	assert.Equal(t, []int64{1, rounds*each + 3 - int64(len(kept)), rounds*each + 1}, []int64{kept[0], kept[1], kept[len(kept)-1]})
	assert.Len(t, ids(t, dir, Filter{Last: 600}), 600)
}

func TestAFullDiskLosesNothingStored(t *testing.T) {
	dir := t.TempDir()
	j := create(t, dir, entry(0, `"event":"start"`))
	large := []Entry{entry(1, `"event":"`+strings.Repeat("x", 50000)+`"`)}
	_, err := j.db.Exec("PRAGMA max_page_count = 8")
	require.NoError(t, err)
	n, err := j.Append(large)
	assert.ErrorContains(t, err, "full")
	assert.Zero(t, n)
	assert.Empty(t, SetAside(dir, err))

	_, err = j.db.Exec("PRAGMA max_page_count = 1000")
	require.NoError(t, err)
	_, err = j.Append(large)
	require.NoError(t, err)
	assert.Equal(t, []int64{1, 2}, ids(t, dir, Filter{}))
}

func TestBurningAddsUp(t *testing.T) {
	dir, red := t.TempDir(), Lamp{"A", "red"}
	for _, want := range []float64{1.5, 3} {
		totals, err := create(t, dir).AddBurning(map[Lamp]float64{red: 1.5})
		require.NoError(t, err)
		assert.Equal(t, map[Lamp]float64{red: want}, totals)
	}
}

func TestANewerSchemaIsRefused(t *testing.T) {
	dir := t.TempDir()
	_, err := create(t, dir).db.Exec("PRAGMA user_version = 2")
	require.NoError(t, err)
	_, err = Open(dir, MinBytes)
	assert.ErrorContains(t, err, "schema is version 2")
	assert.Empty(t, SetAside(dir, err))
}

func TestADamagedJournalIsSetAside(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, fileName), []byte(strings.Repeat("rubbish ", 1000)), 0o600))
	_, err := Open(dir, MinBytes)
	require.Error(t, err)
	assert.FileExists(t, SetAside(dir, err))
	create(t, dir, entry(0, `"event":"start"`))
}

// TestMain is also the process that TestKilled kills. It prints each number once that is stored.
func TestMain(m *testing.M) {
	dir := os.Getenv("JOURNAL_TO_FILL")
	if dir == "" {
		os.Exit(m.Run())
	}
	fmt.Println(0)
	j, err := Open(dir, MinBytes)
	for n := 1; err == nil; n++ {
		if _, err = j.Append([]Entry{entry(n, `"event":"`+strings.Repeat("x", 1000)+`"`)}); err == nil {
			fmt.Println(n)
		}
	}
	panic(err)
}

func TestKilled(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	create(t, dir, entry(0, `"event":"start"`)).Close()
	last := int64(1)
	for range 100 {
		cmd := exec.Command(os.Args[0])
		cmd.Env, cmd.Stderr = append(os.Environ(), "JOURNAL_TO_FILL="+dir), os.Stderr
		out, err := cmd.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, cmd.Start())
		lines := bufio.NewScanner(out)
		require.True(t, lines.Scan())
		time.Sleep(time.Duration(random.IntN(30000)) * time.Microsecond)
		require.NoError(t, cmd.Process.Kill())
		var promised int64
		for lines.Scan() {
			promised, _ = strconv.ParseInt(lines.Text(), 10, 64)
		}
		require.ErrorContains(t, cmd.Wait(), "killed")

		now := ids(t, dir, Filter{Last: 1})[0]
		require.Contains(t, []int64{promised, promised + 1}, now-last)
		last = now
	}
	var verdict string
	require.NoError(t, create(t, dir).db.QueryRow("PRAGMA integrity_check").Scan(&verdict))
	assert.Equal(t, "ok", verdict)
	assert.Greater(t, last, int64(1))
}
