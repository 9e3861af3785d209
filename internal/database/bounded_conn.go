package database

import (
	"context"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"net"
	"os"
	"sync"
	"time"
)

// grace is how long PostgreSQL has to answer a request to cancel, before its connection counts as silent.
const grace = time.Second

// libraryConn is a connection of lib/pq.
type libraryConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.NamedValueChecker
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

// boundedConn ends each call soon after its context. lib/pq only asks the server to cancel, and goes on reading, which
// on a connection that has gone silent is for ever.
type boundedConn struct {
	libraryConn
	server     *server
	generation uint64
	// kept has the statements that keepingPlans has asked for. It is nil behind a pooler.
	kept map[string]libraryStmt

	mu     sync.Mutex
	socket net.Conn
	// call numbers the calls, so that the end of one's context leaves the next alone.
	call      uint64
	stopWatch func() bool
}

// watchContext puts a deadline on the socket once the context ends. It holds until the next call, so it covers reading rows.
func (c *boundedConn) watchContext(ctx context.Context) {
	c.stopWatching()
	c.mu.Lock()
	defer c.mu.Unlock()
	call := c.call
	c.stopWatch = context.AfterFunc(ctx, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.call == call {
			_ = c.socket.SetDeadline(time.Now().Add(grace)) // It fails only on a closed socket.
		}
	})
}

func (c *boundedConn) stopWatching() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.call++
	if c.stopWatch != nil && !c.stopWatch() {
		_ = c.socket.SetDeadline(time.Time{})
	}
	c.stopWatch = nil
}

// withinTimeout makes a call that should not have to wait, whether or not its context has a deadline.
func (c *boundedConn) withinTimeout(ctx context.Context, call func() error) error {
	ctx, cancel := withDefaultTimeout(ctx, c.server.timeout)
	defer cancel()
	c.watchContext(ctx)
	defer c.stopWatching()
	return call()
}

// DialContext implements pq.DialerContext. lib/pq dials once or twice to connect, and then for each request to cancel.
func (c *boundedConn) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	if c.libraryConn != nil {
		return c.dialToCancel(ctx, network, address)
	}
	socket, err := c.server.dialer.DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	c.stopWatching()
	if c.socket != nil {
		_ = c.socket.Close() // The attempt with TLS has failed, and lib/pq leaves its socket open.
	}
	c.socket = socket
	c.watchContext(ctx)
	return watchedSocket{socket, c}, nil
}

func (c *boundedConn) dialToCancel(ctx context.Context, network, address string) (net.Conn, error) {
	deadline := time.Now().Add(grace)
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	socket, err := c.server.dialer.DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return socket, socket.SetDeadline(deadline)
}

// Dial and DialTimeout complete pq.Dialer.

func (c *boundedConn) Dial(network, address string) (net.Conn, error) {
	return c.DialContext(context.Background(), network, address)
}

func (c *boundedConn) DialTimeout(network, address string, _ time.Duration) (net.Conn, error) {
	return c.Dial(network, address)
}

// watchedSocket retires its generation of connections when it passes a deadline.
type watchedSocket struct {
	net.Conn
	owner *boundedConn
}

func (s watchedSocket) Read(data []byte) (int, error)  { return s.watch(s.Conn.Read(data)) }
func (s watchedSocket) Write(data []byte) (int, error) { return s.watch(s.Conn.Write(data)) }

func (s watchedSocket) watch(bytes int, err error) (int, error) {
	// A host that stays silent while it is being connected to says nothing about the connections to another.
	if err != nil && errors.Is(err, os.ErrDeadlineExceeded) && s.owner.libraryConn != nil {
		s.owner.server.generation.CompareAndSwap(s.owner.generation, s.owner.generation+1)
	}
	return bytes, err
}

// IsValid is called as the connection goes back to its pool.
func (c *boundedConn) IsValid() bool {
	c.stopWatching()
	return c.generation == c.server.generation.Load() && c.libraryConn.IsValid()
}

// ResetSession is called as the connection comes out of its pool.
func (c *boundedConn) ResetSession(ctx context.Context) error {
	if !c.IsValid() {
		return driver.ErrBadConn
	}
	return c.libraryConn.ResetSession(ctx)
}

func (c *boundedConn) Close() error {
	return c.withinTimeout(context.Background(), c.libraryConn.Close)
}

func (c *boundedConn) Ping(ctx context.Context) error {
	return c.withinTimeout(ctx, func() error { return c.libraryConn.Ping(ctx) })
}

func (c *boundedConn) QueryContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Rows, error) {
	statement, err := c.startCall(ctx, text, len(args))
	if err != nil {
		return nil, err
	}
	if statement != nil {
		return statement.QueryContext(ctx, args)
	}
	return c.libraryConn.QueryContext(ctx, text, args)
}

func (c *boundedConn) ExecContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Result, error) {
	statement, err := c.startCall(ctx, text, len(args))
	if err != nil {
		return nil, err
	}
	if statement != nil {
		return statement.ExecContext(ctx, args)
	}
	return c.libraryConn.ExecContext(ctx, text, args)
}

// startCall returns the prepared statement for a text, or nil if the call does not ask for one or there is no room.
func (c *boundedConn) startCall(ctx context.Context, text string, arguments int) (libraryStmt, error) {
	if err := CheckArguments(arguments); err != nil {
		return nil, err
	}
	c.watchContext(ctx)
	if asked, _ := ctx.Value(keepKey{}).(bool); !asked || c.kept == nil {
		return nil, nil
	}
	if c.kept[text] == nil && len(c.kept) < mostPrepared {
		statement, err := c.libraryConn.PrepareContext(ctx, text)
		if err != nil {
			return nil, err
		}
		c.kept[text], _ = statement.(libraryStmt)
	}
	return c.kept[text], nil
}

func (c *boundedConn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	var tx driver.Tx
	err := c.withinTimeout(ctx, func() (err error) {
		tx, err = c.libraryConn.BeginTx(ctx, options)
		return err
	})
	if err != nil {
		return nil, err
	}
	return boundedTx{tx, func(call func() error) error { return c.withinTimeout(ctx, call) }}, nil
}

type boundedTx struct {
	tx            driver.Tx
	withinTimeout func(call func() error) error
}

func (t boundedTx) Commit() error   { return t.withinTimeout(t.tx.Commit) }
func (t boundedTx) Rollback() error { return t.withinTimeout(t.tx.Rollback) }

// libraryStmt is a prepared statement of lib/pq.
type libraryStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

func (c *boundedConn) PrepareContext(ctx context.Context, text string) (driver.Stmt, error) {
	c.watchContext(ctx)
	statement, err := c.libraryConn.PrepareContext(ctx, text)
	if complete, ok := statement.(libraryStmt); ok && err == nil {
		return boundedStmt{complete, c}, nil
	}
	return statement, err
}

type boundedStmt struct {
	libraryStmt
	conn *boundedConn
}

func (s boundedStmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	s.conn.watchContext(ctx)
	return s.libraryStmt.QueryContext(ctx, args)
}

func (s boundedStmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	s.conn.watchContext(ctx)
	return s.libraryStmt.ExecContext(ctx, args)
}

func (s boundedStmt) Close() error {
	// The statements of a retired connection end with it, and to close each would wait for the silent server.
	if s.conn.generation != s.conn.server.generation.Load() {
		return nil
	}
	// The last statements are closed at shutdown, which must not wait for a whole timeout.
	ended, end := context.WithCancel(context.Background())
	end()
	return s.conn.withinTimeout(ended, s.libraryStmt.Close)
}

// CheckNamedValue sends JSON as text. With binary_parameters, lib/pq would send it as bytes, which jsonb refuses. An app's ent
// client uses this pool in package canistest.
func (c *boundedConn) CheckNamedValue(arg *driver.NamedValue) error {
	if text, isJSON := arg.Value.(json.RawMessage); isJSON {
		arg.Value = string(text)
	}
	return c.libraryConn.CheckNamedValue(arg)
}
