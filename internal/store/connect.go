package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"entgo.io/ent/dialect"
	"github.com/lib/pq"
	"modernc.org/sqlite"
	sqlitecodes "modernc.org/sqlite/lib"

	"github.com/canis-graphql/canis/access"
)

// IsURL tells a PostgreSQL URL from the path of an SQLite file.
func IsURL(location string) bool {
	return strings.HasPrefix(location, "postgres://") || strings.HasPrefix(location, "postgresql://")
}

// DataSource returns the arguments of sql.Open for a file path or a postgres:// URL.
func DataSource(location string) (driverName, dsn string, err error) {
	if IsURL(location) {
		if _, err := url.Parse(location); err != nil {
			// The parser's own message would repeat the password.
			return "", "", errors.New("the database URL is malformed; percent-encode any special character in it")
		}
		return postgresDriver, location, nil
	}
	if scheme, _, isURL := strings.Cut(location, "://"); isURL {
		return "", "", fmt.Errorf("a database is a file path or a postgres:// URL, not a %s:// URL", scheme)
	}
	if location == "" || location == ":memory:" || strings.Contains(location, "host=") {
		return "", "", errors.New("a database is a file path or a postgres:// URL")
	}
	path, err := filepath.Abs(location)
	if err != nil {
		return "", "", err
	}
	// Without an immediate lock, a transaction that reads and then writes fails instead of waiting.
	const options = "_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)&_pragma=journal_mode(WAL)" +
		"&_pragma=synchronous(FULL)&_time_format=sqlite&_txlock=immediate"
	file := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options}
	return "sqlite", file.String(), nil
}

// Connect opens a pool on a file path or a postgres:// URL, and names its dialect as ent does.
func Connect(location string) (db *sql.DB, dialectName string, err error) {
	driverName, dsn, err := DataSource(location)
	if err != nil {
		return nil, "", err
	}
	if db, err = sql.Open(driverName, dsn); err != nil {
		return nil, "", err
	}
	sizePool(db)
	if IsURL(location) {
		return db, dialect.Postgres, nil
	}
	return db, dialect.SQLite, nil
}

func sizePool(db *sql.DB) *sql.DB {
	const connections = 16
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	db.SetConnMaxIdleTime(5 * time.Minute)
	return db
}

var (
	errUnavailable = access.Errorf(access.Unavailable, "the database is unavailable")
	// errBusy marks a transaction that may succeed if it is run again.
	errBusy = access.Errorf(access.Unavailable, "the database is busy; try again")
)

// classify marks the errors that are the database's state and not a fault of ours.
func classify(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return fmt.Errorf("%w: %w", ctx.Err(), err)
	}
	var mark error
	if fault, ok := errors.AsType[*pq.Error](err); ok {
		switch code := string(fault.Code); {
		case code == "40001", code == "40P01": // Serialization failure, deadlock.
			mark = errBusy
		case code[:2] == "08", code[:2] == "53", code[:2] == "57", code == "25006": // Connection, resources, shutdown, standby.
			mark = errUnavailable
		}
	} else if fault, ok := errors.AsType[*sqlite.Error](err); ok {
		switch fault.Code() & 0xff {
		case sqlitecodes.SQLITE_BUSY, sqlitecodes.SQLITE_LOCKED:
			mark = errBusy
		case sqlitecodes.SQLITE_IOERR, sqlitecodes.SQLITE_FULL, sqlitecodes.SQLITE_CANTOPEN:
			mark = errUnavailable
		}
	} else if _, ok := errors.AsType[net.Error](err); ok ||
		errors.Is(err, driver.ErrBadConn) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		mark = errUnavailable
	}
	if mark == nil {
		return err
	}
	return fmt.Errorf("%w: %w", mark, err)
}
