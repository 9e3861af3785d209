package sqltree

import (
	"fmt"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/internal/model/app"
)

// Dialect is all that one database needs to be written differently from another. The exported functions that call its
// methods say what each is for.
type Dialect interface {
	// Name is ent's.
	Name() string

	placeholder(number int) string
	table(namespace, name string) Trusted

	// byteOrder gives a computed text the collation of Canis's key columns.
	byteOrder(text Fragment) Fragment
	// exactText is an app's column as text that compares byte for byte.
	exactText(column Fragment) Fragment
	exactly(column Fragment, passes func(text Fragment) Fragment) Fragment
	typeOf(ref Fragment) Fragment
	// position is where a part starts in a text, from 1, or 0.
	position(text, part Fragment) Fragment
	isBool(column Fragment, value bool) Fragment
	// items is a table of the items of a JSON array, in its column value. It is empty for anything but an array.
	items(column Fragment, alias Trusted) Fragment
	// These three are in time.go.
	timeBetween(column Fragment, r timeRange) Fragment
	isNoTime(column Fragment) Fragment
	timeAsText(column Fragment) Fragment

	// Each of these takes at least one value. A list is one argument, so no list can pass a limit on parameters.
	amongTexts(expression Fragment, texts []string) Fragment
	amongInts(column Fragment, numbers []string) Fragment
	amongUUIDs(column Fragment, ids []string) Fragment
	// amongIDs is for an app's column of strings or UUIDs, whose own type and collation the ids take.
	amongIDs(column Fragment, ids []string) Fragment

	values(texts []string) Fragment
	// cells returns a value for each column of some rows, and the FROM clause that those need.
	cells(width int, rows [][]any) (values []Fragment, from Fragment)

	// asID gives a text the SQL type of a column of ids. The result is NULL if no row could have that id.
	asID(text Fragment, kind app.Kind) Fragment
	// recursiveID gives both halves of a recursive table the same type and collation.
	recursiveID(id Fragment, kind app.Kind) Fragment

	inFew(column, subquery Fragment) Fragment
	unindexed(condition Fragment) Fragment
	forEach(table Fragment, steps []Select) Fragment
	lookUp(table, alias, on Fragment) Fragment
}

// The dialects that Canis writes.
var (
	Postgres Dialect = postgres{}
	SQLite   Dialect = sqlite{}
)

// DialectNamed takes one of ent's names.
func DialectNamed(name string) (Dialect, error) {
	switch name {
	case dialect.Postgres:
		return Postgres, nil
	case dialect.SQLite:
		return SQLite, nil
	}
	return nil, fmt.Errorf("must be %q or %q", dialect.Postgres, dialect.SQLite)
}
