// Package journal keeps what the lineside service saw and did, in SQLite.
package journal

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"modernc.org/sqlite"
)

const (
	fileName      = "journal.db"
	schemaVersion = 1

	// MinBytes is the smallest limit on a journal's size.
	MinBytes = 1 << 20

	// Room for the write-ahead log is kept back from the limit.
	logPages = 64
	logBytes = 512 << 10
	pageSize = 4096

	// batchRows keeps one transaction within that room.
	batchRows = 256
)

const schema = `
CREATE TABLE entries (
	id      INTEGER PRIMARY KEY AUTOINCREMENT,
	time_us INTEGER NOT NULL, -- wall clock, since 1970
	event   TEXT NOT NULL,
	signal  TEXT NOT NULL,
	balise  TEXT NOT NULL,
	json    TEXT NOT NULL     -- the whole event, with its sample time t
) STRICT;
CREATE TABLE lamps (
	signal      TEXT NOT NULL,
	chamber     TEXT NOT NULL,
	lit_seconds REAL NOT NULL,
	PRIMARY KEY (signal, chamber)
) STRICT;`

// An Entry is an event and the wall-clock time at which it was decided.
type Entry struct {
	ID   int64 // rises by one with each entry; set by the journal
	Time time.Time
	JSON []byte // an object with at least "t" and "event"
}

// A Lamp names a chamber.
type Lamp struct{ Signal, Chamber string }

// A Journal is open for writing. Other processes may read it meanwhile.
type Journal struct {
	db       *sql.DB
	maxPages int64
}

// Open opens or creates the journal in dir. The oldest entries make way once it holds maxBytes.
func Open(dir string, maxBytes int64) (*Journal, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, fmt.Errorf("journal: %w", err)
	}
	db, err := connect(filepath.Join(dir, fileName), url.Values{"_txlock": {"immediate"}, "_pragma": {
		"busy_timeout(2000)", "journal_mode(WAL)", "synchronous(FULL)",
		fmt.Sprintf("wal_autocheckpoint(%d)", logPages), fmt.Sprintf("journal_size_limit(%d)", logPages*pageSize),
	}})
	if err != nil {
		return nil, err
	}
	j := &Journal{db: db, maxPages: (max(maxBytes, MinBytes) - logBytes) / pageSize * 3 / 4}
	err = j.transact(func(tx *sql.Tx) error {
		version, err := readVersion(tx)
		if err == nil && version == 0 {
			if _, err = tx.Exec(fmt.Sprintf("%s PRAGMA user_version = %d", schema, schemaVersion)); err == nil {
				err = inherit(tx, dir)
			}
		}
		return err
	})
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", filepath.Join(dir, fileName), err), db.Close())
	}
	return j, nil
}

func connect(path string, options url.Values) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	path = "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")
	db, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path, RawQuery: options.Encode()}).String())
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

func readVersion(tx *sql.Tx) (version int, err error) {
	err = tx.QueryRow("PRAGMA user_version").Scan(&version)
	if version > schemaVersion {
		err = fmt.Errorf("its schema is version %d, and this leu knows %d; use a newer leu or another directory", version, schemaVersion)
	}
	return version, err
}

func (j *Journal) transact(work func(*sql.Tx) error) error {
	tx, err := j.db.BeginTx(context.Background(), nil)
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback() // SQLite may have done so already
		return err
	}
	return tx.Commit()
}

// Append stores entries, and returns how many are safely on the disk.
func (j *Journal) Append(entries []Entry) (stored int, err error) {
	for stored < len(entries) {
		batch := entries[stored:min(stored+batchRows, len(entries))]
		if err := j.transact(func(tx *sql.Tx) error { return j.insert(tx, batch) }); err != nil {
			return stored, err
		}
		stored += len(batch)
	}
	return stored, nil
}

func (j *Journal) insert(tx *sql.Tx, entries []Entry) error {
	if err := j.prune(tx); err != nil {
		return err
	}
	insert, err := tx.Prepare(`INSERT INTO entries (time_us, event, signal, balise, json)
		VALUES (?1, ?2 ->> 'event', ifnull(?2 ->> 'signal', ''), ifnull(?2 ->> 'balise', ''), ?2)`)
	if err != nil {
		return err
	}
	defer insert.Close()
	for _, e := range entries {
		if _, err := insert.Exec(e.Time.UnixMicro(), string(e.JSON)); err != nil {
			return err
		}
	}
	return nil
}

// prune drops the oldest entries until the rest fit. The start that the oldest
// of the rest belongs to is kept, since it names their configuration.
func (j *Journal) prune(tx *sql.Tx) error {
	for {
		var used int64
		err := tx.QueryRow("SELECT page_count - freelist_count FROM pragma_page_count, pragma_freelist_count").Scan(&used)
		if err != nil || used < j.maxPages {
			return err
		}
		result, err := tx.Exec(`WITH oldest AS (SELECT id, event FROM entries ORDER BY id LIMIT ?)
			DELETE FROM entries WHERE id IN (SELECT id FROM oldest)
			AND id IS NOT (SELECT max(id) FROM oldest WHERE event IN ('start', 'reload'))`, batchRows)
		if err != nil {
			return err
		}
		if n, err := result.RowsAffected(); err != nil || n == 0 {
			return err
		}
	}
}

// Last returns the number of the last entry that was ever stored.
func (j *Journal) Last() (id int64, err error) {
	err = j.db.QueryRow("SELECT ifnull((SELECT seq FROM sqlite_sequence), 0)").Scan(&id)
	return id, err
}

// Shift moves the times of the entries after one, since the clock that gave them has been found wrong by so much.
func (j *Journal) Shift(after int64, by time.Duration) error {
	last, err := j.Last()
	for ; err == nil && after < last; after += batchRows {
		_, err = j.db.Exec("UPDATE entries SET time_us = time_us + ? WHERE id > ? AND id <= ?", by.Microseconds(), after, after+batchRows)
	}
	return err
}

// AddBurning adds to the time that lamps have been lit, and returns the totals of all.
func (j *Journal) AddBurning(seconds map[Lamp]float64) (totals map[Lamp]float64, err error) {
	err = j.transact(func(tx *sql.Tx) (err error) {
		if err = addBurning(tx, seconds); err == nil {
			totals, err = burning(tx)
		}
		return err
	})
	return totals, err
}

func addBurning(tx *sql.Tx, seconds map[Lamp]float64) error {
	for lamp, s := range seconds {
		if _, err := tx.Exec(`INSERT INTO lamps VALUES (?, ?, ?)
			ON CONFLICT DO UPDATE SET lit_seconds = lit_seconds + excluded.lit_seconds`, lamp.Signal, lamp.Chamber, s); err != nil {
			return err
		}
	}
	return nil
}

type querier interface {
	Query(query string, args ...any) (*sql.Rows, error)
}

func burning(db querier) (map[Lamp]float64, error) {
	totals := map[Lamp]float64{}
	rows, err := db.Query("SELECT signal, chamber, lit_seconds FROM lamps")
	if err != nil {
		return totals, err
	}
	defer rows.Close()
	for rows.Next() {
		var lamp Lamp
		var s float64
		if err := rows.Scan(&lamp.Signal, &lamp.Chamber, &s); err != nil {
			return totals, err
		}
		totals[lamp] = s
	}
	return totals, rows.Err()
}

// Close closes the journal.
func (j *Journal) Close() error { return j.db.Close() }

func hasCode(err error, codes ...int) bool {
	var e *sqlite.Error
	return errors.As(err, &e) && slices.Contains(codes, e.Code()&0xFF)
}

// Files returns those of the journal in a directory, whether or not they exist.
func Files(dir string) []string {
	path := filepath.Join(dir, fileName)
	return []string{path, path + "-wal", path + "-shm"}
}
