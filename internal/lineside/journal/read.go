package journal

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"time"

	sqlite3 "modernc.org/sqlite/lib"
)

// A Filter chooses entries. The zero value takes all.
type Filter struct {
	AfterID int64
	Since   time.Time // from the first entry that is so late, whatever the clock said for those after it
	Until   time.Time // before
	Events  []string
	Signal  string
	Balise  string
	Last    int // only so many, from the end
}

// A Reader reads a journal, also while the service writes it, and before it those that were set aside.
type Reader struct {
	// Warn, if set, is told of each stretch that cannot be read.
	Warn func(string)

	path  string
	alone bool // one file was named, and not its directory
}

// NewReader reads the journal in dir, which may be read-only, or one file of it.
func NewReader(dir string) (*Reader, error) {
	r := &Reader{path: filepath.Join(dir, fileName)}
	if aside, _ := filepath.Match(asidePattern, filepath.Base(dir)); aside || filepath.Base(dir) == fileName {
		r.path, r.alone = dir, aside
	}
	if _, err := os.Stat(r.path); err != nil && (r.alone || setAside(filepath.Dir(r.path)) == nil) {
		return nil, fmt.Errorf("no journal in %s (%w); name the directory given to 'leu run --journal'", filepath.Dir(r.path), errors.Unwrap(err))
	}
	return r, nil
}

func openToRead(path string) (*sql.DB, error) {
	// SQLite needs to write in order to finish what a kill cut off, and to make its log's index.
	db, err := connect(path, url.Values{"mode": {"rw"}, "_pragma": {"busy_timeout(2000)", "query_only(true)"}})
	if err != nil {
		return nil, err
	}
	if _, err := db.Exec("PRAGMA user_version"); hasCode(err, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN) && !exists(path+"-wal") {
		_ = db.Close() // it never opened; without a log, nobody is writing and the file is whole
		return connect(path, url.Values{"mode": {"ro"}, "immutable": {"1"}})
	}
	return db, nil
}

// Close is for symmetry: a reader holds a file only while it yields entries.
func (r *Reader) Close() error { return nil }

// Entries yields the chosen entries in the order in which they were stored. It skips what is damaged; any other error ends them.
func (r *Reader) Entries(ctx context.Context, f Filter) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		paths := []string{r.path}
		if !r.alone && f.AfterID == 0 {
			paths = append(setAside(filepath.Dir(r.path)), r.path)
		}
		w := walk{Reader: r, ctx: ctx, filter: f, yield: func(e Entry) bool { return yield(e, nil) }}
		// The last ones are sought from the end, unless that would have to step over a file or a page.
		if w.filter.Last > 0 && (len(paths) > 1 || !f.Since.IsZero()) {
			w.keepLast()
		}
		for _, path := range paths {
			if err := w.file(path); errors.Is(err, errEnough) {
				return
			} else if err != nil {
				yield(Entry{}, fmt.Errorf("%s: %w", path, err))
				return
			}
		}
		for _, e := range w.last {
			if !yield(e, nil) {
				return
			}
		}
	}
}

var errEnough = errors.New("no more entries are wanted")

// A walk is one reading of a journal's files.
type walk struct {
	*Reader
	ctx    context.Context
	filter Filter
	yield  func(Entry) bool
	last   []Entry
}

func (w *walk) keepLast() {
	n := w.filter.Last
	w.filter.Last, w.yield = 0, func(e Entry) bool {
		w.last = append(w.last[max(0, len(w.last)+1-n):], e)
		return true
	}
}

func (w *walk) file(path string) error {
	if !exists(path) { // it has just been set aside
		return nil
	}
	db, err := openToRead(path)
	if err != nil {
		return err
	}
	defer db.Close()
	for f, after := &w.filter, w.filter.AfterID; ; {
		// A page at a time, so that a slow consumer cannot keep the log from being emptied.
		asked := *f
		if !f.Since.IsZero() {
			asked = Filter{Since: f.Since}
		}
		asked.AfterID = after
		page, err := readPage(w.ctx, db, asked)
		if !f.Since.IsZero() && len(page) > 0 {
			after, f.Since = page[0].ID-1, time.Time{}
			continue
		}
		for _, e := range page {
			if after, f.Last = e.ID, 0; !w.yield(e) {
				return errEnough
			}
		}
		switch {
		case damaged(err) && f.Last > 0:
			w.keepLast()
		case damaged(err):
			var more bool
			if after, more = w.skip(db, path, after); !more {
				return nil
			}
		case err != nil || len(page) < batchRows:
			return err
		}
	}
}

// skip returns the number after which entries can be read again, and whether any can.
func (w *walk) skip(db *sql.DB, path string, after int64) (int64, bool) {
	// The filter may have passed over sound entries before it met the damage.
	for sound, err := readPage(w.ctx, db, Filter{AfterID: after}); len(sound) > 0; sound, err = readPage(w.ctx, db, Filter{AfterID: after}) {
		if after = sound[len(sound)-1].ID; err != nil {
			break
		}
	}
	next, more := skipDamage(w.ctx, db, after)
	lost := fmt.Sprintf("entries %d to %d", after+1, next)
	if !more {
		lost = fmt.Sprintf("the entries from %d on", after+1)
	}
	if w.Warn != nil {
		w.Warn(fmt.Sprintf("%s is damaged, and %s cannot be read", path, lost))
	}
	return next, more
}

const chosen = `FROM entries WHERE id > :after AND time_us >= :since AND time_us < :until
	AND (:events = 'null' OR event IN (SELECT lower(value) FROM json_each(:events)))
	AND (:signal = '' OR signal = :signal COLLATE NOCASE) AND (:balise = '' OR balise = :balise COLLATE NOCASE)`

func readPage(ctx context.Context, db *sql.DB, f Filter) (page []Entry, err error) {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer func() { _ = tx.Rollback() }()
	if version, err := readVersion(tx); err != nil || version == 0 {
		return nil, err // version 0 is a journal whose first start was cut off
	}
	since, until := int64(math.MinInt64), int64(math.MaxInt64)
	if !f.Since.IsZero() {
		since = f.Since.UnixMicro()
	}
	if !f.Until.IsZero() {
		until = f.Until.UnixMicro()
	}
	events, err := json.Marshal(append([]string(nil), f.Events...))
	if err != nil {
		return nil, err
	}
	query := "SELECT id, time_us, json " + chosen
	if f.Last > 0 {
		query += " AND id > ifnull((SELECT id " + chosen + " ORDER BY id DESC LIMIT 1 OFFSET :last), 0)"
	}
	rows, err := tx.QueryContext(ctx, query+" ORDER BY id LIMIT :rows",
		sql.Named("after", f.AfterID), sql.Named("since", since), sql.Named("until", until), sql.Named("events", string(events)),
		sql.Named("signal", f.Signal), sql.Named("balise", f.Balise), sql.Named("last", f.Last), sql.Named("rows", batchRows))
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var e Entry
		var micros int64
		if err := rows.Scan(&e.ID, &micros, &e.JSON); err != nil {
			return page, err
		}
		e.Time = time.UnixMicro(micros).UTC()
		page = append(page, e)
	}
	return page, rows.Err()
}

// timeLayout is RFC 3339 with a fixed number of digits, so that times sort as text.
const timeLayout = "2006-01-02T15:04:05.000000Z07:00"

// MarshalJSON returns the event with "id" and "time" added.
func (e Entry) MarshalJSON() ([]byte, error) {
	if len(e.JSON) < 3 || e.JSON[0] != '{' {
		return nil, fmt.Errorf("entry %d is not an event", e.ID)
	}
	return fmt.Appendf(nil, `{"id":%d,"time":%q,%s`, e.ID, e.Time.UTC().Format(timeLayout), e.JSON[1:]), nil
}
