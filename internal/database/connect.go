// Package database connects to SQLite or PostgreSQL and migrates it. It runs statements within their deadlines, and gives each
// driver's errors a code.
package database

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	_ "modernc.org/sqlite" // Registers the driver "sqlite".

	"github.com/canis-graphql/canis/internal/sqltree"
)

// DefaultConnections is the most connections that a server opens unless it is told otherwise.
const DefaultConnections = 32

type Options struct {
	// Connections is the most that are open at once; 0 stands for DefaultConnections.
	Connections int
	// Timeout bounds each statement whose context has no deadline; 0 is no bound.
	Timeout time.Duration
	// Logger is slog.Default() if nil.
	Logger *slog.Logger
	// ReadOnly makes Migrate refuse tables that are not up to date, and leaves an SQLite file as it is.
	ReadOnly bool
}

// Open connects to the path of an SQLite file, or to a PostgreSQL connection string.
func Open(location string, options Options) (*DB, error) {
	db := &DB{options: options, owned: true}
	if IsPostgres(location) {
		hosts, dialer, err := parsePostgres(location)
		if err != nil {
			return nil, err
		}
		db.product = products[sqltree.Postgres]
		db.pool = sql.OpenDB(connector{server: &server{hosts: hosts, dialer: dialer, timeout: options.Timeout}})
	} else {
		source, err := SQLiteSource(location)
		if err != nil {
			return nil, err
		}
		if options.ReadOnly {
			source = strings.TrimSuffix(source, fileOptions) + "&_pragma=query_only(1)"
		}
		db.product = products[sqltree.SQLite]
		db.pool, err = sql.Open("sqlite", source)
		if err != nil {
			return nil, err
		}
	}
	setPoolSize(db.pool, min(options.connections(), DefaultConnections/2))
	return db, nil
}

func (o Options) connections() int { return cmp.Or(o.Connections, DefaultConnections) }

func setPoolSize(pool *sql.DB, connections int) {
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(connections)
	pool.SetConnMaxIdleTime(5 * time.Minute)
}

// Without an immediate lock, a transaction that reads and then writes fails instead of waiting. SQLite compares
// times as text, so they must all be in one zone.
const (
	sqliteOptions = "_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)&_time_format=sqlite&_timezone=UTC&_txlock=immediate"
	fileOptions   = "&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)"
)

// SQLiteSource returns the data source name of an SQLite file.
func SQLiteSource(location string) (string, error) {
	const expected = "a database is a file path, a postgres:// URL or a key=value connection string"
	if scheme, _, isURL := strings.Cut(location, "://"); isURL {
		return "", fmt.Errorf("%s, not a %s:// URL", expected, scheme)
	}
	if location == "" || location == ":memory:" {
		return "", errors.New(expected)
	}
	if misspelled.MatchString(location) {
		return "", errors.New(expected + ", such as host=db dbname=canis; if this is a file, put ./ before it")
	}
	path, err := filepath.Abs(location)
	if err != nil {
		return "", err
	}
	file := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: sqliteOptions + fileOptions}
	return file.String(), nil
}

// Memory is a pool on an SQLite database that leaves no file behind, however the process ends.
type Memory struct {
	*sql.DB
	// pinned keeps the database alive, as it ends with its last connection.
	pinned *sql.Conn
}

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

func (m *Memory) Close() error { return errors.Join(m.pinned.Close(), m.DB.Close()) }
