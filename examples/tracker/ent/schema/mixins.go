// Package schema has the tracker's entities.
package schema

import (
	"entgo.io/contrib/entgql"
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/mixin"
	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2/ast"
)

// UUID gives an entity its id.
type UUID struct{ mixin.Schema }

func (UUID) Fields() []ent.Field {
	return []ent.Field{field.UUID("id", uuid.UUID{}).Default(uuid.New)}
}

// key is a foreign key, which clients set and search by, and read through its edge.
func key(name string) ent.Field {
	return field.UUID(name, uuid.UUID{}).Annotations(entgql.Skip(entgql.SkipType))
}

// federated makes a type an entity of the subgraph.
var federated = entgql.Directives(entgql.NewDirective("key", &ast.Argument{Name: "fields", Value: &ast.Value{Kind: ast.StringValue, Raw: "id"}}))
