package database

import (
	"context"
	"database/sql"
	"errors"
	"sync"
)

// prepared keeps statements parsed and planned, which for the three questions takes longer than running them.
type prepared struct {
	pool *sql.DB

	mu         sync.RWMutex
	statements map[string]*sql.Stmt
}

// mostPrepared is well above the few dozen texts that a policy gives rise to.
const mostPrepared = 256

// errNotPrepared sends a statement to the main pool.
var errNotPrepared = errors.New("the statement is not prepared")

// Prepare lets Conn.Prepared keep statements prepared, and gives the pools their full size. On PostgreSQL that takes a
// second pool, so it does nothing on a borrowed pool or behind a pooler. It must be called before db is shared.
func (db *DB) Prepare(ctx context.Context) error {
	if !db.postgres {
		db.prepared = &prepared{pool: db.pool, statements: map[string]*sql.Stmt{}}
		return nil
	}
	main, ours := db.pool.Driver().(connector)
	connections := db.options.connections()
	if !ours || !db.owned || connections < 2 {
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
	return nil
}

func (p *prepared) close() error {
	p.mu.RLock()
	defer p.mu.RUnlock()
	var faults []error
	for _, statement := range p.statements {
		faults = append(faults, statement.Close())
	}
	return errors.Join(faults...)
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
	statement, full := p.statements[text], len(p.statements) >= mostPrepared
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
