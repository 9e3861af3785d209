package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"

	"github.com/lib/pq"

	"github.com/canis-graphql/canis/internal/logs"
)

// postgresDriver names a driver whose connections have PostgreSQL's JIT compiler off. The planner takes every
// recursive statement for a large one, and would spend far longer compiling it than running it. The setting is a
// statement because PgBouncer refuses it as a start-up parameter.
const postgresDriver = "canis-postgres"

func init() { sql.Register(postgresDriver, driverWithoutJIT{}) }

type driverWithoutJIT struct{}

func (d driverWithoutJIT) Open(dsn string) (driver.Conn, error) {
	return connectorWithoutJIT(dsn).Connect(context.Background())
}

func (driverWithoutJIT) OpenConnector(dsn string) (driver.Connector, error) {
	return connectorWithoutJIT(dsn), nil
}

// connectorWithoutJIT is a data source name.
type connectorWithoutJIT string

func (connectorWithoutJIT) Driver() driver.Driver { return driverWithoutJIT{} }

func (dsn connectorWithoutJIT) Connect(ctx context.Context) (driver.Conn, error) {
	connector, err := pq.NewConnector(string(dsn))
	if err != nil {
		return nil, err
	}
	conn, err := connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	//nolint:forcetypeassert // Every connection of this driver is one.
	if _, err := conn.(driver.ExecerContext).ExecContext(ctx, "SET jit = off", nil); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

// warnOfJIT is for a pool that an app has opened itself, whose settings are not ours to change.
func (s *Store) warnOfJIT(ctx context.Context) error {
	if !s.postgres {
		return nil
	}
	var on bool
	if err := s.each(ctx, s.statement(), "SELECT pg_jit_available()", func() {}, &on); err != nil || !on {
		return err
	}
	logs.From(ctx).Warn("canis: PostgreSQL's JIT compiler is on, which slows every permission check: " +
		"add jit=off to the database URL, or run ALTER ROLE CURRENT_USER SET jit = off")
	return nil
}
