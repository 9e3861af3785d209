// Package subgraph is a federated app without ent, for the guard's tests. A representation fills in its rows' parents and
// attributes.
package subgraph

//go:generate go tool gqlgen generate

import "github.com/canis-graphql/canis/access"

// Doc is an entity.
type Doc struct {
	ID           string
	Organization *string
	Published    *bool
	Summary      string
	Price        int
}

// IsEntity is for gqlgen.
func (*Doc) IsEntity() {}

// AccessPath implements guard.Object.
func (d *Doc) AccessPath() access.Path {
	if d.Organization == nil {
		return access.Path{access.Ref("doc:" + d.ID)}
	}
	return access.Path{access.Ref("doc:" + d.ID), access.Ref("organization:" + *d.Organization)}
}

// AccessAttributes implements guard.Attributed.
func (d *Doc) AccessAttributes() access.Attributes {
	if d.Published == nil {
		return nil
	}
	return access.Attributes{"published": access.BoolValue(*d.Published)}
}
