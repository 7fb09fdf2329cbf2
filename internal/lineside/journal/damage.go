package journal

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	sqlite3 "modernc.org/sqlite/lib"
)

// A worn memory card spoils single pages. Writing never meets an old one, and reading would end at it.

// ErrDamaged is what [Verify] finds.
var ErrDamaged = errors.New("the journal is damaged")

const asidePattern = "damaged-*.db"

func damaged(err error) bool {
	return errors.Is(err, ErrDamaged) || hasCode(err, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
}

// Verify reads every page of the journal in dir, also while it is written. Its only error is that of a damaged one.
func Verify(ctx context.Context, dir string) error {
	db, err := openToRead(filepath.Join(dir, fileName))
	if err != nil {
		return nil // writing tells why
	}
	defer db.Close()
	var verdict string
	switch err := db.QueryRowContext(ctx, "PRAGMA quick_check(1)").Scan(&verdict); {
	case damaged(err):
		return err
	case err == nil && verdict != "ok":
		return fmt.Errorf("%w: %s", ErrDamaged, verdict)
	}
	return nil
}

// SetAside renames the closed journal in dir if cause says that it is damaged, so
// that a new one can begin. It returns the new name, or "".
func SetAside(dir string, cause error) string {
	if !damaged(cause) {
		return ""
	}
	from, to := filepath.Join(dir, fileName), ""
	for at := time.Now(); to == "" || exists(to); at = at.Add(time.Second) {
		to = filepath.Join(dir, "damaged-"+at.UTC().Format("20060102T150405Z")+".db")
	}
	if os.Rename(from, to) != nil {
		return ""
	}
	_, _ = os.Rename(from+"-wal", to+"-wal"), os.Remove(from+"-shm") // there may be none
	return to
}

// Gone reports whether dir has no journal. One that is deleted while it is open takes entries, and keeps none.
func Gone(dir string) bool { return !exists(filepath.Join(dir, fileName)) }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// inherit gives a new journal what can still be read of the last one set aside: the numbering, and the burning hours.
func inherit(tx *sql.Tx, dir string) error {
	var last int64
	var lamps map[Lamp]float64
	for _, path := range setAside(dir) {
		db, err := openToRead(path)
		if err != nil {
			continue
		}
		var id int64
		if db.QueryRow("SELECT seq FROM sqlite_sequence").Scan(&id) == nil && id >= last {
			last = id
			lamps, _ = burning(db) // as many as can be read
		}
		_ = db.Close() // it was only read
	}
	if last == 0 {
		return nil
	}
	if _, err := tx.Exec("INSERT INTO sqlite_sequence VALUES ('entries', ?)", last); err != nil {
		return err
	}
	return addBurning(tx, lamps)
}

func setAside(dir string) (paths []string) {
	entries, _ := os.ReadDir(dir) // by name, and so by time
	for _, e := range entries {
		if is, _ := filepath.Match(asidePattern, e.Name()); is {
			paths = append(paths, filepath.Join(dir, e.Name()))
		}
	}
	return paths
}

// farthest is beyond the number of any entry.
const farthest = 1 << 40

// skipDamage returns the least number, from one on, after which entries can be read again. It reports whether there is any.
func skipDamage(ctx context.Context, db *sql.DB, after int64) (int64, bool) {
	reads := func(after int64) bool {
		var json []byte
		err := db.QueryRowContext(ctx, "SELECT json FROM entries WHERE id > ? ORDER BY id LIMIT 1", after).Scan(&json)
		return err == nil || errors.Is(err, sql.ErrNoRows)
	}
	// A page holds some dozens, so single steps find the next sound one. Beyond that, a whole branch has gone.
	bad, good := after, after+1
	for ; !reads(good); good += max(1, (good-after)/64) {
		if bad = good; good > farthest || ctx.Err() != nil {
			return 0, false
		}
	}
	for good-bad > 1 {
		if middle := (bad + good) / 2; reads(middle) {
			good = middle
		} else {
			bad = middle
		}
	}
	return good, true
}
