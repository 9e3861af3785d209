package database

import (
	"context"
	"database/sql"
	"errors"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
)

// Conn runs statements on the pool or in one transaction. Each ends at its deadline, and its error has a code.
type Conn struct {
	db      *DB
	querier dialect.ExecQuerier
	// pooled is false in a transaction.
	pooled bool
	// optional says that reads go to the pool once the transaction has ended.
	optional bool
}

// Pool returns the connection whose statements run in no transaction.
func (db *DB) Pool() Conn {
	conn := db.on(awaited{db, db.pool})
	conn.pooled = true
	return conn
}

func (db *DB) on(querier entsql.ExecQuerier) Conn {
	return db.In(entsql.Conn{ExecQuerier: querier})
}

// In returns the connection whose statements run in an app's transaction.
func (db *DB) In(tx dialect.ExecQuerier) Conn { return Conn{db: db, querier: tx} }

// WhileIn is In for a transaction that a context carries, and may have outlived.
func (db *DB) WhileIn(tx dialect.ExecQuerier) Conn { return Conn{db: db, querier: tx, optional: true} }

// Exec implements ent's dialect.ExecQuerier.
func (c Conn) Exec(ctx context.Context, text string, args, result any) error {
	ctx, cancel := withDefaultTimeout(ctx, c.db.Timeout())
	defer cancel()
	return classify(ctx, c.querier.Exec(ctx, text, args, result))
}

// Query implements ent's dialect.ExecQuerier.
func (c Conn) Query(ctx context.Context, text string, args, into any) error {
	bounded, cancel := withDefaultTimeout(ctx, c.db.Timeout())
	err := classify(bounded, c.querier.Query(bounded, text, args, into))
	if rows, ok := into.(*entsql.Rows); ok && err == nil {
		rows.ColumnScanner = newRows(bounded, cancel, rows.ColumnScanner)
		return nil
	}
	cancel()
	if c.optional && errors.Is(err, sql.ErrTxDone) {
		return c.db.Pool().Query(ctx, text, args, into)
	}
	return err
}

// Rows is Query with plain types. With prepare, a statement on the pool is kept parsed and planned.
func (c Conn) Rows(ctx context.Context, text string, args []any, prepare bool) (entsql.ColumnScanner, error) {
	if prepare && c.pooled && c.db.prepared != nil {
		bounded, cancel := withDefaultTimeout(ctx, c.db.Timeout())
		rows, err := c.db.prepared.query(bounded, text, args) //nolint:rowserrcheck // The caller does.
		if err == nil {
			return newRows(bounded, cancel, rows), nil
		}
		err = classify(bounded, err)
		cancel()
		if !errors.Is(err, errNoRoom) {
			return nil, err
		}
	}
	var rows entsql.Rows
	err := c.Query(ctx, text, args, &rows)
	return rows.ColumnScanner, err
}

// boundedRows keeps a statement's deadline until its rows are closed.
type boundedRows struct {
	entsql.ColumnScanner
	classify func(error) error
	cancel   context.CancelFunc
}

func newRows(ctx context.Context, cancel context.CancelFunc, rows entsql.ColumnScanner) boundedRows {
	return boundedRows{rows, func(err error) error { return classify(ctx, err) }, cancel}
}

func (r boundedRows) Scan(into ...any) error { return r.classify(r.ColumnScanner.Scan(into...)) }

func (r boundedRows) Err() error { return r.classify(r.ColumnScanner.Err()) }

func (r boundedRows) Close() error {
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
