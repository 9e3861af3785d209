package database

import (
	"context"
	"database/sql"
	"errors"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"go.opentelemetry.io/otel/trace"

	"github.com/canis-graphql/canis/internal/sqltree"
	"github.com/canis-graphql/canis/internal/tracing"
)

// Conn runs statements on the pool or in one transaction. Each ends at its deadline, and its error has a code.
type Conn struct {
	db      *DB
	querier dialect.ExecQuerier
	// pooled is false in a transaction.
	pooled bool
	// optional says that reads go to the pool once the transaction has ended.
	optional bool
	// prepares says that queries on the pool are kept parsed and planned.
	prepares bool
	// keepsPlans says the same of a transaction's statements.
	keepsPlans bool
	readOnly   bool
	// group, if set, sends the statements of Each and Write.
	group *Group
}

// Pool returns the connection whose statements run in no transaction.
func (db *DB) Pool() Conn {
	conn := db.on(db.pool)
	conn.pooled = true
	return conn
}

func (db *DB) on(querier entsql.ExecQuerier) Conn {
	return db.In(entsql.Conn{ExecQuerier: awaited{db, querier}})
}

// In returns the connection whose statements run in an app's transaction.
func (db *DB) In(tx dialect.ExecQuerier) Conn { return Conn{db: db, querier: tx} }

// WhileIn is In for a transaction that a context carries, and may have outlived.
func (db *DB) WhileIn(tx dialect.ExecQuerier) Conn { return Conn{db: db, querier: tx, optional: true} }

// ReadOnly returns the same connection, on which Exec and all that calls it give ErrReadOnly.
func (c Conn) ReadOnly() Conn {
	c.readOnly = true
	return c
}

func (c Conn) Exec(ctx context.Context, text string, args, result any) error {
	if c.readOnly {
		return ErrReadOnly
	}
	ctx, cancel := c.db.WithTimeout(ctx)
	defer cancel()
	span := c.db.startSpan(ctx, text)
	err := classify(ctx, c.querier.Exec(ctx, text, args, result))
	tracing.End(span, err)
	return err
}

func (c Conn) Query(ctx context.Context, text string, args, into any) error {
	rows, _ := into.(*entsql.Rows)
	bounded, cancel := c.db.WithTimeout(ctx)
	span := c.db.startSpan(ctx, text)
	err := errNotPrepared
	if c.prepares {
		values, _ := args.([]any)
		rows.ColumnScanner, err = c.db.queryPrepared(bounded, text, values) //nolint:rowserrcheck // The caller does.
	}
	if errors.Is(err, errNotPrepared) {
		err = c.querier.Query(bounded, text, args, into)
	}
	if err == nil {
		rows.ColumnScanner = boundedRows{rows.ColumnScanner, func(err error) error { return classify(bounded, err) }, cancel, span}
		return nil
	}
	defer cancel()
	tracing.End(span, classify(bounded, err))
	if c.optional && errors.Is(err, sql.ErrTxDone) {
		return c.db.Pool().Query(ctx, text, args, into)
	}
	return classify(bounded, err)
}

// Run runs statements that return no rows.
func (c Conn) Run(ctx context.Context, text string, args ...any) error {
	return c.Exec(ctx, text, args, nil)
}

// Write is Run for one statement with its arguments.
func (c Conn) Write(ctx context.Context, q *sqltree.Statement, statement sqltree.Fragment) error {
	if c.group != nil && !q.Failed() {
		return c.group.await(&call{statement: statement})
	}
	written, err := q.Write(statement)
	if err != nil {
		return err
	}
	return c.Run(ctx, written.Text, written.Args...)
}

// longestPrepared is the most listed values for which one plan suits all arguments.
const longestPrepared = 1000

// Each scans every row of a query into the destinations, and calls visit after each.
func (c Conn) Each(ctx context.Context, q *sqltree.Statement, query sqltree.Fragment, visit func() error, destinations ...any) error {
	if c.group != nil && !q.Failed() {
		return c.group.await(&call{query, visit, destinations})
	}
	return c.eachRow(ctx, q, query, func(scan func(...any) error) error {
		if err := scan(destinations...); err != nil {
			return err
		}
		return visit()
	})
}

// eachRow is Each for a visitor that scans the row itself.
func (c Conn) eachRow(ctx context.Context, q *sqltree.Statement, query sqltree.Fragment, visit func(scan func(...any) error) error) error {
	written, err := q.Write(query)
	if err != nil {
		return err
	}
	c.prepares = q.Hot && written.Listed <= longestPrepared && c.pooled && c.db.prepared != nil
	var rows entsql.Rows
	if err := c.Query(ctx, written.Text, written.Args, &rows); err != nil {
		return err
	}
	defer rows.Close()
	for scan := rows.Scan; rows.Next(); {
		if err := visit(scan); err != nil {
			return err
		}
	}
	return rows.Err()
}

// Scan is Each for a query with no arguments and at most one row.
func (c Conn) Scan(ctx context.Context, text sqltree.Trusted, destinations ...any) error {
	return c.Each(ctx, c.db.Statement(), text, func() error { return nil }, destinations...)
}

// boundedRows keeps a statement's deadline until its rows are closed.
type boundedRows struct {
	entsql.ColumnScanner
	classify func(error) error
	cancel   context.CancelFunc
	span     trace.Span
}

func (r boundedRows) Scan(into ...any) error { return r.classify(r.ColumnScanner.Scan(into...)) }

func (r boundedRows) Err() error { return r.classify(r.ColumnScanner.Err()) }

func (r boundedRows) Close() error {
	defer r.span.End()
	defer r.cancel()
	return r.ColumnScanner.Close()
}

// awaited makes the calls of a pool or a transaction through await.
type awaited struct {
	db      *DB
	querier entsql.ExecQuerier
}

func (a awaited) ExecContext(ctx context.Context, text string, args ...any) (sql.Result, error) {
	return await(ctx, a.db, func() (sql.Result, error) { return a.querier.ExecContext(ctx, text, args...) })
}

func (a awaited) QueryContext(ctx context.Context, text string, args ...any) (*sql.Rows, error) {
	return await(ctx, a.db, func() (*sql.Rows, error) { return a.querier.QueryContext(ctx, text, args...) })
}
