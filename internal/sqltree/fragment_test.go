package sqltree_test

import (
	"errors"
	"fmt"
	"testing"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	. "github.com/canis-graphql/canis/internal/sqltree"
)

func TestATreeIsWrittenWithItsBracketsAndOnlyItsOwnArguments(t *testing.T) {
	a, b, shared := SQL("a = ?", Arg(1)), SQL("b = ?", Arg(2)), Arg(3)
	for want, tree := range map[string]Fragment{
		"((a = $1 OR b = $2) AND (c)) [1 2]":     And(Or(a, b), SQL("c")),
		"((x OR y) AND (a = $1)) [1]":            And(Trusted("x OR y"), a),
		"((b = $1) AND (a = $2)) [2 1]":          And(And(b, True), Or(False, a)),
		"((a = $1 OR b = $2) IS NOT TRUE) [1 2]": Not(Or(a, b)),
		"b = $1 [2]":                             Or(And(a, False), b),
		"TRUE []":                                Or(a, Not(False)),
		"FALSE []":                               Or(),
		"$1 = $1 [3]":                            Equal(shared, shared),
		`"a$1?""${x}" = $1 [3]`:                  Format("${x}", Parts{"x": Equal(Name(`a$1?"${x}`), shared)}),
	} {
		written, err := NewStatement(Postgres).Write(tree)
		if got := fmt.Sprint(written.Text, " ", written.Args); got != want || err != nil {
			t.Errorf("got %s and %v, want %s", got, err, want)
		}
	}
}

func TestEntNumbersAPredicatesArgumentsAmongItsOwn(t *testing.T) {
	shared := Arg(2)
	ours := NewStatement(Postgres).Predicate(Or(Equal(Name("cost$1"), shared), Equal(Name("b"), shared)))
	text, args := entsql.Dialect(dialect.Postgres).Select("id").From(entsql.Table("t")).Where(entsql.And(entsql.EQ("a", 1), ours)).Query()
	if got, want := fmt.Sprint(text, " ", args), `SELECT "id" FROM "t" WHERE "a" = $1 AND ("cost$1" = $2 OR "b" = $3) [1 2 2]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAFailedStatementIsNotWritten(t *testing.T) {
	q, fault := NewStatement(SQLite), errors.New("no such attribute")
	q.Fail(fault)
	if _, err := q.Write(True); !errors.Is(err, fault) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyTheTwoDialectsHaveNames(t *testing.T) {
	for name, want := range map[string]Dialect{dialect.Postgres: Postgres, dialect.SQLite: SQLite, dialect.MySQL: nil, "": nil} {
		if got, err := DialectNamed(name); got != want || (err != nil) != (want == nil) {
			t.Errorf("%q: got %v and %v", name, got, err)
		}
	}
}
