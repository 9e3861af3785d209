package database

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// lib/pq keeps no statement prepared, and an sql.Stmt of an app's pool would be prepared on any connection, even one that leads
// to a pooler. So on such a pool Canis keeps its statements by connection, and only on one that it has found to be direct.

// prepareBorrowed does nothing unless the app's pool is of lib/pq, and has a direct connection. After an error it does
// nothing either: that is slower, and the next statement meets the error too.
func (db *DB) prepareBorrowed(ctx context.Context) {
	if !db.isLibPQ() {
		return
	}
	b := &borrower{pool: db.pool, kept: map[libraryConn]*keptStatements{}}
	direct := false
	_ = b.borrow(ctx, func(_ libraryConn, kept *keptStatements) error {
		direct = kept.direct
		return nil
	})
	if direct {
		db.prepared = &prepared{pool: sql.OpenDB(b), borrows: true}
	}
}

// borrower is a driver whose every query borrows a connection from an app's pool, and gives it back with all rows read.
// As a driver, it has database/sql convert the arguments and the results.
type borrower struct {
	pool *sql.DB

	mu   sync.Mutex
	kept map[libraryConn]*keptStatements
}

// keptStatements are those of one connection. Only whoever has borrowed that may use them.
type keptStatements struct {
	backend    driver.Value
	direct     bool
	statements map[string]libraryStmt
}

var errOnlyQueries = errors.New("a borrowed connection is for queries alone")

func (b *borrower) Connect(context.Context) (driver.Conn, error) { return b, nil }
func (b *borrower) Open(string) (driver.Conn, error)             { return b, nil }
func (b *borrower) Driver() driver.Driver                        { return b }
func (*borrower) Prepare(string) (driver.Stmt, error)            { return nil, errOnlyQueries }
func (*borrower) Begin() (driver.Tx, error)                      { return nil, errOnlyQueries }
func (*borrower) Close() error                                   { return nil }

func (b *borrower) QueryContext(ctx context.Context, text string, args []driver.NamedValue) (rows driver.Rows, err error) {
	err = b.borrow(ctx, func(conn libraryConn, kept *keptStatements) error {
		rows, err = kept.query(ctx, conn, text, args)
		return err
	})
	// The app's pool knows how to get past its broken connections.
	if errors.Is(err, driver.ErrBadConn) {
		return nil, errNotPrepared
	}
	return rows, err
}

func (b *borrower) borrow(ctx context.Context, use func(libraryConn, *keptStatements) error) error {
	borrowed, err := b.pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer borrowed.Close()
	return borrowed.Raw(func(raw any) error {
		conn, complete := raw.(libraryConn)
		if !complete || reflect.TypeOf(raw).Kind() != reflect.Pointer {
			return errNotPrepared
		}
		kept, err := b.keptOn(ctx, conn)
		if err != nil {
			return err
		}
		return use(conn, kept)
	})
}

func (b *borrower) keptOn(ctx context.Context, conn libraryConn) (*keptStatements, error) {
	b.mu.Lock()
	kept, known := b.kept[conn], len(b.kept)
	b.mu.Unlock()
	if kept != nil {
		return kept, nil
	}
	if known > 2*b.pool.Stats().OpenConnections+16 {
		if err := b.forgetClosed(ctx, conn); err != nil {
			return nil, err
		}
	}
	found, err := readAll(conn.QueryContext(ctx, "SELECT pg_backend_pid()", nil))
	if err != nil {
		return nil, err
	}
	kept = &keptStatements{backend: found.rows[0][0], statements: map[string]libraryStmt{}}
	if ours, isOurs := conn.(*boundedConn); isOurs {
		kept.direct = isDirect(ours.libraryConn, kept.backend)
	} else {
		kept.direct = isDirect(conn, kept.backend)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.kept[conn] = kept
	return kept, nil
}

// forgetClosed asks the server which connections are left, since nothing tells of one that the app's pool closes.
func (b *borrower) forgetClosed(ctx context.Context, conn libraryConn) error {
	b.mu.Lock()
	earlier := maps.Clone(b.kept)
	b.mu.Unlock()
	found, err := readAll(conn.QueryContext(ctx, "SELECT pid FROM pg_stat_activity", nil))
	if err != nil {
		return err
	}
	open := slices.Concat(found.rows...)
	b.mu.Lock()
	defer b.mu.Unlock()
	for conn, kept := range earlier {
		if !kept.direct || !slices.Contains(open, kept.backend) {
			delete(b.kept, conn)
		}
	}
	return nil
}

func (k *keptStatements) query(ctx context.Context, conn libraryConn, text string, args []driver.NamedValue) (driver.Rows, error) {
	statement := k.statements[text]
	if statement == nil && k.direct && len(k.statements) < mostPrepared {
		made, err := conn.PrepareContext(ctx, text)
		if err != nil {
			return nil, err
		}
		statement, _ = made.(libraryStmt)
		k.statements[text] = statement
	}
	if statement == nil {
		return nil, errNotPrepared
	}
	rows, err := readAll(statement.QueryContext(ctx, args))
	if state := sqlState(err); state == "26000" || state == "0A000" || strings.HasPrefix(state, "42") {
		// The app has discarded the statement, or changed the type of a column.
		delete(k.statements, text)
		_ = statement.Close() // If that fails, so does the connection's next statement.
		return nil, errNotPrepared
	}
	return rows, err
}

// readRows have all been read from their connection.
type readRows struct {
	columns []string
	rows    [][]driver.Value
}

func readAll(rows driver.Rows, err error) (*readRows, error) {
	if err != nil {
		return nil, err
	}
	read := &readRows{columns: rows.Columns()}
	for {
		row := make([]driver.Value, len(read.columns))
		err := rows.Next(row)
		if err == io.EOF { //nolint:errorlint // A wrapped one is from a broken connection.
			return read, rows.Close()
		}
		if err != nil {
			_ = rows.Close() // The cause matters more.
			return nil, err
		}
		for i, value := range row {
			// The driver reuses its buffer.
			if bytes, isBytes := value.([]byte); isBytes {
				row[i] = slices.Clone(bytes)
			}
		}
		read.rows = append(read.rows, row)
	}
}

func (r *readRows) Columns() []string { return r.columns }
func (*readRows) Close() error        { return nil }

func (r *readRows) Next(into []driver.Value) error {
	if len(r.rows) == 0 {
		return io.EOF
	}
	copy(into, r.rows[0])
	r.rows = r.rows[1:]
	return nil
}
