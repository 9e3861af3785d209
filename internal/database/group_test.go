package database_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/sqltree"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// step is one of a group.
type step func(ctx context.Context, conn database.Conn, q *sqltree.Statement) error

// runGroup runs some steps in a transaction of their own.
func runGroup(ctx context.Context, db *database.DB, steps ...step) error {
	return db.Transact(ctx, database.ShortWrite, func(conn database.Conn) error {
		var group database.Group
		var bound []func() error
		for _, run := range steps {
			bound = append(bound, func() error { return run(ctx, conn.InGroup(&group), db.Statement()) })
		}
		return group.Run(ctx, conn, bound...)
	})
}

// reading is a step that collects the one column of a query.
func reading[T any](into *[]T, query sqltree.Fragment) step {
	return func(ctx context.Context, conn database.Conn, q *sqltree.Statement) error {
		var value T
		return conn.Each(ctx, q, query, func() error { *into = append(*into, value); return nil }, &value)
	}
}

func writing(statement sqltree.Fragment) step {
	return func(ctx context.Context, conn database.Conn, q *sqltree.Statement) error {
		return conn.Write(ctx, q, statement)
	}
}

func inTurn(steps ...step) step {
	return func(ctx context.Context, conn database.Conn, q *sqltree.Statement) error {
		for _, run := range steps {
			if err := run(ctx, conn, q); err != nil {
				return err
			}
		}
		return nil
	}
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func countedPostgres(t *testing.T) (db *database.DB, statements func() []string) {
	pool, dialect, statements := testdb.Counted(t, testdb.Postgres(t))
	return database.Borrow(pool, dialect, database.Options{}), statements
}

func TestEachReadOfAGroupGetsItsOwnRows(t *testing.T) {
	t.Parallel()
	borrow := func(driver string) func(*testing.T, string) (*database.DB, error) {
		return func(t *testing.T, location string) (*database.DB, error) {
			pool, err := sql.Open(driver, location)
			if err == nil {
				t.Cleanup(func() { _ = pool.Close() })
			}
			return database.Borrow(pool, "postgres", database.Options{}), err
		}
	}
	own := func(t *testing.T, location string) (*database.DB, error) {
		db, err := database.Open(location, database.Options{})
		if err != nil {
			return nil, err
		}
		t.Cleanup(func() { _ = db.Close() })
		return db, db.Prepare(t.Context())
	}
	pooled := func(t *testing.T, location string) (*database.DB, error) {
		return own(t, testdb.PgBouncer(t, location))
	}
	for name, open := range map[string]func(*testing.T, string) (*database.DB, error){
		"own": own, "PgBouncer": pooled, "lib/pq": borrow("postgres"), "pgx": borrow("pgx"),
	} {
		t.Run(name, func(t *testing.T) {
			db, err := open(t, testdb.Postgres(t))
			if err != nil {
				t.Fatal(err)
			}
			var texts, none, pairs []string
			var numbers []any // This keeps the type that the driver gives.
			var nulls []*int64
			err = runGroup(t.Context(), db,
				reading(&texts, sqltree.SQL("SELECT CAST(? AS TEXT)", sqltree.Arg("it's"))),
				reading(&none, sqltree.SQL("SELECT 'x' WHERE FALSE")),
				func(ctx context.Context, conn database.Conn, q *sqltree.Statement) error {
					var yes bool
					var text string
					keep := func() error { pairs = append(pairs, fmt.Sprint(yes, " ", text)); return nil }
					return conn.Each(ctx, q, sqltree.SQL("SELECT TRUE, 'a' UNION ALL SELECT FALSE, ''"), keep, &yes, &text)
				},
				reading(&numbers, sqltree.SQL("WITH n (i) AS (SELECT CAST(? AS BIGINT)) SELECT i FROM n", sqltree.Arg(7))),
				reading(&nulls, sqltree.SQL("SELECT CAST(NULL AS BIGINT)")),
			)
			if err != nil {
				t.Fatal(err)
			}
			slices.Sort(pairs)
			wantEqual(t, "a text", texts, []string{"it's"})
			wantEqual(t, "no row", none, nil)
			wantEqual(t, "two columns", pairs, []string{"false ", "true a"})
			wantEqual(t, "a number", numbers, []any{int64(7)})
			wantEqual(t, "a row that is NULL", nulls, []*int64{nil})
		})
	}
}

func TestAGroupTakesAsManyStatementsAsItsLongestStep(t *testing.T) {
	t.Parallel()
	db, statements := countedPostgres(t)
	if err := db.Pool().Run(t.Context(), "CREATE TABLE a (n INTEGER); CREATE TABLE b (n INTEGER)"); err != nil {
		t.Fatal(err)
	}
	statements()
	var inA, inB []int
	readA, readB := reading(&inA, sqltree.SQL("SELECT n FROM a")), reading(&inB, sqltree.SQL("SELECT n FROM b"))
	err := runGroup(t.Context(), db,
		inTurn(writing(sqltree.SQL("INSERT INTO a VALUES (?)", sqltree.Arg(1))), readA, writing(sqltree.SQL("UPDATE a SET n = 3")), readA),
		inTurn(),
		inTurn(writing(sqltree.SQL("INSERT INTO b VALUES (?)", sqltree.Arg(2))), readB),
	)
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "a", inA, []int{1, 3})
	wantEqual(t, "b", inB, []int{2})
	wantEqual(t, "statements", len(statements()), 4)
}

func TestAGroupEndsAtItsFirstError(t *testing.T) {
	t.Parallel()
	db, _ := countedPostgres(t)
	errOwn := errors.New("the step's own")
	isOwn := func(err error) bool { return errors.Is(err, errOwn) }
	one := sqltree.SQL("SELECT 1")
	for name, c := range map[string]struct {
		failing step
		isCause func(error) bool
	}{
		"a step": {func(context.Context, database.Conn, *sqltree.Statement) error { return errOwn }, isOwn},
		"a visit": {func(ctx context.Context, conn database.Conn, q *sqltree.Statement) error {
			return conn.Each(ctx, q, one, func() error { return errOwn }, new(int))
		}, isOwn},
		"a read that must not run": {func(ctx context.Context, conn database.Conn, q *sqltree.Statement) error {
			q.Fail(errOwn)
			return reading(new([]int), one)(ctx, conn, q)
		}, isOwn},
		"a write that must not run": {func(ctx context.Context, conn database.Conn, q *sqltree.Statement) error {
			q.Fail(errOwn)
			return conn.Write(ctx, q, one)
		}, isOwn},
		"the database":        {reading(new([]int), sqltree.SQL("SELECT n FROM missing")), database.IsRefused},
		"a column too many":   {reading(new([]int), sqltree.SQL("SELECT 1, 2")), database.IsRefused},
		"a NULL for a number": {reading(new([]int), sqltree.SQL("SELECT CAST(NULL AS INTEGER)")), func(err error) bool { return err != nil }},
	} {
		var otherErr error
		other := func(ctx context.Context, conn database.Conn, q *sqltree.Statement) error {
			otherErr = reading(new([]int), one)(ctx, conn, q)
			return otherErr
		}
		if err := runGroup(t.Context(), db, other, c.failing); !c.isCause(err) || otherErr == nil {
			t.Errorf("%s: the group gave %v, and the step that was waiting %v", name, err, otherErr)
		}
	}
}
