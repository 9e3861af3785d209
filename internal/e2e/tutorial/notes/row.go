package notes

import "github.com/canis-graphql/canis/access"

// Row is a note.
type Row struct{ ID, Organization, Text string }

// AccessPath implements guard.Object.
func (r *Row) AccessPath() access.Path {
	return access.Path{access.Ref("note:" + r.ID), access.Ref("organization:" + r.Organization)}
}

// GraphQLType implements guard.Typed.
func (*Row) GraphQLType() string { return "Note" }

// Node is the GraphQL interface of that name.
type Node interface{ AccessPath() access.Path }
