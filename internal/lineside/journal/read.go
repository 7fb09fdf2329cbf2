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
	AfterID      int64
	Since, Until time.Time // from and before
	Events       []string
	Signal       string
	Balise       string
	Last         int // only so many, from the end
}

// A Reader reads a journal, also while the service writes it.
type Reader struct {
	db   *sql.DB
	path string
}

// NewReader opens the journal in dir, which may be read-only.
func NewReader(dir string) (*Reader, error) {
	if filepath.Base(dir) == fileName {
		dir = filepath.Dir(dir)
	}
	path := filepath.Join(dir, fileName)
	if _, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("no journal in %s (%w); name the directory given to 'leu run --journal'", dir, errors.Unwrap(err))
	}
	// SQLite needs to write in order to finish what a kill cut off, and to make its log's index.
	db, err := connect(dir, url.Values{"mode": {"rw"}, "_pragma": {"busy_timeout(2000)", "query_only(true)"}})
	if err != nil {
		return nil, err
	}
	if _, err := db.Exec("PRAGMA user_version"); hasCode(err, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN) {
		if _, err := os.Stat(path + "-wal"); err != nil { // without a log, nobody is writing and the file is whole
			_ = db.Close() // it never opened
			db, err = connect(dir, url.Values{"mode": {"ro"}, "immutable": {"1"}})
			return &Reader{db, path}, err
		}
	}
	return &Reader{db, path}, nil
}

// Close closes the reader.
func (r *Reader) Close() error { return r.db.Close() }

// Entries yields the chosen entries, oldest first. An error ends them.
func (r *Reader) Entries(ctx context.Context, f Filter) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		for {
			// A page at a time, so that a slow consumer cannot keep the log from being emptied.
			page, err := r.page(ctx, f)
			for _, e := range page {
				if f.AfterID, f.Last = e.ID, 0; !yield(e, nil) {
					return
				}
			}
			if err != nil {
				yield(Entry{}, fmt.Errorf("%s: %w", r.path, err))
			}
			if err != nil || len(page) < batchRows {
				return
			}
		}
	}
}

const chosen = `FROM entries WHERE id > :after AND time_us >= :since AND time_us < :until
	AND (:events = 'null' OR event IN (SELECT lower(value) FROM json_each(:events)))
	AND (:signal = '' OR signal = :signal COLLATE NOCASE) AND (:balise = '' OR balise = :balise COLLATE NOCASE)`

func (r *Reader) page(ctx context.Context, f Filter) (page []Entry, err error) {
	tx, err := r.db.BeginTx(ctx, nil)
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
