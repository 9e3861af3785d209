package store

import (
	"context"
	"database/sql"
	"errors"
	"sync"

	entsql "entgo.io/ent/dialect/sql"
)

// prepared keeps the statements of the three questions parsed and planned, which otherwise takes longer than running
// them.
type prepared struct {
	db *sql.DB
	// own says that the pool is for these statements alone.
	own bool

	mu         sync.RWMutex
	statements map[string]*sql.Stmt
}

// A policy gives rise to a few dozen texts. One plan for all arguments suits only short lists.
const (
	mostPrepared    = 256
	longestPrepared = 1000
)

// Prepare makes the store keep its hottest statements prepared. On PostgreSQL that takes a second pool, so it needs
// the database's URL, and does nothing behind a pooler. It must be called before the store is shared.
func (s *Store) Prepare(ctx context.Context, url string) error {
	p := &prepared{db: s.db, statements: map[string]*sql.Stmt{}}
	if s.postgres {
		if url == "" {
			return nil
		}
		p.db, p.own = sizePool(sql.OpenDB(postgresConnector{dsn: url, prepares: true})), true
		if err := p.db.PingContext(ctx); errors.Is(err, errPooled) {
			return p.db.Close()
		} else if err != nil {
			return errors.Join(classify(ctx, err), p.db.Close())
		}
	}
	s.prepared = p
	return nil
}

// Close releases what Prepare made.
func (s *Store) Close() error {
	p := s.prepared
	if p == nil {
		return nil
	}
	p.mu.RLock()
	defer p.mu.RUnlock()
	var faults []error
	for _, statement := range p.statements {
		faults = append(faults, statement.Close())
	}
	if p.own {
		faults = append(faults, p.db.Close())
	}
	return errors.Join(faults...)
}

// statement returns nil when there is no room for another.
func (p *prepared) statement(ctx context.Context, text string) (*sql.Stmt, error) {
	p.mu.RLock()
	statement, full := p.statements[text], len(p.statements) >= mostPrepared
	p.mu.RUnlock()
	if statement != nil || full {
		return statement, nil
	}
	statement, err := p.db.PrepareContext(ctx, text)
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

func (s *Store) query(ctx context.Context, q *statement, text string) (entsql.ColumnScanner, error) {
	if s.prepared != nil && q.hot && q.listed <= longestPrepared && s.pooled(ctx) {
		if statement, err := s.prepared.statement(ctx, text); err != nil { //nolint:sqlclosecheck // It is kept.
			return nil, classify(ctx, err)
		} else if statement != nil {
			rows, err := statement.QueryContext(ctx, q.args...) //nolint:rowserrcheck // The caller does.
			return rows, classify(ctx, err)
		}
	}
	var rows entsql.Rows
	err := s.conn.Query(ctx, text, q.args, &rows)
	return rows.ColumnScanner, err
}

// Pools names the store's pools of connections.
func (s *Store) Pools() map[string]*sql.DB {
	if s.prepared != nil && s.prepared.own {
		return map[string]*sql.DB{"main": s.db, "prepared": s.prepared.db}
	}
	return map[string]*sql.DB{"main": s.db}
}
