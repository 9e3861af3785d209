package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"reflect"

	"github.com/lib/pq"

	"github.com/canis-graphql/canis/internal/logs"
)

// postgresDriver names lib/pq with the settings that our statements want.
const postgresDriver = "canis-postgres"

func init() { sql.Register(postgresDriver, postgresConnector{}) }

// postgresConnector turns PostgreSQL's JIT compiler off: the planner takes every recursive statement for a large
// one, and would spend far longer compiling it than running it.
type postgresConnector struct {
	dsn string
	// prepares is for the pool of prepared statements, each of which is planned once.
	prepares bool
}

func (c postgresConnector) Driver() driver.Driver { return c }

func (postgresConnector) Open(dsn string) (driver.Conn, error) {
	return postgresConnector{dsn: dsn}.Connect(context.Background())
}

func (postgresConnector) OpenConnector(dsn string) (driver.Connector, error) {
	return postgresConnector{dsn: dsn}, nil
}

// errPooled refuses prepared statements behind a pooler, where one could meet another client's of the same name.
var errPooled = errors.New("this connection to PostgreSQL goes through a pooler")

func (c postgresConnector) Connect(ctx context.Context) (driver.Conn, error) {
	config, err := pq.NewConfig(c.dsn)
	if err != nil {
		return nil, err
	}
	// Otherwise a statement and its arguments go in two round trips, between which a pooler may change the
	// connection, and so run another client's statement.
	config.BinaryParameters = true
	connector, err := pq.NewConnectorConfig(config)
	if err != nil {
		return nil, err
	}
	conn, err := connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	if err := c.configure(ctx, conn); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

// configure sets nothing behind a pooler, where a setting would stay on whichever connection ran it.
func (c postgresConnector) configure(ctx context.Context, conn driver.Conn) error {
	session, ok := conn.(interface {
		driver.QueryerContext
		driver.ExecerContext
	})
	if !ok {
		return errors.New("lib/pq gave a connection of an unknown kind")
	}
	rows, err := session.QueryContext(ctx, "SELECT pg_backend_pid()", nil)
	if err != nil {
		return err
	}
	backend := make([]driver.Value, 1)
	if err := errors.Join(rows.Next(backend), rows.Close()); err != nil {
		return err
	}
	// A pooler makes up the process id that it announces. lib/pq has no accessor for it; should the field go, every
	// connection counts as pooled, which is slower and safe.
	announced := reflect.Indirect(reflect.ValueOf(conn)).FieldByName("pid")
	direct := announced.CanInt() && backend[0] == announced.Int()
	switch {
	case direct && c.prepares:
		_, err = session.ExecContext(ctx, "SET jit = off; SET plan_cache_mode = force_generic_plan", nil)
	case direct:
		_, err = session.ExecContext(ctx, "SET jit = off", nil)
	case c.prepares:
		err = errPooled
	}
	return err
}

// warnOfJIT is for an app's own pool, or one behind a pooler, whose settings are not ours to change.
func (s *Store) warnOfJIT(ctx context.Context) error {
	if !s.postgres {
		return nil
	}
	var on bool
	if err := s.each(ctx, s.statement(), "SELECT pg_jit_available()", func() {}, &on); err != nil || !on {
		return err
	}
	logs.From(ctx).Warn("canis: PostgreSQL's JIT compiler is on, which slows every permission check: " +
		"run ALTER ROLE CURRENT_USER SET jit = off")
	return nil
}
