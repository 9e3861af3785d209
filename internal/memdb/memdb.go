// Package memdb opens SQLite databases that leave no file behind, however the process ends.
package memdb

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"

	_ "modernc.org/sqlite" // The driver.
)

// DB is a pool on a database in memory.
type DB struct {
	*sql.DB
	// pinned keeps the database alive, as it ends with its last connection.
	pinned *sql.Conn
}

// Open returns an empty database.
func Open(ctx context.Context) (*DB, error) {
	const options = "?vfs=memdb&_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)&_time_format=sqlite&_txlock=immediate"
	db, err := sql.Open("sqlite", "file:/"+rand.Text()+options)
	if err != nil {
		return nil, err
	}
	pinned, err := db.Conn(ctx)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &DB{db, pinned}, nil
}

// Close discards the database.
func (db *DB) Close() error { return errors.Join(db.pinned.Close(), db.DB.Close()) }
