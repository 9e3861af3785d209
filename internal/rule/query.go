package rule

import (
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Query is a statement in which rules are written as SQL.
type Query struct {
	*database.Statement
	Policy *access.Policy
	// App is nil on a stand-alone site.
	App *app.Schema
	// Now is the one time at which the whole statement judges expiry.
	Now time.Time
	// Parents, if set, are the whole paths of the only parents that the rows can have. A rule may judge those in
	// memory, and spare the database a walk.
	Parents []access.Path
}

// TableOf returns the table that has the objects of a type.
func (q *Query) TableOf(typ string) database.Table { return q.Table(typ, q.App.Hosting(typ)) }

// descender is a rule that can select the registered objects which pass it without meeting any that fail. It is not
// asked if all of the type pass.
type descender interface {
	descend(q *Query, typ string) string
}

// Select selects, as item, the refs of the objects of a type that pass a rule.
func (q *Query) Select(r Rule, typ string) string {
	table := q.TableOf(typ)
	if d, ok := r.(descender); ok && table.App == nil && !passesAllOf(r, typ) {
		return d.descend(q, typ)
	}
	return database.Format("SELECT ${ref} AS item FROM ${table} WHERE ${hasType} AND (${passes})", database.Parts{
		"ref": table.Ref(), "table": table.From(), "hasType": table.HasType(), "passes": r.Where(q, table),
	})
}

// MayPass is false if no object of a type can pass a rule, since none of the rule's places is at or above that type.
func (q *Query) MayPass(r Rule, typ string) bool {
	return under(r.Places()).hasPlaceOf(append(q.Policy.Above(typ), typ)...)
}
