package notes

import (
	"database/sql"

	"github.com/canis-graphql/canis/access"
)

// Row is a note.
type Row struct {
	ID, Organization, Text string
	// Author is a user's ref.
	Author, Status sql.NullString
}

// AccessPath implements guard.Object.
func (r *Row) AccessPath() access.Path {
	return access.Path{access.Ref("note:" + r.ID), access.Ref("organization:" + r.Organization)}
}

// GraphQLType implements guard.Typed.
func (*Row) GraphQLType() string { return "Note" }

// AccessAttributes implements guard.Attributed.
func (r *Row) AccessAttributes() access.Attributes {
	return access.Attributes{"author": valueOf(r.Author), "status": valueOf(r.Status)}
}

// valueOf makes NULL an unset value.
func valueOf(column sql.NullString) access.Value {
	if !column.Valid {
		return nil
	}
	return access.StringValue(column.String)
}

// Node is the GraphQL interface of that name.
type Node interface{ AccessPath() access.Path }
