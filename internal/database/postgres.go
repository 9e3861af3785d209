package database

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/lib/pq"
)

// server is what all connections to one PostgreSQL site share.
type server struct {
	hosts  []pq.Config
	dialer net.Dialer
	// timeout bounds the calls that take no context, such as COMMIT; 0 is no bound.
	timeout time.Duration
	// replica says that a standby is welcome.
	replica bool
	// first is the index of the host to try first: the one that was the primary last time.
	first atomic.Int64
	// generation rises when a connection goes silent. The others of its generation are then not used again, since
	// after a failover each would cost a request its whole time.
	generation atomic.Uint64
}

// hostTimeout leaves a request the time to try another host.
func (s *server) hostTimeout(host pq.Config) time.Duration {
	const shortest, longest = time.Second, 10 * time.Second
	if host.ConnectTimeout > 0 {
		return host.ConnectTimeout
	}
	return min(max(cmp.Or(s.timeout/2, longest), shortest), longest)
}

// connector opens connections to the primary among a server's hosts.
type connector struct {
	*server
	// prepares is for the pool of prepared statements, each of which is planned once.
	prepares bool
}

func (c connector) Driver() driver.Driver { return c }

func (c connector) Open(string) (driver.Conn, error) { return c.Connect(context.Background()) }

func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	var faults []error
	first := int(c.first.Load())
	for tried := range c.hosts {
		i := (first + tried) % len(c.hosts)
		conn, err := c.connectTo(ctx, c.hosts[i])
		if err == nil {
			c.first.Store(int64(i))
			return conn, nil
		}
		faults = append(faults, fmt.Errorf("%s, port %d: %w", c.hosts[i].Host, c.hosts[i].Port, err))
		if ctx.Err() != nil {
			// This request is out of time; the next one goes on from here.
			c.first.Store(int64((i + 1) % len(c.hosts)))
			break
		}
	}
	return nil, fmt.Errorf("%w: %w", errUnavailable, errors.Join(faults...))
}

func (c connector) connectTo(ctx context.Context, host pq.Config) (driver.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, c.hostTimeout(host))
	defer cancel()
	host.ConnectTimeout = 0 // The context has it.
	library, err := pq.NewConnectorConfig(host)
	if err != nil {
		return nil, err
	}
	conn := &boundedConn{server: c.server, generation: c.generation.Load()}
	library.Dialer(conn)
	opened, err := library.Connect(ctx)
	if err != nil {
		conn.stopWatching()
		return nil, err
	}
	var complete bool
	conn.libraryConn, complete = opened.(libraryConn)
	if !complete {
		return nil, errors.Join(errors.New("lib/pq gave a connection of an unknown kind"), opened.Close())
	}
	if err := c.configure(ctx, conn); err != nil {
		_ = conn.Close() // The cause matters more.
		return nil, err
	}
	conn.stopWatching()
	return conn, nil
}

// errPooled refuses prepared statements behind a pooler, where one could meet another client's of the same name.
var errPooled = errors.New("this connection to PostgreSQL goes through a pooler")

// configure refuses a standby, and turns the JIT compiler off: the planner takes every recursive statement for a large
// one, and would spend far longer compiling it than running it. Behind a pooler it sets nothing, since a setting
// would stay on whichever connection ran it.
func (c connector) configure(ctx context.Context, conn *boundedConn) error {
	rows, err := conn.QueryContext(ctx, "SELECT pg_backend_pid(), pg_is_in_recovery()", nil)
	if err != nil {
		return err
	}
	row := make([]driver.Value, 2)
	if err := errors.Join(rows.Next(row), rows.Close()); err != nil {
		return err
	}
	backend, standby := row[0], row[1]
	if standby != false && !c.replica {
		return ErrStandby
	}
	direct := isDirect(conn.libraryConn, backend)
	if direct {
		conn.kept = map[string]libraryStmt{}
	}
	switch {
	case direct && c.prepares:
		_, err = conn.ExecContext(ctx, "SET jit = off; SET plan_cache_mode = force_generic_plan", nil)
	case direct:
		_, err = conn.ExecContext(ctx, "SET jit = off", nil)
	case c.prepares:
		err = errPooled
	}
	return err
}

// isDirect reports whether a connection of lib/pq leads straight to the server's process that has an id.
//
// A pooler makes up the process id that it announces, and no other sign tells every pooler from a plain proxy.
// lib/pq has no accessor for it. Should the field go, every connection counts as pooled, which is slower and safe.
func isDirect(conn libraryConn, backend driver.Value) bool {
	fields := reflect.Indirect(reflect.ValueOf(conn))
	if fields.Kind() != reflect.Struct {
		return false
	}
	announced := fields.FieldByName("pid")
	return announced.CanInt() && backend == announced.Int()
}
