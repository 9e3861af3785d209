// Package database hides the differences between SQLite and PostgreSQL. It connects and migrates, builds statements,
// runs them within their deadlines, and gives each driver's errors a code.
package database

import (
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"entgo.io/ent/dialect"
	_ "modernc.org/sqlite" // Registers the driver "sqlite".
)

// DefaultConnections is the most connections that a server opens unless it is told otherwise.
const DefaultConnections = 32

// Options say how to use a database.
type Options struct {
	// Connections is the most that are open at once; 0 stands for DefaultConnections.
	Connections int
	// Timeout bounds each statement whose context has no deadline; 0 is no bound.
	Timeout time.Duration
	// Logger is slog.Default() if nil.
	Logger *slog.Logger
}

// Connect opens a pool with the default options, and names its dialect as ent does. The location is the path of an
// SQLite file, or a PostgreSQL connection string.
func Connect(location string) (pool *sql.DB, dialectName string, err error) {
	return Options{}.connect(location)
}

func (o Options) connect(location string) (pool *sql.DB, dialectName string, err error) {
	if IsPostgres(location) {
		server, err := newServer(location, o.Timeout)
		if err != nil {
			return nil, "", err
		}
		pool, dialectName = sql.OpenDB(connector{server: server}), dialect.Postgres
	} else {
		source, err := SQLiteSource(location)
		if err != nil {
			return nil, "", err
		}
		pool, err = sql.Open("sqlite", source)
		if err != nil {
			return nil, "", err
		}
		dialectName = dialect.SQLite
	}
	setPoolSize(pool, min(o.connections(), DefaultConnections/2))
	return pool, dialectName, nil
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
	path, err := filepath.Abs(location)
	if err != nil {
		return "", err
	}
	file := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: sqliteOptions + fileOptions}
	return file.String(), nil
}
