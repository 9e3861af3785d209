package store_test

import (
	"slices"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// The tests that count statements rest on this one.
func TestEveryKindOfStatementIsCounted(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		db, _, statements := testdb.Counted(t, location)
		tx := must(db.BeginTx(t.Context(), nil))
		must(tx.ExecContext(t.Context(), "SELECT 1"))
		check(t, tx.QueryRowContext(t.Context(), "SELECT 2").Scan(new(int)))
		prepared := must(tx.PrepareContext(t.Context(), "SELECT 3"))
		defer prepared.Close()
		must(prepared.ExecContext(t.Context()))
		check(t, prepared.QueryRowContext(t.Context()).Scan(new(int)))
		check(t, tx.Commit())
		equal(t, "statements", statements(), "SELECT 1", "SELECT 2", "SELECT 3", "SELECT 3")
		equal(t, "statements since", statements())
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T ~string](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s:\n got %q\nwant %q", what, got, want)
	}
}
