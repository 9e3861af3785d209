package database

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
)

// Memory is a pool on an SQLite database that leaves no file behind, however the process ends.
type Memory struct {
	*sql.DB
	// pinned keeps the database alive, as it ends with its last connection.
	pinned *sql.Conn
}

// OpenMemory returns an empty database.
func OpenMemory(ctx context.Context) (*Memory, error) {
	pool, err := sql.Open("sqlite", "file:/"+rand.Text()+"?vfs=memdb&"+sqliteOptions)
	if err != nil {
		return nil, err
	}
	pinned, err := pool.Conn(ctx)
	if err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return &Memory{pool, pinned}, nil
}

// Close discards the database.
func (m *Memory) Close() error { return errors.Join(m.pinned.Close(), m.DB.Close()) }
