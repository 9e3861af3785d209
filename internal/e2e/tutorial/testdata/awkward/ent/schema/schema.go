package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

type User struct{ ent.Schema }

func (User) Fields() []ent.Field { return []ent.Field{field.Time("joined")} }

// Permission makes ent declare a type Permissions, which is also the name of one of Canis's.
type Permission struct{ ent.Schema }
