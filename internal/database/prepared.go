package database

import (
	"context"
	"database/sql"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/lib/pq"

	"github.com/canis-graphql/canis/internal/model"
)

// prepared keeps statements parsed and planned, which for the three questions takes longer than running them.
type prepared struct {
	pool *sql.DB
	// borrows says that the pool has no connections of its own, and keeps the statements itself.
	borrows bool

	mu         sync.RWMutex
	statements map[string]*sql.Stmt
}

// mostPrepared is well above the few dozen texts that a policy gives rise to.
const mostPrepared = 256

// errNotPrepared sends a statement to the main pool.
var errNotPrepared = errors.New("the statement is not prepared")

// Prepare lets Conn.Each keep hot statements prepared, and gives the pools their full size. It does nothing behind a
// pooler, nor for a driver such as pgx, which keeps statements prepared by itself. It must be called before db is shared.
func (db *DB) Prepare(ctx context.Context) error {
	if db.SQLite() {
		db.prepared = &prepared{pool: db.pool, statements: map[string]*sql.Stmt{}}
		return nil
	}
	if !db.owned {
		db.prepareBorrowed(ctx)
		return nil
	}
	main, ours := db.pool.Driver().(connector)
	connections := db.options.connections()
	if !ours || connections < 2 {
		return nil
	}
	pool := sql.OpenDB(connector{server: main.server, prepares: true})
	setPoolSize(pool, connections/2)
	err := pool.PingContext(ctx)
	if errors.Is(err, errPooled) {
		setPoolSize(db.pool, connections)
		return pool.Close()
	}
	if err != nil && sqlState(err) != tooManyConnections {
		return errors.Join(classify(ctx, err), pool.Close())
	}
	setPoolSize(db.pool, connections-connections/2)
	db.prepared = &prepared{pool: pool, statements: map[string]*sql.Stmt{}}
	db.keepsPlans = true
	return nil
}

// PrefersLiterals reports whether a hot statement should have its values in its text. That saves lib/pq a round trip where
// it cannot be prepared. Another driver, such as pgx, may keep each new text prepared.
func (db *DB) PrefersLiterals() bool { return db.isLibPQ() && db.prepared == nil }

func (db *DB) isLibPQ() bool {
	switch db.pool.Driver().(type) {
	case connector, *pq.Driver:
		return true
	}
	return false
}

func (p *prepared) close() error {
	if p.borrows {
		return p.pool.Close()
	}
	p.mu.RLock()
	defer p.mu.RUnlock()
	return errors.Join(model.Map(slices.Collect(maps.Values(p.statements)), (*sql.Stmt).Close)...)
}

func (db *DB) queryPrepared(ctx context.Context, text string, args []any) (*sql.Rows, error) {
	if db.prepared.borrows {
		return awaited{db, db.prepared.pool}.QueryContext(ctx, text, args...)
	}
	return db.prepared.query(ctx, text, args)
}

func (p *prepared) query(ctx context.Context, text string, args []any) (rows *sql.Rows, err error) {
	statement, err := p.statement(ctx, text) //nolint:sqlclosecheck // It is kept.
	if err == nil {
		rows, err = statement.QueryContext(ctx, args...)
	}
	if err != nil && (sqlState(err) == tooManyConnections || errors.Is(err, errPooled)) {
		return nil, errNotPrepared
	}
	return rows, err
}

func (p *prepared) statement(ctx context.Context, text string) (*sql.Stmt, error) {
	p.mu.RLock()
	statement := p.statements[text]
	full := len(p.statements) >= mostPrepared
	p.mu.RUnlock()
	if statement != nil {
		return statement, nil
	}
	if full {
		return nil, errNotPrepared
	}
	statement, err := p.pool.PrepareContext(ctx, text)
	if err != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if first := p.statements[text]; first != nil {
		return first, statement.Close() //nolint:sqlclosecheck // Only the loser of a race is closed.
	}
	p.statements[text] = statement
	return statement, nil
}
