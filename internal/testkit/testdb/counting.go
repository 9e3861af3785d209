package testdb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"sync"
	"testing"

	"github.com/canis-graphql/canis/internal/database"
)

// Statement is one that a pool has run.
type Statement struct {
	Text string
	Args []any
}

// Counted opens a pool for the length of a test. Each call of statements returns those run since the last,
// prepared ones included. The start and the end of a transaction are not statements.
func Counted(t testing.TB, location string) (db *sql.DB, dialect string, statements func() []string) {
	t.Helper()
	db, dialect, recorded := Recorded(t, location)
	return db, dialect, func() (texts []string) {
		for _, statement := range recorded() {
			texts = append(texts, statement.Text)
		}
		return texts
	}
}

// Recorded is Counted with the arguments of each statement.
func Recorded(t testing.TB, location string) (db *sql.DB, dialect string, statements func() []Statement) {
	t.Helper()
	// The driver for PostgreSQL knows its own server.
	dsn, _ := database.SQLiteSource(location)
	plain, dialect, err := Connect(location)
	if err != nil {
		t.Fatal(err)
	}
	defer plain.Close()
	r := &recorder{driver: plain.Driver(), dsn: dsn}
	db = sql.OpenDB(r)
	db.SetMaxOpenConns(plain.Stats().MaxOpenConnections)
	db.SetMaxIdleConns(plain.Stats().MaxOpenConnections)
	t.Cleanup(func() { _ = db.Close() })
	return db, dialect, r.take
}

type recorder struct {
	driver driver.Driver
	dsn    string
	mutex  sync.Mutex
	run    []Statement
}

func (r *recorder) Driver() driver.Driver { return r.driver }

func (r *recorder) Connect(context.Context) (driver.Conn, error) {
	conn, err := r.driver.Open(r.dsn)
	if err != nil {
		return nil, err
	}
	full, ok := conn.(fullConn)
	if !ok {
		return nil, errors.Join(fmt.Errorf("cannot record the statements of a %T", conn), conn.Close())
	}
	return recordedConn{full, r}, nil
}

// add leaves out a statement that the driver declined, which comes again as a prepared one.
func (r *recorder) add(text string, args []driver.NamedValue, err error) {
	if errors.Is(err, driver.ErrSkip) {
		return
	}
	statement := Statement{Text: text}
	for _, arg := range args {
		statement.Args = append(statement.Args, arg.Value)
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.run = append(r.run, statement)
}

func (r *recorder) take() (run []Statement) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	run, r.run = r.run, nil
	return run
}

// fullConn is what the connections of both drivers can do.
type fullConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

type recordedConn struct {
	fullConn
	recorder *recorder
}

func (c recordedConn) ExecContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Result, error) {
	result, err := c.fullConn.ExecContext(ctx, text, args)
	c.recorder.add(text, args, err)
	return result, err
}

func (c recordedConn) QueryContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := c.fullConn.QueryContext(ctx, text, args)
	c.recorder.add(text, args, err)
	return rows, err
}

func (c recordedConn) PrepareContext(ctx context.Context, text string) (driver.Stmt, error) {
	stmt, err := c.fullConn.PrepareContext(ctx, text)
	if err != nil {
		return nil, err
	}
	full, ok := stmt.(fullStmt)
	if !ok {
		return nil, errors.Join(fmt.Errorf("cannot record the runs of a %T", stmt), stmt.Close())
	}
	return recordedStmt{full, text, c.recorder}, nil
}

type fullStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

type recordedStmt struct {
	fullStmt
	text     string
	recorder *recorder
}

func (s recordedStmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	result, err := s.fullStmt.ExecContext(ctx, args)
	s.recorder.add(s.text, args, err)
	return result, err
}

func (s recordedStmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := s.fullStmt.QueryContext(ctx, args)
	s.recorder.add(s.text, args, err)
	return rows, err
}

func (c recordedConn) CheckNamedValue(arg *driver.NamedValue) error {
	if checker, checks := c.fullConn.(driver.NamedValueChecker); checks {
		return checker.CheckNamedValue(arg)
	}
	return driver.ErrSkip
}
