// Package schema describes the entities of Canis. The migrations in internal/database make their tables, with the
// checks, collations and partial indexes that ent cannot express for both databases; a test keeps the two in step.
//
// Times are microseconds since 1970, which compare the same on every database and under every driver setting.
package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"

	"github.com/canis-graphql/canis/access"
)

// table has a prefix because Canis may share an app's database.
func table(name string) []schema.Annotation {
	return []schema.Annotation{entsql.Annotation{Table: "canis_" + name}}
}

func ref(name string) ent.Field { return field.String(name).GoType(access.Ref("")) }

func optionalRef(name string) ent.Field { return field.String(name).GoType(access.Ref("")).Optional() }

func optionalTime(name string) ent.Field { return field.Int64(name).Optional().Nillable() }
